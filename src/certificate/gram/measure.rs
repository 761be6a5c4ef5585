//! The costs of a step, and the inequalities that every instance of the class obeys, as forms.

use super::step::Sample;
use super::{Form, Linear, Register, Step, Symbol};
use crate::error::Result;
use crate::message::quoted;
use crate::model::claim::{Atom, Point, Vector};
use crate::model::{Maps, Space};
use crate::number::Scalar;
use serde::{Deserialize, Serialize};

/// An inequality that holds on the whole class, between two named points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fact {
    /// (Σ Lᵢ)·Σ Lᵢ‖aᵢ − bᵢ‖² ≥ ‖δ(a) − δ(b)‖².
    Lipschitz(String, String),
    /// φ(a) ≥ φ(b) + ⟨∇φ(b), a − b⟩ + ½‖∇φ(a) − ∇φ(b)‖², without the last term if l = ∞.
    Interpolation(String, String),
}

impl<S: Scalar> Step<'_, S> {
    /// The right side of the Lipschitz inequality between two images, and its left side.
    pub fn lipschitz_sides(&self, a: usize, b: usize) -> Result<(Form<S>, Form<S>)> {
        let Maps::Lipschitz(constants) = &self.class.switching else {
            return Err(error!(Rejected, "δ is fixed, so it has no Lipschitz inequalities"));
        };
        let (a, b, total) = (&self.images[a], &self.images[b], S::sum(constants.iter().cloned()));
        let distances = constants
            .iter()
            .zip(a.window.iter().zip(&b.window))
            .map(|(constant, (a, b))| Form::square(total.times(constant), a.minus(b)));
        Ok((distances.fold(Form::zero(), Form::plus), Form::square(S::int(1), a.value.minus(&b.value))))
    }

    fn lipschitz(&self, a: usize, b: usize) -> Result<Form<S>> {
        self.lipschitz_sides(a, b).map(|(allowed, actual)| allowed.plus_scaled(&S::int(-1), actual))
    }

    /// φ(a) − φ(b) − ⟨∇φ(b), a − b⟩.
    fn divergence(a: &Sample<S>, b: &Sample<S>) -> Form<S> {
        Form {
            values: a.value.minus(&b.value),
            ..Form::product(S::int(-1), b.gradient.clone(), a.point.minus(&b.point))
        }
    }

    /// A form that is nonnegative on every instance.
    pub fn fact(&self, fact: &Fact) -> Result<Form<S>> {
        let unknown = |name: &str| error!(Rejected, "the step has no point named {}", quoted(name));
        let image = |name: &String| {
            self.images.iter().position(|image| image.names.contains(name)).ok_or_else(|| unknown(name))
        };
        let sample =
            |name: &String| self.samples.iter().find(|sample| sample.names.contains(name)).ok_or_else(|| unknown(name));
        match fact {
            Fact::Lipschitz(a, b) => self.lipschitz(image(a)?, image(b)?),
            Fact::Interpolation(a, b) => {
                let (a, b) = (sample(a)?, sample(b)?);
                require!(a.lag == b.lag, Rejected, "an interpolation inequality joins two different hitting costs");
                let cocoercive =
                    self.class.l.iter().map(|_| Form::square(-S::int(1).half(), a.gradient.minus(&b.gradient)));
                Ok(cocoercive.fold(Self::divergence(a, b), Form::plus))
            }
        }
    }

    fn point(&mut self, point: &Point<S>) -> Result<Symbol<S>> {
        match point {
            Point::Decision { delay, lag } => {
                self.register(Register { delay: *delay, index: self.program.action, lag: *lag })
            }
            Point::Comparator { lag } => Ok(self.comparator(*lag)),
            Point::Target { lag } => Ok(self.target_at(*lag)),
            Point::Delta(window) => {
                let window = self.window(window)?;
                self.delta(&window)
            }
            Point::Gradient { lag, at } => {
                let index = self.sample_at(*lag, at)?;
                let (sample, target) = (&self.samples[index], self.target_at(*lag).vector);
                let vector = Linear::zero()
                    .plus_scaled(&self.class.m, &sample.point.minus(&target))
                    .plus_scaled(&self.excess, &sample.gradient);
                Ok(Symbol { name: format!("gradient({})", sample.names[0]), vector })
            }
        }
    }

    fn vector(&mut self, combination: &Vector<S>) -> Result<Symbol<S>> {
        let mut sum = None;
        for (factor, point) in combination {
            let point = self.point(point)?;
            sum = Some(self.add_scaled(sum, factor, point));
        }
        Ok(sum.unwrap_or_else(|| Symbol { name: "0".to_owned(), vector: Linear::zero() }))
    }

    fn window(&mut self, window: &[Vector<S>]) -> Result<Vec<Symbol<S>>> {
        window.iter().map(|vector| self.vector(vector)).collect()
    }

    fn sample_at(&mut self, lag: usize, at: &Vector<S>) -> Result<usize> {
        let at = self.vector(at)?;
        self.sample(lag, &at)
    }

    fn atom(&mut self, atom: &Atom<S>) -> Result<Form<S>> {
        let (one, half) = (S::int(1), S::int(1).half());
        match atom {
            Atom::Square(vector) => Ok(Form::square(one, self.vector(vector)?.vector)),
            Atom::Dot(a, b) => Ok(Form::product(one, self.vector(a)?.vector, self.vector(b)?.vector)),
            Atom::Hitting { lag, at } => {
                let index = self.sample_at(*lag, at)?;
                let sample = &self.samples[index];
                let quadratic = Form::square(self.class.m.half(), sample.point.minus(&self.target_at(*lag).vector));
                Ok(Form { values: Linear::zero().plus_scaled(&self.excess, &sample.value), ..quadratic })
            }
            Atom::Convexity { lag, at, from } | Atom::Smoothness { lag, at, from } => {
                let (a, b) = (self.sample_at(*lag, at)?, self.sample_at(*lag, from)?);
                let (a, b) = (&self.samples[a], &self.samples[b]);
                let gap = match atom {
                    Atom::Convexity { .. } => Self::divergence(a, b),
                    _ if self.class.l.is_none() => return Err(error!(Rejected, "`smoothness` needs a finite l")),
                    _ => Form::square(half, a.point.minus(&b.point)).plus_scaled(&-one, Self::divergence(a, b)),
                };
                Ok(Form::zero().plus_scaled(&self.excess, gap))
            }
            Atom::Lipschitz(a, b) => {
                let (a, b) = (self.window(a)?, self.window(b)?);
                let (a, b) = (self.image(&a)?, self.image(&b)?);
                self.lipschitz(a, b)
            }
            Atom::Ratio | Atom::Cost(..) | Atom::Total(_) | Atom::Norm(_) => Err(error!(
                Undecided,
                "only costs, squared distances and inner products of one step can be used in a proof"
            )),
        }
    }

    /// A weighted sum of quantities of this step.
    pub fn measure(&mut self, terms: &[(S, Atom<S>)]) -> Result<Form<S>> {
        terms.iter().try_fold(Form::zero(), |sum, (weight, atom)| Ok(sum.plus_scaled(weight, self.atom(atom)?)))
    }
}
