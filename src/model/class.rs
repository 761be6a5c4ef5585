//! Classes of instances, over which a worst case is taken.

use crate::error::Result;
use crate::limits;
use crate::number::{Count, Field, Precision, Rational, Sign, vector};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The switching maps of a class. Each list has one number for each step of memory.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Maps<S = Rational> {
    /// Every δ that is Lᵢ-Lipschitz in y_{t−i}.
    Lipschitz(Vec<S>),
    /// δ = Σ aᵢ·y_{t−i}, alone.
    Scalar(Vec<S>),
}

impl<S> Maps<S> {
    pub fn numbers(&self) -> &[S] {
        let (Self::Lipschitz(numbers) | Self::Scalar(numbers)) = self;
        numbers
    }
}

/// Every instance, of any dimension and history and with no action set, whose hitting costs are
/// m-strongly convex and l-smooth and whose δ is one of `switching`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Class<S = Rational> {
    pub m: S,
    /// `None` is ∞.
    pub l: Option<S>,
    pub switching: Maps<S>,
    pub delay: Count,
}

impl<S: Field> Class<S> {
    pub fn memory(&self) -> usize {
        self.switching.numbers().len()
    }

    pub fn validate(&self) -> Result<()> {
        require!(self.m.sign() == Sign::Positive, Input, "m must be positive");
        require!(
            self.l.as_ref().is_none_or(|l| l.minus(&self.m).sign().is_nonnegative()),
            Input,
            "l must be at least m"
        );
        require!(self.memory() > 0, Input, "the memory must be at least 1");
        limits::at_most(self.memory(), limits::MEMORY, "the memory")?;
        if let Maps::Lipschitz(constants) = &self.switching {
            require!(
                constants.iter().all(|constant| constant.sign().is_nonnegative()),
                Input,
                "a Lipschitz constant cannot be negative"
            );
        }
        Ok(())
    }
}

impl Class {
    pub fn lift<S: Field>(&self, precision: Precision) -> Class<S> {
        let switching = match &self.switching {
            Maps::Lipschitz(constants) => Maps::Lipschitz(vector::lift(constants, precision)),
            Maps::Scalar(coefficients) => Maps::Scalar(vector::lift(coefficients, precision)),
        };
        Class {
            m: S::lift(&self.m, precision),
            l: self.l.as_ref().map(|l| S::lift(l, precision)),
            switching,
            delay: self.delay,
        }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let l = self.l.as_ref().map_or("inf".to_owned(), Rational::to_string);
        write!(out, "m = {}, l = {l}, delay {} and ", self.m, self.delay)?;
        match &self.switching {
            Maps::Lipschitz(constants) if constants.len() == 1 => write!(out, "a {}-Lipschitz δ", constants[0]),
            Maps::Lipschitz(constants) => write!(out, "a δ with Lipschitz constants {constants:?}"),
            Maps::Scalar(coefficients) => {
                let terms: Vec<String> =
                    coefficients.iter().zip(1..).map(|(coefficient, lag)| format!("{coefficient}·y{lag}")).collect();
                write!(out, "δ = {}", terms.join(" + "))
            }
        }
    }
}
