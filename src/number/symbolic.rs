//! Rational functions of parameters, with the signs that their hypotheses justify.
//!
//! A division is allowed only by something of certain sign, so every value is defined wherever
//! the hypotheses hold, and every factor of a denominator is positive there.

use super::polynomial::Polynomial;
use super::ring::{Opaque, Ring};
use super::scalar::not_algebraic;
use super::{Field, Function, Precision, Rational, Scalar, Sign};
use crate::error::Result;
use std::collections::BTreeMap;

type Factors = BTreeMap<Polynomial, u32>;

#[derive(Clone, Debug)]
pub struct Symbolic {
    /// `None` once a computation has passed the limits. Nothing is then known of the value.
    numerator: Option<Polynomial>,
    denominator: Factors,
    /// The sign that follows from how the value was built, such as a sum of squares.
    built: Sign,
    ring: Option<Ring>,
}

operators!(Symbolic);

/// `None` if the product is past the limits.
fn product(a: &Polynomial, b: &Polynomial, ring: Option<&Ring>) -> Option<Polynomial> {
    ring.is_none_or(|ring| ring.afford(a.size() * b.size())).then(|| a.times(b))?
}

fn times_factors(
    start: &Polynomial,
    factors: impl IntoIterator<Item = (Polynomial, u32)>,
    ring: Option<&Ring>,
) -> Option<Polynomial> {
    factors.into_iter().try_fold(start.clone(), |so_far, (factor, power)| {
        (0..power).try_fold(so_far, |so_far, _| product(&so_far, &factor, ring))
    })
}

impl Symbolic {
    pub(super) fn of(numerator: Polynomial, ring: &Ring) -> Self {
        Self {
            built: ring.sign(&numerator),
            numerator: Some(numerator),
            denominator: Factors::new(),
            ring: Some(ring.clone()),
        }
    }

    pub(super) fn numerator(&self) -> Option<&Polynomial> {
        self.numerator.as_ref()
    }

    fn polynomial(&self) -> Option<&Polynomial> {
        self.numerator().filter(|_| self.denominator.is_empty())
    }

    fn result(&self, other: &Self, numerator: Option<Polynomial>, mut denominator: Factors, built: Sign) -> Self {
        let ring = self.ring.as_ref().or(other.ring.as_ref()).cloned();
        let numerator = numerator.and_then(|numerator| match &ring {
            Some(ring) => ring.reduce(numerator),
            None => Some(numerator),
        });
        let moderate = denominator.values().map(|power| *power as usize).sum::<usize>() <= crate::limits::POWER;
        if !moderate || numerator.as_ref().is_none_or(Polynomial::is_zero) {
            denominator.clear();
        }
        Self { numerator: numerator.filter(|_| moderate), denominator, built, ring }
    }

    /// The numerator once the value is written over a multiple of its denominator.
    fn over_common(&self, common: &Factors, ring: Option<&Ring>) -> Option<Polynomial> {
        let missing =
            common.iter().map(|(factor, power)| (factor.clone(), power - self.denominator.get(factor).unwrap_or(&0)));
        times_factors(self.numerator()?, missing, ring)
    }

    /// Whether the value is an integer whenever the integer variables are.
    pub fn is_integer_valued(&self) -> bool {
        let integer = |variable: &usize| self.ring.as_ref().is_some_and(|ring| ring.is_integer(*variable));
        self.polynomial().is_some_and(|polynomial| {
            polynomial
                .terms()
                .all(|(monomial, coefficient)| coefficient.to_integer().is_some() && monomial.0.keys().all(integer))
        })
    }

    /// A copy that does not refer to the ring, so that the ring can keep it without a cycle.
    fn detached(&self) -> Self {
        Self { ring: None, ..self.clone() }
    }

    fn same(&self, other: &Self) -> bool {
        self.minus(other).is_zero()
    }

    fn ring(&self, what: &str) -> Result<&Ring> {
        self.ring.as_ref().ok_or_else(|| not_algebraic(what))
    }

    /// √(n/d) = √(n·d)/d, since d is positive.
    fn root(&self) -> Result<Self> {
        self.sign().allow(Function::Sqrt)?;
        let (ring, too_large) = (self.ring("a square root")?, || not_algebraic("a square root"));
        let square = self
            .numerator()
            .and_then(|numerator| times_factors(numerator, self.denominator.clone(), Some(ring)))
            .ok_or_else(too_large)?;
        let known =
            ring.opaque().into_iter().find(|(value, _)| matches!(value, Opaque::Root(known) if *known == square));
        let variable = known.map_or_else(
            || {
                ring.name(
                    Opaque::Root(square),
                    if self.sign() == Sign::Positive { Sign::Positive } else { Sign::NonNegative },
                )
            },
            |(_, variable)| variable,
        );
        Ok(Self { denominator: self.denominator.clone(), ..Self::of(Polynomial::variable(variable), ring) })
    }

    /// The integer n for which the value is n·π.
    fn half_turns(&self) -> Option<i64> {
        let pi = Self::pi(Precision::default());
        (-4..=4).find(|turns| self.same(&(Self::int(*turns) * &pi))).map(i64::from)
    }
}

impl Field for Symbolic {
    fn lift(value: &Rational, _: Precision) -> Self {
        Self {
            numerator: Some(Polynomial::constant(value.clone())),
            denominator: Factors::new(),
            built: value.sign(),
            ring: None,
        }
    }

    fn int(value: i32) -> Self {
        Self::lift(&value.into(), Precision::default())
    }

    fn plus(&self, other: &Self) -> Self {
        let mut common = self.denominator.clone();
        for (factor, power) in &other.denominator {
            let present = common.entry(factor.clone()).or_default();
            *present = *power.max(present);
        }
        let ring = self.ring.as_ref().or(other.ring.as_ref());
        let numerator = self.over_common(&common, ring).zip(other.over_common(&common, ring)).map(|(a, b)| a.plus(b));
        self.result(other, numerator, common, self.built.of_sum(other.built))
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    fn times(&self, other: &Self) -> Self {
        let mut denominator = self.denominator.clone();
        for (factor, power) in &other.denominator {
            *denominator.entry(factor.clone()).or_default() += power;
        }
        let numerator = self
            .numerator()
            .zip(other.numerator())
            .and_then(|(a, b)| product(a, b, self.ring.as_ref().or(other.ring.as_ref())));
        self.result(other, numerator, denominator, self.built.of_product(other.built))
    }

    fn squared(&self) -> Self {
        Self { built: if self.built.is_nonzero() { Sign::Positive } else { Sign::NonNegative }, ..self.times(self) }
    }

    fn negated(&self) -> Self {
        self.times(&Self::int(-1))
    }

    fn half(&self) -> Self {
        self.times(&Self::lift(&Rational::fraction(1, 2), Precision::default()))
    }

    fn over(&self, other: &Self) -> Result<Self> {
        let sign = other.sign();
        sign.allow_division()?;
        let mut rest = other.numerator().ok_or_else(|| not_algebraic("a divisor"))?.clone();
        // The divisor is not zero, so a nonnegative variable that divides it is positive.
        let variables = other.ring.iter().flat_map(Ring::nonnegative_variables);
        let mut factors: Factors = variables
            .map(|variable| (Polynomial::variable(variable), rest.extract(variable)))
            .filter(|(_, power)| *power > 0)
            .collect();
        let size = rest.terms().next().map(|(_, coefficient)| coefficient.abs()).unwrap_or_default();
        let scale = Rational::from(if sign == Sign::Positive { 1 } else { -1 }).over(&size)?;
        if rest.as_constant().is_none() {
            *factors.entry(rest.scaled(&scale)).or_default() += 1;
        }
        let numerator = times_factors(&Polynomial::constant(scale), other.denominator.clone(), other.ring.as_ref());
        Ok(self.times(&other.result(other, numerator, factors, sign)))
    }

    fn sign(&self) -> Sign {
        let Some(numerator) = self.numerator() else { return Sign::Unknown };
        let derived = match (numerator.as_constant(), &self.ring) {
            (Some(constant), _) => return constant.sign(),
            (None, Some(ring)) if !self.built.is_nonzero() => ring.sign(numerator),
            _ => Sign::Unknown,
        };
        if derived.is_nonzero() || self.built == Sign::Unknown { derived } else { self.built }
    }

    fn is_zero(&self) -> bool {
        self.numerator().is_some_and(Polynomial::is_zero)
    }

    fn settled(self) -> Self {
        Self { built: self.sign(), ..self }
    }
}

impl Scalar for Symbolic {
    fn pi(_: Precision) -> Self {
        Self {
            numerator: Some(Polynomial::variable(Ring::PI)),
            denominator: Factors::new(),
            built: Sign::Positive,
            ring: None,
        }
    }

    fn apply(&self, function: Function) -> Result<Self> {
        match function {
            Function::Abs => Ok(self.greater(&self.negated())),
            Function::Sqrt => self.root(),
            Function::Cos => Self::int(-1).power(self.half_turns().ok_or_else(|| not_algebraic("this cosine"))?),
            _ => Err(not_algebraic("this function")),
        }
    }

    /// b^(c + Σ aᵢ·nᵢ) = b^c·Π (b^nᵢ)^aᵢ for b > 0, with a variable for each b^nᵢ.
    fn real_power(&self, exponent: &Self) -> Result<Self> {
        let unsupported = || not_algebraic("this power");
        require!(self.sign() == Sign::Positive, Undecided, "the base of a power is not known to be positive");
        let ring = exponent.ring("this power")?;
        exponent.polynomial().ok_or_else(unsupported)?.terms().try_fold(Self::int(1), |product, (monomial, coefficient)| {
            let base = match monomial.0.iter().collect::<Vec<_>>()[..] {
                [] => self.clone(),
                [(&index, 1)] => {
                    let known = ring.opaque().into_iter().find(|(value, _)| matches!(value, Opaque::Power(base, known) if *known == index && self.same(base)));
                    let variable = known.map_or_else(|| ring.name(Opaque::Power(self.detached(), index), Sign::Positive), |(_, variable)| variable);
                    Self::of(Polynomial::variable(variable), ring)
                }
                _ => return Err(unsupported()),
            };
            Ok(product * base.power(coefficient.to_integer().ok_or_else(unsupported)?)?)
        })
    }

    /// Where the hypotheses do not say which is greater, a variable that is at least both.
    fn greater(&self, other: &Self) -> Self {
        let gap = self.minus(other);
        let ring = match (gap.sign(), &gap.ring) {
            (sign, _) if sign.is_nonnegative() => return self.clone(),
            (sign, _) if sign.is_nonpositive() => return other.clone(),
            (_, Some(ring)) if gap.numerator.is_some() => ring,
            _ => return Self { numerator: None, built: Sign::Unknown, ..gap },
        };
        let known = ring
            .opaque()
            .into_iter()
            .find(|(value, _)| matches!(value, Opaque::Greater(a, b) if self.same(a) && other.same(b)));
        let excess = |variable| self.plus(&Self::of(Polynomial::variable(variable), ring));
        if let Some((_, variable)) = known {
            return excess(variable);
        }
        let greater = excess(ring.name(Opaque::Greater(self.detached(), other.detached()), Sign::NonNegative));
        ring.assume(&greater.minus(other), false);
        greater
    }

    fn as_integer(&self) -> Option<i64> {
        self.polynomial()?.as_constant()?.to_integer()
    }
}
