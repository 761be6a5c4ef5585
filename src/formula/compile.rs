//! From parsed text to a value over some kind of number.

use super::scope::{Bindings, Definitions, Plain, unknown_name};
use super::syntax::{Comparison, Formula, Node, Place, Syntax};
use super::term::{Operator, Term, Value};
use crate::error::{Locate, Result};
use crate::limits;
use crate::message::quoted;
use crate::number::{Function, Precision, Scalar};
use std::collections::BTreeMap;

pub(super) const BUILTINS: [&str; 12] =
    ["abs", "sqrt", "exp", "log", "sin", "cos", "tanh", "pi", "min", "max", "sum", "prod"];
const FUNCTIONS: [Function; 7] =
    [Function::Abs, Function::Sqrt, Function::Exp, Function::Log, Function::Sin, Function::Cos, Function::Tanh];

pub fn is_builtin(name: &str) -> bool {
    BUILTINS.contains(&name)
}

/// The names and functions that one use of formulas adds to the built-in ones.
pub trait Language<S: Scalar> {
    type Atom: Clone;
    type Point: Clone;

    /// The meaning of `name`, `name[index]` or `name(arguments)`, or `None` if it has none here.
    fn resolve(
        &self,
        name: &str,
        index: Option<usize>,
        arguments: Vec<Compiled<S, Self>>,
    ) -> Result<Option<Compiled<S, Self>>>;

    /// How many copies of its arguments a call of `name` makes.
    fn copies(&self, _name: &str) -> usize {
        1
    }
}

type Compiled<S, L> = Value<S, <L as Language<S>>::Atom, <L as Language<S>>::Point>;

/// A value, with bounds on the size and the depth of its tree.
#[derive(Clone)]
struct Sized<V> {
    value: V,
    size: usize,
    depth: usize,
}

type Locals<'n, S, L> = Vec<(&'n str, Sized<Compiled<S, L>>)>;

/// Looks a name up among a definition's arguments and the indices of sums, then the parameters,
/// the definitions, and last the language.
pub struct Compiler<'a, S: Scalar, L: Language<S>> {
    language: &'a L,
    parameters: &'a Bindings<S>,
    definitions: Option<&'a Definitions>,
    precision: Precision,
    /// The definitions without arguments that turned out to be plain numbers.
    constants: BTreeMap<&'a str, S>,
    operations: usize,
    recursion: usize,
}

impl<'a, S: Scalar> Compiler<'a, S, Plain> {
    pub fn plain(parameters: &'a Bindings<S>, precision: Precision) -> Self {
        Self::new(&Plain, parameters, precision)
    }
}

impl<'a, S: Scalar, L: Language<S>> Compiler<'a, S, L> {
    pub fn new(language: &'a L, parameters: &'a Bindings<S>, precision: Precision) -> Self {
        Self {
            language,
            parameters,
            definitions: None,
            precision,
            constants: BTreeMap::new(),
            operations: 0,
            recursion: 0,
        }
    }

    pub fn with(mut self, definitions: &'a Definitions) -> Self {
        self.definitions = Some(definitions);
        self
    }

    pub fn compile(&mut self, formula: &'a Formula) -> Result<Compiled<S, L>> {
        self.recursion = 0;
        Ok(self.node(&formula.root, &mut Vec::new())?.value)
    }

    /// The value of a formula in parameters alone.
    pub fn constant(&mut self, formula: &'a Formula) -> Result<S> {
        self.compile(formula)?.into_constant().at(&formula.root.place)
    }

    /// The larger side of a comparison less the smaller.
    pub fn margin(&mut self, comparison: &'a Comparison) -> Result<Term<S, L::Atom>> {
        let mut side = |formula: &'a Formula| self.compile(formula)?.into_scalar().at(&formula.root.place);
        Term::binary(
            Operator::Subtract,
            side(&comparison.larger)?,
            side(&comparison.smaller)?,
            &comparison.larger.root.place,
        )
    }

    /// The value of a parameter, or of a definition in parameters alone.
    pub fn named(&mut self, name: &str) -> Result<Option<S>> {
        match self.definitions.and_then(|definitions| definitions.0.get(name)) {
            Some(definition) if !self.parameters.contains_key(name) => self.constant(&definition.body).map(Some),
            _ => Ok(self.parameters.get(name).cloned()),
        }
    }

    fn sized(
        &mut self,
        value: Compiled<S, L>,
        size: usize,
        depth: usize,
        place: &Place,
    ) -> Result<Sized<Compiled<S, L>>> {
        let constant = matches!(value, Value::Scalar(Term::Constant(_)));
        let (size, depth) = if constant { (1, 1) } else { (size, depth) };
        limits::at_most(size.max(self.operations), limits::FORMULA_OPERATIONS, "the size of the formula, written out")
            .at(place)?;
        limits::at_most(depth, 2 * limits::FORMULA_DEPTH, "the depth of the formula, written out").at(place)?;
        Ok(Sized { value, size, depth })
    }

    fn binary(
        &mut self,
        operator: Operator,
        left: Sized<Compiled<S, L>>,
        right: Sized<Compiled<S, L>>,
        place: &Place,
    ) -> Result<Sized<Compiled<S, L>>> {
        let flat = operator == Operator::Add && matches!(left.value, Value::Vector(_) | Value::Scalar(Term::Sum(_)));
        let depth = (left.depth + usize::from(!flat)).max(right.depth + 1);
        self.sized(Value::binary(operator, left.value, right.value, place)?, left.size + right.size, depth, place)
    }

    fn number(&mut self, value: S, place: &Place) -> Result<Sized<Compiled<S, L>>> {
        self.sized(Value::constant(value), 1, 1, place)
    }

    fn node(&mut self, node: &'a Node, locals: &mut Locals<'a, S, L>) -> Result<Sized<Compiled<S, L>>> {
        let place = &node.place;
        self.operations += 1;
        self.recursion += 1;
        limits::at_most(self.recursion, limits::FORMULA_DEPTH + 1, "the depth of definitions within definitions")
            .at(place)?;
        let result = match &node.syntax {
            Syntax::Number(value) => self.number(S::lift(value, self.precision), place),
            Syntax::Negation(inner) => {
                let (factor, inner) = (self.number(S::int(-1), place)?, self.node(inner, locals)?);
                self.binary(Operator::Multiply, factor, inner, place)
            }
            Syntax::Binary(operator, left, right) => {
                let (left, right) = (self.node(left, locals)?, self.node(right, locals)?);
                self.binary(*operator, left, right, place)
            }
            Syntax::Name(name, index) => {
                match (locals.iter().rfind(|(local, _)| local == name), self.parameters.get(name), index) {
                    (Some((_, local)), _, None) => {
                        self.operations += local.size;
                        Ok(local.clone())
                    }
                    (_, Some(value), None) => self.number(value.clone(), place),
                    _ => self.call(name, *index, Vec::new(), place),
                }
            }
            Syntax::Call(name, arguments) if name == "sum" => self.fold(Operator::Add, arguments, locals, place),
            Syntax::Call(name, arguments) if name == "prod" => self.fold(Operator::Multiply, arguments, locals, place),
            Syntax::Call(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.node(argument, locals)).collect::<Result<_>>()?;
                self.call(name, None, arguments, place)
            }
        };
        self.recursion -= 1;
        result
    }

    /// `sum(i, first, last, body)` or `prod(…)`, written out.
    fn fold(
        &mut self,
        operator: Operator,
        arguments: &'a [Node],
        locals: &mut Locals<'a, S, L>,
        place: &Place,
    ) -> Result<Sized<Compiled<S, L>>> {
        let [Node { syntax: Syntax::Name(index, None), .. }, first, last, body] = arguments else {
            return Err(error!(Input, "expected (index, first, last, body)").at(place));
        };
        let mut end = |node: &'a Node| {
            let end = self.node(node, locals)?.value.into_integer().at(&node.place)?;
            i32::try_from(end).map_err(|_| error!(Input, "this index is too large").at(&node.place))
        };
        let range = end(first)?..=end(last)?;
        let mut total = self.number(S::int((operator == Operator::Multiply).into()), place)?;
        for value in range {
            locals.push((index, self.number(S::int(value), place)?));
            let term = self.node(body, locals)?;
            locals.pop();
            total = self.binary(operator, total, term, place)?;
        }
        Ok(total)
    }

    fn call(
        &mut self,
        name: &'a str,
        index: Option<usize>,
        mut arguments: Vec<Sized<Compiled<S, L>>>,
        place: &Place,
    ) -> Result<Sized<Compiled<S, L>>> {
        let given = arguments.len();
        let takes = |count: usize| {
            if given == count && index.is_none() {
                Ok(())
            } else {
                Err(error!(Input, "{} takes {count} argument(s)", quoted(name)).at(place))
            }
        };
        if let Some((function, _)) = FUNCTIONS.into_iter().zip(BUILTINS).find(|(_, spelling)| *spelling == name) {
            takes(1)?;
            let Sized { value, size, depth } = arguments.remove(0);
            return self.sized(
                Value::Scalar(Term::function(function, value.into_scalar().at(place)?, place)?),
                size + 1,
                depth + 1,
                place,
            );
        }
        if name == "pi" {
            takes(0)?;
            return self.number(S::pi(self.precision), place);
        }
        if let "min" | "max" = name {
            takes(given.max(2))?;
            let (operator, first) = (if name == "min" { Operator::Min } else { Operator::Max }, arguments.remove(0));
            return arguments.into_iter().try_fold(first, |best, next| self.binary(operator, best, next, place));
        }
        if let Some(definition) = self.definitions.and_then(|definitions| definitions.0.get(name)) {
            takes(definition.arguments.len())?;
            if let Some(value) = self.constants.get(name) {
                return self.number(value.clone(), place);
            }
            let result = self.node(
                &definition.body.root,
                &mut definition.arguments.iter().map(String::as_str).zip(arguments).collect(),
            )?;
            if let (0, Value::Scalar(Term::Constant(value))) = (given, &result.value) {
                self.constants.insert(name, value.clone());
            }
            return Ok(result);
        }
        let size = 1 + self.language.copies(name) * arguments.iter().map(|argument| argument.size).sum::<usize>();
        let depth = 1 + arguments.iter().map(|argument| argument.depth).max().unwrap_or(0);
        let value = self
            .language
            .resolve(name, index, arguments.into_iter().map(|argument| argument.value).collect())
            .at(place)?;
        let value = value.ok_or_else(|| unknown_name(name, self.parameters.keys().map(String::as_str)).at(place))?;
        self.sized(value, size, depth, place)
    }
}
