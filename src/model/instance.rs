//! Instances, and the file that describes one.

use super::action_set::ActionSetFile;
use super::{ActionSet, Shape, Switching, SwitchingMap};
use crate::error::{Error, Locate, Result};
use crate::number::matrix::require_shape;
use crate::number::{Count, Matrix, Rational, Sign, vector};
use crate::{limits, text};
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::sync::Arc;

/// One online problem: its delay, switching cost and hitting costs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "full", derive(schemars::JsonSchema), schemars(title = "ratiocert instance"))]
#[serde(deny_unknown_fields)]
pub struct InstanceFile {
    /// Steps until a target is revealed.
    pub delay: Count,
    /// The map δ in the switching cost ½‖y_t − δ(y_{t−1}, …)‖².
    pub switching: Switching,
    /// y_0, y_{−1}, …; zeros if left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub history: Option<Vec<Vec<Rational>>>,
    /// One positive definite Q for all steps.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curvature: Option<Matrix>,
    /// One Q for each step.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curvatures: Option<Vec<Matrix>>,
    /// Terms of the hitting cost that are not quadratic.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shape: Option<Shape>,
    /// Where actions must lie.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub action_set: Option<ActionSetFile>,
    /// v_1 … v_T; left out when a CSV file supplies them.
    #[serde(default)]
    pub targets: Vec<Vec<Rational>>,
}

/// A checked instance. Step t costs f_t(y_t) + ½‖y_t − δ(y_{t−1}, …, y_{t−p})‖².
///
/// ```
/// use ratiocert::Instance;
///
/// let instance = Instance::from_json(
///     r#"{"delay": 1, "switching": {"linear": [[[1]]]}, "curvature": [[2]], "targets": [[1], ["3/2"]]}"#,
/// )?;
/// assert_eq!((instance.horizon(), instance.dimension()), (2, 1));
/// # Ok::<(), ratiocert::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "InstanceFile")]
pub struct Instance {
    file: Arc<InstanceFile>,
    pub(crate) switching: SwitchingMap,
    pub(crate) history: Vec<Vec<Rational>>,
    pub(crate) action_set: Option<ActionSet>,
}

impl Serialize for Instance {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.file.serialize(serializer)
    }
}

fn check_curvature(curvature: &Matrix, dimension: usize, separable: bool) -> Result<()> {
    curvature.require_shape(dimension, dimension)?;
    require!(curvature.is_symmetric(), Input, "the matrix is not symmetric");
    require!(curvature.clone().definiteness() == Sign::Positive, Input, "the matrix is not positive definite");
    require!(!separable || curvature.is_diagonal(), Input, "the matrix must be diagonal when `shape` is given");
    Ok(())
}

impl TryFrom<InstanceFile> for Instance {
    type Error = Error;

    fn try_from(file: InstanceFile) -> Result<Self> {
        limits::at_most(file.delay.0, limits::DELAY, "the delay").at("delay")?;
        let switching =
            SwitchingMap::new(file.switching.clone(), file.history.as_ref().map_or(1, Vec::len)).at("switching")?;
        let (dimension, horizon, separable) = (switching.dimension, file.targets.len(), file.shape.is_some());
        let history = file.history.clone().unwrap_or_else(|| vec![vector::zeros(dimension); switching.memory]);
        switching.require_window(&history).at("history")?;
        limits::at_most(horizon, limits::HORIZON, "the horizon").at("targets")?;
        require_shape(&file.targets, horizon, dimension).at("targets")?;
        match (&file.curvature, &file.curvatures) {
            (Some(curvature), None) => check_curvature(curvature, dimension, separable).at("curvature")?,
            (None, Some(curvatures)) => {
                let count = curvatures.len();
                require!(
                    count > 0 && (horizon == 0 || count == horizon),
                    Input,
                    "curvatures: there are {count} for {horizon} targets"
                );
                for (index, curvature) in curvatures.iter().enumerate() {
                    check_curvature(curvature, dimension, separable).at(format_args!("curvatures[{index}]"))?;
                }
            }
            _ => return Err(error!(Input, "give either `curvature` or `curvatures`")),
        }
        file.shape.iter().try_for_each(Shape::validate).at("shape")?;
        let action_set =
            file.action_set.as_ref().map(|set| ActionSet::new(set, dimension)).transpose().at("action_set")?;
        let action_set = action_set.filter(|set| !set.bounds.is_empty());
        require!(
            !separable || action_set.iter().all(|set| set.sides.is_some()),
            Input,
            "action_set: it must be a box when `shape` is given"
        );
        Ok(Self { file: Arc::new(file), switching, history, action_set })
    }
}

impl Instance {
    /// Parses the text of an instance file. Its targets may be left for [`Instance::with_targets`].
    pub fn from_json(json: &str) -> Result<Self> {
        text::from_json::<InstanceFile>(json)?.try_into()
    }

    /// Reads an instance file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        text::load(path.as_ref(), Self::from_json)
    }

    /// The text of an instance file.
    pub fn to_json(&self) -> String {
        text::to_json(self)
    }

    /// The same costs with other targets, one row a step.
    pub fn with_targets(&self, targets: Vec<Vec<Rational>>) -> Result<Self> {
        InstanceFile { targets, ..self.file().clone() }.try_into()
    }

    /// The same instance with another delay.
    pub fn with_delay(&self, delay: usize) -> Result<Self> {
        InstanceFile { delay: Count(delay), ..self.file().clone() }.try_into()
    }

    /// The number of steps, T.
    pub fn horizon(&self) -> usize {
        self.file.targets.len()
    }

    /// The dimension of an action, d.
    pub fn dimension(&self) -> usize {
        self.switching.dimension
    }

    /// How many past actions δ reads, p.
    pub fn memory(&self) -> usize {
        self.switching.memory
    }

    /// Steps until a target is revealed, k.
    pub fn delay(&self) -> usize {
        self.file.delay.0
    }

    /// The targets v_1 … v_T.
    pub fn targets(&self) -> &[Vec<Rational>] {
        &self.file.targets
    }

    pub(crate) fn file(&self) -> &InstanceFile {
        &self.file
    }

    /// One matrix, or one for each step.
    pub(crate) fn curvatures(&self) -> &[Matrix] {
        self.file.curvatures.as_deref().unwrap_or(self.file.curvature.as_slice())
    }

    pub(crate) fn shape(&self) -> Option<&Shape> {
        self.file.shape.as_ref()
    }

    /// Whether the offline optimum is the solution of a linear system.
    pub(crate) fn is_linear_quadratic(&self) -> bool {
        self.switching.affine.is_some() && self.shape().is_none() && self.action_set.is_none()
    }

    /// Whether every hitting cost is `m`-strongly convex.
    pub(crate) fn is_strongly_convex(&self, m: &Rational) -> bool {
        let needed = m - &self.shape().map(Shape::least_curvature).unwrap_or_default();
        self.curvatures().iter().all(|curvature| curvature.is_at_least(&needed))
    }

    /// Whether every hitting cost is `l`-smooth.
    pub(crate) fn is_smooth(&self, l: &Rational) -> bool {
        let allowed = l - &self.shape().map(Shape::greatest_curvature).unwrap_or_default();
        self.curvatures().iter().all(|curvature| curvature.is_at_most(&allowed))
    }

    /// Refuses a trajectory of the wrong shape, or one that leaves the action set.
    pub(crate) fn require_trajectory(&self, actions: &[Vec<Rational>]) -> Result<()> {
        require_shape(actions, self.horizon(), self.dimension())?;
        let outside = self.action_set.as_ref().and_then(|set| actions.iter().position(|action| !set.contains(action)));
        outside.map_or(Ok(()), |index| Err(error!(Input, "the action is outside the action set")).at_step(index))
    }
}

/// Its sizes, in the paper's letters.
impl std::fmt::Display for Instance {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "T = {}, d = {}, p = {}, k = {}", self.horizon(), self.dimension(), self.memory(), self.delay())
    }
}
