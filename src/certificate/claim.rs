//! `counterexample`, `inequality` and `rivalry`: a claim at one choice of its parameters.

use super::potential::Potential;
use super::witness::{Replay, Witness, at_least};
use super::{Bearing, Statement};
use crate::error::Result;
use crate::formula::Bindings;
use crate::model::claim::{Assertion, Atom, Family, Goal, Setting, Subject, spell};
use crate::number::{Enclosure, Field, Numeric, Precision, Rational, Real, vector};
use serde::{Deserialize, Serialize};
use std::fmt;

impl Witness {
    /// Checks every hypothesis that the claim puts on instances, then replays the witness.
    pub fn replay_for(
        &self,
        setting: &Setting<'_, Real>,
        point: &Bindings<Rational>,
        measured: bool,
    ) -> Result<Replay> {
        let claim = setting.claim;
        let margin = measured.then(|| setting.margin()).transpose()?;
        let replay = self.replay(&setting.exact_class()?, &setting.program()?, margin.as_ref())?;
        let within = |name: &str, test: &dyn Fn(&Rational) -> bool| {
            require!(point.get(name).is_none_or(test), Rejected, "the instance does not meet the parameter `{name}`");
            Ok(())
        };
        within("T", &|horizon| horizon.to_count() == Some(self.horizon()))?;
        // More dimensions can always be filled with zeros.
        within("d", &|dimension| dimension.to_count() >= Some(self.comparator[0].len()))?;
        let targets = self.targets_from_start();
        within("target_size", &|size| targets.iter().copied().flatten().all(|entry| entry.abs() <= *size))?;
        within("target_rate", &|rate| {
            targets.windows(2).flat_map(|pair| vector::difference(pair[0], pair[1])).all(|change| change.abs() <= *rate)
        })?;
        require!(
            claim.action_sets || self.instance().is_none_or(|instance| instance.action_set.is_none()),
            Rejected,
            "the claim does not cover action sets"
        );
        if claim.switching == Family::Linear {
            let norms = self.linear_norms().ok_or_else(|| error!(Rejected, "the claim covers only a linear δ"))?;
            within("alpha", &|budget| vector::total(&norms) <= *budget)?;
        }
        Ok(replay)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Counterexample {
    pub claim: Assertion,
    pub parameters: Bindings<Rational>,
}

/// A claim about numbers alone needs no witness.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Refutation {
    pub witness: Option<Witness>,
}

/// The setting of a claim that is well formed and has no open constant.
pub(super) fn admit<'a>(
    claim: &'a Assertion,
    point: &Bindings<Rational>,
    about: &[Subject],
) -> Result<Setting<'a, Real>> {
    claim.validate()?;
    require!(
        about.contains(&claim.about) && claim.exists.is_none(),
        Rejected,
        "this kind of certificate does not apply to this kind of claim"
    );
    claim.admit(point)
}

impl Statement for Counterexample {
    type Evidence = Refutation;

    fn check(&self, Refutation { witness }: &Refutation) -> Result<()> {
        let about = if witness.is_some() { Subject::Instances } else { Subject::Numbers };
        let setting = admit(&self.claim, &self.parameters, &[about])?;
        let margin = match witness {
            Some(witness) => witness.replay_for(&setting, &self.parameters, true)?.quantity,
            None => Some(setting.plain_margin(&self.claim.holds)?),
        };
        require!(
            margin.is_some_and(|margin| self.claim.holds.relation.fails(margin.sign())),
            Rejected,
            "the claim is not shown to fail here"
        );
        Ok(())
    }

    fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
        Some((&self.claim, Bearing::Refutes))
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "The claim {} is false at {}.", self.claim, spell(&self.parameters))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inequality {
    pub claim: Assertion,
    pub parameters: Bindings<Rational>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Support {
    /// If present, the potential bounds the ratio by this, and the claim follows from that.
    pub ratio: Option<Rational>,
    pub potential: Potential,
}

fn up_to(ratio: &Rational) -> Real {
    Real::spanning(&Enclosure::new(Rational::from(1), ratio.clone()), Precision::FINE)
}

fn horizon(point: &Bindings<Rational>) -> Option<usize> {
    point.get("T")?.to_count()
}

impl Statement for Inequality {
    type Evidence = Support;

    fn check(&self, Support { ratio, potential }: &Support) -> Result<()> {
        let setting = admit(&self.claim, &self.parameters, &[Subject::Instances])?;
        require!(!self.claim.action_sets, Rejected, "a potential does not cover action sets");
        let (class, program, margin, relation) =
            (setting.class()?, setting.program()?, setting.margin()?, self.claim.holds.relation);
        let Some(ratio) = ratio else {
            require!(
                relation == crate::formula::Relation::AtMost,
                Rejected,
                "a potential proves only an inequality that is not strict"
            );
            return potential.check(
                &class,
                &program,
                &Goal::of_margin(&margin, setting.language()?)?,
                horizon(&self.parameters),
            );
        };
        potential.check_ratio(&class, &program, ratio, horizon(&self.parameters))?;
        let margin = margin.evaluate(&mut |atom| {
            if matches!(atom, Atom::Ratio) {
                Ok(up_to(ratio))
            } else {
                Err(error!(Rejected, "the claim speaks of more than the ratio"))
            }
        })?;
        require!(relation.holds(margin.sign()), Rejected, "a ratio of {ratio} does not meet the claim");
        Ok(())
    }

    fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
        Some((&self.claim, Bearing::HoldsAt(&self.parameters)))
    }
}

impl fmt::Display for Inequality {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "The claim {} holds on every instance at {}.", self.claim, spell(&self.parameters))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rivalry {
    pub claim: Assertion,
    pub parameters: Bindings<Rational>,
}

/// The rival's worst ratio from above, and the algorithm's from below.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Separation {
    pub rival_ratio: Rational,
    pub potential: Potential,
    pub witness: Witness,
}

impl Statement for Rivalry {
    type Evidence = Separation;

    fn check(&self, Separation { rival_ratio, potential, witness }: &Separation) -> Result<()> {
        let setting = admit(&self.claim, &self.parameters, &[Subject::Rivalry])?;
        let rival = self
            .claim
            .rival
            .as_ref()
            .filter(|_| !self.claim.action_sets)
            .ok_or_else(|| error!(Rejected, "a rivalry needs a rival, and no action sets"))?;
        potential.check_ratio(
            &setting.class()?,
            &rival.program(Precision::FINE)?,
            rival_ratio,
            horizon(&self.parameters),
        )?;
        let reached = witness.replay_for(&setting, &self.parameters, false)?.ratio;
        require!(
            setting.decide([("ratio", at_least(&reached)), ("rival_ratio", up_to(rival_ratio))])? == Some(true),
            Rejected,
            "the two bounds do not settle the claim"
        );
        Ok(())
    }

    fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
        Some((&self.claim, Bearing::HoldsAt(&self.parameters)))
    }
}

impl fmt::Display for Rivalry {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "The claim {} holds at {}.", self.claim, spell(&self.parameters))
    }
}
