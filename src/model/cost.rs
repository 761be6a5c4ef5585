//! Hitting costs: f(y) = ½·xᵀQx + Σᵢ φ(xᵢ), with x = y − v.

use crate::error::Result;
use crate::number::{Field, Matrix, Precision, Rational, Scalar, vector};
use serde::{Deserialize, Serialize};

/// The part φ that is not quadratic. It is the same for every coordinate and step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "full",
    derive(schemars::JsonSchema),
    schemars(bound = "S: schemars::JsonSchema + Default + Serialize")
)]
#[serde(deny_unknown_fields, bound(deserialize = "S: Deserialize<'de> + Default"))]
pub struct Shape<S = Rational> {
    /// Curvature added above the target.
    #[serde(default)]
    pub above: S,
    /// Curvature added below the target.
    #[serde(default)]
    pub below: S,
    /// Weight of a Huber term, which is x²/2 up to the threshold and linear beyond it.
    #[serde(default)]
    pub huber_weight: S,
    /// Where the Huber term turns linear.
    #[serde(default)]
    pub huber_threshold: S,
}

impl Shape {
    pub fn validate(&self) -> Result<()> {
        let numbers = [&self.above, &self.below, &self.huber_weight, &self.huber_threshold];
        require!(numbers.iter().all(|number| number.sign().is_nonnegative()), Input, "no number here may be negative");
        require!(
            self.huber_weight.is_zero() || !self.huber_threshold.is_zero(),
            Input,
            "a Huber term needs a positive `huber_threshold`"
        );
        Ok(())
    }

    /// The least curvature that φ has anywhere.
    pub fn least_curvature(&self) -> Rational {
        (&self.above).min(&self.below).clone()
    }

    pub fn greatest_curvature(&self) -> Rational {
        (&self.above).max(&self.below) + &self.huber_weight
    }

    pub fn lift<S: Field>(&self, precision: Precision) -> Shape<S> {
        let [above, below, huber_weight, huber_threshold] =
            [&self.above, &self.below, &self.huber_weight, &self.huber_threshold]
                .map(|number| S::lift(number, precision));
        Shape { above, below, huber_weight, huber_threshold }
    }
}

impl<S: Scalar> Shape<S> {
    /// φ on one side, at a distance `x` ≥ 0 from the target.
    fn side_value(&self, curvature: &S, x: &S) -> S {
        let inner = x.lesser(&self.huber_threshold);
        x.squared().half() * curvature + inner.times(&x.minus(&inner.half())) * &self.huber_weight
    }

    fn side_slope(&self, curvature: &S, x: &S) -> S {
        x.times(curvature) + x.lesser(&self.huber_threshold) * &self.huber_weight
    }

    /// The x ≥ 0 at which curvature·x plus the Huber slope equals `pull` ≥ 0.
    fn side_solution(&self, curvature: S, pull: &S) -> Result<S> {
        let outside = pull.minus(&self.huber_weight.times(&self.huber_threshold)).over(&curvature)?;
        Ok(pull.over(&(curvature + &self.huber_weight))?.greater(&outside))
    }
}

/// The positive and negative parts of a number.
fn parts<S: Scalar>(x: &S) -> (S, S) {
    (x.greater(&S::zero()), x.negated().greater(&S::zero()))
}

/// One step's cost, as a function of the offset x from its target. With a shape, Q is diagonal.
#[derive(Clone, Copy)]
pub struct HittingCost<'a, S> {
    pub curvature: &'a Matrix<S>,
    pub shape: Option<&'a Shape<S>>,
}

impl<S: Scalar> HittingCost<'_, S> {
    pub fn value(&self, offset: &[S]) -> S {
        let term = |(row, x): (usize, &S)| {
            let diagonal = x.squared().half() * &self.curvature[(row, row)];
            let quadratic =
                if row == 0 { diagonal } else { diagonal + vector::dot(&self.curvature.0[row][..row], offset) * x };
            self.shape.iter().fold(quadratic, |sum, shape| {
                let (above, below) = parts(x);
                sum + shape.side_value(&shape.above, &above) + shape.side_value(&shape.below, &below)
            })
        };
        S::sum(offset.iter().enumerate().map(term))
    }

    pub fn gradient(&self, offset: &[S]) -> Vec<S> {
        let mut gradient = self.curvature.apply(offset);
        if let Some(shape) = self.shape {
            for (slope, x) in gradient.iter_mut().zip(offset) {
                let (above, below) = parts(x);
                *slope = shape.side_slope(&shape.above, &above) - shape.side_slope(&shape.below, &below) + &*slope;
            }
        }
        gradient
    }

    /// The offset that minimises f(x) + (weight/2)·‖x‖² − ⟨pull, x⟩.
    pub fn minimiser(&self, pull: &[S], weight: &S) -> Result<Vec<S>> {
        if !self.curvature.is_diagonal() {
            return Ok(self.curvature.shifted(weight).inverse()?.apply(pull));
        }
        let solve = |(row, pull): (usize, &S)| {
            let stiffness = self.curvature[(row, row)].plus(weight);
            let Some(shape) = self.shape else { return pull.over(&stiffness) };
            let (up, down) = parts(pull);
            Ok(shape.side_solution(stiffness.plus(&shape.above), &up)?
                - shape.side_solution(stiffness + &shape.below, &down)?)
        };
        pull.iter().enumerate().map(solve).collect()
    }
}
