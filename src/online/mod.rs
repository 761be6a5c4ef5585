//! Algorithms and controllers that run step by step, in doubles.

mod regulator;
mod stepper;
mod tracker;

pub use regulator::Regulator;
pub use stepper::{Controller, Observation, Stepper};
pub use tracker::Tracker;
