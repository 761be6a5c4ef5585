//! The semidefinite program over some stages. Its variables are a proof, and its duals a worst case.

use super::stage::{Stage, one_step_on, rough};
use crate::certificate::gram::{Basis, Form, Linear};
use crate::certificate::potential::{Block, Potential, Tracked, Weighted};
use crate::number::{Count, Matrix, Rational};
use crate::prove::conic::{Cone, Conic, Effort, Failure, Solution};
use std::collections::BTreeMap;

/// Digits kept of each number of a proof. Rounding must stay well inside the margin.
const DIGITS: usize = 12;

#[derive(Clone, Copy, Debug)]
pub struct Attempt {
    /// How far inside every cone the proof must lie, so that it survives rounding.
    pub margin: f64,
    /// How far inside the class the worst case must lie, for the same reason.
    pub tightening: f64,
    pub effort: Effort,
}

/// A variable of the solver, and what it must be multiplied by.
#[derive(Clone, Copy)]
struct Scaled {
    variable: usize,
    unit: f64,
}

/// The rows of one stage.
struct Rows {
    cones: Vec<Cone>,
    /// The group of each vector, and its place in the group.
    places: BTreeMap<Basis, (usize, usize)>,
    /// By sample.
    values: BTreeMap<usize, usize>,
}

pub struct Solved {
    pub solution: Solution,
    /// The size by which the whole inequality was divided.
    unit: f64,
    ratio: Scaled,
    rows: Vec<Rows>,
    weights: Vec<Vec<Scaled>>,
    potentials: Vec<Vec<Vec<Scaled>>>,
    stationary: bool,
}

fn scale(stage: &Stage<'_>, vector: Basis) -> f64 {
    stage.scales.get(&vector).copied().unwrap_or(1.0)
}

impl Rows {
    fn new(conic: &mut Conic, stage: &Stage<'_>, margin: f64) -> Self {
        let places = stage
            .groups
            .iter()
            .enumerate()
            .flat_map(|(group, vectors)| {
                vectors.iter().enumerate().map(move |(place, vector)| (*vector, (group, place)))
            })
            .collect();
        let forms = stage.constraints.iter().map(|constraint| &constraint.form).chain([&stage.gain, &stage.loss]);
        let mut values = BTreeMap::new();
        for sample in forms.flat_map(|form| form.values.0.keys()) {
            values.entry(*sample).or_insert_with(|| conic.nonnegative(-margin));
        }
        Self {
            cones: stage.groups.iter().map(|group| conic.semidefinite(group.len(), margin)).collect(),
            places,
            values,
        }
    }

    /// What a form adds to each row, in scaled coordinates.
    fn entries(&self, stage: &Stage<'_>, form: &Form<f64>) -> Vec<(usize, f64)> {
        let quadratic = form.expanded().0.into_iter().filter_map(|((a, b), coefficient)| {
            let ((group, first), (_, second)) = (self.places.get(&a)?, self.places.get(&b)?);
            let (row, factor) = self.cones[*group].place(*first, *second);
            Some((row, coefficient * scale(stage, a) * scale(stage, b) / factor))
        });
        quadratic
            .chain(
                form.values.0.iter().map(|(sample, weight)| {
                    (self.values[sample], weight * scale(stage, Basis::Gradient(*sample)).powi(2))
                }),
            )
            .collect()
    }
}

pub fn solve(stages: &[Stage<'_>], stationary: bool, attempt: Attempt) -> Result<Solved, Failure> {
    let mut conic = Conic::default();
    let largest = |size: &dyn Fn(&Stage<'_>) -> f64| stages.iter().map(size).fold(1e-12, f64::max);
    let unit = largest(&|stage| stage.size(&stage.loss));
    let ratio = Scaled { variable: conic.variable(1.0), unit: unit / largest(&|stage| stage.size(&stage.gain)) };
    let rows: Vec<Rows> = stages.iter().map(|stage| Rows::new(&mut conic, stage, attempt.margin)).collect();
    let add = |conic: &mut Conic, entries: &[(usize, f64)], variable: Option<usize>, factor: f64| {
        entries.iter().for_each(|(row, value)| conic.add(*row, variable, value * factor / unit))
    };
    let (mut weights, mut potentials) = (Vec::new(), Vec::new());
    for (index, (stage, own)) in stages.iter().zip(&rows).enumerate() {
        add(&mut conic, &own.entries(stage, &stage.gain), Some(ratio.variable), ratio.unit);
        add(&mut conic, &own.entries(stage, &stage.loss), None, -1.0);
        let weigh = |constraint: &super::stage::Constraint| {
            let entries = own
                .entries(stage, &constraint.form.clone().plus_scaled(&-attempt.tightening, constraint.spread.clone()));
            let weight = Scaled {
                variable: conic.variable(0.0),
                unit: unit / entries.iter().fold(1e-300, |most, (_, value)| value.abs().max(most)),
            };
            add(&mut conic, &entries, Some(weight.variable), -weight.unit);
            let row = conic.nonnegative(0.0);
            conic.add(row, Some(weight.variable), 1.0);
            weight
        };
        weights.push(stage.constraints.iter().map(weigh).collect());

        let next = if stationary { index } else { index + 1 };
        let errors: Vec<(Basis, Linear<f64>)> =
            stage.tracked.iter().map(|(register, error)| (one_step_on(*register), rough(error))).collect();
        let cone = (stationary && !errors.is_empty()).then(|| conic.semidefinite(errors.len(), attempt.margin));
        let mut entry = |row: usize, column: usize| {
            let ((first, a), (second, b)) = (&errors[row], &errors[column]);
            let entry = Scaled {
                variable: conic.variable(0.0),
                unit: unit / (scale(&stages[next], *first) * scale(&stages[next], *second)),
            };
            let (count, variable) = (if row == column { 1.0 } else { 2.0 }, Some(entry.variable));
            add(&mut conic, &own.entries(stage, &Form::product(count, a.clone(), b.clone())), variable, -entry.unit);
            add(
                &mut conic,
                &rows[next].entries(&stages[next], &Form::product(count, Linear::unit(*first), Linear::unit(*second))),
                variable,
                entry.unit,
            );
            cone.iter()
                .map(|cone| cone.place(row, column))
                .for_each(|(place, factor)| conic.add(place, variable, factor));
            entry
        };
        potentials.push((0..errors.len()).map(|row| (0..=row).map(|column| entry(row, column)).collect()).collect());
    }
    Ok(Solved { solution: conic.solve(attempt.effort)?, unit, ratio, rows, weights, potentials, stationary })
}

impl Solved {
    fn value(&self, scaled: Scaled) -> f64 {
        self.solution.variables[scaled.variable] * scaled.unit
    }

    /// The least ρ, as the solver sees it.
    pub fn ratio(&self) -> f64 {
        self.value(self.ratio)
    }

    /// The proof, rounded to short decimals.
    pub fn potential(&self, stages: &[Stage<'_>]) -> Potential {
        let block = |((stage, weights), potential): ((&Stage<'_>, &Vec<Scaled>), &Vec<Vec<Scaled>>)| {
            let name = |register: &crate::certificate::gram::Register| Tracked {
                register: stage.step.program.registers[register.index].clone(),
                delay: Count(register.delay),
                lag: Count(register.lag),
            };
            let weighted = stage.constraints.iter().zip(weights).filter(|(_, weight)| self.value(**weight) > 0.0);
            Block {
                errors: stage.tracked.keys().map(name).collect(),
                matrix: Matrix::from_fn(potential.len(), potential.len(), |row, column| {
                    Rational::near(self.value(potential[row.max(column)][row.min(column)]), DIGITS)
                }),
                facts: weighted
                    .map(|(constraint, weight)| Weighted {
                        fact: constraint.fact.clone(),
                        weight: Rational::near(self.value(*weight), DIGITS),
                    })
                    .collect(),
            }
        };
        let mut blocks: Vec<Block> = stages.iter().zip(&self.weights).zip(&self.potentials).map(block).collect();
        if self.stationary { Potential::Stationary(blocks.remove(0)) } else { Potential::Chain(blocks) }
    }

    /// The inner products of one group of a stage in the worst case, in scaled coordinates.
    pub fn gram(&self, stage: usize, group: usize) -> Matrix<f64> {
        let cone = self.rows[stage].cones[group];
        Matrix::from_fn(cone.side, cone.side, |a, b| cone.entry(&self.solution.duals, a, b))
    }

    /// The value of φ at a sample in the worst case, in scaled coordinates.
    pub fn sample_value(&self, stage: usize, sample: usize) -> f64 {
        self.rows[stage].values.get(&sample).map_or(0.0, |row| self.solution.duals[*row])
    }

    /// What is left of a stage's inequality in one group.
    pub fn slack(&self, stage: usize, group: usize) -> Matrix<f64> {
        let cone = self.rows[stage].cones[group];
        Matrix::from_fn(cone.side, cone.side, |a, b| cone.entry(&self.solution.slacks, a, b))
    }

    /// What one weighted constraint of the first stage takes from each row.
    pub fn burden(&self, stage: &Stage<'_>, constraint: usize) -> Vec<(usize, f64)> {
        let factor = self.value(self.weights[0][constraint]) / self.unit;
        self.rows[0]
            .entries(stage, &stage.constraints[constraint].form)
            .into_iter()
            .map(|(row, value)| (row, value * factor))
            .collect()
    }

    pub fn first_rows(&self) -> (&[Cone], impl Iterator<Item = usize>) {
        (&self.rows[0].cones, self.rows[0].values.values().copied())
    }

    /// Moves each length to where the proof and the worst case are of one size.
    pub fn rebalance(&self, stages: &mut [Stage<'_>]) {
        for (index, stage) in stages.iter_mut().enumerate() {
            for (group, vectors) in stage.groups.iter().enumerate() {
                let (gram, slack) = (self.gram(index, group), self.slack(index, group));
                for (place, vector) in vectors.iter().enumerate() {
                    let change =
                        ((gram[(place, place)].abs() + 1e-4) / (slack[(place, place)].abs() + 1e-4)).powf(0.25);
                    stage.scales.entry(*vector).and_modify(|scale| *scale *= change.clamp(1e-2, 1e2));
                }
            }
        }
    }
}
