//! Files as people save them: decoding, JSON, TOML and CSV, with errors that say where.

#[cfg(feature = "full")]
mod decimal;
mod document;
mod file;
#[cfg(feature = "full")]
mod trace;

pub use document::{from_json, from_toml, to_json};
pub use file::{decode, files_under, load};
#[cfg(feature = "full")]
pub use file::{read_bytes, write_atomically};
#[cfg(feature = "full")]
pub use {decimal::DecimalMark, trace::TraceFormat};
