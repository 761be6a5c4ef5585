//! The map δ, which says where the next action may go free of charge.

use crate::error::{Locate, Result};
use crate::formula::{Bindings, Compiler, Formula, Language, Term, Value};
use crate::limits;
use crate::number::matrix::require_length;
use crate::number::{Dual, Field, Matrix, Numeric, Precision, Rational, Real, Scalar, vector};
use serde::{Deserialize, Serialize};
use std::convert::Infallible;

/// δ as a file gives it: `linear` or `formula`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Switching {
    /// The matrices C_1 … C_p.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub linear: Option<Vec<Matrix>>,
    /// One formula for each coordinate, in y1, y2, … or y1[0], y1[1], …
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub formula: Option<Vec<Formula>>,
    /// Named numbers for the formulas.
    #[serde(default, skip_serializing_if = "Bindings::is_empty")]
    pub constants: Bindings<Rational>,
}

impl Switching {
    pub fn linear(matrices: Vec<Matrix>) -> Self {
        Self { linear: Some(matrices), ..Self::default() }
    }

    pub fn formulas(formulas: Vec<Formula>, constants: Bindings<Rational>) -> Self {
        Self { formula: Some(formulas), constants, linear: None }
    }

    /// δ = Σ aᵢ·y_{t−i} in the given dimension.
    pub fn scalar(coefficients: &[Rational], dimension: usize) -> Self {
        Self::linear(coefficients.iter().map(|coefficient| Matrix::scalar(dimension, coefficient)).collect())
    }
}

/// δ = offset + Σ C_i·y_{t−i}.
#[derive(Clone, Debug, PartialEq)]
pub struct Affine<S = Rational> {
    pub matrices: Vec<Matrix<S>>,
    pub offset: Option<Vec<S>>,
}

/// A [`Switching`] that has been checked, with its sizes.
#[derive(Clone, Debug, PartialEq)]
pub struct SwitchingMap {
    pub source: Switching,
    pub dimension: usize,
    pub memory: usize,
    /// Present also for formulas that turn out to be affine.
    pub affine: Option<Affine>,
}

/// Coordinate `j` of y_{t−i} is atom (i − 1)·d + j. `x` is another name for `y1`.
struct PastActions {
    dimension: usize,
}

fn lag(name: &str) -> Option<usize> {
    if name == "x" { Some(1) } else { name.strip_prefix('y')?.parse().ok() }
}

/// Whether a formula for δ gives this name a meaning of its own.
pub(super) fn is_reserved(name: &str) -> bool {
    lag(name).is_some() || crate::formula::is_builtin(name)
}

impl<S: Scalar> Language<S> for PastActions {
    type Atom = usize;
    type Point = Infallible;

    fn resolve(
        &self,
        name: &str,
        index: Option<usize>,
        arguments: Vec<Value<S, usize, Infallible>>,
    ) -> Result<Option<Value<S, usize, Infallible>>> {
        require!(name != "y", Input, "`y` has no lag; write `y1` for the last action");
        let (Some(lag), true) = (lag(name), arguments.is_empty()) else { return Ok(None) };
        require!((1..=limits::MEMORY).contains(&lag), Input, "the past actions are y1 to y{}", limits::MEMORY);
        let (coordinate, last) = (index.or((self.dimension == 1).then_some(0)), self.dimension - 1);
        let coordinate = coordinate.filter(|coordinate| *coordinate <= last);
        let coordinate = coordinate.ok_or_else(|| error!(Input, "the coordinates are {name}[0] to {name}[{last}]"))?;
        Ok(Some(Value::atom((lag - 1) * self.dimension + coordinate)))
    }
}

impl SwitchingMap {
    /// Formulas get a memory of at least `least_memory`, whatever lags they mention.
    pub fn new(source: Switching, least_memory: usize) -> Result<Self> {
        if let Some(name) = source.constants.keys().find(|name| is_reserved(name)) {
            return Err(error!(Input, "constants: {} already has a meaning", crate::message::quoted(name)));
        }
        let (dimension, memory) = match (&source.linear, &source.formula) {
            (Some(matrices), None) => (matrices.first().map_or(0, Matrix::rows), matrices.len()),
            (None, Some(formulas)) => {
                let lags = formulas.iter().flat_map(Formula::names).filter_map(lag);
                (formulas.len(), lags.fold(least_memory.max(1), usize::max))
            }
            _ => return Err(error!(Input, "give either `linear` or `formula`")),
        };
        require!(dimension > 0, Input, "it is empty");
        limits::at_most(dimension, limits::DIMENSION, "the dimension")?;
        limits::at_most(memory, limits::MEMORY, "the memory")?;
        for (index, matrix) in source.linear.iter().flatten().enumerate() {
            matrix.require_shape(dimension, dimension).at(format_args!("linear[{index}]"))?;
        }
        let affine = source.linear.clone().map(|matrices| Affine { matrices, offset: None });
        let mut map = Self { source, dimension, memory, affine };
        if map.affine.is_none() {
            map.affine = map.affine_formulas()?;
        }
        Ok(map)
    }

    /// Formulas are affine if their slopes over the whole space are single numbers.
    fn affine_formulas(&self) -> Result<Option<Affine>> {
        let (size, precision) = (self.dimension, Precision::FINE);
        let delta = self.delta::<Dual<Real>>(precision)?;
        let at = |value: Real| delta.with_slopes(&vec![value; size * self.memory]).ok();
        let affine = || {
            let (everywhere, origin) = (at(Real::entire())?, at(Real::zero())?);
            let row = |lag: usize, image: &Dual<Real>| {
                (0..size).map(|column| image.slope(lag * size + column).exact().cloned()).collect::<Option<Vec<_>>>()
            };
            let matrices = (0..self.memory)
                .map(|lag| everywhere.iter().map(|image| row(lag, image)).collect::<Option<_>>().map(Matrix));
            let offset: Vec<Rational> =
                origin.iter().map(|image| image.value.exact().cloned()).collect::<Option<_>>()?;
            Some(Affine {
                matrices: matrices.collect::<Option<_>>()?,
                offset: offset.iter().any(|entry| !entry.is_zero()).then_some(offset),
            })
        };
        Ok(affine())
    }

    pub fn delta<S: Scalar>(&self, precision: Precision) -> Result<Delta<S>> {
        if let Some(Affine { matrices, offset }) = &self.affine {
            let matrices = matrices.iter().map(|matrix| matrix.lift(precision)).collect();
            return Ok(Delta::Affine(Affine {
                matrices,
                offset: offset.as_ref().map(|offset| vector::lift(offset, precision)),
            }));
        }
        let constants =
            self.source.constants.iter().map(|(name, value)| (name.clone(), S::lift(value, precision))).collect();
        Delta::of_formulas(self.source.formula.as_deref().unwrap_or_default(), &constants, precision)
    }

    /// Refuses a list of past actions of the wrong shape.
    pub fn require_window(&self, window: &[Vec<Rational>]) -> Result<()> {
        require!(window.len() == self.memory, Input, "has {} rows, but the memory is {}", window.len(), self.memory);
        window
            .iter()
            .enumerate()
            .try_for_each(|(index, row)| require_length(row, self.dimension).at(format_args!("row {}", index + 1)))
    }
}

/// δ over one kind of number.
#[derive(Clone, Debug)]
pub enum Delta<S> {
    Affine(Affine<S>),
    Formulas(Vec<Term<S, usize>>),
}

impl<S: Scalar> Delta<S> {
    pub fn of_formulas(formulas: &[Formula], constants: &Bindings<S>, precision: Precision) -> Result<Self> {
        let language = PastActions { dimension: formulas.len() };
        let mut compiler = Compiler::new(&language, constants, precision);
        formulas
            .iter()
            .map(|formula| compiler.compile(formula)?.into_scalar())
            .collect::<Result<_>>()
            .map(Self::Formulas)
    }

    /// The operations in one application.
    pub fn size(&self) -> usize {
        match self {
            Self::Affine(affine) => affine.matrices.len() * self.dimension().pow(2),
            Self::Formulas(terms) => terms.iter().map(Term::size).sum(),
        }
    }

    /// δ(past), where `past` is y_{t−1}, y_{t−2}, …
    pub fn apply(&self, past: &[Vec<S>]) -> Result<Vec<S>> {
        match self {
            Self::Affine(Affine { matrices, offset }) => {
                let linear = |row: usize| {
                    S::sum(matrices.iter().zip(past).map(|(matrix, action)| vector::dot(&matrix.0[row], action)))
                };
                let shifted = |row| offset.iter().fold(linear(row), |sum, offset| sum + &offset[row]);
                Ok((0..past[0].len()).map(shifted).collect())
            }
            Self::Formulas(terms) => {
                let action =
                    |atom: &usize| past.get(atom / terms.len()).map(|action| action[atom % terms.len()].clone());
                let mut read =
                    |atom: &usize| action(atom).ok_or_else(|| error!(Input, "δ reads further back than the memory"));
                terms.iter().map(|term| term.evaluate(&mut read)).collect()
            }
        }
    }

    fn dimension(&self) -> usize {
        match self {
            Self::Affine(affine) => affine.matrices[0].rows(),
            Self::Formulas(terms) => terms.len(),
        }
    }
}

impl<S: Numeric> Delta<Dual<S>> {
    /// δ and its slopes at the past actions, laid end to end.
    pub fn with_slopes(&self, past: &[S]) -> Result<Vec<Dual<S>>> {
        let variables: Vec<_> =
            past.iter().enumerate().map(|(index, value)| Dual::variable(value.clone(), index)).collect();
        self.apply(&variables.chunks(self.dimension()).map(<[_]>::to_vec).collect::<Vec<_>>())
    }
}
