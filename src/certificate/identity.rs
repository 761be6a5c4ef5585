//! `identity`: a claim at every value of its parameters.
//!
//! The checker runs the algorithm on symbols, with the parameters as variables, and expands
//!
//! ```text
//! goal_t − (potential_t − potential_{t−1}) − remainder.
//! ```
//!
//! Every coefficient must cancel. The remainder and the potential must be sums of quantities that
//! are nonnegative on the whole class, with weights whose signs follow from the hypotheses. The
//! goal comes from the claim and the points from the algorithm, so an identity that is true but
//! about something else does not pass.

use super::gram::{Form, Step};
use super::{Bearing, Statement};
use crate::error::{Locate, Result};
use crate::formula::{Bindings, Compiler, Definitions, Formula, Relation};
use crate::limits;
use crate::model::claim::{Assertion, Atom, Goal, Setting, Subject, spell};
use crate::number::{Field, Rational, Ring, Sign, Symbolic};
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Identity {
    pub claim: Assertion,
}

/// A proof for all parameter values.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// Abbreviations, besides the claim's.
    #[serde(default, skip_serializing_if = "Definitions::is_empty")]
    pub define: Definitions,
    /// Pairs of equal formulas. The second shows the sign, which the first then has too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub signs: Vec<[Formula; 2]>,
    /// For a claim about totals: a nonnegative quantity that starts at zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub potential: Option<Formula>,
    /// What is left of one step's inequality, as a sum of nonnegative terms.
    pub remainder: Formula,
}

/// Every choice of the whole-number parameters that shape the step.
fn cases(claim: &Assertion) -> Result<Vec<Bindings<Rational>>> {
    let mut cases = vec![Bindings::new()];
    for name in ["k", "p", "T"].into_iter().filter(|name| *name != "T" || claim.mentions(name)) {
        let Some(values) = claim.parameters.get(name).and_then(|range| range.integers()) else { continue };
        limits::at_most(cases.len().saturating_mul(values.size_hint().0), limits::PROOF_CASES, "the number of cases")?;
        let extend = |case: Bindings<Rational>| {
            values.clone().map(move |value| {
                case.clone().into_iter().chain([(name.to_owned(), Rational::of_count(value))]).collect()
            })
        };
        cases = cases.into_iter().flat_map(extend).collect();
    }
    Ok(cases)
}

fn require_vanishing(form: &Form<Symbolic>, fault: &str) -> Result<()> {
    require!(form.values.is_zero() && form.expanded().is_zero(), Rejected, "{fault}");
    Ok(())
}

impl Proof {
    fn check_case(&self, claim: &Assertion, case: &Bindings<Rational>) -> Result<()> {
        let (ring, definitions) = (Ring::new(), claim.define.joined(&self.define)?);
        let setting = claim.in_ring(&ring, case)?;
        if claim.assume.iter().any(|assumption| {
            setting.plain_margin(assumption).is_ok_and(|margin| assumption.relation.fails(margin.sign()))
        }) {
            return Ok(());
        }
        let mut plain = Compiler::plain(&setting.values, setting.precision).with(&definitions);
        for [subject, evident] in &self.signs {
            let (value, other) = (plain.constant(subject)?, plain.constant(evident)?);
            require!(
                value.minus(&other).is_zero() && other.sign().is_nonnegative(),
                Rejected,
                "the sign of {subject} is not justified"
            );
            ring.assume(&value, other.sign() == Sign::Positive);
        }
        if claim.about == Subject::Numbers {
            let remainder = plain.constant(&self.remainder).at("remainder")?;
            require!(
                setting.plain_margin(&claim.holds)?.minus(&remainder).is_zero(),
                Rejected,
                "the remainder is not the difference of the two sides"
            );
            require!(
                claim.holds.relation.holds(remainder.sign()),
                Rejected,
                "the sign of the remainder is not justified"
            );
            return Ok(());
        }
        self.check_step(&setting, &definitions)
    }

    fn check_step(&self, setting: &Setting<'_, Symbolic>, definitions: &Definitions) -> Result<()> {
        let (class, program, language, relation) =
            (setting.class()?, setting.program()?, setting.language()?, setting.claim.holds.relation);
        let margin = setting.margin()?;
        let goal = Goal::of_margin(&margin, language)?;
        let nonnegative = |formula: &Formula| -> Result<Vec<(Symbolic, Atom<Symbolic>)>> {
            let term = Compiler::new(&language, &setting.values, setting.precision)
                .with(definitions)
                .compile(formula)?
                .into_scalar()?;
            let terms = term.linear()?.into_iter().filter(|(weight, _)| !weight.is_zero()).enumerate().map(
                |(index, (weight, atom))| {
                    let atom = atom.filter(|atom| atom.is_nonnegative() && weight.sign().is_nonnegative());
                    Ok((
                        weight,
                        atom.ok_or_else(|| error!(Rejected, "the sign of term {} is not justified", index + 1))?
                            .clone(),
                    ))
                },
            );
            terms.collect()
        };
        let remainder = nonnegative(&self.remainder).at("remainder")?;
        let now = self.potential.as_ref().map_or(Ok(Vec::new()), nonnegative).at("potential")?;
        require!(goal.summed || now.is_empty(), Rejected, "a claim about one step cannot use a potential");
        let exactly = relation == Relation::Equal && remainder.is_empty() && now.is_empty() && goal.exact;
        require!(
            relation == Relation::AtMost || exactly,
            Rejected,
            "this proves only `<=`, or `==` with nothing left over"
        );
        let mut before = now.clone();
        before.iter_mut().try_for_each(|(_, atom)| atom.shift(1))?;
        let step = |age| Step::new(&class, &program, age, |_| String::new());
        require_vanishing(&step(Some(1))?.measure(&before)?, "the potential does not start at zero")?;
        let negated = remainder.into_iter().chain(now).map(|(weight, atom)| (-weight, atom));
        let terms: Vec<_> = goal.terms.into_iter().chain(before).chain(negated).collect();
        require_vanishing(&step(None)?.measure(&terms)?, "the identity does not hold")
    }
}

impl Statement for Identity {
    type Evidence = Proof;

    fn check(&self, proof: &Proof) -> Result<()> {
        let claim = &self.claim;
        claim.validate()?;
        let applies = matches!(claim.about, Subject::Instances | Subject::Numbers)
            && !claim.action_sets
            && claim.exists.is_none();
        require!(applies, Rejected, "an identity does not apply to this kind of claim");
        cases(claim)?.iter().try_for_each(|case| {
            if case.is_empty() { proof.check_case(claim, case) } else { proof.check_case(claim, case).at(spell(case)) }
        })
    }

    fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
        Some((&self.claim, Bearing::Proves))
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "The claim {} holds at every value of its parameters.", self.claim)
    }
}
