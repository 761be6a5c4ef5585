//! Hardware doubles: bare for searching, and as outward-rounded intervals for long traces.
//!
//! IEEE 754 rounds `+ − × ÷` to the nearest double, so the true result lies between the
//! neighbours of the computed one. Every other function goes through MPFR.

use super::interval::Interval;
use super::{Bounded, Enclosure, Extended, Field, Function, Numeric, Precision, Rational, Scalar, Sign};
use crate::error::Result;
use rug::float::Round;

/// The lower end is never +∞, the upper never −∞, and neither is NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DoubleInterval {
    lower: f64,
    upper: f64,
}

operators!(DoubleInterval);

/// A double that is at most a + b. A sum that is exact is not moved.
#[inline]
fn sum_below(a: f64, b: f64) -> f64 {
    let sum = a + b;
    // Subtracting the larger term is exact, so one of these tests is the true comparison.
    if sum - a <= b && sum - b <= a { sum } else { sum.next_down() }
}

/// A double that is at most a·b, with 0·∞ = 0.
#[inline]
fn product_below(a: f64, b: f64) -> f64 {
    let product = a * b;
    match () {
        () if a == 0.0 || b == 0.0 => 0.0,
        () if a.abs() == 1.0 && b.is_finite() || b.abs() == 1.0 && a.is_finite() => product,
        () if product == 0.0 && product.is_sign_positive() => 0.0,
        () => product.next_down(),
    }
}

impl DoubleInterval {
    pub(super) fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    /// One double, or the whole line if it is not finite.
    pub fn point(value: f64) -> Self {
        if value.is_finite() { Self::new(value, value) } else { Self::entire() }
    }

    pub fn lower(self) -> f64 {
        self.lower
    }

    pub fn upper(self) -> f64 {
        self.upper
    }

    pub fn magnitude(self) -> f64 {
        self.upper.max(-self.lower)
    }

    fn precise(self) -> Interval {
        Interval::of_doubles(self.lower, self.upper)
    }

    fn of(interval: &Interval) -> Self {
        Self::new(interval.lower.to_f64_round(Round::Down), interval.upper.to_f64_round(Round::Up))
    }
}

impl Field for DoubleInterval {
    fn lift(value: &Rational, _: Precision) -> Self {
        let near = value.to_f64();
        let exact = value.bits() <= 53 && value.0.denom().is_power_of_two();
        if exact { Self::new(near, near) } else { Self::new(near.next_down(), near.next_up()) }
    }

    fn int(value: i32) -> Self {
        Self::point(value.into())
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        Self::new(sum_below(self.lower, other.lower), -sum_below(-self.upper, -other.upper))
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        // Most products are of two intervals that exclude zero, and need only two multiplications.
        if self.sign().is_nonzero() && other.sign().is_nonzero() {
            let least = |interval: &Self| interval.lower.max(-interval.upper);
            let size = Self::new(
                product_below(least(self), least(other)),
                -product_below(-self.magnitude(), other.magnitude()),
            );
            return if (self.lower > 0.0) == (other.lower > 0.0) { size } else { size.negated() };
        }
        let least = |a: &Self| {
            let with = |end| product_below(end, other.lower).min(product_below(end, other.upper));
            with(a.lower).min(with(a.upper))
        };
        Self::new(least(self), -least(&self.negated()))
    }

    #[inline]
    fn squared(&self) -> Self {
        let (least, most) = (self.lower.max(-self.upper).max(0.0), self.magnitude());
        Self::new(product_below(least, least), -product_below(-most, most))
    }

    #[inline]
    fn negated(&self) -> Self {
        Self::new(-self.upper, -self.lower)
    }

    #[inline]
    fn half(&self) -> Self {
        Self::new(product_below(self.lower, 0.5), -product_below(-self.upper, 0.5))
    }

    fn over(&self, other: &Self) -> Result<Self> {
        other.sign().allow_division()?;
        Ok(self.times(&Self::new(other.upper.recip().next_down(), other.lower.recip().next_up())))
    }

    #[inline]
    fn sign(&self) -> Sign {
        Sign::between(self.lower, self.upper)
    }
}

impl Scalar for DoubleInterval {
    fn pi(_: Precision) -> Self {
        Self::of(&Interval::pi(53))
    }

    fn apply(&self, function: Function) -> Result<Self> {
        match function {
            Function::Abs => Ok(self.greater(&self.negated()).greater(&Self::zero())),
            _ => Ok(Self::of(&self.precise().apply(function)?)),
        }
    }

    fn real_power(&self, exponent: &Self) -> Result<Self> {
        Ok(Self::of(&self.precise().real_power(&exponent.precise())?))
    }

    fn greater(&self, other: &Self) -> Self {
        Self::new(self.lower.max(other.lower), self.upper.max(other.upper))
    }

    fn as_integer(&self) -> Option<i64> {
        self.lower.as_integer().filter(|_| self.lower == self.upper)
    }
}

impl Numeric for DoubleInterval {
    fn hull(&self, other: &Self) -> Self {
        Self::new(self.lower.min(other.lower), self.upper.max(other.upper))
    }

    fn entire() -> Self {
        Self::new(f64::NEG_INFINITY, f64::INFINITY)
    }

    fn enclosure(&self) -> Enclosure {
        let end = |value, unbounded| Rational::from_binary(value).map_or(unbounded, Extended::Finite);
        Enclosure::new(end(self.lower, Extended::NegativeInfinity), end(self.upper, Extended::Infinity))
    }

    fn approx(&self) -> f64 {
        self.lower.midpoint(self.upper)
    }
}

impl Bounded for DoubleInterval {
    fn lift_double(value: f64, _: Precision) -> Self {
        Self::point(value)
    }

    fn to_doubles(&self) -> Self {
        *self
    }
}
