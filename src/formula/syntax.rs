//! Parsed formulas and comparisons. Both are stored as the text that they came from.

use super::{Operator, parser};
use crate::error::{Error, Result};
use crate::message::{printable, quoted};
use crate::number::{Rational, Sign};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// A position in the text of a formula.
#[derive(Clone, Debug)]
pub struct Place {
    pub(super) text: Arc<str>,
    pub(super) offset: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (before, after) = self.text.split_at(self.offset);
        write!(out, "column {} of {}", before.chars().count() + 1, quoted(&self.text))?;
        if self.text.len() > 60 && !after.is_empty() {
            write!(out, ", at {}", quoted(after))?;
        }
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub enum Syntax {
    Number(Rational),
    /// A name, with its index if it is written `y1[0]`.
    Name(String, Option<usize>),
    Call(String, Vec<Node>),
    Negation(Box<Node>),
    Binary(Operator, Box<Node>, Box<Node>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub syntax: Syntax,
    pub place: Place,
    pub(super) depth: usize,
}

impl Node {
    /// Visits this node and all below it.
    pub(super) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match &self.syntax {
            Syntax::Number(_) | Syntax::Name(..) => {}
            Syntax::Call(_, arguments) => arguments.iter().for_each(|argument| argument.walk(visit)),
            Syntax::Negation(inner) => inner.walk(visit),
            Syntax::Binary(_, left, right) => [left, right].into_iter().for_each(|side| side.walk(visit)),
        }
    }
}

/// An expression.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema), schemars(with = "Rational", description = "A formula."))]
#[serde(try_from = "String", into = "String")]
pub struct Formula {
    pub(super) text: Arc<str>,
    pub(super) root: Arc<Node>,
}

impl Formula {
    pub fn root(&self) -> &Node {
        &self.root
    }

    /// The name, if the formula is nothing more.
    pub fn as_name(&self) -> Option<&str> {
        if let Syntax::Name(name, None) = &self.root.syntax { Some(name) } else { None }
    }

    /// Every name and function that the text mentions.
    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.root.walk(&mut |node| {
            if let Syntax::Name(name, _) | Syntax::Call(name, _) = &node.syntax {
                names.push(name.as_str());
            }
        });
        names
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    Below,
    Equal,
}

impl Relation {
    /// Whether it certainly holds, given the sign of the larger side less the smaller.
    pub fn holds(self, margin: Sign) -> bool {
        match self {
            Self::AtMost => margin.is_nonnegative(),
            Self::Below => margin == Sign::Positive,
            Self::Equal => margin == Sign::Zero,
        }
    }

    /// Whether it certainly fails.
    pub fn fails(self, margin: Sign) -> bool {
        match self {
            Self::AtMost => margin == Sign::Negative,
            Self::Below => margin.is_nonpositive(),
            Self::Equal => margin.is_nonzero(),
        }
    }
}

/// Two expressions joined by `<=`, `<`, `>=`, `>` or `==`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema), schemars(with = "String"))]
#[serde(try_from = "String", into = "String")]
pub struct Comparison {
    pub(super) text: Arc<str>,
    pub smaller: Formula,
    pub relation: Relation,
    pub larger: Formula,
}

impl Comparison {
    pub fn names(&self) -> Vec<&str> {
        [self.smaller.names(), self.larger.names()].concat()
    }
}

macro_rules! stored_as_source {
    ($($type:ident by $parse:path),+) => {$(
        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                $parse(text)
            }
        }

        impl TryFrom<String> for $type {
            type Error = Error;

            fn try_from(text: String) -> Result<Self> {
                text.parse()
            }
        }

        impl From<$type> for String {
            fn from(parsed: $type) -> Self {
                parsed.text.to_string()
            }
        }

        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.text == other.text
            }
        }

        /// The text on one line.
        impl fmt::Display for $type {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str(&printable(&self.text.split_whitespace().collect::<Vec<_>>().join(" ")))
            }
        }
    )+};
}

stored_as_source!(Formula by parser::formula, Comparison by parser::comparison);
