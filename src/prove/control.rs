//! Control problems, run through their reductions and certified.

use super::constants;
use super::evaluate::{EvalOptions, approximate_actions, is_sharp, offsets_of, sharpen, shortened};
use super::optimum::{self, EXACT_HORIZON};
use super::worst::{InstanceClass, upper_bound};
use crate::certificate::Verified;
use crate::certificate::control::{Controlled, Evidence, Outcome, Refuted, System};
use crate::certificate::evaluation::Score;
use crate::error::Result;
use crate::model::control::{LinearSystem, Reduction, TrackingSystem};
use crate::model::{Instance, InstanceFile, Policy, Switching};
use crate::number::{Count, Matrix, Numeric, Precision, Rational, Real, Rounding};
use crate::text;
use std::path::Path;

/// A control problem of either kind.
#[derive(Clone, Debug)]
pub struct ControlProblem(pub(crate) System);

impl From<LinearSystem> for ControlProblem {
    fn from(system: LinearSystem) -> Self {
        Self(System::Linear { system, reduction: Reduction::Repaired })
    }
}

impl From<TrackingSystem> for ControlProblem {
    fn from(system: TrackingSystem) -> Self {
        Self(System::Tracking(Box::new(system)))
    }
}

/// The certified outcome of [`ControlProblem::run`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ControlRun {
    /// The true cost of the controls, the offline optimum and their ratio.
    pub score: Score,
    /// u_0 … u_{T−1}: exact where the run is, and otherwise to 20 digits.
    pub controls: Vec<Vec<Rational>>,
    /// x_1 … x_T, in doubles.
    pub states: Vec<Vec<f64>>,
    /// False if the time limit or the precision came first, which leaves wider enclosures.
    pub sharp: bool,
    /// What establishes the score.
    pub certificate: Verified,
}

/// A bound on a controller's ratio under any disturbances or targets, over any horizon, with
/// weights in the range that the system's own span.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Guarantee {
    /// The ratio is at most this.
    pub ratio: Rational,
    /// The constants of the online problem, and the bound for the class that they describe.
    pub certificates: Vec<Verified>,
}

impl ControlProblem {
    /// Parses a system file: a linear system if it has `B`, and otherwise a tracking system.
    pub fn from_json(json: &str) -> Result<Self> {
        let keys: std::collections::BTreeMap<String, serde::de::IgnoredAny> = text::from_json(json)?;
        let linear = ["B", "b", "disturbances"].iter().any(|key| keys.contains_key(*key));
        if linear {
            LinearSystem::from_json(json).map(Self::from)
        } else {
            TrackingSystem::from_json(json).map(Self::from)
        }
    }

    /// Reads a system file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        text::load(path.as_ref(), Self::from_json)
    }

    /// A linear system under a chosen version of the reduction.
    pub fn linear(system: LinearSystem, reduction: Reduction) -> Self {
        Self(System::Linear { system, reduction })
    }

    /// Controls the system with iROBD(λ) as the solver.
    ///
    /// ```
    /// use ratiocert::{ControlProblem, EvalOptions};
    ///
    /// let problem = ControlProblem::from_json(r#"{"A": [[2]], "B": [[1]], "q": 1, "disturbances": [[1], [0]]}"#)?;
    /// let run = problem.run(&"1/4".parse()?, &EvalOptions::default())?;
    /// assert_eq!(run.controls[1][0], "-8/5".parse()?);
    /// # Ok::<(), ratiocert::Error>(())
    /// ```
    pub fn run(&self, lambda: &Rational, options: &EvalOptions) -> Result<ControlRun> {
        self.run_against(lambda, options, None)
    }

    pub(crate) fn run_against(
        &self,
        lambda: &Rational,
        options: &EvalOptions,
        refutes: Option<Refuted>,
    ) -> Result<ControlRun> {
        let (policy, chosen, deadline) =
            (Policy::irobd(lambda.clone())?, options.chosen_precision()?, options.deadline());
        let (exact, optimum) = match &self.0 {
            System::Linear { system, .. } => (system.file.disturbances.len() <= EXACT_HORIZON, None),
            System::Tracking(system) => {
                let instance = &system.instance;
                let hints = approximate_actions(instance, &policy.into(), Precision::DOUBLE)
                    .map(|actions| offsets_of(instance, &actions));
                let bracket = optimum::enclose(
                    instance,
                    hints.as_ref().map(std::slice::from_ref).unwrap_or_default(),
                    chosen,
                    deadline,
                )?;
                (instance.is_linear_quadratic() && instance.horizon() <= EXACT_HORIZON, Some(bracket.evidence))
            }
        };
        let first = if exact { Precision::EXACT } else { chosen.unwrap_or(Precision::new(128, 256)) };
        let attempt = |precision| self.0.run(lambda, &Evidence { precision, optimum: optimum.clone() });
        // A tracking optimum has its own precision, so only the rest can be sharpened here.
        let width = |outcome: &Outcome| {
            outcome.score.algorithm_cost.relative_width().max(if optimum.is_none() {
                outcome.score.optimal_cost.relative_width()
            } else {
                0.0
            })
        };
        let (precision, Outcome { rollout, score, .. }) =
            sharpen(first, chosen.is_none(), attempt, width, options.deadline())?;
        let score = shortened(&score, Precision::new(precision.bits().min(128), 0));
        let shown = |value: &Real| {
            value
                .exact()
                .filter(|value| exact || value.bits() <= 64)
                .cloned()
                .unwrap_or_else(|| value.enclosure().centre().unwrap_or_default().rounded(20, Rounding::Nearest))
        };
        Ok(ControlRun {
            controls: rollout.controls.iter().map(|control| control.iter().map(shown).collect()).collect(),
            states: rollout.states.iter().map(|state| state.iter().map(Real::approx).collect()).collect(),
            sharp: is_sharp(&score),
            certificate: Verified::new(
                Controlled { score: score.clone(), lambda: lambda.clone(), refutes, system: self.0.clone() },
                Evidence { precision, optimum },
            )?,
            score,
        })
    }

    /// The worst-case guarantee of iROBD(λ) on this system, or the reason that there is none.
    pub fn guarantee(&self, lambda: &Rational) -> Result<Guarantee> {
        let instance: Instance = match &self.0 {
            System::Tracking(system) => system.instance.clone(),
            System::Linear { reduction: Reduction::Printed, .. } => {
                return Err(error!(Undecided, "the printed reduction does not keep the cost"));
            }
            System::Linear { system, .. } => {
                // Over any horizon, a curvature is the sum of from one to p weights.
                let (online, weights) = (self.0.online()?, system.file.q.values());
                let (least, most) = (
                    weights.iter().min().cloned().unwrap_or_default(),
                    weights.iter().max().cloned().unwrap_or_default(),
                );
                require!(least > 0.into(), Undecided, "a weight q is zero");
                let extremes = [least, most * Rational::of_count(online.delay)]
                    .map(|weight| Matrix::scalar(system.blocks.len(), &weight));
                let switching = Switching::linear(online.matrices.unwrap_or_default());
                InstanceFile {
                    delay: Count(online.delay),
                    switching,
                    curvatures: Some(extremes.into()),
                    ..InstanceFile::default()
                }
                .try_into()?
            }
        };
        let (found, certificate) = constants::certify(&instance, None)?;
        let slopes: Option<Vec<Rational>> =
            found.lipschitz.iter().map(|constant| constant.upper().finite().cloned()).collect();
        let slopes = slopes.ok_or_else(|| error!(Undecided, "no global Lipschitz constant of A·x + g(x) was found"))?;
        let (m, l) = (found.m.lower().finite().cloned().unwrap_or_default(), found.l.upper().clone());
        let class = match instance
            .switching
            .affine
            .as_ref()
            .filter(|affine| instance.dimension() == 1 && affine.offset.is_none())
        {
            Some(affine) => InstanceClass::linear(
                m,
                l,
                affine.matrices.iter().map(|matrix| matrix[(0, 0)].clone()).collect(),
                instance.delay(),
            )?,
            None => InstanceClass::lipschitz(m, l, slopes, instance.delay())?,
        };
        require!(
            instance.delay() * instance.memory() <= 25,
            Undecided,
            "the worst-case program of this system is too large to solve in passing; use `worst`"
        );
        let (ratio, proof) = upper_bound(&class, &Policy::irobd(lambda.clone())?)?;
        Ok(Guarantee { ratio, certificates: vec![certificate, proof] })
    }
}
