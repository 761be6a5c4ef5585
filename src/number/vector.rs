//! Vectors, as slices of any field.

use super::{Field, Precision, Rational};

pub fn zeros<S: Field>(length: usize) -> Vec<S> {
    vec![S::zero(); length]
}

pub fn lift<S: Field>(vector: &[Rational], precision: Precision) -> Vec<S> {
    vector.iter().map(|entry| S::lift(entry, precision)).collect()
}

pub fn lift_all<S: Field>(vectors: &[Vec<Rational>], precision: Precision) -> Vec<Vec<S>> {
    vectors.iter().map(|vector| lift(vector, precision)).collect()
}

pub fn sum<S: Field>(a: &[S], b: &[S]) -> Vec<S> {
    a.iter().zip(b).map(|(a, b)| a.plus(b)).collect()
}

pub fn difference<S: Field>(a: &[S], b: &[S]) -> Vec<S> {
    a.iter().zip(b).map(|(a, b)| a.minus(b)).collect()
}

pub fn scaled<S: Field>(factor: &S, vector: &[S]) -> Vec<S> {
    vector.iter().map(|entry| factor.times(entry)).collect()
}

/// `sum += factor·vector`.
pub fn add_scaled<S: Field>(sum: &mut [S], factor: &S, vector: &[S]) {
    for (sum, entry) in sum.iter_mut().zip(vector) {
        *sum = factor.times(entry) + &*sum;
    }
}

pub fn dot<S: Field>(a: &[S], b: &[S]) -> S {
    S::sum(a.iter().zip(b).map(|(a, b)| a.times(b)))
}

pub fn norm_squared<S: Field>(vector: &[S]) -> S {
    S::sum(vector.iter().map(S::squared))
}

pub fn distance_squared<S: Field>(a: &[S], b: &[S]) -> S {
    S::sum(a.iter().zip(b).map(|(a, b)| a.minus(b).squared()))
}

/// The sum of many terms, by halves, which keeps intervals narrow and fractions short.
pub fn total<S: Field>(terms: &[S]) -> S {
    if terms.len() <= 4 {
        return S::sum(terms.iter().cloned());
    }
    let (first, second) = terms.split_at(terms.len() / 2);
    total(first) + total(second)
}
