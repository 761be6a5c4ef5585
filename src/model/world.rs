//! Whatever can answer an algorithm's questions: an instance, or a table of points.

use super::{Machine, Program, Space};
use crate::error::{Locate, Result};
use crate::limits;
use crate::number::{Field, Scalar, vector};

/// The two parts of a trajectory's cost.
#[derive(Clone, Copy, Debug)]
pub struct Costs<S> {
    pub hitting: S,
    pub switching: S,
}

impl<S: Field> Costs<S> {
    pub fn total(&self) -> S {
        self.hitting.plus(&self.switching)
    }
}

/// The actions before `step`, newest first, as many as the history has.
pub fn window<P: Clone>(history: &[P], actions: &[P], step: usize) -> Vec<P> {
    actions[..step].iter().rev().chain(history).take(history.len()).cloned().collect()
}

/// Steps are counted from 0.
pub trait World<S: Scalar>: Sized {
    /// y_0, y_{−1}, …
    fn history(&self) -> &[Vec<S>];
    fn targets(&self) -> &[Vec<S>];
    fn delta(&self, past: &[Vec<S>]) -> Result<Vec<S>>;
    fn hitting(&self, step: usize, action: &[S]) -> Result<S>;
    /// The allowed action that minimises the step's cost plus (weight/2)·‖y − centre‖².
    fn prox(&self, step: usize, centre: &[S], weight: &S) -> Result<Vec<S>>;

    /// The nearest allowed action.
    fn project(&self, point: Vec<S>) -> Result<Vec<S>> {
        Ok(point)
    }

    /// The algorithm's actions under a delay.
    fn play(&self, program: &Program<S>, delay: usize) -> Result<Vec<Vec<S>>> {
        let (horizon, history) = (self.targets().len(), self.history());
        let rules = horizon.saturating_sub(delay).saturating_mul(delay) + horizon;
        let work = rules.saturating_mul(history.len() * history[0].len().pow(2).max(8) * program.registers.len());
        limits::at_most(work, limits::RUN_WORK, "the work of this run (horizon × delay × size of δ)")?;
        let mut machine = Machine::new(program, history, delay)?;
        let mut act =
            |step: usize| machine.step(program, &mut At { world: self, step: step.saturating_sub(delay) }).cloned();
        (0..horizon).map(|step| act(step).at_step(step)).collect()
    }

    /// y_t − δ(y_{t−1}, …) for each step.
    fn residuals(&self, actions: &[Vec<S>]) -> Result<Vec<Vec<S>>> {
        let mut past = self.history().to_vec();
        let mut residual = |(step, action): (usize, &Vec<S>)| {
            let free = self.delta(&past).at_step(step)?;
            past.rotate_right(1);
            past[0].clone_from(action);
            Ok(vector::difference(action, &free))
        };
        actions.iter().enumerate().map(&mut residual).collect()
    }

    /// The cost of the first steps, one for each action.
    fn costs(&self, actions: &[Vec<S>]) -> Result<Costs<S>> {
        let hitting = actions
            .iter()
            .enumerate()
            .map(|(step, action)| self.hitting(step, action).at_step(step))
            .collect::<Result<Vec<S>>>()?;
        let switching =
            self.residuals(actions)?.iter().map(|residual| vector::norm_squared(residual)).collect::<Vec<S>>();
        Ok(Costs { hitting: vector::total(&hitting), switching: vector::total(&switching).half() })
    }
}

/// A world in which the cost of one step has just arrived.
pub struct At<'a, W> {
    pub world: &'a W,
    pub step: usize,
}

impl<S: Scalar, W: World<S>> Space<S> for At<'_, W> {
    type Point = Vec<S>;

    fn add_scaled(&mut self, sum: Option<Vec<S>>, factor: &S, point: Vec<S>) -> Vec<S> {
        let Some(mut sum) = sum else { return vector::scaled(factor, &point) };
        vector::add_scaled(&mut sum, factor, &point);
        sum
    }

    fn delta(&mut self, past: &[Vec<S>]) -> Result<Vec<S>> {
        self.world.delta(past)
    }

    fn prox(&mut self, centre: Vec<S>, weight: &S) -> Result<Vec<S>> {
        self.world.prox(self.step, &centre, weight)
    }

    fn target(&mut self) -> Vec<S> {
        self.world.targets()[self.step].clone()
    }

    fn project(&mut self, point: Vec<S>) -> Result<Vec<S>> {
        self.world.project(point)
    }
}
