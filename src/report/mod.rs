//! What people read: tables, plots, proofs, the report and the errata.

pub mod chart;
pub mod errata;
pub mod figures;
pub mod html;
pub mod junit;
mod mathml;
pub mod proof;
pub mod summary;
pub mod table;
