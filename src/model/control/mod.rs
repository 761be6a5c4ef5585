//! Control problems, and their reductions to online optimisation.

mod linear;
mod reduction;
mod tracking;

pub use linear::{LinearFile, LinearSystem, Plant};
pub use reduction::Reduction;
pub use tracking::{TrackingFile, TrackingSystem, tracking_rollout};

use crate::number::{Field, vector};

/// The controls u_0 … u_{T−1} and the states x_1 … x_T that they lead to.
#[derive(Clone, Debug)]
pub struct Rollout<S> {
    pub controls: Vec<Vec<S>>,
    pub states: Vec<Vec<S>>,
}

impl<S: Field> Rollout<S> {
    /// ½·Σ ‖u_t‖².
    pub fn effort(&self) -> S {
        vector::total(&self.controls.iter().map(|control| vector::norm_squared(control)).collect::<Vec<S>>()).half()
    }
}
