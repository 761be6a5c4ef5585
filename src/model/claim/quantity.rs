//! What a claim about instances can measure. `docs/claims.md` gives the meaning of each name.
//!
//! Outside `total(…)`, a quantity of one step refers to the last step. An instance can be cut short
//! at any step, so a claim about the last step of every instance is a claim about every step.

use crate::error::Result;
use crate::formula::{Combination, Language, Term, Value};
use crate::limits;
use crate::number::Scalar;

pub type Vector<S> = Combination<S, Point<S>>;
pub type Quantity<S> = Term<S, Atom<S>>;

/// `lag` counts steps back from the present one.
#[derive(Clone, Debug)]
pub enum Point<S> {
    /// The algorithm's action if the delay were `delay`.
    Decision {
        delay: usize,
        lag: usize,
    },
    Comparator {
        lag: usize,
    },
    Target {
        lag: usize,
    },
    /// δ of a window, newest first.
    Delta(Vec<Vector<S>>),
    Gradient {
        lag: usize,
        at: Vector<S>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Who {
    Algorithm,
    Comparator,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Hitting,
    Switching,
}

#[derive(Clone, Debug)]
pub enum Atom<S> {
    Ratio,
    Cost(Who, Part),
    Total(Box<Quantity<S>>),
    Hitting {
        lag: usize,
        at: Vector<S>,
    },
    Square(Vector<S>),
    Norm(Vector<S>),
    Dot(Vector<S>, Vector<S>),
    /// f(at) − f(from) − ⟨∇f(from), at − from⟩ − (m/2)‖at − from‖².
    Convexity {
        lag: usize,
        at: Vector<S>,
        from: Vector<S>,
    },
    /// f(from) + ⟨∇f(from), at − from⟩ + (l/2)‖at − from‖² − f(at).
    Smoothness {
        lag: usize,
        at: Vector<S>,
        from: Vector<S>,
    },
    /// (Σ Lᵢ)·Σ Lᵢ‖aᵢ − bᵢ‖² − ‖δ(a) − δ(b)‖² for two windows.
    Lipschitz(Vec<Vector<S>>, Vec<Vector<S>>),
}

fn shift_all<'a, S: 'a>(vectors: impl IntoIterator<Item = &'a mut Vector<S>>, steps: usize) {
    for (_, point) in vectors.into_iter().flatten() {
        match point {
            Point::Decision { lag, .. } | Point::Comparator { lag } | Point::Target { lag } => *lag += steps,
            Point::Delta(window) => shift_all(window, steps),
            Point::Gradient { lag, at } => {
                *lag += steps;
                shift_all([at], steps);
            }
        }
    }
}

impl<S: Scalar> Atom<S> {
    /// Moves a quantity of one step into the past.
    pub fn shift(&mut self, steps: usize) -> Result<()> {
        match self {
            Self::Ratio | Self::Cost(..) | Self::Total(_) => {
                return Err(error!(Input, "this needs a quantity of one step, not a total"));
            }
            Self::Square(vector) | Self::Norm(vector) => shift_all([vector], steps),
            Self::Dot(a, b) => shift_all([a, b], steps),
            Self::Lipschitz(a, b) => shift_all(a.iter_mut().chain(b), steps),
            Self::Hitting { lag, at } => {
                *lag += steps;
                shift_all([at], steps);
            }
            Self::Convexity { lag, at, from } | Self::Smoothness { lag, at, from } => {
                *lag += steps;
                shift_all([at, from], steps);
            }
        }
        Ok(())
    }

    /// Whether it is at least 0 on every instance of the class.
    pub fn is_nonnegative(&self) -> bool {
        !matches!(self, Self::Dot(..) | Self::Total(_))
    }
}

/// The language of claims, for one memory and delay.
#[derive(Clone, Copy)]
pub struct Quantities {
    pub memory: usize,
    pub delay: usize,
}

type Measured<S> = Value<S, Atom<S>, Point<S>>;

fn single<S: Scalar>(point: Point<S>) -> Vector<S> {
    vec![(S::int(1), point)]
}

impl Quantities {
    pub const NAMES: [&str; 28] = [
        "ratio",
        "cost",
        "hitting_cost",
        "switching_cost",
        "comparator_cost",
        "comparator_hitting_cost",
        "comparator_switching_cost",
        "total",
        "ago",
        "y",
        "comparator",
        "target",
        "estimate",
        "delta",
        "forecast",
        "f",
        "sq",
        "norm",
        "dot",
        "H",
        "M",
        "Hstar",
        "Mstar",
        "gradient",
        "convexity",
        "smoothness",
        "lipschitz",
        "action",
    ];

    fn delta<S: Scalar>(self, of: &Vector<S>) -> Point<S> {
        let mut window = vec![of.clone(); self.memory];
        window.iter_mut().zip(1..).for_each(|(vector, lag)| shift_all([vector], lag));
        Point::Delta(window)
    }

    /// One step's cost of a trajectory, as a weight and an atom.
    fn step_cost<S: Scalar>(self, action: Point<S>, part: Part) -> (S, Atom<S>) {
        let at = single(action);
        match part {
            Part::Hitting => (S::int(1), Atom::Hitting { lag: 0, at }),
            Part::Switching => (S::int(1).half(), Atom::Square([vec![(S::int(-1), self.delta(&at))], at].concat())),
        }
    }

    pub(super) fn cost_of<S: Scalar>(self, who: Who, part: Part) -> (S, Atom<S>) {
        self.step_cost(
            if who == Who::Algorithm {
                Point::Decision { delay: self.delay, lag: 0 }
            } else {
                Point::Comparator { lag: 0 }
            },
            part,
        )
    }

    fn as_value<S: Scalar>((weight, atom): (S, Atom<S>)) -> Measured<S> {
        Value::Scalar(Term::Scaled(weight, Box::new(Term::Atom(atom))))
    }
}

impl<S: Scalar> Language<S> for Quantities {
    type Atom = Atom<S>;
    type Point = Point<S>;

    fn copies(&self, name: &str) -> usize {
        if matches!(name, "delta" | "forecast" | "M") { self.memory } else { 1 }
    }

    fn resolve(&self, name: &str, index: Option<usize>, arguments: Vec<Measured<S>>) -> Result<Option<Measured<S>>> {
        if !Self::NAMES.contains(&name) || index.is_some() {
            return Ok(None);
        }
        let mut arguments = arguments.into_iter();
        let mut next = || arguments.next().ok_or_else(|| error!(Input, "`{name}` needs more arguments"));
        let steps = |value: Measured<S>| {
            let steps = value.into_integer()?.max(0) as usize;
            limits::at_most(steps, limits::DELAY, "this number of steps").map(|()| steps)
        };
        let decision = |delay| Point::Decision { delay, lag: 0 };
        let both = |who| {
            Value::Scalar(Term::Sum(
                [Part::Hitting, Part::Switching].map(|part| Term::Atom(Atom::Cost(who, part))).into(),
            ))
        };
        let window = |value: Measured<S>| match &value.into_vector()?[..] {
            [(factor, Point::Delta(window))] if factor.as_integer() == Some(1) => Ok(window.clone()),
            _ => Err(error!(Input, "`lipschitz` compares two values of `delta` or `forecast`")),
        };
        let value = match name {
            "ratio" => Value::atom(Atom::Ratio),
            "cost" => both(Who::Algorithm),
            "hitting_cost" => Value::atom(Atom::Cost(Who::Algorithm, Part::Hitting)),
            "switching_cost" => Value::atom(Atom::Cost(Who::Algorithm, Part::Switching)),
            "comparator_cost" => both(Who::Comparator),
            "comparator_hitting_cost" => Value::atom(Atom::Cost(Who::Comparator, Part::Hitting)),
            "comparator_switching_cost" => Value::atom(Atom::Cost(Who::Comparator, Part::Switching)),
            "total" => {
                let mut summand = next()?.into_scalar()?;
                summand.change_atoms(&mut |atom| atom.shift(0))?;
                Value::atom(Atom::Total(Box::new(summand)))
            }
            "ago" => {
                let lag = next()?;
                require!(lag.clone().into_integer()? >= 0, Input, "`ago` cannot look ahead");
                let (lag, mut value) = (steps(lag)?, next()?);
                match &mut value {
                    Value::Scalar(term) => term.change_atoms(&mut |atom| atom.shift(lag))?,
                    Value::Vector(vector) => shift_all([vector], lag),
                }
                value
            }
            "action" => Value::point(decision(self.delay)),
            "y" => Value::point(decision(steps(next()?)?)),
            "comparator" => Value::point(Point::Comparator { lag: 0 }),
            "target" => Value::point(Point::Target { lag: 0 }),
            "estimate" => Value::point(
                Some(steps(next()?)?).filter(|delay| *delay > 0).map_or(Point::Target { lag: 0 }, decision),
            ),
            "delta" => Value::point(self.delta(&next()?.into_vector()?)),
            "forecast" => {
                let delay = steps(next()?)?;
                Value::point(Point::Delta(
                    (1..=self.memory)
                        .map(|lag| single(Point::Decision { delay: delay.saturating_sub(lag), lag }))
                        .collect(),
                ))
            }
            "gradient" => Value::point(Point::Gradient { lag: 0, at: next()?.into_vector()? }),
            "f" => Value::atom(Atom::Hitting { lag: 0, at: next()?.into_vector()? }),
            "sq" => Value::atom(Atom::Square(next()?.into_vector()?)),
            "norm" => Value::atom(Atom::Norm(next()?.into_vector()?)),
            "dot" => Value::atom(Atom::Dot(next()?.into_vector()?, next()?.into_vector()?)),
            "H" => Self::as_value(self.step_cost(decision(steps(next()?)?), Part::Hitting)),
            "M" => Self::as_value(self.step_cost(decision(steps(next()?)?), Part::Switching)),
            "Hstar" => Self::as_value(self.cost_of(Who::Comparator, Part::Hitting)),
            "Mstar" => Self::as_value(self.cost_of(Who::Comparator, Part::Switching)),
            "convexity" => {
                Value::atom(Atom::Convexity { lag: 0, at: next()?.into_vector()?, from: next()?.into_vector()? })
            }
            "smoothness" => {
                Value::atom(Atom::Smoothness { lag: 0, at: next()?.into_vector()?, from: next()?.into_vector()? })
            }
            _ => Value::atom(Atom::Lipschitz(window(next()?)?, window(next()?)?)),
        };
        require!(arguments.next().is_none(), Input, "`{name}` has too many arguments");
        Ok(Some(value))
    }
}
