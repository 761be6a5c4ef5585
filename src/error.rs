//! The one error type: what went wrong, in which file, and where in it.

use std::fmt;
use std::path::{Path, PathBuf};

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What a caller should make of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed, unreadable or past a limit.
    Input,
    /// A formula has no value at a point where one is needed.
    Undefined,
    /// A certificate's evidence does not establish its statement.
    Rejected,
    /// No certified answer could be reached.
    Undecided,
}

/// A located failure. It prints as `file: place: cause`.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<PathBuf>,
    /// Innermost first.
    places: Vec<String>,
    cause: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self(Box::new(Details { kind, file: None, places: Vec::new(), cause: cause.to_string() }))
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.places.push(place.to_string());
        self
    }

    /// Names the file, unless an inner one is named already.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.file.get_or_insert_with(|| path.to_owned());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.0.file {
            write!(out, "{}: ", file.display())?;
        }
        for place in self.0.places.iter().rev() {
            write!(out, "{place}: ")?;
        }
        out.write_str(&self.0.cause)
    }
}

impl std::error::Error for Error {}

/// Adds a location to the error of a result.
pub(crate) trait Locate<T> {
    fn at(self, place: impl fmt::Display) -> Result<T>;
    /// Names a step by its zero-based index.
    fn at_step(self, index: usize) -> Result<T>;
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T> Locate<T> for Result<T> {
    fn at(self, place: impl fmt::Display) -> Result<T> {
        self.map_err(|error| error.at(place))
    }

    fn at_step(self, index: usize) -> Result<T> {
        self.map_err(|error| error.at(format_args!("step {}", index + 1)))
    }

    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|error| error.in_file(path))
    }
}

/// `error!(Kind, "format", ...)` builds an [`Error`].
macro_rules! error {
    ($kind:ident, $($format:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, format_args!($($format)+))
    };
}

/// `require!(condition, Kind, "format", ...)` returns an [`Error`] unless the condition holds.
macro_rules! require {
    ($condition:expr, $kind:ident, $($format:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(error!($kind, $($format)+));
        }
    };
}
