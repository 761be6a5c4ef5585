//! An algorithm, or a given trajectory, against the offline optimum on one instance.

use super::optimum::{self, Bracket, EXACT_HORIZON, GAP, Offsets, SHARP};
use crate::certificate::Verified;
use crate::certificate::evaluation::{Evaluated, Evidence, Player, Score};
use crate::error::{ErrorKind, Result};
use crate::limits;
use crate::model::{Instance, Problem};
use crate::number::{Enclosure, Numeric, Precision, Rational, Real, vector};
use rayon::prelude::*;
use std::time::{Duration, Instant};

/// How hard [`evaluate`] tries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EvalOptions {
    /// Bits of interval arithmetic. By default they rise until the answer is sharp.
    pub precision: Option<usize>,
    /// How long the search for a global optimum may take.
    pub time_limit: Duration,
}

impl Default for EvalOptions {
    fn default() -> Self {
        Self { precision: None, time_limit: Duration::from_secs(20) }
    }
}

impl EvalOptions {
    pub(crate) fn chosen_precision(&self) -> Result<Option<Precision>> {
        let Some(bits) = self.precision else { return Ok(None) };
        require!(
            (53..=limits::PRECISION_BITS).contains(&bits),
            Input,
            "the precision must be from 53 to {} bits",
            limits::PRECISION_BITS
        );
        Ok(Some(Precision::new(bits, 4096.max(bits))))
    }

    pub(crate) fn deadline(&self) -> Instant {
        Instant::now() + self.time_limit.min(Duration::from_secs(1 << 30))
    }
}

/// The certified outcome of [`evaluate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The two costs and their ratio.
    pub score: Score,
    /// What establishes them.
    pub certificate: Verified,
    /// False if the time limit or the precision came first, which leaves wider enclosures.
    pub sharp: bool,
    /// The trajectory that was scored, in doubles.
    pub actions: Vec<Vec<f64>>,
    /// The cheapest trajectory found, in doubles.
    pub optimal_actions: Vec<Vec<f64>>,
}

/// Raises the precision from `first` until `width` says that the result is sharp. An input past a
/// limit at a higher precision, or a sign that stays in doubt, leaves the last good result.
pub(super) fn sharpen<T>(
    first: Precision,
    rise: bool,
    attempt: impl Fn(Precision) -> Result<T>,
    width: impl Fn(&T) -> f64,
    deadline: Instant,
) -> Result<(Precision, T)> {
    let (mut best, mut bits) =
        (attempt(first).map(|value| (first, value)), if first == Precision::DOUBLE { 64 } else { first.bits() });
    while rise && bits < limits::PRECISION_BITS && Instant::now() < deadline {
        match &best {
            Ok((_, value)) if width(value) <= SHARP => break,
            Err(fault) if fault.kind() != ErrorKind::Undecided => break,
            _ => bits = (bits * 3).min(limits::PRECISION_BITS),
        }
        let precision = Precision::new(bits, first.exact_bits().max(bits));
        match attempt(precision) {
            Err(fault) if fault.kind() == ErrorKind::Input => break,
            outcome => best = outcome.map(|value| (precision, value)),
        }
    }
    best
}

/// Rounds a score outward to the digits that its precision supports.
pub(super) fn shortened(score: &Score, precision: Precision) -> Score {
    let digits = (precision.bits() * 3 / 10).min(2000) + 3;
    Score {
        algorithm_cost: score.algorithm_cost.shortened(digits),
        optimal_cost: score.optimal_cost.shortened(digits),
        ratio: score.ratio.shortened(digits),
    }
}

pub(super) fn is_sharp(score: &Score) -> bool {
    score.algorithm_cost.relative_width().max(score.optimal_cost.relative_width()) <= 3.0 * GAP
}

/// A player's actions in doubles. Where doubles overflow or leave δ's domain, intervals are used.
pub fn approximate_actions(instance: &Instance, player: &Player, precision: Precision) -> Result<Vec<Vec<f64>>> {
    if precision == Precision::DOUBLE {
        return player.actions(instance, &Problem::<f64>::new(instance, precision)?);
    }
    let actions = player.actions(
        instance,
        &Problem::<Real>::new(instance, Precision::new(precision.bits(), precision.exact_bits().min(4096)))?,
    )?;
    Ok(actions.iter().map(|action| action.iter().map(Real::approx).collect()).collect())
}

pub(super) fn offsets_of(instance: &Instance, actions: &[Vec<f64>]) -> Offsets {
    actions
        .iter()
        .zip(instance.targets())
        .map(|(action, target)| action.iter().zip(target).map(|(action, target)| action - target.to_f64()).collect())
        .collect()
}

/// Scores a player on an instance, with a certificate.
///
/// With a linear δ, quadratic costs, no action set and at most 200 steps, the score is exact.
///
/// ```
/// use ratiocert::{EvalOptions, Instance, Policy, evaluate};
///
/// let instance = Instance::from_json(
///     r#"{"delay": 0, "switching": {"linear": [[[1]]]}, "curvature": [[6]], "targets": [[1]]}"#,
/// )?;
/// let outcome = evaluate(&instance, Policy::irobd(6.into())?, &EvalOptions::default())?;
/// assert_eq!(outcome.score.ratio.exact(), Some(&"49/24".parse()?));
/// # Ok::<(), ratiocert::Error>(())
/// ```
pub fn evaluate(instance: &Instance, player: impl Into<Player>, options: &EvalOptions) -> Result<Evaluation> {
    evaluate_from(instance, player.into(), options, Vec::new())
}

/// As [`evaluate`], with more trajectories from which to look for the optimum.
pub(super) fn evaluate_from(
    instance: &Instance,
    player: Player,
    options: &EvalOptions,
    mut hints: Vec<Offsets>,
) -> Result<Evaluation> {
    let (chosen, deadline, short) =
        (options.chosen_precision()?, options.deadline(), instance.horizon() <= EXACT_HORIZON);
    let first = match chosen {
        _ if short && instance.is_linear_quadratic() => Precision::EXACT,
        Some(chosen) => chosen,
        None if short => Precision::new(128, 4096),
        None => Precision::DOUBLE,
    };
    // No precision helps a cost that is certainly too large to write out.
    let doubt = |cost: &Enclosure| {
        if cost.lower().finite().is_some_and(|lower| lower.bits() > 20_000 && lower.to_f64().is_infinite()) {
            0.0
        } else {
            cost.relative_width()
        }
    };
    let play = || -> Result<_> {
        let (precision, cost) =
            sharpen(first, chosen.is_none(), |precision| player.cost(instance, precision), doubt, deadline)?;
        Ok((precision, cost, approximate_actions(instance, &player, precision)?))
    };
    let (played, bracket) = if instance.switching.affine.is_some() {
        rayon::join(play, || optimum::enclose(instance, &[], chosen, deadline))
    } else {
        let played = play()?;
        hints.push(offsets_of(instance, &played.2));
        (Ok(played), optimum::enclose(instance, &hints, chosen, deadline))
    };
    let ((precision, cost, actions), Bracket { evidence, value }) = (played?, bracket?);
    let score = shortened(&Score::new(&cost, &value), precision);
    let approximate = |(target, offset): (&Vec<Rational>, &Vec<Rational>)| {
        vector::sum::<f64>(&vector::lift(target, precision), &vector::lift(offset, precision))
    };
    let optimal_actions =
        instance.targets().par_iter().zip(&evidence.offsets).with_min_len(4096).map(approximate).collect();
    let certificate = Verified::new(
        Evaluated { score: score.clone(), player, instance: instance.clone() },
        Evidence { precision, optimum: evidence },
    )?;
    Ok(Evaluation { sharp: is_sharp(&score), score, certificate, actions, optimal_actions })
}

/// The first step, counted from 1, at which two trajectories differ by more than `tolerance`,
/// relative to the larger of 1 and the reference.
pub fn first_departure(actions: &[Vec<f64>], reference: &[Vec<f64>], tolerance: f64) -> Option<usize> {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs().max(1.0);
    actions.iter().zip(reference).position(|(a, b)| !a.iter().zip(b).all(close)).map(|index| index + 1)
}
