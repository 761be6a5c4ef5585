//! One round of the search: a parameter point, a candidate, and a climb from it.

use super::candidate::{Candidate, Freedom};
use super::source::Source;
use super::trial::{Trial, closeness, is_suspicious};
use super::{parameters, respond};
use crate::certificate::Verified;
use crate::error::{ErrorKind, Result};
use crate::formula::Bindings;
use crate::limits;
use crate::model::claim::{Assertion, Family, Subject};
use crate::number::{Precision, Rational};
use crate::prove::claim::refutation;

/// Steps of local search on the fast path, and off it.
const CLIMBS: [u64; 2] = [600, 24];

/// A confirmed counterexample, in the form that can still be shrunk.
#[derive(Clone)]
pub struct Find {
    pub point: Bindings<Rational>,
    pub candidate: Option<Candidate>,
    pub certificate: Verified,
}

#[derive(Default)]
pub struct Round {
    pub tried: u64,
    /// The best score, and the parameters at which it came.
    pub closest: Option<(f64, Bindings<Rational>)>,
    pub find: Option<Find>,
}

#[derive(Clone, Copy, Default)]
pub struct Style {
    /// Replaces a free horizon, and sets a free dimension to its least.
    pub horizon: Option<usize>,
    /// Scores the drawn candidate only, as a fuzzer wants.
    pub single: bool,
}

/// Gives `T` and `d` values. It says what else is open.
fn sizes(claim: &Assertion, point: &mut Bindings<Rational>, style: Style, source: &mut impl Source) -> Option<Freedom> {
    let count = |point: &Bindings<Rational>, name: &str| point.get(name).and_then(Rational::to_count);
    let (delay, memory) = (count(point, "k")?.min(40), count(point, "p").unwrap_or(1));
    let drawn = match source.below(4) {
        0 => 1 + source.below(3),
        1 => delay + 1 + source.below(3),
        2 => 1 + source.below(2 * delay + 8),
        _ => 1 + source.below(3 * delay + 32),
    };
    let dimension = 1 + usize::from(source.chance(0.2)) + usize::from(source.chance(0.04));
    for (name, drawn, least) in [("T", drawn, style.horizon), ("d", dimension, style.horizon.map(|_| 1))] {
        let allowed = least
            .map(Rational::of_count)
            .filter(|size| claim.parameters.get(name).is_none_or(|range| range.0.contains(size)));
        let size = allowed.or_else(|| point.get(name).cloned()).unwrap_or_else(|| Rational::of_count(drawn));
        point.insert(name.to_owned(), size);
    }
    let (horizon, dimension) = (count(point, "T")?, count(point, "d")?);
    let moderate =
        (1..=limits::PROGRAM_HORIZON * 10).contains(&horizon) && (1..=limits::DIMENSION).contains(&dimension);
    let freedom = Freedom {
        horizon,
        dimension,
        memory,
        nonlinear: claim.switching == Family::Lipschitz,
        action_sets: claim.action_sets,
        any_comparator: false,
    };
    (moderate && parameters::seems_admissible(claim, point)).then_some(freedom)
}

/// A formula may be undefined at some parameters, which are then passed over. Any other fault is
/// the claim's, and ends the hunt.
fn defined<T>(outcome: Result<T>) -> Result<Option<T>> {
    outcome.map(Some).or_else(|fault| if fault.kind() == ErrorKind::Input { Err(fault) } else { Ok(None) })
}

fn numbers(claim: &Assertion, point: Bindings<Rational>) -> Result<Round> {
    let setting = claim.at::<f64>(&point, Precision::DOUBLE);
    let side = |formula| defined(setting.compiler().constant(formula));
    let (Some(smaller), Some(larger)) = (side(&claim.holds.smaller)?, side(&claim.holds.larger)?) else {
        return Ok(Round::default());
    };
    let score = closeness(claim.holds.relation, smaller, larger, 1e-300);
    let certificate =
        is_suspicious(claim.holds.relation, score).then(|| refutation(claim, &point, None).ok()).flatten();
    Ok(Round {
        tried: 1,
        closest: Some((score, point.clone())),
        find: certificate.map(|certificate| Find { point, candidate: None, certificate }),
    })
}

pub fn run(claim: &Assertion, style: Style, source: &mut impl Source) -> Result<Round> {
    let Some(mut point) = parameters::draw(claim, source) else { return Ok(Round::default()) };
    if claim.about == Subject::Numbers {
        return numbers(claim, point);
    }
    let Some(freedom) = sizes(claim, &mut point, style, source) else { return Ok(Round::default()) };
    let Some(mut trial) = defined(Trial::new(claim, point))? else { return Ok(Round::default()) };
    let any_comparator = !trial.only_ratio;
    let mut candidate = Candidate::draw(Freedom { any_comparator, ..freedom }, source);
    let Some(score) = defined(trial.score(&mut candidate))? else { return Ok(Round::default()) };
    let (mut best, mut tried) = ((score, candidate.clone()), 1);
    if !style.single {
        let climbs = CLIMBS[usize::from(!trial.is_quick(&candidate))];
        for _ in 0..climbs {
            candidate.copy_from(&best.1);
            candidate.mutate(any_comparator, source);
            if let Some(score) = trial.score(&mut candidate).ok().filter(|score| *score > best.0) {
                best.0 = score;
                best.1.copy_from(&candidate);
            }
        }
        tried += climbs;
        if trial.bounds.size.is_some() || trial.bounds.rate.is_some() {
            tried += if source.chance(0.25) { respond::ascend(&mut trial, &mut best) } else { 0 };
        } else if candidate.targets.len() <= 24 && source.chance(0.125) {
            let response = respond::worst_targets(&trial, &best.1)
                .and_then(|mut response| Some((trial.score(&mut response).ok()?, response)));
            tried += u64::from(response.is_some());
            best = response.filter(|response| response.0 > best.0).unwrap_or(best);
        }
    }
    let suspicious = is_suspicious(claim.holds.relation, best.0);
    let find = suspicious.then(|| trial.confirm(&best.1)).flatten().map(|certificate| Find {
        point: trial.point.clone(),
        candidate: Some(best.1),
        certificate,
    });
    // A violation that the checker does not confirm was rounding, and is no measure of closeness.
    Ok(Round { tried, closest: (!suspicious || find.is_some()).then_some((best.0, trial.point)), find })
}
