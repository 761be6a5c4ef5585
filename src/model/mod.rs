//! What certificates speak about: instances, algorithms, classes, claims and control systems.

mod action_set;
mod algorithm;
pub mod claim;
mod class;
mod complementarity;
pub mod control;
mod cost;
mod instance;
mod policy;
mod problem;
mod rule;
mod rule_language;
mod switching;
mod world;

pub use action_set::{ActionSet, ActionSetFile};
pub use algorithm::{Algorithm, AlgorithmFile, Parameter};
pub use class::{Class, Maps};
pub use cost::{HittingCost, Shape};
pub use instance::{Instance, InstanceFile};
pub use policy::Policy;
pub use problem::Problem;
pub use rule::{Machine, Program, Rule, Space};
pub use switching::{Affine, Delta, Switching, SwitchingMap};
pub use world::{At, Costs, World, window};
