//! Compiled formulas: scalar terms, and linear combinations of points.

use super::syntax::Place;
use crate::error::{Locate, Result};
use crate::number::{Function, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

impl Operator {
    fn apply<S: Scalar>(self, a: &S, b: &S) -> Result<S> {
        Ok(match self {
            Self::Add => a.plus(b).settled(),
            Self::Subtract => a.minus(b).settled(),
            Self::Multiply => a.times(b),
            Self::Divide => a.over(b)?,
            Self::Power => a.raised(b)?,
            Self::Min => a.lesser(b),
            Self::Max => a.greater(b),
        })
    }
}

/// A scalar that depends on atoms `A`, whose values come later.
#[derive(Clone, Debug)]
pub enum Term<S, A> {
    Constant(S),
    Atom(A),
    Sum(Vec<Self>),
    Scaled(S, Box<Self>),
    Function(Function, Box<Self>, Place),
    Binary(Operator, Box<Self>, Box<Self>, Place),
}

/// Points `P` with their coefficients.
pub type Combination<S, P> = Vec<(S, P)>;

impl<S: Scalar, A: Clone> Term<S, A> {
    pub(super) fn function(function: Function, argument: Self, place: &Place) -> Result<Self> {
        Ok(match argument {
            Self::Constant(value) => Self::Constant(value.apply(function).at(place)?),
            _ => Self::Function(function, Box::new(argument), place.clone()),
        })
    }

    pub(super) fn binary(operator: Operator, left: Self, right: Self, place: &Place) -> Result<Self> {
        Ok(match (operator, left, right) {
            (_, Self::Constant(a), Self::Constant(b)) => Self::Constant(operator.apply(&a, &b).at(place)?),
            (Operator::Multiply, Self::Constant(factor), other)
            | (Operator::Multiply, other, Self::Constant(factor)) => Self::Scaled(factor, Box::new(other)),
            (Operator::Add, Self::Sum(mut terms), right) => {
                terms.push(right);
                Self::Sum(terms)
            }
            (Operator::Add, left, right) => Self::Sum(vec![left, right]),
            (_, left, right) => Self::Binary(operator, Box::new(left), Box::new(right), place.clone()),
        })
    }

    pub fn evaluate(&self, atom: &mut impl FnMut(&A) -> Result<S>) -> Result<S> {
        match self {
            Self::Constant(value) => Ok(value.clone()),
            Self::Atom(which) => atom(which),
            Self::Sum(terms) => terms.iter().try_fold(S::zero(), |sum, term| Ok(sum + term.evaluate(atom)?)),
            Self::Scaled(factor, term) => Ok(term.evaluate(atom)? * factor),
            Self::Function(function, argument, place) => argument.evaluate(atom)?.apply(*function).at(place),
            Self::Binary(operator, left, right, place) => {
                operator.apply(&left.evaluate(atom)?, &right.evaluate(atom)?).at(place)
            }
        }
    }

    /// The number of operations, where a function counts as ten.
    pub fn size(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Atom(_) => 1,
            Self::Sum(terms) => terms.iter().map(Self::size).sum(),
            Self::Scaled(_, term) => 1 + term.size(),
            Self::Function(_, argument, _) => 10 + argument.size(),
            Self::Binary(_, left, right, _) => left.size() + right.size(),
        }
    }

    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a A)) {
        match self {
            Self::Constant(_) => {}
            Self::Atom(atom) => visit(atom),
            Self::Sum(terms) => terms.iter().for_each(|term| term.visit(visit)),
            Self::Scaled(_, argument) | Self::Function(_, argument, _) => argument.visit(visit),
            Self::Binary(_, left, right, _) => [left, right].into_iter().for_each(|side| side.visit(visit)),
        }
    }

    pub fn change_atoms(&mut self, change: &mut impl FnMut(&mut A) -> Result<()>) -> Result<()> {
        match self {
            Self::Constant(_) => Ok(()),
            Self::Atom(atom) => change(atom),
            Self::Sum(terms) => terms.iter_mut().try_for_each(|term| term.change_atoms(change)),
            Self::Scaled(_, argument) | Self::Function(_, argument, _) => argument.change_atoms(change),
            Self::Binary(_, left, right, _) => [left, right].into_iter().try_for_each(|side| side.change_atoms(change)),
        }
    }

    /// The term as a weighted sum of atoms, where `None` is the constant 1. It fails if the term
    /// is not of that form.
    pub fn linear(&self) -> Result<Combination<S, Option<&A>>> {
        fn scaled<'a, S: Scalar, A: Clone>(factor: &S, term: &'a Term<S, A>) -> Result<Combination<S, Option<&'a A>>> {
            Ok(term.linear()?.into_iter().map(|(weight, atom)| (weight * factor, atom)).collect())
        }
        let not_linear =
            |place| Err(error!(Undecided, "this is not linear in the costs and squared distances").at(place));
        match self {
            Self::Constant(value) => Ok(vec![(value.clone(), None)]),
            Self::Atom(atom) => Ok(vec![(S::int(1), Some(atom))]),
            Self::Sum(terms) => Ok(terms.iter().map(Self::linear).collect::<Result<Vec<_>>>()?.concat()),
            Self::Scaled(factor, term) => scaled(factor, term),
            Self::Function(_, _, place) => not_linear(place),
            Self::Binary(operator, left, right, place) => match (operator, &**left, &**right) {
                (Operator::Subtract, ..) => Ok([left.linear()?, scaled(&S::int(-1), right)?].concat()),
                (Operator::Divide, other, Self::Constant(divisor)) => {
                    scaled(&S::int(1).over(divisor).at(place)?, other)
                }
                _ => not_linear(place),
            },
        }
    }
}

/// What a formula stands for.
#[derive(Clone, Debug)]
pub enum Value<S, A, P> {
    Scalar(Term<S, A>),
    Vector(Combination<S, P>),
}

impl<S: Scalar, A: Clone, P> Value<S, A, P> {
    pub fn constant(value: S) -> Self {
        Self::Scalar(Term::Constant(value))
    }

    pub fn atom(atom: A) -> Self {
        Self::Scalar(Term::Atom(atom))
    }

    pub fn point(point: P) -> Self {
        Self::Vector(vec![(S::int(1), point)])
    }

    pub fn into_scalar(self) -> Result<Term<S, A>> {
        match self {
            Self::Scalar(term) => Ok(term),
            Self::Vector(_) => Err(error!(Input, "a number is needed here, not a point")),
        }
    }

    /// The number 0 also stands for the zero vector, which is what an empty sum gives.
    pub fn into_vector(self) -> Result<Combination<S, P>> {
        match self {
            Self::Vector(combination) => Ok(combination),
            Self::Scalar(Term::Constant(value)) if value.is_zero() => Ok(Vec::new()),
            Self::Scalar(_) => Err(error!(Input, "a point is needed here, not a number")),
        }
    }

    pub fn into_constant(self) -> Result<S> {
        match self {
            Self::Scalar(Term::Constant(value)) => Ok(value),
            _ => Err(error!(Input, "only numbers and parameters may be used here")),
        }
    }

    pub fn into_integer(self) -> Result<i64> {
        self.into_constant()?.as_integer().ok_or_else(|| error!(Input, "a whole number is needed here"))
    }

    pub(super) fn binary(operator: Operator, left: Self, right: Self, place: &Place) -> Result<Self> {
        let scaled = |factor: S, vector: Self| -> Result<Combination<S, P>> {
            Ok(vector.into_vector()?.into_iter().map(|(weight, point)| (weight * &factor, point)).collect())
        };
        let combine = |left: Self, right: Self| match (operator, &left) {
            (Operator::Add | Operator::Subtract, _) => {
                let mut sum = left.into_vector()?;
                sum.extend(scaled(S::int(if operator == Operator::Add { 1 } else { -1 }), right)?);
                Ok(sum)
            }
            (Operator::Multiply, Self::Scalar(_)) => scaled(left.into_constant()?, right),
            (Operator::Multiply, Self::Vector(_)) => scaled(right.into_constant()?, left),
            (Operator::Divide, Self::Vector(_)) => scaled(S::int(1).over(&right.into_constant()?)?, left),
            _ => Err(error!(Input, "points can only be added, subtracted and scaled")),
        };
        match (left, right) {
            (Self::Scalar(left), Self::Scalar(right)) => Term::binary(operator, left, right, place).map(Self::Scalar),
            (left, right) => combine(left, right).map(Self::Vector).at(place),
        }
    }
}
