//! `check`.

use super::output::{Exit, Output};
use crate::certificate::Certificate;
use crate::error::{ErrorKind, Locate, Result};
use crate::text;
#[cfg(feature = "full")]
use rayon::prelude::*;
use serde_json::json;
use std::path::{Path, PathBuf};

/// Instances written beside certificates end in this, and are passed over in a folder.
pub const INSTANCE_SUFFIX: &str = ".instance.json";

#[derive(clap::Args)]
pub struct Arguments {
    /// Certificate files, or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

fn files(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = text::files_under(path, "json")?;
    files.retain(|file| !file.to_string_lossy().ends_with(INSTANCE_SUFFIX));
    require!(!files.is_empty(), Input, "{}: there are no certificates in this folder", path.display());
    Ok(files)
}

pub fn run(arguments: &Arguments) -> Result<Output> {
    let files = arguments.paths.iter().map(|path| files(path)).collect::<Result<Vec<_>>>()?.concat();
    let check = |path: &PathBuf| {
        Certificate::read(path).and_then(Certificate::check).map(|verified| verified.to_string()).in_file(path)
    };
    #[cfg(feature = "full")]
    let outcomes: Vec<Result<String>> = files.par_iter().map(check).collect();
    #[cfg(not(feature = "full"))]
    let outcomes: Vec<Result<String>> = files.iter().map(check).collect();
    let (mut output, mut entries) = (Output::new(String::new(), json!({})), Vec::new());
    for (path, outcome) in files.iter().map(|path| crate::message::printable(&path.to_string_lossy())).zip(&outcomes) {
        match outcome {
            Ok(statement) => {
                output.text += &format!("valid  {path}\n       {statement}\n");
                entries.push(json!({"path": path, "valid": true, "statement": statement}));
            }
            Err(fault) => {
                entries.push(json!({"path": path, "valid": false, "error": fault.to_string()}));
                output.complaints.extend(Output::from(fault.clone()).complaints);
                output.exit = if fault.kind() == ErrorKind::Rejected || output.exit == Exit::Failed {
                    Exit::Failed
                } else {
                    Exit::BadInput
                };
            }
        }
    }
    output.text += &format!("{} of {} certificates are valid.\n", outcomes.iter().flatten().count(), files.len());
    output.json = json!({"valid": output.exit == Exit::Done, "results": entries});
    Ok(output)
}
