//! The worst ratio over a whole class: a proof from above, and a witness from below.

pub mod interpolated;
pub mod lower;
mod prune;
pub mod quadratic;
mod realise;
mod semidefinite;
pub mod stage;
pub mod upper;

use crate::certificate::bound::{Contest, LowerBound, UpperBound};
use crate::certificate::{Body, Verified};
use crate::error::Result;
use crate::model::claim::Goal;
use crate::model::{Class, Instance, Maps, Policy};
use crate::number::{Count, Enclosure, Extended, Field, Precision, Rational, Real, Rounding};
use lower::{Hunt, Reached, better};
use stage::Question;
use upper::Upper;

/// With no upper bound, a witness above this ratio is what is shown.
pub const THRESHOLD: f64 = 1e6;

/// l, or a large curvature that stands in for l = ∞ in witnesses.
fn steepest(class: &Class) -> Rational {
    class.l.clone().unwrap_or_else(|| {
        class.m.clone().max(1.into()) * Rational::from(if class.delay.0 == 0 { 20_000 } else { 1_000_000_000 })
    })
}

/// Every instance, of any dimension and history, with m-strongly convex, l-smooth hitting costs and
/// a switching map of a given kind.
#[derive(Clone, Debug)]
pub struct InstanceClass {
    pub(crate) class: Class,
    pub(crate) horizon: Option<usize>,
    tolerance: Option<f64>,
}

impl InstanceClass {
    fn new(m: Rational, l: Extended, switching: Maps, delay: usize) -> Result<Self> {
        require!(l != Extended::NegativeInfinity, Input, "l must be at least m");
        let class = Class { m, l: l.finite().cloned(), switching, delay: Count(delay) };
        class.validate()?;
        crate::limits::at_most(delay, crate::limits::PROGRAM_DELAY, "the delay of a worst-case program")?;
        Ok(Self::of(class, None))
    }

    pub(crate) fn of(class: Class, horizon: Option<usize>) -> Self {
        Self { class, horizon, tolerance: None }
    }

    /// Every δ that is `constants[i]`-Lipschitz in y_{t−1−i}.
    pub fn lipschitz(m: Rational, l: impl Into<Extended>, constants: Vec<Rational>, delay: usize) -> Result<Self> {
        Self::new(m, l.into(), Maps::Lipschitz(constants), delay)
    }

    /// The one map δ = Σ `coefficients[i]`·y_{t−1−i}.
    pub fn linear(m: Rational, l: impl Into<Extended>, coefficients: Vec<Rational>, delay: usize) -> Result<Self> {
        Self::new(m, l.into(), Maps::Scalar(coefficients), delay)
    }

    /// Only instances with this many steps.
    pub fn with_horizon(self, horizon: usize) -> Result<Self> {
        require!(horizon > 0, Input, "the horizon must be at least 1");
        crate::limits::at_most(horizon, crate::limits::PROGRAM_HORIZON, "the horizon of a worst-case program")?;
        Ok(Self { horizon: Some(horizon), ..self })
    }

    /// The relative width of bracket to aim for. By default it is 0.05% for one horizon, and for all
    /// horizons 0.8% up to delay 4 and 4% beyond.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    fn tolerance(&self) -> f64 {
        self.tolerance.unwrap_or(match (self.horizon, self.class.delay.0) {
            (Some(_), _) => 5e-4,
            (None, ..=4) => 8e-3,
            (None, _) => 4e-2,
        })
    }

    pub(crate) fn contest(&self, policy: &Policy) -> Contest {
        Contest { class: self.class.clone(), horizon: self.horizon.map(Count), policy: policy.clone() }
    }

    pub(crate) fn ask<T>(&self, policy: &Policy, ask: impl FnOnce(&Question<'_>) -> Result<T>) -> Result<T> {
        let class = self.class.lift(Precision::FINE);
        ask(&Question {
            class: &class,
            program: &policy.program(Precision::FINE)?,
            goal: &Goal::of_ratio(&class, &Real::int(1)),
        })
    }

    pub(crate) fn upper(&self, policy: &Policy) -> Result<Upper<(Rational, Verified)>> {
        let accept = |ratio: Rational, potential| {
            let ratio = ratio.max(1.into());
            Ok((ratio.clone(), Verified::new(UpperBound { ratio, contest: self.contest(policy) }, potential)?))
        };
        self.ask(policy, |question| upper::prove(question, self.horizon, f64::INFINITY, accept))
    }
}

/// How the search for the worst ratio ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Finding {
    /// There is a certified upper bound.
    Bounded,
    /// No finite bound was found, and a certified witness has a ratio above a million.
    NoFiniteBound,
    /// The solver failed, and no witness that large was found.
    Undecided,
}

/// A certified bracket on the worst ratio.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WorstCase {
    /// Holds the worst ratio. Its upper end is infinite without an upper bound.
    pub ratio: Enclosure,
    /// What the bracket amounts to.
    pub finding: Finding,
    /// The proof from above.
    pub upper: Option<Verified>,
    /// The witness from below.
    pub lower: Option<Verified>,
}

impl WorstCase {
    /// The witness, if it is an ordinary instance and not a table of points.
    pub fn instance(&self) -> Option<&Instance> {
        if let Body::LowerBound(parts) = self.lower.as_ref()?.body() { parts.1.instance() } else { None }
    }
}

/// A certified upper bound on the worst ratio, without the search for a witness.
pub fn upper_bound(class: &InstanceClass, policy: &Policy) -> Result<(Rational, Verified)> {
    match class.upper(policy)? {
        Upper::Proved(_, proof) => Ok(proof),
        Upper::Infeasible => Err(error!(Undecided, "no potential of this form gives a finite bound")),
        Upper::Failed(_) => Err(error!(Undecided, "the solver found no proof that the checker accepts")),
    }
}

/// Brackets the worst ratio of a policy over a class.
///
/// ```
/// use ratiocert::{InstanceClass, Policy, Rational, worst};
///
/// let class = InstanceClass::lipschitz(1.into(), Rational::from(1), vec![1.into()], 1)?;
/// let outcome = worst(&class, &Policy::irobd("1/2".parse()?)?)?;
/// assert!(outcome.ratio.contains(&"4.0625".parse()?) && outcome.ratio.relative_width() < 0.01);
/// # Ok::<(), ratiocert::Error>(())
/// ```
pub fn worst(class: &InstanceClass, policy: &Policy) -> Result<WorstCase> {
    let program = policy.program(Precision::FINE)?;
    let hunt = Hunt { class: &class.class, program: &program, horizon: class.horizon };
    // With one horizon the table does not depend on the upper bound, so the two run side by side.
    let early = || class.horizon.and_then(|horizon| hunt.table(horizon));
    let (upper, table) = rayon::join(|| class.upper(policy), early);
    let (upper, reached, finding) = match upper? {
        Upper::Proved(limit, proof) => {
            let target = limit / (1.0 + class.tolerance());
            let simple = hunt.quadratic(target);
            let enough = simple.as_ref().is_some_and(|simple| simple.ratio.to_f64() >= target);
            let table = || if class.horizon.is_some() { table } else { hunt.tables(target, limit) };
            (Some(proof), if enough { simple } else { better(simple, table()) }, Finding::Bounded)
        }
        unproved => {
            let large =
                |reached: &Option<Reached>| reached.as_ref().is_some_and(|reached| reached.ratio.to_f64() >= THRESHOLD);
            let searches: [&dyn Fn() -> Option<Reached>; 3] =
                [&|| hunt.runaway(THRESHOLD), &|| hunt.quadratic(THRESHOLD), &|| hunt.tables(THRESHOLD, f64::INFINITY)];
            let reached = searches
                .into_iter()
                .fold(table, |best, search| if large(&best) { best } else { better(best, search()) });
            let bounded_in_floats = matches!(unproved, Upper::Failed(Some(estimate)) if reached.as_ref().is_some_and(|reached| reached.ratio.to_f64() <= estimate));
            let finding =
                if large(&reached) && !bounded_in_floats { Finding::NoFiniteBound } else { Finding::Undecided };
            (None, reached, finding)
        }
    };
    let lowest = reached.as_ref().map_or(Rational::from(1).into(), |reached| reached.ratio.rounded(9, Rounding::Down));
    let lower = reached
        .map(|reached| {
            Verified::new(LowerBound { ratio: lowest.clone(), contest: class.contest(policy) }, reached.witness)
        })
        .transpose()?;
    let (highest, upper) = upper.map_or((Extended::Infinity, None), |(ratio, proof)| (ratio.into(), Some(proof)));
    Ok(WorstCase { ratio: Enclosure::new(lowest, highest), finding, upper, lower })
}
