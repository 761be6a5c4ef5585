//! Linear systems x_{t+1} = A·x_t + B·u_t + w_t with x_0 = 0, at a cost of ½·Σ (q_t‖x_t‖² + ‖u_t‖²).

use super::Rollout;
use crate::error::{Error, Locate, Result};
use crate::number::matrix::{require_length, require_shape};
use crate::number::{Field, Matrix, Precision, Rational, vector};
use crate::{limits, text};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// One weight for all steps, or q_1 … q_T.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "expected a number, or a list of numbers")]
pub enum Weights {
    Constant(Rational),
    Varying(Vec<Rational>),
}

impl Weights {
    pub fn values(&self) -> &[Rational] {
        match self {
            Self::Constant(weight) => std::slice::from_ref(weight),
            Self::Varying(weights) => weights,
        }
    }
}

/// A linear system with adversarial disturbances.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema), schemars(title = "ratiocert linear system"))]
#[serde(deny_unknown_fields)]
pub struct LinearFile {
    /// The state matrix.
    #[serde(rename = "A")]
    pub a: Matrix,
    /// The input matrix. (A, B) must be in controllable canonical form.
    #[serde(rename = "B")]
    pub b: Matrix,
    /// The weight of the state.
    pub q: Weights,
    /// w_0 … w_{T−1}; left out when a CSV file supplies them.
    #[serde(default)]
    pub disturbances: Vec<Vec<Rational>>,
}

/// A linear system in controllable canonical form, with its weights and disturbances.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "LinearFile", into = "LinearFile")]
pub struct LinearSystem {
    pub(crate) file: LinearFile,
    /// How many states each input drives.
    pub(crate) blocks: Vec<usize>,
}

impl From<LinearSystem> for LinearFile {
    fn from(system: LinearSystem) -> Self {
        system.file
    }
}

/// The rank of [B, AB, A²B, …].
fn reachable_dimension(a: &Matrix, b: &Matrix) -> usize {
    let mut span = b.transposed().0;
    for _ in 0..a.rows() {
        let images: Vec<_> = span.iter().map(|direction| a.apply(direction)).collect();
        let candidates = [span, images].concat();
        span = Matrix(candidates.clone())
            .transposed()
            .independent_columns()
            .into_iter()
            .map(|index| candidates[index].clone())
            .collect();
    }
    span.len()
}

/// The lengths of the blocks, or where the pair departs from the canonical form.
fn canonical_blocks(a: &Matrix, b: &Matrix) -> std::result::Result<Vec<usize>, String> {
    let is_unit = |row: &[Rational], at: usize| {
        at < row.len() && row.iter().enumerate().all(|(index, entry)| *entry == i32::from(index == at).into())
    };
    let (mut blocks, mut length) = (Vec::new(), 0);
    for row in 0..a.rows() {
        length += 1;
        if is_unit(&b.0[row], blocks.len()) {
            blocks.push(std::mem::take(&mut length));
        } else if !b.0[row].iter().all(Rational::is_zero) {
            return Err(format!("row {} of B is neither zero nor the next unit vector", row + 1));
        } else if !is_unit(&a.0[row], row + 1) {
            return Err(format!("row {} of A has no input, yet does not copy the next state", row + 1));
        }
    }
    if blocks.len() == b.columns() { Ok(blocks) } else { Err("a column of B is zero".to_owned()) }
}

impl TryFrom<LinearFile> for LinearSystem {
    type Error = Error;

    fn try_from(file: LinearFile) -> Result<Self> {
        let (states, inputs, horizon) = (file.a.rows(), file.b.columns(), file.disturbances.len());
        require!(states > 0 && inputs > 0, Input, "A and B cannot be empty");
        limits::at_most(states.max(inputs), limits::DIMENSION, "the dimension")?;
        limits::at_most(horizon, limits::HORIZON, "the horizon")?;
        file.a.require_shape(states, states).at("A")?;
        file.b.require_shape(states, inputs).at("B")?;
        require_shape(&file.disturbances, horizon, states).at("disturbances")?;
        let weights = file.q.values();
        if matches!(file.q, Weights::Varying(_)) && horizon > 0 {
            require_length(weights, horizon).at("q")?;
        }
        require!(weights.iter().all(|weight| weight.sign().is_nonnegative()), Input, "q: a weight cannot be negative");
        let blocks = canonical_blocks(&file.a, &file.b).map_err(|departure| match reachable_dimension(&file.a, &file.b) {
            rank if rank < states => error!(Input, "the pair (A, B) is uncontrollable: the inputs reach {rank} of {states} dimensions"),
            _ => error!(
                Input,
                "the pair (A, B) is controllable, but not in canonical form: {departure}. A change of coordinates z = S·x would turn \
                 q‖x‖² into q‖S⁻¹z‖², which the reduction does not cover; transform the system yourself if that cost suits you"
            ),
        })?;
        limits::at_most(blocks.iter().copied().max().unwrap_or(0), limits::MEMORY, "the length of a block")?;
        Ok(Self { file, blocks })
    }
}

impl LinearSystem {
    /// Parses the text of a system file.
    pub fn from_json(json: &str) -> Result<Self> {
        text::from_json::<LinearFile>(json)?.try_into()
    }

    /// Reads a system file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        text::load(path.as_ref(), Self::from_json)
    }

    /// The same system with other disturbances, one row a step.
    pub fn with_disturbances(&self, disturbances: Vec<Vec<Rational>>) -> Result<Self> {
        LinearFile { disturbances, ..self.file.clone() }.try_into()
    }

    pub(crate) fn plant<S: Field>(&self, precision: Precision) -> Plant<S> {
        let weights = match &self.file.q {
            Weights::Constant(weight) => vec![S::lift(weight, precision); self.file.disturbances.len()],
            Weights::Varying(weights) => vector::lift(weights, precision),
        };
        let disturbances = vector::lift_all(&self.file.disturbances, precision);
        Plant {
            a: self.file.a.lift(precision),
            b: self.file.b.lift(precision),
            blocks: self.blocks.clone(),
            weights,
            disturbances,
        }
    }
}

/// A linear system over one kind of number. Nothing in this file knows of the reduction.
#[derive(Clone, Debug)]
pub struct Plant<S> {
    pub a: Matrix<S>,
    pub b: Matrix<S>,
    pub blocks: Vec<usize>,
    /// q_1 … q_T.
    pub weights: Vec<S>,
    pub disturbances: Vec<Vec<S>>,
}

impl<S: Field> Plant<S> {
    pub fn simulate(&self, controls: Vec<Vec<S>>) -> Rollout<S> {
        let mut state = vector::zeros(self.a.rows());
        let advance = |(control, disturbance): (&Vec<S>, &Vec<S>)| {
            state = vector::sum(&vector::sum(&self.a.apply(&state), &self.b.apply(control)), disturbance);
            state.clone()
        };
        Rollout { states: controls.iter().zip(&self.disturbances).map(advance).collect(), controls }
    }

    pub fn cost(&self, rollout: &Rollout<S>) -> S {
        let weighted: Vec<S> = rollout
            .states
            .iter()
            .zip(&self.weights)
            .map(|(state, weight)| vector::norm_squared(state) * weight)
            .collect();
        vector::total(&weighted).half() + rollout.effort()
    }

    /// The offline optimum, by dynamic programming. The cost to go is ½·xᵀPx + ⟨s, x⟩ + c.
    pub fn optimum(&self) -> Result<S> {
        let (size, one) = (self.a.rows(), S::int(1));
        let (mut quadratic, mut linear, mut constants) =
            (Matrix::scalar(size, &S::zero()), vector::zeros::<S>(size), Vec::new());
        for (weight, disturbance) in self.weights.iter().zip(&self.disturbances).rev() {
            // Pay for the next state, and minimise over the control.
            quadratic = quadratic.shifted(weight);
            let (coupling, pull) = (quadratic.times(&self.b), self.b.apply_transposed(&linear));
            let inverse = self.b.transposed().times(&coupling).shifted(&one).inverse()?;
            let step = inverse.apply(&pull);
            quadratic = quadratic.minus(&coupling.times(&inverse).times(&coupling.transposed()));
            linear = vector::difference(&linear, &coupling.apply(&step));
            // Substitute A·x + w.
            let pushed = quadratic.apply(disturbance);
            constants.push(
                (vector::dot(&pushed, disturbance) - vector::dot(&pull, &step)).half()
                    + vector::dot(&linear, disturbance),
            );
            linear = self.a.apply_transposed(&vector::sum(&linear, &pushed));
            quadratic = self.a.transposed().times(&quadratic).times(&self.a);
        }
        Ok(vector::total(&constants))
    }
}
