//! Upper bounds: solve with a margin, round, and let the checker decide.

use super::prune;
use super::semidefinite::{Attempt, Solved, solve};
use super::stage::{Question, Stage, stages};
use crate::certificate::potential::Potential;
use crate::error::Result;
use crate::number::{Rational, Rounding};
use crate::prove::conic::{Effort, Failure};

/// The margins to try, and whether Clarabel may rescale. The lengths are rebalanced after each miss.
const LADDER: [(f64, bool); 7] =
    [(1e-8, false), (3e-8, false), (2e-7, true), (1e-6, false), (1e-5, true), (1e-4, false), (1e-3, false)];

/// How boldly to drop inequalities from a proof, boldest first.
const ALLOWANCES: [f64; 3] = [1e-3, 2e-5, 3e-7];

pub enum Upper<T> {
    /// The solver's ρ, and what `accept` made of the proof.
    Proved(f64, T),
    /// The solver finds that there is no proof of this form.
    Infeasible,
    /// The solver's last ρ, if it had one.
    Failed(Option<f64>),
}

fn attempt(margin: f64, equilibrate: bool) -> Attempt {
    Attempt { margin, tightening: 0.0, effort: Effort { tolerance: (margin / 20.0).min(1e-8), equilibrate } }
}

/// The solver's ρ for all horizons or for one, with no proof.
pub fn estimate(question: &Question<'_>, horizon: Option<usize>) -> Result<Option<f64>> {
    let mut stages = stages(question, horizon, false)?;
    for equilibrate in [false, true] {
        match solve(
            &stages,
            horizon.is_none(),
            Attempt { margin: 0.0, tightening: 0.0, effort: Effort { tolerance: 1e-9, equilibrate } },
        ) {
            Ok(solved) if solved.solution.converged => return Ok(Some(solved.ratio())),
            Ok(solved) => solved.rebalance(&mut stages),
            Err(_) => {}
        }
    }
    Ok(None)
}

/// Looks for the least ρ with a proof that `accept` takes. Above `hopeless` it stops trying.
pub fn prove<T>(
    question: &Question<'_>,
    horizon: Option<usize>,
    hopeless: f64,
    accept: impl Fn(Rational, Potential) -> Result<T>,
) -> Result<Upper<T>> {
    let (mut stages, stationary) = (stages(question, horizon, false)?, horizon.is_none());
    let offer = |stages: &[Stage<'_>], solved: &Solved| {
        accept(Rational::from_f64(solved.ratio())?.rounded(9, Rounding::Up), solved.potential(stages)).ok()
    };
    let (mut infeasible, mut last) = (0, None);
    for (margin, equilibrate) in LADDER {
        let solved = match solve(&stages, stationary, attempt(margin, equilibrate)) {
            Ok(solved) => solved,
            Err(failure) => {
                infeasible += usize::from(failure == Failure::Infeasible);
                if infeasible == 3 && last.is_none() {
                    return Ok(Upper::Infeasible);
                }
                continue;
            }
        };
        if solved.solution.converged {
            last = last.or(Some(solved.ratio()));
            if solved.ratio() > hopeless {
                break;
            }
        }
        let Some(proof) = offer(&stages, &solved) else {
            solved.rebalance(&mut stages);
            continue;
        };
        let all = stages[0].constraints.clone();
        for allowance in ALLOWANCES.into_iter().filter(|_| stationary && !all.is_empty()) {
            let Some(needed) = prune::needed(&stages[0], &solved, allowance).filter(|needed| needed.contains(&false))
            else {
                break;
            };
            stages[0].constraints = all
                .iter()
                .zip(needed)
                .filter(|(_, needed)| *needed)
                .map(|(constraint, _)| constraint.clone())
                .collect();
            let shorter = solve(&stages, true, attempt(margin, equilibrate))
                .ok()
                .filter(|shorter| shorter.ratio() <= (solved.ratio() * (1.0 + 3e-7)).min(hopeless));
            if let Some(proof) =
                shorter.and_then(|shorter| Some(Upper::Proved(shorter.ratio(), offer(&stages, &shorter)?)))
            {
                return Ok(proof);
            }
            stages[0].constraints.clone_from(&all);
        }
        return Ok(Upper::Proved(solved.ratio(), proof));
    }
    Ok(Upper::Failed(last))
}
