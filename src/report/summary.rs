//! The words in which a ruling is described, in the terminal, the report and the errata alike.

use crate::audit::Ruling;
use crate::certificate::control::System;
use crate::certificate::{Bearing, Body, Verified};
use crate::claim_file::{Fault, Verdict};
use crate::formula::Bindings;
use crate::model::claim::spell;
use crate::model::{Instance, Switching};
use crate::number::{Matrix, Rational, Rounding};

fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 6;
    let count = items.len();
    let shown: Vec<String> = items.take(SHOWN).collect();
    if count == 1 {
        shown.concat()
    } else {
        format!("({}{})", shown.join(", "), if count > SHOWN { format!(", … {count} in all") } else { String::new() })
    }
}

fn rows(rows: &[Vec<Rational>]) -> String {
    list(rows.iter().map(|row| list(row.iter().map(|entry| entry.brief(6, Rounding::Nearest)))))
}

fn matrices(matrices: &[Matrix]) -> String {
    list(matrices.iter().map(|matrix| rows(&matrix.0)))
}

/// An instance in one line.
pub fn describe(instance: &Instance) -> String {
    let delta = match &instance.file().switching {
        Switching { linear: Some(linear), .. } => format!("C = {}", matrices(linear)),
        Switching { formula, constants, .. } => format!(
            "δ = {}{}",
            list(formula.as_deref().unwrap_or_default().iter().map(ToString::to_string)),
            if constants.is_empty() { String::new() } else { format!(" with {}", spell(constants)) }
        ),
    };
    let history =
        instance.file().history.as_ref().map(|history| format!(", history {}", rows(history))).unwrap_or_default();
    let set = if instance.action_set.is_some() { ", in an action set" } else { "" };
    format!("{delta}, Q = {}, targets {}{history}{set}", matrices(instance.curvatures()), rows(instance.targets()))
}

fn values(point: &Bindings<Rational>) -> String {
    spell(
        &point
            .iter()
            .filter(|(name, _)| !["T", "d"].contains(&name.as_str()))
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect(),
    )
}

/// The two sides of a refuted comparison.
pub fn sides(certificate: &Verified) -> Option<String> {
    let Body::Counterexample(parts) = certificate.body() else { return None };
    let (claim, point) = (&parts.0.claim, &parts.0.parameters);
    let setting = claim.admit(point).ok()?;
    let side = |formula: &crate::formula::Formula| match &parts.1.witness {
        None => setting.compiler().constant(formula).ok(),
        Some(witness) => {
            witness
                .replay(&setting.exact_class().ok()?, &setting.program().ok()?, Some(&setting.quantity(formula).ok()?))
                .ok()?
                .quantity
        }
    };
    let shown = |formula: &crate::formula::Formula| match formula.as_name() {
        Some("ratio") => certificate.counterexample()?.ratio,
        _ => side(formula).map(|value| crate::number::Numeric::enclosure(&value)),
    };
    let brief = |value: crate::number::Enclosure| {
        value
            .exact()
            .filter(|value| value.bits() <= 40)
            .map_or_else(|| format!("about {}", Rational::near(value.approx(), 6)), Rational::to_string)
    };
    Some(format!("{} against {}", brief(shown(&claim.holds.smaller)?), brief(shown(&claim.holds.larger)?)))
}

/// The comparator of a counterexample, where the claim speaks of more than the ratio.
pub fn comparator(certificate: &Verified) -> Option<String> {
    let Body::Counterexample(parts) = certificate.body() else { return None };
    parts.1.witness.as_ref().filter(|_| !parts.0.claim.mentions("ratio")).map(|witness| rows(&witness.comparator))
}

/// A counterexample in a sentence.
pub fn counterexample(ruling: &Ruling) -> Option<String> {
    let certificate = ruling
        .certificates
        .iter()
        .find(|certificate| certificate.bearing_on(&ruling.claim.assertion) == Some(Bearing::Refutes))?;
    Some(match certificate.body() {
        Body::Counterexample(parts) => {
            let instance = parts.1.witness.as_ref().map(|witness| {
                witness.instance().map_or_else(|| format!("a table of {} steps", witness.horizon()), describe)
            });
            let given: Vec<String> =
                [values(&parts.0.parameters)].into_iter().chain(instance).filter(|part| !part.is_empty()).collect();
            format!("At {}: {}.", given.join("; "), sides(certificate)?)
        }
        Body::Vanishing(parts) => format!(
            "At {}, the bound tends to 0 as k grows, and a ratio is at least 1.",
            values(&parts.0.parameters.clone().into_iter().filter(|(name, _)| name != "k").collect())
        ),
        Body::Adversary(parts) => format!(
            "At {}, every algorithm has a ratio of at least {}.",
            values(&parts.0.instance.switching.source.constants),
            parts.0.ratio.rounded(6, Rounding::Down)
        ),
        Body::Control(parts) => {
            let system = match &parts.0.system {
                System::Linear { system, .. } => {
                    format!("A = {}, disturbances {}", rows(&system.file.a.0), rows(&system.file.disturbances))
                }
                System::Tracking(system) => format!("delay {}, {}", system.file.delay, describe(&system.instance)),
            };
            let about = |value: &crate::number::Enclosure| Rational::near(value.approx(), 7);
            format!(
                "With λ = {}, {system}: the cost is {} and the optimum {}, to 7 digits.",
                parts.0.lambda,
                about(&parts.0.score.algorithm_cost),
                about(&parts.0.score.optimal_cost)
            )
        }
        _ => certificate.to_string(),
    })
}

pub fn fault(fault: Option<Fault>) -> &'static str {
    match fault {
        Some(Fault::Slip) => "a slip in a display",
        Some(Fault::Result) => "fails as printed",
        None => "counterexample",
    }
}

/// The evidence in a few words.
pub fn evidence(ruling: &Ruling) -> String {
    let points = ruling
        .certificates
        .iter()
        .filter(|certificate| matches!(certificate.bearing_on(&ruling.claim.assertion), Some(Bearing::HoldsAt(_))))
        .count();
    let percent = |share: f64| format!("{}%", Rational::near(100.0 * share, if share < 0.1 { 1 } else { 2 }).to_f64());
    let tightness = match ruling.tightness.map(|shares| shares.map(percent)) {
        Some([least, most]) if least == most => format!("; worst case uses {most}"),
        Some([least, most]) => format!("; worst case uses {least} to {most}"),
        None => String::new(),
    };
    match ruling.verdict {
        Verdict::Refuted => fault(ruling.claim.plan.fault).to_owned(),
        Verdict::Proved => format!("every value in range{tightness}"),
        Verdict::Certified => format!("{points} case{}{tightness}", if points == 1 { "" } else { "s" }),
        Verdict::Tested => format!("{} candidates", ruling.samples),
        Verdict::Undecided => "no evidence".to_owned(),
    }
}

/// `3 refuted, 2 proved`.
pub fn tally(rulings: &[Ruling]) -> String {
    let mut counts = std::collections::BTreeMap::<Verdict, usize>::new();
    rulings.iter().for_each(|ruling| *counts.entry(ruling.verdict).or_default() += 1);
    counts.iter().map(|(verdict, count)| format!("{count} {verdict}")).collect::<Vec<_>>().join(", ")
}

pub fn repairs<'a>(of: &'a Ruling, rulings: &'a [Ruling]) -> impl Iterator<Item = &'a Ruling> {
    rulings.iter().filter(|other| other.claim.plan.repairs.iter().any(|id| id == of.claim.id()))
}

/// Why the gate fails a claim.
pub fn surprise(ruling: &Ruling) -> String {
    let expected = ruling.claim.plan.expected.map_or("it to hold".to_owned(), |expected| expected.to_string());
    let reasons = ruling
        .faults
        .iter()
        .map(|fault| format!("; {fault}"))
        .chain(counterexample(ruling).map(|example| format!(". {example}")));
    format!("expected {expected}, found {}{}", ruling.verdict, reasons.collect::<String>())
}
