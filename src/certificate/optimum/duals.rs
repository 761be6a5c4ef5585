//! Weak duality, for an affine δ.
//!
//! For any μ_t, ½‖u‖² ≥ ⟨μ_t, u⟩ − ½‖μ_t‖², and for ν_t ≥ 0, ⟨ν_t, A·y_t − b⟩ ≤ 0 on the action
//! set. What is left splits by step, and each step's minimum has a closed form.

use crate::error::{Locate, Result};
use crate::model::{Delta, Problem, World};
use crate::number::matrix::require_shape;
use crate::number::{Bounded, Field, Rational, vector};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Duals {
    /// μ_t. Left out, they are the switching residuals of the certificate's trajectory.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub multipliers: Option<Vec<Vec<Rational>>>,
    /// ν_t, one for each inequality of the action set. Left out, they are zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub faces: Option<Vec<Vec<Rational>>>,
}

/// The Lagrangian without its hitting costs and without δ: `constant` + Σ ⟨`tilts`_t, x_t⟩.
pub struct Relaxation<S> {
    pub multipliers: Vec<Vec<S>>,
    pub tilts: Vec<Vec<S>>,
    pub constant: S,
}

impl Duals {
    pub fn relax<S: Bounded>(&self, problem: &Problem<S>, residuals: Vec<Vec<S>>) -> Result<Relaxation<S>> {
        let (horizon, precision) = (problem.targets.len(), problem.precision);
        let multipliers = self.multipliers.as_ref().map_or(residuals, |given| vector::lift_all(given, precision));
        require_shape(&multipliers, horizon, problem.history[0].len()).at("multipliers")?;
        let mut constants: Vec<S> =
            multipliers.iter().map(|multiplier| -vector::norm_squared(multiplier).half()).collect();
        let mut tilts = multipliers.clone();
        if let Some(faces) = &self.faces {
            let set =
                problem.action_set.as_ref().ok_or_else(|| error!(Rejected, "faces: the instance has no action set"))?;
            require_shape(faces, horizon, set.bounds.len()).at("faces")?;
            let (normals, bounds) = (set.normals.lift::<S>(precision), vector::lift::<S>(&set.bounds, precision));
            for (step, weights) in faces.iter().enumerate() {
                require!(
                    weights.iter().all(|weight| weight.sign().is_nonnegative()),
                    Rejected,
                    "step {}: a multiplier of the action set is negative",
                    step + 1
                );
                let weights = vector::lift::<S>(weights, precision);
                constants
                    .push(vector::dot(&weights, &vector::difference(&normals.apply(&problem.targets[step]), &bounds)));
                tilts[step] = vector::sum(&tilts[step], &normals.apply_transposed(&weights));
            }
        }
        Ok(Relaxation { multipliers, tilts, constant: vector::total(&constants) })
    }

    pub(super) fn value<S: Bounded>(&self, problem: &Problem<S>, residuals: Vec<Vec<S>>) -> Result<S> {
        let Delta::Affine(affine) = &problem.delta else {
            return Err(error!(Rejected, "duals alone bound the optimum only for an affine δ"));
        };
        let Relaxation { multipliers, tilts, constant } = self.relax(problem, residuals)?;
        let drifts = problem.residuals(&problem.targets)?;
        let term = |step: usize| {
            let later = affine.matrices.iter().zip(&multipliers[step + 1..]);
            let pull = later.fold(vector::scaled(&S::int(-1), &tilts[step]), |pull, (matrix, multiplier)| {
                vector::sum(&pull, &matrix.apply_transposed(multiplier))
            });
            let cost = problem.cost(step);
            let offset = cost.minimiser(&pull, &S::zero())?;
            let least = if cost.shape.is_none() {
                -vector::dot(&pull, &offset).half()
            } else {
                cost.value(&offset) - vector::dot(&pull, &offset)
            };
            Ok(least + vector::dot(&multipliers[step], &drifts[step]))
        };
        Ok(constant + vector::total(&(0..tilts.len()).map(term).collect::<Result<Vec<S>>>()?))
    }
}
