//! A hard instance of a class, with a comparator. The checker replays the algorithm on it.

use super::constants::require_lipschitz;
use super::table::{Table, TableMap};
use super::tree::Tree;
use crate::error::{Locate, Result};
use crate::model::claim::{Quantity, Run};
use crate::model::{Class, Instance, Maps, Problem, Program, Switching, World};
use crate::number::matrix::require_shape;
use crate::number::{Enclosure, Extended, Field, Numeric, Precision, Rational, Real, vector};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
pub enum Example {
    /// An instance that `eval` opens, with the Lipschitz constants of its δ.
    Instance {
        instance: Box<Instance>,
        lipschitz: Vec<Rational>,
        tree: Tree,
    },
    Table(Table),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Witness {
    pub example: Example,
    pub comparator: Vec<Vec<Rational>>,
}

/// What a replay shows.
pub struct Replay {
    /// The true ratio is at least this, since the optimum is at most the comparator's cost.
    pub ratio: Extended,
    /// The value of the quantity that was asked for.
    pub quantity: Option<Real>,
    pub actions: Vec<Vec<Real>>,
}

impl Witness {
    pub fn horizon(&self) -> usize {
        self.comparator.len()
    }

    pub fn instance(&self) -> Option<&Instance> {
        if let Example::Instance { instance, .. } = &self.example { Some(instance) } else { None }
    }

    /// The last action of the history, followed by the targets.
    pub fn targets_from_start(&self) -> Vec<&Vec<Rational>> {
        match &self.example {
            Example::Instance { instance, .. } => instance.history.iter().take(1).chain(instance.targets()).collect(),
            Example::Table(table) => {
                table.history.iter().take(1).chain(table.costs.iter().map(|cost| &cost.target)).collect()
            }
        }
    }

    /// Bounds on the norms of C_1 … C_p, if δ is linear. They hold once a replay has succeeded.
    pub fn linear_norms(&self) -> Option<Vec<Rational>> {
        match &self.example {
            Example::Instance { instance, lipschitz, .. } => {
                instance.switching.affine.as_ref().filter(|affine| affine.offset.is_none()).map(|_| lipschitz.clone())
            }
            Example::Table(Table { switching: TableMap::Scalar(coefficients), .. }) => {
                Some(coefficients.iter().map(Rational::abs).collect())
            }
            Example::Table(_) => None,
        }
    }

    /// Checks that the example is in the class, action sets apart, and runs the algorithm on it.
    pub fn replay(&self, class: &Class, program: &Program<Real>, quantity: Option<&Quantity<Real>>) -> Result<Replay> {
        class.validate()?;
        match &self.example {
            Example::Table(table) => self.run(&table.open(class)?, class, program, quantity),
            Example::Instance { instance, lipschitz, tree } => {
                require_in_class(instance, lipschitz, tree, class)?;
                instance.require_trajectory(&self.comparator).at("comparator")?;
                self.run(&Problem::new(instance, Precision::FINE)?, class, program, quantity)
            }
        }
    }

    fn run(
        &self,
        world: &impl World<Real>,
        class: &Class,
        program: &Program<Real>,
        quantity: Option<&Quantity<Real>>,
    ) -> Result<Replay> {
        require!(self.horizon() > 0, Rejected, "the witness has no steps");
        require_shape(&self.comparator, world.targets().len(), world.history()[0].len()).at("comparator")?;
        let (comparator, mut ratio) = (vector::lift_all(&self.comparator, Precision::FINE), Extended::zero());
        let mut run = Run::new(
            world,
            program,
            Real::lift(&class.m, Precision::FINE),
            class.delay.0,
            &comparator,
            |cost: Real, ceiling: Real| {
                ratio = Enclosure::cost_ratio(&cost.enclosure(), &ceiling.enclosure()).lower().clone();
                at_least(&ratio)
            },
        )?;
        Ok(Replay {
            quantity: quantity.map(|quantity| run.measure(quantity)).transpose()?,
            actions: run.into_actions(class.delay.0),
            ratio,
        })
    }
}

/// Every number from `ratio` up. An infinite ratio is above any bound, so a huge one stands in.
pub fn at_least(ratio: &Extended) -> Real {
    let least = if *ratio == Extended::Infinity {
        Rational::from(10).power(300).unwrap_or_default().into()
    } else {
        ratio.clone()
    };
    Real::spanning(&Enclosure::new(least, Extended::Infinity), Precision::FINE)
}

fn require_in_class(instance: &Instance, lipschitz: &[Rational], tree: &Tree, class: &Class) -> Result<()> {
    require!(
        instance.delay() == class.delay.0 && instance.memory() == class.memory(),
        Rejected,
        "the instance's delay or memory is not the class's"
    );
    require!(instance.is_strongly_convex(&class.m), Rejected, "a hitting cost is not {}-strongly convex", class.m);
    require!(class.l.as_ref().is_none_or(|l| instance.is_smooth(l)), Rejected, "a hitting cost is not l-smooth");
    require_lipschitz(
        &instance.switching,
        &lipschitz.iter().cloned().map(Extended::Finite).collect::<Vec<_>>(),
        None,
        None,
        tree,
    )?;
    let inside = match &class.switching {
        Maps::Lipschitz(constants) => lipschitz.iter().zip(constants).all(|(own, bound)| own <= bound),
        Maps::Scalar(fixed) => instance.switching.affine.as_ref().is_some_and(|affine| {
            affine.offset.is_none()
                && Some(&affine.matrices) == Switching::scalar(fixed, instance.dimension()).linear.as_ref()
        }),
    };
    require!(inside, Rejected, "δ is outside the class");
    Ok(())
}
