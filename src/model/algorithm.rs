//! Algorithms as data: registers, with a rule for observing a cost and one for forecasting.

use super::rule_language::{Rules, rule};
use super::{Policy, Program, Rule};
use crate::error::{Error, Locate, Result};
use crate::formula::{Bindings, Compiler, Definitions, Formula, is_builtin};
use crate::message::{quoted, suggestion};
use crate::number::{Precision, Rational, Real, Scalar, Sign};
use crate::{limits, text};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::path::Path;

const BUILT_IN: [&str; 4] = [
    include_str!("../../algorithms/irobd.toml"),
    include_str!("../../algorithms/robd.toml"),
    include_str!("../../algorithms/m2m.toml"),
    include_str!("../../algorithms/anchored-irobd.toml"),
];
const RESERVED: [&str; 4] = ["delta", "prox", "target", "lambda"];

/// A parameter besides `lambda`, or `lambda` itself with a range of its own.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    /// Its value when none is given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub default: Option<Rational>,
    /// Where `tune` looks for the best value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<[Rational; 2]>,
}

/// An online algorithm, as rules on registers that start at the history.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema), schemars(title = "ratiocert algorithm"))]
#[serde(deny_unknown_fields)]
pub struct AlgorithmFile {
    /// A name for people.
    name: String,
    /// The register that is played.
    action: String,
    /// The parameters that the rules use. `lambda` needs no entry.
    #[serde(default, skip_serializing_if = "Bindings::is_empty")]
    parameters: Bindings<Parameter>,
    /// Applied when a cost arrives.
    observe: Bindings<Formula>,
    /// Applied once for each step whose cost has not arrived. Without it the delay must be 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    forecast: Option<Bindings<Formula>>,
}

/// An online algorithm whose parameters are still open.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "AlgorithmFile", into = "AlgorithmFile")]
pub struct Algorithm(AlgorithmFile);

impl From<Algorithm> for AlgorithmFile {
    fn from(algorithm: Algorithm) -> Self {
        algorithm.0
    }
}

impl TryFrom<AlgorithmFile> for Algorithm {
    type Error = Error;

    fn try_from(file: AlgorithmFile) -> Result<Self> {
        let algorithm = Self(file);
        let (file, registers) = (&algorithm.0, algorithm.registers());
        limits::at_most(registers.len(), limits::REGISTERS, "the number of registers")?;
        require!(
            registers.contains(&file.action),
            Input,
            "action: no rule sets the register {}{}",
            quoted(&file.action),
            suggestion(&file.action, registers.iter().map(String::as_str))
        );
        for name in registers.iter().chain(file.parameters.keys().filter(|name| *name != "lambda")) {
            let simple = name.parse::<Formula>().is_ok_and(|formula| formula.as_name() == Some(name));
            let is_parameter = file.parameters.contains_key(name);
            // A claim gives T, d and p values of its own accord.
            let taken = RESERVED.contains(&name.as_str())
                || is_builtin(name)
                || (is_parameter && (registers.contains(name) || ["T", "d", "p"].contains(&name.as_str())));
            require!(simple && !taken, Input, "{} cannot name a register or a parameter", quoted(name));
        }
        for (name, parameter) in &file.parameters {
            require!(
                parameter.range.as_ref().is_none_or(|[lower, upper]| lower <= upper),
                Input,
                "parameters: the range of {} is empty",
                quoted(name)
            );
        }
        for (register, rule) in file.forecast.iter().flatten() {
            if let Some(name) = rule.names().into_iter().find(|name| matches!(*name, "prox" | "target")) {
                return Err(error!(
                    Input,
                    "forecast.{register}: `{name}` uses a cost that has not arrived yet; it is allowed only under [observe]"
                ));
            }
        }
        let known: Vec<&str> =
            registers.iter().chain(file.parameters.keys()).map(String::as_str).chain(RESERVED).collect();
        Definitions::default().check_names(&algorithm.rules().collect::<Vec<_>>(), &known)?;
        Ok(algorithm)
    }
}

impl Algorithm {
    /// `irobd`, `robd`, `m2m` or `anchored-irobd`.
    pub(crate) fn built_in(name: &str) -> Option<Self> {
        Self::all_built_in().iter().find(|algorithm| algorithm.name() == name).cloned()
    }

    fn all_built_in() -> &'static [Self] {
        static ALL: std::sync::OnceLock<Vec<Algorithm>> = std::sync::OnceLock::new();
        ALL.get_or_init(|| {
            BUILT_IN.iter().map(|text| Self::from_toml(text).expect("the built-in algorithms parse")).collect()
        })
    }

    /// A built-in algorithm by name, or else a file, whose path is taken from `folder`.
    pub(crate) fn find(name: &str, folder: &Path) -> Result<Self> {
        if let Some(algorithm) = Self::built_in(&name.to_ascii_lowercase()) {
            return Ok(algorithm);
        }
        let path = [folder.join(name), name.into()].into_iter().find(|path| path.exists() && !path.is_dir());
        let names = Self::all_built_in().iter().map(Self::name);
        Self::read(path.ok_or_else(|| {
            error!(
                Input,
                "{} is neither a file nor one of irobd, robd, m2m, anchored-irobd{}",
                quoted(name),
                suggestion(name, names)
            )
        })?)
    }

    /// iROBD, whose parameter is `lambda`.
    pub fn irobd() -> Self {
        Self::all_built_in()[0].clone()
    }

    /// ROBD, with `lambda` and `lambda2`. It needs delay 0.
    pub fn robd() -> Self {
        Self::all_built_in()[1].clone()
    }

    /// Delayed move-to-minimiser.
    pub fn m2m() -> Self {
        Self::all_built_in()[2].clone()
    }

    /// iROBD on top of ROBD with both `lambda` and `lambda2`.
    pub fn anchored_irobd() -> Self {
        Self::all_built_in()[3].clone()
    }

    /// Parses the text of an algorithm file.
    pub fn from_toml(toml: &str) -> Result<Self> {
        text::from_toml::<AlgorithmFile>(toml)?.try_into()
    }

    /// Reads an algorithm file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        text::load(path.as_ref(), Self::from_toml)
    }

    /// The name that its file gives it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Fixes the parameters. Those left out take their defaults.
    pub fn with<'a>(&self, values: impl IntoIterator<Item = (&'a str, Rational)>) -> Result<Policy> {
        let declared = self.parameters();
        let mut parameters: Bindings<Rational> =
            declared.iter().filter_map(|(name, parameter)| Some((name.clone(), parameter.default.clone()?))).collect();
        for (name, value) in values {
            require!(
                declared.contains_key(name),
                Input,
                "{self} has no parameter {}{}",
                quoted(name),
                suggestion(name, declared.keys().map(String::as_str))
            );
            parameters.insert(name.to_owned(), value);
        }
        let policy = Policy { algorithm: self.clone(), parameters };
        policy.program::<Real>(Precision::FINE)?;
        Ok(policy)
    }

    fn rules(&self) -> impl Iterator<Item = &Formula> {
        self.0.observe.values().chain(self.0.forecast.iter().flat_map(Bindings::values))
    }

    fn registers(&self) -> Vec<String> {
        let names: std::collections::BTreeSet<&String> =
            self.0.observe.keys().chain(self.0.forecast.iter().flat_map(Bindings::keys)).collect();
        names.into_iter().cloned().collect()
    }

    /// The declared parameters, and `lambda` if a rule uses it.
    pub(crate) fn parameters(&self) -> Bindings<Parameter> {
        let mut parameters = self.0.parameters.clone();
        if self.rules().any(|rule| rule.names().contains(&"lambda")) {
            parameters.entry("lambda".to_owned()).or_default();
        }
        parameters
    }

    /// Compiles the rules, asking `value_of` for each parameter.
    pub(crate) fn program<S: Scalar>(
        &self,
        mut value_of: impl FnMut(&str) -> Result<Option<S>>,
        precision: Precision,
    ) -> Result<Program<S>> {
        let mut values = Bindings::new();
        for (name, parameter) in self.parameters() {
            let value = value_of(&name)?.or_else(|| parameter.default.map(|default| S::lift(&default, precision)));
            let value = value.ok_or_else(|| error!(Input, "{self} needs a value for {}", quoted(&name)))?;
            require!(name != "lambda" || value.sign() == Sign::Positive, Undefined, "lambda must be positive");
            values.insert(name, value);
        }
        let language = Rules { registers: self.registers() };
        let section = |rules: &Bindings<Formula>, title: &str| -> Result<Vec<Rule<S>>> {
            let compile = |(index, register): (usize, &String)| {
                let Some(formula) = rules.get(register) else { return Ok(Rule::Register(index)) };
                Compiler::new(&language, &values, precision)
                    .compile(formula)
                    .and_then(rule)
                    .at(format_args!("{title}.{register}"))
            };
            language.registers.iter().enumerate().map(compile).collect()
        };
        let (observe, forecast) = (
            section(&self.0.observe, "observe")?,
            self.0.forecast.as_ref().map(|rules| section(rules, "forecast")).transpose()?,
        );
        let action = language.registers.iter().position(|name| *name == self.0.action).unwrap_or(0);
        Ok(Program { registers: language.registers, action, observe, forecast })
    }
}

/// A built-in algorithm prints as its name. Any other prints with its rules, whatever it calls itself.
impl fmt::Display for Algorithm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if Self::all_built_in().contains(self) {
            return out.write_str(self.name());
        }
        let list = |rules: &Bindings<Formula>| {
            rules.iter().map(|(register, rule)| format!("{register} = {rule}")).collect::<Vec<_>>().join(", ")
        };
        let defaults = self
            .0
            .parameters
            .iter()
            .filter_map(|(name, parameter)| Some(format!("; {name} defaults to {}", parameter.default.as_ref()?)));
        let forecast = self.0.forecast.as_ref().map_or("none".to_owned(), list);
        write!(
            out,
            "the user's algorithm {} (observe: {}; forecast: {forecast}; play {}{})",
            quoted(self.name()),
            list(&self.0.observe),
            self.0.action,
            defaults.collect::<String>()
        )
    }
}
