//! Strategies for proptest, to test your own controller against iROBD and the optimum.
//!
//! ```
//! use proptest::prelude::*;
//! use ratiocert::strategies::{Sizes, instance, lambda};
//! use ratiocert::{EvalOptions, Policy, evaluate};
//!
//! proptest!(ProptestConfig::with_cases(8), |(instance in instance(Sizes::default()), lambda in lambda())| {
//!     let score = evaluate(&instance, Policy::irobd(lambda)?, &EvalOptions::default())?.score;
//!     prop_assert!(score.optimal_cost.upper() <= score.algorithm_cost.lower());
//! });
//! ```

use crate::model::{Instance, InstanceFile, Switching};
use crate::number::{Count, Matrix, Rational};
use proptest::collection::vec;
use proptest::prelude::*;
use std::ops::RangeInclusive;

/// The sizes of generated instances.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sizes {
    /// The dimension d, from 1.
    pub dimension: RangeInclusive<usize>,
    /// The memory p, from 1.
    pub memory: RangeInclusive<usize>,
    /// The delay k.
    pub delay: RangeInclusive<usize>,
    /// The horizon T, from 1.
    pub horizon: RangeInclusive<usize>,
}

impl Default for Sizes {
    fn default() -> Self {
        Self { dimension: 1..=2, memory: 1..=2, delay: 0..=3, horizon: 1..=8 }
    }
}

/// A multiple of 1/4 from −`size` to `size`. It shrinks towards 0.
fn quarters(size: i64) -> impl Strategy<Value = Rational> + Clone {
    (-4 * size..=4 * size).prop_map(|count| Rational::fraction(count, 4))
}

fn rows(count: usize, length: usize, size: i64) -> impl Strategy<Value = Vec<Vec<Rational>>> + Clone {
    vec(vec(quarters(size), length), count)
}

/// A λ from 1/16 to 4.
pub fn lambda() -> impl Strategy<Value = Rational> {
    (1_i64..=64).prop_map(|count| Rational::fraction(count, 16))
}

/// An instance with a linear δ, a history, and quadratic costs that change at each step. All its
/// numbers are small fractions, so [`evaluate`](crate::evaluate) scores it exactly.
pub fn instance(sizes: Sizes) -> impl Strategy<Value = Instance> {
    (sizes.dimension, sizes.memory, sizes.delay, sizes.horizon).prop_flat_map(|(dimension, memory, delay, horizon)| {
        let square = rows(dimension, dimension, 1).prop_map(Matrix);
        let curvature = (square.clone(), 1_i64..=8)
            .prop_map(|(root, floor)| root.transposed().times(&root).shifted(&Rational::fraction(floor, 4)));
        let parts =
            (vec(square, memory), rows(memory, dimension, 1), vec(curvature, horizon), rows(horizon, dimension, 4));
        parts.prop_filter_map(
            "the sizes must be positive and within the limits",
            move |(matrices, history, curvatures, targets)| {
                let (switching, history, curvatures) = (Switching::linear(matrices), Some(history), Some(curvatures));
                InstanceFile { delay: Count(delay), switching, history, curvatures, targets, ..InstanceFile::default() }
                    .try_into()
                    .ok()
            },
        )
    })
}
