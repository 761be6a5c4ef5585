//! The paper's Algorithm 2, line by line and with its inner minimisations, as an oracle for iROBD.

use crate::support::*;
use proptest::prelude::*;
use serde_json::json;

/// The minimiser of a convex function on an interval.
fn argmin(objective: impl Fn(f64) -> f64, [mut lower, mut upper]: [f64; 2]) -> f64 {
    for _ in 0..70 {
        let (left, right) = (lower + 0.382 * (upper - lower), lower + 0.618 * (upper - lower));
        if objective(left) < objective(right) { upper = right } else { lower = left }
    }
    lower.midpoint(upper)
}

struct Paper {
    curvatures: Vec<f64>,
    targets: Vec<f64>,
    lambda: f64,
    delay: usize,
    allowed: [f64; 2],
}

impl Paper {
    const DELTA: &str = "0.8*y1 - 0.5*sin(y2) + 0.25";
    /// Oldest first.
    const HISTORY: [f64; 2] = [0.5, -0.25];

    fn switching(action: f64, past: &[f64]) -> f64 {
        (action - (0.8 * past[past.len() - 1] - 0.5 * past[past.len() - 2].sin() + 0.25)).powi(2) / 2.0
    }

    fn regularised(&self, step: usize, target: f64, past: &[f64]) -> impl Fn(f64) -> f64 {
        move |action| {
            self.curvatures[step] * (action - target).powi(2) / 2.0 + self.lambda * Self::switching(action, past)
        }
    }

    fn robd(&self, step: usize, target: f64, past: &[f64]) -> f64 {
        argmin(self.regularised(step, target, past), self.allowed)
    }

    fn irobd(&self) -> Vec<f64> {
        let (mut oracle, mut actions) = (Self::HISTORY.to_vec(), Vec::new());
        for step in 0..self.targets.len() {
            // Lines 5 and 6: the cost that has arrived moves the oracle sequence.
            if let Some(arrived) = step.checked_sub(self.delay) {
                oracle.push(self.robd(arrived, self.targets[arrived], &oracle));
            }
            // Lines 7 to 13: each unknown target is the one that would cost least.
            let mut sequence = oracle.clone();
            for unknown in (step + 1).saturating_sub(self.delay)..=step {
                let cost =
                    |target: f64| self.regularised(unknown, target, &sequence)(self.robd(unknown, target, &sequence));
                let optimistic = argmin(cost, [-20.0, 20.0]);
                sequence.push(self.robd(unknown, optimistic, &sequence));
            }
            actions.push(sequence[sequence.len() - 1]);
        }
        actions
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_fast_form_plays_what_the_paper_plays(steps in prop::collection::vec((1..8, -12..12), 1..7), delay in 0..5_usize, lambda in 1..8, bounded: bool) {
        let (curvatures, targets): (Vec<f64>, Vec<f64>) = steps.iter().map(|(curvature, target)| (f64::from(*curvature) / 2.0, f64::from(*target) / 4.0)).unzip();
        let paper = Paper { curvatures, targets, lambda: f64::from(lambda) / 4.0, delay, allowed: if bounded { [-0.5, 0.5] } else { [-20.0, 20.0] } };
        let file = json!({
            "delay": delay,
            "switching": {"formula": [Paper::DELTA]},
            "history": [[Paper::HISTORY[1]], [Paper::HISTORY[0]]],
            "curvatures": paper.curvatures.iter().map(|curvature| [[curvature]]).collect::<Vec<_>>(),
            "action_set": {"box": {"lower": [paper.allowed[0]], "upper": [paper.allowed[1]]}},
            "targets": paper.targets.iter().map(|target| [target]).collect::<Vec<_>>(),
        });
        let model = instance(&file);
        let ratiocert::Player::Actions(fast) = model.play(&mut ratiocert::Stepper::new(&model, &irobd(&paper.lambda.to_string()))?)? else { unreachable!() };
        for (fast, literal) in fast.iter().zip(paper.irobd()) {
            prop_assert!((fast[0].to_f64() - literal).abs() < 1e-5, "{} against {literal}", fast[0]);
        }
    }
}
