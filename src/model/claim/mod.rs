//! Claims: statements about every instance in a family, at every parameter value in a range.

mod goal;
mod hypotheses;
mod quantity;
mod range;
mod run;

pub use goal::Goal;
pub use hypotheses::{INTEGERS, Setting};
pub use quantity::{Atom, Part, Point, Quantities, Quantity, Vector, Who};
pub use range::Range;
pub use run::{Run, Totals};

use super::{Algorithm, Policy};
use crate::error::{Locate, Result};
use crate::formula::{Bindings, Comparison, Definitions, Formula};
use crate::message::{printable, quoted, suggestion};
use crate::number::Rational;
use serde::{Deserialize, Serialize};
use std::fmt;

/// What a claim speaks of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Subject {
    /// The algorithm, on every instance and against every comparator.
    #[default]
    Instances,
    /// The parameters alone.
    Numbers,
    /// The competitive ratio of every deterministic online algorithm, for the map `delta`.
    EveryAlgorithm,
    /// The algorithm's worst ratio, `ratio`, beside that of a rival, `rival_ratio`.
    Rivalry,
    /// Linear control through the repaired reduction.
    LinearControl,
    /// Linear control through the reduction as the paper prints it.
    PrintedLinearControl,
    /// Nonlinear tracking through its reduction.
    Tracking,
}

impl Subject {
    pub fn is_control(self) -> bool {
        matches!(self, Self::LinearControl | Self::PrintedLinearControl | Self::Tracking)
    }
}

/// The switching maps that a claim about instances ranges over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Family {
    /// Every δ that is L-Lipschitz in each past action.
    #[default]
    Lipschitz,
    /// Every linear δ whose matrices have norms at most L each, or at most alpha together.
    Linear,
    /// δ(y) = alpha·y.
    Scalar,
}

/// The mathematical content of a claim file. Certificates carry it whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Assertion {
    pub about: Subject,
    pub algorithm: Algorithm,
    pub holds: Comparison,
    pub assume: Vec<Comparison>,
    pub parameters: Bindings<Range>,
    #[serde(default, skip_serializing_if = "Definitions::is_empty")]
    pub define: Definitions,
    pub switching: Family,
    /// Whether instances with an action set are included.
    pub action_sets: bool,
    /// A constant for which the claim says only that some value will do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exists: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub delta: Option<Formula>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rival: Option<Policy>,
}

/// What a claim about a control problem may mention.
pub const CONTROL_QUANTITIES: [&str; 4] = ["cost", "reduced_cost", "optimal_cost", "ratio"];

/// `a = 1, b = 2`.
pub fn spell(values: &Bindings<Rational>) -> String {
    values.iter().map(|(name, value)| format!("{} = {value}", printable(name))).collect::<Vec<_>>().join(", ")
}

impl Assertion {
    fn vocabulary(&self) -> &'static [&'static str] {
        match self.about {
            Subject::Instances => &Quantities::NAMES,
            Subject::Numbers => &[],
            Subject::EveryAlgorithm => &["ratio"],
            Subject::Rivalry => &["ratio", "rival_ratio"],
            Subject::LinearControl | Subject::PrintedLinearControl | Subject::Tracking => &CONTROL_QUANTITIES,
        }
    }

    /// Refuses a claim that uses a name with no meaning, or gives one name two meanings.
    pub fn validate(&self) -> Result<()> {
        let declared = || self.parameters.keys().map(String::as_str);
        for (name, range) in &self.parameters {
            range.validate(INTEGERS.contains(&name.as_str())).at(format_args!("parameters.{}", printable(name)))?;
        }
        let mut taken: Vec<&str> = self.vocabulary().iter().copied().chain(["pi"]).collect();
        for name in declared().chain(self.define.names()).chain(self.exists.as_deref()) {
            require!(
                name.parse::<Formula>().is_ok_and(|formula| formula.as_name() == Some(name)),
                Input,
                "{} is not a name",
                quoted(name)
            );
            require!(!taken.contains(&name), Input, "{} already has a meaning", quoted(name));
            taken.push(name);
        }
        let structural =
            self.define.names().chain(self.exists.as_deref()).find(|name| hypotheses::is_structural(name, self));
        require!(
            structural.is_none(),
            Input,
            "{} describes the instances, so it must be a parameter",
            quoted(structural.unwrap_or_default())
        );
        let sides = std::iter::once(&self.holds)
            .chain(&self.assume)
            .flat_map(|comparison| [&comparison.smaller, &comparison.larger]);
        self.define.check_names(&sides.collect::<Vec<_>>(), &[&taken[..], &["p", "T", "d"]].concat())?;
        let in_hypotheses = self.define.reach(self.assume.iter().flat_map(Comparison::names).collect());
        if let Some(name) = self.vocabulary().iter().find(|name| in_hypotheses.contains(*name)) {
            return Err(error!(Input, "assume: it may restrict parameters only, not `{name}`"));
        }
        self.refuse_what_nothing_checks()?;
        let needs = |name: &str| {
            require!(
                self.parameters.contains_key(name),
                Input,
                "parameters: `{name}` is missing{}",
                if name == "L" && self.parameters.contains_key("alpha") {
                    "; `alpha` stands in for it only with switching = \"linear\" or \"scalar\"".to_owned()
                } else {
                    suggestion(name, self.unused_parameters()).replace("did you mean", "is it misspelt as")
                }
            );
            Ok(())
        };
        require!(
            self.delta.is_some() == (self.about == Subject::EveryAlgorithm),
            Input,
            "`delta` goes with about = \"every-algorithm\", and only with it"
        );
        require!(
            self.rival.is_some() == (self.about == Subject::Rivalry),
            Input,
            "`rival` goes with about = \"rivalry\", and only with it"
        );
        match self.about {
            Subject::Instances | Subject::Rivalry => {
                let by_alpha = self.switching == Family::Scalar
                    || (self.switching == Family::Linear && !self.parameters.contains_key("L"));
                ["m", "k", if by_alpha { "alpha" } else { "L" }].into_iter().try_for_each(needs)?;
                let open = self
                    .algorithm
                    .parameters()
                    .into_iter()
                    .filter(|(name, parameter)| parameter.default.is_none() && !taken.contains(&name.as_str()));
                open.into_iter().try_for_each(|(name, _)| needs(&name))
            }
            Subject::EveryAlgorithm => ["m", "k"].into_iter().try_for_each(needs),
            _ => Ok(()),
        }
    }

    /// A statement is printed whole, so it may hold nothing that the checker would pass over.
    fn refuse_what_nothing_checks(&self) -> Result<()> {
        let on_instances = matches!(self.about, Subject::Instances | Subject::Rivalry);
        let plain = self.algorithm == Algorithm::irobd() && self.switching == Family::Lipschitz && !self.action_sets;
        require!(
            on_instances || plain,
            Input,
            "`algorithm`, `switching` and `action_sets` apply only to a claim about instances"
        );
        for name in self.parameters.keys().map(String::as_str).chain(self.define.names()) {
            let idle = self.about == Subject::EveryAlgorithm
                && (["p", "d", "target_size", "target_rate"].contains(&name) || super::switching::is_reserved(name));
            require!(!idle, Input, "{} cannot be used in a claim about every algorithm", quoted(name));
            require!(
                !self.is_infinite(name) || (name == "l" && !self.algorithm.parameters().contains_key(name)),
                Input,
                "parameters: only `l` can be infinite, not {}",
                quoted(name)
            );
        }
        Ok(())
    }

    /// Parameters that neither the statement, the class nor the algorithm reads: misspellings, perhaps.
    pub fn unused_parameters(&self) -> impl Iterator<Item = &str> {
        let defined_from = |name: &str| self.define.reach(self.define.names().collect()).contains(name);
        let is_used = move |name: &str| {
            self.mentions(name)
                || defined_from(name)
                || hypotheses::is_structural(name, self)
                || name == "lambda"
                || self.algorithm.parameters().contains_key(name)
        };
        self.parameters.keys().map(String::as_str).filter(move |name| !is_used(name))
    }

    /// Whether the statement or its hypotheses use a name.
    pub fn mentions(&self, name: &str) -> bool {
        self.define
            .reach(std::iter::once(&self.holds).chain(&self.assume).flat_map(Comparison::names).collect())
            .contains(name)
    }
}

impl fmt::Display for Assertion {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "“")?;
        if let Some(constant) = &self.exists {
            write!(out, "for some {}, ", printable(constant))?;
        }
        write!(out, "{}”", self.holds)?;
        let maps = match self.switching {
            Family::Lipschitz => "Lipschitz δ",
            Family::Linear => "linear δ",
            Family::Scalar => "δ(y) = alpha·y",
        };
        match (self.about, &self.delta, &self.rival) {
            (Subject::Instances, ..) => write!(
                out,
                " of {} with {maps}{}",
                self.algorithm,
                if self.action_sets { " and any action set" } else { "" }
            )?,
            (Subject::EveryAlgorithm, Some(delta), _) => {
                write!(out, " of every deterministic online algorithm with δ = {delta}")?
            }
            (Subject::Rivalry, _, Some(rival)) => write!(out, " of {} against {rival}, with {maps}", self.algorithm)?,
            (Subject::LinearControl, ..) => write!(out, " of the repaired linear reduction")?,
            (Subject::PrintedLinearControl, ..) => write!(out, " of the printed linear reduction")?,
            (Subject::Tracking, ..) => write!(out, " of the tracking reduction")?,
            _ => {}
        }
        let ranges = self.parameters.iter().map(|(name, range)| range.describe(&printable(name)));
        let definitions = self.define.entries().map(|(head, body)| format!("{head} := {body}"));
        let conditions: Vec<String> =
            ranges.chain(self.assume.iter().map(Comparison::to_string)).chain(definitions).collect();
        if conditions.is_empty() { Ok(()) } else { write!(out, " ({})", conditions.join("; ")) }
    }
}
