//! A candidate instance, described so that it lies in the claim's class whatever its numbers are.
//!
//! A matrix is a rotation and a diagonal of shares of what the class allows. The rotation has
//! rational entries, so the exact instance has exactly the norms and eigenvalues intended.

use super::source::Source;
use crate::model::{Class, Maps};
use crate::number::{Field, Matrix, Scalar};

#[derive(Clone, Debug, PartialEq)]
pub struct Gene {
    pub shares: Vec<f64>,
    /// The tangent of half the angle by which neighbouring coordinates are rotated.
    pub twist: f64,
}

/// A nonlinear part of a scalar δ, in its newest argument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bend {
    /// A sine, or else an absolute value.
    pub smooth: bool,
    /// Its share of the Lipschitz constant, from −1 to 1.
    pub share: f64,
    pub knot: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    /// One for each step of memory, with shares from −1 to 1.
    pub maps: Vec<Gene>,
    pub bend: Option<Bend>,
    /// One, or one for each step, with shares from 0 (m) to 1 (l).
    pub curvatures: Vec<Gene>,
    /// Every coordinate of the history.
    pub start: f64,
    /// Step after step.
    pub targets: Vec<f64>,
    /// The comparator is the optimum with switching costs weighted by this.
    pub stiffness: f64,
    /// Whether the last coordinate of an action is held at 0, or in one dimension above 0.
    pub confined: bool,
}

/// What a claim leaves open.
#[derive(Clone, Copy, Debug)]
pub struct Freedom {
    pub horizon: usize,
    pub dimension: usize,
    pub memory: usize,
    pub nonlinear: bool,
    pub action_sets: bool,
    /// Whether a comparator other than the optimum can matter.
    pub any_comparator: bool,
}

impl Gene {
    fn draw(dimension: usize, lowest: f64, source: &mut impl Source) -> Self {
        Self {
            shares: (0..dimension).map(|_| source.edgy(lowest, 1.0)).collect(),
            twist: if dimension > 1 { source.between(-1.0, 1.0) } else { 0.0 },
        }
    }

    fn mutate(&mut self, lowest: f64, size: f64, source: &mut impl Source) {
        let index = source.below(self.shares.len() + usize::from(self.shares.len() > 1));
        let (entry, lowest) = self.shares.get_mut(index).map_or((&mut self.twist, -1.0), |share| (share, lowest));
        *entry = if source.chance(0.3) {
            source.edgy(lowest, 1.0)
        } else {
            (*entry + size * source.between(-1.0, 1.0)).clamp(lowest, 1.0)
        };
    }

    fn rotation<S: Field>(&self, lift: &impl Fn(f64) -> S) -> Matrix<S> {
        let (size, twist) = (self.shares.len(), lift(self.twist));
        let scale = S::int(1).over(&(S::int(1) + twist.squared())).unwrap_or_else(|_| S::zero());
        let (cosine, sine) = ((S::int(1) - twist.squared()) * &scale, twist.plus(&twist) * &scale);
        (1..size).fold(Matrix::scalar(size, &S::int(1)), |product, axis| {
            let mut turn = Matrix::scalar(size, &S::int(1));
            (turn[(axis - 1, axis - 1)], turn[(axis, axis)]) = (cosine.clone(), cosine.clone());
            (turn[(axis - 1, axis)], turn[(axis, axis - 1)]) = (sine.negated(), sine.clone());
            product.times(&turn)
        })
    }
}

/// The bounds of a claim at one point, over one kind of number.
pub struct Bounds<S> {
    pub class: Class<S>,
    /// The most that the norms of a linear δ may add up to.
    pub budget: Option<S>,
    pub size: Option<S>,
    pub rate: Option<S>,
}

impl<S: Scalar> Bounds<S> {
    /// Stands in for l = ∞.
    pub fn steepest(&self) -> S {
        self.class.l.clone().unwrap_or_else(|| S::int(1000) * &self.class.m)
    }

    /// The most that the norm of each matrix may be.
    pub fn norms(&self) -> Vec<S> {
        let even = self.budget.as_ref().and_then(|budget| budget.over(&S::int(self.class.memory() as i32)).ok());
        self.class
            .switching
            .numbers()
            .iter()
            .map(|bound| even.iter().fold(bound.clone(), |bound, even| bound.lesser(even)))
            .collect()
    }

    /// Moves a start, and the targets after it, within the limits on size and rate.
    pub fn confine(&self, start: &mut S, targets: &mut [S], dimension: usize) {
        let within = |value: &S, centre: &S, radius: &Option<S>| {
            radius
                .iter()
                .fold(value.clone(), |value, radius| value.greater(&centre.minus(radius)).lesser(&centre.plus(radius)))
        };
        *start = within(start, &S::zero(), &self.size);
        for index in (0..targets.len()).filter(|_| self.size.is_some() || self.rate.is_some()) {
            let before = index.checked_sub(dimension).map_or(&*start, |before| &targets[before]);
            targets[index] = within(&within(&targets[index], &S::zero(), &self.size), before, &self.rate);
        }
    }
}

impl Candidate {
    pub fn draw(freedom: Freedom, source: &mut impl Source) -> Self {
        let Freedom { horizon, dimension, memory, .. } = freedom;
        let maps = (0..memory).map(|_| Gene::draw(dimension, -1.0, source)).collect();
        let bend = (freedom.nonlinear && dimension == 1 && source.chance(0.2)).then(|| Bend {
            smooth: source.chance(0.5),
            share: source.edgy(-1.0, 1.0),
            knot: source.between(-1.0, 1.0),
        });
        let curvatures =
            (0..if source.chance(0.4) { horizon } else { 1 }).map(|_| Gene::draw(dimension, 0.0, source)).collect();
        let (start, confined) = (f64::from(u8::from(source.chance(0.1))), freedom.action_sets && source.chance(0.6));
        let stiffness =
            if freedom.any_comparator && source.chance(0.6) { 10_f64.powf(source.between(-2.0, 2.0)) } else { 1.0 };
        let (pattern, pace) = (source.below(5), source.between(0.0, std::f64::consts::PI));
        let mut target = |index: usize| match (pattern, (index / dimension) as f64) {
            (0, _) => source.between(1.0, -1.0),
            (1, step) => (step * pace + (index % dimension) as f64).cos(),
            (2, step) => step + 1.0,
            (3, step) => f64::from(u8::from(step == 0.0)),
            _ => 1.0,
        };
        Self {
            maps,
            bend,
            curvatures,
            start,
            targets: (0..horizon * dimension).map(&mut target).collect(),
            stiffness,
            confined,
        }
    }

    pub fn dimension(&self) -> usize {
        self.maps[0].shares.len()
    }

    pub fn horizon(&self) -> usize {
        self.targets.len() / self.dimension()
    }

    /// Becomes a copy of `other`, which has the same sizes, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        for (own, theirs) in
            self.maps.iter_mut().chain(&mut self.curvatures).zip(other.maps.iter().chain(&other.curvatures))
        {
            own.shares.copy_from_slice(&theirs.shares);
            own.twist = theirs.twist;
        }
        self.targets.copy_from_slice(&other.targets);
        (self.bend, self.start, self.stiffness) = (other.bend, other.start, other.stiffness);
    }

    /// One step of local search, in the targets, δ, a curvature or the comparator.
    pub fn mutate(&mut self, any_comparator: bool, source: &mut impl Source) {
        let size = 0.02_f64.powf(source.unit());
        match (source.below(10), &mut self.bend) {
            (0, Some(bend)) => {
                (bend.share, bend.knot) = (
                    (bend.share + size * source.between(-1.0, 1.0)).clamp(-1.0, 1.0),
                    bend.knot + size * source.between(-1.0, 1.0),
                )
            }
            (1, _) => {
                let lag = source.below(self.maps.len());
                self.maps[lag].mutate(-1.0, size, source);
            }
            (2, _) => {
                let step = source.below(self.curvatures.len());
                self.curvatures[step].mutate(0.0, size, source);
            }
            (3, _) if any_comparator => self.stiffness *= (3.0 * size * source.between(-1.0, 1.0)).exp(),
            (4, _) => {
                let factor = (2.0 * size * source.between(-1.0, 1.0)).exp();
                self.targets.iter_mut().for_each(|target| *target *= factor);
            }
            (kind, _) => {
                let (first, scale) = (
                    source.below(self.targets.len()),
                    self.targets.iter().fold(0.1_f64, |most, target| most.max(target.abs())),
                );
                let (change, stride) = (scale * size * source.between(-1.0, 1.0), self.dimension());
                self.targets[first..]
                    .iter_mut()
                    .step_by(stride)
                    .take(if kind == 5 { usize::MAX } else { 1 })
                    .for_each(|target| *target += change);
            }
        }
    }

    /// The slope of a scalar δ of memory 1.
    pub fn scalar_slope(&self, bounds: &Bounds<f64>) -> f64 {
        match &bounds.class.switching {
            Maps::Scalar(coefficients) => coefficients[0],
            Maps::Lipschitz(constants) => constants[0] * self.maps[0].shares[0],
        }
    }

    pub fn switching<S: Scalar>(&self, bounds: &Bounds<S>, lift: &impl Fn(f64) -> S) -> Vec<Matrix<S>> {
        let matrix = |(gene, norm): (&Gene, S)| match bounds.class.switching {
            Maps::Scalar(_) => Matrix::scalar(gene.shares.len(), &norm),
            Maps::Lipschitz(_) => gene
                .rotation(lift)
                .times(&Matrix::diagonal(&gene.shares.iter().map(|share| lift(*share) * &norm).collect::<Vec<_>>())),
        };
        self.maps.iter().zip(bounds.norms()).map(matrix).collect()
    }

    pub fn curvatures<S: Scalar>(&self, bounds: &Bounds<S>, lift: &impl Fn(f64) -> S) -> Vec<Matrix<S>> {
        let (m, spread) = (&bounds.class.m, bounds.steepest() - &bounds.class.m);
        let matrix = |gene: &Gene| {
            let (turn, diagonal) = (
                gene.rotation(lift),
                Matrix::diagonal(&gene.shares.iter().map(|share| lift(*share) * &spread + m).collect::<Vec<_>>()),
            );
            if gene.shares.len() == 1 { diagonal } else { turn.times(&diagonal).times(&turn.transposed()) }
        };
        self.curvatures.iter().map(matrix).collect()
    }
}
