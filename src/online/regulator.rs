//! The repaired linear reduction as a feedback controller.
//!
//! The reduction's y and ζ each grow like A^t, so neither is kept. Let d_s be the real action y_s
//! less that of undelayed ROBD. The hitting cost of step s is then ½·Σ_j q_{s+j}(x_{s+j} − d_s)²,
//! where x_{s+j} is the state j places down the block, and so p steps later
//!
//! ```text
//! d_s = (Σ_j q_{s+j}·x_{s+j} + λ·(u_s + Σ Cᵢ·d_{s−i})) / (Σ_j q_{s+j} + λ).
//! ```
//!
//! Since then d has moved as d_t = u_t + Σ Cᵢ·d_{t−i}, and iROBD chooses the u_t that makes d_t zero.
//! Everything here is of the size of the state, and rounding is corrected like any disturbance.

use crate::error::{Locate, Result};
use crate::model::Policy;
use crate::model::control::LinearSystem;
use crate::number::matrix::require_length;
use crate::number::{Matrix, Precision, Rational, vector};

/// An online controller for a [`LinearSystem`]. It allocates nothing after it is built.
///
/// ```
/// use ratiocert::{LinearSystem, Regulator};
///
/// let system = LinearSystem::from_json(r#"{"A": [[2]], "B": [[1]], "q": 1}"#)?;
/// let mut regulator = Regulator::new(&system, &"1/4".parse()?)?;
/// let mut x = 0.0;
/// for _ in 0..100 {
///     x = 2.0 * x + regulator.control(&[x], 1.0)?[0] + 1.0;
/// }
/// assert!(x.abs() < 2.0);
/// # Ok::<(), ratiocert::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Regulator {
    lambda: f64,
    steps: usize,
    matrices: Vec<Matrix<f64>>,
    /// The row of each input, and the length of its block.
    blocks: Vec<(usize, usize)>,
    /// The last p of each, newest first.
    states: Vec<Vec<f64>>,
    weights: Vec<f64>,
    controls: Vec<Vec<f64>>,
    settled: Vec<Vec<f64>>,
    /// `settled`, carried forward to the present.
    carried: Vec<Vec<f64>>,
    scratch: Vec<f64>,
}

/// Makes `value` the newest entry of a window.
fn push(window: &mut [Vec<f64>], value: &[f64]) {
    window.rotate_right(1);
    window[0].copy_from_slice(value);
}

/// Sets `sum` to Σ Cᵢ·window_i.
fn predict(sum: &mut [f64], matrices: &[Matrix<f64>], window: &[Vec<f64>]) {
    for (row, sum) in sum.iter_mut().enumerate() {
        *sum = matrices.iter().zip(window).map(|(matrix, past)| vector::dot(&matrix.0[row], past)).sum();
    }
}

impl Regulator {
    /// Takes A and B from `system`, and uses iROBD(λ).
    pub fn new(system: &LinearSystem, lambda: &Rational) -> Result<Self> {
        Policy::irobd(lambda.clone())?;
        let plant = system.plant::<f64>(Precision::DOUBLE);
        let (memory, inputs) = (plant.index(), vec![0.0; plant.blocks.len()]);
        Ok(Self {
            lambda: lambda.to_f64(),
            steps: 0,
            matrices: plant.switching_matrices(),
            blocks: plant.driven_rows().into_iter().zip(plant.blocks.iter().copied()).collect(),
            states: vec![vec![0.0; plant.a.rows()]; memory],
            weights: vec![0.0; memory],
            controls: vec![inputs.clone(); memory],
            settled: vec![inputs.clone(); memory],
            carried: vec![inputs.clone(); memory],
            scratch: inputs,
        })
    }

    /// The control u_t, given the state x_t and its weight q_t. Call it once a step, from t = 0.
    pub fn control(&mut self, state: &[f64], weight: f64) -> Result<&[f64]> {
        require_length(state, self.states[0].len()).at("the state")?;
        require!(
            weight >= 0.0 && weight.is_finite() && state.iter().all(|entry| entry.is_finite()),
            Input,
            "the state must be finite, and its weight finite and not negative"
        );
        push(&mut self.states, state);
        self.weights.rotate_right(1);
        self.weights[0] = weight;
        let oldest = self.states.len() - 1;
        predict(&mut self.scratch, &self.matrices, &self.settled);
        // Before step p the oldest of these states is x_0 or earlier, and no cost has arrived.
        self.steps = self.steps.saturating_add(1);
        for (input, &(row, length)) in self.blocks.iter().enumerate().filter(|_| self.steps > oldest + 1) {
            let (mut pull, mut total) =
                (self.lambda * (self.controls[oldest][input] + self.scratch[input]), self.lambda);
            for place in 0..length {
                pull += self.weights[oldest - place] * self.states[oldest - place][row - place];
                total += self.weights[oldest - place];
            }
            self.scratch[input] = pull / total;
        }
        push(&mut self.settled, &self.scratch);
        self.carried.iter_mut().zip(&self.settled).for_each(|(carried, settled)| carried.copy_from_slice(settled));
        for lag in (0..oldest).rev() {
            predict(&mut self.scratch, &self.matrices, &self.carried);
            vector::add_scaled(&mut self.scratch, &1.0, &self.controls[lag]);
            push(&mut self.carried, &self.scratch);
        }
        predict(&mut self.scratch, &self.matrices, &self.carried);
        self.scratch.iter_mut().for_each(|entry| *entry = -*entry);
        push(&mut self.controls, &self.scratch);
        Ok(&self.controls[0])
    }
}
