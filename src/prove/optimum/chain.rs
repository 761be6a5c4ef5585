//! Chooses the cells of a chain bound.
//!
//! A forward pass gives the bound. A backward pass gives each cell's excess: how much dearer than
//! the bound the cheapest path through it is. A cell is halved when its own error is large beside
//! its excess, so cells grow geometrically away from the paths that matter.

use super::Search;
use crate::certificate::optimum::Floor;
use crate::certificate::optimum::chain::{Chain, Patch, Piece, advance};
use crate::certificate::optimum::local::Cell;
use crate::certificate::tree::{Bisect, Tree};
use crate::error::Result;
use crate::limits;
use crate::number::{Bounded, Numeric};
use rayon::prelude::*;
use std::time::Instant;

/// The share of its excess that a cell's error may take.
const TOLERATED: f64 = 0.3;
const ROUNDS: usize = 200;

/// One step of the forward pass.
struct Layer {
    ends: Vec<f64>,
    pieces: Vec<Piece>,
}

#[derive(Clone, Copy)]
struct Standing {
    excess: f64,
    /// The switching residual on the cheapest path onward.
    residual: f64,
}

fn is_undefined(patch: &Patch) -> bool {
    !patch.range.magnitude().is_finite()
}

/// How much of the true cost the bound on a cell may give away.
fn error(patch: &Patch, residual: f64) -> f64 {
    let radius = (patch.cell.upper - patch.cell.lower) / 2.0;
    let doubt = ((patch.slope.upper() - patch.slope.lower()) * radius).min(patch.range.upper() - patch.range.lower());
    radius * radius / 2.0 + if doubt.is_finite() { doubt * (residual + doubt) } else { 0.0 }
}

/// The standing of each cell, given that of the cells one step later. Excesses stop at `gap`.
fn standings(layer: &Layer, next: &Layer, later: &[Standing], gap: f64) -> Vec<Standing> {
    let position = |end: usize| {
        next.pieces.get(end).map_or_else(|| next.pieces[end - 1].patch.cell.upper, |piece| piece.patch.cell.lower)
    };
    let excess = |end: usize| later[end.saturating_sub(1)].excess.min(later[end.min(later.len() - 1)].excess);
    let mut ends: Vec<(f64, f64, f64)> = (0..next.ends.len())
        .map(|end| (excess(end), position(end), next.ends[end]))
        .filter(|(excess, ..)| *excess < gap)
        .collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    let standing = |piece: &Piece| {
        let mut best = Standing { excess: gap, residual: 0.0 };
        for (onward, at, bound) in &ends {
            if *onward >= best.excess {
                break;
            }
            if piece.reach_roughly(*at) - bound + onward < best.excess {
                let excess = (piece.reach(*at) - bound).max(0.0) + onward;
                best = if excess < best.excess {
                    Standing { excess, residual: (at - piece.patch.image.approx()).abs() }
                } else {
                    best
                };
            }
        }
        best
    };
    layer.pieces.iter().map(standing).collect()
}

/// The cheapest path through the centres of the cells.
fn cheapest_path(start: &Patch, steps: &[Vec<Patch>]) -> Vec<Vec<f64>> {
    let (mut reached, mut choices) = (vec![(0.0, start.image.approx())], Vec::new());
    for patches in steps {
        let arrive = |patch: &Patch| {
            let costs = reached
                .iter()
                .map(|(cost, image): &(f64, f64)| cost + (patch.cell.centre() - image).powi(2) / 2.0)
                .enumerate();
            let (from, cost) = costs.fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best });
            (from, (cost + patch.hitting.approx(), patch.image.approx()))
        };
        let from: Vec<usize>;
        (from, reached) = patches.iter().map(arrive).unzip();
        choices.push(from);
    }
    let mut index = (0..reached.len()).min_by(|a, b| reached[*a].0.total_cmp(&reached[*b].0)).unwrap_or(0);
    let mut path = vec![Vec::new(); steps.len()];
    for step in (0..steps.len()).rev() {
        (path[step], index) = (vec![steps[step][index].cell.centre()], choices[step][index]);
    }
    path
}

fn tree_of(root: Cell, patches: &[Patch]) -> Tree {
    let (mut text, mut pending, mut leaves) = (String::new(), vec![root], patches.iter().peekable());
    while let Some(cell) = pending.pop() {
        if leaves.next_if(|patch| patch.cell == cell).is_some() {
            text.push(Tree::LEAF);
        } else {
            text.push('0');
            pending.extend(cell.halves().into_iter().rev());
        }
    }
    Tree(text)
}

impl<S: Bounded> Search<'_, S> {
    /// Halves the cells of one step that need it.
    fn refine(&self, step: usize, patches: &[Patch], standings: &[Standing], gap: f64, floor: f64) -> Vec<Patch> {
        let (root, last) = (self.local.root[step], step + 1 == self.local.root.len());
        let refined = patches.iter().zip(standings).flat_map(|(patch, standing)| {
            let cell = patch.cell;
            // A cell where δ may be undefined is halved until its centre shows whether it is.
            let doubtful = !last
                && is_undefined(patch)
                && (standing.excess <= floor && cell.upper - cell.lower > 1e-9 * (root.upper - root.lower));
            let coarse =
                standing.excess < gap && error(patch, standing.residual) > floor.max(TOLERATED * standing.excess);
            let divisible = cell.upper - cell.lower > 1e-15 * (root.upper - root.lower)
                && cell.lower < cell.centre()
                && cell.centre() < cell.upper;
            if (coarse
                || (doubtful
                    && self.require_defined(step + 1, &[Cell { lower: cell.centre(), upper: cell.centre() }]).is_ok()))
                && divisible
            {
                cell.halves().map(|half| Patch::new(self.local, step, half)).to_vec()
            } else {
                vec![patch.clone()]
            }
        });
        Some(refined.collect::<Vec<_>>())
            .filter(|refined| refined.len() < limits::CHAIN_CELLS)
            .unwrap_or_else(|| patches.to_vec())
    }

    pub(super) fn chain(&mut self) -> Result<(f64, Floor)> {
        let (start, horizon) = (Piece::start(self.local)?, self.instance.horizon());
        let mut steps: Vec<Vec<Patch>> =
            (0..horizon).map(|step| vec![Patch::new(self.local, step, self.local.root[step])]).collect();
        let (mut patience, mut round) = (1.0, 0);
        loop {
            let forward = || {
                let mut layers: Vec<Layer> = Vec::new();
                for patches in &steps {
                    let (ends, pieces) =
                        advance(layers.last().map_or(std::slice::from_ref(&start), |layer| &layer.pieces), patches);
                    layers.push(Layer { ends, pieces });
                }
                layers
            };
            let (layers, ()) = rayon::join(forward, || self.offer(cheapest_path(&start.patch, &steps)));
            let finals = &layers[horizon - 1].pieces;
            let lower = finals.iter().map(|piece| piece.floor).fold(f64::INFINITY, f64::min);
            let gap = (self.best.cost - lower).min(f64::MAX);
            let mut all = vec![
                finals
                    .iter()
                    .map(|piece| Standing { excess: (piece.floor - lower).max(0.0), residual: 0.0 })
                    .collect::<Vec<_>>(),
            ];
            for pair in layers.windows(2).rev() {
                all.push(standings(&pair[0], &pair[1], &all[all.len() - 1], gap));
            }
            all.reverse();
            round += 1;
            if self.is_done(lower) || round == ROUNDS || patience < 1e-9 || Instant::now() > self.deadline {
                let critical = (0..horizon - 1).flat_map(|step| {
                    steps[step].iter().zip(&all[step]).map(move |(patch, standing)| (step, patch, standing.excess))
                });
                for (step, patch, _) in critical
                    .filter(|(_, patch, excess)| !self.is_done(lower) && is_undefined(patch) && *excess <= 1e-3 * gap)
                {
                    self.require_defined(step + 1, &[patch.cell])?;
                }
                let trees = self.local.root.iter().zip(&steps).map(|(root, patches)| tree_of(*root, patches)).collect();
                return Ok((lower, Floor::Chain(Chain { confinement: self.confinement.clone(), trees })));
            }
            let floor = patience * gap.min(self.best.cost) / (6.0 * horizon as f64);
            let refined: Vec<Vec<Patch>> = (0..horizon)
                .into_par_iter()
                .map(|step| self.refine(step, &steps[step], &all[step], gap, floor))
                .collect();
            if refined.iter().zip(&steps).all(|(new, old)| new.len() == old.len()) {
                patience /= 16.0;
            }
            steps = refined;
        }
    }
}
