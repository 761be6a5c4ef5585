//! One step of any instance of a class, in symbols.
//!
//! Every point of the step is a linear combination of a few free vectors. Every cost is then a
//! quadratic form in those vectors, plus values of the hitting cost. An inequality between such
//! forms that holds for all vectors holds in every dimension.

mod form;
mod measure;
mod step;

pub use form::{Basis, Form, Linear, Register};
pub use measure::Fact;
#[cfg(feature = "full")]
pub use step::Sample;
pub use step::{Step, Symbol};
