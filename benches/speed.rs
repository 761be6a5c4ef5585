//! The figures of `docs/benchmarks.md` that need no other software. `cargo bench -- WORD` runs the
//! sections whose names contain a word.

use ratiocert::{
    Claim, Construction, EvalOptions, HuntOptions, Instance, InstanceClass, LinearSystem, Policy, Rational, Regulator,
    Result, audit, evaluate, hunt, upper_bound, worst,
};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// Maps with many local minima, kinks or unbounded slopes, each with a curvature.
const HARD_MAPS: [(&str, &str); 14] = [
    ("sin(5*y1)", "1"),
    ("y1 + 2*sin(10*y1)", "1"),
    ("3*cos(20*y1)", "0.1"),
    ("y1 + sin(50*y1)", "10"),
    ("y1*cos(7*y1)", "0.02"),
    ("3*sin(y1^2)", "1"),
    ("y1 + 0.5*sin(3*y1)", "0.01"),
    ("2*tanh(20*y1)", "0.05"),
    ("abs(y1) - 1", "1"),
    ("max(y1, -y1/2) + min(1, abs(y1 - 1))", "0.01"),
    ("sqrt(abs(y1))", "1"),
    ("3.9*y1*(1 - y1)", "1"),
    ("y1^3 - y1", "0.5"),
    ("exp(y1) - 2", "1"),
];

/// A repeatable stream of numbers in [0, 1).
fn uniform(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed;
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}

fn short(value: f64) -> Result<Rational> {
    format!("{value:.2e}").parse()
}

fn scalar(switching: &str, curvature: &str, delay: usize, horizon: usize) -> Result<Instance> {
    let mut next = uniform(1);
    let model = format!(r#"{{"delay": {delay}, "switching": {switching}, "curvature": [[{curvature}]]}}"#);
    let targets = (0..horizon).map(|_| Ok(vec![short(6.0 * next() - 3.0)?])).collect::<Result<_>>()?;
    Instance::from_json(&model)?.with_targets(targets)
}

fn timed<T>(name: &str, work: impl FnOnce() -> Result<T>, remark: impl FnOnce(T) -> String) -> Result<()> {
    let start = Instant::now();
    let outcome = work()?;
    println!("{name:<58} {:>8.3} s  {}", start.elapsed().as_secs_f64(), remark(outcome));
    Ok(())
}

fn evaluation(name: &str, instance: &Instance) -> Result<()> {
    let work = || evaluate(instance, Policy::irobd("1/2".parse()?)?, &EvalOptions::default());
    timed(name, work, |outcome| format!("optimum to {:.0e}", outcome.score.optimal_cost.relative_width()))
}

fn linear() -> Result<()> {
    [10_000, 100_000, 1_000_000].into_iter().try_for_each(|horizon| {
        evaluation(&format!("eval, linear, T = {horizon}"), &scalar(r#"{"linear": [[[1]]]}"#, "1", 3, horizon)?)
    })
}

fn nonlinear() -> Result<()> {
    HARD_MAPS.into_iter().try_for_each(|(map, curvature)| {
        evaluation(&format!("eval, T = 50, {map}"), &scalar(&format!(r#"{{"formula": ["{map}"]}}"#), curvature, 0, 50)?)
    })?;
    let sine = || Construction::Sine.build([("gamma", "1e-30".parse()?)]);
    timed("construct sine, gamma = 1e-30", sine, |built| {
        format!("optimum to {:.0e}", built.optimal_cost.map_or(1.0, |cost| cost.relative_width()))
    })
}

fn worst_case() -> Result<()> {
    let class =
        |l: i32, slope: &str, delay| InstanceClass::lipschitz(1.into(), Rational::from(l), vec![slope.parse()?], delay);
    let (quarter, half) = (Policy::irobd("1/4".parse()?)?, Policy::irobd("1/2".parse()?)?);
    let width = |found: ratiocert::WorstCase| format!("width {:.1e}", found.ratio.relative_width());
    timed("upper bound, k = 4", || upper_bound(&class(2, "3/2", 4)?, &quarter), |(ratio, _)| ratio.to_string())?;
    timed("bracket, k = 4", || worst(&class(2, "3/2", 4)?, &quarter), width)?;
    timed("bracket, k = 8", || worst(&class(10, "1", 8)?, &half), width)?;
    timed("bracket, k = 2, T = 100", || worst(&class(2, "1", 2)?.with_horizon(100)?, &half), width)?;
    timed("bracket, k = 4, T = 100", || worst(&class(2, "3/2", 4)?.with_horizon(100)?, &quarter), width)
}

/// m from 0.01 to 100, l/m to 100, L to 3, k to 6, and an admissible λ.
fn random_points() -> Result<()> {
    let (mut next, mut widths, start) = (uniform(2), Vec::new(), Instant::now());
    for _ in 0..200 {
        let (m, slope, delay) = (10_f64.powf(4.0 * next() - 2.0), 3.0 * next(), (7.0 * next()) as usize);
        let largest = if slope > 1.0 { (m / (slope * slope - 1.0)).min(100.0) } else { 100.0 };
        let class = InstanceClass::lipschitz(short(m)?, short(m * 100_f64.powf(next()))?, vec![short(slope)?], delay)?;
        let found = worst(&class, &Policy::irobd(short(0.95 * largest * 300_f64.powf(-next()))?)?)?;
        widths.extend(found.upper.is_some().then(|| 100.0 * found.ratio.relative_width()));
    }
    widths.sort_by(f64::total_cmp);
    let at = |share: f64| widths[((widths.len() - 1) as f64 * share) as usize];
    println!(
        "200 random points: {} bounded in {:.0} s; widths: median {:.2}%, 90th percentile {:.2}%, largest {:.2}%",
        widths.len(),
        start.elapsed().as_secs_f64(),
        at(0.5),
        at(0.9),
        at(1.0)
    );
    Ok(())
}

/// Run with RAYON_NUM_THREADS=1 for the rate of one core.
fn search() -> Result<()> {
    let claim = Claim::from_toml(
        "id = 'rate'\nswitching = 'linear'\nholds = 'ratio <= 1e9'\n[parameters]\n\
         m = [0.5, 2]\nl = [0.5, 4]\nL = [0, 1]\nlambda = [0.1, 1]\nk = 2\nT = 32\nd = 1",
    )?;
    let mut options = HuntOptions::default();
    (options.time_limit, options.programs) = (Duration::from_secs(3), false);
    let start = Instant::now();
    timed(
        "hunt, d = 1, T = 32, k = 2",
        || hunt(&claim, &options),
        |hunted| format!("{:.0} candidates a second", hunted.tried as f64 / start.elapsed().as_secs_f64()),
    )
}

fn regulator() -> Result<()> {
    const STEPS: u32 = 10_000_000;
    let system = LinearSystem::from_json(r#"{"A": [[0, 1], [-1, 3]], "B": [[0], [1]], "q": 1}"#)?;
    let (mut regulator, mut next, mut state, start) =
        (Regulator::new(&system, &"1/20".parse()?)?, uniform(3), [0.0, 0.0], Instant::now());
    let run = || {
        for _ in 0..STEPS {
            let control = regulator.control(&state, 1.0)?[0];
            state = black_box([state[1] + next(), 3.0 * state[1] - state[0] + control]);
        }
        Ok(())
    };
    timed("regulator, n = 2, 10 million steps", run, |()| format!("{:?} a step", start.elapsed() / STEPS))
}

fn paper() -> Result<()> {
    timed("audit, without the report", || audit(&Claim::of_paper()?), |rulings| format!("{} claims", rulings.len()))
}

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let names = ["linear", "maps", "worst", "random", "hunt", "regulator", "audit"];
    let sections = names.into_iter().zip([linear, nonlinear, worst_case, random_points, search, regulator, paper]);
    sections
        .filter(|(name, _)| words.is_empty() || words.iter().any(|word| name.contains(word)))
        .try_for_each(|(_, section)| section())
}
