//! What every kind of number can do, so that an algorithm is written once for all of them.

use super::{Count, Enclosure, Rational};
use crate::error::{Error, Result};
use crate::limits;
use serde::{Deserialize, Serialize};
use std::fmt::Debug;
use std::ops::{Add, Mul, Neg, Sub};

/// What is known for certain about the sign of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Negative,
    NonPositive,
    Zero,
    NonNegative,
    Positive,
    Unknown,
}

impl Sign {
    /// The sign of a number that lies between two ends of the given signs.
    pub(super) fn between(lower: f64, upper: f64) -> Self {
        match () {
            () if lower > 0.0 => Self::Positive,
            () if upper < 0.0 => Self::Negative,
            () if lower == 0.0 && upper == 0.0 => Self::Zero,
            () if lower == 0.0 => Self::NonNegative,
            () if upper == 0.0 => Self::NonPositive,
            () => Self::Unknown,
        }
    }

    pub fn is_nonnegative(self) -> bool {
        matches!(self, Self::Zero | Self::NonNegative | Self::Positive)
    }

    pub fn is_nonpositive(self) -> bool {
        self.flipped().is_nonnegative()
    }

    pub fn is_nonzero(self) -> bool {
        matches!(self, Self::Positive | Self::Negative)
    }

    pub fn flipped(self) -> Self {
        match self {
            Self::Negative => Self::Positive,
            Self::NonPositive => Self::NonNegative,
            Self::NonNegative => Self::NonPositive,
            Self::Positive => Self::Negative,
            Self::Zero | Self::Unknown => self,
        }
    }

    pub(super) fn of_sum(self, other: Self) -> Self {
        match (self, other) {
            (Self::Zero, sign) | (sign, Self::Zero) => sign,
            _ if self == other => self,
            _ if self.is_nonnegative() && other.is_nonnegative() => Self::Positive,
            _ if self.is_nonpositive() && other.is_nonpositive() => Self::Negative,
            _ => Self::Unknown,
        }
    }

    pub(super) fn of_product(self, other: Self) -> Self {
        match (self, other) {
            (Self::Zero, _) | (_, Self::Zero) => Self::Zero,
            (Self::Unknown, _) | (_, Self::Unknown) => Self::Unknown,
            (Self::Positive, sign) | (sign, Self::Positive) => sign,
            (Self::Negative, sign) | (sign, Self::Negative) => sign.flipped(),
            _ if self == other => Self::NonNegative,
            _ => Self::NonPositive,
        }
    }

    /// Accepts a divisor of this sign.
    pub(super) fn allow_division(self) -> Result<()> {
        self.domain(self.is_nonzero(), self == Self::Zero, "division by zero")
    }

    /// Accepts an argument of this sign for `function`.
    pub(super) fn allow(self, function: Function) -> Result<()> {
        match function {
            Function::Sqrt => {
                self.domain(self.is_nonnegative(), self == Self::Negative, "the square root of a negative number")
            }
            Function::Log => {
                self.domain(self == Self::Positive, self.is_nonpositive(), "the log of a number that is not positive")
            }
            _ => Ok(()),
        }
    }

    /// Accepts a base of this sign for an exponent that is not known to be an integer.
    pub(super) fn allow_power(self, exponent: Self) -> Result<()> {
        let inside = self == Self::Positive || (self.is_nonnegative() && exponent == Self::Positive);
        self.domain(inside, self.is_nonpositive(), "a fractional power of a number that is not positive")
    }

    fn domain(self, inside: bool, outside: bool, fault: &str) -> Result<()> {
        require!(inside || !outside, Undefined, "{fault}");
        require!(inside, Undecided, "cannot rule out {fault}");
        Ok(())
    }
}

/// How finely a computation is carried out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Precision {
    /// Significand bits of each end of an interval.
    bits: Count,
    /// A rational stays exact while its numerator and denominator together fit in this many bits.
    exact_bits: Count,
}

impl Precision {
    /// Intervals of hardware doubles, and no exact arithmetic.
    pub const DOUBLE: Self = Self { bits: Count(53), exact_bits: Count(0) };
    /// Rationals of any permitted size.
    pub const EXACT: Self = Self { bits: Count(256), exact_bits: Count(limits::EXACT_BITS) };
    /// For a few operations on parameters.
    pub const FINE: Self = Self { bits: Count(256), exact_bits: Count(limits::CONSTANT_BITS) };

    pub const fn new(bits: usize, exact_bits: usize) -> Self {
        Self { bits: Count(bits), exact_bits: Count(exact_bits) }
    }

    pub fn bits(self) -> usize {
        self.bits.0.max(53)
    }

    pub fn exact_bits(self) -> usize {
        self.exact_bits.0
    }

    pub(super) fn finer(self, other: Self) -> Self {
        Self { bits: self.bits.max(other.bits), exact_bits: self.exact_bits.max(other.exact_bits) }
    }

    /// Refuses a precision that is too high for a computation which stores `numbers` of them.
    pub fn validate(self, numbers: usize) -> Result<()> {
        limits::at_most(self.bits(), limits::PRECISION_BITS, "the precision in bits")?;
        limits::at_most(self.exact_bits(), limits::EXACT_BITS, "the size of exact numbers in bits")?;
        let stored = self.bits().max(self.exact_bits() / 32).saturating_mul(numbers);
        limits::at_most(stored, limits::TRAJECTORY_BITS, "the precision times the size of the trajectory")
    }
}

/// The elementary functions of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Abs,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tanh,
}

/// The four operations.
pub trait Field:
    Clone
    + Debug
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
{
    fn lift(value: &Rational, precision: Precision) -> Self;
    fn int(value: i32) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    /// Fails unless the divisor is certainly not zero.
    fn over(&self, other: &Self) -> Result<Self>;
    fn sign(&self) -> Sign;

    fn zero() -> Self {
        Self::int(0)
    }

    /// Whether the number is certainly zero.
    fn is_zero(&self) -> bool {
        self.sign() == Sign::Zero
    }

    fn half(&self) -> Self;

    /// The same number, with what can be known of its sign worked out for later operations.
    fn settled(self) -> Self {
        self
    }

    fn squared(&self) -> Self {
        self.times(self)
    }

    fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().reduce(|sum, term| sum + term).unwrap_or_else(Self::zero)
    }

    fn power(&self, exponent: i64) -> Result<Self> {
        limits::at_most(exponent.unsigned_abs() as usize, limits::POWER, "the size of an exponent")?;
        Ok(match exponent {
            ..0 => Self::int(1).over(&self.power(-exponent)?)?,
            0 => Self::int(1),
            1 => self.clone(),
            _ if exponent % 2 == 0 => self.power(exponent / 2)?.squared(),
            _ => self.power(exponent - 1)? * self,
        })
    }
}

/// Everything that a formula can ask of a number.
pub trait Scalar: Field {
    fn pi(precision: Precision) -> Self;
    fn apply(&self, function: Function) -> Result<Self>;
    /// A power whose exponent is not known to be an integer.
    fn real_power(&self, exponent: &Self) -> Result<Self>;
    fn greater(&self, other: &Self) -> Self;
    /// The value, if it is certainly this integer.
    fn as_integer(&self) -> Option<i64>;

    fn lesser(&self, other: &Self) -> Self {
        -self.negated().greater(&other.negated())
    }

    fn raised(&self, exponent: &Self) -> Result<Self> {
        match exponent.as_integer() {
            Some(exponent) => self.power(exponent),
            None => self.real_power(exponent),
        }
    }
}

/// A number with a place on the line: a double, or an interval.
pub trait Numeric: Scalar + Send + Sync {
    /// The least interval that holds both. A double keeps `self`.
    fn hull(&self, other: &Self) -> Self;
    /// The whole line. A double has only zero to offer.
    fn entire() -> Self;
    fn enclosure(&self) -> Enclosure;
    fn approx(&self) -> f64;

    fn spanning(ends: &Enclosure, precision: Precision) -> Self {
        let end = |end: &super::Extended| end.finite().map(|value| Self::lift(value, precision));
        match (end(ends.lower()), end(ends.upper())) {
            (Some(lower), Some(upper)) => lower.hull(&upper),
            (Some(lower), None) => Self::entire().greater(&lower),
            (None, Some(upper)) => Self::entire().lesser(&upper),
            (None, None) => Self::entire(),
        }
    }
}

/// A number that certainly holds the true value. Only these may decide anything.
pub trait Bounded: Numeric {
    fn to_doubles(&self) -> super::DoubleInterval;
    /// The exact value of a double.
    fn lift_double(value: f64, precision: Precision) -> Self;
}

pub(super) fn not_algebraic(what: &str) -> Error {
    error!(Undecided, "{what} has no exact form here")
}

/// Gives a [`Field`] the operators, on values and references alike.
macro_rules! operators {
    ($type:ty $(, $parameter:ident: $bound:ident)?) => {
        operators!(@one $type, Add, add, plus $(, $parameter: $bound)?);
        operators!(@one $type, Sub, sub, minus $(, $parameter: $bound)?);
        operators!(@one $type, Mul, mul, times $(, $parameter: $bound)?);
        impl$(<$parameter: $bound>)? std::ops::Neg for $type {
            type Output = Self;
            fn neg(self) -> Self {
                self.negated()
            }
        }
    };
    (@one $type:ty, $trait:ident, $name:ident, $method:ident $(, $parameter:ident: $bound:ident)?) => {
        impl$(<$parameter: $bound>)? std::ops::$trait for $type {
            type Output = Self;
            #[inline]
            fn $name(self, other: Self) -> Self {
                self.$method(&other)
            }
        }
        impl$(<$parameter: $bound>)? std::ops::$trait<&$type> for $type {
            type Output = Self;
            #[inline]
            fn $name(self, other: &Self) -> Self {
                self.$method(other)
            }
        }
        impl$(<$parameter: $bound>)? std::ops::$trait for &$type {
            type Output = $type;
            #[inline]
            fn $name(self, other: Self) -> $type {
                self.$method(other)
            }
        }
    };
}
