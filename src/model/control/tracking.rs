//! Tracking: x_{t+1} = A·x_t + u_t + g(x_t), at a cost of ½·Σ ((x_t − v_t)ᵀQ_t(x_t − v_t) + ‖u_t‖²).
//!
//! The action y of the online problem is the next state, and δ(x) = A·x + g(x). It is chosen one
//! step before it is paid for, so the online delay is one more than the system's.

use super::Rollout;
use crate::error::{Error, Locate, Result};
use crate::formula::{Bindings, Formula};
use crate::model::{Instance, InstanceFile, Switching, SwitchingMap};
use crate::number::matrix::require_length;
use crate::number::{Count, Field, Matrix, Rational, vector};
use crate::text;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// A nonlinear system that tracks targets which arrive late.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema), schemars(title = "ratiocert tracking system"))]
#[serde(deny_unknown_fields)]
pub struct TrackingFile {
    /// The linear part of the dynamics.
    #[serde(rename = "A")]
    pub a: Matrix,
    /// The rest: one formula for each coordinate, in x or x[0], x[1], …
    pub g: Vec<Formula>,
    /// Named numbers for the formulas.
    #[serde(default, skip_serializing_if = "Bindings::is_empty")]
    pub constants: Bindings<Rational>,
    /// One weight for all steps.
    #[serde(rename = "Q", default, skip_serializing_if = "Option::is_none")]
    pub weight: Option<Matrix>,
    /// Q_1 … Q_T.
    #[serde(rename = "Qs", default, skip_serializing_if = "Option::is_none")]
    pub weights: Option<Vec<Matrix>>,
    /// When u_t is chosen, the targets up to v_{t−delay} are known.
    pub delay: Count,
    /// x_0; zero if left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub initial: Option<Vec<Rational>>,
    /// v_1 … v_T; left out when a CSV file supplies them.
    #[serde(default)]
    pub targets: Vec<Vec<Rational>>,
}

/// A checked tracking problem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "TrackingFile", into = "TrackingFile")]
pub struct TrackingSystem {
    pub(crate) file: TrackingFile,
    /// g alone.
    pub(crate) nonlinear: SwitchingMap,
    /// The online problem that it reduces to.
    pub(crate) instance: Instance,
}

impl From<TrackingSystem> for TrackingFile {
    fn from(system: TrackingSystem) -> Self {
        system.file
    }
}

impl TryFrom<TrackingFile> for TrackingSystem {
    type Error = Error;

    fn try_from(file: TrackingFile) -> Result<Self> {
        let nonlinear = SwitchingMap::new(Switching::formulas(file.g.clone(), file.constants.clone()), 1).at("g")?;
        require!(nonlinear.memory == 1, Input, "g: it may depend on the present state `x` only");
        file.a.require_shape(file.g.len(), file.g.len()).at("A")?;
        file.initial.iter().try_for_each(|initial| require_length(initial, file.g.len())).at("initial")?;
        require!(file.weight.is_some() != file.weights.is_some(), Input, "give either `Q` or `Qs`");
        let coordinate = |(row, g): (&Vec<Rational>, &Formula)| {
            let linear = row
                .iter()
                .enumerate()
                .filter(|(_, entry)| !entry.is_zero())
                .map(|(column, entry)| format!(" + ({entry})*x[{column}]"));
            format!("{g}{}", linear.collect::<String>()).parse()
        };
        let instance = InstanceFile {
            delay: Count(file.delay.0.saturating_add(1)),
            switching: Switching::formulas(
                file.a.0.iter().zip(&file.g).map(coordinate).collect::<Result<_>>()?,
                file.constants.clone(),
            ),
            history: file.initial.clone().map(|initial| vec![initial]),
            curvature: file.weight.clone(),
            curvatures: file.weights.clone(),
            targets: file.targets.clone(),
            ..InstanceFile::default()
        };
        let instance = Instance::try_from(instance).at("as an online problem, where Q is the curvature")?;
        Ok(Self { file, nonlinear, instance })
    }
}

impl TrackingSystem {
    /// Parses the text of a system file.
    pub fn from_json(json: &str) -> Result<Self> {
        text::from_json::<TrackingFile>(json)?.try_into()
    }

    /// Reads a system file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        text::load(path.as_ref(), Self::from_json)
    }

    /// The same system with other targets, one row a step.
    pub fn with_targets(&self, targets: Vec<Vec<Rational>>) -> Result<Self> {
        TrackingFile { targets, ..self.file.clone() }.try_into()
    }
}

/// Turns online actions into controls, u_t = y_t − A·y_{t−1} − g(y_{t−1}), and feeds those to the
/// real dynamics.
pub fn tracking_rollout<S: Field>(
    a: &Matrix<S>,
    mut g: impl FnMut(&[S]) -> Result<Vec<S>>,
    initial: &[S],
    actions: &[Vec<S>],
) -> Result<Rollout<S>> {
    let mut drift = |state: &[S]| Ok(vector::sum(&a.apply(state), &g(state)?));
    let mut rollout = Rollout { controls: Vec::new(), states: Vec::<Vec<S>>::new() };
    for (step, action) in actions.iter().enumerate() {
        let previous = step.checked_sub(1).map_or(initial, |earlier| &actions[earlier]);
        let control = vector::difference(action, &drift(previous).at_step(step)?);
        let state = vector::sum(&drift(rollout.states.last().map_or(initial, |state| state)).at_step(step)?, &control);
        rollout.controls.push(control);
        rollout.states.push(state);
    }
    Ok(rollout)
}
