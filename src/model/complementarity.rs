//! The exact nearest point of a polytope, in the norm of a positive definite matrix.
//!
//! Criss-cross pivoting proposes the multipliers. The optimality conditions are then verified, so
//! the pivoting itself need not be trusted.

use crate::error::Result;
use crate::number::{Field, Matrix, Rational, Sign, vector};

const PIVOTS: usize = 2000;

/// Exchanges the basic variable of `row` with the free variable of `column`.
fn pivot(tableau: &mut Matrix, row: usize, column: usize) -> Result<()> {
    let entry = std::mem::replace(&mut tableau[(row, column)], (-1).into());
    let solved = vector::scaled(&Rational::from(-1).over(&entry)?, &tableau.0[row]);
    for other in &mut tableau.0 {
        let factor = std::mem::take(&mut other[column]);
        if !factor.is_zero() {
            vector::add_scaled(other, &factor, &solved);
        }
    }
    tableau.0[row] = solved;
    Ok(())
}

/// Multipliers ν ≥ 0 with slack + coupling·ν ≥ 0, complementary to it. `None` if there are none.
fn solve(coupling: Matrix, slack: Vec<Rational>) -> Result<Option<Vec<Rational>>> {
    let size = slack.len();
    let mut tableau =
        Matrix(coupling.0.into_iter().zip(slack).map(|(row, slack)| [row, vec![slack]].concat()).collect());
    let mut active = vec![false; size];
    for _ in 0..PIVOTS {
        let Some(row) = (0..size).find(|row| tableau[(*row, size)].sign() == Sign::Negative) else {
            return Ok(Some(
                (0..size)
                    .map(|row| if active[row] { tableau[(row, size)].clone() } else { Rational::zero() })
                    .collect(),
            ));
        };
        let Some(column) =
            std::iter::once(row).chain(0..size).find(|column| tableau[(row, *column)].sign() == Sign::Positive)
        else {
            return Ok(None);
        };
        pivot(&mut tableau, row, column)?;
        active[row] ^= true;
        if column != row {
            pivot(&mut tableau, column, row)?;
            tableau.0.swap(row, column);
            tableau.0.iter_mut().for_each(|entries| entries.swap(row, column));
            active[column] ^= true;
        }
    }
    Err(error!(Undecided, "no projection onto the action set was found in {PIVOTS} pivots"))
}

/// The nearest point y, and Aᵀν: a vector that is normal to the polytope at y.
pub struct Nearest {
    pub point: Vec<Rational>,
    pub normal: Vec<Rational>,
}

/// Minimises (y − from)ᵀ·H·(y − from) subject to `normals`·y ≤ `bounds`, given H⁻¹.
pub fn nearest(normals: &Matrix, bounds: &[Rational], from: &[Rational], inverse: &Matrix) -> Result<Nearest> {
    let slack_at = |point: &[Rational]| vector::difference(bounds, &normals.apply(point));
    let multipliers = solve(normals.times(inverse).times(&normals.transposed()), slack_at(from))?;
    let multipliers = multipliers.ok_or_else(|| error!(Input, "the set is empty"))?;
    let normal = normals.apply_transposed(&multipliers);
    let point = vector::difference(from, &inverse.apply(&normal));
    let optimal = slack_at(&point).iter().zip(&multipliers).all(|(slack, multiplier)| slack.min(multiplier).is_zero());
    require!(optimal, Undecided, "the projection onto the action set failed its optimality conditions");
    Ok(Nearest { point, normal })
}
