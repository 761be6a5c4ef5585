//! Bare doubles. They search and control, and never decide.

use super::{Enclosure, Field, Function, Numeric, Precision, Rational, Scalar, Sign};
use crate::error::Result;

impl Field for f64 {
    fn lift(value: &Rational, _: Precision) -> Self {
        value.to_f64()
    }

    #[inline]
    fn int(value: i32) -> Self {
        value.into()
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    #[inline]
    fn negated(&self) -> Self {
        -self
    }

    #[inline]
    fn half(&self) -> Self {
        0.5 * self
    }

    #[inline]
    fn over(&self, other: &Self) -> Result<Self> {
        if *other == 0.0 {
            Sign::Zero.allow_division()?;
        }
        Ok(self / other)
    }

    #[inline]
    fn sign(&self) -> Sign {
        Sign::between(*self, *self)
    }
}

impl Scalar for f64 {
    fn pi(_: Precision) -> Self {
        std::f64::consts::PI
    }

    fn apply(&self, function: Function) -> Result<Self> {
        self.sign().allow(function)?;
        Ok(match function {
            Function::Abs => self.abs(),
            Function::Sqrt => self.sqrt(),
            Function::Exp => self.exp(),
            Function::Log => self.ln(),
            Function::Sin => self.sin(),
            Function::Cos => self.cos(),
            Function::Tanh => self.tanh(),
        })
    }

    fn real_power(&self, exponent: &Self) -> Result<Self> {
        self.sign().allow_power(exponent.sign())?;
        Ok(self.powf(*exponent))
    }

    fn greater(&self, other: &Self) -> Self {
        self.max(*other)
    }

    fn as_integer(&self) -> Option<i64> {
        (self.fract() == 0.0 && self.abs() < 9e18).then_some(*self as i64)
    }
}

impl Numeric for f64 {
    fn hull(&self, _: &Self) -> Self {
        *self
    }

    fn entire() -> Self {
        0.0
    }

    fn enclosure(&self) -> Enclosure {
        Rational::from_binary(*self).map_or_else(Enclosure::entire, Enclosure::point)
    }

    fn approx(&self) -> f64 {
        *self
    }
}
