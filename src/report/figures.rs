//! The plots of the report. Every point comes from a certified computation.

use super::chart::{Axis, Chart, Series};
use crate::error::Result;
use crate::model::{Instance, Policy, Problem, World};
use crate::number::{Field, Precision, Rational, Real};
use crate::prove::construct::Construction;
use crate::prove::evaluate::{EvalOptions, Evaluation, evaluate};
use crate::prove::guarantee::formulas;
use crate::prove::worst::{InstanceClass, upper_bound, worst};
use rayon::prelude::*;

pub struct Figure {
    pub name: &'static str,
    pub caption: &'static str,
    pub chart: Chart,
}

/// The first coordinate of the targets, of a player's actions and of the optimum.
pub fn trajectories(instance: &Instance, evaluation: &Evaluation, player: &str) -> Chart {
    let first = |name, rows: &[Vec<f64>]| Series::of_steps(name, rows.iter().map(|row| row[0]));
    let targets = Series::of_steps("target", instance.targets().iter().map(|target| target[0].to_f64()));
    let title = if instance.dimension() == 1 { "action" } else { "first coordinate of the action" };
    Chart {
        x: Axis::linear("step"),
        y: Axis::linear(title),
        series: vec![
            first(player, &evaluation.actions),
            first("offline optimum", &evaluation.optimal_actions),
            targets,
        ],
    }
}

fn class(slope: &Rational, delay: usize) -> Result<InstanceClass> {
    InstanceClass::lipschitz(1.into(), Rational::from(2), vec![slope.clone()], delay)
}

fn by_delay() -> Result<Figure> {
    let (slope, lambda) = (Rational::fraction(3, 2), Rational::fraction(1, 4));
    let row = |delay: usize| {
        let closed =
            formulas(&Real::int(1), &Real::int(2), &[Real::lift(&slope, Precision::FINE)], delay, &lambda, true)?;
        let floor = |construction: Construction| {
            construction
                .build([("alpha", slope.clone()), ("k", Rational::of_count(delay))])
                .map_or(f64::NAN, |built| built.ratio.to_f64())
        };
        let exact = upper_bound(&class(&slope, delay)?, &Policy::irobd(lambda.clone())?)?.0.to_f64();
        Ok([
            exact,
            closed.paper.map_or(f64::NAN, |paper| paper.approx()),
            closed.explicit.approx(),
            floor(Construction::Strongest),
            floor(Construction::Exponential),
        ])
    };
    let rows = (0..=6).into_par_iter().map(row).collect::<Result<Vec<_>>>()?;
    let names = [
        "worst ratio of iROBD",
        "the paper's expression",
        "the explicit bound",
        "lower bound for every algorithm",
        "the paper's lower bound",
    ];
    let series = names.iter().enumerate().map(|(column, name)| {
        Series::new(name, rows.iter().zip(0..).map(|(row, delay)| (f64::from(delay), row[column])))
    });
    let caption = "The worst ratio against the delay, at m = 1, l = 2, L = 3/2 and λ = 1/4. It grows like the lower bounds, and more slowly than the paper's expression.";
    Ok(Figure {
        name: "ratio-by-delay",
        caption,
        chart: Chart { x: Axis::linear("delay k"), y: Axis::log("ratio"), series: series.collect() },
    })
}

fn by_lambda() -> Result<Figure> {
    let curve = |delay: usize| {
        let point = |step: i32| {
            let lambda = Rational::near(10_f64.powf(f64::from(step) / 6.0), 3);
            Ok((lambda.to_f64(), upper_bound(&class(&1.into(), delay)?, &Policy::irobd(lambda)?)?.0.to_f64()))
        };
        Ok(Series::new(format!("delay {delay}"), (-9..=4).into_par_iter().map(point).collect::<Result<Vec<_>>>()?))
    };
    let caption = "The worst ratio against λ, at m = 1, l = 2 and L = 1. The best λ depends on the delay.";
    Ok(Figure {
        name: "ratio-by-lambda",
        caption,
        chart: Chart {
            x: Axis::log("λ"),
            y: Axis::log("worst ratio"),
            series: (0..=2).map(curve).collect::<Result<_>>()?,
        },
    })
}

fn hardest() -> Result<Figure> {
    let policy = Policy::irobd(Rational::fraction(1, 2))?;
    let found =
        worst(&InstanceClass::linear(1.into(), Rational::from(1), vec![1.into()], 3)?.with_horizon(24)?, &policy)?;
    let instance = found.instance().ok_or_else(|| error!(Undecided, "the worst case is not a quadratic instance"))?;
    let caption = "The worst instance of 24 steps for δ(y) = y, m = l = 1, k = 3 and λ = 1/2. The optimum moves with the target; iROBD follows three steps late.";
    Ok(Figure {
        name: "worst-trajectory",
        caption,
        chart: trajectories(instance, &evaluate(instance, policy, &EvalOptions::default())?, "iROBD"),
    })
}

fn sine() -> Result<Figure> {
    let instance = Construction::Sine.build([])?.instance;
    let problem = Problem::<f64>::new(&instance, Precision::DOUBLE)?;
    let bump = (0..=400)
        .map(|step| 2.0 + f64::from(step) / 200.0)
        .map(|y| Ok((y, problem.delta(&[vec![y]])?[0])))
        .collect::<Result<Vec<_>>>()?;
    let ends = |name, y: f64| Ok::<_, crate::Error>(Series::new(name, [(y, problem.delta(&[vec![y]])?[0])]));
    let series = vec![
        Series::new("where the next action is free", bump),
        ends("any online algorithm, at step 3", 3.0)?,
        ends("the comparator, at step 3", 3.1)?,
    ];
    let caption = "The sin-δ example at n = 3, ε = 1 and γ = 1/10. The last target is 2. The comparator steps over the drop and arrives almost free; an online algorithm is carried to 4.";
    Ok(Figure {
        name: "sine-example",
        caption,
        chart: Chart { x: Axis::linear("action y"), y: Axis::linear("δ(y)"), series },
    })
}

pub fn of_paper() -> Result<Vec<Figure>> {
    let makers: [fn() -> Result<Figure>; 4] = [by_delay, by_lambda, hardest, sine];
    makers.par_iter().map(|make| make()).collect()
}
