//! The one interpreter of algorithms. It is generic over what a point is: a vector of doubles or
//! intervals, or a symbol in a worst-case proof.

use crate::error::Result;
use crate::number::Field;

/// What rules compute with.
pub trait Space<S> {
    type Point: Clone;

    /// `sum + factor·point`, where no sum yet is zero.
    fn add_scaled(&mut self, sum: Option<Self::Point>, factor: &S, point: Self::Point) -> Self::Point;
    fn delta(&mut self, past: &[Self::Point]) -> Result<Self::Point>;
    fn prox(&mut self, centre: Self::Point, weight: &S) -> Result<Self::Point>;
    fn target(&mut self) -> Self::Point;

    fn project(&mut self, point: Self::Point) -> Result<Self::Point> {
        Ok(point)
    }
}

#[derive(Clone, Debug)]
pub enum Rule<S> {
    Register(usize),
    Target,
    Delta(Box<Self>),
    Prox(Box<Self>, S),
    /// Never empty.
    Combination(Vec<(S, Self)>),
}

impl<S: Field> Rule<S> {
    /// `windows` holds each register's last values, newest first, of which `lag` are skipped.
    pub fn evaluate<X: Space<S>>(&self, space: &mut X, windows: &[Vec<X::Point>], lag: usize) -> Result<X::Point> {
        match self {
            Self::Register(register) => Ok(windows[*register][lag].clone()),
            Self::Combination(terms) => {
                let sum = terms.iter().try_fold(None, |sum, (factor, term)| {
                    let point = term.evaluate(space, windows, lag)?;
                    Ok(Some(space.add_scaled(sum, factor, point)))
                });
                sum?.ok_or_else(|| error!(Input, "a rule must give a point, not a number"))
            }
            _ if lag > 0 => {
                Err(error!(Input, "with a memory above 1, `delta` takes only registers and their combinations"))
            }
            Self::Target => Ok(space.target()),
            Self::Prox(centre, weight) => {
                let centre = centre.evaluate(space, windows, 0)?;
                space.prox(centre, weight)
            }
            Self::Delta(inner) => match **inner {
                Self::Register(register) => space.delta(&windows[register]),
                _ => {
                    let past = (0..windows[0].len())
                        .map(|lag| inner.evaluate(space, windows, lag))
                        .collect::<Result<Vec<_>>>()?;
                    space.delta(&past)
                }
            },
        }
    }
}

/// An algorithm with its parameters put in. Each list has one rule for each register.
#[derive(Clone, Debug)]
pub struct Program<S> {
    pub registers: Vec<String>,
    pub action: usize,
    pub observe: Vec<Rule<S>>,
    /// These mention neither `prox` nor `target`.
    pub forecast: Option<Vec<Rule<S>>>,
}

impl<S> Program<S> {
    pub fn forecast(&self) -> Result<&[Rule<S>]> {
        let fault = || {
            error!(
                Input,
                "the algorithm has no [forecast] rules: it needs each cost before it acts, so the delay must be 0"
            )
        };
        self.forecast.as_deref().ok_or_else(fault)
    }
}

/// An algorithm running online. It is causal by construction: the space shows it one cost, the one
/// that has just arrived.
#[derive(Clone, Debug)]
pub struct Machine<P> {
    delay: usize,
    steps: usize,
    /// The registers after every cost that has arrived.
    known: Vec<Vec<P>>,
    /// The same, carried forward to the present step.
    guess: Vec<Vec<P>>,
    fresh: Vec<P>,
}

/// Applies all the rules at once: each reads the registers as they were.
fn advance<S: Field, X: Space<S>>(
    rules: &[Rule<S>],
    action: usize,
    space: &mut X,
    windows: &mut [Vec<X::Point>],
    fresh: &mut Vec<X::Point>,
) -> Result<()> {
    fresh.clear();
    for (register, rule) in rules.iter().enumerate() {
        let point = rule.evaluate(space, windows, 0)?;
        fresh.push(if register == action { space.project(point)? } else { point });
    }
    for (window, point) in windows.iter_mut().zip(fresh.drain(..)) {
        for lag in (1..window.len()).rev() {
            window.swap(lag, lag - 1);
        }
        window[0] = point;
    }
    Ok(())
}

impl<P: Clone> Machine<P> {
    pub fn new<S>(program: &Program<S>, history: &[P], delay: usize) -> Result<Self> {
        if delay > 0 {
            program.forecast()?;
        }
        let known = vec![history.to_vec(); program.registers.len()];
        Ok(Self { delay, steps: 0, guess: known.clone(), known, fresh: Vec::new() })
    }

    /// Whether a cost arrives at the next step.
    pub fn expects_cost(&self) -> bool {
        self.steps >= self.delay
    }

    /// The next action.
    pub fn step<S: Field, X: Space<S, Point = P>>(&mut self, program: &Program<S>, space: &mut X) -> Result<&P> {
        let mut forecasts = 1;
        if self.expects_cost() {
            advance(&program.observe, program.action, space, &mut self.known, &mut self.fresh)?;
            for (guess, known) in self.guess.iter_mut().zip(&self.known) {
                guess.iter_mut().zip(known).for_each(|(guess, known)| guess.clone_from(known));
            }
            forecasts = self.delay;
        }
        for _ in 0..forecasts {
            advance(program.forecast()?, program.action, space, &mut self.guess, &mut self.fresh)?;
        }
        self.steps += 1;
        Ok(&self.guess[program.action][0])
    }
}
