//! Multipliers from a local optimum, and branch and bound where they leave a gap.

use super::descent::Descent;
use super::{GAP, Search, rationals};
use crate::certificate::optimum::Floor;
use crate::certificate::optimum::branches::{Branch, Branches, Leaf, Terms};
use crate::certificate::optimum::duals::Duals;
use crate::certificate::optimum::local::Cell;
use crate::certificate::tree::{Node, Tree};
use crate::error::Result;
use crate::number::{Bounded, Count, Numeric};
use crate::prove::frontier::Frontier;
use rayon::prelude::*;
use std::time::Instant;

/// Characters of tree in one certificate, which keeps it quick to check.
const TREE_BUDGET: usize = 3_000_000;

/// A part of the space of trajectories, bounded.
struct Assessed {
    leaf: Leaf,
    /// The coordinate to halve next.
    weakest: usize,
}

struct BoundedTerm {
    tree: Tree,
    lower: f64,
    /// How far the bound is below the term's value at the local optimum.
    gap: f64,
    worst: Vec<Cell>,
}

fn widest(cells: &[Cell]) -> usize {
    (0..cells.len())
        .rev()
        .max_by(|a, b| (cells[*a].upper - cells[*a].lower).total_cmp(&(cells[*b].upper - cells[*b].lower)))
        .unwrap_or(0)
}

fn bound_term<S: Bounded>(
    terms: &Terms<'_, S>,
    term: usize,
    root: Vec<Cell>,
    anchor: &[Cell],
    tolerance: f64,
    deadline: Instant,
) -> BoundedTerm {
    let at_anchor = terms.bound(term, anchor).1.approx();
    let (mut least, budget) = (at_anchor, 150 << (2 * root.len().min(5)));
    let assess = |cells: &[Cell], least: &mut f64| {
        let (bound, at_centre) = terms.bound(term, cells);
        *least = least.min(at_centre.upper());
        (bound, ())
    };
    let mut frontier = Frontier::new(root.clone(), assess(&root, &mut least));
    loop {
        let (lower, cells, ()) = frontier.lowest();
        let coordinate = widest(&cells[..cells.len().min(Tree::COORDINATES)]);
        // Once some point undercuts the local optimum, a gap remains however fine the cells are.
        let enough = lower >= least - tolerance.max(0.2 * (at_anchor - least));
        let divisible = cells
            .get(coordinate)
            .is_some_and(|cell| cell.upper - cell.lower > 1e-15 * (root[coordinate].upper - root[coordinate].lower));
        if enough
            || !divisible
            || frontier.leaves() >= budget
            || (frontier.leaves() % 64 == 0 && Instant::now() > deadline)
        {
            return BoundedTerm { tree: frontier.tree(), lower, gap: at_anchor - lower, worst: cells.to_vec() };
        }
        frontier.split_lowest(coordinate, |cells| assess(cells, &mut least));
    }
}

impl<S: Bounded> Search<'_, S> {
    fn assess(&self, region: &[Cell], local: &Descent, check_defined: bool) -> Result<(f64, Assessed)> {
        let (horizon, size) = (self.instance.horizon(), self.instance.dimension());
        let faces =
            local.face_duals().filter(|_| self.instance.action_set.as_ref().is_some_and(|set| set.sides.is_none()));
        let anchor = (self.instance.memory() > 1).then(|| rationals(&local.offsets));
        let mut leaf =
            Leaf { duals: Duals { multipliers: Some(rationals(&local.residuals)), faces }, anchor, trees: Vec::new() };
        let terms = Terms::new(self.local, &leaf)?;
        let points: Vec<Cell> = local.offsets.iter().flatten().map(|at| Cell { lower: *at, upper: *at }).collect();
        let tolerance = (0.5 * GAP * self.best.cost).max(0.5 * (local.cost - self.best.cost)) / horizon as f64;
        let bound = |term| {
            bound_term(&terms, term, terms.cells(term, region), &terms.cells(term, &points), tolerance, self.deadline)
        };
        let bounded: Vec<BoundedTerm> = (0..=horizon).into_par_iter().map(bound).collect();
        for (term, outcome) in
            bounded.iter().enumerate().filter(|(_, outcome)| check_defined && outcome.lower == f64::NEG_INFINITY)
        {
            self.require_defined(term, &outcome.worst)?;
        }
        let term = (1..=horizon).max_by(|a, b| bounded[*a].gap.total_cmp(&bounded[*b].gap)).unwrap_or(1);
        let index = widest(&terms.cells(term, region));
        let lower = terms.constant.lower() + bounded.iter().map(|outcome| outcome.lower).sum::<f64>();
        leaf.trees = bounded.into_iter().map(|outcome| outcome.tree).collect();
        Ok((lower, Assessed { leaf, weakest: (term - 1 - index / size) * size + index % size }))
    }

    /// The local optimum of a region, from the best trajectory moved into it.
    fn settle_in(&self, region: &[Cell]) -> Result<Descent> {
        let mut start = self.best.offsets.clone();
        start
            .iter_mut()
            .flatten()
            .zip(region)
            .for_each(|(offset, cell)| *offset = offset.clamp(cell.lower, cell.upper));
        self.landscape.descend(start, Some(region))
    }

    /// A lower bound and its evidence. Without `branch`, it stops after the first multipliers.
    pub(super) fn branches(&mut self, branch: bool) -> Result<(f64, Floor)> {
        let root = self.local.root.clone();
        let mut frontier = Frontier::new(root.clone(), self.assess(&root, &self.best, branch)?);
        let mut written = 0;
        while branch && !self.is_done(frontier.lowest().0) && written < TREE_BUDGET && Instant::now() < self.deadline {
            let (_, cells, parent) = frontier.lowest();
            let (coordinate, fallback) = (parent.weakest, parent.leaf.clone());
            if cells[coordinate].upper - cells[coordinate].lower
                <= 1e-12 * (root[coordinate].upper - root[coordinate].lower)
            {
                break;
            }
            frontier.split_lowest(coordinate, |region| {
                let local = self.settle_in(region);
                if let Some(better) = local.as_ref().ok().filter(|local| local.cost < self.best.cost) {
                    self.offer(better.offsets.clone());
                }
                let assessed = local.and_then(|local| self.assess(region, &local, false));
                let (lower, assessed) = assessed.unwrap_or_else(|_| {
                    (f64::NEG_INFINITY, Assessed { leaf: fallback.clone(), weakest: widest(region) })
                });
                written += assessed.leaf.trees.iter().map(|tree| tree.0.len()).sum::<usize>() + 20 * region.len();
                (lower, assessed)
            });
        }
        let node = |node: Node<&Assessed>| match node {
            Node::Split(coordinate) => Branch::Split(Count(coordinate)),
            Node::Leaf(assessed) => Branch::Leaf(assessed.leaf.clone()),
        };
        let nodes = frontier.preorder().into_iter().map(node).collect();
        Ok((frontier.lowest().0, Floor::Branches(Branches { confinement: self.confinement.clone(), nodes })))
    }
}
