//! Algorithms whose parameters are fixed.

use super::{Algorithm, Program};
use crate::error::Result;
use crate::formula::Bindings;
use crate::number::{Precision, Rational, Scalar};
use serde::{Deserialize, Serialize};
use std::fmt;

/// An algorithm with a value for each of its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Policy {
    pub(crate) algorithm: Algorithm,
    pub(crate) parameters: Bindings<Rational>,
}

impl Policy {
    /// iROBD(λ). It fails unless λ is positive.
    pub fn irobd(lambda: Rational) -> Result<Self> {
        Algorithm::irobd().with([("lambda", lambda)])
    }

    /// The value of one parameter.
    pub fn parameter(&self, name: &str) -> Option<&Rational> {
        self.parameters.get(name)
    }

    pub(crate) fn program<S: Scalar>(&self, precision: Precision) -> Result<Program<S>> {
        require!(
            self.parameters.keys().eq(self.algorithm.parameters().keys()),
            Input,
            "{} needs a value for each of: {}",
            self.algorithm,
            self.algorithm.parameters().into_keys().collect::<Vec<_>>().join(", ")
        );
        self.algorithm.program(|name| Ok(self.parameters.get(name).map(|value| S::lift(value, precision))), precision)
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.algorithm)?;
        if self.parameters.is_empty() { Ok(()) } else { write!(out, " with {}", super::claim::spell(&self.parameters)) }
    }
}
