//! The one expression language, shared by switching maps, algorithm rules, claims and proofs.
//!
//! A [`Formula`] is parsed text. [`Compiler`] turns it into a [`Value`] over some kind of number,
//! with the names that a [`Language`] provides; sums and definitions are written out on the way.

mod compile;
mod lexer;
mod parser;
mod scope;
mod syntax;
mod term;

pub use compile::{Compiler, Language, is_builtin};
pub use scope::{Bindings, Definitions, Plain};
pub use syntax::{Comparison, Formula, Relation};
#[cfg(feature = "full")]
pub use syntax::{Node, Syntax};
pub use term::{Combination, Operator, Term, Value};
