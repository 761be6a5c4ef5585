//! Best responses in the targets: an eigenvector, or ascent by linear programs under limits.

use super::candidate::Candidate;
use super::trial::Trial;
use crate::number::{Precision, Real};
use crate::prove::guarded;
use crate::prove::worst::quadratic::{with_drifts, worst_drifts};
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, variable};

const ASCENTS: usize = 6;

/// The candidate with the targets that give it the largest ratio, if it is linear and quadratic.
pub fn worst_targets(trial: &Trial<'_>, candidate: &Candidate) -> Option<Candidate> {
    let from_zero = Candidate { start: 0.0, ..candidate.clone() };
    let instance = Some(trial.instance(&from_zero).ok()?.0).filter(|instance| instance.is_linear_quadratic())?;
    let program = trial.claim.at::<Real>(&trial.point, Precision::new(128, 0)).program().ok()?;
    let best = with_drifts(&instance, &worst_drifts(&instance, &program).ok()?.1).ok()?;
    Some(Candidate { targets: best.targets().iter().flatten().map(|target| target.to_f64()).collect(), ..from_zero })
}

/// The targets within the limits on size and rate that go furthest along `slopes`.
fn furthest(trial: &Trial<'_>, candidate: &Candidate, slopes: &[f64]) -> Option<Vec<f64>> {
    let (mut variables, stride) = (ProblemVariables::new(), candidate.dimension());
    let limited = trial.bounds.size.map_or_else(variable, |size| variable().clamp(-size, size));
    let targets = variables.add_vector(limited, slopes.len());
    let steepest = slopes.iter().fold(1e-300_f64, |most, slope| most.max(slope.abs()));
    let mut model = variables
        .maximise(targets.iter().zip(slopes).map(|(target, slope)| slope / steepest * *target).sum::<Expression>())
        .using(good_lp::clarabel);
    for (index, rate) in (0..slopes.len()).filter_map(|index| Some((index, trial.bounds.rate?))) {
        let change = targets[index]
            - index
                .checked_sub(stride)
                .map_or_else(|| Expression::from(candidate.start), |before| targets[before].into());
        model = model.with(change.clone().leq(rate)).with(change.geq(-rate));
    }
    let solution = guarded(|| model.solve().ok())??;
    Some(targets.iter().map(|target| (solution.value(*target) * 1e6).round() / 1e6).collect())
}

/// Conditional-gradient ascent on the score. It returns how many candidates it scored.
pub fn ascend(trial: &mut Trial<'_>, best: &mut (f64, Candidate)) -> u64 {
    let mut scored = 0;
    for _ in 0..ASCENTS {
        let here = best.1.clone();
        // The limits are lifted while slopes are measured, or no step past a face would show.
        let limits = (trial.bounds.size.take(), trial.bounds.rate.take());
        let mut slope = |index: usize| {
            let mut moved = here.clone();
            moved.targets[index] += 1e-6;
            trial.score(&mut moved).map_or(0.0, |score| score - best.0)
        };
        let slopes: Vec<f64> = (0..here.targets.len()).map(&mut slope).collect();
        (trial.bounds.size, trial.bounds.rate) = limits;
        let (Some(corner), before) = (furthest(trial, &here, &slopes), best.0) else { break };
        for share in [1.0, 0.5, 0.125] {
            let mut next = Candidate {
                targets: here.targets.iter().zip(&corner).map(|(from, to)| from + share * (to - from)).collect(),
                ..here.clone()
            };
            if let Some(score) = trial.score(&mut next).ok().filter(|score| *score > best.0) {
                *best = (score, next);
            }
        }
        scored += slopes.len() as u64 + 3;
        if best.0 <= before {
            break;
        }
    }
    scored
}
