//! Intervals of MPFR floats, with every end rounded outward.
//!
//! An infinite end means "unbounded": the lower end is never +∞, the upper never −∞, and 0·∞ = 0.

use super::{Enclosure, Extended, Function, Rational, Sign};
use crate::error::Result;
use rug::Float;
use rug::float::{Constant, Round, Special};
use rug::ops::{AssignRound, Pow};
use std::cmp::Ordering;

/// Ends beyond 2^±this are moved outward, so that no end is too large to write as a fraction.
const EXPONENT_RANGE: i32 = 1 << 20;
/// Beyond 2^this, reducing an angle would take longer than the answer is worth.
const ANGLE_RANGE: i32 = 1 << 12;

#[derive(Clone, Debug)]
pub struct Interval {
    pub lower: Float,
    pub upper: Float,
}

fn round<T>(bits: u32, value: T, direction: Round) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    let result = Float::with_val_round(bits, value, direction).0;
    let away_from_zero = result.is_sign_positive() == (direction == Round::Up);
    let unit = |exponent: i32| (Float::with_val::<i32>(bits, 1) << exponent).copysign(&result);
    let exponent = if result.is_infinite() { i32::MAX } else { result.get_exp().unwrap_or(0) };
    match (exponent, away_from_zero) {
        (EXPONENT_RANGE.., true) => Float::with_val::<Special>(bits, Special::Infinity).copysign(&result),
        (EXPONENT_RANGE.., false) => unit(EXPONENT_RANGE - 2),
        (_, true) if exponent < -EXPONENT_RANGE => unit(-EXPONENT_RANGE),
        (_, false) if exponent < -EXPONENT_RANGE => Float::new(bits),
        _ => result,
    }
}

fn signum(value: &Float) -> f64 {
    value.cmp0().map_or(f64::NAN, |order| f64::from(order as i8))
}

impl Interval {
    /// Builds both ends with one function of the rounding direction.
    fn outward(end: impl Fn(Round) -> Float) -> Self {
        Self { lower: end(Round::Down), upper: end(Round::Up) }
    }

    pub fn around(value: &Rational, bits: u32) -> Self {
        Self::outward(|direction| round(bits, &value.0, direction))
    }

    pub fn of_doubles(lower: f64, upper: f64) -> Self {
        Self { lower: Float::with_val(53, lower), upper: Float::with_val(53, upper) }
    }

    pub fn pi(bits: u32) -> Self {
        Self::outward(|direction| round(bits, Constant::Pi, direction))
    }

    fn bits(&self, other: &Self) -> u32 {
        self.lower.prec().max(self.upper.prec()).max(other.lower.prec()).max(other.upper.prec())
    }

    fn end(&self, direction: Round) -> &Float {
        if direction == Round::Down { &self.lower } else { &self.upper }
    }

    pub fn sign(&self) -> Sign {
        Sign::between(signum(&self.lower), signum(&self.upper))
    }

    pub fn enclosure(&self) -> Enclosure {
        let end = |value: &Float, unbounded| value.to_rational().map_or(unbounded, |value| Rational(value).into());
        Enclosure::new(end(&self.lower, Extended::NegativeInfinity), end(&self.upper, Extended::Infinity))
    }

    pub fn hull(&self, other: &Self) -> Self {
        let pick = |first: bool, a: &Float, b: &Float| if first { a.clone() } else { b.clone() };
        Self {
            lower: pick(self.lower <= other.lower, &self.lower, &other.lower),
            upper: pick(self.upper >= other.upper, &self.upper, &other.upper),
        }
    }

    pub fn greater(&self, other: &Self) -> Self {
        Self::outward(|side| if self.end(side) >= other.end(side) { self.end(side) } else { other.end(side) }.clone())
    }

    pub fn negated(&self) -> Self {
        Self { lower: -self.upper.clone(), upper: -self.lower.clone() }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::outward(|side| round(self.bits(other), self.end(side) + other.end(side), side))
    }

    /// The range of an operation whose extremes lie at pairs of ends.
    fn corners(&self, other: &Self, operation: impl Fn(&Float, &Float, Round) -> Float) -> Self {
        Self::outward(|side| {
            let at = |a, b| operation(a, b, side);
            let others = [at(&self.lower, &other.upper), at(&self.upper, &other.lower), at(&self.upper, &other.upper)];
            others.into_iter().fold(at(&self.lower, &other.lower), |best, value| {
                if (value < best) == (side == Round::Down) { value } else { best }
            })
        })
    }

    pub fn times(&self, other: &Self) -> Self {
        let bits = self.bits(other);
        let product = |a: &Float, b: &Float, side| {
            if a.is_zero() || b.is_zero() { Float::new(bits) } else { round(bits, a * b, side) }
        };
        // A factor that is not positive swaps the ends of the other.
        let facing =
            |factor: Sign, side| if factor.is_nonpositive() == (side == Round::Down) { Round::Up } else { Round::Down };
        match (self.sign(), other.sign()) {
            (Sign::Unknown, _) | (_, Sign::Unknown) => self.corners(other, product),
            (mine, theirs) => {
                Self::outward(|side| product(self.end(facing(theirs, side)), other.end(facing(mine, side)), side))
            }
        }
    }

    pub fn over(&self, other: &Self) -> Result<Self> {
        other.sign().allow_division()?;
        let bits = self.bits(other);
        let lower = round(bits, other.upper.recip_ref(), Round::Down);
        Ok(self.times(&Self { lower, upper: round(bits, other.lower.recip_ref(), Round::Up) }))
    }

    pub fn abs(&self) -> Self {
        self.greater(&self.negated()).greater(&Self::of_doubles(0.0, 0.0))
    }

    pub fn real_power(&self, exponent: &Self) -> Result<Self> {
        if self.sign() == Sign::Negative && exponent.upper.clone().floor() >= exponent.lower {
            return Err(error!(Undecided, "cannot tell whether the exponent of a negative number is an integer"));
        }
        self.sign().allow_power(exponent.sign())?;
        let bits = self.bits(exponent);
        Ok(self.abs().corners(exponent, |base, exponent, side| round(bits, (&base.clone().abs()).pow(exponent), side)))
    }

    pub fn apply(&self, function: Function) -> Result<Self> {
        self.sign().allow(function)?;
        let bits = self.bits(self);
        Ok(match function {
            Function::Abs => self.abs(),
            Function::Sqrt => Self::outward(|side| round(bits, self.end(side).sqrt_ref(), side)),
            Function::Exp => Self::outward(|side| round(bits, self.end(side).exp_ref(), side)),
            Function::Log => Self::outward(|side| round(bits, self.end(side).ln_ref(), side)),
            Function::Tanh => Self::outward(|side| round(bits, self.end(side).tanh_ref(), side)),
            Function::Cos => self.wave(0.0, |angle, side| round(bits, angle.cos_ref(), side))?,
            Function::Sin => self.wave(0.5, |angle, side| round(bits, angle.sin_ref(), side))?,
        })
    }

    /// The range of a wave that is (−1)ⁿ at (n + `phase`)·π and monotone in between.
    fn wave(&self, phase: f64, value: impl Fn(&Float, Round) -> Float) -> Result<Self> {
        let moderate = |end: &Float| end.is_finite() && end.get_exp().unwrap_or(0) <= ANGLE_RANGE;
        if !moderate(&self.lower) || !moderate(&self.upper) {
            return Ok(Self::of_doubles(-1.0, 1.0));
        }
        let turns = self.over(&Self::pi(self.bits(self)))?.plus(&Self::of_doubles(-phase, -phase));
        let whole = |end: &Float, side| end.to_integer_round(side).map(|(whole, _)| whole).unwrap_or_default();
        let (first, last) = (whole(&turns.lower, Round::Up), whole(&turns.upper, Round::Down));
        let at_ends =
            Self::outward(|side| value(&self.lower, side)).hull(&Self::outward(|side| value(&self.upper, side)));
        Ok(match first.cmp(&last) {
            Ordering::Greater => at_ends,
            Ordering::Equal if first.is_even() => at_ends.hull(&Self::of_doubles(1.0, 1.0)),
            Ordering::Equal => at_ends.hull(&Self::of_doubles(-1.0, -1.0)),
            Ordering::Less => Self::of_doubles(-1.0, 1.0),
        })
    }
}
