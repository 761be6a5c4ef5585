//! `constants`: an instance's m and l, and the Lipschitz constants of its δ.

use super::Statement;
use super::tree::{Bisect, Tree};
use crate::error::{Locate, Result};
use crate::model::{Delta, Instance, SwitchingMap};
use crate::number::matrix::{require_length, require_shape};
use crate::number::{
    Dual, Enclosure, Extended, Field, Matrix, Numeric, Precision, Rational, Real, Rounding, Sign, vector,
};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A finite interval is cut at its midpoint, and an unbounded one at 0, ±1, ±2, ±4, …
impl Bisect for Enclosure {
    fn halves(&self) -> [Self; 2] {
        let beyond =
            |end: &Rational| if end.sign() == Sign::Negative { Rational::zero() } else { (end + end).max(1.into()) };
        let cut = match (self.lower().finite(), self.upper().finite()) {
            (Some(lower), Some(upper)) => (lower + upper).half(),
            (Some(lower), None) => beyond(lower),
            (None, Some(upper)) => -beyond(&upper.negated()),
            (None, None) => Rational::zero(),
        };
        [Self::new(self.lower().clone(), cut.clone()), Self::new(cut, self.upper().clone())]
    }
}

/// The Jacobian of δ in one past action, over a cell: within `radius` of `centre` in norm.
pub struct Jacobian {
    pub centre: Matrix,
    pub radius: Rational,
}

impl Jacobian {
    /// `None` if a slope is unbounded.
    pub fn new(images: &[Dual<Real>], lag: usize) -> Option<Self> {
        let size = images.len();
        let (mut centre, mut spread) =
            (Matrix::scalar(size, &Rational::zero()), Matrix::scalar(size, &Rational::zero()));
        for (row, column) in (0..size).flat_map(|row| (0..size).map(move |column| (row, column))) {
            let slope = images[row].slope(lag * size + column).enclosure();
            let (lower, upper) = (slope.lower().finite()?, slope.upper().finite()?);
            (centre[(row, column)], spread[(row, column)]) = ((lower + upper).half(), (upper - lower).half());
        }
        // No matrix has a norm above the larger of its greatest row sum and greatest column sum.
        let radius = spread.0.iter().chain(&spread.transposed().0).map(|line| vector::total(line)).max()?;
        Some(Self { centre, radius })
    }
}

/// δ and its slopes over a box of past actions.
pub fn images(delta: &Delta<Dual<Real>>, cell: &[Enclosure]) -> Result<Vec<Dual<Real>>> {
    delta.with_slopes(&cell.iter().map(|side| Real::spanning(side, Precision::FINE)).collect::<Vec<_>>())
}

/// Checks that δ is `constants[i]`-Lipschitz in y_{t−i}, and that its values lie in `range`,
/// wherever each past action lies in `region`. A formula is continuous where it is defined, so
/// bounds on its slopes over cells that cover the region are enough.
pub fn require_lipschitz(
    map: &SwitchingMap,
    constants: &[Extended],
    region: Option<&[Enclosure]>,
    range: Option<&Enclosure>,
    tree: &Tree,
) -> Result<()> {
    require_length(constants, map.memory).at("the Lipschitz constants")?;
    let region = region.map_or_else(|| vec![Enclosure::entire(); map.dimension], <[_]>::to_vec);
    require_length(&region, map.dimension).at("region")?;
    require!(region.iter().all(|side| side.lower() < side.upper()), Rejected, "the region has an empty side");
    if range.is_none() && constants.iter().all(|constant| *constant == Extended::Infinity) {
        return Ok(());
    }
    let delta = map.delta(Precision::FINE)?;
    tree.visit(vec![region; map.memory].concat(), |cell| {
        let images = images(&delta, cell)?;
        require!(
            range.is_none_or(|range| images.iter().all(|image| range.covers(&image.value.enclosure()))),
            Rejected,
            "δ may leave its stated range on {cell:?}"
        );
        for (lag, constant) in constants.iter().enumerate().filter(|(_, constant)| **constant != Extended::Infinity) {
            let bounded = Jacobian::new(&images, lag)
                .zip(constant.finite())
                .is_some_and(|(jacobian, constant)| jacobian.centre.has_norm_at_most(&(constant - &jacobian.radius)));
            require!(bounded, Rejected, "δ is not shown to be {constant}-Lipschitz in y{}", lag + 1);
        }
        Ok(())
    })
}

/// Each enclosure holds the best possible constant.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constants {
    pub m: Enclosure,
    pub l: Enclosure,
    /// One for each step of memory.
    pub lipschitz: Vec<Enclosure>,
    /// Where the Lipschitz constants hold, by coordinate. Left out, it is everywhere.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub region: Option<Vec<Enclosure>>,
    /// Where every coordinate of δ lies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<Enclosure>,
    pub instance: Instance,
}

/// A window of past actions, and another value for one of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chord {
    pub window: Vec<Vec<Rational>>,
    pub moved: Vec<Rational>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    pub tree: Tree,
    /// For a nonlinear δ, a steep chord for each step of memory.
    pub chords: Vec<Chord>,
}

impl Chord {
    /// The square of its slope.
    pub fn steepness(&self, map: &SwitchingMap, lag: usize) -> Result<Real> {
        require_shape(&self.window, map.memory, map.dimension)?;
        require_length(&self.moved, map.dimension)?;
        let (delta, before) = (map.delta::<Real>(Precision::FINE)?, vector::lift_all(&self.window, Precision::FINE));
        let mut after = before.clone();
        after[lag] = vector::lift(&self.moved, Precision::FINE);
        vector::distance_squared(&delta.apply(&before)?, &delta.apply(&after)?)
            .over(&vector::distance_squared(&before[lag], &after[lag]))
    }
}

impl Constants {
    /// Whether the Lipschitz constant in one past action is at least `bound`.
    fn is_as_steep(&self, lag: usize, bound: &Rational, evidence: &Evidence) -> Result<bool> {
        let map = &self.instance.switching;
        if let Some(matrix) = map.affine.as_ref().map(|affine| &affine.matrices[lag]) {
            return Ok(Matrix::scalar(map.dimension, &bound.squared())
                .minus(&matrix.transposed().times(matrix))
                .definiteness()
                != Sign::Positive);
        }
        let Some(chord) = evidence.chords.get(lag) else { return Ok(false) };
        let inside =
            |point: &Vec<Rational>| self.region.iter().flatten().zip(point).all(|(side, value)| side.contains(value));
        let excess = chord.steepness(map, lag)? - Real::lift(&bound.squared(), Precision::FINE);
        Ok(chord.window.iter().chain([&chord.moved]).all(inside) && excess.sign().is_nonnegative())
    }
}

impl Statement for Constants {
    type Evidence = Evidence;

    fn check(&self, evidence: &Evidence) -> Result<()> {
        let instance = &self.instance;
        let [Some(m_lower), Some(m_upper), Some(l_lower), Some(l_upper)] =
            [self.m.lower(), self.m.upper(), self.l.lower(), self.l.upper()].map(Extended::finite)
        else {
            return Err(error!(Rejected, "m and l must be finite"));
        };
        let (least, greatest) =
            instance.shape().map(|shape| (shape.least_curvature(), shape.greatest_curvature())).unwrap_or_default();
        let singular = |gap: &dyn Fn(&Matrix) -> Matrix| {
            instance.curvatures().iter().any(|curvature| gap(curvature).definiteness() != Sign::Positive)
        };
        require!(
            instance.is_strongly_convex(m_lower) && singular(&|curvature| curvature.shifted(&(&least - m_upper))),
            Rejected,
            "m is not in {}",
            self.m
        );
        let ceiling = Matrix::scalar(instance.dimension(), &(l_lower - &greatest));
        require!(
            instance.is_smooth(l_upper) && singular(&|curvature| ceiling.minus(curvature)),
            Rejected,
            "l is not in {}",
            self.l
        );
        let uppers: Vec<Extended> = self.lipschitz.iter().map(|constant| constant.upper().clone()).collect();
        require_lipschitz(&instance.switching, &uppers, self.region.as_deref(), self.range.as_ref(), &evidence.tree)?;
        for (lag, constant) in
            self.lipschitz.iter().enumerate().filter(|(_, constant)| *constant.lower() > Extended::zero())
        {
            let steep = constant.lower().finite().map_or(Ok(false), |bound| self.is_as_steep(lag, bound, evidence))?;
            require!(
                steep,
                Rejected,
                "δ is not shown to be as steep as {} in y{}",
                constant.lower().brief(Rounding::Down),
                lag + 1
            );
        }
        Ok(())
    }
}

impl fmt::Display for Constants {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let formulas = self
            .instance
            .switching
            .source
            .formula
            .as_ref()
            .map(|formulas| formulas.iter().map(ToString::to_string).collect::<Vec<_>>());
        let map = formulas.map_or("its linear δ".to_owned(), |formulas| format!("δ = {}", formulas.join(", ")));
        // The region is a hypothesis, so it must not be rounded outward as a result is.
        let side = |side: &Enclosure| format!("[{}, {}]", side.lower(), side.upper());
        let list =
            |enclosures: &[Enclosure]| enclosures.iter().map(Enclosure::to_string).collect::<Vec<_>>().join(", ");
        write!(
            out,
            "The instance in this certificate has m = {} and l = {}. The Lipschitz constant of {map} in each past action is {}",
            self.m,
            self.l,
            list(&self.lipschitz)
        )?;
        self.range.iter().try_for_each(|range| write!(out, ", and δ lies in {range}"))?;
        write!(
            out,
            ", on {}.",
            self.region.as_ref().map_or("the whole space".to_owned(), |region| region
                .iter()
                .map(side)
                .collect::<Vec<_>>()
                .join(" × "))
        )
    }
}
