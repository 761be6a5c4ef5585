//! `control`: a control problem run through its reduction, with iROBD as the solver.
//!
//! The reduction supplies the controls and nothing else. Their cost comes from the real dynamics.
//! The optimum of a linear system comes from its own dynamic program. In tracking, states and
//! controls determine each other, so the optimum is bounded over sequences of states.

use super::claim::admit;
use super::evaluation::Score;
use super::optimum::Optimum;
use super::{Bearing, Statement};
use crate::error::Result;
use crate::formula::Bindings;
use crate::model::claim::{Assertion, Subject, spell};
use crate::model::control::{LinearSystem, Reduction, Rollout, TrackingSystem, tracking_rollout};
use crate::model::{Policy, Problem, World};
use crate::number::{Enclosure, Extended, Matrix, Numeric, Precision, Rational, Real, vector};
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum System {
    Linear { system: LinearSystem, reduction: Reduction },
    Tracking(Box<TrackingSystem>),
}

/// A claim that the run refutes, at these parameter values.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Refuted {
    pub claim: Assertion,
    pub parameters: Bindings<Rational>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Controlled {
    pub score: Score,
    pub lambda: Rational,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refutes: Option<Refuted>,
    pub system: System,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    pub precision: Precision,
    /// For tracking: bounds on the optimum over sequences of states.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub optimum: Option<Optimum>,
}

pub struct Outcome {
    pub rollout: Rollout<Real>,
    pub score: Score,
    /// The cost that the reduction believes it has paid.
    pub reduced_cost: Real,
}

/// What the online problem of a system looks like.
pub struct Online {
    pub curvatures: Vec<Matrix>,
    /// `None` unless δ is affine.
    pub matrices: Option<Vec<Matrix>>,
    /// The delay as the system's own description counts it.
    pub delay: usize,
}

impl System {
    pub fn run(&self, lambda: &Rational, Evidence { precision, optimum }: &Evidence) -> Result<Outcome> {
        let (policy, precision) = (Policy::irobd(lambda.clone())?, *precision);
        precision.validate(1)?;
        let program = policy.program::<Real>(precision)?;
        match (self, optimum) {
            (Self::Linear { system, reduction }, None) => {
                require!(!system.file.disturbances.is_empty(), Input, "the system has no disturbances");
                precision.validate(system.file.disturbances.len() * system.file.a.rows())?;
                let plant = system.plant::<Real>(precision);
                let reduced = plant.reduce(*reduction)?;
                let actions = reduced.play(&program, plant.index())?;
                let rollout = plant.simulate(reduced.residuals(&actions)?);
                let score = Score::new(&plant.cost(&rollout).enclosure(), &plant.optimum()?.enclosure());
                Ok(Outcome { rollout, score, reduced_cost: reduced.costs(&actions)?.total() + &reduced.constant })
            }
            (Self::Tracking(system), Some(optimum)) => {
                let (problem, g) =
                    (Problem::<Real>::new(&system.instance, precision)?, system.nonlinear.delta::<Real>(precision)?);
                let actions = problem.play(&program, system.instance.delay())?;
                let rollout = tracking_rollout(
                    &system.file.a.lift(precision),
                    |state| g.apply(&[state.to_vec()]),
                    &problem.history[0],
                    &actions,
                )?;
                let errors = rollout
                    .states
                    .iter()
                    .enumerate()
                    .map(|(step, state)| problem.hitting(step, state))
                    .collect::<Result<Vec<Real>>>()?;
                let optimal_cost = optimum.enclosure(&system.instance)?;
                let score = Score::new(&(vector::total(&errors) + rollout.effort()).enclosure(), &optimal_cost);
                Ok(Outcome { rollout, score, reduced_cost: problem.costs(&actions)?.total() })
            }
            _ => Err(error!(Rejected, "`optimum` goes with a tracking system, and only with it")),
        }
    }

    pub fn online(&self) -> Result<Online> {
        Ok(match self {
            Self::Tracking(system) => Online {
                curvatures: system.instance.curvatures().to_vec(),
                matrices: system.instance.switching.affine.clone().map(|affine| affine.matrices),
                delay: system.file.delay.0,
            },
            Self::Linear { system, .. } => {
                let plant = system.plant::<Rational>(Precision::EXACT);
                let curvatures =
                    (0..plant.weights.len()).map(|step| Matrix::diagonal(&plant.curvature(step))).collect();
                Online { curvatures, matrices: Some(plant.switching_matrices()), delay: plant.index() }
            }
        })
    }

    fn subject(&self) -> Subject {
        match self {
            Self::Linear { reduction: Reduction::Repaired, .. } => Subject::LinearControl,
            Self::Linear { reduction: Reduction::Printed, .. } => Subject::PrintedLinearControl,
            Self::Tracking(_) => Subject::Tracking,
        }
    }
}

impl Controlled {
    /// Every parameter of the claim that describes the system must be true of it.
    fn check_refutation(&self, Refuted { claim, parameters }: &Refuted, outcome: &Outcome) -> Result<()> {
        let (setting, online) = (admit(claim, parameters, &[self.system.subject()])?, self.system.online()?);
        let memory = if matches!(self.system, System::Tracking(_)) { 1 } else { online.delay };
        for (name, value) in parameters {
            let true_of_system = match name.as_str() {
                "lambda" => *value == self.lambda,
                "m" => online.curvatures.iter().all(|curvature| curvature.is_at_least(value)),
                "l" => online.curvatures.iter().all(|curvature| curvature.is_at_most(value)),
                "L" => online
                    .matrices
                    .as_ref()
                    .is_some_and(|matrices| matrices.iter().all(|matrix| matrix.has_norm_at_most(value))),
                "k" => value.to_count() == Some(online.delay),
                "p" => value.to_count() == Some(memory),
                "T" => value.to_count() == Some(outcome.rollout.controls.len()),
                _ => {
                    return Err(error!(
                        Rejected,
                        "a claim about control can have only the parameters lambda, m, l, L, k, p and T"
                    ));
                }
            };
            require!(true_of_system, Rejected, "{name} = {value} is not true of the system");
        }
        require!(
            parameters.contains_key("p") || !claim.mentions("p") || memory == 1,
            Rejected,
            "the claim takes p to be 1"
        );
        let real = |enclosure: &Enclosure| Real::spanning(enclosure, Precision::FINE);
        let Score { algorithm_cost, optimal_cost, ratio } = &outcome.score;
        let ratio =
            if *ratio.lower() == Extended::Infinity { super::witness::at_least(ratio.lower()) } else { real(ratio) };
        let quantities = [
            ("cost", real(algorithm_cost)),
            ("optimal_cost", real(optimal_cost)),
            ("ratio", ratio),
            ("reduced_cost", outcome.reduced_cost.clone()),
        ];
        require!(setting.decide(quantities)? == Some(false), Rejected, "the claim is not shown to fail here");
        Ok(())
    }
}

impl Statement for Controlled {
    type Evidence = Evidence;

    fn check(&self, evidence: &Evidence) -> Result<()> {
        let outcome = self.system.run(&self.lambda, evidence)?;
        self.score.require_covers(&outcome.score)?;
        self.refutes.iter().try_for_each(|refuted| self.check_refutation(refuted, &outcome))
    }

    fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
        Some((&self.refutes.as_ref()?.claim, Bearing::Refutes))
    }
}

impl fmt::Display for Controlled {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, reduction, states, steps) = match &self.system {
            System::Linear { system, reduction } => (
                "linear",
                if *reduction == Reduction::Printed { "printed" } else { "repaired" },
                system.file.a.rows(),
                system.file.disturbances.len(),
            ),
            System::Tracking(system) => ("tracking", "tracking", system.file.a.rows(), system.file.targets.len()),
        };
        write!(
            out,
            "On the {what} system in this certificate ({states} state(s), T = {steps}), control by the {reduction} reduction with iROBD({}) {}.",
            self.lambda, self.score
        )?;
        self.refutes.iter().try_for_each(|Refuted { claim, parameters }| {
            write!(out, " So the claim {claim} is false at {}.", spell(parameters))
        })
    }
}
