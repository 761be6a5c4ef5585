//! `control`.

use super::common::{self, EffortOptions, FileOptions, TraceOptions, Writer};
use crate::certificate::control::System;
use crate::cli::output::Output;
use crate::error::{Locate, Result};
use crate::model::Policy;
use crate::model::control::Reduction;
use crate::number::{Precision, Rational, Rounding, vector};
use crate::prove::control::ControlProblem;
use crate::report::chart::{Axis, Chart, Series};
use serde_json::json;
use std::path::PathBuf;

/// Controls shown in the terminal.
const SHOWN: usize = 5;

#[derive(clap::Args)]
pub struct Arguments {
    /// A linear system or a tracking system
    #[arg(value_name = "SYSTEM.json")]
    system: PathBuf,
    /// The weight λ of iROBD
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    lambda: Rational,
    /// Use the linear reduction as the paper prints it, which does not keep the cost
    #[arg(long)]
    as_printed: bool,
    #[command(flatten)]
    trace: TraceOptions,
    #[command(flatten)]
    effort: EffortOptions,
    #[command(flatten)]
    files: FileOptions,
}

impl Arguments {
    fn problem(&self) -> Result<ControlProblem> {
        Ok(match ControlProblem::read(&self.system)?.0 {
            System::Linear { system, .. } => {
                let system = self
                    .trace
                    .read(system.file.a.rows())?
                    .map_or(Ok(system.clone()), |rows| system.with_disturbances(rows))?;
                ControlProblem::linear(system, if self.as_printed { Reduction::Printed } else { Reduction::Repaired })
            }
            System::Tracking(_) if self.as_printed => {
                return Err(error!(Input, "--as-printed applies to a linear system only"));
            }
            System::Tracking(system) => self
                .trace
                .read(system.file.a.rows())?
                .map_or(Ok(*system.clone()), |rows| system.with_targets(rows))?
                .into(),
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<Output> {
    let (lambda, options, _spinner) = (&arguments.lambda, arguments.effort.options()?, common::spinner("controlling"));
    Policy::irobd(lambda.clone()).at("--lambda")?;
    let problem = arguments.problem().in_file(&arguments.system)?;
    let (run, guarantee) = rayon::join(|| problem.run(lambda, &options), || problem.guarantee(lambda));
    let (run, mut writer) = (run.in_file(&arguments.system)?, Writer::new(arguments.files.out.as_deref()));
    let (mut lines, mut json) = (common::score_lines(&run.score), common::score_json(&run.score, run.sharp));
    writer.certificate("", &run.certificate)?;
    json["controls"] = json!(run.controls);
    match guarantee {
        Ok(guarantee) => {
            guarantee.certificates.iter().try_for_each(|certificate| writer.certificate("guarantee-", certificate))?;
            lines.push((
                "worst-case ratio",
                format!("at most {}, whatever the horizon and the disturbances or targets", guarantee.ratio),
            ));
            json["guarantee"] = json!(guarantee.ratio);
        }
        Err(reason) => lines.push(("worst-case ratio", format!("no guarantee: {reason}"))),
    }
    let brief = |control: &Vec<Rational>| {
        format!("({})", control.iter().map(|entry| entry.brief(6, Rounding::Nearest)).collect::<Vec<_>>().join(", "))
    };
    let rest = if run.controls.len() > SHOWN { " … (--json or --csv has them all)" } else { "" };
    lines.push(("controls", run.controls.iter().take(SHOWN).map(brief).collect::<Vec<_>>().join(" ") + rest));
    arguments.files.exhibit(|| {
        let controls = vector::lift_all::<f64>(&run.controls, Precision::DOUBLE);
        let each = |name: &str, rows: &[Vec<f64>]| {
            (0..rows[0].len().min(3))
                .map(|index| Series::of_steps(&format!("{name} {index}"), rows.iter().map(|row| row[index])))
                .collect::<Vec<_>>()
        };
        let series = [each("state", &run.states), each("control", &controls)].into_iter().flatten().collect();
        Ok((
            Chart { x: Axis::linear("step"), y: Axis::linear("value"), series },
            common::steps_table(&[("control", &controls), ("state", &run.states)]),
        ))
    })?;
    let text = format!(
        "iROBD with lambda = {lambda}, over {} steps of the real dynamics\n{}{}",
        run.controls.len(),
        common::listing(&lines),
        if run.sharp { "" } else { common::NOT_SHARP }
    );
    Ok(writer.finish(Output::new(text, json)))
}
