//! A witness as a table of points, from the worst case of a chain.
//!
//! The chain lets δ differ from step to step. One more coordinate, which shrinks by a factor θ < L
//! at each step and which every trajectory follows for nothing, keeps the steps so far apart that
//! one L-Lipschitz δ serves them all.

use super::realise::Realised;
use super::semidefinite::{Attempt, Solved, solve};
use super::stage::{Question, Stage, one_step_on, stages};
use crate::certificate::gram::{Basis, Linear};
use crate::certificate::table::{CostPoint, MapPoint, Table, TableCost, TableMap};
use crate::certificate::witness::{Example, Witness};
use crate::error::Result;
use crate::model::{Class, Maps};
use crate::number::{Field, Numeric, Rational, Real, vector};
use crate::prove::conic::Effort;
use std::collections::BTreeMap;

/// The tightenings to try in turn.
const LADDER: [f64; 3] = [1e-5, 1e-4, 1e-3];

type Vectors = BTreeMap<Basis, Vec<Rational>>;

fn exact(value: &Real) -> Rational {
    value.enclosure().centre().unwrap_or_default()
}

fn evaluate(linear: &Linear<Real>, vectors: &Vectors, dimension: usize) -> Vec<Rational> {
    let mut sum = vector::zeros(dimension);
    for (vector, weight) in &linear.0 {
        vectors.get(vector).iter().for_each(|vector| vector::add_scaled(&mut sum, &exact(weight), vector));
    }
    sum
}

/// The extra coordinate at steps 0 … T, for images that reach out to `reach`.
fn separation(slope: &Rational, reach: f64, horizon: usize) -> Result<Vec<Rational>> {
    let (slope, two) = (slope.to_f64(), Rational::from(2));
    let (shrink, last) =
        ((1.2 / slope).log2().ceil().max(1.0) as i64, (4.0 * reach / slope).log2().ceil().max(0.0) as i64);
    let factor = two.power(shrink)?;
    let mut levels: Vec<Rational> =
        std::iter::successors(Some(two.power(last)?), |level| Some(level * &factor)).take(horizon + 1).collect();
    levels.reverse();
    Ok(levels)
}

fn tabulate(stages: &[Stage<'_>], solved: &Solved, class: &Class, tightening: f64) -> Result<Witness> {
    let inner = stages.iter().flat_map(|stage| &stage.groups).map(Vec::len).max().unwrap_or(1);
    let mut steps: Vec<Realised> = Vec::new();
    for (index, stage) in stages.iter().enumerate() {
        let errors = steps.last().into_iter().flat_map(|before| {
            stages[index - 1].tracked.iter().map(|(register, error)| (one_step_on(*register), before.at(error)))
        });
        steps.push(Realised::new(stage, index, solved, errors.collect(), inner, tightening));
    }
    let reach = steps
        .iter()
        .flat_map(|step| step.vectors.values())
        .map(|vector| vector::norm_squared(vector).sqrt())
        .fold(0.0, f64::max);
    let levels = match &class.switching {
        Maps::Lipschitz(constants) if !constants[0].is_zero() => separation(&constants[0], reach, stages.len())?,
        _ => vector::zeros(stages.len() + 1),
    };
    let extended = |inner: Vec<Rational>, extra: &Rational| [inner, vec![extra.clone()]].concat();
    let history = vec![extended(vector::zeros(inner), &levels[0]); class.memory()];
    let (mut comparator, mut points, mut costs, mut vectors) = (Vec::new(), Vec::new(), Vec::new(), Vectors::new());
    for (index, (stage, realised)) in stages.iter().zip(&steps).enumerate() {
        let decimal = |value: &f64| Rational::from_f64(*value).unwrap_or_default();
        let fresh = realised.vectors.iter().filter(|(vector, _)| !matches!(vector, Basis::Error(_)));
        vectors
            .extend(fresh.map(|(vector, entries)| {
                (*vector, extended(entries.iter().map(decimal).collect(), &Rational::zero()))
            }));
        vectors.extend((1..).map(Basis::Comparator).zip(crate::model::window(&history, &comparator, index)));
        vectors.insert(Basis::Drift, extended(vector::zeros(inner), &levels[index + 1]));
        let (step, at) = (&stage.step, |linear: &Linear<Real>| evaluate(linear, &vectors, inner + 1));
        let (target, excess) = (at(&step.target_at(0).vector), exact(&step.excess));
        let cost_point = |(sample, details): (usize, &crate::certificate::gram::Sample<Real>)| {
            let offset = vector::difference(&at(&details.point), &target);
            let gradient =
                vector::sum(&vector::scaled(&class.m, &offset), &vector::scaled(&excess, &at(&details.gradient)));
            CostPoint {
                at: at(&details.point),
                gradient,
                value: vector::norm_squared(&offset).half() * &class.m + decimal(&realised.values[&sample]) * &excess,
            }
        };
        costs.push(TableCost {
            points: step.samples.iter().enumerate().skip(1).map(cost_point).collect(),
            target: target.clone(),
        });
        points.extend(step.images.iter().map(|image| MapPoint { at: at(&image.window[0]), value: at(&image.value) }));
        comparator.push(at(&step.comparator(0).vector));
        vectors = stage.tracked.iter().map(|(register, error)| (one_step_on(*register), at(error))).collect();
    }
    let switching = match &class.switching {
        Maps::Lipschitz(_) => TableMap::Points(points),
        Maps::Scalar(coefficients) => TableMap::Scalar(coefficients.clone()),
    };
    Ok(Witness { example: Example::Table(Table { history, switching, costs }), comparator })
}

/// Solves the chain of this horizon, and offers its worst case to `accept` until one is taken.
/// `class` is that of the question, which must have a finite l.
pub fn witness<T>(
    question: &Question<'_>,
    class: &Class,
    horizon: usize,
    accept: impl Fn(Witness) -> Result<T>,
) -> Result<Option<T>> {
    if class.memory() > 1 && matches!(class.switching, Maps::Lipschitz(_)) {
        return Ok(None);
    }
    let mut stages = stages(question, Some(horizon), true)?;
    for (index, tightening) in LADDER.into_iter().enumerate() {
        let Ok(solved) = solve(
            &stages,
            false,
            Attempt { margin: 0.0, tightening, effort: Effort { tolerance: 1e-8, equilibrate: index == 2 } },
        ) else {
            continue;
        };
        if let Ok(accepted) = tabulate(&stages, &solved, class, tightening).and_then(&accept) {
            return Ok(Some(accepted));
        }
        solved.rebalance(&mut stages);
    }
    Ok(None)
}
