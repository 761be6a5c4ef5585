//! The tracking reduction as a feedback controller.

use super::{Controller, Observation, Stepper};
use crate::error::{Locate, Result};
use crate::model::control::TrackingSystem;
use crate::model::{Policy, World};
use crate::number::matrix::require_length;
use crate::number::{Rational, vector};

/// An online controller for a [`TrackingSystem`]. It steers from the measured state, so an error in
/// one step is not carried into the next.
///
/// ```
/// use ratiocert::{Observation, Tracker, TrackingSystem};
///
/// let system = TrackingSystem::from_json(r#"{"A": [[1]], "g": ["-x^3"], "Q": [[1]], "delay": 0}"#)?;
/// let mut tracker = Tracker::new(&system, &1.into())?;
/// assert_eq!(tracker.control(&[0.0], Observation::new(&[vec![1.0]], None))?, [0.0]);
/// assert_eq!(tracker.control(&[0.0], Observation::new(&[vec![1.0]], Some(&[1.0])))?, [0.375]);
/// # Ok::<(), ratiocert::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tracker(Stepper);

impl Tracker {
    /// Takes A, g, the delay and x_0 from `system`, and uses iROBD(λ).
    pub fn new(system: &TrackingSystem, lambda: &Rational) -> Result<Self> {
        Stepper::new(&system.instance, &Policy::irobd(lambda.clone())?).map(Self)
    }

    /// The control u_t, given x_t. The observation holds Q_{t+1}, and v_{t−k} once t > k.
    pub fn control(&mut self, state: &[f64], observation: Observation<'_>) -> Result<Vec<f64>> {
        require_length(state, self.0.problem().history[0].len()).at("the state")?;
        let drift = self.0.problem().delta(&[state.to_vec()])?;
        Ok(vector::difference(&self.0.act(observation)?, &drift))
    }
}
