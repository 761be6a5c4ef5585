//! Local search for a cheap trajectory: Gauss–Newton steps, through Clarabel under constraints.

use super::band::Band;
use crate::certificate::optimum::local::Cell;
use crate::error::{Locate, Result};
use crate::model::{Delta, Instance, Problem, World, window};
use crate::number::{Bounded, Dual, Field, Matrix, Numeric, Precision, Rational, Real, vector};
use crate::prove::conic::{Conic, Effort};

/// y_t − v_t for each step.
pub type Offsets = Vec<Vec<f64>>;

const ITERATIONS: usize = 80;

enum Dynamics {
    /// The residuals of the targets are worked out once, at full precision.
    Affine {
        drifts: Offsets,
        matrices: Vec<Matrix<f64>>,
    },
    Rough(Delta<Dual<f64>>),
    Fine(Box<Problem<Real>>, Delta<Dual<Real>>),
}

/// The offline cost as a function of the offsets.
pub struct Landscape<'a> {
    instance: &'a Instance,
    problem: Problem<f64>,
    dynamics: Dynamics,
}

pub struct Descent {
    pub offsets: Offsets,
    pub cost: f64,
    pub residuals: Offsets,
    faces: Option<Offsets>,
}

impl Descent {
    pub fn face_duals(&self) -> Option<Vec<Vec<Rational>>> {
        self.faces.as_ref().map(|faces| {
            faces.iter().map(|step| step.iter().map(|dual| Rational::near(dual.max(0.0), 15)).collect()).collect()
        })
    }
}

/// One step's switching residual, and the Jacobians of δ.
fn linearise<N: Numeric>(
    problem: &Problem<N>,
    delta: &Delta<Dual<N>>,
    lift: impl Fn(f64) -> N,
    offsets: &Offsets,
    step: usize,
) -> Result<(Vec<f64>, Vec<Matrix<f64>>)> {
    let mut past = window(&problem.history, &problem.targets, step);
    for (entry, offset) in past.iter_mut().flatten().zip(offsets[..step].iter().rev().flatten()) {
        *entry = lift(*offset) + &*entry;
    }
    let (images, size) = (delta.with_slopes(&past.concat()).at_step(step)?, offsets[step].len());
    let residual = (0..size)
        .map(|row| (problem.targets[step][row].minus(&images[row].value) + lift(offsets[step][row])).approx())
        .collect();
    let finite = |slope: f64| if slope.is_finite() { slope } else { 0.0 };
    Ok((
        residual,
        (0..past.len())
            .map(|lag| {
                Matrix::from_fn(size, size, |row, column| finite(images[row].slope(lag * size + column).approx()))
            })
            .collect(),
    ))
}

impl<'a> Landscape<'a> {
    pub fn new(instance: &'a Instance, precision: Precision) -> Result<Self> {
        let problem = Problem::<f64>::new(instance, Precision::DOUBLE)?;
        let fine = (precision != Precision::DOUBLE).then(|| Problem::<Real>::new(instance, precision)).transpose()?;
        let dynamics = match (&problem.delta, fine) {
            (Delta::Affine(affine), None) => {
                Dynamics::Affine { drifts: problem.residuals(&problem.targets)?, matrices: affine.matrices.clone() }
            }
            (Delta::Affine(affine), Some(fine)) => {
                let drifts = fine
                    .residuals(&fine.targets)?
                    .iter()
                    .map(|drift| drift.iter().map(Real::approx).collect())
                    .collect();
                Dynamics::Affine { drifts, matrices: affine.matrices.clone() }
            }
            (_, None) => Dynamics::Rough(instance.switching.delta(precision)?),
            (_, Some(fine)) => Dynamics::Fine(Box::new(fine), instance.switching.delta(precision)?),
        };
        Ok(Self { instance, problem, dynamics })
    }

    /// The targets, moved into the action set.
    pub fn start(&self) -> Offsets {
        let offset = |target: &Vec<f64>| {
            self.problem
                .project(target.clone())
                .map_or_else(|_| vector::zeros(target.len()), |allowed| vector::difference(&allowed, target))
        };
        self.problem.targets.iter().map(offset).collect()
    }

    /// The cost at some offsets, and its quadratic model there.
    fn survey(&self, offsets: Offsets) -> Result<(Descent, Band<f64>)> {
        let mut band = Band::new(offsets.len(), self.instance.dimension(), self.instance.memory());
        let (mut cost, mut residuals) = (0.0, Vec::with_capacity(offsets.len()));
        for (step, offset) in offsets.iter().enumerate() {
            let (residual, own) = match &self.dynamics {
                Dynamics::Affine { drifts, matrices } => {
                    let pulled = |row: usize| {
                        matrices
                            .iter()
                            .zip(offsets[..step].iter().rev())
                            .map(|(matrix, earlier)| vector::dot(&matrix.0[row], earlier))
                            .sum::<f64>()
                    };
                    ((0..offset.len()).map(|row| drifts[step][row] + offset[row] - pulled(row)).collect(), Vec::new())
                }
                Dynamics::Rough(delta) => linearise(&self.problem, delta, |value| value, &offsets, step)?,
                Dynamics::Fine(problem, delta) => {
                    linearise(problem, delta, |value| Real::lift_double(value, problem.precision), &offsets, step)?
                }
            };
            let hitting = self.problem.cost(step);
            let bent = hitting.shape.map(|shape| {
                let extra = |x: f64| {
                    (if x > 0.0 { shape.above } else { shape.below })
                        + if x.abs() < shape.huber_threshold { shape.huber_weight } else { 0.0 }
                };
                Matrix::diagonal(
                    &offset
                        .iter()
                        .enumerate()
                        .map(|(row, x)| hitting.curvature[(row, row)] + extra(*x))
                        .collect::<Vec<_>>(),
                )
            });
            let jacobians = if let Dynamics::Affine { matrices, .. } = &self.dynamics { matrices } else { &own };
            band.add_step(
                step,
                bent.as_ref().unwrap_or(hitting.curvature),
                &hitting.gradient(offset),
                &residual,
                jacobians,
            );
            cost += hitting.value(offset) + vector::norm_squared(&residual).half();
            residuals.push(residual);
        }
        Ok((Descent { offsets, cost: if cost.is_nan() { f64::INFINITY } else { cost }, residuals, faces: None }, band))
    }

    /// The model's minimiser within the action set and `region`, with the duals of the former.
    fn constrained_step(
        &self,
        at: &Descent,
        band: &Band<f64>,
        region: Option<&[Cell]>,
    ) -> Option<(Offsets, Option<Offsets>)> {
        let (size, mut conic) = (self.instance.dimension(), Conic::default());
        let unit = (at.cost / at.offsets.len() as f64).sqrt().max(1e-150);
        band.gradient.iter().for_each(|slope| _ = conic.variable(slope / unit));
        band.lower_entries().for_each(|(row, column, entry)| conic.curve(column, row, *entry));
        let mut limit = |slack: f64, terms: &mut dyn Iterator<Item = (usize, f64)>| {
            // A face this far away is not reached, and a huge number would upset the solver.
            let row = conic.nonnegative((slack / unit).min(1e8));
            terms.for_each(|(variable, weight)| conic.add(row, Some(variable), -weight));
        };
        if let Some(set) = &self.instance.action_set {
            let (normals, bounds) =
                (set.normals.lift::<f64>(Precision::DOUBLE), vector::lift::<f64>(&set.bounds, Precision::DOUBLE));
            for (step, (target, offset)) in self.problem.targets.iter().zip(&at.offsets).enumerate() {
                for (normal, bound) in normals.0.iter().zip(&bounds) {
                    limit(
                        bound - vector::dot(normal, target) - vector::dot(normal, offset),
                        &mut (step * size..).zip(normal.iter().copied()),
                    );
                }
            }
        }
        for (index, (cell, offset)) in region.into_iter().flatten().zip(at.offsets.iter().flatten()).enumerate() {
            limit(cell.upper - offset, &mut [(index, 1.0)].into_iter());
            limit(offset - cell.lower, &mut [(index, -1.0)].into_iter());
        }
        let solution = conic.solve(Effort { tolerance: 1e-13, equilibrate: true }).ok()?;
        let rows = |numbers: &[f64], width: usize| {
            numbers.chunks(width).take(at.offsets.len()).map(|row| vector::scaled(&unit, row)).collect()
        };
        Some((
            rows(&solution.variables, size),
            self.instance.action_set.as_ref().map(|set| rows(&solution.duals, set.bounds.len())),
        ))
    }

    /// A local optimum near `start`, which must be allowed.
    pub fn descend(&self, start: Offsets, region: Option<&[Cell]>) -> Result<Descent> {
        let (mut here, mut band) = self.survey(start)?;
        for _ in 0..ITERATIONS {
            let direction = if self.instance.action_set.is_some() || region.is_some() {
                let Some((direction, faces)) = self.constrained_step(&here, &band, region) else { break };
                here.faces = faces;
                direction
            } else {
                let Ok(direction) = band.minimiser() else { break };
                direction
            };
            let trial = |length: f64| {
                self.survey(
                    here.offsets
                        .iter()
                        .zip(&direction)
                        .map(|(offset, step)| vector::sum(offset, &vector::scaled(&length, step)))
                        .collect(),
                )
                .ok()
            };
            let Some((next, model)) = (0..12)
                .filter_map(|cuts| trial(0.25_f64.powi(cuts)))
                .find(|(next, _)| next.cost <= here.cost * (1.0 + 1e-15))
            else {
                break;
            };
            let settled = here.cost - next.cost <= 1e-14 * next.cost || self.instance.is_linear_quadratic();
            (here, band) = (Descent { faces: here.faces, ..next }, model);
            if settled {
                break;
            }
        }
        Ok(here)
    }

    pub(super) fn by_clarabel(&self) -> Option<f64> {
        let (start, band) = self.survey(self.start()).ok()?;
        Some(self.survey(self.constrained_step(&start, &band, None)?.0).ok()?.0.cost)
    }
}
