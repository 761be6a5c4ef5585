//! The report: one page with no scripts and no outside resources.

use super::figures::Figure;
use super::{mathml, summary};
use crate::audit::Ruling;
use crate::claim_file::Verdict;
use crate::error::Result;
use crate::model::claim::Assertion;
use maud::{DOCTYPE, Markup, PreEscaped, html};

fn badge(ruling: &Ruling) -> Markup {
    html! { span class={ "verdict " (ruling.verdict) } { (ruling.verdict) } }
}

fn anchor(ruling: &Ruling) -> String {
    format!("#{}", ruling.claim.file_stem())
}

/// One row for each printed statement, with a badge for each reading of it and each repair.
fn overview(groups: &[&[Ruling]]) -> Markup {
    let badges = |group: &[Ruling], repairs: bool| {
        html! {
            @for ruling in group.iter().filter(|ruling| ruling.claim.plan.repairs.is_empty() != repairs) { a href=(anchor(ruling)) title=(ruling.claim.id()) { (badge(ruling)) } " " }
        }
    };
    html! {
        table {
            thead { tr { th { "Statement" } th { "As stated" } th { "Repaired" } th.wide { "Kind of fault" } } }
            tbody {
                @for group in groups {
                    tr {
                        td { a href=(anchor(&group[0])) { (group[0].name()) } }
                        td { (badges(group, false)) }
                        td { (badges(group, true)) }
                        td.wide.muted { @if let Some(refuted) = group.iter().find(|ruling| ruling.verdict == Verdict::Refuted) { (summary::fault(refuted.claim.plan.fault)) } }
                    }
                }
            }
        }
    }
}

fn formal(claim: &Assertion) -> Markup {
    let ranges: Vec<String> = claim.parameters.iter().map(|(name, range)| range.describe(name)).collect();
    html! {
        .formula { (mathml::comparison(&claim.holds)) }
        details {
            summary { "Definitions and hypotheses" }
            @for (head, body) in claim.define.entries() { .formula { (mathml::definition(&head, body)) } }
            @for assumption in &claim.assume { .formula { (mathml::comparison(assumption)) } }
            p.muted { (ranges.join("; ")) }
        }
    }
}

fn entry(ruling: &Ruling, rulings: &[Ruling]) -> Markup {
    let claim = &ruling.claim;
    html! {
        article id=(claim.file_stem()) {
            h3 { (badge(ruling)) " " (ruling.name()) @if !claim.plan.repairs.is_empty() { ", repaired" } " " code { (claim.id()) } }
            @if let Some(statement) = &claim.statement { p { (mathml::prose(statement)) } }
            (formal(&claim.assertion))
            @match summary::counterexample(ruling) {
                Some(example) => p { b { "Counterexample" } " (" (summary::fault(claim.plan.fault)) "). " (example) },
                None => p { b { "Evidence: " } (summary::evidence(ruling)) "." },
            }
            @if let Some(proof) = claim.proof.as_ref().filter(|_| ruling.verdict == Verdict::Proved) {
                details {
                    summary { "The proof: what is left over is a sum of nonnegative terms" }
                    @for (head, body) in proof.define.entries() { .formula { (mathml::definition(&head, body)) } }
                    @if let Some(potential) = &proof.potential { .formula { (mathml::definition("potential", potential)) } }
                    .formula { (mathml::definition("remainder", &proof.remainder)) }
                }
            }
            @if let Some(note) = &claim.plan.note { p { (mathml::prose(note)) } }
            @for repair in summary::repairs(ruling, rulings) { p { b { "Repair: " } a href=(anchor(repair)) { (repair.claim.id()) } " " (badge(repair)) } }
            @if !ruling.is_expected() { p.alarm { (summary::surprise(ruling)) } }
            @if !ruling.certificates.is_empty() {
                p.muted { "Certificates:" @for (number, file) in (1..).zip(ruling.file_names()) { " " a href={ "certificates/" (file) } { (number) } } }
            }
        }
    }
}

/// `figures` are given for the paper's claims, and are empty for a user's own.
pub fn page(rulings: &[Ruling], figures: &[Figure]) -> Result<String> {
    let plots = figures.iter().map(|figure| figure.chart.to_svg()).collect::<Result<Vec<_>>>()?;
    let title = if figures.is_empty() {
        "Audit of claims"
    } else {
        "Audit of “Online Optimization with Feedback Delay and Nonlinear Switching Cost”"
    };
    let surprises = rulings.iter().filter(|ruling| !ruling.is_expected()).count();
    // A display goes by its label alone. Those that hold are folded away.
    let is_quiet = |ruling: &Ruling| {
        !figures.is_empty()
            && ruling.name() == ruling.label()
            && ruling.name().contains('.')
            && ruling.verdict != Verdict::Refuted
    };
    let (displays, results): (Vec<_>, Vec<_>) =
        rulings.chunk_by(|a, b| a.name() == b.name()).partition(|group| group.iter().all(is_quiet));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                h1 { (title) }
                @if !figures.is_empty() { p.muted { "Pan, Shi, Lin and Wierman, arXiv 2111.00095." } }
                p { b { (rulings.len()) " claims: " (summary::tally(rulings)) "." } " A statement with several readings has one verdict for each." }
                @if surprises > 0 { p.alarm { (surprises) " verdict(s) differ from what was expected." } }
                p.muted {
                    b { "Refuted" } ": a checked counterexample meets every hypothesis. " b { "Proved" } ": a certificate covers the claim at every value in its ranges. "
                    b { "Certified" } ": every instance, at listed parameter values. " b { "Tested" } ": samples only. Anyone can run "
                    code { "ratiocert check certificates" } " on the folder beside this page."
                }
                h2 { "Verdicts" }
                (overview(&results))
                @if !displays.is_empty() { details { summary { (displays.len()) " other displays in the proofs hold" } (overview(&displays)) } }
                @if !figures.is_empty() {
                    h2 { "The true ratio" }
                    .figures { @for (figure, plot) in figures.iter().zip(&plots) { figure id=(figure.name) { (PreEscaped(plot)) figcaption { (figure.caption) } } } }
                }
                h2 { "Claims" }
                p.muted { (mathml::prose("$y(j)$ is the action under delay j, $H(j)$ and $M(j)$ are its hitting and switching costs at one step, and $estimate(j)$ is the target as guessed under that delay. A star marks the comparator. “Worst case” figures are the solver's estimates of how much of a bound is used.")) }
                @for ruling in rulings { (entry(ruling, rulings)) }
            }
        }
    };
    Ok(page.into_string())
}
