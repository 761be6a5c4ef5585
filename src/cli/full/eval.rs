//! `eval`.

use super::common::{self, AlgorithmOptions, EffortOptions, FileOptions, TraceOptions, Writer, quantity, shown};
use super::sweep::Sweep;
use crate::certificate::constants::Constants;
use crate::certificate::evaluation::Player;
use crate::cli::output::Output;
use crate::error::{Error, Locate, Result};
use crate::model::{Algorithm, Instance, Policy};
use crate::number::{Enclosure, Extended, Field, Precision, Rational, Rounding, vector};
use crate::prove::evaluate::{Evaluation, approximate_actions, evaluate, first_departure};
use crate::prove::{constants, guarantee};
use crate::report::figures;
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The instance file
    #[arg(value_name = "INSTANCE.json")]
    instance: PathBuf,
    #[command(flatten)]
    algorithm: AlgorithmOptions,
    #[command(flatten)]
    trace: TraceOptions,
    /// Score this trajectory, one row a step; with --lambda, compare it with the algorithm's
    #[arg(long, value_name = "F.csv", conflicts_with = "sweep")]
    actions: Option<PathBuf>,
    /// Its columns, one for each coordinate [default: all]
    #[arg(long, value_delimiter = ',', value_name = "a,b", requires = "actions")]
    action_columns: Vec<String>,
    /// How far, relatively, an action may be from the algorithm's and still agree
    #[arg(long, value_name = "X", default_value = "1e-6")]
    tolerance: Rational,
    /// Certify the Lipschitz constant where every coordinate lies in this range, not everywhere
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    region: Option<Enclosure>,
    /// Repeat for several delays or values of λ: k=0..5, lambda=0.01..10 or a list
    #[arg(long, value_name = "NAME=VALUES")]
    sweep: Option<Sweep>,
    #[command(flatten)]
    effort: EffortOptions,
    #[command(flatten)]
    files: FileOptions,
}

fn range(text: &str) -> std::result::Result<Enclosure, Error> {
    let (lower, upper) = text.split_once(',').ok_or_else(|| error!(Input, "expected LOW,HIGH"))?;
    let range = Enclosure::new(lower.parse::<Extended>()?, upper.parse::<Extended>()?);
    require!(range.lower() < range.upper(), Input, "LOW must be below HIGH");
    Ok(range)
}

/// The lines on the instance's constants, and on how the ratio stands to the closed forms.
fn describe(
    constants: &Constants,
    ratio: &Enclosure,
    policy: Option<&Policy>,
    json: &mut Value,
) -> Vec<(&'static str, String)> {
    let sum = |end: fn(&Enclosure) -> &Extended| {
        constants
            .lipschitz
            .iter()
            .map(|slope| end(slope).finite().cloned())
            .collect::<Option<Vec<_>>>()
            .map_or(Extended::Infinity, |ends| Rational::sum(ends).into())
    };
    let alpha = Enclosure::new(sum(Enclosure::lower), sum(Enclosure::upper));
    let place = constants.region.as_ref().map(|region| format!(" on {}", region[0])).unwrap_or_default();
    let mut lines = vec![("m", shown(&constants.m)), ("l", shown(&constants.l)), ("α = Σ Lᵢ", shown(&alpha) + &place)];
    (json["m"], json["l"], json["alpha"]) = (quantity(&constants.m), quantity(&constants.l), quantity(&alpha));
    let Some(lambda) =
        policy.filter(|policy| policy.algorithm == Algorithm::irobd()).and_then(|policy| policy.parameter("lambda"))
    else {
        return lines;
    };
    let beside = |value: &Enclosure| {
        format!(
            "{}; the ratio is {} times that",
            shown(value),
            Rational::near(ratio.approx() / value.approx(), 3).brief(3, Rounding::Nearest)
        )
    };
    match guarantee::for_instance(constants, lambda) {
        Ok(formulas) => {
            lines.push((
                "paper's expression",
                formulas.paper.as_ref().map_or("does not apply: m + (1 − p²L²)·λ is not positive".to_owned(), beside),
            ));
            lines.push(("explicit bound", beside(&formulas.explicit)));
            (json["paper_expression"], json["explicit_bound"]) =
                (json!(formulas.paper.as_ref().map(quantity)), quantity(&formulas.explicit));
        }
        Err(reason) => lines.push(("closed-form bounds", format!("do not apply: {reason}"))),
    }
    lines
}

impl Arguments {
    /// ROBD has no delay by definition, so it is run as the undelayed baseline.
    fn fitted(instance: &Instance, policy: &Policy) -> Result<Instance> {
        if policy.algorithm == Algorithm::robd() && instance.delay() > 0 {
            instance.with_delay(0)
        } else {
            Ok(instance.clone())
        }
    }

    fn departure(&self, instance: &Instance, evaluation: &Evaluation, json: &mut Value) -> Result<String> {
        if self.algorithm.lambda.is_none() && self.algorithm.algorithm()?.parameters().contains_key("lambda") {
            return Ok("Add --lambda to see where it first departs from the algorithm's trajectory.\n".to_owned());
        }
        let policy = self.algorithm.policy(None)?;
        let reference =
            approximate_actions(&Self::fitted(instance, &policy)?, &policy.clone().into(), Precision::new(128, 0))?;
        let step = first_departure(&evaluation.actions, &reference, self.tolerance.to_f64());
        json["first_departure"] = json!(step);
        Ok(match step {
            Some(step) => format!(
                "It first departs from {policy} at step {step}: {:?} against {:?}.\n",
                evaluation.actions[step - 1],
                reference[step - 1]
            ),
            None => format!("It agrees with {policy} at every step, to within {}.\n", self.tolerance),
        })
    }

    fn sweep(&self, instance: &Instance, sweep: &Sweep) -> Result<Output> {
        let (mut writer, mut ratios) = (Writer::new(self.files.out.as_deref()), Vec::new());
        for stop in &sweep.0 {
            let policy = self.algorithm.policy(stop.lambda())?;
            let instance =
                stop.delay().map_or_else(|| Self::fitted(instance, &policy), |delay| instance.with_delay(delay))?;
            let evaluation = evaluate(&instance, policy, &self.effort.options()?).in_file(&self.instance)?;
            writer.certificate(&stop.prefix(), &evaluation.certificate)?;
            ratios.push(evaluation.score.ratio);
        }
        self.files.exhibit(|| Ok(sweep.exhibit(&ratios)))?;
        Ok(writer.finish(Output::new(sweep.exhibit(&ratios).1.to_text(str::to_owned), sweep.json(&ratios))))
    }
}

pub fn run(arguments: &Arguments) -> Result<Output> {
    let (path, options, _spinner) = (&arguments.instance, arguments.effort.options()?, common::spinner("evaluating"));
    let mut instance = Instance::read(path)?;
    if let Some(targets) = arguments.trace.read(instance.dimension())? {
        instance = instance.with_targets(targets).in_file(path)?;
    }
    require!(
        instance.horizon() > 0,
        Input,
        "{}: there are no targets: give `targets`, or a CSV file with --targets",
        path.display()
    );
    if let Some(sweep) = &arguments.sweep {
        return arguments.sweep(&instance, sweep);
    }
    let (player, policy, mut text) = match &arguments.actions {
        Some(file) => {
            let actions = arguments.trace.format(&arguments.action_columns).read(file, instance.dimension())?;
            instance.require_trajectory(&actions).in_file(file)?;
            (Player::Actions(actions), None, format!("The given trajectory, on {instance}\n"))
        }
        None => {
            let (policy, delay) = (arguments.algorithm.policy(None)?, instance.delay());
            instance = Arguments::fitted(&instance, &policy)?;
            let note = if delay == instance.delay() {
                String::new()
            } else {
                format!(" (ROBD has no delay, so the file's delay of {delay} is set aside)")
            };
            (policy.clone().into(), Some(policy.clone()), format!("{policy}, on {instance}{note}\n"))
        }
    };
    let region = arguments.region.clone().map(|side| vec![side; instance.dimension()]);
    let (evaluation, certified) =
        rayon::join(|| evaluate(&instance, player, &options), || constants::certify(&instance, region));
    let (evaluation, mut writer) = (evaluation.in_file(path)?, Writer::new(arguments.files.out.as_deref()));
    let (mut lines, mut json) =
        (common::score_lines(&evaluation.score), common::score_json(&evaluation.score, evaluation.sharp));
    json["delay"] = json!(instance.delay());
    writer.certificate("", &evaluation.certificate)?;
    match certified {
        Ok((constants, certificate)) => {
            lines.extend(describe(&constants, &evaluation.score.ratio, policy.as_ref(), &mut json));
            writer.certificate("", &certificate)?;
        }
        Err(reason) => lines.push(("m, l and α", format!("undecided: {reason}"))),
    }
    text += &common::listing(&lines);
    text += if evaluation.sharp { "" } else { common::NOT_SHARP };
    if arguments.actions.is_some() {
        text += &arguments.departure(&instance, &evaluation, &mut json)?;
    }
    arguments.files.exhibit(|| {
        let targets = vector::lift_all(instance.targets(), Precision::DOUBLE);
        let table = common::steps_table(&[
            ("target", &targets),
            ("action", &evaluation.actions),
            ("optimal", &evaluation.optimal_actions),
        ]);
        Ok((
            figures::trajectories(
                &instance,
                &evaluation,
                policy.as_ref().map_or("given trajectory", |policy| policy.algorithm.name()),
            ),
            table,
        ))
    })?;
    Ok(writer.finish(Output::new(text, json)))
}
