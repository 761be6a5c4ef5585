//! The quadratic model of the offline cost. It is banded, so it is solved in time linear in T.

use crate::error::Result;
use crate::number::{Field, Matrix};

/// ½·sᵀHs + gᵀs over the whole trajectory.
pub struct Band<S> {
    dimension: usize,
    width: usize,
    /// H at (row, row − offset) is entry row·width + offset.
    entries: Vec<S>,
    pub gradient: Vec<S>,
}

impl<S: Field> Band<S> {
    pub fn new(horizon: usize, dimension: usize, memory: usize) -> Self {
        let (size, width) = (horizon * dimension, (memory + 1) * dimension);
        Self { dimension, width, entries: vec![S::zero(); size * width], gradient: vec![S::zero(); size] }
    }

    fn add(&mut self, row: usize, column: usize, value: S) {
        let entry = &mut self.entries[row * self.width + row - column];
        *entry = value + &*entry;
    }

    /// Adds ½·s_tᵀ`curvature`·s_t + ⟨`slope`, s_t⟩ + ½‖`residual` + s_t − Σ `jacobians`_i·s_{t−i}‖².
    pub fn add_step(
        &mut self,
        step: usize,
        curvature: &Matrix<S>,
        slope: &[S],
        residual: &[S],
        jacobians: &[Matrix<S>],
    ) {
        let (size, mut terms) = (self.dimension, Vec::new());
        for row in 0..size {
            let own = step * size + row;
            (0..=row).for_each(|column| self.add(own, step * size + column, curvature[(row, column)].clone()));
            self.gradient[own] = slope[row].plus(&self.gradient[own]);
            terms.clear();
            terms.push((own, S::int(1)));
            for (earlier, jacobian) in (0..step).rev().zip(jacobians) {
                terms.extend(
                    (0..size)
                        .filter(|column| !jacobian[(row, *column)].is_zero())
                        .map(|column| (earlier * size + column, jacobian[(row, column)].negated())),
                );
            }
            for (first, a) in &terms {
                self.gradient[*first] = a.times(&residual[row]) + &self.gradient[*first];
                terms
                    .iter()
                    .filter(|(second, _)| second <= first)
                    .for_each(|(second, b)| self.add(*first, *second, a.times(b)));
            }
        }
    }

    /// The entries of H on and below the diagonal.
    pub fn lower_entries(&self) -> impl Iterator<Item = (usize, usize, &S)> {
        self.entries.iter().enumerate().filter_map(|(index, entry)| {
            Some((index / self.width, (index / self.width).checked_sub(index % self.width)?, entry))
        })
    }

    /// Solves H·s = −g by elimination. H is positive definite, so no pivoting is needed.
    pub fn minimiser(mut self) -> Result<Vec<Vec<S>>> {
        let (size, width) = (self.gradient.len(), self.width);
        let at = |row: usize, column: usize| row * width + row - column;
        for pivot in 0..size {
            // From the bottom up, so that the rows above still hold their entries of H.
            for row in (pivot + 1..size.min(pivot + width)).rev() {
                if self.entries[at(row, pivot)].is_zero() {
                    continue;
                }
                let factor = self.entries[at(row, pivot)].over(&self.entries[at(pivot, pivot)])?;
                for column in pivot + 1..=row {
                    self.add(row, column, -factor.times(&self.entries[at(column, pivot)]));
                }
                self.gradient[row] = self.gradient[row].minus(&factor.times(&self.gradient[pivot]));
                self.entries[at(row, pivot)] = factor;
            }
        }
        for row in (0..size).rev() {
            let later =
                (row + 1..size.min(row + width)).map(|below| self.entries[at(below, row)].times(&self.gradient[below]));
            self.gradient[row] = -(self.gradient[row].over(&self.entries[at(row, row)])? + S::sum(later));
        }
        Ok(self.gradient.chunks(self.dimension).map(<[S]>::to_vec).collect())
    }
}
