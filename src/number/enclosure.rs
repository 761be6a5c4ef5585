//! Certified quantities: a true value between two rational ends.

use super::{Field, Rational, Rounding};
use crate::error::{Error, Result};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A rational, or an end of the line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extended {
    /// Below every number; written `-inf`.
    NegativeInfinity,
    /// A number.
    Finite(Rational),
    /// Above every number; written `inf`.
    Infinity,
}

impl Extended {
    /// The number, unless this is infinite.
    pub fn finite(&self) -> Option<&Rational> {
        match self {
            Self::Finite(value) => Some(value),
            _ => None,
        }
    }

    /// The value as a double.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::NegativeInfinity => f64::NEG_INFINITY,
            Self::Finite(value) => value.to_f64(),
            Self::Infinity => f64::INFINITY,
        }
    }

    pub(crate) fn zero() -> Self {
        Self::Finite(Rational::zero())
    }

    pub(crate) fn rounded(&self, digits: usize, rounding: Rounding) -> Self {
        self.finite().map_or_else(|| self.clone(), |value| value.rounded(digits, rounding).into())
    }

    /// Moves a positive end that is too large or too small to write out, in the given direction.
    fn writable(&self, rounding: Rounding) -> Self {
        let Some(value) = self.finite().filter(|value| value.bits() > 13_000 && value.sign() == super::Sign::Positive)
        else {
            return self.clone();
        };
        let [tiny, huge] = [-4000, 4000].map(|exponent| Rational::from(10).power(exponent).unwrap_or_default());
        match rounding {
            Rounding::Down if *value < tiny => Self::zero(),
            Rounding::Down => huge.min(value.clone()).into(),
            _ if *value > huge => Self::Infinity,
            _ => tiny.max(value.clone()).into(),
        }
    }

    pub(crate) fn brief(&self, rounding: Rounding) -> String {
        self.finite().map_or_else(|| self.to_string(), |value| value.brief(12, rounding))
    }
}

impl From<Rational> for Extended {
    fn from(value: Rational) -> Self {
        Self::Finite(value)
    }
}

impl std::str::FromStr for Extended {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "inf" | "+inf" | "infinity" | "∞" => Ok(Self::Infinity),
            "-inf" | "-infinity" => Ok(Self::NegativeInfinity),
            _ => text.parse().map(Self::Finite),
        }
    }
}

impl fmt::Display for Extended {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NegativeInfinity => out.pad("-inf"),
            Self::Finite(value) => value.fmt(out),
            Self::Infinity => out.pad("inf"),
        }
    }
}

/// Two ends that hold a true value between them. They are equal when the value is exact.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Enclosure {
    lower: Extended,
    upper: Extended,
}

impl Enclosure {
    pub(crate) fn new(lower: impl Into<Extended>, upper: impl Into<Extended>) -> Self {
        Self { lower: lower.into(), upper: upper.into() }
    }

    pub(crate) fn point(value: Rational) -> Self {
        Self::new(value.clone(), value)
    }

    pub(crate) fn entire() -> Self {
        Self::new(Extended::NegativeInfinity, Extended::Infinity)
    }

    /// The true value is at least this.
    pub fn lower(&self) -> &Extended {
        &self.lower
    }

    /// The true value is at most this.
    pub fn upper(&self) -> &Extended {
        &self.upper
    }

    /// The value, when the ends meet at a number.
    pub fn exact(&self) -> Option<&Rational> {
        self.lower.finite().filter(|_| self.lower == self.upper)
    }

    /// The midpoint as a double, or the finite end if there is only one.
    pub fn approx(&self) -> f64 {
        self.centre().map_or_else(|| self.upper.to_f64(), |centre| centre.to_f64())
    }

    /// The distance between the ends over the size of the larger: 0 if exact, 1 if unbounded.
    pub fn relative_width(&self) -> f64 {
        match (self.lower.finite(), self.upper.finite()) {
            _ if self.lower == self.upper => 0.0,
            (Some(lower), Some(upper)) => {
                (upper - lower).over(&lower.abs().max(upper.abs())).map_or(0.0, |width| width.to_f64())
            }
            _ => 1.0,
        }
    }

    /// Whether `value` lies between the ends.
    pub fn contains(&self, value: &Rational) -> bool {
        self.covers(&Self::point(value.clone()))
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    pub(crate) fn centre(&self) -> Option<Rational> {
        match (self.lower.finite(), self.upper.finite()) {
            (Some(lower), Some(upper)) => Some((lower + upper).half()),
            (end, None) | (None, end) => end.cloned(),
        }
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        Self::new((&self.lower).max(&other.lower).clone(), (&self.upper).min(&other.upper).clone())
    }

    /// Rounds the ends outward to decimals, unless they are equal.
    pub(crate) fn shortened(&self, digits: usize) -> Self {
        if self.lower == self.upper {
            return self.clone();
        }
        Self::new(
            self.lower.writable(Rounding::Down).rounded(digits, Rounding::Down),
            self.upper.writable(Rounding::Up).rounded(digits, Rounding::Up),
        )
    }

    /// The ratio of two costs, where 0/0 is 1 and a positive cost over 0 is infinite.
    pub(crate) fn cost_ratio(cost: &Self, optimum: &Self) -> Self {
        let (zero, one) = (Extended::zero(), Extended::Finite(Rational::from(1)));
        let quotient = |top: &Extended, bottom: &Extended| match (top, bottom) {
            _ if *top <= zero && *bottom <= zero => one.clone(),
            _ if *top <= zero => zero.clone(),
            _ if *bottom <= zero => Extended::Infinity,
            (Extended::Finite(top), Extended::Finite(bottom)) => {
                top.over(bottom).map_or(Extended::Infinity, Extended::Finite)
            }
            (Extended::Infinity, _) => Extended::Infinity,
            _ => zero.clone(),
        };
        // No trajectory costs less than the optimum, so the ratio is never below 1.
        let end = |top, bottom| quotient(top, bottom).max(one.clone());
        Self::new(end(&cost.lower, &optimum.upper), end(&cost.upper, &optimum.lower))
    }
}

/// Short and true: an exact fraction, or ends rounded outward.
impl fmt::Display for Enclosure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (lower, upper) = (self.lower.brief(Rounding::Down), self.upper.brief(Rounding::Up));
        match self.exact() {
            _ if lower == upper => out.pad(&lower),
            Some(value) if value.bits() <= 128 => out.pad(&value.to_string()),
            _ => out.pad(&format!("[{lower}, {upper}]")),
        }
    }
}
