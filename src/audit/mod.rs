//! The audit: a verdict for each claim, and the gate that compares them with what is expected.

mod derive;

use crate::certificate::{Certificate, Verified};
use crate::claim_file::{Claim, Verdict};
use crate::error::{Locate, Result};
use crate::hunt::{HuntOptions, hunt};
use crate::text;
use include_dir::{Dir, include_dir};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

static PAPER: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/claims");

/// Candidates tried on a claim that has no other evidence.
const SAMPLES: u64 = 10_000;

/// The verdict on one claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ruling {
    /// The claim.
    pub claim: Claim,
    /// What the evidence amounts to.
    pub verdict: Verdict,
    /// The evidence, with whatever else its construction certifies.
    pub certificates: Vec<Verified>,
    /// How many candidates were tried.
    pub samples: u64,
    /// The least and the greatest share of the bound that the worst case uses on the claim's grid.
    /// These are the solver's estimates.
    pub tightness: Option<[f64; 2]>,
    /// Why evidence that the file points to could not be had.
    pub faults: Vec<crate::Error>,
}

impl Ruling {
    /// Whether the gate passes this claim.
    pub fn is_expected(&self) -> bool {
        let acceptable = self
            .claim
            .plan
            .expected
            .map_or(!matches!(self.verdict, Verdict::Refuted | Verdict::Undecided), |expected| {
                expected == self.verdict
            });
        acceptable && self.faults.is_empty()
    }

    /// The name of each certificate's file.
    pub(crate) fn file_names(&self) -> Vec<String> {
        (1..=self.certificates.len()).map(|number| format!("{}--{number:02}.json", self.claim.file_stem())).collect()
    }

    /// The statement's label in its paper, or else its id.
    pub(crate) fn label(&self) -> &str {
        self.claim.plan.label.as_deref().unwrap_or(self.claim.id())
    }

    /// The statement's printed name.
    pub(crate) fn name(&self) -> &str {
        self.claim.plan.name.as_deref().unwrap_or(self.label())
    }
}

impl Claim {
    /// The claims on Pan, Shi, Lin and Wierman, *Online Optimization with Feedback Delay and
    /// Nonlinear Switching Cost* (arXiv 2111.00095), in the order of the paper.
    pub fn of_paper() -> Result<Vec<Self>> {
        let mut files: Vec<_> = PAPER.dirs().flat_map(Dir::files).collect();
        files.sort_by_key(|file| file.path());
        files.iter().map(|file| Self::from_toml(&text::decode(file.contents())?).in_file(file.path())).collect()
    }

    /// Every `.toml` file in a folder and below it that is not an algorithm.
    pub fn in_folder(folder: impl AsRef<Path>) -> Result<Vec<Self>> {
        let paths = text::files_under(folder.as_ref(), "toml")?;
        let claims = paths
            .iter()
            .filter(|path| crate::Algorithm::read(path).is_err())
            .map(Self::read)
            .collect::<Result<Vec<_>>>()?;
        require!(!claims.is_empty(), Input, "{}: there are no claims in this folder", folder.as_ref().display());
        Ok(claims)
    }
}

/// The certificates of a claim in a folder that an earlier audit wrote.
fn stored(claim: &Claim, folder: &Path) -> Result<derive::Derived> {
    let (prefix, mut derived) = (format!("{}--", claim.file_stem()), derive::Derived::default());
    for path in text::files_under(folder, "json")?
        .iter()
        .filter(|path| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(&prefix)))
    {
        match Certificate::read(path).and_then(Certificate::check).in_file(path) {
            Ok(certificate) => derived.certificates.push(certificate),
            Err(fault) => derived.faults.push(fault),
        }
    }
    Ok(derived)
}

pub(crate) fn rule(claim: &Claim, folder: Option<&Path>) -> Result<Ruling> {
    let grid = claim.grid().at(claim.id())?;
    let derive::Derived { mut certificates, usages, mut faults } =
        folder.map_or_else(|| Ok(derive::derive(claim, &grid)), |folder| stored(claim, folder))?;
    let (mut samples, only_samples) = (0, claim.plan.expected == Some(Verdict::Tested));
    if claim.verdict(&certificates, &grid, 0) == Verdict::Undecided && (folder.is_none() || only_samples) {
        let options = HuntOptions {
            candidates: Some(if only_samples { SAMPLES } else { 20 * SAMPLES }),
            time_limit: Duration::MAX,
            programs: !only_samples,
            ..HuntOptions::default()
        };
        match hunt(&claim.without_proof(), &options) {
            Ok(hunted) => {
                (samples, certificates) = (hunted.tried, certificates.into_iter().chain(hunted.certificate).collect())
            }
            Err(fault) if faults.is_empty() => faults.push(fault),
            Err(_) => {}
        }
    }
    let tightness =
        usages.iter().copied().reduce(f64::min).zip(usages.iter().copied().reduce(f64::max)).map(<[f64; 2]>::from);
    Ok(Ruling {
        verdict: claim.verdict(&certificates, &grid, samples),
        claim: claim.clone(),
        certificates,
        samples,
        tightness,
        faults,
    })
}

pub(crate) fn audit_observed(claims: &[Claim], folder: Option<&Path>, done: impl Fn() + Sync) -> Result<Vec<Ruling>> {
    let mut stems = BTreeSet::new();
    if let Some(claim) = claims.iter().find(|claim| !stems.insert(claim.file_stem().to_lowercase())) {
        return Err(error!(Input, "two claims have the id {}", crate::message::quoted(claim.id())));
    }
    claims.par_iter().with_max_len(1).map(|claim| rule(claim, folder).inspect(|_| done())).collect()
}

/// Derives a verdict for each claim afresh.
///
/// ```
/// use ratiocert::{Claim, Verdict, audit};
///
/// let mut claims = Claim::of_paper()?;
/// claims.retain(|claim| claim.id() == "corollary-2");
/// assert_eq!(audit(&claims)?[0].verdict, Verdict::Refuted);
/// # Ok::<(), ratiocert::Error>(())
/// ```
pub fn audit(claims: &[Claim]) -> Result<Vec<Ruling>> {
    audit_observed(claims, None, || {})
}
