//! `audit`.

use super::common;
use crate::audit::{Ruling, audit_observed};
use crate::claim_file::Claim;
use crate::cli::output::{Exit, Output};
use crate::error::Result;
use crate::message::printable;
use crate::report::table::Table;
use crate::report::{errata, figures, html, junit, summary};
use crate::text::write_atomically;
use rayon::prelude::*;
use serde_json::json;
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write report.html and certificates/
    #[arg(long, value_name = "DIR", default_value = "ratiocert-audit")]
    out: PathBuf,
    /// Audit the claim files in this folder instead of the paper's
    #[arg(long, value_name = "DIR")]
    claims: Option<PathBuf>,
    /// Take the evidence from these stored certificates instead of deriving it
    #[arg(long, value_name = "DIR")]
    certificates: Option<PathBuf>,
    /// Also write the verdicts as JUnit XML
    #[arg(long, value_name = "F.xml")]
    junit: Option<PathBuf>,
}

fn table(rulings: &[Ruling]) -> String {
    let mut table = Table::new(["statement", "claim", "verdict", "evidence"]);
    let row = |ruling: &Ruling| {
        vec![
            ruling.name().to_owned(),
            ruling.claim.id().to_owned(),
            ruling.verdict.to_string(),
            if ruling.is_expected() { "" } else { "UNEXPECTED: " }.to_owned() + &summary::evidence(ruling),
        ]
    };
    table.rows = rulings.iter().map(row).collect();
    let coloured = std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    table.to_text(|cell| match (coloured, cell.trim_end()) {
        (true, "refuted") => format!("\x1b[31m{cell}\x1b[0m"),
        (true, "proved" | "certified") => format!("\x1b[32m{cell}\x1b[0m"),
        _ => cell.to_owned(),
    })
}

pub fn run(arguments: &Arguments) -> Result<Output> {
    let (claims, of_paper) =
        (arguments.claims.as_ref().map_or_else(Claim::of_paper, Claim::in_folder)?, arguments.claims.is_none());
    let bar = common::progress(Some(claims.len()), "{spinner} auditing {bar:30} {pos}/{len} {elapsed}");
    let (rulings, figures) = rayon::join(
        || audit_observed(&claims, arguments.certificates.as_deref(), || bar.inc(1)),
        || if of_paper { figures::of_paper() } else { Ok(Vec::new()) },
    );
    let (rulings, figures, report) = (rulings?, figures?, arguments.out.join("report.html"));
    let entry = |ruling: &Ruling| {
        let paths: Vec<PathBuf> =
            ruling.file_names().iter().map(|name| arguments.out.join("certificates").join(name)).collect();
        paths
            .iter()
            .zip(&ruling.certificates)
            .try_for_each(|(path, certificate)| write_atomically(path, &certificate.to_json()))?;
        let (plan, paths) =
            (&ruling.claim.plan, paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>());
        Ok(json!({
            "id": ruling.claim.id(), "label": ruling.label(), "verdict": ruling.verdict, "certificates": paths,
            "expected": plan.expected, "as_expected": ruling.is_expected(), "fault": plan.fault, "repairs": plan.repairs, "samples": ruling.samples,
        }))
    };
    let entries = rulings.par_iter().map(entry).collect::<Result<Vec<_>>>()?;
    write_atomically(&report, &html::page(&rulings, &figures)?)?;
    if of_paper {
        write_atomically(&arguments.out.join("errata.md"), &errata::page(&rulings))?;
    }
    figures.iter().try_for_each(|figure| {
        write_atomically(&arguments.out.join("figures").join(format!("{}.svg", figure.name)), &figure.chart.to_svg()?)
    })?;
    arguments.junit.iter().try_for_each(|path| write_atomically(path, &junit::document(&rulings)))?;
    let complaints: Vec<String> = rulings
        .iter()
        .filter(|ruling| !ruling.is_expected())
        .map(|ruling| printable(&format!("{}: {}", ruling.claim.id(), summary::surprise(ruling))))
        .collect();
    let gate = if complaints.is_empty() {
        "All are as expected".to_owned()
    } else {
        format!("{} differ from what is expected", complaints.len())
    };
    let text = format!(
        "{}\n{} claims: {}. {gate}.\nReport: {}\n",
        table(&rulings),
        rulings.len(),
        summary::tally(&rulings),
        report.display()
    );
    let exit = if complaints.is_empty() { Exit::Done } else { Exit::Failed };
    Ok(Output { text, json: json!({"claims": entries, "report": report.display().to_string()}), complaints, exit })
}
