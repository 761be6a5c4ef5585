//! Numbers: rationals, intervals, rational functions, and the linear algebra over any of them.

#[macro_use]
mod scalar;
mod double;
mod dual;
mod enclosure;
mod float;
mod interval;
mod literal;
pub mod matrix;
mod polynomial;
mod rational;
mod real;
mod ring;
mod symbolic;
#[cfg(test)]
mod tests;
pub mod vector;

pub use double::DoubleInterval;
pub use dual::Dual;
pub use enclosure::{Enclosure, Extended};
pub use literal::{Count, Rounding};
pub use matrix::Matrix;
pub use rational::Rational;
pub use real::Real;
pub use ring::Ring;
pub use scalar::{Bounded, Field, Function, Numeric, Precision, Scalar, Sign};
pub use symbolic::Symbolic;
