//! The reduction from linear control to online optimisation with memory p and delay p.
//!
//! The last state of each block, z, is what an input reaches. Every other state is an old value of
//! z plus ρ, the disturbances that it has gathered while moving down its block. With
//! y_t = u_t + Σ Cᵢ·y_{t−i} we get z_{t+1} = y_t + ζ_t, where
//!
//! ```text
//! ζ_t = ψ(w_t) + Σ Cᵢ·ζ_{t−i} + A(I,:)·ρ_t.
//! ```
//!
//! The paper's version lacks the last term, and the cost of states that no input has reached yet.

use super::Plant;
use crate::error::{Locate, Result};
use crate::model::{Affine, Delta, World};
use crate::number::{Field, Matrix, Scalar, vector};
use serde::{Deserialize, Serialize};

/// Which version of the reduction to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reduction {
    /// The one that keeps the cost.
    #[default]
    Repaired,
    /// Algorithm 3 as the paper prints it, which does not.
    Printed,
}

/// The online problem, whose cost plus `constant` is meant to be the cost of control.
pub struct Reduced<S> {
    delta: Delta<S>,
    history: Vec<Vec<S>>,
    /// The diagonal of each step's curvature.
    pub curvatures: Vec<Vec<S>>,
    targets: Vec<Vec<S>>,
    pub constant: S,
}

impl<S: Scalar> World<S> for Reduced<S> {
    fn history(&self) -> &[Vec<S>] {
        &self.history
    }

    fn targets(&self) -> &[Vec<S>] {
        &self.targets
    }

    fn delta(&self, past: &[Vec<S>]) -> Result<Vec<S>> {
        self.delta.apply(past)
    }

    fn hitting(&self, step: usize, action: &[S]) -> Result<S> {
        let squares: Vec<S> = vector::difference(action, &self.targets[step]).iter().map(S::squared).collect();
        Ok(vector::dot(&self.curvatures[step], &squares).half())
    }

    fn prox(&self, step: usize, centre: &[S], weight: &S) -> Result<Vec<S>> {
        let blend = |((curvature, target), centre): ((&S, &S), &S)| {
            (curvature.times(target) + weight.times(centre)).over(&curvature.plus(weight))
        };
        self.curvatures[step].iter().zip(&self.targets[step]).zip(centre).map(blend).collect()
    }
}

impl<S: Field> Plant<S> {
    /// The length of the longest block: both the memory and the delay.
    pub fn index(&self) -> usize {
        self.blocks.iter().copied().max().unwrap_or(1)
    }

    /// The row of each input.
    pub fn driven_rows(&self) -> Vec<usize> {
        (1..=self.blocks.len()).map(|count| self.blocks[..count].iter().sum::<usize>() - 1).collect()
    }

    /// C_1 … C_p.
    pub fn switching_matrices(&self) -> Vec<Matrix<S>> {
        let rows = self.driven_rows();
        let entry = |lag: usize, row: usize, input: usize| {
            if lag < self.blocks[input] { self.a[(rows[row], rows[input] - lag)].clone() } else { S::zero() }
        };
        (0..self.index())
            .map(|lag| Matrix::from_fn(rows.len(), rows.len(), |row, input| entry(lag, row, input)))
            .collect()
    }

    /// z_{t+1} is paid for once at each place in its block, until the horizon ends.
    fn weights_from(&self, step: usize, length: usize) -> &[S] {
        &self.weights[step..self.weights.len().min(step + length)]
    }

    /// The diagonal of one step's curvature.
    pub fn curvature(&self, step: usize) -> Vec<S> {
        self.blocks.iter().map(|length| vector::total(self.weights_from(step, *length))).collect()
    }
}

impl<S: Scalar> Plant<S> {
    /// ρ_0 … ρ_T.
    fn gathered(&self) -> Vec<Vec<S>> {
        let (size, rows) = (self.a.rows(), self.driven_rows());
        let mut gathered = vec![vector::zeros::<S>(size)];
        for (step, disturbance) in self.disturbances.iter().enumerate() {
            gathered.push(
                (0..size)
                    .map(
                        |row| {
                            if rows.contains(&row) {
                                S::zero()
                            } else {
                                gathered[step][row + 1].plus(&disturbance[row])
                            }
                        },
                    )
                    .collect(),
            );
        }
        gathered
    }

    pub fn reduce(&self, reduction: Reduction) -> Result<Reduced<S>> {
        let (rows, gathered) = (self.driven_rows(), self.gathered());
        let delta = Delta::Affine(Affine { matrices: self.switching_matrices(), offset: None });
        let history = vec![vector::zeros::<S>(rows.len()); self.index()];
        let (mut drifts, mut curvatures, mut targets, mut constants) =
            (history.clone(), Vec::new(), Vec::new(), Vec::new());
        for (step, disturbance) in self.disturbances.iter().enumerate() {
            let (mut drift, diagonal, mut target) = (delta.apply(&drifts)?, self.curvature(step), Vec::new());
            for (input, (&row, &length)) in rows.iter().zip(&self.blocks).enumerate() {
                drift[input] = drift[input].plus(&disturbance[row]);
                if reduction == Reduction::Repaired {
                    drift[input] = drift[input].plus(&vector::dot(&self.a.0[row], &gathered[step]));
                    constants.extend(
                        (step + 1..length)
                            .map(|lag| gathered[step + 1][row - lag].squared().half() * &self.weights[step]),
                    );
                }
                let weights = self.weights_from(step, length);
                let offsets: Vec<S> =
                    (0..weights.len()).map(|lag| gathered[step + 1 + lag][row - lag].clone()).collect();
                let unweighted = || {
                    error!(
                        Input,
                        "q: the weights are all zero while this input's effect lasts, so its cost is not strongly convex"
                    )
                };
                let mean =
                    vector::dot(weights, &offsets).over(&diagonal[input]).map_err(|_| unweighted()).at_step(step)?;
                constants.extend(
                    weights.iter().zip(&offsets).map(|(weight, offset)| offset.minus(&mean).squared().half() * weight),
                );
                target.push(-(mean + &drift[input]));
            }
            curvatures.push(diagonal);
            targets.push(target);
            drifts.rotate_right(1);
            drifts[0] = drift;
        }
        Ok(Reduced { delta, history, curvatures, targets, constant: vector::total(&constants) })
    }
}
