//! The names that the rules of an algorithm file may use.

use super::Rule;
use crate::error::Result;
use crate::formula::{Combination, Language, Value};
use crate::number::{Scalar, Sign};
use std::convert::Infallible;

pub struct Rules {
    pub registers: Vec<String>,
}

type RuleValue<S> = Value<S, Infallible, Rule<S>>;

pub fn rule<S: Scalar>(value: RuleValue<S>) -> Result<Rule<S>> {
    let mut terms: Combination<S, Rule<S>> = value.into_vector()?;
    require!(!terms.is_empty(), Input, "a point is needed here, not a number");
    if terms.iter().any(|(factor, _)| !factor.is_zero()) {
        terms.retain(|(factor, _)| !factor.is_zero());
    }
    Ok(match &terms[..] {
        [(factor, _)] if factor.as_integer() == Some(1) => terms.remove(0).1,
        _ => Rule::Combination(terms),
    })
}

impl<S: Scalar> Language<S> for Rules {
    type Atom = Infallible;
    type Point = Rule<S>;

    fn resolve(
        &self,
        name: &str,
        index: Option<usize>,
        mut arguments: Vec<RuleValue<S>>,
    ) -> Result<Option<RuleValue<S>>> {
        require!(index.is_none(), Input, "rules act on whole points, and cannot pick a coordinate");
        let point = match (name, arguments.len()) {
            ("target", 0) => Rule::Target,
            ("delta", 1) => Rule::Delta(Box::new(rule(arguments.remove(0))?)),
            ("prox", 2) => {
                let weight = arguments.remove(1).into_constant()?;
                require!(weight.sign() == Sign::Positive, Undefined, "the weight of `prox` must be positive");
                Rule::Prox(Box::new(rule(arguments.remove(0))?), weight)
            }
            ("target" | "delta" | "prox", _) => {
                return Err(error!(Input, "the forms are `target`, `delta(point)` and `prox(point, weight)`"));
            }
            (_, given) => match self.registers.iter().position(|register| register == name) {
                Some(register) if given == 0 => Rule::Register(register),
                _ => return Ok(None),
            },
        };
        Ok(Some(Value::point(point)))
    }
}
