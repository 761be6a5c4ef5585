//! `adversary`: a lower bound on the ratio of every deterministic online algorithm.
//!
//! The decoy is the same instance with other targets, which can be followed for nothing. An
//! algorithm with a finite ratio must follow them exactly. If the two sets of targets agree for n
//! steps, it cannot tell them apart before step n + k + 1, so until then it follows the decoy on
//! the real instance too. At that step it pays at least the cost of its best move.

use super::claim::admit;
use super::witness::at_least;
use super::{Bearing, Statement};
use crate::error::{Locate, Result};
use crate::model::claim::{Assertion, Setting, Subject, spell};
use crate::model::{Instance, Problem, World, window};
use crate::number::{Enclosure, Extended, Field, Numeric, Precision, Rational, Real, Rounding, vector};
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Adversary {
    pub ratio: Extended,
    /// Holds what any algorithm with a finite ratio must pay, at least.
    pub forced_cost: Enclosure,
    pub comparator_cost: Enclosure,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub settles: Option<Settled>,
    pub instance: Instance,
}

/// A claim whose parameters are the `constants` of the instance's δ, and whether it holds there.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settled {
    pub claim: Assertion,
    pub holds: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trap {
    pub precision: Precision,
    pub decoy: Vec<Vec<Rational>>,
    pub comparator: Vec<Vec<Rational>>,
}

impl Trap {
    /// The forced cost and the comparator's.
    pub fn costs(&self, instance: &Instance) -> Result<[Enclosure; 2]> {
        instance.require_trajectory(&self.decoy).at("decoy")?;
        instance.require_trajectory(&self.comparator).at("comparator")?;
        let problem = Problem::<Real>::new(instance, self.precision)?;
        let mut forced: Vec<Vec<Real>> = vector::lift_all(&self.decoy, self.precision);
        if let Some(step) = problem.residuals(&forced)?.iter().position(|residual| !residual.iter().all(Real::is_zero))
        {
            return Err(error!(Rejected, "the decoy cannot be followed for nothing")).at_step(step);
        }
        let shared = self.decoy.iter().zip(instance.targets()).take_while(|(decoy, target)| decoy == target).count();
        forced.truncate(shared + instance.delay());
        if let Some(step) = Some(forced.len()).filter(|step| *step < instance.horizon()) {
            let free = problem.delta(&window(&problem.history, &forced, step))?;
            forced.push(problem.prox(step, &free, &Real::int(1))?);
        }
        let comparator = vector::lift_all(&self.comparator, self.precision);
        Ok([problem.costs(&forced)?, problem.costs(&comparator)?].map(|costs| costs.total().enclosure()))
    }
}

/// Whether a claim holds or fails, given only that the competitive ratio is at least `ratio`.
pub fn settle(setting: Setting<'_, Real>, ratio: &Extended) -> Result<Option<bool>> {
    match ratio.finite().filter(|_| setting.claim.bounds_ratio_from_below()) {
        Some(least) => Ok(setting.decide([("ratio", Real::lift(least, Precision::FINE))])?.filter(|holds| *holds)),
        None => setting.decide([("ratio", at_least(ratio))]),
    }
}

impl Adversary {
    fn check_claim(&self, Settled { claim, holds }: &Settled) -> Result<()> {
        let (instance, switching) = (&self.instance, &self.instance.switching.source);
        let point = &switching.constants;
        let setting = admit(claim, point, &[Subject::EveryAlgorithm])?;
        let same_map = switching.formula.as_deref() == Some(claim.delta.as_slice()) && instance.action_set.is_none();
        require!(
            same_map && setting.count("k")? == instance.delay(),
            Rejected,
            "the instance's δ or delay is not the claim's"
        );
        let curved = point.get("m").is_some_and(|m| instance.is_strongly_convex(m))
            && point.get("l").is_none_or(|l| instance.is_smooth(l));
        require!(
            curved && point.get("T").is_none_or(|horizon| horizon.to_count() == Some(instance.horizon())),
            Rejected,
            "the instance is outside the claim's class"
        );
        require!(settle(setting, &self.ratio)? == Some(*holds), Rejected, "this ratio does not settle the claim");
        Ok(())
    }
}

impl Statement for Adversary {
    type Evidence = Trap;

    fn check(&self, trap: &Trap) -> Result<()> {
        let [forced, comparator] = trap.costs(&self.instance)?;
        require!(
            self.forced_cost.covers(&forced) && self.comparator_cost.covers(&comparator),
            Rejected,
            "the costs are {forced} and {comparator}, not as stated"
        );
        let reached = Enclosure::cost_ratio(&forced, &comparator);
        require!(
            *reached.lower() >= self.ratio,
            Rejected,
            "the construction reaches only {}",
            reached.lower().brief(Rounding::Down)
        );
        self.settles.iter().try_for_each(|settled| self.check_claim(settled))
    }

    fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
        let Settled { claim, holds } = self.settles.as_ref()?;
        Some((
            claim,
            if *holds { Bearing::HoldsAt(&self.instance.switching.source.constants) } else { Bearing::Refutes },
        ))
    }
}

impl fmt::Display for Adversary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (instance, ratio) = (&self.instance, self.ratio.brief(Rounding::Down));
        write!(
            out,
            "Every deterministic online algorithm has a ratio of at least {ratio} on the instance in this certificate ({instance}), or an infinite one on its decoy: "
        )?;
        write!(out, "it must pay {} where a comparator pays {}.", self.forced_cost, self.comparator_cost)?;
        self.settles.iter().try_for_each(|Settled { claim, holds }| {
            write!(
                out,
                " So the claim {claim} {} at {}.",
                if *holds { "holds" } else { "is false" },
                spell(&instance.switching.source.constants)
            )
        })
    }
}
