//! What a counterexample's certificate holds, for callers.

use crate::certificate::{Body, Verified};
use crate::formula::Bindings;
use crate::model::claim::Setting;
use crate::model::{Instance, Policy};
use crate::number::{Enclosure, Extended, Rational, Real, Rounding};
use crate::prove::evaluate::{EvalOptions, evaluate};
use std::time::Duration;

/// The details of a refutation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The parameters, with the horizon `T` and the dimension `d`.
    pub parameters: Bindings<Rational>,
    /// Holds the true ratio on the instance.
    pub ratio: Option<Enclosure>,
    /// The instance, unless it is a table of points.
    pub instance: Option<Instance>,
}

/// The claim's algorithm, if its parameters are rational here.
fn policy(setting: &Setting<'_, Real>) -> Option<Policy> {
    let (algorithm, mut values) = (&setting.claim.algorithm, Vec::new());
    let parameters = algorithm.parameters();
    for name in parameters.keys() {
        if let Some(value) = setting.compiler().named(name).ok()? {
            values.push((name.as_str(), value.exact()?.clone()));
        }
    }
    algorithm.with(values).ok()
}

impl Verified {
    /// The details, if this is a counterexample to a claim.
    pub fn counterexample(&self) -> Option<Counterexample> {
        let Body::Counterexample(parts) = self.body() else { return None };
        let (parameters, witness) = (&parts.0.parameters, parts.1.witness.as_ref());
        let setting = parts.0.claim.admit(parameters).ok()?;
        let instance = witness.and_then(|witness| witness.instance());
        // The certificate bounds the ratio from below. An ordinary instance can be scored on both sides.
        let options = EvalOptions { time_limit: Duration::from_secs(1), ..EvalOptions::default() };
        let scored = instance.and_then(|instance| evaluate(instance, policy(&setting)?, &options).ok());
        let ratio = witness.and_then(|witness| witness.replay_for(&setting, parameters, false).ok()).map(|replay| {
            let from_below = Enclosure::new(replay.ratio.rounded(12, Rounding::Down), Extended::Infinity);
            scored.map_or(from_below.clone(), |scored| from_below.intersection(&scored.score.ratio))
        });
        Some(Counterexample { parameters: parameters.clone(), ratio, instance: instance.cloned() })
    }
}
