//! The online protocol: at step t a controller sees h_t and v_{t−k}, and answers with y_t.

use crate::certificate::evaluation::Player;
use crate::error::{Locate, Result};
use crate::model::{At, Instance, Machine, Policy, Problem, Program};
use crate::number::matrix::{require_length, require_shape};
use crate::number::{Matrix, Precision, Rational, Sign};
use std::collections::VecDeque;

/// What is revealed before one action.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Observation<'a> {
    /// The curvature Q_t of this step's hitting cost, by rows.
    pub curvature: &'a [Vec<f64>],
    /// The target of k steps ago. There is none during the first k steps.
    pub target: Option<&'a [f64]>,
}

impl<'a> Observation<'a> {
    /// An observation of your own, for driving a [`Stepper`] by hand.
    pub fn new(curvature: &'a [Vec<f64>], target: Option<&'a [f64]>) -> Self {
        Self { curvature, target }
    }
}

/// Anything that plays online. Implement it, and [`Instance::play`] scores your controller.
pub trait Controller {
    /// The action of this step.
    fn act(&mut self, observation: Observation<'_>) -> Result<Vec<f64>>;
}

/// A [`Policy`] running online.
///
/// ```
/// use ratiocert::{Controller, Instance, Observation, Policy, Stepper};
///
/// let model = Instance::from_json(r#"{"delay": 1, "switching": {"linear": [[[1]]]}, "curvature": [[1]]}"#)?;
/// let mut irobd = Stepper::new(&model, &Policy::irobd(1.into())?)?;
/// let curvature = [vec![1.0]];
/// assert_eq!(irobd.act(Observation::new(&curvature, None))?, [0.0]);
/// assert_eq!(irobd.act(Observation::new(&curvature, Some(&[4.0])))?, [2.0]);
/// # Ok::<(), ratiocert::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Stepper {
    /// Holds one cost: the one that has just arrived.
    problem: Problem<f64>,
    program: Program<f64>,
    machine: Machine<Vec<f64>>,
    /// The curvatures whose targets are still on their way.
    waiting: VecDeque<Matrix<f64>>,
}

impl Stepper {
    /// Takes δ, the delay, the history, the shape of the costs and the action set from `model`.
    /// Curvatures and targets come from the observations.
    pub fn new(model: &Instance, policy: &Policy) -> Result<Self> {
        let (mut problem, program) = (Problem::new(model, Precision::DOUBLE)?, policy.program(Precision::DOUBLE)?);
        problem.targets = vec![problem.history[0].clone()];
        problem.curvatures.truncate(1);
        Ok(Self {
            machine: Machine::new(&program, &problem.history, model.delay())?,
            problem,
            program,
            waiting: VecDeque::new(),
        })
    }

    /// Refuses an observation that does not fit, before anything has changed.
    fn require_fitting(&self, Observation { curvature, target }: Observation<'_>) -> Result<()> {
        let size = self.problem.history[0].len();
        require_shape(curvature, size, size).at("the curvature")?;
        require!(
            target.is_some() == self.machine.expects_cost(),
            Input,
            "a target arrives at every step after the first k, and at no other"
        );
        target.iter().try_for_each(|target| require_length(target, size)).at("the target")?;
        require!(
            curvature.iter().flatten().chain(target.into_iter().flatten()).all(|entry| entry.is_finite()),
            Input,
            "the observation holds a number that is not finite"
        );
        if curvature != self.waiting.back().unwrap_or(&self.problem.curvatures[0]).0 {
            let matrix = Matrix(curvature.to_vec());
            require!(
                self.problem.shape.is_none() || matrix.is_diagonal(),
                Input,
                "the curvature must be diagonal when the costs have a shape"
            );
            require!(
                matrix == matrix.transposed() && matrix.definiteness() == Sign::Positive,
                Input,
                "the curvature is not symmetric and positive definite"
            );
        }
        Ok(())
    }

    pub(super) fn problem(&self) -> &Problem<f64> {
        &self.problem
    }
}

impl Controller for Stepper {
    fn act(&mut self, observation: Observation<'_>) -> Result<Vec<f64>> {
        self.require_fitting(observation)?;
        self.waiting.push_back(Matrix(observation.curvature.to_vec()));
        if let Some(target) = observation.target {
            self.problem.targets[0].copy_from_slice(target);
            self.problem.curvatures.splice(.., self.waiting.pop_front());
        }
        self.machine.step(&self.program, &mut At { world: &self.problem, step: 0 }).cloned()
    }
}

impl Instance {
    /// Runs a controller through this instance, showing it only what has arrived. Pass the result
    /// to [`evaluate`](crate::evaluate).
    ///
    /// Each action is taken as the shortest decimal that reads back as the same double. One that
    /// rounding has left within 1e-9 of the action set is moved into it.
    pub fn play(&self, controller: &mut (impl Controller + ?Sized)) -> Result<Player> {
        let problem = Problem::<f64>::new(self, Precision::DOUBLE)?;
        let mut act = |step: usize| {
            let target = step.checked_sub(self.delay()).map(|earlier| &problem.targets[earlier][..]);
            let action = controller.act(Observation { curvature: &problem.cost(step).curvature.0, target })?;
            require_length(&action, self.dimension()).at("the action")?;
            let exact: Vec<Rational> = action
                .iter()
                .map(|entry| Rational::from_f64(*entry).ok_or_else(|| error!(Input, "the action is not finite")))
                .collect::<Result<_>>()?;
            let Some(set) = &self.action_set else { return Ok(exact) };
            let allowed = set.nearest_point(&exact)?;
            require!(
                allowed
                    .iter()
                    .zip(&action)
                    .all(|(allowed, own)| (allowed.to_f64() - own).abs() <= 1e-9 * own.abs().max(1.0)),
                Input,
                "the action is outside the action set"
            );
            Ok(allowed)
        };
        (0..self.horizon()).map(|step| act(step).at_step(step)).collect::<Result<_>>().map(Player::Actions)
    }
}
