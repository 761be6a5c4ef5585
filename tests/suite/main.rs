//! The tests of the public library and the command line. They share one binary, which links once.

mod algorithm_two;
mod audit;
mod bad_input;
mod command_line;
mod constructions;
mod control;
mod evaluation;
mod forgeries;
mod frozen;
mod hunting;
mod properties;
mod support;
mod traces;
mod worst_case;
