//! Proofs by a potential function.
//!
//! To show Σ_t goal_t ≥ 0, give a quadratic form V in the errors of the registers, with
//!
//! ```text
//! goal_t − (V_t − V_{t−1}) − Σ weight·fact ≥ 0    for all vectors.
//! ```
//!
//! The errors start at zero and V ends nonnegative, so the sum telescopes.

use super::gram::{Fact, Form, Linear, Register, Step};
use crate::error::{Locate, Result};
use crate::limits;
use crate::message::quoted;
use crate::model::claim::Goal;
use crate::model::{Class, Program};
use crate::number::{Count, Field, Matrix, Numeric, Precision, Rational, Real};
use serde::{Deserialize, Serialize};

/// A register less the comparator, `lag` steps before the step whose potential this is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tracked {
    pub register: String,
    pub delay: Count,
    pub lag: Count,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weighted {
    pub fact: Fact,
    pub weight: Rational,
}

/// One step's inequality, and the potential Σ matrix_ij·⟨errors_i, errors_j⟩ after it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Block {
    pub errors: Vec<Tracked>,
    pub matrix: Matrix,
    pub facts: Vec<Weighted>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Potential {
    /// The same at every step, for every horizon.
    Stationary(Block),
    /// One for each step of one horizon.
    Chain(Vec<Block>),
}

/// Writes an exact coefficient in the name of a point.
pub fn spell(value: &Real) -> String {
    value.enclosure().to_string()
}

impl Block {
    /// The potential of `ago` steps before the present one.
    fn potential(&self, step: &mut Step<'_, Real>, ago: usize) -> Result<Form<Real>> {
        limits::at_most(self.errors.len(), limits::PROGRAM_VECTORS, "the number of errors")?;
        self.matrix.require_shape(self.errors.len(), self.errors.len()).at("matrix")?;
        let mut errors = Vec::new();
        for Tracked { register, delay, lag } in &self.errors {
            let index = step
                .program
                .registers
                .iter()
                .position(|name| name == register)
                .ok_or_else(|| error!(Rejected, "there is no register {}", quoted(register)))?;
            limits::at_most(lag.0.max(delay.0), limits::DELAY, "a lag or delay")?;
            errors.push(step.error(Register { delay: delay.0, index, lag: lag.0 + ago })?);
        }
        let image = |row: &Vec<Rational>| {
            row.iter()
                .zip(&errors)
                .fold(Linear::zero(), |sum, (entry, error)| sum.plus_scaled(&Real::lift(entry, Precision::FINE), error))
        };
        Ok(self
            .matrix
            .0
            .iter()
            .zip(&errors)
            .map(|(row, error)| Form::product(Real::int(1), error.clone(), image(row)))
            .fold(Form::zero(), Form::plus))
    }

    fn check(&self, mut step: Step<'_, Real>, goal: &Goal<Real>, before: Option<&Self>) -> Result<()> {
        let mut slack = step.measure(&goal.terms)?.plus_scaled(&Real::int(-1), self.potential(&mut step, 0)?);
        if let Some(before) = before {
            slack = slack.plus(before.potential(&mut step, 1)?);
        }
        for (index, Weighted { fact, weight }) in self.facts.iter().enumerate() {
            require!(weight.sign().is_nonnegative(), Rejected, "multiplier {} is negative", index + 1);
            slack = slack.plus_scaled(&-Real::lift(weight, Precision::FINE), step.fact(fact)?);
        }
        require!(
            slack.is_nonnegative(),
            Rejected,
            "what is left of the step's inequality is not positive semidefinite"
        );
        Ok(())
    }

    fn require_nonnegative(&self) -> Result<()> {
        limits::at_most(self.errors.len(), limits::PROGRAM_VECTORS, "the number of errors")?;
        self.matrix.require_shape(self.errors.len(), self.errors.len()).at("matrix")?;
        require!(
            self.matrix.is_symmetric() && self.matrix.is_semidefinite(),
            Rejected,
            "the potential is not positive semidefinite"
        );
        Ok(())
    }
}

impl Potential {
    /// Checks the goal on every instance of the class with this horizon, or with any if it is `None`.
    pub fn check(
        &self,
        class: &Class<Real>,
        program: &Program<Real>,
        goal: &Goal<Real>,
        horizon: Option<usize>,
    ) -> Result<()> {
        let step = |age| Step::new(class, program, age, spell);
        match self {
            Self::Stationary(block) => {
                require!(
                    goal.summed || block.errors.is_empty(),
                    Rejected,
                    "a claim about one step cannot use a potential"
                );
                block.require_nonnegative()?;
                block.check(step(None)?, goal, Some(block))
            }
            Self::Chain(blocks) => {
                require!(
                    goal.summed && horizon == Some(blocks.len()),
                    Rejected,
                    "a chain of {} steps proves a total over that horizon only",
                    blocks.len()
                );
                limits::at_most(blocks.len(), limits::PROGRAM_HORIZON, "the horizon of a worst-case program")?;
                blocks.last().ok_or_else(|| error!(Rejected, "the chain is empty"))?.require_nonnegative()?;
                (0..blocks.len()).try_for_each(|index| {
                    blocks[index].check(step(Some(index + 1))?, goal, blocks[..index].last()).at_step(index)
                })
            }
        }
    }

    /// Checks that no instance of the class has a ratio above `ratio`.
    pub fn check_ratio(
        &self,
        class: &Class<Real>,
        program: &Program<Real>,
        ratio: &Rational,
        horizon: Option<usize>,
    ) -> Result<()> {
        require!(*ratio >= 1.into(), Rejected, "a ratio is at least 1");
        self.check(class, program, &Goal::of_ratio(class, &Real::lift(ratio, Precision::FINE)), horizon)
    }
}
