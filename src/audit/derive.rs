//! Produces the evidence that a claim's file points to.

use crate::certificate::Verified;
use crate::certificate::control::Refuted;
use crate::certificate::family::AdversaryFamily;
use crate::certificate::identity::Identity;
use crate::certificate::reduction::{CostIdentity, Expansion};
use crate::certificate::vanishing::{Decay, Vanishing};
use crate::certificate::witness::{self, Witness};
use crate::claim_file::{Claim, Example};
use crate::error::{Locate, Result};
use crate::formula::Bindings;
use crate::model::claim::{Subject, spell};
use crate::model::{Instance, Problem, World};
use crate::number::{Extended, Precision, Rational};
use crate::prove::claim::{Case, refutation, separate};
use crate::prove::control::ControlProblem;
use crate::prove::evaluate::EvalOptions;
use crate::prove::{constants, optimum};
use rayon::prelude::*;

#[derive(Default)]
pub struct Derived {
    pub certificates: Vec<Verified>,
    /// The solver's estimate, at each point of the grid, of how much of the bound the worst case uses.
    pub usages: Vec<f64>,
    /// Why some of the evidence could not be had.
    pub faults: Vec<crate::Error>,
}

impl Derived {
    fn add(&mut self, outcome: Result<impl IntoIterator<Item = Verified>>) {
        match outcome {
            Ok(certificates) => self.certificates.extend(certificates),
            Err(fault) => self.faults.push(fault),
        }
    }
}

/// The exact optimum, which Clarabel must find too.
fn cross_checked_optimum(instance: &Instance) -> Result<Vec<Vec<Rational>>> {
    let bracket = optimum::enclose(instance, &[], None, EvalOptions::default().deadline())?;
    let trajectory = bracket.evidence.trajectory(instance);
    if let Some(other) = optimum::cross_check(instance) {
        let own = Problem::<f64>::new(instance, Precision::DOUBLE)?
            .costs(&crate::number::vector::lift_all(&trajectory, Precision::DOUBLE))?
            .total();
        require!(
            (own - other).abs() <= 1e-6 * own.max(1e-9),
            Undecided,
            "Clarabel finds an optimum of {other} where ours is {own}"
        );
    }
    Ok(trajectory)
}

fn witness(instance: &Instance, comparator: Option<&Vec<Vec<Rational>>>) -> Result<Witness> {
    let (slopes, evidence) = constants::lipschitz(&instance.switching, None)?;
    let lipschitz = slopes
        .iter()
        .map(|slope| slope.upper())
        .map(Extended::finite)
        .map(|slope| slope.cloned())
        .collect::<Option<_>>();
    let lipschitz = lipschitz.ok_or_else(|| error!(Undecided, "no Lipschitz constant of δ was found"))?;
    let comparator = comparator.map_or_else(|| cross_checked_optimum(instance), |given| Ok(given.clone()))?;
    Ok(Witness {
        example: witness::Example::Instance { instance: Box::new(instance.clone()), lipschitz, tree: evidence.tree },
        comparator,
    })
}

fn counterexample(claim: &Claim, example: &Example) -> Result<Verified> {
    let point = claim.completed(&example.at);
    let Some(system) = &example.system else {
        return refutation(
            &claim.assertion,
            &point,
            example.instance.as_ref().map(|instance| witness(instance, example.comparator.as_ref())).transpose()?,
        );
    };
    let lambda = point.get("lambda").cloned().ok_or_else(|| error!(Input, "a claim about control needs `lambda`"))?;
    let refutes = Refuted { claim: claim.assertion.clone(), parameters: point };
    Ok(ControlProblem(system.clone()).run_against(&lambda, &EvalOptions::default(), Some(refutes))?.certificate)
}

fn at_point(claim: &Claim, point: &Bindings<Rational>) -> Result<(Vec<Verified>, Option<f64>)> {
    let assertion = &claim.assertion;
    let shape = |blocks: &Vec<_>| {
        Verified::new(
            CostIdentity { claim: assertion.clone(), parameters: point.clone(), blocks: blocks.clone() },
            Expansion {},
        )
    };
    match (assertion.about, claim.plan.construction) {
        (Subject::EveryAlgorithm, Some(construction)) => {
            Ok((construction.build_for(point, Some(assertion))?.certificates, None))
        }
        (Subject::Rivalry, _) => Ok((vec![separate(assertion, point)?], None)),
        (Subject::Instances, _) => {
            let attempted = Case::new(assertion, point)?.certify()?;
            // A tight inequality leaves no margin for rounding, and then its proof must stand alone.
            require!(attempted.certificate.is_some() || claim.proof.is_some(), Undecided, "no potential was found");
            Ok((attempted.certificate.into_iter().collect(), attempted.usage))
        }
        _ => Ok((claim.plan.shapes.iter().map(shape).collect::<Result<_>>()?, None)),
    }
}

pub fn derive(claim: &Claim, grid: &[Bindings<Rational>]) -> Derived {
    let (mut derived, plan, assertion) = (Derived::default(), &claim.plan, || claim.assertion.clone());
    derived.add(plan.example.as_ref().map(|example| counterexample(claim, example)).transpose().at("example"));
    derived.add(
        claim
            .proof
            .as_ref()
            .map(|proof| Verified::new(Identity { claim: assertion() }, proof.clone()))
            .transpose()
            .at("proof"),
    );
    let family = plan.family.clone().map(|family| {
        Verified::new(
            AdversaryFamily {
                claim: assertion(),
                forced_cost: family.forced_cost,
                comparator_cost: family.comparator_cost,
            },
            family.plan,
        )
    });
    derived.add(family.transpose().at("family"));
    let decay = plan.decay.clone().map(|decay| {
        Verified::new(
            Vanishing { claim: assertion(), wherever: decay.wherever, parameters: claim.completed(&decay.at) },
            Decay { factor: decay.factor },
        )
    });
    derived.add(decay.transpose().at("decay"));
    for outcome in grid.par_iter().map(|point| at_point(claim, point).at(spell(point))).collect::<Vec<_>>() {
        derived.usages.extend(outcome.as_ref().ok().and_then(|(_, usage)| *usage));
        derived.add(outcome.map(|(certificates, _)| certificates));
    }
    derived
}
