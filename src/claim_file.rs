//! Claim files: a statement, and where to look for its evidence.

use crate::certificate::control::System;
use crate::certificate::family::Plan;
use crate::certificate::identity::Proof;
use crate::certificate::{Bearing, Verified};
use crate::error::{Locate, Result};
use crate::formula::{Bindings, Comparison, Definitions, Formula};
use crate::model::claim::{Assertion, Family, Range, Subject};
use crate::model::{Algorithm, Instance, InstanceFile};
use crate::number::{Count, Rational};
use crate::prove::construct::Construction;
use crate::{limits, text};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::path::Path;

/// What the evidence amounts to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// A certificate holds a counterexample that meets every hypothesis.
    Refuted,
    /// A certificate covers the whole statement, at every parameter value.
    Proved,
    /// Certificates cover every instance, at listed parameter values only.
    Certified,
    /// A stated number of instances held. There is no proof.
    Tested,
    /// None of these.
    Undecided,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}

/// How much a false statement matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Fault {
    /// A slip in a display, which leaves the result standing.
    Slip,
    /// A result that fails as printed.
    Result,
}

/// Another algorithm, with its parameters.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Rival {
    algorithm: String,
    #[serde(default)]
    parameters: Bindings<Rational>,
}

/// A counterexample to check again. `hunt` does not look at it.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Example {
    /// The values of the parameters that the claim does not fix.
    #[serde(default)]
    pub at: Bindings<Rational>,
    #[schemars(with = "Option<InstanceFile>")]
    pub instance: Option<Instance>,
    /// The optimum, if left out.
    pub comparator: Option<Vec<Vec<Rational>>>,
    /// For a claim about control.
    #[schemars(with = "Option<serde_json::Value>")]
    pub system: Option<System>,
}

/// One instance for each parameter value, with the costs that it gives.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FamilyPlan {
    pub forced_cost: Formula,
    pub comparator_cost: Formula,
    pub plan: Plan,
}

/// Where a bound tends to zero as the delay grows, and by what factor.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DecayPlan {
    pub wherever: Vec<Comparison>,
    pub factor: Formula,
    pub at: Bindings<Rational>,
}

/// What `audit` expects of a claim, and how it looks for evidence.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AuditPlan {
    /// The statement's label in its paper.
    pub label: Option<String>,
    /// The name under which it is printed there.
    pub name: Option<String>,
    /// Left out, any verdict but refuted and undecided passes.
    pub expected: Option<Verdict>,
    pub fault: Option<Fault>,
    /// The claims that this one replaces.
    #[serde(default)]
    pub repairs: Vec<String>,
    /// A remark for the report. Formulas go between dollar signs.
    pub note: Option<String>,
    /// Values at which to certify. Every combination that meets the hypotheses is used.
    pub grid: Option<Bindings<Vec<Rational>>>,
    pub construction: Option<Construction>,
    /// Block lengths at which to check a reduction's cost, at each horizon of the grid.
    #[serde(default)]
    pub shapes: Vec<Vec<Count>>,
    pub example: Option<Example>,
    pub family: Option<FamilyPlan>,
    pub decay: Option<DecayPlan>,
}

/// A conjectured inequality.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[schemars(title = "ratiocert claim")]
#[serde(deny_unknown_fields)]
pub struct ClaimFile {
    /// Names the claim, and its files.
    id: String,
    /// The statement in words. Formulas go between dollar signs.
    statement: Option<String>,
    #[serde(default)]
    about: Subject,
    /// irobd, robd, m2m, anchored-irobd, or the path of an algorithm file from this file's folder.
    algorithm: Option<String>,
    /// The comparison that is claimed.
    holds: Comparison,
    /// Hypotheses on the parameters.
    #[serde(default)]
    assume: Vec<Comparison>,
    #[serde(default)]
    switching: Family,
    /// Whether instances with an action set are included.
    #[serde(default)]
    action_sets: bool,
    /// A constant for which the claim says only that some value will do.
    exists: Option<String>,
    /// The map δ of a claim about every algorithm.
    delta: Option<Formula>,
    rival: Option<Rival>,
    /// A value or a closed range for each.
    #[serde(default)]
    parameters: Bindings<Range>,
    #[serde(default)]
    define: Definitions,
    proof: Option<Proof>,
    #[serde(default)]
    audit: AuditPlan,
}

/// A claim, read from its file. `docs/claims.md` describes the format.
#[derive(Clone, Debug)]
pub struct Claim {
    id: String,
    pub(crate) statement: Option<String>,
    pub(crate) assertion: Assertion,
    pub(crate) proof: Option<Proof>,
    pub(crate) plan: AuditPlan,
}

impl Claim {
    /// Parses the text of a claim file. An algorithm's path is taken from the working directory.
    pub fn from_toml(toml: &str) -> Result<Self> {
        Self::parse(toml, Path::new(""))
    }

    /// Reads a claim file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        text::load(path, |toml| Self::parse(toml, path.parent().unwrap_or(path)))
    }

    fn parse(toml: &str, folder: &Path) -> Result<Self> {
        let file: ClaimFile = text::from_toml(toml)?;
        require!((1..=100).contains(&file.id.chars().count()), Input, "id: it must have from 1 to 100 characters");
        let algorithm = Algorithm::find(file.algorithm.as_deref().unwrap_or("irobd"), folder).at("algorithm")?;
        let rival = file.rival.map(|rival| {
            Algorithm::find(&rival.algorithm, folder)?
                .with(rival.parameters.iter().map(|(name, value)| (name.as_str(), value.clone())))
        });
        let ClaimFile { about, holds, assume, parameters, define, switching, action_sets, exists, delta, .. } = file;
        let assertion = Assertion {
            about,
            algorithm,
            holds,
            assume,
            parameters,
            define,
            switching,
            action_sets,
            exists,
            delta,
            rival: rival.transpose().at("rival")?,
        };
        assertion.validate()?;
        Ok(Self { id: file.id, statement: file.statement, assertion, proof: file.proof, plan: file.audit })
    }

    /// The `id` of its file.
    pub fn id(&self) -> &str {
        &self.id
    }

    pub(crate) fn without_proof(&self) -> Self {
        Self { proof: None, ..self.clone() }
    }

    /// The id, made safe as the start of a file name.
    pub(crate) fn file_stem(&self) -> String {
        let safe = |(index, letter): (usize, char)| {
            if letter.is_ascii_alphanumeric() || (index > 0 && "-.".contains(letter)) { letter } else { '_' }
        };
        self.id.chars().enumerate().map(safe).collect()
    }

    /// `given`, and the value of each parameter that the claim fixes.
    pub(crate) fn completed(&self, given: &Bindings<Rational>) -> Bindings<Rational> {
        let fixed =
            self.assertion.parameters.iter().filter_map(|(name, range)| Some((name.clone(), range.0.exact()?.clone())));
        fixed.chain(given.clone()).collect()
    }

    /// The points of the grid that meet the hypotheses.
    pub(crate) fn grid(&self) -> Result<Vec<Bindings<Rational>>> {
        let Some(grid) = &self.plan.grid else { return Ok(Vec::new()) };
        let mut points = vec![self.completed(&Bindings::new())];
        for (name, values) in grid {
            limits::at_most(points.len() * values.len(), limits::CASES, "the size of the grid")?;
            points = points
                .iter()
                .flat_map(|point| {
                    values
                        .iter()
                        .map(|value| point.clone().into_iter().chain([(name.clone(), value.clone())]).collect())
                })
                .collect();
        }
        if let Some(name) = self
            .assertion
            .parameters
            .keys()
            .find(|name| !self.assertion.is_infinite(name) && points.iter().any(|point| !point.contains_key(*name)))
        {
            return Err(error!(Input, "audit.grid: `{name}` has a range, so the grid must list values for it"));
        }
        let first_fault = points.first().and_then(|point| self.assertion.admit(point).err());
        points.retain(|point| self.assertion.admit(point).is_ok());
        require!(
            !points.is_empty(),
            Input,
            "audit.grid: no point of it meets the hypotheses{}",
            first_fault.map(|fault| format!(": {fault}")).unwrap_or_default()
        );
        Ok(points)
    }

    /// The verdict that checked certificates earn, with `samples` instances that held. A
    /// certificate counts only if it was checked for exactly this claim, and `certified` needs one
    /// for each of `listed`.
    pub(crate) fn verdict(&self, certificates: &[Verified], listed: &[Bindings<Rational>], samples: u64) -> Verdict {
        let bearings: Vec<Bearing<'_>> =
            certificates.iter().filter_map(|certificate| certificate.bearing_on(&self.assertion)).collect();
        match () {
            () if bearings.contains(&Bearing::Refutes) => Verdict::Refuted,
            () if bearings.contains(&Bearing::Proves) => Verdict::Proved,
            () if !bearings.is_empty() && listed.iter().all(|point| bearings.contains(&Bearing::HoldsAt(point))) => {
                Verdict::Certified
            }
            () if samples > 0 => Verdict::Tested,
            () => Verdict::Undecided,
        }
    }
}
