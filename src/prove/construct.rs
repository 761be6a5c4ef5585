//! The lower-bound constructions. Each bounds every deterministic online algorithm.

use super::evaluate::{EvalOptions, evaluate_from};
use super::{constants, optimum};
use crate::certificate::Verified;
use crate::certificate::adversary::{self, Adversary, Settled, Trap};
use crate::certificate::constants::Chord;
use crate::certificate::evaluation::Player;
use crate::error::Result;
use crate::formula::{Bindings, Formula};
use crate::limits;
use crate::model::claim::Assertion;
use crate::model::{Instance, InstanceFile, Switching, SwitchingMap};
use crate::number::{
    Count, Enclosure, Extended, Field, Matrix, Numeric, Precision, Rational, Real, Rounding, Sign, vector,
};
use serde::Deserialize;

const BITS: usize = 256;
/// Digits kept of numbers that are not exact.
const DIGITS: usize = 70;
const BUMP: &str = "epsilon*cos(pi*min(max((y1 - n*epsilon)/(gamma*epsilon), 0), 1))";
const CLIPPED_DRONE: &str = "y1 - C1 - C2*abs(min(max(y1, -1/C2), 1/C2))*min(max(y1, -1/C2), 1/C2)";

/// A family of hard instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Construction {
    /// δ = alpha·y, and targets that run away while nothing is revealed (m, alpha, k).
    Exponential,
    /// The same setting with the best targets, for a ratio of 1 + m·‖G‖² (m, alpha, k).
    Strongest,
    /// A δ within epsilon of the identity that turns sharply after n steps (n, epsilon, gamma).
    Sine,
    /// δ = (1 + L)·y, n quiet steps and then one steep cost (m, L, n).
    Matching,
    /// Gravity C1 and quadratic drag C2, and a first target of N (C1, C2, N, k).
    Drone,
}

/// A construction at given parameters, certified.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constructed {
    /// The hard instance.
    pub instance: Instance,
    /// No deterministic online algorithm has a competitive ratio below this.
    pub ratio: Extended,
    /// What an algorithm with a finite ratio must pay, at least.
    pub forced_cost: Enclosure,
    /// What the construction's comparator pays.
    pub comparator_cost: Enclosure,
    /// The true offline optimum, where it is not the comparator and has been enclosed.
    pub optimal_cost: Option<Enclosure>,
    /// The adversary's argument first. The sine adds the constants of its bump, which is δ less the
    /// identity, and the true optimum. The drone adds the constants of δ with its drag clipped.
    pub certificates: Vec<Verified>,
}

impl Construction {
    /// Its parameters, with their defaults.
    fn defaults(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Exponential | Self::Strongest => &[("m", "1"), ("alpha", "2"), ("k", "3")],
            Self::Sine => &[("n", "3"), ("epsilon", "1"), ("gamma", "1/10")],
            Self::Matching => &[("m", "1"), ("L", "1"), ("n", "20")],
            Self::Drone => &[("C1", "1"), ("C2", "1"), ("N", "100"), ("k", "1")],
        }
    }

    fn delta(self) -> String {
        match self {
            Self::Exponential | Self::Strongest => "alpha*y1".to_owned(),
            Self::Sine => format!("y1 + {BUMP}"),
            Self::Matching => "(1 + L)*y1".to_owned(),
            Self::Drone => "y1 - C1 - C2*abs(y1)*y1".to_owned(),
        }
    }

    /// Builds and certifies the construction. Parameters that are left out take their defaults.
    ///
    /// ```
    /// use ratiocert::{Construction, Rational};
    ///
    /// let built = Construction::Exponential.build([("alpha", 2.into()), ("k", 3.into())])?;
    /// assert_eq!(built.ratio.finite(), Some(&Rational::from(21)));
    /// # Ok::<(), ratiocert::Error>(())
    /// ```
    pub fn build<'a>(self, values: impl IntoIterator<Item = (&'a str, Rational)>) -> Result<Constructed> {
        let mut point = self
            .defaults()
            .iter()
            .map(|(name, value)| Ok((name.to_string(), value.parse()?)))
            .collect::<Result<Bindings<Rational>>>()?;
        for (name, value) in values {
            let names = || self.defaults().iter().map(|(name, _)| *name);
            require!(
                point.contains_key(name),
                Input,
                "there is no parameter {} among {}{}",
                crate::message::quoted(name),
                names().collect::<Vec<_>>().join(", "),
                crate::message::suggestion(name, names())
            );
            point.insert(name.to_owned(), value);
        }
        self.build_for(&point, None)
    }

    /// With a claim, δ is the claim's, and the certificate says whether the claim holds at `point`.
    pub(crate) fn build_for(self, point: &Bindings<Rational>, claim: Option<&Assertion>) -> Result<Constructed> {
        let delta = claim.and_then(|claim| claim.delta.clone()).map_or_else(|| self.delta().parse(), Ok)?;
        let plan = Plan::new(point, delta)?;
        let (instance, comparator) = plan.instance(self)?;
        let size = instance.targets().iter().flatten().chain(point.values()).map(Rational::bits).max().unwrap_or(0);
        let precision = Precision::new(BITS + if self == Self::Sine { 4 * size } else { 0 }, limits::EXACT_BITS / 8);
        let trap = Trap { precision, decoy: column(plan.free_run(Rational::zero(), instance.horizon())?), comparator };
        let [forced_cost, comparator_cost] = trap.costs(&instance)?.map(|cost| cost.shortened(DIGITS));
        let ratio = Enclosure::cost_ratio(&forced_cost, &comparator_cost);
        let ratio = if ratio.exact().is_some_and(|exact| exact.bits() <= 2 * size + BITS) {
            ratio.lower().clone()
        } else {
            ratio.lower().rounded(DIGITS, Rounding::Down)
        };
        let settle = |claim: &Assertion| {
            let holds = adversary::settle(claim.admit(point)?, &ratio)?;
            Ok(Settled {
                claim: claim.clone(),
                holds: holds.ok_or_else(|| error!(Undecided, "the construction does not settle the claim"))?,
            })
        };
        let settles = claim.map(settle).transpose()?;
        let statement = Adversary {
            ratio: ratio.clone(),
            forced_cost: forced_cost.clone(),
            comparator_cost: comparator_cost.clone(),
            settles,
            instance: instance.clone(),
        };
        let certificates = vec![Verified::new(statement, trap.clone())?];
        let mut built = Constructed { instance, ratio, forced_cost, comparator_cost, optimal_cost: None, certificates };
        match self {
            Self::Sine => plan.describe_sine(&mut built, &trap)?,
            Self::Drone => built
                .certificates
                .push(constants::certify(&plan.scalar(CLIPPED_DRONE.parse()?, Vec::new(), Vec::new())?, None)?.1),
            _ => {}
        }
        Ok(built)
    }
}

fn column(entries: Vec<Rational>) -> Vec<Vec<Rational>> {
    entries.into_iter().map(|entry| vec![entry]).collect()
}

struct Plan<'a> {
    point: &'a Bindings<Rational>,
    delta: Formula,
    map: SwitchingMap,
}

impl<'a> Plan<'a> {
    fn new(point: &'a Bindings<Rational>, delta: Formula) -> Result<Self> {
        for (name, value) in point {
            let may_be_zero = matches!(name.as_str(), "k" | "L");
            require!(
                value.sign() == Sign::Positive || (may_be_zero && value.is_zero()),
                Input,
                "{name} must be positive"
            );
        }
        Ok(Self { point, map: SwitchingMap::new(Switching::formulas(vec![delta.clone()], point.clone()), 1)?, delta })
    }

    fn value(&self, name: &str) -> Result<&Rational> {
        self.point.get(name).ok_or_else(|| error!(Input, "the construction needs the parameter `{name}`"))
    }

    fn steps(&self, name: &str, most: usize) -> Result<usize> {
        let steps = self.value(name)?.to_count().filter(|steps| (1..=most).contains(steps));
        steps.ok_or_else(|| error!(Input, "{name} must be a whole number from 1 to {most}"))
    }

    /// δ(start), δ(δ(start)), …
    fn free_run(&self, start: Rational, steps: usize) -> Result<Vec<Rational>> {
        let (delta, mut run) = (self.map.delta::<Real>(Precision::FINE)?, vec![start]);
        for step in 0..steps {
            let next = delta.apply(&[vec![Real::lift(&run[step], Precision::FINE)]])?.remove(0);
            run.push(next.exact().cloned().ok_or_else(|| {
                error!(Input, "the numbers of this construction pass {} bits", limits::CONSTANT_BITS)
            })?);
        }
        Ok(run.split_off(1))
    }

    fn scalar(&self, delta: Formula, curvatures: Vec<Rational>, targets: Vec<Rational>) -> Result<Instance> {
        let matrix = |curvature: &Rational| Matrix::scalar(1, curvature);
        InstanceFile {
            delay: Count(self.point.get("k").and_then(Rational::to_count).unwrap_or(0)),
            switching: Switching::formulas(vec![delta], self.point.clone()),
            curvature: curvatures.is_empty().then(|| matrix(self.point.get("m").unwrap_or(&1.into()))),
            curvatures: (!curvatures.is_empty()).then(|| curvatures.iter().map(matrix).collect()),
            targets: column(targets),
            ..InstanceFile::default()
        }
        .try_into()
    }

    /// The hard instance, and its comparator.
    fn instance(&self, construction: Construction) -> Result<(Instance, Vec<Vec<Rational>>)> {
        let from = |first: Rational, steps: usize| Ok([vec![first.clone()], self.free_run(first, steps - 1)?].concat());
        let (mut curvatures, targets, comparator) = match construction {
            Construction::Exponential => {
                from(1.into(), self.steps("k", 2000)?).map(|run| (Vec::new(), run.clone(), Some(run)))?
            }
            Construction::Drone => from(self.value("N")?.clone(), self.steps("k", 10)? + 1)
                .map(|run| (Vec::new(), run.clone(), Some(run)))?,
            Construction::Strongest => {
                self.strongest().map(|[targets, comparator]| (Vec::new(), targets, Some(comparator)))?
            }
            Construction::Matching => {
                let quiet = self.steps("n", 500)?;
                (vec![self.value("m")?.clone(); quiet], [vector::zeros(quiet), vec![1.into()]].concat(), None)
            }
            Construction::Sine => {
                let (steps, epsilon) = (self.steps("n", 10_000)?, self.value("epsilon")?);
                require!(*self.value("gamma")? < 1.into(), Input, "gamma must be below 1");
                let targets: Vec<Rational> =
                    (1..=steps).chain([steps - 1]).map(|step| Rational::of_count(step) * epsilon).collect();
                let mut comparator = targets.clone();
                comparator[steps - 1] = &comparator[steps - 1] + &(epsilon * self.value("gamma")?);
                (Vec::new(), targets, Some(comparator))
            }
        };
        if construction == Construction::Matching {
            curvatures.push(Rational::from(10).power(curvatures.len() as i64)? * self.value("m")?);
        }
        let instance = self.scalar(self.delta.clone(), curvatures, targets)?;
        let comparator = comparator
            .map_or_else(|| optimum::rounded_optimum(&instance, DIGITS), |comparator| Ok(column(comparator)))?;
        Ok((instance, comparator))
    }

    /// The comparator is G·u for the top singular vector u of G, and the targets lie a little beyond.
    ///
    /// (GᵀG)⁻¹ is tridiagonal, so power iteration would be slow near alpha = 1; bisection on its
    /// least eigenvalue is not. The eigenvector then follows from the pivots.
    fn strongest(&self) -> Result<[Vec<Rational>; 2]> {
        let (steps, alpha) = (self.steps("k", 2000)?, self.value("alpha")?);
        let growth = (steps as f64 * alpha.to_f64().max(1.0).log2()).ceil() as usize;
        limits::at_most(growth, limits::PRECISION_BITS / 8, "the size of alpha^k in bits")?;
        let (bits, square) = ((BITS + 2 * growth) as u32, alpha.squared());
        // Pivots of DᵀD − shift from the top, where D takes a trajectory to its residuals.
        let pivots = |shift: &Rational| {
            let (mut pivots, inner) = (Vec::<Rational>::new(), Rational::from(1) + &square - shift);
            for step in 0..steps {
                let diagonal = if step + 1 == steps { &inner - &square } else { inner.clone() };
                let pivot = pivots
                    .last()
                    .map_or(Ok(diagonal.clone()), |above| Ok::<_, crate::Error>(diagonal - square.over(above)?))
                    .ok()?;
                pivots.push(Some(pivot.to_bits(bits)).filter(|pivot| pivot.sign() == Sign::Positive)?);
            }
            Some(pivots)
        };
        let (mut lower, mut upper) = (
            Rational::zero(),
            Rational::from(1).over(&square.clone().max(1.into()).power(steps as i64 - 1)?)?.to_bits(64)
                * Rational::from(2),
        );
        for _ in 0..BITS / 2 + 32 {
            let middle = (&lower + &upper).half();
            let end = if pivots(&middle).is_some() { &mut lower } else { &mut upper };
            *end = middle;
        }
        let pivots = pivots(&lower).ok_or_else(|| error!(Undecided, "the eigenvalue was not found"))?;
        let mut shape = vec![Rational::from(1)];
        pivots[..steps - 1].iter().try_for_each(|pivot| {
            (pivot * &shape[shape.len() - 1]).over(alpha).map(|next| shape.push(next.to_bits(bits)))
        })?;
        // The residuals are rounded, not the points, which may be far larger than their differences.
        let residuals = (0..steps).map(|step| {
            step.checked_sub(1)
                .map_or(shape[0].clone(), |above| &shape[step] - &(alpha * &shape[above]))
                .rounded(DIGITS / 2, Rounding::Nearest)
        });
        let comparator: Vec<Rational> = residuals
            .scan(Rational::zero(), |point, residual| {
                *point = (alpha * &*point + residual).to_bits(bits);
                Some(point.clone())
            })
            .collect();
        let beyond = lower.over(self.value("m")?)?;
        Ok([comparator.iter().map(|point| (point + &(point * &beyond)).to_bits(bits)).collect(), comparator])
    }

    /// Certifies the size and the steepness of the bump, and encloses the true optimum.
    fn describe_sine(&self, built: &mut Constructed, trap: &Trap) -> Result<()> {
        let (epsilon, gamma) = (self.value("epsilon")?, self.value("gamma")?);
        let (mut bump, mut evidence) = constants::propose(&self.scalar(BUMP.parse()?, Vec::new(), Vec::new())?, None)?;
        let (middle, step) = ((self.value("n")? + &gamma.half()) * epsilon, gamma * epsilon * Rational::near(1e-8, 1));
        evidence.chords = vec![Chord { moved: vec![&middle + &step], window: vec![vec![middle]] }];
        evidence.tree = Default::default();
        bump.lipschitz[0] = Enclosure::new(
            constants::chord_slope(&bump.instance.switching, &evidence.chords[0], 0),
            bump.lipschitz[0].upper().clone(),
        );
        bump.range = Some(
            Real::spanning(&Enclosure::new(epsilon.negated(), epsilon.clone()), Precision::FINE)
                .times(&Real::lift(&(Rational::from(1) + Rational::near(1e-70, 1)), Precision::FINE))
                .enclosure()
                .shortened(DIGITS),
        );
        built.certificates.push(Verified::new(bump, evidence)?);

        // Just past the end of the bump, so that rounding to a double does not land on its slope.
        let offsets = trap
            .comparator
            .iter()
            .zip(built.instance.targets())
            .map(|(point, target)| vec![(&point[0] - &target[0]).to_f64() * (1.0 + 1e-12)])
            .collect();
        let options = EvalOptions { precision: Some(trap.precision.bits()), ..EvalOptions::default() };
        let evaluation =
            evaluate_from(&built.instance, Player::Actions(trap.comparator.clone()), &options, vec![offsets])?;
        built.optimal_cost = Some(evaluation.score.optimal_cost);
        built.certificates.push(evaluation.certificate);
        Ok(())
    }
}
