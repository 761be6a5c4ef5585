//! Helpers that several test modules share.

use proptest::test_runner::{Config, RngSeed};
use ratiocert::{Claim, Enclosure, EvalOptions, Evaluation, Instance, Policy, Rational, evaluate};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

pub fn irobd(lambda: &str) -> Policy {
    Policy::irobd(number(lambda)).unwrap()
}

pub fn instance(file: &Value) -> Instance {
    Instance::from_json(&file.to_string()).unwrap()
}

/// The file of a scalar instance. `targets` are separated by spaces.
pub fn scalar(delta: &str, curvature: &str, delay: usize, targets: &str) -> Value {
    let targets: Vec<[&str; 1]> = targets.split_whitespace().map(|target| [target]).collect();
    json!({"delay": delay, "switching": {"formula": [delta]}, "curvature": [[curvature]], "targets": targets})
}

/// `file` with more keys.
pub fn with(mut file: Value, more: &Value) -> Value {
    file.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    file
}

pub fn run(file: &Value, lambda: &str) -> Evaluation {
    evaluate(&instance(file), irobd(lambda), &EvalOptions::default()).unwrap()
}

/// Both ends are within a relative `tolerance` of `expected`.
#[track_caller]
pub fn assert_near(found: &Enclosure, expected: f64, tolerance: f64) {
    let near =
        [found.lower(), found.upper()].iter().all(|end| (end.to_f64() - expected).abs() <= tolerance * expected.abs());
    assert!(near, "{found} is not within {tolerance:e} of {expected}");
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(20_211_100), failure_persistence: None, ..Config::default() }
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn paper_claim(id: &str) -> Claim {
    Claim::of_paper().unwrap().into_iter().find(|claim| claim.id() == id).unwrap()
}

/// A scratch folder in which to run the program.
pub struct Desk(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("not JSON: {}{}", self.stdout, self.stderr))
    }

    #[track_caller]
    pub fn expect(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    /// Exit code 2, with each of `words` in the message.
    #[track_caller]
    pub fn refused(self, words: &[&str]) {
        let message = self.expect(2).stderr;
        assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
    }
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ratiocert"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        finish(&mut self.command(line))
    }
}

pub fn finish(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { code: output.status.code().unwrap(), stdout, stderr }
}
