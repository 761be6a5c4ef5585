//! Turns the worst case of a chain, which is a list of Gram matrices, into vectors.
//!
//! Each stage's matrix is factored so that it agrees with the errors that the stages before it
//! really left. Every new image and gradient is then nudged, if need be, until it lies strictly
//! inside the class given the points before it.

use super::semidefinite::Solved;
use super::stage::{Stage, flatness, rough};
use crate::certificate::gram::{Basis, Linear};
use crate::number::{Matrix, Numeric, Real, vector};
use nalgebra::DMatrix;
use std::collections::{BTreeMap, BTreeSet};

const NUDGES: usize = 300;

/// Numbers for the free vectors of one stage, and for φ at its samples.
pub struct Realised {
    dimension: usize,
    pub vectors: BTreeMap<Basis, Vec<f64>>,
    pub values: BTreeMap<usize, f64>,
}

/// Rows whose inner products are `gram`, triangular in the order that is returned with them. The
/// first `fixed` indices come first, and each kind goes by falling size.
fn factor(mut gram: Matrix<f64>, fixed: usize) -> (Vec<usize>, Matrix<f64>) {
    let side = gram.rows();
    let (mut order, mut rows) = ((0..side).collect::<Vec<_>>(), Matrix::scalar(side, &0.0));
    for column in 0..side {
        let candidates = column..if column < fixed { fixed } else { side };
        let largest = candidates
            .max_by(|a, b| gram[(order[*a], order[*a])].total_cmp(&gram[(order[*b], order[*b])]))
            .unwrap_or(column);
        order.swap(column, largest);
        let pivot = gram[(order[column], order[column])];
        if pivot > 1e-30 {
            let entries = vector::scaled(&pivot.sqrt().recip(), &gram.0[order[column]]);
            for row in order[column..].iter().copied() {
                rows[(row, column)] = entries[row];
                vector::add_scaled(&mut gram.0[row], &-entries[row], &entries);
            }
        }
    }
    (order, rows)
}

impl Realised {
    /// `errors` are the vectors that the stage inherits.
    pub fn new(
        stage: &Stage<'_>,
        index: usize,
        solved: &Solved,
        errors: BTreeMap<Basis, Vec<f64>>,
        dimension: usize,
        tightening: f64,
    ) -> Self {
        let value = |sample| {
            (
                sample,
                solved.sample_value(index, sample) * stage.scales.get(&Basis::Gradient(sample)).unwrap_or(&0.0).powi(2),
            )
        };
        let mut realised =
            Self { dimension, vectors: errors, values: (0..stage.step.samples.len()).map(value).collect() };
        for (group, vectors) in stage.groups.iter().enumerate() {
            let fixed = vectors.iter().take_while(|vector| realised.vectors.contains_key(vector)).count();
            let (order, rows) = factor(solved.gram(index, group), fixed);
            // An orthonormal frame that starts with the span of the inherited errors.
            let seed = |row: usize, column: usize| {
                if column < fixed {
                    realised.vectors[&vectors[order[column]]][row]
                } else {
                    f64::from(u8::from(row + fixed == column))
                }
            };
            let (frame, triangle) = DMatrix::from_fn(dimension, fixed + dimension, seed).qr().unpack();
            for (place, vector) in vectors.iter().enumerate().skip(fixed) {
                let coordinate = |row: usize| {
                    (0..vectors.len())
                        .map(|column| {
                            rows[(place, column)] * frame[(row, column)] * triangle[(column, column)].signum()
                        })
                        .sum::<f64>()
                };
                realised
                    .vectors
                    .insert(*vector, (0..dimension).map(|row| coordinate(row) * stage.scales[vector]).collect());
            }
        }
        realised.settle(stage, tightening);
        realised
    }

    /// Vectors that were not realised are zero.
    pub fn at(&self, linear: &Linear<Real>) -> Vec<f64> {
        let mut sum = vec![0.0; self.dimension];
        for (vector, weight) in rough(linear).0 {
            self.vectors.get(&vector).iter().for_each(|vector| vector::add_scaled(&mut sum, &weight, vector));
        }
        sum
    }

    /// Settles each new vector once all that its point depends on is settled.
    fn settle(&mut self, stage: &Stage<'_>, tightening: f64) {
        let step = &stage.step;
        let mut pending: BTreeSet<Basis> = self
            .vectors
            .keys()
            .copied()
            .filter(|vector| matches!(vector, Basis::Image(_) | Basis::Gradient(_)))
            .collect();
        loop {
            let ready = |own: &&Basis| {
                let point = match own {
                    Basis::Image(index) => &step.images[*index].window[0],
                    Basis::Gradient(index) => &step.samples[*index].point,
                    _ => return true,
                };
                point.0.keys().all(|vector| vector == *own || !pending.contains(vector))
            };
            let Some(own) = pending.iter().find(ready).copied() else { return };
            match own {
                Basis::Image(index) => self.settle_image(stage, index, &pending, tightening),
                Basis::Gradient(index) => self.settle_sample(stage, index, &pending, tightening),
                _ => {}
            }
            pending.remove(&own);
        }
    }

    fn nudge(&mut self, own: Basis, length: f64, direction: &[f64]) {
        self.vectors.entry(own).and_modify(|vector| vector::add_scaled(vector, &length, direction));
    }

    /// An image must lie in a ball around each earlier one.
    fn settle_image(&mut self, stage: &Stage<'_>, index: usize, pending: &BTreeSet<Basis>, tightening: f64) {
        let (images, slope) = (&stage.step.images, stage.step.class.switching.numbers()[0].approx());
        let earlier = (0..images.len()).filter(|other| *other != index && !pending.contains(&Basis::Image(*other)));
        let balls: Vec<(usize, f64)> = earlier
            .map(|other| {
                (
                    other,
                    slope
                        * vector::norm_squared(&self.at(&images[index].window[0].minus(&images[other].window[0])))
                            .sqrt(),
                )
            })
            .collect();
        for _ in 0..NUDGES {
            let offsets = balls
                .iter()
                .map(|(other, radius)| (self.at(&images[index].value.minus(&images[*other].value)), *radius));
            let Some((offset, radius)) = offsets
                .into_iter()
                .find(|(offset, radius)| vector::norm_squared(offset).sqrt() > radius * (1.0 - tightening / 64.0))
            else {
                return;
            };
            self.nudge(
                Basis::Image(index),
                radius * (1.0 - tightening / 4.0) / vector::norm_squared(&offset).sqrt() - 1.0,
                &offset,
            );
        }
    }

    /// Each earlier sample puts a floor and a ceiling on the value, given the gradient. The room
    /// between any floor and any ceiling is a concave quadratic in the gradient.
    fn settle_sample(&mut self, stage: &Stage<'_>, index: usize, pending: &BTreeSet<Basis>, tightening: f64) {
        let (samples, own) = (&stage.step.samples, Basis::Gradient(index));
        let flatness = flatness(stage.step.class).approx();
        let push = samples[index].point.0.get(&own).map_or(0.0, Real::approx);
        for _ in 0..NUDGES {
            let gradient = self.at(&samples[index].gradient);
            let (mut floor, mut ceiling) = ((f64::NEG_INFINITY, Vec::new(), 0.0), (f64::INFINITY, Vec::new(), 0.0));
            for (other, sample) in samples
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != index && !pending.contains(&Basis::Gradient(*other)))
            {
                let (step, theirs) = (self.at(&samples[index].point.minus(&sample.point)), self.at(&sample.gradient));
                let turn = vector::difference(&gradient, &theirs);
                let room = tightening / 64.0 * (flatness * vector::norm_squared(&step) + vector::norm_squared(&turn));
                let (value, bend) = (self.values[&other], vector::norm_squared(&turn) / 2.0 + room);
                let (low, high) =
                    (value + vector::dot(&theirs, &step) + bend, value + vector::dot(&gradient, &step) - bend);
                if low > floor.0 {
                    floor = (low, vector::sum(&vector::scaled(&push, &theirs), &turn), room);
                }
                if high < ceiling.0 {
                    ceiling =
                        (high, vector::difference(&vector::sum(&step, &vector::scaled(&push, &gradient)), &turn), room);
                }
            }
            if floor.0 <= ceiling.0 {
                self.values.entry(index).and_modify(|value| *value = value.clamp(floor.0, ceiling.0));
                return;
            }
            let (ascent, curvature) = (vector::difference(&ceiling.1, &floor.1), 1.0 - push);
            let shortfall = (floor.0 - ceiling.0 + 8.0 * (floor.2 + ceiling.2)) / vector::norm_squared(&ascent);
            self.nudge(own, (1.0 - (1.0 - 4.0 * curvature * shortfall).max(0.0).sqrt()) / (2.0 * curvature), &ascent);
        }
    }
}
