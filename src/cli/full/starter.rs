//! `new` and `schema`: a starter file and a JSON Schema for each kind of input.

use crate::claim_file::ClaimFile;
use crate::cli::output::Output;
use crate::error::Result;
use crate::model::control::{LinearFile, TrackingFile};
use crate::model::{AlgorithmFile, InstanceFile};
use crate::text::write_atomically;
use schemars::schema_for;
use serde_json::json;
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Instance,
    Claim,
    Algorithm,
    LinearSystem,
    TrackingSystem,
}

#[derive(clap::Args)]
pub struct New {
    /// The kind of file
    kind: Kind,
    /// Where to write it [default: standard output]
    path: Option<PathBuf>,
}

impl New {
    pub fn run(&self) -> Result<Output> {
        let text = match self.kind {
            Kind::Instance => include_str!("../../../examples/files/instance.json"),
            Kind::Claim => include_str!("../../../examples/files/claim.toml"),
            Kind::Algorithm => include_str!("../../../examples/files/algorithm.toml"),
            Kind::LinearSystem => include_str!("../../../examples/files/linear-system.json"),
            Kind::TrackingSystem => include_str!("../../../examples/files/drone.json"),
        };
        let Some(path) = &self.path else { return Ok(Output::new(text.to_owned(), json!({"text": text}))) };
        require!(!path.exists(), Input, "{}: the file exists already", path.display());
        write_atomically(path, text)?;
        Ok(Output::new(format!("Wrote {}\n", path.display()), json!({"path": path.display().to_string()})))
    }
}

#[derive(clap::Args)]
pub struct Schema {
    /// The kind of file
    kind: Kind,
}

impl Schema {
    pub fn run(&self) -> Output {
        let schema = match self.kind {
            Kind::Instance => schema_for!(InstanceFile),
            Kind::Claim => schema_for!(ClaimFile),
            Kind::Algorithm => schema_for!(AlgorithmFile),
            Kind::LinearSystem => schema_for!(LinearFile),
            Kind::TrackingSystem => schema_for!(TrackingFile),
        };
        Output::new(format!("{:#}\n", schema.as_value()), schema.to_value())
    }
}
