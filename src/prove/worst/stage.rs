//! One step of a worst-case program: its forms, in doubles, over well-scaled coordinates.

use crate::certificate::gram::{Basis, Fact, Form, Linear, Register, Step};
use crate::certificate::potential::spell;
use crate::error::Result;
use crate::model::claim::Goal;
use crate::model::{Class, Maps, Program};
use crate::number::{Field, Matrix, Numeric, Rational, Real, Sign};
use std::collections::{BTreeMap, BTreeSet};

/// A goal on a class: the least ρ with ρ·`gain` − `loss` ≥ 0 is sought.
pub struct Question<'a> {
    pub class: &'a Class<Real>,
    pub program: &'a Program<Real>,
    pub goal: &'a Goal<Real>,
}

/// An inequality of the class, and the squared distance in proportion to which it can be tightened.
#[derive(Clone)]
pub struct Constraint<S = f64> {
    pub fact: Fact,
    pub form: Form<S>,
    pub spread: Form<S>,
}

pub struct Stage<'a> {
    pub step: Step<'a, Real>,
    pub gain: Form<f64>,
    pub loss: Form<f64>,
    pub constraints: Vec<Constraint>,
    /// The errors that the next step reads, with their values after this one.
    pub tracked: BTreeMap<Register, Linear<Real>>,
    /// The errors that this step reads, by their names in the step before.
    pub inherited: BTreeSet<Register>,
    /// The vectors that matter, in groups with no inner product between them.
    pub groups: Vec<Vec<Basis>>,
    /// A typical length for each vector.
    pub scales: BTreeMap<Basis, f64>,
}

pub fn rough(linear: &Linear<Real>) -> Linear<f64> {
    Linear(linear.0.iter().map(|(key, value)| (*key, value.approx())).collect())
}

fn rough_form(form: &Form<Real>) -> Form<f64> {
    let products = form.products.iter().map(|(weight, a, b)| (weight.approx(), rough(a), rough(b))).collect();
    Form { products, values: Linear(form.values.0.iter().map(|(key, value)| (*key, value.approx())).collect()) }
}

/// The same error, seen from the step after.
pub fn one_step_on(register: Register) -> Basis {
    Basis::Error(Register { lag: register.lag + 1, ..register })
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (b, a)))
}

/// m/l. Tightening φ by this much of a squared distance raises m by a share of m, not of l.
pub fn flatness(class: &Class<Real>) -> Real {
    class.l.as_ref().and_then(|l| class.m.over(l).ok()).unwrap_or_else(Real::zero)
}

/// Every inequality among the step's points, each with its spread.
fn facts(step: &Step<'_, Real>) -> Result<Vec<Constraint<Real>>> {
    let mut facts = Vec::new();
    if matches!(&step.class.switching, Maps::Lipschitz(constants) if !constants.iter().all(Real::is_zero)) {
        for (a, b) in pairs(step.images.len()) {
            facts.push((
                Fact::Lipschitz(step.images[a].names[0].clone(), step.images[b].names[0].clone()),
                step.lipschitz_sides(a, b)?.0,
            ));
        }
    }
    // With l = ∞, nothing limits a gradient that no optimality condition ties down.
    let usable = |index: usize| {
        step.class.l.is_some()
            || step.samples[index].gradient.0.keys().all(|own| step.samples[index].point.0.contains_key(own))
    };
    for (a, b) in pairs(step.samples.len())
        .flat_map(|(a, b)| [(a, b), (b, a)])
        .filter(|(_, b)| !step.excess.is_zero() && usable(*b))
    {
        let (a, b) = (&step.samples[a], &step.samples[b]);
        facts.extend((a.lag == b.lag).then(|| {
            (
                Fact::Interpolation(a.names[0].clone(), b.names[0].clone()),
                Form::square(flatness(step.class), a.point.minus(&b.point))
                    .plus(Form::square(Real::int(1), a.gradient.minus(&b.gradient))),
            )
        }));
    }
    facts.into_iter().map(|(fact, spread)| Ok(Constraint { form: step.fact(&fact)?, fact, spread })).collect()
}

fn factors(form: &Form<Real>) -> impl Iterator<Item = &Linear<Real>> {
    form.products.iter().flat_map(|(_, a, b)| [a, b])
}

/// Enough of the vectors to express all the factors. Along the rest every form is constant, and no
/// margin could be had.
fn essential<'a>(factors: impl Iterator<Item = &'a Linear<Real>>) -> BTreeSet<Basis> {
    let exact = |factor: &Linear<Real>| {
        factor.0.iter().map(|(key, value)| (*key, value.enclosure().centre().unwrap_or_default())).collect()
    };
    let mut rows: Vec<BTreeMap<Basis, Rational>> = factors.map(exact).collect::<BTreeSet<_>>().into_iter().collect();
    rows.sort_by_key(BTreeMap::len);
    let used: Vec<Basis> = rows.iter().flat_map(BTreeMap::keys).copied().collect::<BTreeSet<_>>().into_iter().collect();
    let matrix = Matrix::from_fn(rows.len(), used.len(), |row, column| {
        rows[row].get(&used[column]).cloned().unwrap_or_default()
    });
    matrix.independent_columns().into_iter().map(|column| used[column]).collect()
}

fn group(vectors: BTreeSet<Basis>, links: impl Iterator<Item = BTreeSet<Basis>>) -> Vec<Vec<Basis>> {
    let mut groups: Vec<Vec<Basis>> = vectors.into_iter().map(|vector| vec![vector]).collect();
    for link in links {
        let (joined, rest): (Vec<_>, Vec<_>) =
            groups.into_iter().partition(|group| group.iter().any(|vector| link.contains(vector)));
        groups = rest;
        groups.extend((!joined.is_empty()).then(|| joined.concat()));
    }
    groups.iter_mut().for_each(|group| group.sort());
    groups
}

impl<'a> Stage<'a> {
    /// `wanted` are the errors to track. A stage of no particular age tracks all that it reads.
    /// `forced` are registers to work out even if no cost depends on them.
    pub fn new(
        question: &Question<'a>,
        age: Option<usize>,
        mut wanted: BTreeSet<Register>,
        forced: &[Register],
    ) -> Result<Self> {
        let mut step = Step::new(question.class, question.program, age, spell)?;
        let (gains, losses): (Vec<_>, Vec<_>) = question
            .goal
            .terms
            .iter()
            .cloned()
            .partition(|(weight, atom)| weight.sign() == Sign::Positive && atom.is_nonnegative());
        let (gain, loss) = (step.measure(&gains)?, Form::zero().plus_scaled(&Real::int(-1), step.measure(&losses)?));
        forced.iter().try_for_each(|register| step.register(*register).map(drop))?;
        loop {
            let tracked: BTreeMap<Register, Linear<Real>> =
                wanted.iter().map(|register| Ok((*register, step.error(*register)?))).collect::<Result<_>>()?;
            let facts = facts(&step)?;
            let forms = || facts.iter().map(|constraint| &constraint.form).chain([&gain, &loss]);
            let all_factors = || forms().flat_map(factors).chain(tracked.values());
            let read = all_factors().flat_map(|factor| factor.0.keys()).filter_map(|vector| {
                if let Basis::Error(register) = vector {
                    Some(Register { lag: register.lag - 1, ..*register })
                } else {
                    None
                }
            });
            let inherited: BTreeSet<Register> = read.filter(|_| question.goal.summed).collect();
            if age.is_none() && !inherited.is_subset(&wanted) {
                crate::limits::at_most(
                    inherited.len(),
                    crate::limits::PROGRAM_VECTORS / 4,
                    "the number of errors that a worst-case program tracks",
                )?;
                wanted.extend(inherited);
                continue;
            }
            let errors: Vec<Linear<Real>> =
                inherited.iter().map(|register| Linear::unit(one_step_on(*register))).collect();
            let keys = |factors: &mut dyn Iterator<Item = &Linear<Real>>| {
                factors.flat_map(|factor| factor.0.keys().copied()).collect::<BTreeSet<_>>()
            };
            let links = forms()
                .flat_map(|form| &form.products)
                .map(|(_, a, b)| keys(&mut [a, b].into_iter()))
                .chain([keys(&mut tracked.values()), keys(&mut errors.iter())]);
            let groups = group(essential(all_factors().chain(&errors)), links);
            let constraints = facts
                .iter()
                .map(|Constraint { fact, form, spread }| Constraint {
                    fact: fact.clone(),
                    form: rough_form(form),
                    spread: rough_form(spread),
                })
                .collect();
            return Ok(Self {
                step,
                gain: rough_form(&gain),
                loss: rough_form(&loss),
                constraints,
                tracked,
                inherited,
                groups,
                scales: BTreeMap::new(),
            });
        }
    }

    /// The length of a combination, if the vectors were orthogonal and of their typical lengths.
    pub fn length(&self, linear: &Linear<f64>) -> f64 {
        linear
            .0
            .iter()
            .map(|(vector, weight)| (weight * self.scales.get(vector).unwrap_or(&0.0)).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    pub fn size(&self, form: &Form<f64>) -> f64 {
        let values =
            form.values.0.iter().map(|(sample, weight)| {
                weight.abs() * self.scales.get(&Basis::Gradient(*sample)).unwrap_or(&0.0).powi(2)
            });
        form.products.iter().map(|(weight, a, b)| weight.abs() * self.length(a) * self.length(b)).chain(values).sum()
    }

    /// The typical lengths of the errors that the next step reads.
    pub fn passed_on(&self) -> BTreeMap<Basis, f64> {
        self.tracked.iter().map(|(register, error)| (one_step_on(*register), self.length(&rough(error)))).collect()
    }

    /// Guesses the lengths in a step where the comparator pays about 1.
    pub fn rescale(&mut self, inherited: BTreeMap<Basis, f64>) {
        let class = self.step.class;
        let (m, slope) =
            (class.m.approx(), class.switching.numbers().iter().map(|number| number.approx().abs()).sum::<f64>());
        self.scales = self
            .groups
            .iter()
            .flatten()
            .map(|vector| (*vector, if matches!(vector, Basis::Target(_)) { m.sqrt().recip() } else { 1.0 }))
            .collect();
        self.scales.extend(inherited.into_iter().filter(|(_, length)| *length > 0.0));
        // A length of zero means that the point depends only on vectors that were left out.
        let usable = |length: f64| if length > 0.0 { length } else { 1.0 };
        // A point may depend on one that is listed later, so the guesses are made twice.
        for _ in 0..2 {
            for index in 0..self.step.images.len() {
                let errors = self.step.images[index]
                    .window
                    .iter()
                    .zip(1..)
                    .map(|(point, lag)| self.length(&rough(&point.minus(&self.step.comparator(lag).vector))));
                self.scales.insert(Basis::Image(index), usable(slope * errors.fold(0.0, f64::max)));
            }
            for index in 0..self.step.samples.len() {
                let sample = &self.step.samples[index];
                let mut offset = rough(&sample.point.minus(&self.step.target_at(sample.lag).vector));
                let push = offset.0.remove(&Basis::Gradient(index)).map_or(0.0, f64::abs);
                let is_comparator = sample.point.minus(&self.step.comparator(sample.lag).vector).is_zero();
                let length = match &class.l {
                    Some(l) if is_comparator => l.approx().sqrt().recip(),
                    Some(_) => self.length(&offset) / (1.0 + push),
                    None => self.length(&offset) / if push > 0.0 { push } else { m.recip() },
                };
                self.scales.insert(Basis::Gradient(index), usable(length));
            }
        }
    }
}

/// The one stage of a program for all horizons, or the `horizon` stages of a chain. A chain that is
/// to become a witness includes every rule that the online run applies.
pub fn stages<'a>(question: &Question<'a>, horizon: Option<usize>, for_witness: bool) -> Result<Vec<Stage<'a>>> {
    let delay = question.class.delay.0;
    let Some(horizon) = horizon else {
        let mut stage = Stage::new(question, None, BTreeSet::new(), &[])?;
        (0..delay + question.class.memory() + 3).for_each(|_| stage.rescale(stage.passed_on()));
        return Ok(vec![stage]);
    };
    crate::limits::at_most(horizon, crate::limits::PROGRAM_HORIZON, "the horizon of a worst-case program")?;
    let mut stages: Vec<Stage<'a>> = Vec::new();
    for age in (1..=horizon).rev() {
        let levels = (delay.saturating_sub(horizon - age)..=delay).filter(|_| for_witness);
        let forced: Vec<Register> = levels
            .flat_map(|delay| (0..question.program.registers.len()).map(move |index| Register { delay, index, lag: 0 }))
            .collect();
        stages.push(Stage::new(
            question,
            Some(age),
            stages.last().map(|later| later.inherited.clone()).unwrap_or_default(),
            &forced,
        )?);
    }
    stages.reverse();
    let mut inherited = BTreeMap::new();
    for stage in &mut stages {
        stage.rescale(inherited);
        inherited = stage.passed_on();
    }
    Ok(stages)
}
