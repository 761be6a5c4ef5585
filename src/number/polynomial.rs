//! Polynomials in several variables with rational coefficients.

use super::{Field, Rational};
use crate::limits;
use std::collections::BTreeMap;

/// The power of each variable that occurs, by the variable's number.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial(pub BTreeMap<usize, u32>);

impl Monomial {
    pub fn times(&self, other: &Self) -> Self {
        let mut product = self.clone();
        for (variable, power) in &other.0 {
            *product.0.entry(*variable).or_default() += power;
        }
        product
    }

    /// The quotient, if `other` divides this monomial.
    pub fn over(&self, other: &Self) -> Option<Self> {
        let mut quotient = self.clone();
        for (variable, power) in &other.0 {
            let left = quotient.0.remove(variable)?.checked_sub(*power)?;
            quotient.0.extend((left > 0).then_some((*variable, left)));
        }
        Some(quotient)
    }
}

/// No coefficient is zero, so equal polynomials compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Polynomial(BTreeMap<Monomial, Rational>);

impl Polynomial {
    pub fn term(monomial: Monomial, coefficient: Rational) -> Self {
        let mut polynomial = Self::default();
        polynomial.add_term(monomial, coefficient);
        polynomial
    }

    pub fn constant(value: Rational) -> Self {
        Self::term(Monomial::default(), value)
    }

    pub fn variable(index: usize) -> Self {
        Self::term(Monomial([(index, 1)].into()), 1.into())
    }

    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, &Rational)> {
        self.0.iter()
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.0.keys().all(|monomial| monomial.0.is_empty()).then(|| self.0.values().next().cloned().unwrap_or_default())
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: Rational) {
        let sum = match self.0.remove(&monomial) {
            Some(present) => present + coefficient,
            None => coefficient,
        };
        self.0.extend((!sum.is_zero()).then_some((monomial, sum)));
    }

    pub fn plus(mut self, other: Self) -> Self {
        for (monomial, coefficient) in other.0 {
            self.add_term(monomial, coefficient);
        }
        self
    }

    /// The product with one term.
    pub fn times_term(&self, monomial: &Monomial, factor: &Rational) -> Self {
        Self(
            self.terms()
                .map(|(own, coefficient)| (own.times(monomial), coefficient * factor))
                .filter(|(_, product)| !product.is_zero())
                .collect(),
        )
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        self.times_term(&Monomial::default(), factor)
    }

    /// `None` if the product is past the limits.
    pub fn times(&self, other: &Self) -> Option<Self> {
        let weight =
            |polynomial: &Self| polynomial.0.values().map(|coefficient| 1 + coefficient.bits() / 128).sum::<usize>();
        let moderate = |polynomial: &Self| {
            polynomial.0.keys().flat_map(|monomial| monomial.0.values()).all(|power| *power as usize <= limits::POWER)
        };
        (weight(self).saturating_mul(weight(other)) <= limits::POLYNOMIAL_WORK && moderate(self) && moderate(other))
            .then(|| {
                other
                    .terms()
                    .fold(Self::default(), |sum, (monomial, factor)| sum.plus(self.times_term(monomial, factor)))
            })
    }

    /// Takes out the highest power of `variable` that divides every term, and returns its exponent.
    pub fn extract(&mut self, variable: usize) -> u32 {
        let power = self.0.keys().map(|monomial| monomial.0.get(&variable).copied().unwrap_or(0)).min().unwrap_or(0);
        let divisor = Monomial([(variable, power)].into());
        if power > 0 {
            self.0 = self
                .terms()
                .filter_map(|(monomial, coefficient)| Some((monomial.over(&divisor)?, coefficient.clone())))
                .collect();
        }
        power
    }

    /// Replaces the square of `variable` by `square`, which does not contain it.
    pub fn reduced(mut self, variable: usize, square: &Self) -> Option<Self> {
        let (divisor, mut kept) = (Monomial([(variable, 2)].into()), Self::default());
        if !self.0.keys().any(|monomial| monomial.0.get(&variable).is_some_and(|power| *power > 1)) {
            return Some(self);
        }
        for _ in 0..limits::ROOT_POWER {
            let mut replaced = Self::default();
            for (monomial, coefficient) in self.0 {
                match monomial.over(&divisor) {
                    Some(rest) => replaced.add_term(rest, coefficient),
                    None => kept.add_term(monomial, coefficient),
                }
            }
            if replaced.is_zero() {
                return Some(kept);
            }
            self = replaced.times(square)?;
        }
        None
    }
}
