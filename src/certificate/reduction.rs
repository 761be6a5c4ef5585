//! `reduction`: a reduction keeps the cost, for every system of one shape.
//!
//! The system's entries, weights, disturbances or targets, and the online actions are all
//! variables. The real cost and the reduced cost are then rational functions, and are compared.

use super::claim::admit;
use super::{Bearing, Statement};
use crate::error::Result;
use crate::formula::Bindings;
use crate::limits;
use crate::model::World;
use crate::model::claim::{Assertion, Subject, spell};
use crate::model::control::{Plant, Reduction, tracking_rollout};
use crate::number::{Count, Field, Matrix, Rational, Ring, Sign, Symbolic, vector};
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CostIdentity {
    pub claim: Assertion,
    /// The horizon `T`.
    pub parameters: Bindings<Rational>,
    /// The lengths of the blocks of a linear system. For tracking, their sum is the dimension.
    pub blocks: Vec<Count>,
}

/// The statement is its own evidence.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expansion {}

fn unknowns(ring: &Ring, rows: usize, columns: usize) -> Matrix<Symbolic> {
    Matrix::from_fn(rows, columns, |_, _| ring.variable(Sign::Unknown))
}

/// The real cost and the reduced cost.
fn linear_costs(ring: &Ring, blocks: Vec<usize>, horizon: usize, reduction: Reduction) -> Result<[Symbolic; 2]> {
    let (size, inputs) = (blocks.iter().sum(), blocks.len());
    let weights = (0..horizon).map(|_| ring.variable(Sign::Positive)).collect();
    let shift = Matrix::from_fn(size, size, |row, column| Symbolic::int((column == row + 1).into()));
    let mut plant = Plant {
        a: shift,
        b: Matrix::from_fn(size, inputs, |_, _| Symbolic::zero()),
        blocks,
        weights,
        disturbances: unknowns(ring, horizon, size).0,
    };
    for (input, (row, entries)) in plant.driven_rows().into_iter().zip(unknowns(ring, inputs, size).0).enumerate() {
        (plant.a.0[row], plant.b[(row, input)]) = (entries, Symbolic::int(1));
    }
    let (reduced, actions) = (plant.reduce(reduction)?, unknowns(ring, horizon, inputs).0);
    Ok([
        plant.cost(&plant.simulate(reduced.residuals(&actions)?)),
        reduced.costs(&actions)?.total() + &reduced.constant,
    ])
}

fn tracking_costs(ring: &Ring, size: usize, horizon: usize) -> Result<[Symbolic; 2]> {
    // g is any function: each new argument gets a value that is related to nothing.
    let mut known: Vec<[Vec<Symbolic>; 2]> = Vec::new();
    let mut g = |state: &[Symbolic]| {
        let seen = known.iter().position(|[at, _]| vector::difference(at, state).iter().all(Symbolic::is_zero));
        known.extend(seen.is_none().then(|| [state.to_vec(), unknowns(ring, 1, size).0.remove(0)]));
        Ok(known[seen.unwrap_or(known.len() - 1)][1].clone())
    };
    let (a, actions) = (unknowns(ring, size, size), unknowns(ring, horizon + 1, size).0);
    let rollout = tracking_rollout(&a, &mut g, &actions[0], &actions[1..])?;
    let (mut real, mut reduced) = (rollout.effort(), Symbolic::zero());
    for (pair, state) in actions.windows(2).zip(&rollout.states) {
        let (weight, target) = (unknowns(ring, size, size), unknowns(ring, 1, size).0.remove(0));
        let hitting = |point: &[Symbolic]| {
            vector::dot(&vector::difference(point, &target), &weight.apply(&vector::difference(point, &target))).half()
        };
        real = real + hitting(state);
        reduced = reduced
            + hitting(&pair[1])
            + vector::distance_squared(&pair[1], &vector::sum(&a.apply(&pair[0]), &g(&pair[0])?)).half();
    }
    Ok([real, reduced])
}

impl Statement for CostIdentity {
    type Evidence = Expansion;

    fn check(&self, _: &Expansion) -> Result<()> {
        let (claim, ring, blocks) =
            (&self.claim, Ring::new(), self.blocks.iter().map(|length| length.0).collect::<Vec<_>>());
        let horizon = admit(
            claim,
            &self.parameters,
            &[Subject::LinearControl, Subject::PrintedLinearControl, Subject::Tracking],
        )?
        .count("T")?;
        require!(
            claim.parameters.len() == 1 && self.parameters.len() == 1 && !claim.mentions("p"),
            Rejected,
            "the only parameter of a cost identity is T"
        );
        require!(horizon > 0 && !blocks.is_empty() && !blocks.contains(&0), Rejected, "the shape is empty");
        let size = blocks.iter().fold(0_usize, |sum, length| sum.saturating_add(*length));
        limits::at_most(size, limits::SYMBOLIC_STATES, "the number of states")?;
        limits::at_most(horizon, limits::SYMBOLIC_HORIZON, "the horizon")?;
        let [cost, reduced_cost] = match claim.about {
            Subject::Tracking => tracking_costs(&ring, size, horizon)?,
            Subject::PrintedLinearControl => linear_costs(&ring, blocks, horizon, Reduction::Printed)?,
            _ => linear_costs(&ring, blocks, horizon, Reduction::Repaired)?,
        };
        let mut setting = claim.at::<Symbolic>(&self.parameters, crate::number::Precision::FINE);
        setting.values.extend([("cost".to_owned(), cost), ("reduced_cost".to_owned(), reduced_cost)]);
        require!(
            claim.holds.relation.holds(setting.plain_margin(&claim.holds)?.sign()),
            Rejected,
            "the two costs do not meet the claim"
        );
        Ok(())
    }

    fn bearing(&self) -> Option<(&Assertion, Bearing<'_>)> {
        Some((&self.claim, Bearing::HoldsAt(&self.parameters)))
    }
}

impl fmt::Display for CostIdentity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lengths: Vec<usize> = self.blocks.iter().map(|length| length.0).collect();
        let shape = if self.claim.about == Subject::Tracking {
            format!("dimension {}", lengths.iter().sum::<usize>())
        } else {
            format!("blocks {lengths:?}")
        };
        write!(
            out,
            "The claim {} holds at {}, for every system with {shape} and whatever the online algorithm does.",
            self.claim,
            spell(&self.parameters)
        )
    }
}
