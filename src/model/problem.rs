//! An instance over one kind of number.

use super::{ActionSet, Delta, HittingCost, Instance, Shape, World};
use crate::error::Result;
use crate::number::{Matrix, Numeric, Precision, vector};

#[derive(Clone, Debug)]
pub struct Problem<S> {
    pub delta: Delta<S>,
    pub history: Vec<Vec<S>>,
    /// One matrix, or one for each step.
    pub curvatures: Vec<Matrix<S>>,
    pub shape: Option<Shape<S>>,
    pub action_set: Option<ActionSet>,
    pub targets: Vec<Vec<S>>,
    pub precision: Precision,
}

impl<S: Numeric> Problem<S> {
    pub fn new(instance: &Instance, precision: Precision) -> Result<Self> {
        precision.validate(instance.horizon() * instance.dimension())?;
        let words = (precision.bits() / 256).max(1);
        let work = instance
            .switching
            .delta::<f64>(Precision::DOUBLE)
            .map_or(1, |delta| delta.size())
            .saturating_mul(instance.horizon().max(1) * words * words.isqrt());
        crate::limits::at_most(
            work,
            crate::limits::PASS_WORK,
            "the work of one pass (size of δ × horizon × precision)",
        )?;
        Ok(Self {
            delta: instance.switching.delta(precision)?,
            history: vector::lift_all(&instance.history, precision),
            curvatures: instance.curvatures().iter().map(|curvature| curvature.lift(precision)).collect(),
            shape: instance.shape().map(|shape| shape.lift(precision)),
            action_set: instance.action_set.clone(),
            targets: vector::lift_all(instance.targets(), precision),
            precision,
        })
    }

    pub fn cost(&self, step: usize) -> HittingCost<'_, S> {
        HittingCost { curvature: &self.curvatures[step.min(self.curvatures.len() - 1)], shape: self.shape.as_ref() }
    }
}

impl<S: Numeric> World<S> for Problem<S> {
    fn history(&self) -> &[Vec<S>] {
        &self.history
    }

    fn targets(&self) -> &[Vec<S>] {
        &self.targets
    }

    fn delta(&self, past: &[Vec<S>]) -> Result<Vec<S>> {
        self.delta.apply(past)
    }

    fn hitting(&self, step: usize, action: &[S]) -> Result<S> {
        Ok(self.cost(step).value(&vector::difference(action, &self.targets[step])))
    }

    fn prox(&self, step: usize, centre: &[S], weight: &S) -> Result<Vec<S>> {
        let (cost, target) = (self.cost(step), &self.targets[step]);
        let pull: Vec<S> = centre.iter().zip(target).map(|(centre, target)| centre.minus(target) * weight).collect();
        let free = vector::sum(target, &cost.minimiser(&pull, weight)?);
        match &self.action_set {
            Some(set) => set.project(free, &cost.curvature.shifted(weight), self.precision),
            None => Ok(free),
        }
    }

    fn project(&self, point: Vec<S>) -> Result<Vec<S>> {
        let Some(set) = &self.action_set else { return Ok(point) };
        let identity = Matrix::scalar(point.len(), &S::int(1));
        set.project(point, &identity, self.precision)
    }
}
