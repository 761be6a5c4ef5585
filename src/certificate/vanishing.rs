//! `vanishing-bound`: no constant rescues a bound that tends to 0 as the delay grows.
//!
//! A ratio is at least 1. If each step of delay multiplies the bound by the same factor below 1,
//! then whatever the constant, some delay takes the bound below 1.

use super::{Bearing, Statement};
use crate::error::Result;
use crate::formula::{Bindings, Comparison, Formula, Relation};
use crate::model::claim::{Assertion, Subject, spell};
use crate::number::{Extended, Field, Rational, Ring, Sign, Symbolic};
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vanishing {
    pub claim: Assertion,
    /// The claim fails at every parameter value that meets these.
    pub wherever: Vec<Comparison>,
    /// One such value.
    pub parameters: Bindings<Rational>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decay {
    pub factor: Formula,
}

impl Statement for Vanishing {
    type Evidence = Decay;

    fn check(&self, Decay { factor }: &Decay) -> Result<()> {
        let claim = &self.claim;
        claim.validate()?;
        let constant = claim
            .exists
            .as_deref()
            .filter(|_| claim.about == Subject::Instances)
            .ok_or_else(|| error!(Rejected, "the claim has no open constant"))?;
        require!(
            claim.holds.smaller.as_name() == Some("ratio") && claim.holds.relation == Relation::AtMost,
            Rejected,
            "the claim is not of the form ratio <= bound"
        );
        require!(
            claim.parameters.get("k").is_some_and(|range| *range.0.upper() == Extended::Infinity),
            Rejected,
            "the claim does not cover every delay"
        );
        let conditions = claim.assume.iter().chain(&self.wherever).flat_map(Comparison::names);
        let parameters = claim.algorithm.parameters();
        let fixed =
            claim.define.reach(conditions.chain(factor.names()).chain(parameters.keys().map(String::as_str)).collect());
        require!(
            !fixed.contains("k") && !fixed.contains(constant),
            Rejected,
            "the hypotheses and the factor may depend on neither k nor the constant"
        );

        // The hypotheses can be met, by instances too.
        let example = claim.admit(&self.parameters)?;
        example.require_all(&self.wherever)?;
        example.class()?;
        example.program()?.forecast()?;
        require!(
            self.parameters
                .iter()
                .all(|(name, value)| !["T", "d", "target_size", "target_rate"].contains(&name.as_str())
                    || value.sign() == Sign::Positive),
            Rejected,
            "no instance meets these parameters"
        );

        let ring = Ring::new();
        let mut setting = claim.in_ring(&ring, &Bindings::new())?;
        setting.assume_all(&ring, &self.wherever)?;
        setting.values.insert(constant.to_owned(), ring.variable(Sign::Unknown));
        let (factor, bound) = (setting.compiler().constant(factor)?, setting.compiler().constant(&claim.holds.larger)?);
        require!(
            factor.sign().is_nonnegative() && (Symbolic::int(1) - &factor).sign() == Sign::Positive,
            Rejected,
            "the factor is not shown to lie in [0, 1)"
        );
        setting.values.insert("k".to_owned(), Symbolic::int(1) + setting.value("k")?);
        require!(
            (setting.compiler().constant(&claim.holds.larger)? - factor * bound).is_zero(),
            Rejected,
            "one more step of delay does not multiply the bound by the factor"
        );
        Ok(())
    }

    fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
        Some((&self.claim, Bearing::Refutes))
    }
}

impl fmt::Display for Vanishing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let conditions: Vec<String> = self.wherever.iter().map(|condition| format!(" and {condition}")).collect();
        write!(
            out,
            "The claim {} is false for every constant wherever it has instances{}, as at {}, once k is large.",
            self.claim,
            conditions.concat(),
            spell(&self.parameters)
        )
    }
}
