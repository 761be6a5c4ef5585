//! Dynamic programming over cells, for d = p = 1.
//!
//! Let g_t(x) be the least cost of reaching offset x at step t, before its hitting cost. It is a
//! minimum of parabolas ½(x − z)² + c, so g_t(x) − ½x² is concave, and lower bounds at the two ends
//! of a cell give one on the whole cell. The bound at an end is the least over the cells of the
//! step before. Every error is of second order in the size of the cells, and the number of local
//! minima does not matter.

use super::local::{Cell, Confinement, Image, Local, Tangent, least_of_parabola};
use crate::certificate::tree::Tree;
use crate::error::{Locate, Result};
use crate::limits;
use crate::model::{Instance, Problem};
use crate::number::matrix::require_length;
use crate::number::{Bounded, DoubleInterval as Range, Field, Numeric};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chain {
    pub confinement: Confinement,
    /// The cells of each step.
    pub trees: Vec<Tree>,
}

/// What is known of one cell, whatever comes before it.
#[derive(Clone, Debug)]
pub struct Patch {
    pub cell: Cell,
    pub hitting: Range,
    gradient: Range,
    curvature: f64,
    /// δ − v at the next step. Where δ may be undefined it is the whole line.
    pub image: Range,
    pub slope: Range,
    pub range: Range,
}

impl Patch {
    fn with_image(cell: Cell, tangent: &Tangent, image: Option<&Image>) -> Self {
        let part = |part: fn(&Image) -> Range| image.map_or_else(Range::entire, part);
        let slope = part(|image| image.slopes.first().copied().unwrap_or_else(Range::zero));
        Self {
            cell,
            hitting: tangent.value,
            gradient: tangent.gradient[0],
            curvature: tangent.curvature,
            image: part(|image| image.centre),
            slope,
            range: part(|image| image.range),
        }
    }

    pub fn new<S: Bounded>(local: &Local<'_, S>, step: usize, cell: Cell) -> Self {
        let image = (step + 1 < local.root.len()).then(|| local.image(step + 1, &[cell]).ok()).flatten();
        Self::with_image(cell, &local.tangent(step, &[cell]), image.as_ref().map(|image| &image[0]))
    }
}

/// On a cell, the cost so far is at least `value` + `slope`·s + (`curvature`/2)·s².
#[derive(Clone, Debug)]
pub struct Piece {
    pub patch: Patch,
    pub value: Range,
    slope: Range,
    curvature: f64,
    /// The least of that on the cell.
    pub floor: f64,
}

impl Piece {
    /// The history: one point, reached for nothing.
    pub fn start<S: Bounded>(local: &Local<'_, S>) -> Result<Self> {
        let free = Tangent { value: Range::zero(), gradient: vec![Range::zero()], curvature: 1.0 };
        let patch = Patch::with_image(Cell::ORIGIN, &free, local.image(0, &[])?.first());
        Ok(Self { patch, value: Range::zero(), slope: Range::zero(), curvature: 1.0, floor: 0.0 })
    }

    /// From lower bounds on g at the two ends of the cell.
    fn new(patch: &Patch, [left, right]: [f64; 2]) -> Self {
        let [lower, upper, centre, left, right] =
            [patch.cell.lower, patch.cell.upper, patch.cell.centre(), left, right].map(Range::point);
        let chord = (right - left).over(&(upper - lower)).unwrap_or_else(|_| Range::entire());
        let value = left + (chord + (centre - upper).half()) * (centre - lower) + patch.hitting;
        let slope = chord + ((centre - lower) + (centre - upper)).half() + patch.gradient;
        let curvature = (Range::point(patch.curvature) + Range::int(1)).lower();
        let floor = (value + Range::point(least_of_parabola(slope, curvature, patch.cell.spread()))).lower();
        Self { patch: patch.clone(), value, slope, curvature, floor }
    }

    /// A quick lower bound on the cost of going on from this cell to `next`. The factor a little
    /// under ½, and the last step down, cover the rounding.
    pub fn reach_roughly(&self, next: f64) -> f64 {
        let distance = (self.patch.range.lower() - next).max(next - self.patch.range.upper()).clamp(0.0, 1e150);
        (self.floor + 0.499_999_999_999 * distance * distance).next_down()
    }

    /// A sharp one. ½u² ≥ μ·u − ½μ² for any μ, so the guess at μ need not be exact.
    pub fn reach(&self, next: f64) -> f64 {
        let (patch, spread) = (&self.patch, self.patch.cell.spread());
        let (gap, steepness) = (next - patch.image.approx(), patch.slope.approx());
        let shift = (steepness * gap - self.slope.approx()) / (self.curvature + steepness * steepness);
        let multiplier = gap - steepness * shift.clamp(spread.lower(), spread.upper());
        let multiplier = Range::point(if multiplier.is_finite() { multiplier } else { 0.0 });
        let least = least_of_parabola(self.slope - multiplier * patch.slope, self.curvature, spread);
        let relaxed =
            self.value + multiplier * (Range::point(next) - patch.image - multiplier.half()) + Range::point(least);
        relaxed.lower().max(self.reach_roughly(next))
    }
}

/// Lower bounds on g at the ends of consecutive cells, and the pieces that follow from them.
pub fn advance(before: &[Piece], patches: &[Patch]) -> (Vec<f64>, Vec<Piece>) {
    let mut best = 0;
    let least = |next: f64| {
        // The best cell for the last end is a good first guess, and rules out most others quickly.
        let (guess, mut least) = (best, before[best].reach(next));
        for (index, piece) in before.iter().enumerate() {
            if piece.reach_roughly(next) < least && index != guess {
                let value = piece.reach(next);
                (best, least) = if value < least { (index, value) } else { (best, least) };
            }
        }
        least
    };
    let ends: Vec<f64> =
        std::iter::once(patches[0].cell.lower).chain(patches.iter().map(|patch| patch.cell.upper)).map(least).collect();
    let pieces =
        patches.iter().zip(ends.windows(2)).map(|(patch, ends)| Piece::new(patch, [ends[0], ends[1]])).collect();
    (ends, pieces)
}

impl Chain {
    pub(super) fn value<S: Bounded>(&self, instance: &Instance, problem: &Problem<S>) -> Result<f64> {
        require!(
            instance.dimension() == 1 && instance.memory() == 1,
            Rejected,
            "a chain bound needs dimension 1 and memory 1"
        );
        require_length(&self.trees, instance.horizon()).at("trees")?;
        let local = Local::new(instance, problem, &self.confinement)?;
        let mut pieces = vec![Piece::start(&local)?];
        for (step, tree) in self.trees.iter().enumerate() {
            limits::at_most(tree.0.len() / 2, limits::CHAIN_CELLS, "the number of cells").at_step(step)?;
            let mut patches = Vec::new();
            let visited = tree.visit(vec![local.root[step]], |cell| {
                patches.push(Patch::new(&local, step, cell[0]));
                Ok(())
            });
            visited.at_step(step)?;
            pieces = advance(&pieces, &patches).1;
        }
        Ok(pieces.iter().map(|piece| piece.floor).fold(local.outside, f64::min))
    }
}
