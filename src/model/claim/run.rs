//! The value of a claim's quantities on one instance.

use super::{Atom, Part, Point, Quantity, Vector, Who};
use crate::error::Result;
use crate::model::{Costs, Program, World};
use crate::number::{Function, Numeric, vector};
use std::collections::BTreeMap;

/// The quantities of a whole run. They are all that most claims need.
#[derive(Clone, Debug)]
pub struct Totals<S> {
    pub algorithm: Costs<S>,
    pub comparator: Costs<S>,
    /// For an interval, this reaches from the ratio against the comparator up to the true one.
    pub ratio: S,
}

impl<S: Numeric> Totals<S> {
    pub fn get(&self, atom: &Atom<S>) -> Option<S> {
        let (costs, part) = match atom {
            Atom::Ratio => return Some(self.ratio.clone()),
            Atom::Cost(Who::Algorithm, part) => (&self.algorithm, part),
            Atom::Cost(Who::Comparator, part) => (&self.comparator, part),
            _ => return None,
        };
        Some(if *part == Part::Hitting { &costs.hitting } else { &costs.switching }.clone())
    }
}

/// An algorithm and a comparator on one instance. Before step 1, every trajectory and the targets
/// follow the history, and the hitting cost is (m/2)‖y − v‖².
pub struct Run<'a, S, W> {
    world: &'a W,
    program: &'a Program<S>,
    m: S,
    comparator: &'a [Vec<S>],
    /// By delay.
    decisions: BTreeMap<usize, Vec<Vec<S>>>,
    pub totals: Totals<S>,
}

impl<'a, S: Numeric, W: World<S>> Run<'a, S, W> {
    /// `ratio` gets the algorithm's cost and the comparator's.
    pub fn new(
        world: &'a W,
        program: &'a Program<S>,
        m: S,
        delay: usize,
        comparator: &'a [Vec<S>],
        ratio: impl FnOnce(S, S) -> S,
    ) -> Result<Self> {
        let actions = world.play(program, delay)?;
        let (own, theirs) = (world.costs(&actions)?, world.costs(comparator)?);
        let totals = Totals { ratio: ratio(own.total(), theirs.total()), algorithm: own, comparator: theirs };
        Ok(Self { world, program, m, comparator, decisions: [(delay, actions)].into(), totals })
    }

    pub fn into_actions(mut self, delay: usize) -> Vec<Vec<S>> {
        self.decisions.remove(&delay).unwrap_or_default()
    }

    pub fn measure(&mut self, quantity: &Quantity<S>) -> Result<S> {
        self.at(quantity, self.comparator.len() - 1)
    }

    fn at(&mut self, quantity: &Quantity<S>, step: usize) -> Result<S> {
        quantity.evaluate(&mut |atom| match atom {
            Atom::Total(summand) => Ok(vector::total(
                &(0..self.comparator.len()).map(|step| self.at(summand, step)).collect::<Result<Vec<S>>>()?,
            )),
            Atom::Square(vector) => Ok(vector::norm_squared(&self.vector(vector, step)?)),
            Atom::Norm(vector) => vector::norm_squared(&self.vector(vector, step)?).apply(Function::Sqrt),
            Atom::Dot(a, b) => Ok(vector::dot(&self.vector(a, step)?, &self.vector(b, step)?)),
            Atom::Hitting { lag, at } => {
                let point = self.vector(at, step)?;
                match step.checked_sub(*lag) {
                    Some(earlier) => self.world.hitting(earlier, &point),
                    None => Ok(vector::distance_squared(&point, self.entry(&[], step, *lag)).half() * &self.m),
                }
            }
            _ => self.totals.get(atom).ok_or_else(only_in_proofs),
        })
    }

    fn entry<'b>(&'b self, sequence: &'b [Vec<S>], step: usize, lag: usize) -> &'b Vec<S> {
        let history = self.world.history();
        step.checked_sub(lag)
            .map_or_else(|| &history[(lag - step - 1).min(history.len() - 1)], |earlier| &sequence[earlier])
    }

    fn vector(&mut self, combination: &Vector<S>, step: usize) -> Result<Vec<S>> {
        let mut sum = vector::zeros(self.world.history()[0].len());
        for (factor, point) in combination {
            match point {
                Point::Comparator { lag } => {
                    vector::add_scaled(&mut sum, factor, self.entry(self.comparator, step, *lag))
                }
                Point::Target { lag } => {
                    vector::add_scaled(&mut sum, factor, self.entry(self.world.targets(), step, *lag))
                }
                Point::Decision { delay, lag } => {
                    if !self.decisions.contains_key(delay) {
                        self.decisions.insert(*delay, self.world.play(self.program, *delay)?);
                    }
                    vector::add_scaled(&mut sum, factor, self.entry(&self.decisions[delay], step, *lag));
                }
                Point::Delta(window) => {
                    let past = window.iter().map(|vector| self.vector(vector, step)).collect::<Result<Vec<_>>>()?;
                    vector::add_scaled(&mut sum, factor, &self.world.delta(&past)?);
                }
                Point::Gradient { .. } => return Err(only_in_proofs()),
            }
        }
        Ok(sum)
    }
}

fn only_in_proofs() -> crate::error::Error {
    error!(Input, "`gradient`, `convexity`, `smoothness` and `lipschitz` may be used in proofs only")
}
