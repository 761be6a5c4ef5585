//! A value with its partial derivatives.
//!
//! Over a box of intervals the slopes hold every generalised derivative in the box, kinks
//! included, so the mean value theorem applies to them.

use super::{Field, Function, Numeric, Precision, Rational, Scalar, Sign};
use crate::error::Result;

#[derive(Clone, Debug)]
pub struct Dual<S> {
    pub value: S,
    /// Slopes past the end are zero.
    slopes: Vec<S>,
}

operators!(Dual<S>, S: Numeric);

impl<S: Numeric> Dual<S> {
    fn constant(value: S) -> Self {
        Self { value, slopes: Vec::new() }
    }

    pub fn variable(value: S, index: usize) -> Self {
        Self { value, slopes: (0..=index).map(|other| S::int((other == index).into())).collect() }
    }

    pub fn slope(&self, index: usize) -> S {
        self.slopes.get(index).cloned().unwrap_or_else(S::zero)
    }

    fn chain(&self, value: S, derivative: &S) -> Self {
        Self { value, slopes: self.slopes.iter().map(|slope| slope.times(derivative)).collect() }
    }

    fn merge(&self, other: &Self, value: S, rule: impl Fn(S, S) -> S) -> Self {
        let count = self.slopes.len().max(other.slopes.len());
        Self { value, slopes: (0..count).map(|index| rule(self.slope(index), other.slope(index))).collect() }
    }
}

impl<S: Numeric> Field for Dual<S> {
    fn lift(value: &Rational, precision: Precision) -> Self {
        Self::constant(S::lift(value, precision))
    }

    fn int(value: i32) -> Self {
        Self::constant(S::int(value))
    }

    fn plus(&self, other: &Self) -> Self {
        self.merge(other, self.value.plus(&other.value), |a, b| a + b)
    }

    fn minus(&self, other: &Self) -> Self {
        self.merge(other, self.value.minus(&other.value), |a, b| a - b)
    }

    fn times(&self, other: &Self) -> Self {
        self.merge(other, self.value.times(&other.value), |a, b| a * &other.value + b * &self.value)
    }

    fn squared(&self) -> Self {
        self.chain(self.value.squared(), &self.value.plus(&self.value))
    }

    fn negated(&self) -> Self {
        self.chain(self.value.negated(), &S::int(-1))
    }

    fn half(&self) -> Self {
        self.chain(self.value.half(), &S::int(1).half())
    }

    fn over(&self, other: &Self) -> Result<Self> {
        let (quotient, inverse) = (self.value.over(&other.value)?, S::int(1).over(&other.value)?);
        Ok(self.merge(other, quotient.clone(), |a, b| (a - b * &quotient) * &inverse))
    }

    fn sign(&self) -> Sign {
        self.value.sign()
    }
}

impl<S: Numeric> Scalar for Dual<S> {
    fn pi(precision: Precision) -> Self {
        Self::constant(S::pi(precision))
    }

    fn apply(&self, function: Function) -> Result<Self> {
        let (value, one) = (self.value.apply(function)?, S::int(1));
        let derivative = match function {
            Function::Abs if self.sign().is_nonnegative() => one,
            Function::Abs if self.sign().is_nonpositive() => -one,
            Function::Abs => one.hull(&S::int(-1)),
            Function::Sqrt => one.half().over(&value).unwrap_or_else(|_| S::entire()),
            Function::Exp => value.clone(),
            Function::Log => one.over(&self.value)?,
            Function::Sin => self.value.apply(Function::Cos)?,
            Function::Cos => -self.value.apply(Function::Sin)?,
            Function::Tanh => one - value.squared(),
        };
        Ok(self.chain(value, &derivative))
    }

    fn real_power(&self, exponent: &Self) -> Result<Self> {
        let value = self.value.raised(&exponent.value)?;
        let lowered = self.value.raised(&exponent.value.minus(&S::int(1)));
        let by_base = lowered.map_or_else(|_| S::entire(), |lowered| lowered * &exponent.value);
        let by_exponent = self.value.apply(Function::Log).map_or_else(|_| S::entire(), |log| log * &value);
        Ok(self.merge(exponent, value, |a, b| a * &by_base + b * &by_exponent))
    }

    fn greater(&self, other: &Self) -> Self {
        match self.value.minus(&other.value).sign() {
            sign if sign.is_nonnegative() => self.clone(),
            sign if sign.is_nonpositive() => other.clone(),
            _ => self.merge(other, self.value.greater(&other.value), |a, b| a.hull(&b)),
        }
    }

    fn as_integer(&self) -> Option<i64> {
        self.value.as_integer().filter(|_| self.slopes.iter().all(S::is_zero))
    }
}
