//! Lower bounds: the simplest witness that comes near enough to a target.

use super::quadratic::{Found, Scalar};
use super::stage::Question;
use super::{interpolated, steepest};
use crate::certificate::witness::Witness;
use crate::error::Result;
use crate::model::claim::Goal;
use crate::model::{Class, Program};
use crate::number::{Extended, Field, Precision, Rational, Real, vector};

/// A witness with the ratio that the checker's replay gives it.
pub struct Reached {
    pub ratio: Extended,
    pub witness: Witness,
}

/// The search for witnesses of one algorithm on one class.
pub struct Hunt<'a> {
    pub class: &'a Class,
    pub program: &'a Program<Real>,
    /// `None` is any horizon.
    pub horizon: Option<usize>,
}

/// The earlier of two, unless the later is better.
pub fn better(first: Option<Reached>, second: Option<Reached>) -> Option<Reached> {
    first.into_iter().chain(second).reduce(|first, second| if second.ratio > first.ratio { second } else { first })
}

impl Hunt<'_> {
    fn replay(&self, witness: Witness) -> Result<Reached> {
        Ok(Reached { ratio: witness.replay(self.class, self.program, None)?.ratio, witness })
    }

    /// The chain's worst case at one horizon. It is the true worst case when the memory is 1.
    pub fn table(&self, horizon: usize) -> Option<Reached> {
        let class = Class { l: Some(steepest(self.class)), ..self.class.clone() };
        let lifted = class.lift(Precision::FINE);
        let question =
            Question { class: &lifted, program: self.program, goal: &Goal::of_ratio(&lifted, &Real::int(1)) };
        interpolated::witness(&question, &class, horizon, |witness| self.replay(witness)).ok()?
    }

    /// Horizons that double from just past the delay.
    fn horizons(&self, longest: usize) -> Vec<usize> {
        let doubling = std::iter::successors(Some(self.class.delay.0 + 2), |horizon| Some(2 * horizon));
        self.horizon
            .map_or_else(|| doubling.take_while(|horizon| *horizon <= longest).collect(), |horizon| vec![horizon])
    }

    /// The shortest scalar quadratic instance that reaches `target`, or else the best one.
    pub fn quadratic(&self, target: f64) -> Option<Reached> {
        let mut best: Option<Found> = None;
        for horizon in self.horizons(200) {
            let Some(found) = Found::search(self.class, self.program, horizon) else { break };
            // The shortfall shrinks about fourfold as the horizon doubles.
            let hopeless = target.is_finite()
                && horizon > 24
                && best.as_ref().is_some_and(|best| 2.0 * found.ratio - best.ratio < target);
            let done = hopeless || found.ratio >= target;
            best = best.filter(|best| best.ratio >= found.ratio).or(Some(found));
            if done {
                break;
            }
        }
        self.replay(best?.witness().ok()?).ok()
    }

    /// Chains of growing length, until one reaches `target`. `limit` is the worst ratio of all.
    pub fn tables(&self, target: f64, limit: f64) -> Option<Reached> {
        let delay = self.class.delay.0;
        let (mut horizon, mut best, longest) =
            (self.horizon.unwrap_or(4 * (delay + 2)), None, 12_000 / (delay + 8).pow(2) + 4 * delay);
        loop {
            best = better(best, self.table(horizon));
            let reached = best.as_ref()?.ratio.to_f64();
            if reached >= target || self.horizon.is_some() || horizon >= longest || limit <= target {
                return best;
            }
            // The shortfall falls about as the square of the horizon.
            let factor = (1.15 * ((limit - reached) / (limit - target)).sqrt()).clamp(1.3, 4.0);
            horizon = ((horizon as f64 * factor) as usize).min(longest);
        }
    }

    /// Instances on which an algorithm with no finite ratio goes badly wrong: a free ride from a
    /// history other than zero, or a constant target for a long time.
    pub fn runaway(&self, target: f64) -> Option<Reached> {
        let mut best = None;
        for horizon in self.horizons(20_000) {
            for shape in Scalar::extremes(self.class) {
                let mut ride = vec![Rational::from(1); self.class.memory()];
                (0..horizon.min(200)).for_each(|_| ride.insert(0, vector::dot(&shape.coefficients, &ride)));
                let ride: Vec<Rational> = ride.into_iter().rev().skip(self.class.memory()).collect();
                for (history, targets) in [(1, ride), (0, vec![1.into(); horizon])]
                    .into_iter()
                    .filter(|(_, targets)| targets.len() == horizon)
                {
                    let instance = shape.instance(self.class, &history.into(), targets).ok()?;
                    best = better(best, self.replay(shape.witness(instance.clone(), instance.targets().to_vec())).ok());
                }
            }
            if best.as_ref().is_some_and(|best| best.ratio.to_f64() >= target) {
                break;
            }
        }
        best
    }
}
