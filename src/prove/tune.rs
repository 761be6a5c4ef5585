//! The parameters with the smallest worst ratio: a coarse scan, then Nelder–Mead.

use super::worst::upper::estimate;
use super::worst::{InstanceClass, WorstCase, worst};
use crate::error::Result;
use crate::model::{Algorithm, Policy};
use crate::number::{Field, Rational, vector};
use rayon::prelude::*;

/// A parameter is its lower end plus its width times e^u, for u from this up to 0.
const DEEPEST: f64 = -21.0;

/// The outcome of [`tune`]. The bracket is certified; that no other choice is better is not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tuned {
    /// The algorithm with the best parameters found.
    pub policy: Policy,
    /// Its worst ratio.
    pub worst: WorstCase,
}

struct Axis {
    name: String,
    lower: Rational,
    upper: Rational,
}

impl Axis {
    fn at(&self, position: f64, digits: usize) -> Rational {
        let step = Rational::near((&self.upper - &self.lower).to_f64() * position.clamp(DEEPEST, 0.0).exp(), digits);
        (step + &self.lower).min(self.upper.clone())
    }
}

fn nelder_mead(objective: impl Fn(&[f64]) -> f64, start: Vec<f64>) -> Vec<f64> {
    let vertex = |point: Vec<f64>| (objective(&point), point);
    let shifted = |axis: usize| {
        start.iter().enumerate().map(|(other, position)| position - if other == axis { 0.5 } else { 0.0 }).collect()
    };
    let mut simplex: Vec<(f64, Vec<f64>)> = (0..=start.len()).map(shifted).map(vertex).collect();
    let toward = |from: &[f64], to: &[f64], share: f64| {
        vertex(vector::sum(from, &vector::scaled(&share, &vector::difference(to, from))))
    };
    for _ in 0..120 * start.len() {
        simplex.sort_by(|a, b| a.0.total_cmp(&b.0));
        if simplex.iter().all(|(_, point)| vector::distance_squared(point, &simplex[0].1) < 1e-9) {
            break;
        }
        let (highest, rest) = (simplex[start.len()].clone(), &simplex[..start.len()]);
        let centre = vector::scaled(
            &(rest.len() as f64).recip(),
            &rest.iter().fold(vec![0.0; start.len()], |sum, (_, point)| vector::sum(&sum, point)),
        );
        let mut next = toward(&centre, &highest.1, -1.0);
        if next.0 < rest[0].0 {
            next = [next, toward(&centre, &highest.1, -2.0)]
                .into_iter()
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or_default();
        } else if next.0 >= rest[rest.len() - 1].0 {
            next = toward(&centre, &highest.1, if next.0 < highest.0 { -0.5 } else { 0.5 });
        }
        if next.0 < highest.0 {
            simplex[start.len()] = next;
        } else {
            simplex = simplex.iter().map(|(_, point)| toward(&simplex[0].1, point, 0.5)).collect();
        }
    }
    simplex.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(start, |(_, point)| point)
}

/// Finds the best value of `lambda`, and of every other parameter that the algorithm declares.
///
/// A parameter with no range of its own is searched from 0 to 1000.
pub fn tune(class: &InstanceClass, algorithm: &Algorithm) -> Result<Tuned> {
    let axis = |(name, parameter): (String, crate::model::Parameter)| {
        let [lower, upper] = parameter.range.unwrap_or_else(|| [Rational::zero(), 1000.into()]);
        Axis { name, lower, upper }
    };
    let axes: Vec<Axis> = algorithm.parameters().into_iter().map(axis).collect();
    let policy = |point: &[f64], digits: usize| {
        algorithm.with(axes.iter().zip(point).map(|(axis, position)| (axis.name.as_str(), axis.at(*position, digits))))
    };
    let measure = |point: &[f64]| {
        policy(point, 9).and_then(|policy| class.ask(&policy, |question| estimate(question, class.horizon)))
    };
    let objective = |point: &[f64]| measure(point).ok().flatten().unwrap_or(f64::INFINITY);
    let mut best = vec![DEEPEST / 3.0; axes.len()];
    if let Some(fault) = measure(&best).err().filter(|fault| fault.kind() == crate::ErrorKind::Input) {
        return Err(fault);
    }
    for axis in (0..axes.len()).cycle().take(2 * axes.len().max(1) - 1) {
        let along = |step: i32| [&best[..axis], &[-f64::from(step)], &best[axis + 1..]].concat();
        let scan: Vec<(f64, Vec<f64>)> =
            (0..=-DEEPEST as i32).into_par_iter().map(along).map(|point| (objective(&point), point)).collect();
        // Where the ratio is flat, the largest value that is as good is the least surprising.
        best = scan
            .into_iter()
            .reduce(|best, next| if next.0 < best.0 * (1.0 - 1e-7) { next } else { best })
            .filter(|(ratio, _)| ratio.is_finite())
            .map_or(best.clone(), |(_, point)| point);
    }
    if !axes.is_empty() && objective(&best).is_finite() {
        best = nelder_mead(objective, best);
    }
    let policy = policy(&best, 6)?;
    Ok(Tuned { worst: worst(class, &policy)?, policy })
}
