//! The commands that need more than the checker.

mod audit;
mod common;
mod construct;
mod control;
mod eval;
mod hunt;
mod starter;
mod sweep;
mod worst;

use super::output::Output;
use crate::error::Result;
use clap::CommandFactory;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Derive a verdict on every claim of the paper, or of your own folder
    #[command(
        after_help = "Examples:\n  ratiocert audit --out audit\n  ratiocert audit --claims my-claims --junit junit.xml"
    )]
    Audit(audit::Arguments),
    /// Run an algorithm, or score a trajectory, against the offline optimum
    #[command(
        after_help = "Examples:\n  ratiocert eval instance.json --lambda 1/2\n  ratiocert eval model.json --lambda 1/4 --targets flight.csv --columns px,py,pz\n  ratiocert eval instance.json --actions mine.csv"
    )]
    Eval(Box<eval::Arguments>),
    /// Bracket the worst ratio over a whole class of instances
    #[command(
        after_help = "Examples:\n  ratiocert worst --m 1 --l 2 --lipschitz 1 --delay 2 --lambda 1/2\n  ratiocert worst --m 1 --l 2 --alpha 1 --lambda 1/2 --sweep k=0..4 --svg delay.svg"
    )]
    Worst(Box<worst::Arguments>),
    /// Find the parameters with the smallest worst ratio
    #[command(after_help = "Example:\n  ratiocert tune --m 1 --l 2 --lipschitz 1 --delay 1")]
    Tune(Box<worst::TuneArguments>),
    /// Try to refute a claim, and to certify it
    #[command(
        after_help = "Example:\n  ratiocert new claim > claim.toml\n  ratiocert hunt claim.toml --seconds 5 --out finds"
    )]
    Hunt(hunt::Arguments),
    /// Run a control problem through its reduction
    #[command(
        after_help = "Example:\n  ratiocert new linear-system > system.json\n  ratiocert control system.json --lambda 1/5"
    )]
    Control(Box<control::Arguments>),
    /// Build a lower bound that holds for every deterministic online algorithm
    #[command(
        after_help = "Examples:\n  ratiocert construct exponential alpha=2 k=1000\n  ratiocert construct sine gamma=1e-30 --out sine"
    )]
    Construct(construct::Arguments),
    /// Write a starter file
    #[command(after_help = "Example:\n  ratiocert new instance instance.json")]
    New(starter::New),
    /// Print the JSON Schema of a kind of input file
    #[command(after_help = "Example:\n  ratiocert schema instance > instance.schema.json")]
    Schema(starter::Schema),
    /// Print shell completions
    #[command(
        after_help = "Example:\n  ratiocert completions bash > ~/.local/share/bash-completion/completions/ratiocert"
    )]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub fn run(self) -> Result<Output> {
        match self {
            Self::Audit(arguments) => audit::run(&arguments),
            Self::Eval(arguments) => eval::run(&arguments),
            Self::Worst(arguments) => worst::run(&arguments),
            Self::Tune(arguments) => worst::run_tune(&arguments),
            Self::Hunt(arguments) => hunt::run(&arguments),
            Self::Control(arguments) => control::run(&arguments),
            Self::Construct(arguments) => construct::run(&arguments),
            Self::New(arguments) => arguments.run(),
            Self::Schema(arguments) => Ok(arguments.run()),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut super::Arguments::command(), "ratiocert", &mut script);
                let script = String::from_utf8_lossy(&script).into_owned();
                Ok(Output::new(script.clone(), serde_json::json!({"script": script})))
            }
        }
    }
}
