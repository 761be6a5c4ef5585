//! `worst` and `tune`.

use super::common::{self, AlgorithmOptions, FileOptions, Writer, quantity};
use super::sweep::{Stop, Sweep};
use crate::certificate::Body;
use crate::cli::output::{Exit, Output};
use crate::error::{Locate, Result};
use crate::model::{Algorithm, Policy};
use crate::number::{Count, Enclosure, Extended, Precision, Rational, Rounding, vector};
use crate::prove::tune::tune;
use crate::prove::worst::{Finding, InstanceClass, WorstCase, upper_bound, worst};
use crate::report::chart::{Axis, Chart, Series};
use crate::report::proof;
use crate::report::table::Table;
use rayon::prelude::*;
use serde_json::json;
use std::path::Path;

#[derive(clap::Args)]
pub struct ClassOptions {
    /// The hitting costs are m-strongly convex
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    m: Rational,
    /// And l-smooth; inf for no limit
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    l: Extended,
    /// Any δ with this Lipschitz constant; a list gives one for each step of memory
    #[arg(
        long,
        value_name = "X",
        value_delimiter = ',',
        allow_hyphen_values = true,
        required_unless_present = "alpha",
        conflicts_with = "alpha"
    )]
    lipschitz: Vec<Rational>,
    /// Only δ(y) = X·y; a list gives one coefficient for each step of memory
    #[arg(long, value_name = "X", value_delimiter = ',', allow_hyphen_values = true)]
    alpha: Vec<Rational>,
    /// Repeat a single --lipschitz for this many steps of memory
    #[arg(long, value_name = "P", conflicts_with = "alpha")]
    memory: Option<Count>,
    /// Steps until a target is revealed
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    delay: Option<Count>,
    /// Only instances with this many steps [default: every horizon]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    horizon: Option<Count>,
    /// The relative width of bracket to aim for [default: 0.0005 for one horizon, else 0.008, or 0.04 past delay 4]
    #[arg(long, value_name = "X")]
    tolerance: Option<Rational>,
}

impl ClassOptions {
    fn class(&self, delay: Option<usize>) -> Result<InstanceClass> {
        let delay = delay.or(self.delay.map(|delay| delay.0)).ok_or_else(|| error!(Input, "--delay is needed"))?;
        let constants = match (&self.lipschitz[..], self.memory) {
            ([constant], Some(Count(memory))) => vec![constant.clone(); memory.min(crate::limits::MEMORY + 1)],
            (constants, memory) if memory.is_none_or(|memory| memory.0 == constants.len()) => constants.to_vec(),
            _ => return Err(error!(Input, "--memory differs from the number of Lipschitz constants")),
        };
        let (m, l) = (self.m.clone(), self.l.clone());
        let class = if self.alpha.is_empty() {
            InstanceClass::lipschitz(m, l, constants, delay)
        } else {
            InstanceClass::linear(m, l, self.alpha.clone(), delay)
        }?;
        let class =
            self.tolerance.iter().fold(class, |class, tolerance| class.with_tolerance(tolerance.to_f64().max(0.0)));
        self.horizon.into_iter().try_fold(class, |class, horizon| class.with_horizon(horizon.0)).at("--horizon")
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    class: ClassOptions,
    #[command(flatten)]
    algorithm: AlgorithmOptions,
    /// Skip the search for a witness
    #[arg(long)]
    upper_only: bool,
    /// Repeat for several delays or values of λ: k=0..5, lambda=0.01..10 or a list
    #[arg(long, value_name = "NAME=VALUES")]
    sweep: Option<Sweep>,
    #[command(flatten)]
    files: FileOptions,
}

#[derive(clap::Args)]
pub struct TuneArguments {
    #[command(flatten)]
    class: ClassOptions,
    /// irobd, robd, m2m, anchored-irobd, or the path of an algorithm file
    #[arg(long, default_value = "irobd", value_name = "A")]
    algorithm: String,
    #[command(flatten)]
    files: FileOptions,
}

fn upper_only(class: &InstanceClass, policy: &Policy) -> Result<WorstCase> {
    let (ratio, proof) = upper_bound(class, policy)?;
    Ok(WorstCase {
        ratio: Enclosure::new(Rational::from(1), ratio),
        finding: Finding::Bounded,
        upper: Some(proof),
        lower: None,
    })
}

fn save(writer: &mut Writer<'_>, prefix: &str, found: &WorstCase) -> Result<()> {
    found.upper.iter().chain(&found.lower).try_for_each(|certificate| writer.certificate(prefix, certificate))?;
    found.instance().iter().try_for_each(|instance| writer.instance(&format!("{prefix}witness"), instance))
}

/// The witness's targets and comparator. A table is shown in its first coordinate.
fn witness_exhibit(found: &WorstCase) -> Result<(Chart, Table)> {
    let Some(Body::LowerBound(parts)) = found.lower.as_ref().map(|lower| lower.body()) else {
        return Err(error!(Undecided, "there is no witness to plot"));
    };
    let doubles = |rows: &[Vec<Rational>]| vector::lift_all::<f64>(rows, Precision::DOUBLE);
    let targets = doubles(&parts.1.targets_from_start().into_iter().skip(1).cloned().collect::<Vec<_>>());
    let (comparator, actions) = (
        doubles(&parts.1.comparator),
        parts.1.replay(&parts.0.contest.class, &parts.0.contest.policy.program(Precision::FINE)?, None)?.actions,
    );
    let actions: Vec<Vec<f64>> =
        actions.iter().map(|action| action.iter().map(crate::number::Numeric::approx).collect()).collect();
    let columns: [(&str, &[Vec<f64>]); 3] = [("action", &actions), ("comparator", &comparator), ("target", &targets)];
    let series = columns.iter().map(|(name, rows)| Series::of_steps(name, rows.iter().map(|row| row[0]))).collect();
    Ok((Chart { x: Axis::linear("step"), y: Axis::linear("first coordinate"), series }, common::steps_table(&columns)))
}

fn report(class: &InstanceClass, policy: &Policy, found: &WorstCase) -> Output {
    let (ratio, contest) = (&found.ratio, class.contest(policy));
    let mut text = match found.finding {
        Finding::Bounded if found.lower.is_none() => {
            format!("{contest} is at most {}.\n", ratio.upper().brief(Rounding::Up))
        }
        Finding::Bounded => format!(
            "{contest} is in\n\n  {ratio}  (width {}%)\n\n",
            Rational::near(100.0 * ratio.relative_width(), 2).to_f64()
        ),
        _ if *ratio.lower() == Extended::Infinity => format!(
            "{contest} has no finite bound: on a certified witness the algorithm pays and the optimum does not.\n"
        ),
        Finding::NoFiniteBound => format!(
            "{contest} has no finite bound that a potential can prove. A certified witness reaches {}.\n",
            ratio.lower().brief(Rounding::Down)
        ),
        Finding::Undecided => format!("{contest} is at least {}.\n", ratio.lower().brief(Rounding::Down)),
    };
    if let Some(Body::LowerBound(parts)) = found.lower.as_ref().map(|lower| lower.body()) {
        let kind = if found.instance().is_some() {
            "a quadratic instance".to_owned()
        } else {
            format!("a table of points in dimension {}", parts.1.comparator[0].len())
        };
        text += &format!("Witness: {kind}, with {} steps.\n", parts.1.horizon());
    }
    if let Some(Body::UpperBound(parts)) = found.upper.as_ref().map(|upper| upper.body()) {
        text += &proof::explain(&parts.0, &parts.1);
    }
    let mut output = Output::new(text, json!({"ratio": quantity(ratio), "finding": found.finding}));
    if found.finding == Finding::Undecided {
        output.complaints.push("undecided: the solver found no upper bound that the checker accepts, and no witness shows that there is none".to_owned());
        output.exit = Exit::Undecided;
    }
    output
}

pub fn run(arguments: &Arguments) -> Result<Output> {
    let (mut writer, _spinner) = (Writer::new(arguments.files.out.as_deref()), common::spinner("solving"));
    let solve = |stop: Option<&Stop>| {
        let (class, policy) = (
            arguments.class.class(stop.and_then(Stop::delay))?,
            arguments.algorithm.policy(stop.and_then(Stop::lambda))?,
        );
        let found = if arguments.upper_only { upper_only(&class, &policy) } else { worst(&class, &policy) }?;
        Ok((report(&class, &policy, &found), found))
    };
    let Some(sweep) = &arguments.sweep else {
        let (output, found) = solve(None)?;
        save(&mut writer, "", &found)?;
        arguments.files.exhibit(|| witness_exhibit(&found))?;
        return Ok(writer.finish(output));
    };
    let solved = sweep.0.par_iter().map(|stop| solve(Some(stop))).collect::<Result<Vec<_>>>()?;
    let ratios: Vec<Enclosure> = solved.iter().map(|(_, found)| found.ratio.clone()).collect();
    let mut output = Output::new(sweep.exhibit(&ratios).1.to_text(str::to_owned), sweep.json(&ratios));
    for (stop, (row, found)) in sweep.0.iter().zip(solved) {
        save(&mut writer, &stop.prefix(), &found)?;
        output
            .complaints
            .extend(row.complaints.iter().map(|complaint| format!("{complaint} ({} = {})", stop.name(), stop.value())));
        output.exit = if row.exit == Exit::Done { output.exit } else { row.exit };
    }
    arguments.files.exhibit(|| Ok(sweep.exhibit(&ratios)))?;
    Ok(writer.finish(output))
}

pub fn run_tune(arguments: &TuneArguments) -> Result<Output> {
    let (class, _spinner) = (arguments.class.class(None)?, common::spinner("tuning"));
    let algorithm = Algorithm::find(&arguments.algorithm, Path::new(""))?;
    let (tuned, mut writer) = (tune(&class, &algorithm)?, Writer::new(arguments.files.out.as_deref()));
    let (mut output, values) = (report(&class, &tuned.policy, &tuned.worst), &tuned.policy.parameters);
    let best = if values.is_empty() {
        "The algorithm has no parameters".to_owned()
    } else {
        format!("Best found: {}", crate::model::claim::spell(values))
    };
    output.text.insert_str(0, &format!("{best}.\n"));
    (output.json["lambda"], output.json["parameters"]) = (json!(values.get("lambda")), json!(values));
    save(&mut writer, "", &tuned.worst)?;
    arguments.files.exhibit(|| {
        let Some(lambda) = values.get("lambda").map(Rational::to_f64) else { return witness_exhibit(&tuned.worst) };
        let sweep = Sweep::geometric(lambda / 8.0, lambda * 8.0)?;
        let ratio = |stop: &Stop| {
            let policy = algorithm.with(
                values.iter().map(|(name, value)| (name.as_str(), value.clone())).chain([("lambda", stop.value())]),
            )?;
            Ok(worst(&class, &policy)?.ratio)
        };
        Ok(sweep.exhibit(&sweep.0.par_iter().map(ratio).collect::<Result<Vec<_>>>()?))
    })?;
    Ok(writer.finish(output))
}
