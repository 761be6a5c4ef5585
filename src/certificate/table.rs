//! An instance given by the few points at which it is ever asked.
//!
//! Points with Lipschitz images extend to a Lipschitz map of the whole space (Kirszbraun). Points
//! with gradients and values that obey the interpolation inequalities extend to an m-strongly
//! convex, l-smooth function (Taylor, Hendrickx and Glineur, 2017).

use crate::error::{Locate, Result};
use crate::limits;
use crate::model::{Class, Maps, World};
use crate::number::{DoubleInterval, Field, Precision, Rational, Real, vector};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MapPoint {
    pub at: Vec<Rational>,
    pub value: Vec<Rational>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TableMap {
    /// One δ of memory 1 for all steps.
    Points(Vec<MapPoint>),
    /// δ = Σ aᵢ·y_{t−i}.
    Scalar(Vec<Rational>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CostPoint {
    pub at: Vec<Rational>,
    pub gradient: Vec<Rational>,
    pub value: Rational,
}

/// At the target, the gradient and the value are zero.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TableCost {
    pub target: Vec<Rational>,
    pub points: Vec<CostPoint>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    pub history: Vec<Vec<Rational>>,
    pub switching: TableMap,
    pub costs: Vec<TableCost>,
}

/// Whether `a` and `b` obey the interpolation inequality, with `a` above the tangent at `b`.
fn interpolates(a: &CostPoint, b: &CostPoint, class: &Class) -> bool {
    let step = vector::difference(&a.at, &b.at);
    let above = &a.value - &b.value - vector::dot(&b.gradient, &step) - vector::norm_squared(&step).half() * &class.m;
    let bend =
        vector::distance_squared(&vector::difference(&a.gradient, &b.gradient), &vector::scaled(&class.m, &step));
    above.sign().is_nonnegative() && class.l.as_ref().is_none_or(|l| bend.half() <= above * (l - &class.m))
}

fn require_lipschitz(points: &[MapPoint], constant: &Rational) -> Result<()> {
    fn slack<S: Field>(squared: &S, a: &[Vec<S>; 2], b: &[Vec<S>; 2]) -> bool {
        (vector::distance_squared(&a[0], &b[0]) * squared - vector::distance_squared(&a[1], &b[1]))
            .sign()
            .is_nonnegative()
    }
    let exact: Vec<[Vec<Rational>; 2]> = points.iter().map(|point| [point.at.clone(), point.value.clone()]).collect();
    let rough: Vec<[Vec<DoubleInterval>; 2]> =
        exact.iter().map(|pair| pair.each_ref().map(|point| vector::lift(point, Precision::DOUBLE))).collect();
    let (squared, roughly) = (constant.squared(), DoubleInterval::lift(constant, Precision::DOUBLE).squared());
    for (a, b) in (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        require!(
            slack(&roughly, &rough[a], &rough[b]) || slack(&squared, &exact[a], &exact[b]),
            Rejected,
            "δ is not {constant}-Lipschitz between points {} and {}",
            b + 1,
            a + 1
        );
    }
    Ok(())
}

impl Table {
    /// Checks that the table is part of one instance of the class.
    pub fn open(&self, class: &Class) -> Result<Lookup> {
        require!(self.history.len() == class.memory(), Rejected, "the history does not have {} rows", class.memory());
        let points = if let TableMap::Points(points) = &self.switching { &points[..] } else { &[] };
        let vectors = self
            .costs
            .iter()
            .flat_map(|cost| cost.points.iter().flat_map(|point| [&point.at, &point.gradient]).chain([&cost.target]));
        let (mut vectors, size) = (
            vectors.chain(&self.history).chain(points.iter().flat_map(|point| [&point.at, &point.value])),
            self.history[0].len(),
        );
        require!(
            size > 0 && vectors.all(|vector| vector.len() == size),
            Rejected,
            "the table's vectors differ in length"
        );
        limits::at_most(size, limits::PROGRAM_VECTORS, "the dimension of a table")?;
        limits::at_most(points.len(), limits::TABLE_POINTS, "the number of points of δ")?;
        match (&self.switching, &class.switching) {
            (TableMap::Points(points), Maps::Lipschitz(constants)) if constants.len() == 1 => {
                require_lipschitz(points, &constants[0])?
            }
            (TableMap::Scalar(own), Maps::Lipschitz(constants))
                if own.len() == constants.len()
                    && own.iter().zip(constants).all(|(own, bound)| own.abs() <= *bound) => {}
            (TableMap::Scalar(own), Maps::Scalar(fixed)) if own == fixed => {}
            _ => return Err(error!(Rejected, "δ is outside the class")),
        }
        let complete = |(step, cost): (usize, &TableCost)| {
            limits::at_most(cost.points.len(), limits::PROGRAM_VECTORS, "the number of points of one cost")
                .at_step(step)?;
            let points = [
                vec![CostPoint { at: cost.target.clone(), gradient: vector::zeros(size), value: Rational::zero() }],
                cost.points.clone(),
            ]
            .concat();
            let valid = points.iter().all(|a| points.iter().all(|b| interpolates(a, b, class)));
            require!(
                valid,
                Rejected,
                "step {}: no m-strongly convex, l-smooth cost passes through these points",
                step + 1
            );
            Ok(points)
        };
        Ok(Lookup {
            costs: self.costs.iter().enumerate().map(complete).collect::<Result<_>>()?,
            history: self.history.iter().map(|action| lift(action)).collect(),
            targets: self.costs.iter().map(|cost| lift(&cost.target)).collect(),
            images: points.iter().map(|point| (point.at.clone(), lift(&point.value))).collect(),
            coefficients: if let TableMap::Scalar(coefficients) = &self.switching {
                Some(lift(coefficients))
            } else {
                None
            },
        })
    }
}

/// A checked table. It answers only questions about its own points.
pub struct Lookup {
    history: Vec<Vec<Real>>,
    targets: Vec<Vec<Real>>,
    costs: Vec<Vec<CostPoint>>,
    images: HashMap<Vec<Rational>, Vec<Real>>,
    coefficients: Option<Vec<Real>>,
}

fn lift(point: &[Rational]) -> Vec<Real> {
    vector::lift(point, Precision::FINE)
}

fn exact(point: &[Real]) -> Result<Vec<Rational>> {
    point
        .iter()
        .map(|entry| {
            entry.exact().cloned().ok_or_else(|| error!(Rejected, "a table can be asked only about exact points"))
        })
        .collect()
}

fn missing(what: &str) -> crate::error::Error {
    error!(Rejected, "the table lacks {what}")
}

impl World<Real> for Lookup {
    fn history(&self) -> &[Vec<Real>] {
        &self.history
    }

    fn targets(&self) -> &[Vec<Real>] {
        &self.targets
    }

    fn delta(&self, past: &[Vec<Real>]) -> Result<Vec<Real>> {
        match &self.coefficients {
            Some(coefficients) => Ok(crate::number::Matrix(past.to_vec()).apply_transposed(coefficients)),
            None => {
                self.images.get(&exact(&past[0])?).cloned().ok_or_else(|| missing("a point of δ that the run needs"))
            }
        }
    }

    fn hitting(&self, step: usize, action: &[Real]) -> Result<Real> {
        let action = exact(action)?;
        let point =
            self.costs[step].iter().find(|point| point.at == action).ok_or_else(|| missing("the cost of an action"))?;
        Ok(Real::lift(&point.value, Precision::FINE))
    }

    /// The objective is strongly convex, so the point where its gradient vanishes is its minimiser.
    fn prox(&self, step: usize, centre: &[Real], weight: &Real) -> Result<Vec<Real>> {
        let (centre, weight) = (exact(centre)?, exact(std::slice::from_ref(weight))?);
        let stationary =
            |point: &&CostPoint| point.gradient == vector::scaled(&weight[0], &vector::difference(&centre, &point.at));
        self.costs[step]
            .iter()
            .find(stationary)
            .map(|point| lift(&point.at))
            .ok_or_else(|| missing("the result of a `prox`"))
    }
}
