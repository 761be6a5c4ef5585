//! Certificates for a claim at one choice of its parameters, from the worst-case programs.

use super::worst::lower::{Hunt, better};
use super::worst::stage::Question;
use super::worst::upper::{self, Upper};
use super::worst::{InstanceClass, interpolated};
use crate::certificate::claim::{Counterexample, Inequality, Refutation, Rivalry, Separation, Support};
use crate::certificate::witness::{Witness, at_least};
use crate::certificate::{Body, Verified};
use crate::error::Result;
use crate::formula::Bindings;
use crate::model::claim::{Assertion, Atom, Family, Goal, Quantity, Setting};
use crate::model::{Class, Maps};
use crate::number::{Field, Numeric, Precision, Rational, Real};

pub fn refutation(claim: &Assertion, point: &Bindings<Rational>, witness: Option<Witness>) -> Result<Verified> {
    let mut parameters = point.clone();
    for (name, size) in
        witness.iter().flat_map(|witness| [("T", witness.horizon()), ("d", witness.comparator[0].len())])
    {
        parameters.entry(name.to_owned()).or_insert_with(|| Rational::of_count(size));
    }
    Verified::new(Counterexample { claim: claim.clone(), parameters }, Refutation { witness })
}

/// A claim about instances at one admissible point.
pub struct Case<'a> {
    point: &'a Bindings<Rational>,
    setting: Setting<'a, Real>,
    margin: Quantity<Real>,
    /// If the claim speaks of the ratio alone: the ratio above which it fails.
    bound: Option<f64>,
}

/// What the upper program makes of a case.
pub struct Attempted {
    pub certificate: Option<Verified>,
    /// The solver's estimate of how much of the bound the worst case uses. Above 1, the claim fails.
    pub usage: Option<f64>,
}

impl<'a> Case<'a> {
    pub fn new(claim: &'a Assertion, point: &'a Bindings<Rational>) -> Result<Self> {
        let setting = claim.admit(point)?;
        let margin = setting.margin()?;
        let mut only_ratio = true;
        margin.visit(&mut |atom| only_ratio &= matches!(atom, Atom::Ratio));
        let fails = |ratio: f64| {
            margin
                .evaluate(&mut |_| Ok(at_least(&Rational::from_f64(ratio).unwrap_or_default().into())))
                .is_ok_and(|margin| claim.holds.relation.fails(margin.sign()))
        };
        let narrow = |[low, high]: [f64; 2], _| {
            Some((low * high).sqrt())
                .map_or([low, high], |middle| if fails(middle) { [low, middle] } else { [middle, high] })
        };
        let bound = only_ratio.then(|| (0..50).fold([1.0, 1e100], narrow)[1]);
        Ok(Self { point, setting, margin, bound })
    }

    /// Whether its programs are solved in a moment.
    pub fn is_small(&self) -> bool {
        self.setting.class().is_ok_and(|class| (class.delay.0 + 1) * class.memory() <= 6)
            && self.horizon().is_none_or(|horizon| horizon <= 32)
    }

    fn horizon(&self) -> Option<usize> {
        self.point.get("T")?.to_count()
    }

    fn goal(&self, class: &Class<Real>) -> Result<Goal<Real>> {
        if self.bound.is_some() {
            Ok(Goal::of_ratio(class, &Real::int(1)))
        } else {
            Goal::of_margin(&self.margin, self.setting.language()?)
        }
    }

    /// Tries to certify the claim on every instance.
    pub fn certify(&self) -> Result<Attempted> {
        let (class, program) = (self.setting.class()?, self.setting.program()?);
        let (goal, limit) = (self.goal(&class)?, self.bound.unwrap_or(1.0));
        let accept = |ratio: Rational, potential| {
            let statement = Inequality { claim: self.setting.claim.clone(), parameters: self.point.clone() };
            Verified::new(statement, Support { ratio: self.bound.map(|_| ratio.max(1.into())), potential })
        };
        let (question, horizon) =
            (Question { class: &class, program: &program, goal: &goal }, self.horizon().filter(|_| goal.summed));
        Ok(match upper::prove(&question, horizon, limit, accept)? {
            Upper::Proved(worst, certificate) => {
                Attempted { certificate: Some(certificate), usage: Some(worst / limit) }
            }
            Upper::Failed(worst) => Attempted { certificate: None, usage: worst.map(|worst| worst / limit) },
            Upper::Infeasible => Attempted { certificate: None, usage: Some(f64::INFINITY) },
        })
    }

    /// Tries the worst cases of the class as counterexamples.
    pub fn refute(&self, usage: f64) -> Result<Option<Verified>> {
        let (claim, mut class, program) = (self.setting.claim, self.setting.exact_class()?, self.setting.program()?);
        if let (Family::Linear, Maps::Lipschitz(constants)) = (claim.switching, &class.switching) {
            class.switching = Maps::Scalar(constants.clone());
        }
        let offer = |witness| refutation(claim, self.point, Some(witness));
        let Some(bound) = self.bound else {
            let lifted = class.lift(Precision::FINE);
            let goal = self.goal(&lifted)?;
            let horizon = self.horizon().unwrap_or(4 * (class.delay.0 + 2));
            let usable = goal.summed && class.l.is_some();
            return if usable {
                interpolated::witness(
                    &Question { class: &lifted, program: &program, goal: &goal },
                    &class,
                    horizon,
                    offer,
                )
            } else {
                Ok(None)
            };
        };
        let (hunt, target) = (Hunt { class: &class, program: &program, horizon: self.horizon() }, bound * (1.0 + 1e-7));
        let searches: [&dyn Fn() -> _; 3] =
            [&|| hunt.quadratic(target), &|| usage.is_infinite().then(|| hunt.runaway(target))?, &|| {
                hunt.tables(target, usage * bound)
            }];
        Ok(searches.into_iter().filter_map(|search| search()).find_map(|reached| offer(reached.witness).ok()))
    }
}

/// Certifies that the claim's algorithm does worse than its rival.
pub fn separate(claim: &Assertion, point: &Bindings<Rational>) -> Result<Verified> {
    let setting = claim.admit(point)?;
    let (class, program, horizon) =
        (setting.exact_class()?, setting.program()?, point.get("T").and_then(Rational::to_count));
    let rival = claim.rival.as_ref().ok_or_else(|| error!(Input, "the claim has no rival"))?;
    let (rival_ratio, proof) = super::worst::upper_bound(&InstanceClass::of(class.clone(), horizon), rival)?;
    let Body::UpperBound(proof) = proof.body() else { return Err(error!(Undecided, "the rival has no upper bound")) };
    let (hunt, target) = (
        Hunt { class: &class, program: &program, horizon },
        Real::lift(&rival_ratio, Precision::FINE).approx() * (1.0 + 1e-6),
    );
    let simple = hunt.quadratic(target);
    let reached = if simple.as_ref().is_some_and(|simple| simple.ratio.to_f64() >= target) {
        simple
    } else {
        better(simple, hunt.tables(target, 1.01 * target))
    };
    let witness = reached.ok_or_else(|| error!(Undecided, "no witness was found"))?.witness;
    Verified::new(
        Rivalry { claim: claim.clone(), parameters: point.clone() },
        Separation { rival_ratio, potential: proof.1.clone(), witness },
    )
}
