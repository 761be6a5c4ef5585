//! What a command prints, and how it exits.

use crate::error::{Error, ErrorKind};
use serde_json::{Value, json};
use std::io::Write;
use std::process::ExitCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Undecided = 3,
}

pub struct Output {
    pub text: String,
    pub json: Value,
    /// For standard error, in either mode.
    pub complaints: Vec<String>,
    pub exit: Exit,
}

impl From<Error> for Output {
    fn from(error: Error) -> Self {
        let (exit, word) = match error.kind() {
            ErrorKind::Input | ErrorKind::Undefined => (Exit::BadInput, "error"),
            ErrorKind::Rejected => (Exit::Failed, "invalid"),
            ErrorKind::Undecided => (Exit::Undecided, "undecided"),
        };
        Self {
            text: String::new(),
            json: json!({"error": error.to_string()}),
            complaints: vec![format!("{word}: {error}")],
            exit,
        }
    }
}

impl Output {
    pub fn new(text: String, json: Value) -> Self {
        Self { text, json, complaints: Vec::new(), exit: Exit::Done }
    }

    /// A reader that has gone away, as `head` does, is not an error.
    pub fn print(mut self, as_json: bool) -> ExitCode {
        let text = if as_json { format!("{}\n", self.json) } else { self.text };
        let mut stdout = std::io::stdout().lock();
        if let Some(cause) = stdout
            .write_all(text.as_bytes())
            .and_then(|()| stdout.flush())
            .err()
            .filter(|cause| cause.kind() != std::io::ErrorKind::BrokenPipe)
        {
            self.complaints.push(format!("error: cannot write the output: {cause}"));
            self.exit = Exit::BadInput;
        }
        self.complaints.iter().for_each(|complaint| _ = writeln!(std::io::stderr(), "{complaint}"));
        ExitCode::from(self.exit as u8)
    }
}

/// Prints help, the version or a usage error.
pub fn usage(usage: &clap::Error, as_json: bool) -> ExitCode {
    _ = usage.print();
    if !usage.use_stderr() {
        return ExitCode::SUCCESS;
    }
    Output { exit: Exit::BadInput, ..Output::new(String::new(), json!({"error": usage.to_string()})) }.print(as_json)
}
