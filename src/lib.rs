//! How much worse than the offline optimum can an online algorithm be? This crate answers with
//! certificates, for online optimisation with feedback delay and a nonlinear switching cost.
//!
//! At step t a learner picks y_t and pays f_t(y_t) + ½‖y_t − δ(y_{t−1}, …, y_{t−p})‖². It knows the
//! shape of f_t, but learns its minimiser only k steps later.
//!
//! | To | Use |
//! |---|---|
//! | score an algorithm or a trajectory on one instance | [`evaluate`] |
//! | run an algorithm step by step, or plug in your own | [`Stepper`], [`Controller`] |
//! | bracket the worst ratio over a whole class | [`worst`], [`tune`] |
//! | refute or certify a conjecture | [`hunt`], [`audit`] |
//! | bound every online algorithm from below | [`Construction`] |
//! | control a system | [`ControlProblem`], [`Regulator`], [`Tracker`] |
//! | check someone's certificate | [`Certificate`] |
//!
//! Solvers and searches work in doubles and are not trusted. Every result passes through
//! [`Certificate::check`], which is all that a build without default features contains.

// The checker shares its numbers and its model with the solvers, and does not use all of them.
#![cfg_attr(not(feature = "full"), allow(dead_code, unused_imports, rustdoc::broken_intra_doc_links))]

// From the bottom layer to the top: a module imports only from those listed before it.
#[macro_use]
mod error;

mod limits;

mod message;

mod number;

mod text;

mod formula;

mod model;

mod certificate;

#[cfg(feature = "full")]
mod prove;

#[cfg(feature = "full")]
mod online;

#[cfg(feature = "full")]
mod claim_file;

#[cfg(feature = "full")]
mod hunt;

#[cfg(feature = "full")]
mod audit;

#[cfg(feature = "full")]
mod report;

mod cli;

#[cfg(feature = "proptest")]
pub mod strategies;

pub use certificate::{Certificate, Verified};
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use error::{Error, ErrorKind, Result};
pub use number::{Enclosure, Extended, Rational};

#[cfg(feature = "full")]
pub use {
    audit::{Ruling, audit},
    certificate::evaluation::{Player, Score},
    claim_file::{Claim, Verdict},
    hunt::{Counterexample, HuntOptions, Hunted, Probe, Shard, hunt},
    model::control::{LinearSystem, Reduction, TrackingSystem},
    model::{Algorithm, Instance, Policy},
    online::{Controller, Observation, Regulator, Stepper, Tracker},
    prove::construct::{Constructed, Construction},
    prove::control::{ControlProblem, ControlRun, Guarantee},
    prove::evaluate::{EvalOptions, Evaluation, evaluate, first_departure},
    prove::tune::{Tuned, tune},
    prove::worst::{Finding, InstanceClass, WorstCase, upper_bound, worst},
    text::{DecimalMark, TraceFormat},
};
