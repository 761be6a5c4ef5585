//! A real number: exact while that stays small, and an MPFR interval after that.

use super::interval::Interval;
use super::{Bounded, DoubleInterval, Enclosure, Field, Function, Numeric, Precision, Rational, Scalar, Sign};
use crate::error::Result;
use rug::float::Round;
use std::borrow::Cow;

#[derive(Clone, Debug)]
enum Value {
    Exact(Rational),
    Between(Interval),
}

/// A result has the finer precision of its operands.
#[derive(Clone, Debug)]
pub struct Real {
    value: Value,
    precision: Precision,
}

operators!(Real);

impl Real {
    /// Numbers this small stay exact at any precision.
    const ALWAYS_EXACT: usize = 128;

    fn exactly(value: Rational, precision: Precision) -> Self {
        if value.bits() > precision.exact_bits().max(Self::ALWAYS_EXACT) {
            return Self::between(Interval::around(&value, precision.bits() as u32), precision);
        }
        Self { value: Value::Exact(value), precision }
    }

    fn between(interval: Interval, precision: Precision) -> Self {
        Self { value: Value::Between(interval), precision }
    }

    pub fn exact(&self) -> Option<&Rational> {
        match &self.value {
            Value::Exact(value) => Some(value),
            Value::Between(_) => None,
        }
    }

    fn interval(&self, precision: Precision) -> Cow<'_, Interval> {
        match &self.value {
            Value::Exact(value) => Cow::Owned(Interval::around(value, precision.bits() as u32)),
            Value::Between(interval) => Cow::Borrowed(interval),
        }
    }

    fn combine(
        &self,
        other: &Self,
        exact: impl Fn(&Rational, &Rational) -> Rational,
        enclosed: impl Fn(&Interval, &Interval) -> Interval,
    ) -> Self {
        let precision = self.precision.finer(other.precision);
        match (self.exact(), other.exact()) {
            (Some(a), Some(b)) => Self::exactly(exact(a, b), precision),
            _ => Self::between(enclosed(&self.interval(precision), &other.interval(precision)), precision),
        }
    }

    fn exact_image(&self, function: Function) -> Option<Rational> {
        let value = self.exact()?;
        match function {
            Function::Abs => Some(value.abs()),
            Function::Sqrt => value.exact_sqrt(),
            Function::Exp | Function::Cos => value.is_zero().then(|| 1.into()),
            Function::Sin | Function::Tanh => value.is_zero().then(Rational::zero),
            Function::Log => (*value == 1.into()).then(Rational::zero),
        }
    }
}

impl Field for Real {
    fn lift(value: &Rational, precision: Precision) -> Self {
        Self::exactly(value.clone(), precision)
    }

    fn int(value: i32) -> Self {
        Self::exactly(value.into(), Precision::default())
    }

    fn plus(&self, other: &Self) -> Self {
        self.combine(other, Rational::plus, Interval::plus)
    }

    fn minus(&self, other: &Self) -> Self {
        self.combine(other, Rational::minus, |a, b| a.plus(&b.negated()))
    }

    fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::exactly(Rational::zero(), self.precision.finer(other.precision));
        }
        self.combine(other, Rational::times, Interval::times)
    }

    fn squared(&self) -> Self {
        self.combine(self, |a, _| a.squared(), |a, _| a.abs().times(&a.abs()))
    }

    fn negated(&self) -> Self {
        self.combine(self, |a, _| a.negated(), |a, _| a.negated())
    }

    fn half(&self) -> Self {
        self.combine(self, |a, _| a.half(), |a, _| a.times(&Interval::of_doubles(0.5, 0.5)))
    }

    fn over(&self, other: &Self) -> Result<Self> {
        other.sign().allow_division()?;
        let precision = self.precision.finer(other.precision);
        Ok(match (self.exact(), other.exact()) {
            _ if self.is_zero() => Self::exactly(Rational::zero(), precision),
            (Some(a), Some(b)) => Self::exactly(a.over(b)?, precision),
            _ => Self::between(self.interval(precision).over(&other.interval(precision))?, precision),
        })
    }

    fn sign(&self) -> Sign {
        match &self.value {
            Value::Exact(value) => value.sign(),
            Value::Between(interval) => interval.sign(),
        }
    }
}

impl Scalar for Real {
    fn pi(precision: Precision) -> Self {
        Self::between(Interval::pi(precision.bits() as u32), precision)
    }

    fn apply(&self, function: Function) -> Result<Self> {
        Ok(match self.exact_image(function) {
            Some(value) => Self::exactly(value, self.precision),
            None => Self::between(self.interval(self.precision).apply(function)?, self.precision),
        })
    }

    fn real_power(&self, exponent: &Self) -> Result<Self> {
        let precision = self.precision.finer(exponent.precision);
        Ok(Self::between(self.interval(precision).real_power(&exponent.interval(precision))?, precision))
    }

    fn greater(&self, other: &Self) -> Self {
        let precision = self.precision.finer(other.precision);
        match self.minus(other).sign() {
            sign if sign.is_nonnegative() => Self { value: self.value.clone(), precision },
            sign if sign.is_nonpositive() => Self { value: other.value.clone(), precision },
            _ => self.combine(other, |a, b| a.max(b).clone(), Interval::greater),
        }
    }

    fn as_integer(&self) -> Option<i64> {
        self.exact()?.to_integer()
    }
}

impl Numeric for Real {
    fn hull(&self, other: &Self) -> Self {
        let precision = self.precision.finer(other.precision);
        match self.exact() {
            Some(value) if other.exact() == Some(value) => Self::exactly(value.clone(), precision),
            _ => Self::between(self.interval(precision).hull(&other.interval(precision)), precision),
        }
    }

    fn entire() -> Self {
        Self::between(Interval::of_doubles(f64::NEG_INFINITY, f64::INFINITY), Precision::default())
    }

    fn enclosure(&self) -> Enclosure {
        match &self.value {
            Value::Exact(value) => Enclosure::point(value.clone()),
            Value::Between(interval) => interval.enclosure(),
        }
    }

    fn approx(&self) -> f64 {
        self.exact().map_or_else(|| self.to_doubles().approx(), Rational::to_f64)
    }
}

impl Bounded for Real {
    fn lift_double(value: f64, precision: Precision) -> Self {
        Rational::from_binary(value).map_or_else(Self::entire, |value| Self::exactly(value, precision))
    }

    fn to_doubles(&self) -> DoubleInterval {
        let interval = self.interval(Precision::DOUBLE);
        DoubleInterval::new(interval.lower.to_f64_round(Round::Down), interval.upper.to_f64_round(Round::Up))
    }
}
