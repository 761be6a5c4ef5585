//! A claim at one parameter point: scores candidates in doubles, and has the checker confirm them.

use super::candidate::{Bounds, Candidate};
use super::line::Line;
use crate::certificate::Verified;
use crate::certificate::tree::Tree;
use crate::certificate::witness::{Example, Witness};
use crate::error::Result;
use crate::formula::{Bindings, Formula, Relation};
use crate::model::claim::{Assertion, Atom, Quantity, Run, Setting, Totals};
use crate::model::{
    ActionSet, ActionSetFile, Affine, Delta, Instance, InstanceFile, Problem, Program, Switching, World, window,
};
use crate::number::{Count, Extended, Field, Matrix, Numeric, Precision, Rational, Real, Scalar, vector};
use crate::prove::claim::refutation;
use crate::prove::optimum::{Band, rounded_optimum};

/// A score above this is worth showing to the checker.
const SUSPICIOUS: f64 = 1e-9;

pub struct Trial<'a> {
    pub claim: &'a Assertion,
    pub point: Bindings<Rational>,
    pub bounds: Bounds<f64>,
    program: Program<f64>,
    /// The smaller side and the larger.
    sides: [Quantity<f64>; 2],
    pub only_ratio: bool,
    only_totals: bool,
    curvatures: Vec<f64>,
    gains: Vec<(f64, f64)>,
}

/// How near a comparison is to failing: from −1, through 0 where the sides are equal, to 1.
pub fn closeness(relation: Relation, smaller: f64, larger: f64, noise: f64) -> f64 {
    let excess = (smaller - larger) / (smaller.abs() + larger.abs() + noise);
    match relation {
        _ if excess.is_nan() => -1.0,
        // Two sides that are both lost in rounding say nothing of how tight the claim is.
        Relation::AtMost if smaller.abs() + larger.abs() <= 1e6 * noise && excess < 0.5 => -1.0,
        Relation::Equal => excess.abs(),
        _ => excess,
    }
}

pub fn is_suspicious(relation: Relation, score: f64) -> bool {
    score > if relation == Relation::Below { -SUSPICIOUS } else { SUSPICIOUS }
}

fn bounds<S: Scalar>(setting: &Setting<'_, S>) -> Result<Bounds<S>> {
    let limit = |name: &str| setting.values.get(name).cloned();
    Ok(Bounds {
        class: setting.class()?,
        budget: setting.norm_budget().cloned(),
        size: limit("target_size"),
        rate: limit("target_rate"),
    })
}

fn confinement(dimension: usize) -> ActionSetFile {
    let end = |held: bool, far: Extended| {
        (0..dimension)
            .map(|index| if held && index + 1 == dimension { Extended::zero() } else { far.clone() })
            .collect()
    };
    ActionSetFile::Box { lower: end(true, Extended::NegativeInfinity), upper: end(dimension > 1, Extended::Infinity) }
}

/// A scalar δ with a bend, as a formula and its constants. It keeps a little inside the Lipschitz
/// constant, which intervals could not show with equality.
fn bent<S: Scalar>(
    candidate: &Candidate,
    bounds: &Bounds<S>,
    lift: &impl Fn(f64) -> S,
) -> Result<Option<(Formula, Bindings<S>)>> {
    let Some(bend) = candidate.bend else { return Ok(None) };
    let mut slopes: Vec<S> =
        candidate.switching(bounds, lift).iter().map(|matrix| matrix[(0, 0)].times(&lift(0.999))).collect();
    slopes[0] = (S::int(1) - lift(bend.share.abs())) * &slopes[0];
    let linear: String = (1..=slopes.len()).map(|lag| format!("a{lag}*y{lag} + ")).collect();
    let named = (1..).zip(slopes).map(|(lag, slope)| (format!("a{lag}"), slope));
    let constants = named.chain([
        ("b".to_owned(), lift(bend.share) * lift(0.999) * &bounds.norms()[0]),
        ("c".to_owned(), lift(bend.knot)),
    ]);
    Ok(Some((format!("{linear}b*{}(y1 - c)", if bend.smooth { "sin" } else { "abs" }).parse()?, constants.collect())))
}

impl<'a> Trial<'a> {
    /// `point` must hold `T` and `d` if the claim mentions them.
    pub fn new(claim: &'a Assertion, point: Bindings<Rational>) -> Result<Self> {
        let setting = claim.at::<f64>(&point, Precision::DOUBLE);
        let sides = [setting.quantity(&claim.holds.smaller)?, setting.quantity(&claim.holds.larger)?];
        let (mut only_ratio, mut only_totals) = (true, true);
        for side in &sides {
            side.visit(&mut |atom| {
                (only_ratio, only_totals) = (
                    only_ratio && matches!(atom, Atom::Ratio),
                    only_totals && matches!(atom, Atom::Ratio | Atom::Cost(..)),
                )
            });
        }
        Ok(Self {
            claim,
            bounds: bounds(&setting)?,
            program: setting.program()?,
            point,
            sides,
            only_ratio,
            only_totals,
            curvatures: Vec::new(),
            gains: Vec::new(),
        })
    }

    /// Whether [`Trial::score`] takes the fast path.
    pub fn is_quick(&self, candidate: &Candidate) -> bool {
        self.only_totals
            && candidate.dimension() == 1
            && candidate.maps.len() == 1
            && candidate.bend.is_none()
            && !candidate.confined
    }

    fn problem(&self, candidate: &Candidate) -> Result<Problem<f64>> {
        let (size, same) = (candidate.dimension(), |value| value);
        let delta = match bent(candidate, &self.bounds, &same)? {
            Some((formula, constants)) => Delta::of_formulas(&[formula], &constants, Precision::DOUBLE)?,
            None => Delta::Affine(Affine { matrices: candidate.switching(&self.bounds, &same), offset: None }),
        };
        Ok(Problem {
            delta,
            history: vec![vec![candidate.start; size]; candidate.maps.len()],
            curvatures: candidate.curvatures(&self.bounds, &same),
            shape: None,
            action_set: candidate.confined.then(|| ActionSet::new(&confinement(size), size)).transpose()?,
            targets: candidate.targets.chunks(size).map(<[f64]>::to_vec).collect(),
            precision: Precision::DOUBLE,
        })
    }

    /// Newton steps from the targets, with slopes by differences. One is exact for a linear δ.
    fn comparator(problem: &Problem<f64>, stiffness: f64) -> Result<Vec<Vec<f64>>> {
        let (size, mut actions) = (problem.history[0].len(), problem.targets.clone());
        for _ in 0..if matches!(problem.delta, Delta::Affine(_)) { 1 } else { 2 } {
            let mut band = Band::new(actions.len(), size, problem.history.len());
            for (step, residual) in problem.residuals(&actions)?.iter().enumerate() {
                let slope = |lag: usize| {
                    let mut past = window(&problem.history, &actions, step);
                    past[lag][0] += 1e-6;
                    Ok(Matrix::scalar(1, &((problem.delta(&past)?[0] - (actions[step][0] - residual[0])) / 1e-6)))
                };
                let own = if let Delta::Affine(_) = &problem.delta {
                    Vec::new()
                } else {
                    (0..problem.history.len()).map(slope).collect::<Result<_>>()?
                };
                let curvature = Matrix(
                    problem.cost(step).curvature.0.iter().map(|row| vector::scaled(&stiffness.recip(), row)).collect(),
                );
                let gradient = curvature.apply(&vector::difference(&actions[step], &problem.targets[step]));
                band.add_step(
                    step,
                    &curvature,
                    &gradient,
                    residual,
                    if let Delta::Affine(affine) = &problem.delta { &affine.matrices } else { &own },
                );
            }
            actions = actions.iter().zip(band.minimiser()?).map(|(action, step)| vector::sum(action, &step)).collect();
        }
        actions.into_iter().map(|action| problem.project(action)).collect()
    }

    /// The candidate's [`closeness`], once it has been moved within the claim's limits.
    pub fn score(&mut self, candidate: &mut Candidate) -> Result<f64> {
        let dimension = candidate.dimension();
        self.bounds.confine(&mut candidate.start, &mut candidate.targets, dimension);
        let (delay, energy) =
            (self.bounds.class.delay.0, vector::norm_squared(&candidate.targets) + candidate.start.squared());
        let ratio = |cost: f64, optimum: f64| (cost + 1e-18 * energy + 1e-300) / (optimum + 1e-18 * energy + 1e-300);
        let [smaller, larger] = if self.is_quick(candidate) {
            let (m, spread, last) =
                (self.bounds.class.m, self.bounds.steepest() - self.bounds.class.m, candidate.curvatures.len() - 1);
            self.curvatures.clear();
            self.curvatures.extend(
                (0..candidate.targets.len()).map(|step| m + spread * candidate.curvatures[step.min(last)].shares[0]),
            );
            let line = Line {
                slope: candidate.scalar_slope(&self.bounds),
                start: candidate.start,
                curvatures: &self.curvatures,
                targets: &candidate.targets,
            };
            let (algorithm, comparator) =
                (line.algorithm(&self.program, delay)?, line.comparator(candidate.stiffness, &mut self.gains)?);
            let totals = Totals { ratio: ratio(algorithm.total(), comparator.total()), algorithm, comparator };
            self.sides.each_ref().map(|side| side.evaluate(&mut |atom| Ok(totals.get(atom).unwrap_or(f64::NAN))))
        } else {
            let problem = self.problem(candidate)?;
            let comparator = Self::comparator(&problem, candidate.stiffness)?;
            let mut run = Run::new(&problem, &self.program, self.bounds.class.m, delay, &comparator, ratio)?;
            self.sides.each_ref().map(|side| run.measure(side))
        };
        Ok(closeness(self.claim.holds.relation, smaller?, larger?, if self.only_ratio { 0.0 } else { 1e-16 * energy }))
    }

    /// The candidate in exact numbers, and the Lipschitz constants of its δ.
    pub fn instance(&self, candidate: &Candidate) -> Result<(Instance, Vec<Rational>)> {
        let (size, bounds) = (candidate.dimension(), bounds(&self.claim.at::<Real>(&self.point, Precision::FINE))?);
        let lift = |value: f64| Real::lift(&Rational::from_f64(value).unwrap_or_default(), Precision::FINE);
        let exact = |value: &Real| value.enclosure().centre().unwrap_or_default();
        let rows =
            |rows: &[Vec<Real>]| rows.iter().map(|row| row.iter().map(exact).collect()).collect::<Vec<Vec<Rational>>>();
        let matrices =
            |matrices: Vec<Matrix<Real>>| matrices.iter().map(|matrix| Matrix(rows(&matrix.0))).collect::<Vec<_>>();
        let (mut start, mut targets) =
            (lift(candidate.start), candidate.targets.iter().copied().map(lift).collect::<Vec<_>>());
        bounds.confine(&mut start, &mut targets, size);
        let mut curvatures = matrices(candidate.curvatures(&bounds, &lift));
        let file = InstanceFile {
            delay: Count(bounds.class.delay.0),
            switching: match bent(candidate, &bounds, &lift)? {
                Some((formula, constants)) => Switching::formulas(
                    vec![formula],
                    constants.iter().map(|(name, value)| (name.clone(), exact(value))).collect(),
                ),
                None => Switching::linear(matrices(candidate.switching(&bounds, &lift))),
            },
            history: (!start.is_zero()).then(|| vec![vec![exact(&start); size]; candidate.maps.len()]),
            curvature: curvatures.pop_if(|_| candidate.curvatures.len() == 1),
            curvatures: (!curvatures.is_empty()).then_some(curvatures),
            shape: None,
            action_set: candidate.confined.then(|| confinement(size)),
            targets: rows(&targets.chunks(size).map(<[Real]>::to_vec).collect::<Vec<_>>()),
        };
        Ok((file.try_into()?, bounds.norms().iter().map(|norm| exact(norm).abs()).collect()))
    }

    /// A certificate, if the candidate really is a counterexample.
    pub fn confirm(&self, candidate: &Candidate) -> Option<Verified> {
        let (instance, lipschitz) = self.instance(candidate).ok()?;
        let rough = Self::comparator(&self.problem(candidate).ok()?, candidate.stiffness).ok()?;
        let rounded = |digits: usize| {
            rough.iter().map(|action| action.iter().map(|entry| Rational::near(*entry, digits)).collect()).collect()
        };
        let optimum = (instance.is_linear_quadratic() && candidate.stiffness == 1.0)
            .then(|| rounded_optimum(&instance, 17).ok())
            .flatten();
        optimum.into_iter().chain([2, 5, 17].map(rounded)).find_map(|comparator| {
            let example = Example::Instance {
                instance: Box::new(instance.clone()),
                lipschitz: lipschitz.clone(),
                tree: Tree::default(),
            };
            refutation(self.claim, &self.point, Some(Witness { example, comparator })).ok()
        })
    }
}
