//! `upper-bound` and `lower-bound`: the worst ratio of an algorithm over a class.

use super::Statement;
use super::potential::Potential;
use super::witness::Witness;
use crate::error::Result;
use crate::model::{Class, Policy};
use crate::number::{Count, Extended, Precision, Rational, Rounding};
use serde::{Deserialize, Serialize};
use std::fmt;

/// An algorithm on a class, over one horizon or over all.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contest {
    pub class: Class,
    pub horizon: Option<Count>,
    pub policy: Policy,
}

impl fmt::Display for Contest {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let horizon = self.horizon.map_or("every horizon".to_owned(), |horizon| format!("horizon {horizon}"));
        write!(out, "Over {horizon} and every instance with {}, the worst ratio of {}", self.class, self.policy)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UpperBound {
    pub ratio: Rational,
    pub contest: Contest,
}

impl Statement for UpperBound {
    type Evidence = Potential;

    fn check(&self, potential: &Potential) -> Result<()> {
        let Contest { class, horizon, policy } = &self.contest;
        potential.check_ratio(
            &class.lift(Precision::FINE),
            &policy.program(Precision::FINE)?,
            &self.ratio,
            horizon.map(|horizon| horizon.0),
        )
    }
}

impl fmt::Display for UpperBound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} is at most {}.", self.contest, self.ratio.brief(12, Rounding::Up))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LowerBound {
    pub ratio: Extended,
    pub contest: Contest,
}

impl Contest {
    /// The ratio that a witness reaches in this contest.
    pub fn replay(&self, witness: &Witness) -> Result<Extended> {
        require!(
            self.horizon.is_none_or(|horizon| horizon.0 == witness.horizon()),
            Rejected,
            "the witness has another horizon"
        );
        require!(
            witness.instance().is_none_or(|instance| instance.action_set.is_none()),
            Rejected,
            "the class has no action sets"
        );
        Ok(witness.replay(&self.class, &self.policy.program(Precision::FINE)?, None)?.ratio)
    }
}

impl Statement for LowerBound {
    type Evidence = Witness;

    fn check(&self, witness: &Witness) -> Result<()> {
        let reached = self.contest.replay(witness)?;
        require!(reached >= self.ratio, Rejected, "the witness reaches only {}", reached.brief(Rounding::Down));
        Ok(())
    }
}

impl fmt::Display for LowerBound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} is at least {}.", self.contest, self.ratio.brief(Rounding::Down))
    }
}
