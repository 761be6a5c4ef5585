//! Dense matrices over any field, and the exact tests on rational ones.

use super::{Field, Precision, Rational, Sign, vector};
use crate::error::Result;
use serde::{Deserialize, Serialize};
use std::ops::{Index, IndexMut};

/// A list of rows. Whoever reads one from a file calls [`Matrix::require_shape`] first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(transparent)]
pub struct Matrix<S = Rational>(pub Vec<Vec<S>>);

/// Refuses a list that does not have `length` entries.
pub fn require_length<T>(list: &[T], length: usize) -> Result<()> {
    require!(list.len() == length, Input, "has {} entries where {length} are needed", list.len());
    Ok(())
}

/// Refuses rows that are ragged, or not `rows` by `columns`.
pub fn require_shape<T>(list: &[Vec<T>], rows: usize, columns: usize) -> Result<()> {
    require!(list.len() == rows, Input, "has {} rows where {rows} are needed", list.len());
    list.iter().enumerate().try_for_each(|(index, row)| {
        require_length(row, columns).map_err(|error| error.at(format_args!("row {}", index + 1)))
    })
}

impl<S> Index<(usize, usize)> for Matrix<S> {
    type Output = S;

    fn index(&self, (row, column): (usize, usize)) -> &S {
        &self.0[row][column]
    }
}

impl<S> IndexMut<(usize, usize)> for Matrix<S> {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut S {
        &mut self.0[row][column]
    }
}

impl<S: Field> Matrix<S> {
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> S) -> Self {
        Self((0..rows).map(|row| (0..columns).map(|column| entry(row, column)).collect()).collect())
    }

    pub fn diagonal(entries: &[S]) -> Self {
        Self::from_fn(
            entries.len(),
            entries.len(),
            |row, column| if row == column { entries[row].clone() } else { S::zero() },
        )
    }

    pub fn scalar(side: usize, value: &S) -> Self {
        Self::diagonal(&vec![value.clone(); side])
    }

    pub fn rows(&self) -> usize {
        self.0.len()
    }

    pub fn columns(&self) -> usize {
        self.0.first().map_or(0, Vec::len)
    }

    pub fn require_shape(&self, rows: usize, columns: usize) -> Result<()> {
        require_shape(&self.0, rows, columns)
    }

    pub fn is_diagonal(&self) -> bool {
        (0..self.rows()).all(|row| (0..self.columns()).all(|column| row == column || self[(row, column)].is_zero()))
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns(), self.rows(), |row, column| self[(column, row)].clone())
    }

    pub fn apply(&self, vector: &[S]) -> Vec<S> {
        self.0.iter().map(|row| vector::dot(row, vector)).collect()
    }

    /// The transpose, applied to a vector.
    pub fn apply_transposed(&self, vector: &[S]) -> Vec<S> {
        (0..self.columns())
            .map(|column| S::sum(self.0.iter().zip(vector).map(|(row, entry)| row[column].times(entry))))
            .collect()
    }

    pub fn times(&self, other: &Self) -> Self {
        Self(self.0.iter().map(|row| other.apply_transposed(row)).collect())
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| vector::difference(a, b)).collect())
    }

    /// The matrix plus `shift` times the identity.
    pub fn shifted(&self, shift: &S) -> Self {
        let mut result = self.clone();
        for index in 0..self.rows() {
            result[(index, index)] = self[(index, index)].plus(shift);
        }
        result
    }

    /// The inverse of a positive definite matrix, which needs no pivoting.
    pub fn inverse(mut self) -> Result<Self> {
        for pivot in 0..self.rows() {
            let scale = S::int(1).over(&std::mem::replace(&mut self[(pivot, pivot)], S::int(1)))?;
            let row = vector::scaled(&scale, &self.0[pivot]);
            for other in self.0.iter_mut() {
                let factor = -std::mem::replace(&mut other[pivot], S::zero());
                vector::add_scaled(other, &factor, &row);
            }
            self.0[pivot] = row;
        }
        Ok(self)
    }

    /// The sign of a symmetric matrix by LDLᵀ: `Positive` if it is certainly definite,
    /// `NonNegative` if certainly semidefinite, and otherwise `Unknown`.
    pub fn definiteness(mut self) -> Sign {
        let mut sign = Sign::Positive;
        for pivot in 0..self.rows() {
            let column: Vec<S> = self.0[pivot..].iter().map(|row| row[pivot].clone()).collect();
            if column.iter().all(S::is_zero) {
                sign = Sign::NonNegative;
                continue;
            }
            if column[0].sign() != Sign::Positive {
                return Sign::Unknown;
            }
            for below in (1..column.len()).filter(|below| !column[*below].is_zero()) {
                let Ok(factor) = column[below].over(&column[0]) else { return Sign::Unknown };
                vector::add_scaled(&mut self.0[pivot + below][pivot + 1..], &-factor, &column[1..=below]);
            }
        }
        sign
    }
}

impl Matrix {
    pub fn lift<S: Field>(&self, precision: Precision) -> Matrix<S> {
        Matrix(vector::lift_all(&self.0, precision))
    }

    pub fn is_symmetric(&self) -> bool {
        (0..self.rows()).all(|row| (0..row).all(|column| self[(row, column)] == self[(column, row)]))
    }

    /// Whether a symmetric matrix is positive semidefinite. Intervals settle most cases quickly.
    pub fn is_semidefinite(&self) -> bool {
        self.lift::<super::DoubleInterval>(Precision::DOUBLE).definiteness().is_nonnegative()
            || self.lift::<super::Real>(Precision::new(192, 0)).definiteness().is_nonnegative()
            || self.clone().definiteness().is_nonnegative()
    }

    /// Whether every eigenvalue of a symmetric matrix is at least `bound`.
    pub fn is_at_least(&self, bound: &Rational) -> bool {
        self.shifted(&bound.negated()).is_semidefinite()
    }

    /// Whether every eigenvalue of a symmetric matrix is at most `bound`.
    pub fn is_at_most(&self, bound: &Rational) -> bool {
        Self::scalar(self.rows(), bound).minus(self).is_semidefinite()
    }

    /// Whether the spectral norm is at most `bound`.
    pub fn has_norm_at_most(&self, bound: &Rational) -> bool {
        bound.sign().is_nonnegative() && self.transposed().times(self).is_at_most(&bound.squared())
    }

    /// The first columns that span all the others. Their number is the rank.
    pub fn independent_columns(mut self) -> Vec<usize> {
        let mut independent = Vec::new();
        for column in 0..self.columns() {
            let Some(found) = self.0.iter().position(|row| !row[column].is_zero()) else { continue };
            let pivot = self.0.swap_remove(found);
            for row in self.0.iter_mut().filter(|row| !row[column].is_zero()) {
                let factor = row[column].over(&pivot[column]).unwrap_or_default();
                vector::add_scaled(row, &-factor, &pivot);
            }
            independent.push(column);
        }
        independent
    }
}
