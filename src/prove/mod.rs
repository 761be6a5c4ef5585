//! The producers of certificates. Nothing here is trusted: each proposes, and the checker decides.

pub mod claim;
mod conic;
pub mod constants;
pub mod construct;
pub mod control;
pub mod evaluate;
mod frontier;
pub mod guarantee;
pub mod optimum;
pub mod tune;
pub mod worst;

pub use conic::guarded;
