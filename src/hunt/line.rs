//! The fast path: one dimension, memory 1 and a linear δ, on bare doubles.

use crate::error::Result;
use crate::model::{Costs, Machine, Program, Space};

/// A scalar instance with δ = `slope`·y.
pub struct Line<'a> {
    pub slope: f64,
    pub start: f64,
    /// One for each step.
    pub curvatures: &'a [f64],
    pub targets: &'a [f64],
}

/// The line as an algorithm sees it when one cost has just arrived.
struct Arrived {
    slope: f64,
    curvature: f64,
    target: f64,
}

impl Space<f64> for Arrived {
    type Point = f64;

    fn add_scaled(&mut self, sum: Option<f64>, factor: &f64, point: f64) -> f64 {
        sum.unwrap_or(0.0) + factor * point
    }

    fn delta(&mut self, past: &[f64]) -> Result<f64> {
        Ok(self.slope * past[0])
    }

    fn prox(&mut self, centre: f64, weight: &f64) -> Result<f64> {
        Ok(self.target + weight / (self.curvature + weight) * (centre - self.target))
    }

    fn target(&mut self) -> f64 {
        self.target
    }
}

impl Line<'_> {
    fn costs(&self, mut action: impl FnMut(usize, f64) -> Result<f64>) -> Result<Costs<f64>> {
        let (mut costs, mut last) = (Costs { hitting: 0.0, switching: 0.0 }, self.start);
        for (step, (curvature, target)) in self.curvatures.iter().zip(self.targets).enumerate() {
            let next = action(step, last)?;
            costs.hitting += 0.5 * curvature * (next - target).powi(2);
            costs.switching += 0.5 * (next - self.slope * last).powi(2);
            last = next;
        }
        Ok(costs)
    }

    pub fn algorithm(&self, program: &Program<f64>, delay: usize) -> Result<Costs<f64>> {
        let mut machine = Machine::new(program, &[self.start], delay)?;
        self.costs(|step, _| {
            let arrived = step.saturating_sub(delay);
            machine
                .step(
                    program,
                    &mut Arrived {
                        slope: self.slope,
                        curvature: self.curvatures[arrived],
                        target: self.targets[arrived],
                    },
                )
                .copied()
        })
    }

    /// The trajectory that is best when switching costs are weighted by `stiffness`. Going backward,
    /// the cost from step t on is ½·a·y² − b·y in y_t, and `gains` keeps what the way forward needs.
    pub fn comparator(&self, stiffness: f64, gains: &mut Vec<(f64, f64)>) -> Result<Costs<f64>> {
        gains.clear();
        let (mut a, mut b) = (0.0, 0.0);
        for (curvature, target) in self.curvatures.iter().zip(self.targets).rev() {
            (a, b) = (a + curvature, b + curvature * target);
            let inverse = (a + stiffness).recip();
            let gain = stiffness * self.slope * inverse;
            gains.push((gain, b * inverse));
            (a, b) = (a * gain * self.slope, b * gain);
        }
        self.costs(
            |step, last| Ok(Some(gains[gains.len() - 1 - step]).map_or(0.0, |(gain, shift)| gain * last + shift)),
        )
    }
}
