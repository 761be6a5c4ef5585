//! `adversary-family`: the argument of [`super::adversary`] at every parameter value at once.
//!
//! The instance has d = p = 1, history 0 and hitting costs (m/2)(y − v)². Its horizon may be a
//! formula, so a run of steps is checked by induction: a base case and a step, each an identity.

use super::{Bearing, Statement};
use crate::error::{Locate, Result};
use crate::formula::{Bindings, Compiler, Formula};
use crate::model::Delta;
use crate::model::claim::{Assertion, Setting, Subject};
use crate::number::{Field, Ring, Sign, Symbolic};
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AdversaryFamily {
    pub claim: Assertion,
    pub forced_cost: Formula,
    pub comparator_cost: Formula,
}

/// One step.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Move {
    pub target: Formula,
    pub comparator: Formula,
}

/// The steps up to `until`, with everything as a formula in the step `t`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Stretch {
    pub until: Formula,
    pub target: Formula,
    pub decoy: Formula,
    pub comparator: Formula,
    /// The totals up to step t.
    pub forced_cost: Formula,
    pub comparator_cost: Formula,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    Step(Move),
    Stretch(Stretch),
}

/// The stages in which the algorithm must follow the decoy, and a last step in which it is free.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub stages: Vec<Stage>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last: Option<Move>,
}

#[derive(Clone)]
struct Position {
    step: Symbolic,
    decoy: Symbolic,
    comparator: Symbolic,
    forced_cost: Symbolic,
    comparator_cost: Symbolic,
}

impl Position {
    fn require_same(&self, other: &Self, what: &str) -> Result<()> {
        let parts = |position: &Self| {
            [
                position.decoy.clone(),
                position.comparator.clone(),
                position.forced_cost.clone(),
                position.comparator_cost.clone(),
            ]
        };
        require!(
            parts(self).into_iter().zip(parts(other)).all(|(a, b)| (a - b).is_zero()),
            Rejected,
            "the {what} of the induction fails"
        );
        Ok(())
    }
}

struct Game<'a> {
    ring: &'a Ring,
    setting: &'a Setting<'a, Symbolic>,
    delta: Delta<Symbolic>,
}

impl Game<'_> {
    fn value(&self, formula: &Formula, step: &Symbolic) -> Result<Symbolic> {
        let values: Bindings<Symbolic> =
            self.setting.values.clone().into_iter().chain([("t".to_owned(), step.clone())]).collect();
        Compiler::plain(&values, self.setting.precision).with(&self.setting.claim.define).constant(formula)
    }

    /// One more step, and whether its target is the decoy. `share` is the part of the hitting cost
    /// at the decoy that the algorithm cannot avoid.
    fn advance(
        &self,
        from: &Position,
        target: &Formula,
        comparator: &Formula,
        share: &Symbolic,
    ) -> Result<(Position, bool)> {
        let step = Symbolic::int(1) + &from.step;
        let (target, comparator, m) =
            (self.value(target, &step)?, self.value(comparator, &step)?, self.setting.value("m")?);
        let delta = |action: &Symbolic| self.delta.apply(&[vec![action.clone()]]).map(|mut image| image.remove(0));
        let decoy = delta(&from.decoy)?;
        let forced_cost = decoy.minus(&target).squared().half() * m * share + &from.forced_cost;
        let paid = comparator.minus(&target).squared() * m + comparator.minus(&delta(&from.comparator)?).squared();
        let quiet = decoy.minus(&target).is_zero();
        Ok((
            Position { step, decoy, comparator, forced_cost, comparator_cost: paid.half() + &from.comparator_cost },
            quiet,
        ))
    }

    fn stretch(&self, from: &Position, stretch: &Stretch) -> Result<(Position, bool)> {
        let at = |step: &Symbolic| -> Result<Position> {
            let value = |formula| self.value(formula, step);
            Ok(Position {
                step: step.clone(),
                decoy: value(&stretch.decoy)?,
                comparator: value(&stretch.comparator)?,
                forced_cost: value(&stretch.forced_cost)?,
                comparator_cost: value(&stretch.comparator_cost)?,
            })
        };
        let until = self.setting.compiler().constant(&stretch.until)?;
        require!(
            until.is_integer_valued() && until.minus(&from.step).sign().is_nonnegative(),
            Rejected,
            "the stretch does not end at a whole step after its start"
        );
        at(&from.step)?.require_same(from, "base case")?;
        let mut quiet = false;
        self.ring.scoped(|| {
            let step = self.ring.counter() + &from.step;
            self.ring.assume(&(until.minus(&step) - Symbolic::int(1)), false);
            let next;
            (next, quiet) = self.advance(&at(&step)?, &stretch.target, &stretch.comparator, &Symbolic::int(1))?;
            at(&next.step)?.require_same(&next, "step")
        })?;
        Ok((at(&until)?, quiet))
    }
}

impl Statement for AdversaryFamily {
    type Evidence = Plan;

    fn check(&self, plan: &Plan) -> Result<()> {
        let (claim, ring, zero) = (&self.claim, Ring::new(), Symbolic::zero);
        claim.validate()?;
        let applies = claim.about == Subject::EveryAlgorithm
            && claim.bounds_ratio_from_below()
            && claim.exists.is_none()
            && !["T", "t"].iter().any(|name| claim.parameters.contains_key(*name));
        require!(applies, Rejected, "a family of adversaries does not apply to this kind of claim");
        let mut setting = claim.in_ring(&ring, &Bindings::new())?;
        let m = setting.value("m")?.clone();
        require!(
            m.sign() == Sign::Positive && setting.values.get("l").is_none_or(|l| l.minus(&m).sign().is_nonnegative()),
            Rejected,
            "0 < m ≤ l is not shown"
        );
        let game = Game {
            ring: &ring,
            setting: &setting,
            delta: Delta::of_formulas(claim.delta.as_slice(), &setting.values, setting.precision)?,
        };

        let mut position =
            Position { step: zero(), decoy: zero(), comparator: zero(), forced_cost: zero(), comparator_cost: zero() };
        let (mut shared, mut parted) = (zero(), false);
        for (index, stage) in plan.stages.iter().enumerate() {
            let outcome = match stage {
                Stage::Step(Move { target, comparator }) => {
                    game.advance(&position, target, comparator, &Symbolic::int(1))
                }
                Stage::Stretch(stretch) => game.stretch(&position, stretch),
            };
            let (next, quiet) = outcome.at(format_args!("stage {}", index + 1))?;
            parted |= !quiet;
            shared = if parted { shared } else { next.step.clone() };
            position = next;
        }
        require!(
            (shared + setting.value("k")? - &position.step).sign().is_nonnegative(),
            Rejected,
            "the algorithm may tell the instance from the decoy before the stages end"
        );
        if let Some(Move { target, comparator }) = &plan.last {
            // The least of (m/2)(y − v)² + ½(y − z)² is (m/2)(v − z)² over 1 + m.
            position = game
                .advance(&position, target, comparator, &Symbolic::int(1).over(&(Symbolic::int(1) + &m))?)
                .at("last")?
                .0;
        }

        let (forced, comparator) =
            (setting.compiler().constant(&self.forced_cost)?, setting.compiler().constant(&self.comparator_cost)?);
        require!(
            forced.minus(&position.forced_cost).is_zero() && comparator.minus(&position.comparator_cost).is_zero(),
            Rejected,
            "the costs are not as stated"
        );
        require!(comparator.sign() == Sign::Positive, Rejected, "the comparator's cost is not shown to be positive");
        setting.values.insert("ratio".to_owned(), forced.over(&comparator)?);
        require!(
            claim.holds.relation.holds(setting.plain_margin(&claim.holds)?.sign()),
            Rejected,
            "these costs do not settle the claim"
        );
        Ok(())
    }

    fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
        Some((&self.claim, Bearing::Proves))
    }
}

impl fmt::Display for AdversaryFamily {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { claim, forced_cost, comparator_cost } = self;
        write!(
            out,
            "The claim {claim} holds at every value of its parameters: an algorithm with a finite ratio must pay {forced_cost} where a comparator pays {comparator_cost}."
        )
    }
}
