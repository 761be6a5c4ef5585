//! The adversarial search: generators, best responses, local search and shrinking.

mod candidate;
mod counterexample;
mod line;
mod parameters;
mod respond;
mod round;
mod shrink;
mod source;
mod trial;

pub use counterexample::Counterexample;

use crate::certificate::Verified;
use crate::certificate::identity::Identity;
use crate::claim_file::{Claim, Verdict};
use crate::error::{Locate, Result};
use crate::formula::Bindings;
use crate::model::claim::{Assertion, Subject};
use crate::number::Rational;
use crate::prove::claim::Case;
use rayon::prelude::*;
use round::{Find, Round, Style};
use std::time::{Duration, Instant};

/// Rounds between looks at the clock. Results depend on this, and not on the number of threads.
const BATCH: u64 = 64;
/// Batches between uses of the semidefinite programs, on a claim with ranges.
const PROGRAM_PERIOD: u64 = 8;

/// One of several parts of a campaign. Parts with the same seed never try the same round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    /// Part `number` of `count`. Parts may be numbered from 0 or from 1: 0 and `count` are the same.
    pub fn new(number: u64, count: u64) -> Result<Self> {
        require!(
            (1..=1_000_000).contains(&count) && number <= count,
            Input,
            "a shard is i/n, with i from 1 to n and n at most 1000000"
        );
        Ok(Self { index: number % count, count })
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}of{}", if self.index == 0 { self.count } else { self.index }, self.count)
    }
}

/// What [`hunt`] does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HuntOptions {
    /// The same seed tries the same candidates in the same order.
    pub seed: u64,
    /// When to stop searching.
    pub time_limit: Duration,
    /// Stops once at least this many candidates are tried, which makes the whole outcome repeatable.
    pub candidates: Option<u64>,
    /// Which part of a campaign to run.
    pub shard: Shard,
    /// Whether to use the semidefinite programs, to refute and to certify.
    pub programs: bool,
}

impl Default for HuntOptions {
    fn default() -> Self {
        Self {
            seed: 0,
            time_limit: Duration::from_secs(10),
            candidates: None,
            shard: Shard { index: 0, count: 1 },
            programs: true,
        }
    }
}

/// The outcome of [`hunt`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hunted {
    /// What the evidence amounts to.
    pub verdict: Verdict,
    /// The counterexample or the proof.
    pub certificate: Option<Verified>,
    /// How many candidates were scored.
    pub tried: u64,
    /// The largest share of the claim's larger side that its smaller side reached, in doubles.
    pub closest: Option<f64>,
}

/// What a hunt reports as it goes.
pub(crate) enum Event<'a> {
    Progress {
        tried: u64,
        closest: Option<f64>,
    },
    /// A counterexample, before it is shrunk.
    Found(&'a Verified),
}

/// The ratio of the two sides, from a score.
fn share(score: f64) -> f64 {
    (1.0 + score) / (1.0 - score)
}

fn require_huntable(claim: &Assertion) -> Result<()> {
    let huntable = matches!(claim.about, Subject::Instances | Subject::Numbers) && claim.exists.is_none();
    require!(
        huntable,
        Input,
        "only a claim about instances or numbers, with no open constant, can be hunted; `audit --claims` checks the others"
    );
    Ok(())
}

/// Asks the semidefinite programs about one point. A proof is returned only if `certify` is set.
fn consult(claim: &Assertion, point: &Bindings<Rational>, certify: bool) -> Option<Verified> {
    let point = point
        .iter()
        .filter(|(name, _)| claim.parameters.contains_key(*name))
        .map(|(name, value)| (name.clone(), value.clone()))
        .collect();
    let case = Case::new(claim, &point).ok().filter(|case| certify || case.is_small())?;
    let attempted = case.certify().ok()?;
    let refuted = || case.refute(attempted.usage.filter(|usage| *usage > if certify { 1.0 } else { 1.002 })?).ok()?;
    refuted().or(attempted.certificate.filter(|_| certify))
}

/// Tries to refute a claim, and then to prove it.
///
/// ```
/// use ratiocert::{Claim, HuntOptions, Verdict, hunt};
///
/// let claim = Claim::from_toml(
///     "id = 'too-good'\nholds = 'ratio <= 2'\n[parameters]\nm = 1\nl = 1\nL = 1\nk = 1\nlambda = 0.5",
/// )?;
/// assert_eq!(hunt(&claim, &HuntOptions::default())?.verdict, Verdict::Refuted);
/// # Ok::<(), ratiocert::Error>(())
/// ```
pub fn hunt(claim: &Claim, options: &HuntOptions) -> Result<Hunted> {
    hunt_observed(claim, options, |_| Ok(()))
}

pub(crate) fn hunt_observed(
    claim: &Claim,
    options: &HuntOptions,
    mut observe: impl FnMut(Event<'_>) -> Result<()>,
) -> Result<Hunted> {
    let (assertion, started, Shard { index, count }) = (&claim.assertion, Instant::now(), options.shard);
    require_huntable(assertion)?;
    let is_point = assertion.parameters.values().all(|range| range.0.lower() == range.0.upper());
    let (mut tried, mut closest, mut recent, mut certificate) =
        (0, None::<f64>, None::<(f64, Bindings<Rational>)>, None);
    for batch in 0.. {
        let run = |round: u64| {
            round::run(assertion, Style::default(), &mut source::stream(options.seed, round * count + index))
        };
        let mut found = None;
        for round in (batch * BATCH..(batch + 1) * BATCH).into_par_iter().map(run).collect::<Vec<Result<Round>>>() {
            let round = round.at("holds")?;
            (tried, found) = (tried + round.tried, found.or(round.find));
            recent = recent.into_iter().chain(round.closest).max_by(|a, b| a.0.total_cmp(&b.0));
        }
        closest = closest.into_iter().chain(recent.as_ref().map(|(score, _)| share(*score))).reduce(f64::max);
        observe(Event::Progress { tried, closest })?;
        if let Some(find) = found {
            observe(Event::Found(&find.certificate))?;
            certificate = Some(shrink::shrink(assertion, find, options.seed).certificate);
        } else if options.programs
            && assertion.about == Subject::Instances
            && (batch == 0 || (!is_point && batch % PROGRAM_PERIOD == 0))
        {
            let point =
                if is_point { Some(claim.completed(&Bindings::new())) } else { recent.take().map(|(_, point)| point) };
            certificate = point.and_then(|point| consult(assertion, &point, is_point));
        }
        let exhausted = options.candidates.is_some_and(|enough| tried >= enough) || (tried == 0 && batch >= 64);
        if certificate.is_some() || exhausted || started.elapsed() >= options.time_limit {
            break;
        }
    }
    if let (None, Some(proof)) = (&certificate, &claim.proof) {
        certificate = Some(Verified::new(Identity { claim: assertion.clone() }, proof.clone()).at("proof")?);
    }
    Ok(Hunted { verdict: claim.verdict(certificate.as_slice(), &[], tried), certificate, tried, closest })
}

/// What one string of bytes makes of a claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Probe {
    /// The smaller side over the larger. A fuzzer can be guided by how near this is to 1.
    pub closeness: f64,
    /// A counterexample that the checker has confirmed.
    pub counterexample: Option<Verified>,
}

impl Claim {
    fn decode(&self, bytes: &[u8]) -> Result<Round> {
        require_huntable(&self.assertion)?;
        round::run(&self.assertion, Style { horizon: None, single: true }, &mut source::Bytes(bytes.iter()))
    }

    /// Reads bytes as parameters and an instance that meet the hypotheses, and tries the claim there.
    pub fn probe(&self, bytes: &[u8]) -> Result<Probe> {
        let round = self.decode(bytes)?;
        Ok(Probe {
            closeness: round.closest.map_or(0.0, |(score, _)| share(score)),
            counterexample: round.find.map(|find| find.certificate),
        })
    }

    /// The shrunk counterexample, if [`Claim::probe`] finds one in these bytes.
    pub fn shrink_probe(&self, bytes: &[u8]) -> Result<Option<Verified>> {
        Ok(self.decode(bytes)?.find.map(|find: Find| shrink::shrink(&self.assertion, find, 0).certificate))
    }
}
