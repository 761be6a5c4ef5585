//! Finds the inequalities that a proof can do without.
//!
//! A linear program keeps as little of each as it can, while what is left of the step's inequality
//! stays nonnegative along each of its eigenvectors. That is only a proposal: the proof is then
//! solved for again with the survivors.

use super::semidefinite::Solved;
use super::stage::Stage;
use crate::prove::conic::guarded;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, variable};
use nalgebra::DMatrix;
use std::collections::BTreeMap;

/// For each constraint of a stationary stage, whether to keep it. `allowance` is how much of the
/// scaled inequality may be given up, for the next solve to make good.
pub fn needed(stage: &Stage<'_>, solved: &Solved, allowance: f64) -> Option<Vec<bool>> {
    let (cones, value_rows) = solved.first_rows();
    let mut directions: Vec<BTreeMap<usize, f64>> = value_rows.map(|row| [(row, 1.0)].into()).collect();
    for (group, cone) in cones.iter().enumerate() {
        let slack = solved.slack(0, group);
        for vector in DMatrix::from_fn(cone.side, cone.side, |a, b| slack[(a, b)])
            .try_symmetric_eigen(1e-14, 10_000)?
            .eigenvectors
            .column_iter()
        {
            let entries = (0..cone.side).flat_map(|a| (0..=a).map(move |b| (a, b)));
            directions
                .push(entries.map(|(a, b)| (cone.place(a, b).0, cone.place(a, b).1 * vector[a] * vector[b])).collect());
        }
    }
    let burdens: Vec<Vec<(usize, f64)>> =
        (0..stage.constraints.len()).map(|constraint| solved.burden(stage, constraint)).collect();
    let mut variables = ProblemVariables::new();
    let dropped = variables.add_vector(variable().clamp(0, 1), burdens.len());
    let mut model = variables.maximise(dropped.iter().sum::<Expression>()).using(good_lp::clarabel);
    for direction in &directions {
        let along = |entries: &[(usize, f64)]| {
            entries.iter().map(|(row, value)| value * direction.get(row).unwrap_or(&0.0)).sum::<f64>()
        };
        let room = allowance
            + direction.iter().map(|(row, weight)| weight * solved.solution.slacks[*row]).sum::<f64>().max(0.0);
        // Dropping a constraint gives back what it took, which may be negative along a direction.
        let loss: Expression =
            burdens.iter().zip(&dropped).map(|(burden, share)| (-along(burden)).max(0.0) / room * *share).sum();
        model = model.with(loss.leq(1));
    }
    let solution = guarded(|| model.solve().ok())??;
    Some(dropped.iter().map(|share| solution.value(*share) < 0.99).collect())
}
