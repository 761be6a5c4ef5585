//! `hunt`.

use super::common::{self, Writer, quantity, shown};
use crate::claim_file::{Claim, Verdict};
use crate::cli::output::{Exit, Output};
use crate::error::{Locate, Result};
use crate::hunt::{Event, HuntOptions, Hunted, Shard, hunt_observed};
use crate::model::claim::spell;
use crate::number::{Count, Rational};
use crate::report::summary;
use crate::text;
use serde_json::json;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    /// A claim file, or the id of one of the paper's claims
    #[arg(value_name = "CLAIM.toml")]
    claim: PathBuf,
    /// The same seed tries the same candidates, on any number of threads
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// How long to search
    #[arg(long, value_name = "S", default_value = "10", value_parser = common::seconds, allow_hyphen_values = true)]
    seconds: Duration,
    /// Stop once this many candidates are tried
    #[arg(long, value_name = "N")]
    candidates: Option<Count>,
    /// Run part I of a campaign in N parts
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = shard)]
    shard: Shard,
    /// Do not search: shrink the counterexample in this file from `cargo fuzz`
    #[arg(long, value_name = "FILE")]
    artifact: Option<PathBuf>,
    /// Write what is found into this folder, as soon as it is found
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn shard(text: &str) -> Result<Shard> {
    let (number, count) = text.split_once('/').ok_or_else(|| error!(Input, "expected I/N"))?;
    Shard::new(number.parse::<Count>()?.0 as u64, count.parse::<Count>()?.0 as u64)
}

fn effort(tried: u64, closest: Option<f64>) -> String {
    let closest = closest
        .map(|share| format!("; the closest came to {}% of the bound", Rational::near(100.0 * share, 6).to_f64()));
    format!("{tried} candidates tried{}", closest.unwrap_or_default())
}

impl Arguments {
    fn claim(&self) -> Result<Claim> {
        if self.claim.exists() {
            return Claim::read(&self.claim);
        }
        let (claims, name) = (Claim::of_paper()?, self.claim.to_string_lossy());
        let unknown = || {
            error!(
                Input,
                "there is no such file, and no such claim of the paper{}",
                crate::message::suggestion(&name, claims.iter().map(Claim::id))
            )
        };
        claims.iter().find(|claim| claim.id() == name).cloned().ok_or_else(unknown).in_file(&self.claim)
    }

    fn search(&self, claim: &Claim, writer: &mut Writer<'_>, prefix: &str) -> Result<Hunted> {
        if let Some(path) = &self.artifact {
            let certificate = claim.shrink_probe(&text::read_bytes(path)?)?;
            let certificate = certificate
                .ok_or_else(|| error!(Undecided, "these bytes are no counterexample to this claim"))
                .in_file(path)?;
            return Ok(Hunted {
                verdict: claim.verdict(std::slice::from_ref(&certificate), &[], 0),
                certificate: Some(certificate),
                tried: 1,
                closest: None,
            });
        }
        let options = HuntOptions {
            seed: self.seed,
            time_limit: self.seconds,
            candidates: self.candidates.map(|count| count.0 as u64),
            shard: self.shard,
            ..HuntOptions::default()
        };
        let bar = common::progress(None, "{spinner} {elapsed} {msg}");
        let observe = |event: Event<'_>| match event {
            Event::Found(certificate) => writer.certificate(prefix, certificate),
            Event::Progress { tried, closest } => {
                bar.set_message(effort(tried, closest));
                Ok(())
            }
        };
        hunt_observed(claim, &options, observe).in_file(&self.claim)
    }
}

pub fn run(arguments: &Arguments) -> Result<Output> {
    let (claim, mut writer) = (arguments.claim()?, Writer::new(arguments.out.as_deref()));
    let stem = format!("{}-seed{}-{}", claim.file_stem(), arguments.seed, arguments.shard);
    let hunted = arguments.search(&claim, &mut writer, &format!("{stem}-"))?;
    let mut output = Output::new(
        format!("{}: {}\n", crate::message::printable(claim.id()), hunted.verdict),
        json!({"verdict": hunted.verdict, "tried": hunted.tried, "closest": hunted.closest}),
    );
    output.complaints.extend(
        claim
            .assertion
            .unused_parameters()
            .map(|name| format!("warning: the claim makes no use of its parameter `{name}`")),
    );
    if let Some(certificate) = &hunted.certificate {
        writer.certificate(&format!("{stem}-"), certificate)?;
        output.text += &format!("{certificate}\n");
    }
    match hunted.certificate.as_ref().and_then(|certificate| certificate.counterexample()) {
        Some(found) => {
            let lines = [
                ("parameters", Some(spell(&found.parameters))),
                ("instance", found.instance.as_ref().map(summary::describe)),
                ("comparator", hunted.certificate.as_ref().and_then(summary::comparator)),
                ("the two sides", hunted.certificate.as_ref().and_then(summary::sides)),
                ("ratio", found.ratio.as_ref().map(shown)),
            ];
            output.text += &common::listing(
                &lines.into_iter().filter_map(|(name, value)| Some((name, value?))).collect::<Vec<_>>(),
            );
            (output.json["parameters"], output.json["ratio"]) =
                (json!(found.parameters), json!(found.ratio.as_ref().map(quantity)));
            found.instance.iter().try_for_each(|instance| writer.instance(&stem, instance))?;
            output.exit = Exit::Failed;
        }
        None if hunted.verdict == Verdict::Undecided => {
            output.complaints.push(
                "undecided: no parameters were found that meet the hypotheses, 0 < m ≤ l among them, and at which the claim is defined"
                    .to_owned(),
            );
            output.exit = Exit::Undecided;
        }
        None => output.text += &format!("{}.\n", effort(hunted.tried, hunted.closest)),
    }
    arguments
        .out
        .iter()
        .try_for_each(|folder| text::write_atomically(&folder.join(format!("{stem}.txt")), &output.text))?;
    Ok(writer.finish(output))
}
