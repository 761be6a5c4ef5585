//! `evaluation`: a cost, the offline optimum and their ratio, on one instance.

use super::Statement;
use super::optimum::Optimum;
use crate::error::{Locate, Result};
use crate::model::{Instance, Policy, Problem, World};
use crate::number::{Bounded, DoubleInterval, Enclosure, Extended, Precision, Rational, Real, vector};
use serde::{Deserialize, Serialize};
use std::fmt;

/// Whose cost is measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Player {
    /// An algorithm, run under the instance's delay.
    Policy(Policy),
    /// A given trajectory, one row a step.
    Actions(Vec<Vec<Rational>>),
}

impl From<Policy> for Player {
    fn from(policy: Policy) -> Self {
        Self::Policy(policy)
    }
}

impl Player {
    pub(crate) fn actions<S: crate::number::Numeric>(
        &self,
        instance: &Instance,
        problem: &Problem<S>,
    ) -> Result<Vec<Vec<S>>> {
        match self {
            Self::Policy(policy) => problem.play(&policy.program(problem.precision)?, instance.delay()),
            Self::Actions(actions) => instance
                .require_trajectory(actions)
                .at("actions")
                .map(|()| vector::lift_all(actions, problem.precision)),
        }
    }

    pub(crate) fn cost(&self, instance: &Instance, precision: Precision) -> Result<Enclosure> {
        fn cost<S: Bounded>(player: &Player, instance: &Instance, precision: Precision) -> Result<Enclosure> {
            let problem = Problem::<S>::new(instance, precision)?;
            Ok(problem.costs(&player.actions(instance, &problem)?)?.total().enclosure())
        }
        if precision == Precision::DOUBLE {
            cost::<DoubleInterval>(self, instance, precision)
        } else {
            cost::<Real>(self, instance, precision)
        }
    }
}

/// A cost beside the offline optimum.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Score {
    /// The cost of the algorithm, or of the given trajectory.
    pub algorithm_cost: Enclosure,
    /// The least cost of any trajectory.
    pub optimal_cost: Enclosure,
    /// The first over the second. 0/0 is 1.
    pub ratio: Enclosure,
}

impl Score {
    pub(crate) fn new(cost: &Enclosure, optimum: &Enclosure) -> Self {
        let algorithm_cost = cost.intersection(&Enclosure::new(Extended::zero(), Extended::Infinity));
        let optimal_cost = optimum.intersection(&Enclosure::new(Extended::zero(), cost.upper().clone()));
        Self { ratio: Enclosure::cost_ratio(&algorithm_cost, &optimal_cost), algorithm_cost, optimal_cost }
    }

    /// Accepts these enclosures if each holds the one that the checker found.
    pub(super) fn require_covers(&self, found: &Self) -> Result<()> {
        let pairs = [
            ("algorithm_cost", &self.algorithm_cost, &found.algorithm_cost),
            ("optimal_cost", &self.optimal_cost, &found.optimal_cost),
            ("ratio", &self.ratio, &found.ratio),
        ];
        pairs.into_iter().try_for_each(|(name, stated, found)| {
            require!(
                stated.covers(found),
                Rejected,
                "{name}: the evidence gives {found}, which does not lie within the stated {stated}"
            );
            Ok(())
        })
    }
}

impl fmt::Display for Score {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "costs {}, the offline optimum is {}, and the ratio is {}",
            self.algorithm_cost, self.optimal_cost, self.ratio
        )
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evaluated {
    pub score: Score,
    pub player: Player,
    pub instance: Instance,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    /// For the player's cost.
    pub precision: Precision,
    pub optimum: Optimum,
}

impl Statement for Evaluated {
    type Evidence = Evidence;

    fn check(&self, Evidence { precision, optimum }: &Evidence) -> Result<()> {
        // The two halves are independent, and each takes a while on a long trace.
        let (cost, optimum) = std::thread::scope(|scope| {
            let cost = scope.spawn(|| self.player.cost(&self.instance, *precision));
            let optimum = optimum.enclosure(&self.instance).at("optimum");
            (cost.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), optimum)
        });
        self.score.require_covers(&Score::new(&cost?, &optimum?))
    }
}

impl fmt::Display for Evaluated {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "On the instance in this certificate ({}), ", self.instance)?;
        match &self.player {
            Player::Policy(policy) => write!(out, "{policy} {}.", self.score),
            Player::Actions(_) => write!(out, "the given trajectory {}.", self.score),
        }
    }
}
