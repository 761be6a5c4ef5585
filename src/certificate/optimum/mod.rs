//! Enclosures of the offline optimum: a trajectory from above, and one of several bounds from below.
//!
//! Everything here works in offsets x_t = y_t − v_t, so that large targets cost no accuracy.

pub mod branches;
pub mod chain;
pub mod duals;
pub mod local;

use crate::error::{Locate, Result};
use crate::model::{Instance, Problem, World};
use crate::number::matrix::require_shape;
use crate::number::{Bounded, DoubleInterval, Enclosure, Extended, Precision, Rational, Real, vector};
use serde::{Deserialize, Serialize};

/// Why no trajectory costs less than some number.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Floor {
    /// Costs are not negative.
    Zero,
    Duals(duals::Duals),
    Branches(branches::Branches),
    Chain(chain::Chain),
}

impl Floor {
    /// `residuals` are those of the certificate's trajectory.
    fn value<S: Bounded>(&self, instance: &Instance, problem: &Problem<S>, residuals: Vec<Vec<S>>) -> Result<Extended> {
        let of_double = |value: f64| Rational::from_binary(value).map_or_else(Extended::zero, Extended::Finite);
        let bound = match self {
            Self::Zero => Extended::zero(),
            Self::Duals(duals) => duals.value(problem, residuals)?.enclosure().lower().clone(),
            Self::Branches(branches) => of_double(branches.value(instance, problem)?),
            Self::Chain(chain) => of_double(chain.value(instance, problem)?),
        };
        Ok(bound.max(Extended::zero()))
    }
}

/// The optimum lies between `floor` and the cost of the trajectory v + `offsets`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Optimum {
    pub precision: Precision,
    pub offsets: Vec<Vec<Rational>>,
    pub floor: Floor,
}

impl Optimum {
    pub fn trajectory(&self, instance: &Instance) -> Vec<Vec<Rational>> {
        instance.targets().iter().zip(&self.offsets).map(|(target, offset)| vector::sum(target, offset)).collect()
    }

    pub fn enclosure(&self, instance: &Instance) -> Result<Enclosure> {
        require!(instance.horizon() > 0, Input, "the instance has no targets");
        require_shape(&self.offsets, instance.horizon(), instance.dimension()).at("offsets")?;
        if instance.action_set.is_some() {
            instance.require_trajectory(&self.trajectory(instance)).at("offsets")?;
        }
        if self.precision == Precision::DOUBLE {
            self.enclose::<DoubleInterval>(instance)
        } else {
            self.enclose::<Real>(instance)
        }
    }

    fn enclose<S: Bounded>(&self, instance: &Instance) -> Result<Enclosure> {
        let (problem, offsets) =
            (Problem::<S>::new(instance, self.precision)?, vector::lift_all::<S>(&self.offsets, self.precision));
        let trajectory: Vec<_> =
            problem.targets.iter().zip(&offsets).map(|(target, offset)| vector::sum(target, offset)).collect();
        let residuals = problem.residuals(&trajectory)?;
        let step_cost = |(step, residual): (usize, &Vec<S>)| {
            problem.cost(step).value(&offsets[step]) + vector::norm_squared(residual).half()
        };
        let ceiling = vector::total(&residuals.iter().enumerate().map(step_cost).collect::<Vec<S>>()).enclosure();
        Ok(Enclosure::new(self.floor.value(instance, &problem, residuals).at("floor")?, ceiling.upper().clone()))
    }
}
