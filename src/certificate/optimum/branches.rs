//! Multipliers for a nonlinear δ, inside branch and bound.
//!
//! With the switching costs relaxed as in [`super::duals`], what is left is a sum of terms, one for
//! each use of δ: −⟨μ_t, δ⟩ plus a share of the hitting cost of each action that δ reads. Each term
//! is bounded on its own, over a tree of cells. Where that leaves a gap, the whole space of
//! trajectories is halved, and each part gets multipliers of its own.

use super::duals::Duals;
use super::local::{Cell, Confinement, Local, least_of_parabola};
use crate::certificate::tree::{self, Tree};
use crate::error::{Locate, Result};
use crate::model::{Instance, Problem};
use crate::number::matrix::{require_length, require_shape};
use crate::number::{Bounded, Count, DoubleInterval as Range, Field, Numeric, Rational, vector};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Branches {
    pub confinement: Confinement,
    /// In preorder.
    pub nodes: Vec<Branch>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Branch {
    /// Halves this coordinate of the trajectory, counted from 0 through all steps.
    Split(Count),
    Leaf(Leaf),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Leaf {
    pub duals: Duals,
    /// Offsets at which the shares are balanced. With memory 1 there is nothing to balance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub anchor: Option<Vec<Vec<Rational>>>,
    /// One for each of the T + 1 terms.
    pub trees: Vec<Tree>,
}

/// The relaxation under one choice of multipliers. Term t reads the steps t − 1, t − 2, …
pub struct Terms<'a, S> {
    local: &'a Local<'a, S>,
    multipliers: Vec<Vec<Range>>,
    /// For each term, the linear part in the offsets that it reads.
    tilts: Vec<Vec<Range>>,
    pub constant: Range,
}

impl<'a, S: Bounded> Terms<'a, S> {
    pub fn new(local: &'a Local<'a, S>, leaf: &Leaf) -> Result<Self> {
        let relaxation = leaf.duals.relax(local.problem, Vec::new())?;
        let doubles = |rows: &[Vec<S>]| {
            rows.iter().map(|row| row.iter().map(S::to_doubles).collect()).collect::<Vec<Vec<Range>>>()
        };
        let mut terms = Self {
            local,
            multipliers: doubles(&relaxation.multipliers),
            tilts: Vec::new(),
            constant: relaxation.constant.to_doubles(),
        };
        let (horizon, size) = (terms.horizon(), terms.dimension());
        // Any linear parts will do, so long as those of one action add up to its tilt.
        terms.tilts = (0..=horizon).map(|term| vector::zeros(terms.steps(term).len() * size)).collect();
        if let Some(anchor) = &leaf.anchor {
            require_shape(anchor, horizon, size).at("anchor")?;
            let points: Vec<Cell> = anchor
                .iter()
                .flatten()
                .map(|offset| offset.to_f64().clamp(-1e150, 1e150))
                .map(|at| Cell { lower: at, upper: at })
                .collect();
            for term in 0..horizon {
                let slopes = terms
                    .weighted_image(term, &terms.cells(term, &points))
                    .map(|(_, slopes, _)| slopes)
                    .unwrap_or_default();
                terms.tilts[term].iter_mut().zip(slopes).for_each(|(tilt, slope)| *tilt = Range::point(slope.approx()));
            }
        }
        for (step, whole) in doubles(&relaxation.tilts).iter().enumerate() {
            for (coordinate, whole) in whole.iter().enumerate() {
                let places: Vec<(usize, usize)> =
                    (0..terms.shares(step)).map(|lag| (step + 1 + lag, lag * size + coordinate)).collect();
                let rest = (*whole - Range::sum(places.iter().map(|(term, index)| terms.tilts[*term][*index])))
                    * terms.share(step);
                places.iter().for_each(|(term, index)| terms.tilts[*term][*index] = terms.tilts[*term][*index] + rest);
            }
        }
        Ok(terms)
    }

    fn horizon(&self) -> usize {
        self.multipliers.len()
    }

    fn dimension(&self) -> usize {
        self.local.problem.history[0].len()
    }

    fn steps(&self, term: usize) -> impl ExactSizeIterator<Item = usize> + use<S> {
        (term.saturating_sub(self.local.problem.history.len())..term).rev()
    }

    /// How many terms read a step.
    fn shares(&self, step: usize) -> usize {
        self.local.problem.history.len().min(self.horizon() - step)
    }

    fn share(&self, step: usize) -> Range {
        Range::int(1).over(&Range::int(self.shares(step) as i32)).unwrap_or_else(|_| Range::entire())
    }

    /// The part of a box of trajectories that a term reads.
    pub fn cells(&self, term: usize, region: &[Cell]) -> Vec<Cell> {
        self.steps(term).flat_map(|step| &region[step * self.dimension()..][..self.dimension()]).copied().collect()
    }

    /// ⟨μ, δ − v⟩ at the centre, its slopes, and its range. The last term has no δ.
    fn weighted_image(&self, term: usize, cells: &[Cell]) -> Option<(Range, Vec<Range>, Range)> {
        let (mut centre, mut slopes, mut range) = (Range::zero(), vector::zeros(cells.len()), Range::zero());
        if let Some(multipliers) =
            self.multipliers.get(term).filter(|multipliers| !multipliers.iter().all(Range::is_zero))
        {
            for (image, multiplier) in self.local.image(term, cells).ok()?.iter().zip(multipliers) {
                (centre, range) = (centre + image.centre * multiplier, range + image.range * multiplier);
                vector::add_scaled(&mut slopes, multiplier, &image.slopes);
            }
        }
        Some((centre, slopes, range))
    }

    /// A lower bound on a term over a cell, and the term's value at the centre.
    pub fn bound(&self, term: usize, cells: &[Cell]) -> (f64, Range) {
        let Some((image, slopes, range)) = self.weighted_image(term, cells) else {
            return (f64::NEG_INFINITY, Range::entire());
        };
        let (mut at_centre, mut with_slopes, mut with_range) = (Range::zero(), Range::zero(), Range::zero());
        for (lag, step) in self.steps(term).enumerate() {
            let (first, share) = (lag * self.dimension(), self.share(step));
            let tangent = self.local.tangent(step, &cells[first..][..self.dimension()]);
            let curvature = (Range::point(tangent.curvature) * share).lower();
            at_centre = at_centre + tangent.value * share;
            for (index, gradient) in (first..).zip(tangent.gradient) {
                let (tilt, cell) = (self.tilts[term][index], cells[index]);
                let least = |slope| Range::point(least_of_parabola(slope, curvature, cell.spread()));
                at_centre = at_centre + tilt * Range::point(cell.centre());
                with_slopes = with_slopes + least(gradient * share + tilt - slopes[index]);
                with_range = with_range + least(gradient * share + tilt);
            }
        }
        ((at_centre - image + with_slopes).lower().max((at_centre - range + with_range).lower()), at_centre - image)
    }
}

impl Leaf {
    fn value<S: Bounded>(&self, local: &Local<'_, S>, region: &[Cell]) -> Result<f64> {
        let terms = Terms::new(local, self)?;
        require_length(&self.trees, terms.horizon() + 1).at("trees")?;
        let mut total = terms.constant;
        for (term, tree) in self.trees.iter().enumerate() {
            let mut least = f64::INFINITY;
            let visited = tree.visit(terms.cells(term, region), |cells| {
                least = least.min(terms.bound(term, cells).0);
                Ok(())
            });
            visited.at(format_args!("tree {term}"))?;
            total = total + Range::point(least);
        }
        Ok(total.lower())
    }
}

impl Branches {
    pub(super) fn value<S: Bounded>(&self, instance: &Instance, problem: &Problem<S>) -> Result<f64> {
        let local = Local::new(instance, problem, &self.confinement)?;
        let nodes = self.nodes.iter().map(|node| match node {
            Branch::Split(coordinate) => Ok(tree::Node::Split(coordinate.0)),
            Branch::Leaf(leaf) => Ok(tree::Node::Leaf(leaf)),
        });
        let mut least = local.outside;
        tree::walk(nodes, local.root.clone(), |leaf, region| {
            leaf.value(&local, region).map(|value| least = least.min(value))
        })?;
        Ok(least)
    }
}
