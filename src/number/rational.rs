//! Exact fractions.

use super::{Field, Precision, Sign};
use crate::error::Result;

/// An exact fraction. It is parsed from `"3/2"`, `"0.1"` or `"1e-3"`, never through a double.
///
/// ```
/// use ratiocert::Rational;
///
/// let tenth: Rational = "0.1".parse()?;
/// assert_eq!(tenth * Rational::from(15), "3/2".parse()?);
/// # Ok::<(), ratiocert::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rational(pub(super) rug::Rational);

operators!(Rational);

impl Rational {
    /// The value as a double, to within one unit in the last place.
    pub fn to_f64(&self) -> f64 {
        const EXACT: u32 = f64::MANTISSA_DIGITS;
        let (numerator, denominator) = (self.0.numer(), self.0.denom());
        if numerator.significant_bits() <= EXACT && denominator.significant_bits() <= EXACT {
            numerator.to_f64() / denominator.to_f64()
        } else {
            rug::Float::with_val(EXACT, &self.0).to_f64()
        }
    }

    /// The shortest decimal that reads back as `value`, so `0.1` gives 1/10. `None` unless finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        format!("{value:e}").parse().ok()
    }

    /// The exact binary value of a double. `None` unless finite.
    pub(crate) fn from_binary(value: f64) -> Option<Self> {
        rug::Rational::from_f64(value).map(Self)
    }

    /// `value` to a number of significant digits, or zero if it is not finite.
    pub(crate) fn near(value: f64, digits: usize) -> Self {
        format!("{value:.*e}", digits - 1).parse().unwrap_or_default()
    }

    pub(crate) fn fraction(numerator: i64, denominator: u32) -> Self {
        Self(rug::Rational::from((numerator, denominator)))
    }

    pub(crate) fn of_count(count: usize) -> Self {
        Self(count.into())
    }

    pub(crate) fn abs(&self) -> Self {
        Self(self.0.clone().abs())
    }

    /// Bits in the numerator and denominator together.
    pub(crate) fn bits(&self) -> usize {
        self.0.numer().significant_bits() as usize + self.0.denom().significant_bits() as usize
    }

    pub(crate) fn to_integer(&self) -> Option<i64> {
        self.0.is_integer().then(|| self.0.numer().to_i64())?
    }

    pub(crate) fn to_count(&self) -> Option<usize> {
        usize::try_from(self.to_integer()?).ok()
    }

    /// The nearest number with a significand of this many bits.
    pub(crate) fn to_bits(&self, bits: u32) -> Self {
        Self(rug::Float::with_val(bits, &self.0).to_rational().unwrap_or_default())
    }

    /// The square root, if it is rational.
    pub(crate) fn exact_sqrt(&self) -> Option<Self> {
        let (numerator, denominator) = (self.0.numer(), self.0.denom());
        (numerator.is_perfect_square() && denominator.is_perfect_square())
            .then(|| Self((numerator.clone().sqrt(), denominator.clone().sqrt()).into()))
    }

    /// The fraction of least denominator in a closed interval.
    pub(crate) fn simplest_between(lower: &Self, upper: &Self) -> Self {
        if upper.0 < 0 {
            return -Self::simplest_between(&upper.negated(), &lower.negated());
        }
        let (mut lower, mut upper) = (lower.0.clone().max(rug::Rational::new()), upper.0.clone());
        let mut wholes = Vec::new();
        while lower.clone().ceil() > upper && lower < upper {
            let whole = lower.clone().floor();
            (lower, upper) = ((upper - &whole).recip(), (lower - &whole).recip());
            wholes.push(whole);
        }
        let last = if lower == upper { lower } else { lower.ceil() };
        Self(wholes.into_iter().rev().fold(last, |tail, whole| whole + tail.recip()))
    }
}

impl From<i32> for Rational {
    fn from(value: i32) -> Self {
        Self(value.into())
    }
}

impl Field for Rational {
    fn lift(value: &Rational, _: Precision) -> Self {
        value.clone()
    }

    fn int(value: i32) -> Self {
        value.into()
    }

    fn plus(&self, other: &Self) -> Self {
        Self((&self.0 + &other.0).into())
    }

    fn minus(&self, other: &Self) -> Self {
        Self((&self.0 - &other.0).into())
    }

    fn times(&self, other: &Self) -> Self {
        Self((&self.0 * &other.0).into())
    }

    fn squared(&self) -> Self {
        Self(self.0.square_ref().into())
    }

    fn negated(&self) -> Self {
        Self((-&self.0).into())
    }

    fn half(&self) -> Self {
        Self(self.0.clone() >> 1_u32)
    }

    fn over(&self, other: &Self) -> Result<Self> {
        other.sign().allow_division()?;
        Ok(Self((&self.0 / &other.0).into()))
    }

    fn sign(&self) -> Sign {
        match self.0.cmp0() {
            std::cmp::Ordering::Less => Sign::Negative,
            std::cmp::Ordering::Equal => Sign::Zero,
            std::cmp::Ordering::Greater => Sign::Positive,
        }
    }
}
