//! Bounds that hold on one small cell of offsets, for the two methods that branch.

use crate::certificate::tree::Bisect;
use crate::error::Result;
use crate::model::{Delta, Instance, Problem, World};
use crate::number::{Bounded, DoubleInterval, Dual, Field, Numeric, Precision, Rational, Sign, vector};
use serde::{Deserialize, Serialize};

type Range = DoubleInterval;

/// A closed interval of offsets, with finite ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    pub lower: f64,
    pub upper: f64,
}

impl Cell {
    pub const ORIGIN: Self = Self { lower: 0.0, upper: 0.0 };

    pub fn centre(self) -> f64 {
        self.lower.midpoint(self.upper).clamp(self.lower, self.upper)
    }

    /// The cell, measured from its centre.
    pub fn spread(self) -> Range {
        Range::point(self.lower).hull(&Range::point(self.upper)) - Range::point(self.centre())
    }
}

impl Bisect for Cell {
    fn halves(&self) -> [Self; 2] {
        [Self { upper: self.centre(), ..*self }, Self { lower: self.centre(), ..*self }]
    }
}

/// A lower bound on g·s + (curvature/2)·s² for every g in `slope` and s in `spread`, where the
/// curvature is positive. A convex function lies above its tangent at any point.
pub fn least_of_parabola(slope: Range, curvature: f64, spread: Range) -> f64 {
    let least = |slope: f64| {
        let near = Range::point((-slope / curvature).clamp(spread.lower(), spread.upper()));
        let (slope, bend) = (Range::point(slope), Range::point(curvature) * near);
        ((slope + bend.half()) * near + (slope + bend) * (spread - near)).lower()
    };
    least(slope.lower()).min(least(slope.upper()))
}

/// A trajectory with an offset beyond `radius` costs at least `convexity`·radius²/2.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Confinement {
    pub convexity: Rational,
    pub radius: Rational,
}

/// On a cell, f(centre + s) ≥ `value` + ⟨`gradient`, s⟩ + (`curvature`/2)·‖s‖².
pub struct Tangent {
    pub value: Range,
    pub gradient: Vec<Range>,
    pub curvature: f64,
}

/// One coordinate of δ − v_t on a cell: it lies in `range`, and in `centre` + ⟨`slopes`, s⟩.
#[derive(Clone, Debug)]
pub struct Image {
    pub centre: Range,
    pub slopes: Vec<Range>,
    pub range: Range,
}

/// An instance made ready for bounds on cells. δ is evaluated at the certificate's precision, and
/// only its distance from the target is then rounded to doubles.
pub struct Local<'a, S> {
    pub problem: &'a Problem<S>,
    sloped: Delta<Dual<S>>,
    costs: Problem<Range>,
    convexity: f64,
    /// The offsets that confinement and the action set leave, step after step.
    pub root: Vec<Cell>,
    /// What any trajectory outside `root` costs, at least.
    pub outside: f64,
}

impl<'a, S: Bounded> Local<'a, S> {
    pub fn new(instance: &Instance, problem: &'a Problem<S>, confinement: &Confinement) -> Result<Self> {
        let [convexity, radius] =
            [&confinement.convexity, &confinement.radius].map(|value| Range::lift(value, Precision::DOUBLE));
        require!(
            convexity.sign() == Sign::Positive && radius.sign() == Sign::Positive && radius.upper() < 1e150,
            Rejected,
            "the convexity and the radius must be positive doubles"
        );
        require!(
            instance.is_strongly_convex(&confinement.convexity),
            Rejected,
            "the hitting costs are not {}-strongly convex",
            confinement.convexity
        );
        let sides = instance.action_set.as_ref().and_then(|set| set.sides.as_ref());
        let mut root = Vec::new();
        for (coordinate, target) in problem.targets.iter().flat_map(|target| target.iter().enumerate()) {
            let allowed = sides.map_or_else(Range::entire, |sides| {
                (S::spanning(&sides[coordinate], problem.precision) - target).to_doubles()
            });
            let cell = Cell { lower: allowed.lower().max(-radius.upper()), upper: allowed.upper().min(radius.upper()) };
            require!(cell.lower <= cell.upper, Rejected, "the radius does not reach the action set");
            root.push(cell);
        }
        let (sloped, costs) =
            (instance.switching.delta(problem.precision)?, Problem::new(instance, Precision::DOUBLE)?);
        Ok(Self {
            problem,
            sloped,
            costs,
            convexity: convexity.lower(),
            root,
            outside: (radius.squared().half() * convexity).lower(),
        })
    }

    pub fn tangent(&self, step: usize, cells: &[Cell]) -> Tangent {
        let (cost, centre) =
            (self.costs.cost(step), cells.iter().map(|cell| Range::point(cell.centre())).collect::<Vec<_>>());
        let dominance = |(index, row): (usize, &Vec<Range>)| {
            let others = row
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != index)
                .map(|(_, entry)| Range::point(entry.magnitude()));
            (row[index] - Range::sum(others)).lower()
        };
        // Gershgorin's discs often beat the convexity of the whole instance.
        let curvature = cost.curvature.0.iter().enumerate().map(dominance).fold(f64::MAX, f64::min).max(self.convexity);
        Tangent { value: cost.value(&centre), gradient: cost.gradient(&centre), curvature }
    }

    /// δ − v at `step`, where `cells` holds the offsets of the steps before it, newest first. It
    /// stops at step 0, before which the history applies. An error means that δ may be undefined.
    pub fn image(&self, step: usize, cells: &[Cell]) -> Result<Vec<Image>> {
        let problem = self.problem;
        let lift = |value: f64| S::lift_double(value, problem.precision);
        let mut centres = crate::model::window(&problem.history, &problem.targets, step);
        let mut boxes = centres.clone();
        for ((centre, whole), cells) in centres.iter_mut().zip(&mut boxes).zip(cells.chunks(problem.history[0].len())) {
            *whole = centre
                .iter()
                .zip(cells)
                .map(|(target, cell)| lift(cell.lower).hull(&lift(cell.upper)) + target)
                .collect();
            *centre = centre.iter().zip(cells).map(|(target, cell)| lift(cell.centre()) + target).collect();
            if problem.action_set.as_ref().is_some_and(|set| set.sides.is_some()) {
                // Rounding must not carry the cell past the edge of a box, where δ may be undefined.
                *whole = problem
                    .project(whole.clone())?
                    .iter()
                    .zip(&*centre)
                    .map(|(inside, centre)| inside.hull(centre))
                    .collect();
            }
        }
        let at_centre = vector::difference(&problem.delta(&centres)?, &problem.targets[step]);
        let image = |((over_box, centre), target): ((Dual<S>, S), &S)| Image {
            centre: centre.to_doubles(),
            slopes: (0..cells.len()).map(|index| over_box.slope(index).to_doubles()).collect(),
            range: over_box.value.minus(target).to_doubles(),
        };
        Ok(self
            .sloped
            .with_slopes(&boxes.concat())?
            .into_iter()
            .zip(at_centre)
            .zip(&problem.targets[step])
            .map(image)
            .collect())
    }
}
