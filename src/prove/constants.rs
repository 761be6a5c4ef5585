//! Finds an instance's m, l and Lipschitz constants, and has them certified.

use super::frontier::Frontier;
use crate::certificate::Verified;
use crate::certificate::constants::{Chord, Constants, Evidence, Jacobian, images};
use crate::certificate::tree::{Bisect, Tree};
use crate::error::Result;
use crate::model::{Instance, InstanceFile, SwitchingMap};
use crate::number::{
    Enclosure, Extended, Field, Function, Matrix, Numeric, Precision, Rational, Real, Rounding, Scalar, Sign,
};
use nalgebra::DMatrix;

const DIGITS: usize = 13;
const CELLS: usize = 400;

fn eigenvalues(matrix: &Matrix) -> Vec<f64> {
    let dense = DMatrix::from_fn(matrix.rows(), matrix.rows(), |row, column| matrix[(row, column)].to_f64());
    if dense.iter().all(|entry| entry.abs() < 1e150) {
        dense.symmetric_eigenvalues().as_slice().to_vec()
    } else {
        vec![0.0]
    }
}

/// Brackets the least eigenvalue of a symmetric matrix with exact tests, starting from a double.
fn least_eigenvalue(matrix: &Matrix) -> [Rational; 2] {
    let diagonal = (0..matrix.rows()).map(|index| &matrix[(index, index)]).min().cloned().unwrap_or_default();
    let guess = Rational::near(eigenvalues(matrix).into_iter().fold(f64::INFINITY, f64::min), DIGITS);
    let guess = if matrix.is_diagonal() { diagonal.clone() } else { guess };
    let sign_at = |value: &Rational| matrix.shifted(&value.negated()).definiteness();
    if sign_at(&guess) == Sign::NonNegative {
        return [guess.clone(), guess];
    }
    let mut step = guess.abs().max(diagonal.abs() * Rational::near(1e-30, 1)).max(Rational::near(1e-300, 1))
        * Rational::near(1e-12, 1);
    loop {
        let ends = [&guess - &step, &guess + &step];
        if sign_at(&ends[0]) == Sign::Positive && sign_at(&ends[1]) != Sign::Positive {
            return ends;
        }
        step = step * Rational::from(1000);
    }
}

fn least_of(matrices: impl Iterator<Item = Matrix>) -> [Rational; 2] {
    let ends = matrices.map(|matrix| least_eigenvalue(&matrix));
    ends.reduce(|[a, b], [c, d]| [a.min(c), b.min(d)]).unwrap_or_default()
}

fn greatest_of<'a>(matrices: impl Iterator<Item = &'a Matrix>) -> [Rational; 2] {
    let [lower, upper] =
        least_of(matrices.map(|matrix| Matrix::scalar(matrix.rows(), &Rational::zero()).minus(matrix)));
    [-upper, -lower]
}

/// The best m.
pub fn convexity(instance: &Instance) -> Enclosure {
    let extra = instance.shape().map(|shape| shape.least_curvature()).unwrap_or_default();
    let [lower, upper] = least_of(instance.curvatures().iter().cloned());
    Enclosure::new(lower + &extra, upper + &extra)
}

fn root(square: &Real) -> Enclosure {
    square
        .greater(&Real::zero())
        .apply(Function::Sqrt)
        .map_or_else(|_| Enclosure::entire(), |root| root.enclosure().shortened(DIGITS + 2))
}

/// The spectral norm.
pub fn norm(matrix: &Matrix) -> Enclosure {
    let [lower, upper] = greatest_of([matrix.transposed().times(matrix)].iter());
    root(&Real::spanning(&Enclosure::new(lower, upper), Precision::EXACT))
}

fn point_of(side: &Enclosure) -> Rational {
    side.halves()[0].upper().finite().cloned().unwrap_or_default()
}

/// Upper bounds on the Lipschitz constants over a region, with their tree and some steep chords.
pub fn lipschitz(map: &SwitchingMap, region: Option<&[Enclosure]>) -> Result<(Vec<Enclosure>, Evidence)> {
    if let Some(affine) = &map.affine {
        return Ok((affine.matrices.iter().map(norm).collect(), Evidence::default()));
    }
    let delta = map.delta(Precision::FINE)?;
    let slopes = |cell: &[Enclosure]| -> Vec<Extended> {
        let images = images(&delta, cell).ok();
        let bound = |lag| {
            images
                .as_ref()
                .and_then(|images| Jacobian::new(images, lag))
                .and_then(|jacobian| Some(norm(&jacobian.centre).upper().finite()? + &jacobian.radius))
        };
        (0..map.memory).map(|lag| bound(lag).map_or(Extended::Infinity, Extended::Finite)).collect()
    };
    let total = |slopes: &[Extended]| slopes.iter().map(Extended::to_f64).sum::<f64>();
    let (mut steepest, mut steepness) = (Vec::new(), -1.0);
    let mut assess = |cell: &[Enclosure], reached: &mut f64| {
        let centre: Vec<Rational> = cell.iter().map(point_of).collect();
        let at_centre = total(&slopes(&centre.iter().cloned().map(Enclosure::point).collect::<Vec<_>>()));
        if at_centre.is_finite() && at_centre > *reached {
            (steepest, *reached) = (centre, at_centre);
        }
        let bounds = slopes(cell);
        (-total(&bounds), bounds)
    };
    let root_cell =
        vec![region.map_or_else(|| vec![Enclosure::entire(); map.dimension], <[_]>::to_vec); map.memory].concat();
    let mut frontier = Frontier::new(root_cell.clone(), assess(&root_cell, &mut steepness));
    while frontier.leaves() < CELLS / root_cell.len().div_ceil(4) && -frontier.lowest().0 > steepness * (1.0 + 1e-9) {
        // Width as seen from the origin, so that an unbounded side takes its turn with the others.
        let width = |side: &Enclosure| side.upper().to_f64().atan() - side.lower().to_f64().atan();
        let cell = frontier.lowest().1;
        let coordinate = (0..cell.len().min(Tree::COORDINATES))
            .max_by(|a, b| width(&cell[*a]).total_cmp(&width(&cell[*b])))
            .unwrap_or(0);
        frontier.split_lowest(coordinate, |cell| assess(cell, &mut steepness));
    }
    let leaves: Vec<&Vec<Extended>> = frontier
        .preorder()
        .into_iter()
        .filter_map(|node| if let crate::certificate::tree::Node::Leaf(bounds) = node { Some(bounds) } else { None })
        .collect();
    let upper = |lag: usize| {
        leaves
            .iter()
            .map(|bounds| &bounds[lag])
            .max()
            .map_or(Extended::Infinity, |bound| bound.rounded(DIGITS, Rounding::Up))
    };
    let uppers: Vec<Extended> = (0..map.memory).map(upper).collect();
    let tree = if uppers.iter().all(|upper| *upper == Extended::Infinity) { Tree::default() } else { frontier.tree() };
    let window: Vec<Vec<Rational>> = steepest.chunks(map.dimension).map(<[_]>::to_vec).collect();
    let chords: Vec<Chord> = (0..window.len()).map_while(|lag| steep_chord(map, &window, lag, region)).collect();
    let lower = |lag: usize| chords.get(lag).map_or_else(Extended::zero, |chord| chord_slope(map, chord, lag));
    Ok((
        uppers.into_iter().enumerate().map(|(lag, upper)| Enclosure::new(lower(lag), upper)).collect(),
        Evidence { tree, chords },
    ))
}

pub fn chord_slope(map: &SwitchingMap, chord: &Chord, lag: usize) -> Extended {
    chord
        .steepness(map, lag)
        .map_or_else(|_| Extended::zero(), |square| root(&square).lower().rounded(DIGITS, Rounding::Down))
}

/// The steepest short chord along a coordinate.
fn steep_chord(
    map: &SwitchingMap,
    window: &[Vec<Rational>],
    lag: usize,
    region: Option<&[Enclosure]>,
) -> Option<Chord> {
    let chord = |(coordinate, step): (usize, f64)| {
        let mut moved = window[lag].clone();
        moved[coordinate] = &moved[coordinate] + &Rational::near(step, 1);
        region
            .is_none_or(|region| region[coordinate].contains(&moved[coordinate]))
            .then(|| Chord { window: window.to_vec(), moved })
    };
    (0..map.dimension)
        .flat_map(|coordinate| [(coordinate, 1e-14), (coordinate, -1e-14)])
        .filter_map(chord)
        .max_by_key(|chord| chord_slope(map, chord, lag))
}

/// The constants of an instance, not yet checked. The targets play no part, and are left out.
pub fn propose(instance: &Instance, region: Option<Vec<Enclosure>>) -> Result<(Constants, Evidence)> {
    let extra = instance.shape().map(|shape| shape.greatest_curvature()).unwrap_or_default();
    let [lower, upper] = greatest_of(instance.curvatures().iter());
    let (lipschitz, evidence) = lipschitz(&instance.switching, region.as_deref())?;
    let bare = instance.without_targets()?;
    Ok((
        Constants {
            m: convexity(instance),
            l: Enclosure::new(lower + &extra, upper + &extra),
            lipschitz,
            region,
            range: None,
            instance: bare,
        },
        evidence,
    ))
}

pub fn certify(instance: &Instance, region: Option<Vec<Enclosure>>) -> Result<(Constants, Verified)> {
    let (constants, evidence) = propose(instance, region)?;
    Ok((constants.clone(), Verified::new(constants, evidence)?))
}

impl Instance {
    fn without_targets(&self) -> Result<Self> {
        let InstanceFile { delay, switching, history, curvature, curvatures, shape, action_set, targets: _ } =
            self.file();
        let (history, curvature, curvatures, shape, action_set) =
            (history.clone(), curvature.clone(), curvatures.clone(), shape.clone(), action_set.clone());
        InstanceFile {
            delay: *delay,
            switching: switching.clone(),
            history,
            curvature,
            curvatures,
            shape,
            action_set,
            targets: Vec::new(),
        }
        .try_into()
    }
}
