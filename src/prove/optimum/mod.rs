//! Finding the offline optimum, and the evidence that nothing is cheaper.

mod band;
mod branches;
mod chain;
mod descent;

pub use band::Band;
pub use descent::{Landscape, Offsets};

use crate::certificate::optimum::duals::Duals;
use crate::certificate::optimum::local::{Cell, Confinement, Local};
use crate::certificate::optimum::{Floor, Optimum};
use crate::error::{ErrorKind, Result};
use crate::model::{Instance, Problem, World};
use crate::number::{Bounded, DoubleInterval, Enclosure, Field, Numeric, Precision, Rational, Real, Rounding, vector};
use descent::Descent;
use rayon::prelude::*;
use std::time::Instant;

/// Up to this horizon, a linear quadratic instance is solved exactly.
pub const EXACT_HORIZON: usize = 200;
/// The relative width at which an enclosure counts as sharp.
pub const SHARP: f64 = 2e-10;
/// The relative gap at which branch and bound stops.
pub const GAP: f64 = 3e-7;

/// Evidence, and the enclosure that the checker's own routine finds for it.
pub struct Bracket {
    pub evidence: Optimum,
    pub value: Enclosure,
}

impl Bracket {
    fn new(instance: &Instance, evidence: Optimum) -> Result<Self> {
        Ok(Self { value: evidence.enclosure(instance)?, evidence })
    }

    /// Rounds a trajectory into the action set.
    fn of_doubles(instance: &Instance, precision: Precision, offsets: &Offsets, floor: Floor) -> Result<Self> {
        let mut offsets = rationals(offsets);
        if let Some(set) = &instance.action_set {
            for (offset, target) in offsets.iter_mut().zip(instance.targets()) {
                *offset = vector::difference(&set.nearest_point(&vector::sum(target, offset))?, target);
            }
        }
        Self::new(instance, Optimum { precision, offsets, floor })
    }
}

pub fn rationals(rows: &[Vec<f64>]) -> Vec<Vec<Rational>> {
    // Decimals are easier to read, but on a long trace binary fractions are much quicker to make.
    let exact = if rows.len() > 10_000 { Rational::from_binary } else { Rational::from_f64 };
    rows.par_iter()
        .with_min_len(4096)
        .map(|row| row.iter().map(|value| exact(*value).unwrap_or_default()).collect())
        .collect()
}

/// The offsets of the optimum of a linear quadratic instance, by one Newton step from the targets.
pub fn linear_offsets<S: Numeric>(instance: &Instance, precision: Precision) -> Result<Vec<Vec<S>>> {
    let problem = Problem::<S>::new(instance, precision)?;
    let matrices: Vec<_> = instance
        .switching
        .affine
        .iter()
        .flat_map(|affine| &affine.matrices)
        .map(|matrix| matrix.lift::<S>(precision))
        .collect();
    let mut band = Band::new(instance.horizon(), instance.dimension(), instance.memory());
    for (step, drift) in problem.residuals(&problem.targets)?.iter().enumerate() {
        band.add_step(step, problem.cost(step).curvature, &vector::zeros(drift.len()), drift, &matrices);
    }
    band.minimiser()
}

/// Encloses the optimum. `hints` are offsets from which a local search may start, and `precision`
/// is the user's choice, if any.
pub fn enclose(
    instance: &Instance,
    hints: &[Offsets],
    precision: Option<Precision>,
    deadline: Instant,
) -> Result<Bracket> {
    require!(instance.horizon() > 0, Input, "there are no targets: give `targets`, or a CSV file with --targets");
    if instance.is_linear_quadratic() && instance.horizon() <= EXACT_HORIZON {
        let centre = |offset: &Real| offset.enclosure().centre().unwrap_or_default();
        let offsets = linear_offsets::<Real>(instance, Precision::EXACT)?
            .iter()
            .map(|row| row.iter().map(centre).collect())
            .collect();
        return Bracket::new(
            instance,
            Optimum { precision: Precision::EXACT, offsets, floor: Floor::Duals(Duals::default()) },
        );
    }
    if instance.switching.affine.is_some() {
        convex(instance, precision)
    } else {
        nonconvex(instance, hints, precision, deadline)
    }
}

fn convex(instance: &Instance, precision: Option<Precision>) -> Result<Bracket> {
    let attempt = |precision: Precision| {
        let landscape = Landscape::new(instance, precision)?;
        let found = landscape.descend(landscape.start(), None)?;
        Bracket::of_doubles(
            instance,
            precision,
            &found.offsets,
            Floor::Duals(Duals { multipliers: None, faces: found.face_duals() }),
        )
    };
    let mut best = attempt(precision.unwrap_or(Precision::DOUBLE))?;
    // Doubles fall short where the targets are far larger than the cost, or the cost is 0.
    for bits in [192, 4096].into_iter().filter(|_| precision.is_none()) {
        if best.value.relative_width() <= SHARP {
            break;
        }
        match attempt(Precision::new(bits, 4 * bits)) {
            Ok(finer) if finer.value.relative_width() < best.value.relative_width() / 2.0 => best = finer,
            Ok(_) if best.value.relative_width() > 1e-3 => {}
            _ => break,
        }
    }
    Ok(best)
}

fn best_descent(landscape: &Landscape<'_>, starts: impl IntoIterator<Item = Offsets>) -> Result<Descent> {
    let outcomes = starts.into_iter().map(|start| landscape.descend(start, None));
    let better = |best: Result<Descent>, next: Result<Descent>| match (&best, &next) {
        (Ok(old), Ok(new)) if new.cost < old.cost => next,
        (Err(_), Ok(_)) => next,
        _ => best,
    };
    outcomes.reduce(better).unwrap_or_else(|| Err(error!(Undecided, "there is no trajectory to start from")))
}

fn nonconvex(instance: &Instance, hints: &[Offsets], chosen: Option<Precision>, deadline: Instant) -> Result<Bracket> {
    let size = instance
        .targets()
        .iter()
        .chain(&instance.history)
        .flatten()
        .map(|entry| entry.to_f64().abs())
        .fold(0.0, f64::max);
    let mut precision = chosen.unwrap_or(Precision::DOUBLE);
    loop {
        let landscape = Landscape::new(instance, precision)?;
        let best = best_descent(&landscape, std::iter::once(landscape.start()).chain(hints.iter().cloned()))?;
        let mut ceiling = Bracket::of_doubles(instance, precision, &best.offsets, Floor::Zero)?;
        if precision == Precision::DOUBLE
            && chosen.is_none()
            && (best.cost / instance.horizon() as f64).sqrt() <= 1e-6 * size
        {
            precision = Precision::FINE;
            continue;
        }
        if (1e-280..1e280).contains(&best.cost) {
            let search = if precision == Precision::DOUBLE { close_gap::<DoubleInterval> } else { close_gap::<Real> };
            let (offsets, floor) = search(instance, &landscape, best, precision, deadline)?;
            ceiling = Bracket::of_doubles(instance, precision, &offsets, floor)?;
        }
        return Ok(ceiling);
    }
}

/// A search for a lower bound, which may also improve on the best trajectory.
struct Search<'a, S> {
    instance: &'a Instance,
    landscape: &'a Landscape<'a>,
    local: &'a Local<'a, S>,
    confinement: &'a Confinement,
    best: Descent,
    deadline: Instant,
}

impl<S: Bounded> Search<'_, S> {
    fn is_done(&self, lower: f64) -> bool {
        self.best.cost - lower <= GAP * self.best.cost
    }

    fn offer(&mut self, start: Offsets) {
        if let Some(found) = self.landscape.descend(start, None).ok().filter(|found| found.cost < self.best.cost) {
            self.best = found;
        }
    }

    /// Fails if δ is certainly undefined at a simple point of cells that the search cannot rule out.
    fn require_defined(&self, step: usize, cells: &[Cell]) -> Result<()> {
        let mut past =
            crate::model::window(&self.instance.history, self.instance.targets(), step.min(self.instance.horizon()));
        for (entry, cell) in past.iter_mut().flatten().zip(cells) {
            let [lower, upper] =
                [cell.lower, cell.upper].map(|end| &*entry + &Rational::from_binary(end).unwrap_or_default());
            *entry = Rational::simplest_between(&lower, &upper);
        }
        let allowed = self
            .instance
            .action_set
            .as_ref()
            .is_none_or(|set| past.iter().take(step).all(|action| set.contains(action)));
        match self.instance.switching.delta::<Real>(Precision::FINE)?.apply(&vector::lift_all(&past, Precision::FINE)) {
            Err(fault) if allowed && fault.kind() == ErrorKind::Undefined => {
                let point: Vec<String> = past.iter().flatten().map(|entry| entry.brief(6, Rounding::Nearest)).collect();
                Err(fault.at(format_args!(
                    "step {}: δ is undefined at ({}), where the optimum may go (an `action_set` can rule that out)",
                    step + 1,
                    point.join(", ")
                )))
            }
            _ => Ok(()),
        }
    }
}

fn close_gap<S: Bounded>(
    instance: &Instance,
    landscape: &Landscape<'_>,
    best: Descent,
    precision: Precision,
    deadline: Instant,
) -> Result<(Offsets, Floor)> {
    let convexity = super::constants::convexity(instance).lower().finite().cloned().unwrap_or_default();
    let radius = (2.1 * best.cost / convexity.to_f64()).sqrt();
    let confinement = Confinement { convexity, radius: Rational::near(radius * 1.01, 3) };
    let problem = Problem::<S>::new(instance, precision)?;
    let Ok(local) = Local::new(instance, &problem, &confinement) else { return Ok((best.offsets, Floor::Zero)) };
    let mut search = Search { instance, landscape, local: &local, confinement: &confinement, best, deadline };
    let scalar = instance.dimension() == 1 && instance.memory() == 1;
    let (mut lower, mut floor) = search.branches(!scalar)?;
    if scalar && !search.is_done(lower) {
        let chained = search.chain()?;
        (lower, floor) = if chained.0 > lower { chained } else { (lower, floor) };
    }
    Ok((search.best.offsets, if lower > 0.0 { floor } else { Floor::Zero }))
}

/// The optimum by Clarabel alone, in doubles: a cross-check that shares no solver with the above.
pub fn cross_check(instance: &Instance) -> Option<f64> {
    instance.is_linear_quadratic().then(|| Landscape::new(instance, Precision::FINE).ok()?.by_clarabel())?
}

/// Rounds a comparator for a witness: the optimum's offsets, to `digits` digits, added to the targets.
pub fn rounded_optimum(instance: &Instance, digits: usize) -> Result<Vec<Vec<Rational>>> {
    let bits = 4 * digits + 64 + instance.targets().iter().flatten().map(Rational::bits).max().unwrap_or(0);
    let offsets = linear_offsets::<Real>(instance, Precision::new(bits + 2 * instance.horizon(), 0))?;
    let round = |(target, offset): (&Rational, &Real)| {
        target.plus(&offset.enclosure().centre().unwrap_or_default().rounded(digits, Rounding::Nearest))
    };
    Ok(instance
        .targets()
        .iter()
        .zip(&offsets)
        .map(|(target, offset)| target.iter().zip(offset).map(round).collect())
        .collect())
}
