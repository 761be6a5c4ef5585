//! The errata: each false statement of the paper, with a counterexample and a repair, as Markdown.

use super::summary;
use crate::audit::Ruling;
use crate::claim_file::{Fault, Verdict};

const OPENING: &str = "\
# Errata

For W. Pan, G. Shi, Y. Lin and A. Wierman, *Online Optimization with Feedback Delay and Nonlinear
Switching Cost*, arXiv 2111.00095. `make certificates` generates this page from the audit.

The paper's main conclusion stands: iROBD has a competitive ratio that depends on neither the horizon
nor the dimension, and it must grow exponentially with the delay when L > 1. We found the statements
below to be false as printed. Each has a repair, and we offer them in the hope that they are useful.
Where an O(·) can be read in several ways, each reading is listed apart.

In a counterexample, C lists the matrices of a linear δ and Q the curvature of the hitting costs. The
history is zero, and the last two numbers are the sides of the comparison. Every one has a certificate
in [`certificates/`](../certificates), under the name in brackets.
";

/// Formulas between dollar signs become code.
fn plain(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace('$', "`")
}

fn statement(ruling: &Ruling) -> String {
    plain(&ruling.claim.statement.clone().unwrap_or_else(|| format!("${}$", ruling.claim.assertion.holds)))
}

pub fn page(rulings: &[Ruling]) -> String {
    let mut page = OPENING.to_owned();
    for (fault, heading) in [
        (Fault::Result, "Statements that fail as printed"),
        (Fault::Slip, "Slips in displays, which leave the results standing"),
    ] {
        page += &format!("\n## {heading}\n");
        let refuted: Vec<&Ruling> = rulings
            .iter()
            .filter(|ruling| ruling.verdict == Verdict::Refuted && ruling.claim.plan.fault == Some(fault))
            .collect();
        for group in refuted.chunk_by(|a, b| a.name() == b.name()) {
            page += &format!("\n### {}\n\n", group[0].name());
            for ruling in group {
                let note =
                    ruling.claim.plan.note.as_deref().map(|note| format!(" {}", plain(note))).unwrap_or_default();
                page += &format!(
                    "- **Printed.** {}{note}\n  {} [`{}`]\n",
                    statement(ruling),
                    summary::counterexample(ruling).unwrap_or_default().replace('*', "·"),
                    ruling.claim.id()
                );
            }
            for repair in rulings.iter().filter(|other| {
                group
                    .iter()
                    .any(|ruling| summary::repairs(ruling, rulings).any(|repair| repair.claim.id() == other.claim.id()))
            }) {
                page +=
                    &format!("- **Repair** ({}). {} [`{}`]\n", repair.verdict, statement(repair), repair.claim.id());
            }
        }
    }
    page
}
