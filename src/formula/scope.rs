//! What names in a formula can refer to: parameters and definitions.

use super::compile::{Language, is_builtin};
use super::syntax::{Formula, Syntax};
use super::term::Value;
use crate::error::{Error, Result};
use crate::message::{quoted, suggestion};
use crate::number::Scalar;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

/// Values by name.
pub type Bindings<S> = BTreeMap<String, S>;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Definition {
    pub arguments: Vec<String>,
    pub body: Formula,
}

/// Abbreviations, written `name = "…"` or `"name(a, b)" = "…"`. They may refer to each other.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema), schemars(with = "Bindings<Formula>"))]
#[serde(try_from = "Bindings<Formula>", into = "Bindings<Formula>")]
pub struct Definitions(pub(super) BTreeMap<String, Definition>);

impl TryFrom<Bindings<Formula>> for Definitions {
    type Error = Error;

    fn try_from(table: Bindings<Formula>) -> Result<Self> {
        let mut definitions = BTreeMap::new();
        for (head, body) in table {
            let parsed: Formula = head.parse()?;
            let mut simple = true;
            parsed.root.walk(&mut |node| {
                simple &= matches!(node.syntax, Syntax::Name(_, None))
                    || (node.place.offset == parsed.root.place.offset && matches!(node.syntax, Syntax::Call(..)))
            });
            require!(simple, Input, "{} is not of the form `name` or `name(a, b)`", quoted(&head));
            let names = parsed.names();
            require!(!is_builtin(names[0]), Input, "{} is built in, and cannot be defined", quoted(names[0]));
            let definition = Definition { arguments: names[1..].iter().map(ToString::to_string).collect(), body };
            require!(
                definitions.insert(names[0].to_owned(), definition).is_none(),
                Input,
                "{} is defined twice",
                quoted(names[0])
            );
        }
        Ok(Self(definitions))
    }
}

impl From<Definitions> for Bindings<Formula> {
    fn from(definitions: Definitions) -> Self {
        definitions.entries().map(|(head, body)| (head, body.clone())).collect()
    }
}

impl Definitions {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Each left-hand side as written, with its body.
    pub fn entries(&self) -> impl Iterator<Item = (String, &Formula)> {
        self.0.iter().map(|(name, Definition { arguments, body })| {
            (if arguments.is_empty() { name.clone() } else { format!("{name}({})", arguments.join(", ")) }, body)
        })
    }

    /// Both sets together. Neither may change the meaning of a name in the other.
    pub fn joined(&self, other: &Self) -> Result<Self> {
        let mut joined = self.clone();
        for (name, definition) in &other.0 {
            require!(
                joined.0.insert(name.clone(), definition.clone()).is_none(),
                Input,
                "{} is defined twice",
                quoted(name)
            );
        }
        Ok(joined)
    }

    /// The given names, and all that their definitions mention in turn.
    pub fn reach<'a>(&'a self, mut pending: Vec<&'a str>) -> BTreeSet<&'a str> {
        let mut reached = BTreeSet::new();
        while let Some(name) = pending.pop() {
            if let (true, Some(definition)) = (reached.insert(name), self.0.get(name)) {
                pending.extend(definition.body.names());
            }
        }
        reached
    }

    /// Keeps only what the given names need.
    pub fn needed_by(&self, names: Vec<&str>) -> Self {
        let reached = self.reach(names);
        Self(
            self.0
                .iter()
                .filter(|(name, _)| reached.contains(name.as_str()))
                .map(|(name, definition)| (name.clone(), definition.clone()))
                .collect(),
        )
    }

    /// Refuses a name, in these definitions or in `formulas`, that nothing gives a meaning.
    pub fn check_names(&self, formulas: &[&Formula], known: &[&str]) -> Result<()> {
        let bodies = self.0.values().map(|definition| (&definition.body, &definition.arguments[..]));
        for (formula, arguments) in formulas.iter().map(|formula| (*formula, &[][..])).chain(bodies) {
            let mut allowed: BTreeSet<&str> =
                known.iter().copied().chain(self.names()).chain(arguments.iter().map(String::as_str)).collect();
            let mut unknown = None;
            formula.root.walk(&mut |node| {
                if let Syntax::Call(name, arguments) = &node.syntax
                    && let ("sum" | "prod", Syntax::Name(index, None)) = (name.as_str(), &arguments[0].syntax)
                {
                    allowed.insert(index);
                }
                if let Syntax::Name(name, _) | Syntax::Call(name, _) = &node.syntax
                    && !is_builtin(name)
                    && !allowed.contains(name.as_str())
                {
                    unknown.get_or_insert((name, &node.place));
                }
            });
            if let Some((name, place)) = unknown {
                return Err(unknown_name(name, allowed).at(place));
            }
        }
        Ok(())
    }
}

pub(super) fn unknown_name<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let builtins = super::compile::BUILTINS.iter().map(|builtin| -> &'a str { builtin });
    error!(Input, "unknown name {}{}", quoted(name), suggestion(name, known.into_iter().chain(builtins)))
}

/// The language with no names of its own: formulas in parameters alone.
pub struct Plain;

impl<S: Scalar> Language<S> for Plain {
    type Atom = Infallible;
    type Point = Infallible;

    fn resolve(
        &self,
        _: &str,
        _: Option<usize>,
        _: Vec<Value<S, Infallible, Infallible>>,
    ) -> Result<Option<Value<S, Infallible, Infallible>>> {
        Ok(None)
    }
}
