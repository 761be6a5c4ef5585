//! The command line.

mod check;
#[cfg(feature = "full")]
mod full;
mod output;

use clap::{Parser, Subcommand};
use output::Output;
use std::process::ExitCode;

/// How much worse than the offline optimum can an online algorithm be? Answers with certificates.
#[derive(Parser)]
#[command(name = "ratiocert", version, after_help = EXIT_CODES)]
struct Arguments {
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str = "\
Numbers are exact: 0.1, 1e-3 and 3/2 all work.
Exit codes: 0 done; 1 invalid, refuted or not as expected; 2 bad usage or input; 3 undecided.";

#[derive(Subcommand)]
enum Command {
    /// Check certificates, and say what each establishes
    #[command(after_help = "Example:\n  ratiocert check certificates")]
    Check(check::Arguments),
    #[cfg(feature = "full")]
    #[command(flatten)]
    Full(full::Command),
}

/// Runs the `ratiocert` program on the arguments of this process.
pub fn run() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(usage) => return output::usage(&usage, std::env::args_os().any(|argument| argument == "--json")),
    };
    let outcome = match arguments.command {
        Command::Check(arguments) => check::run(&arguments),
        #[cfg(feature = "full")]
        Command::Full(command) => command.run(),
    };
    outcome.unwrap_or_else(Output::from).print(arguments.json)
}
