//! Runs an algorithm's rules on symbols.
//!
//! Write x[j] for a register in the run with delay j. Then x[0] follows the `observe` rules, and
//! x[j] at one step is the `forecast` rule applied to x[j − 1] at the step before. So a single step
//! involves a single hitting cost, whatever the delay.
//!
//! The hitting cost is (m/2)‖y − v‖² + (l − m)·φ(y), with φ convex, 1-smooth and least at v. For
//! l = ∞ the factor is 1 and φ is only convex.

use super::{Basis, Linear, Register};
use crate::error::Result;
use crate::limits;
use crate::model::{Class, Maps, Program, Space};
use crate::number::Scalar;
use std::collections::BTreeMap;

/// A point, with the name by which a certificate refers to it.
#[derive(Clone, Debug)]
pub struct Symbol<S> {
    pub name: String,
    pub vector: Linear<S>,
}

/// A place where δ is evaluated.
#[derive(Clone, Debug)]
pub struct Image<S> {
    pub names: Vec<String>,
    pub window: Vec<Linear<S>>,
    pub value: Linear<S>,
}

/// A place where φ is evaluated, for the hitting cost of `lag` steps ago.
#[derive(Clone, Debug)]
pub struct Sample<S> {
    pub names: Vec<String>,
    pub lag: usize,
    pub point: Linear<S>,
    pub gradient: Linear<S>,
    pub value: Linear<S, usize>,
}

pub struct Step<'a, S> {
    pub class: &'a Class<S>,
    pub program: &'a Program<S>,
    /// The number of this step, from 1. `None` stands for any step.
    age: Option<usize>,
    /// Writes a coefficient in a name.
    spell: fn(&S) -> String,
    /// What multiplies φ.
    pub excess: S,
    pub images: Vec<Image<S>>,
    pub samples: Vec<Sample<S>>,
    present: BTreeMap<Register, Linear<S>>,
}

fn lagged(name: &str, lag: usize) -> String {
    if lag == 0 { name.to_owned() } else { format!("{name}@{lag}") }
}

fn remember(names: &mut Vec<String>, name: String) {
    if !names.contains(&name) {
        names.push(name);
    }
}

impl<'a, S: Scalar> Step<'a, S> {
    pub fn new(
        class: &'a Class<S>,
        program: &'a Program<S>,
        age: Option<usize>,
        spell: fn(&S) -> String,
    ) -> Result<Self> {
        class.validate()?;
        limits::at_most(class.delay.0, limits::PROGRAM_DELAY, "the delay of a worst-case program")?;
        if class.delay.0 > 0 {
            program.forecast()?;
        }
        let excess = class.l.as_ref().map_or_else(|| S::int(1), |l| l.minus(&class.m));
        Ok(Self {
            class,
            program,
            age,
            spell,
            excess,
            images: Vec::new(),
            samples: Vec::new(),
            present: BTreeMap::new(),
        })
    }

    /// Whether a lag reaches back into the history.
    fn is_history(&self, lag: usize) -> bool {
        self.age.is_some_and(|age| lag >= age)
    }

    fn comparator_window(&self) -> Vec<Linear<S>> {
        (1..=self.class.memory()).map(|lag| Linear::unit(Basis::Comparator(lag))).collect()
    }

    fn scalar_image(coefficients: &[S], window: &[Linear<S>]) -> Linear<S> {
        coefficients
            .iter()
            .zip(window)
            .fold(Linear::zero(), |sum, (coefficient, point)| sum.plus_scaled(coefficient, point))
    }

    pub fn comparator(&self, lag: usize) -> Symbol<S> {
        let vector = match (&self.class.switching, lag) {
            (Maps::Scalar(coefficients), 0) => {
                Self::scalar_image(coefficients, &self.comparator_window()).plus(&Linear::unit(Basis::Move))
            }
            (Maps::Lipschitz(_), 0) => Linear::unit(Basis::Drift).plus(&Linear::unit(Basis::Move)),
            _ => Linear::unit(Basis::Comparator(lag)),
        };
        Symbol { name: lagged("y*", lag), vector }
    }

    pub fn target_at(&self, lag: usize) -> Symbol<S> {
        let offset = if self.is_history(lag) { Linear::zero() } else { Linear::unit(Basis::Target(lag)) };
        Symbol { name: lagged("v", lag), vector: self.comparator(lag).vector.plus(&offset) }
    }

    /// The registers from which the run with this delay takes its next value: the last value of the
    /// run with one step less delay, the one before it of the run with two less, and so on.
    fn windows(&mut self, delay: usize) -> Result<Vec<Vec<Symbol<S>>>> {
        let count = self.program.registers.len();
        let mut window = |index| {
            (1..=self.class.memory())
                .map(|lag| self.register(Register { delay: delay.saturating_sub(lag), index, lag }))
                .collect()
        };
        (0..count).map(&mut window).collect()
    }

    pub fn register(&mut self, register: Register) -> Result<Symbol<S>> {
        let Register { delay, index, lag } = register;
        // By step s nothing has arrived under any delay of s or more, so those runs agree.
        let delay = self.age.map_or(delay, |age| delay.min(age.saturating_sub(lag)));
        let register = Register { delay, ..register };
        let vector = match self.present.get(&register) {
            Some(known) => known.clone(),
            None if self.is_history(lag) => self.comparator(lag).vector,
            None if lag > 0 => self.comparator(lag).vector.plus(&Linear::unit(Basis::Error(register))),
            None => {
                let (program, windows) = (self.program, self.windows(delay)?);
                let rules = if delay == 0 { &program.observe } else { program.forecast()? };
                let vector = rules[index].evaluate(self, &windows, 0)?.vector;
                self.present.insert(register, vector.clone());
                vector
            }
        };
        Ok(Symbol { name: lagged(&format!("{}[{delay}]", self.program.registers[index]), lag), vector })
    }

    /// A register less the comparator. Lag 0 is the present step.
    pub fn error(&mut self, register: Register) -> Result<Linear<S>> {
        Ok(self.register(register)?.vector.minus(&self.comparator(register.lag).vector))
    }

    /// The index of δ at a window. Equal windows share one.
    pub fn image(&mut self, past: &[Symbol<S>]) -> Result<usize> {
        let name = past.iter().map(|point| point.name.as_str()).collect::<Vec<_>>().join(", ");
        let window: Vec<Linear<S>> = past.iter().map(|point| point.vector.clone()).collect();
        let same = |other: &[Linear<S>]| window.iter().zip(other).all(|(a, b)| a.minus(b).is_zero());
        if let Some(index) = self.images.iter().position(|image| same(&image.window)) {
            remember(&mut self.images[index].names, name);
            return Ok(index);
        }
        let index = self.images.len();
        limits::at_most(index, limits::PROGRAM_VECTORS, "the number of uses of δ in one step")?;
        let value = match &self.class.switching {
            Maps::Scalar(coefficients) => Self::scalar_image(coefficients, &window),
            Maps::Lipschitz(constants) if same(&self.comparator_window()) || constants.iter().all(S::is_zero) => {
                Linear::unit(Basis::Drift)
            }
            Maps::Lipschitz(_) => Linear::unit(Basis::Drift).plus(&Linear::unit(Basis::Image(index))),
        };
        self.images.push(Image { names: vec![name], window, value });
        Ok(index)
    }

    /// A new sample with a free gradient and value. `point` gets the gradient.
    fn fresh_sample(&mut self, name: String, lag: usize, point: impl FnOnce(&Linear<S>) -> Linear<S>) -> Result<usize> {
        let index = self.samples.len();
        limits::at_most(index, limits::PROGRAM_VECTORS, "the number of uses of f in one step")?;
        let gradient = Linear::unit(Basis::Gradient(index));
        self.samples.push(Sample {
            names: vec![name],
            lag,
            point: point(&gradient),
            gradient,
            value: Linear::unit(index),
        });
        Ok(index)
    }

    /// The index of φ at a point. Equal points share one, and at the target both are zero.
    pub fn sample(&mut self, lag: usize, at: &Symbol<S>) -> Result<usize> {
        if !self.samples.iter().any(|sample| sample.lag == lag) {
            let Symbol { name, vector } = self.target_at(lag);
            self.samples.push(Sample {
                names: vec![name],
                lag,
                point: vector,
                gradient: Linear::zero(),
                value: Linear::zero(),
            });
        }
        let name = if lag == 0 { at.name.clone() } else { format!("{} in f@{lag}", at.name) };
        match self.samples.iter().position(|sample| sample.lag == lag && sample.point.minus(&at.vector).is_zero()) {
            Some(index) => {
                remember(&mut self.samples[index].names, name);
                Ok(index)
            }
            None => self.fresh_sample(name, lag, |_| at.vector.clone()),
        }
    }
}

impl<S: Scalar> Space<S> for Step<'_, S> {
    type Point = Symbol<S>;

    fn add_scaled(&mut self, sum: Option<Symbol<S>>, factor: &S, point: Symbol<S>) -> Symbol<S> {
        let inner = if point.name.contains(" + ") { format!("({})", point.name) } else { point.name };
        let term = if factor.as_integer() == Some(1) { inner } else { format!("{}*{inner}", (self.spell)(factor)) };
        match sum {
            Some(sum) => {
                Symbol { name: sum.name + " + " + &term, vector: sum.vector.plus_scaled(factor, &point.vector) }
            }
            None => Symbol { name: term, vector: Linear::zero().plus_scaled(factor, &point.vector) },
        }
    }

    fn delta(&mut self, past: &[Symbol<S>]) -> Result<Symbol<S>> {
        let index = self.image(past)?;
        let arguments: Vec<&str> = past.iter().map(|point| point.name.as_str()).collect();
        Ok(Symbol { name: format!("delta({})", arguments.join(", ")), vector: self.images[index].value.clone() })
    }

    /// The optimality condition m(y − v) + (l − m)·∇φ(y) + w(y − z) = 0, solved for y.
    fn prox(&mut self, centre: Symbol<S>, weight: &S) -> Result<Symbol<S>> {
        let (target, name) = (self.target_at(0), format!("prox({}, {})", centre.name, (self.spell)(weight)));
        self.sample(0, &target)?;
        let inverse = S::int(1).over(&self.class.m.plus(weight))?;
        let blend = Linear::zero()
            .plus_scaled(&self.class.m.times(&inverse), &target.vector)
            .plus_scaled(&weight.times(&inverse), &centre.vector);
        let push = -self.excess.times(&inverse);
        let solves = |sample: &Sample<S>| {
            sample.lag == 0 && blend.clone().plus_scaled(&push, &sample.gradient).minus(&sample.point).is_zero()
        };
        let index = match self.samples.iter().position(solves) {
            Some(index) => index,
            None => self.fresh_sample(name.clone(), 0, |gradient| blend.plus_scaled(&push, gradient))?,
        };
        remember(&mut self.samples[index].names, name.clone());
        Ok(Symbol { name, vector: self.samples[index].point.clone() })
    }

    fn target(&mut self) -> Symbol<S> {
        self.target_at(0)
    }
}
