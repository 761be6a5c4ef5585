//! The variables of a symbolic proof, the hypotheses on them, and the signs that follow.

use super::polynomial::{Monomial, Polynomial};
use super::{Field, Sign, Symbolic};
use std::cell::RefCell;
use std::rc::Rc;

/// How many multiples of hypotheses the sign rule may subtract.
const SIGN_DEPTH: usize = 3;
/// How many polynomials it may examine for one sign.
const SIGN_EFFORT: usize = 400;

#[derive(Clone, Debug)]
struct Variable {
    sign: Sign,
    integer: bool,
}

/// A value that is not a rational function, and so gets a variable of its own.
#[derive(Clone, Debug)]
pub(super) enum Opaque {
    Root(Polynomial),
    Greater(Symbolic, Symbolic),
    /// A positive base to the power of an integer variable.
    Power(Symbolic, usize),
}

#[derive(Clone, Debug, Default)]
struct State {
    variables: Vec<Variable>,
    /// Each is `Positive` or `NonNegative`.
    hypotheses: Vec<(Polynomial, Sign)>,
    opaque: Vec<(Opaque, usize)>,
    /// Products of terms so far.
    spent: usize,
}

/// A shared handle. Variable 0 is π in every ring.
#[derive(Clone, Debug)]
pub struct Ring(Rc<RefCell<State>>);

impl Ring {
    pub(super) const PI: usize = 0;

    pub fn new() -> Self {
        let ring = Self(Rc::default());
        ring.declare(Sign::Positive, false);
        ring
    }

    pub(super) fn declare(&self, sign: Sign, integer: bool) -> usize {
        let variables = &mut self.0.borrow_mut().variables;
        variables.push(Variable { sign, integer });
        variables.len() - 1
    }

    /// A new real variable. `sign` is `Positive`, `NonNegative` or `Unknown`.
    pub fn variable(&self, sign: Sign) -> Symbolic {
        Symbolic::of(Polynomial::variable(self.declare(sign, false)), self)
    }

    /// A new variable that ranges over 0, 1, 2, …
    pub fn counter(&self) -> Symbolic {
        Symbolic::of(Polynomial::variable(self.declare(Sign::NonNegative, true)), self)
    }

    /// Takes it as given that `value` is positive, or else nonnegative.
    pub fn assume(&self, value: &Symbolic, strictly: bool) {
        let sign = if strictly { Sign::Positive } else { Sign::NonNegative };
        let Some(numerator) = value.numerator() else { return };
        let state = &mut *self.0.borrow_mut();
        for (index, variable) in state.variables.iter_mut().enumerate() {
            if *numerator == Polynomial::variable(index) && variable.sign != Sign::Positive {
                variable.sign = sign;
            }
        }
        state.hypotheses.push((numerator.clone(), sign));
    }

    /// Runs a check, then forgets the variables and hypotheses that it added.
    pub fn scoped(&self, check: impl FnOnce() -> crate::error::Result<()>) -> crate::error::Result<()> {
        let before = self.0.borrow().clone();
        let outcome = check();
        let spent = self.0.borrow().spent;
        *self.0.borrow_mut() = State { spent, ..before };
        outcome
    }

    /// Whether the limit on all of a proof's work allows this much more.
    pub(super) fn afford(&self, work: usize) -> bool {
        let spent = &mut self.0.borrow_mut().spent;
        *spent = spent.saturating_add(work);
        *spent <= crate::limits::RING_WORK
    }

    pub(super) fn is_integer(&self, variable: usize) -> bool {
        self.0.borrow().variables[variable].integer
    }

    pub(super) fn nonnegative_variables(&self) -> Vec<usize> {
        let state = self.0.borrow();
        (0..state.variables.len()).filter(|index| state.variables[*index].sign.is_nonnegative()).collect()
    }

    pub(super) fn opaque(&self) -> Vec<(Opaque, usize)> {
        self.0.borrow().opaque.clone()
    }

    pub(super) fn name(&self, value: Opaque, sign: Sign) -> usize {
        let variable = self.declare(sign, false);
        self.0.borrow_mut().opaque.push((value, variable));
        variable
    }

    /// Rewrites the square of each root as what it is the root of.
    pub(super) fn reduce(&self, polynomial: Polynomial) -> Option<Polynomial> {
        self.0.borrow().opaque.iter().rev().try_fold(polynomial, |polynomial, (value, variable)| match value {
            Opaque::Root(square) => polynomial.reduced(*variable, square),
            _ => Some(polynomial),
        })
    }

    /// The sign that follows from the hypotheses, or `Unknown`.
    pub(super) fn sign(&self, polynomial: &Polynomial) -> Sign {
        if !self.afford(polynomial.size()) {
            return Sign::Unknown;
        }
        let state = self.0.borrow();
        let from_below =
            |polynomial: &Polynomial| state.sign_from_below(polynomial, SIGN_DEPTH, &mut SIGN_EFFORT.clone());
        match from_below(polynomial) {
            Sign::Unknown => from_below(&polynomial.scaled(&(-1).into())).flipped(),
            sign => sign,
        }
    }
}

impl State {
    fn monomial_sign(&self, monomial: &Monomial) -> Sign {
        monomial.0.iter().fold(Sign::Positive, |sign, (variable, power)| match self.variables[*variable].sign {
            Sign::Unknown if power % 2 == 0 => sign.of_product(Sign::NonNegative),
            factor => sign.of_product(factor),
        })
    }

    /// Shows that a polynomial is nonnegative: either all its terms are, or they become so once
    /// nonnegative multiples of hypotheses are subtracted.
    fn sign_from_below(&self, polynomial: &Polynomial, depth: usize, effort: &mut usize) -> Sign {
        let mut sign = Sign::Zero;
        for (monomial, coefficient) in polynomial.terms() {
            let term = self.monomial_sign(monomial).of_product(coefficient.sign());
            if term.is_nonnegative() {
                sign = sign.of_sum(term);
                continue;
            }
            let mut best = Sign::Unknown;
            for (hypothesis, given) in self.hypotheses.iter().filter(|_| depth > 0) {
                for (part, weight) in hypothesis.terms() {
                    let (Some(cofactor), Ok(factor)) = (monomial.over(part), coefficient.over(weight)) else {
                        continue;
                    };
                    let multiple = self.monomial_sign(&cofactor).of_product(factor.sign()).of_product(*given);
                    if !multiple.is_nonnegative() || *effort == 0 {
                        continue;
                    }
                    *effort -= 1;
                    let rest = polynomial.clone().plus(hypothesis.times_term(&cofactor, &-factor));
                    match self.sign_from_below(&rest, depth - 1, effort).of_sum(multiple) {
                        Sign::Positive => return Sign::Positive,
                        Sign::NonNegative => best = Sign::NonNegative,
                        _ => {}
                    }
                }
            }
            return best;
        }
        sign
    }
}
