//! Linear and quadratic forms in the free vectors of a step.

use crate::number::{Field, Matrix, Precision, Rational, Real};
use std::collections::{BTreeMap, BTreeSet};

/// The value that register `index` had `lag` steps ago, in the run with this `delay`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Register {
    pub delay: usize,
    pub index: usize,
    pub lag: usize,
}

/// The free vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// A register's past value less the comparator's at that step.
    Error(Register),
    /// The comparator's switching residual, y*_t − δ(y*_{t−1}, …).
    Move,
    /// The target less the comparator, this many steps ago.
    Target(usize),
    /// δ at one of its arguments, less δ at the comparator's past.
    Image(usize),
    /// The gradient, at one sample, of the part of f that exceeds (m/2)‖y − v‖², over l − m.
    Gradient(usize),
    /// The comparator, this many steps ago.
    Comparator(usize),
    /// δ at the comparator's past.
    Drift,
}

/// Coefficients by key. None of them is zero.
#[derive(Clone, Debug)]
pub struct Linear<S, K = Basis>(pub BTreeMap<K, S>);

impl<S: Field, K: Ord + Copy> Linear<S, K> {
    pub fn zero() -> Self {
        Self(BTreeMap::new())
    }

    pub fn unit(key: K) -> Self {
        Self([(key, S::int(1))].into())
    }

    pub fn add_term(&mut self, key: K, coefficient: S) {
        let sum = self.0.remove(&key).into_iter().fold(coefficient, |sum, present| sum + present);
        self.0.extend((!sum.is_zero()).then_some((key, sum)));
    }

    pub fn plus_scaled(mut self, factor: &S, other: &Self) -> Self {
        other.0.iter().for_each(|(key, coefficient)| self.add_term(*key, factor.times(coefficient)));
        self
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.clone().plus_scaled(&S::int(1), other)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.clone().plus_scaled(&S::int(-1), other)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }
}

/// Σ weight·⟨a, b⟩, plus a combination of the values that go with the samples' gradients. Those
/// values are never negative.
#[derive(Clone, Debug)]
pub struct Form<S> {
    pub products: Vec<(S, Linear<S>, Linear<S>)>,
    pub values: Linear<S, usize>,
}

impl<S: Field> Form<S> {
    pub fn zero() -> Self {
        Self { products: Vec::new(), values: Linear::zero() }
    }

    pub fn product(weight: S, a: Linear<S>, b: Linear<S>) -> Self {
        Self { products: vec![(weight, a, b)], values: Linear::zero() }
    }

    pub fn square(weight: S, vector: Linear<S>) -> Self {
        Self::product(weight, vector.clone(), vector)
    }

    pub fn plus_scaled(mut self, factor: &S, other: Self) -> Self {
        self.products.extend(other.products.into_iter().map(|(weight, a, b)| (weight * factor, a, b)));
        Self { values: self.values.plus_scaled(factor, &other.values), ..self }
    }

    pub fn plus(self, other: Self) -> Self {
        self.plus_scaled(&S::int(1), other)
    }

    /// The coefficient of each inner product, with the smaller vector first.
    pub fn expanded(&self) -> Linear<S, (Basis, Basis)> {
        let mut expanded = Linear::zero();
        for (weight, a, b) in &self.products {
            for (first, left) in &a.0 {
                let scaled = weight.times(left);
                b.0.iter().for_each(|(second, right)| {
                    expanded.add_term((*first.min(second), *first.max(second)), scaled.times(right))
                });
            }
        }
        expanded
    }
}

impl Form<Real> {
    /// Whether the form is certainly nonnegative, whatever the vectors and values.
    pub fn is_nonnegative(&self) -> bool {
        let expanded = self.expanded();
        let used: BTreeSet<Basis> = expanded.0.keys().flat_map(|(first, second)| [*first, *second]).collect();
        let index: BTreeMap<Basis, usize> = used.into_iter().zip(0..).collect();
        if index.len() > crate::limits::PROGRAM_VECTORS {
            return false;
        }
        let mut matrix = Matrix::scalar(index.len(), &Real::lift(&Rational::zero(), Precision::FINE));
        for ((first, second), coefficient) in &expanded.0 {
            let entry = if first == second { coefficient.clone() } else { coefficient.half() };
            matrix[(index[first], index[second])] = entry.clone();
            matrix[(index[second], index[first])] = entry;
        }
        let exact = matrix
            .0
            .iter()
            .map(|row| row.iter().map(|entry| entry.exact().cloned()).collect())
            .collect::<Option<_>>()
            .map(Matrix);
        self.values.0.values().all(|coefficient| coefficient.sign().is_nonnegative())
            && exact.map_or_else(|| matrix.definiteness().is_nonnegative(), |exact| exact.is_semidefinite())
    }
}
