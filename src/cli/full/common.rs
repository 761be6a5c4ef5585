//! Options and pieces of output that several commands share.

use crate::certificate::Verified;
use crate::certificate::evaluation::Score;
use crate::cli::check::INSTANCE_SUFFIX;
use crate::cli::output::Output;
use crate::error::{Error, Locate, Result};
use crate::model::{Algorithm, Instance, Policy};
use crate::number::{Count, Enclosure, Rational};
use crate::prove::evaluate::EvalOptions;
use crate::report::chart::Chart;
use crate::report::table::Table;
use crate::text::{self, DecimalMark, TraceFormat};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

/// `name=value`.
#[derive(Clone)]
pub struct Assignment {
    pub name: String,
    pub value: Rational,
}

impl FromStr for Assignment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, value) = text.split_once('=').ok_or_else(|| error!(Input, "expected NAME=VALUE"))?;
        Ok(Self { name: name.trim().to_owned(), value: value.parse()? })
    }
}

pub fn seconds(text: &str) -> Result<Duration> {
    Duration::try_from_secs_f64(text.parse::<Rational>()?.to_f64())
        .map_err(|_| error!(Input, "expected a number of seconds, 0 or more"))
}

#[derive(clap::Args)]
pub struct AlgorithmOptions {
    /// irobd, robd, m2m, anchored-irobd, or the path of an algorithm file
    #[arg(long, default_value = "irobd", value_name = "A")]
    algorithm: String,
    /// The weight λ of the switching cost
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    pub lambda: Option<Rational>,
    /// Another parameter of the algorithm, such as lambda2=0.45
    #[arg(long = "param", value_name = "NAME=X")]
    parameters: Vec<Assignment>,
}

impl AlgorithmOptions {
    pub fn algorithm(&self) -> Result<Algorithm> {
        Algorithm::find(&self.algorithm, Path::new(""))
    }

    /// `lambda` replaces `--lambda`. An algorithm that has no λ ignores the flag.
    pub fn policy(&self, lambda: Option<&Rational>) -> Result<Policy> {
        let algorithm = self.algorithm()?;
        require!(
            lambda.is_none() || algorithm.parameters().contains_key("lambda"),
            Input,
            "--sweep: this algorithm has no lambda"
        );
        let (declared, lambda) = (algorithm.parameters().remove("lambda"), lambda.or(self.lambda.as_ref()));
        let given = lambda.is_some() || self.parameters.iter().any(|given| given.name == "lambda");
        require!(
            lambda.is_none() || self.parameters.iter().all(|given| given.name != "lambda"),
            Input,
            "lambda is given twice"
        );
        require!(
            given || declared.as_ref().is_none_or(|lambda| lambda.default.is_some()),
            Input,
            "--lambda is needed for this algorithm"
        );
        require!(
            declared.is_none() || lambda.is_none_or(|lambda| *lambda > 0.into()),
            Input,
            "--lambda: lambda must be positive"
        );
        let others = self.parameters.iter().map(|given| (given.name.as_str(), given.value.clone()));
        algorithm
            .with(others.chain(lambda.filter(|_| declared.is_some()).map(|lambda| ("lambda", lambda.clone()))))
            .at(format_args!("--algorithm {}", self.algorithm))
    }
}

#[derive(clap::Args)]
pub struct TraceOptions {
    /// Take the targets, or a linear system's disturbances, from a CSV file
    #[arg(long, value_name = "F.csv", visible_alias = "disturbances")]
    targets: Option<PathBuf>,
    /// Its columns, one for each coordinate [default: all]
    #[arg(long, value_delimiter = ',', value_name = "a,b", requires = "targets")]
    columns: Vec<String>,
    /// The decimal mark of CSV files, where it is ambiguous
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
}

impl TraceOptions {
    pub fn format(&self, columns: &[String]) -> TraceFormat {
        self.decimal.into_iter().fold(TraceFormat::new().columns(columns), TraceFormat::decimal)
    }

    pub fn read(&self, dimension: usize) -> Result<Option<Vec<Vec<Rational>>>> {
        self.targets.as_ref().map(|path| self.format(&self.columns).read(path, dimension)).transpose()
    }
}

#[derive(clap::Args)]
pub struct EffortOptions {
    /// Bits of interval arithmetic [default: as many as the answer needs]
    #[arg(long, value_name = "BITS")]
    precision: Option<Count>,
    /// Seconds to spend on the global optimum of a nonlinear problem
    #[arg(long, value_name = "S", default_value = "20", value_parser = seconds, visible_alias = "seconds")]
    time_limit: Duration,
}

impl EffortOptions {
    pub fn options(&self) -> Result<EvalOptions> {
        let options = EvalOptions { precision: self.precision.map(|bits| bits.0), time_limit: self.time_limit };
        options.chosen_precision().at("--precision").map(|_| options)
    }
}

#[derive(clap::Args)]
pub struct FileOptions {
    /// Write the certificates into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Write the plot
    #[arg(long, value_name = "F.svg")]
    svg: Option<PathBuf>,
    /// Write the table
    #[arg(long, value_name = "F.csv")]
    csv: Option<PathBuf>,
}

impl FileOptions {
    pub fn wants_exhibit(&self) -> bool {
        self.svg.is_some() || self.csv.is_some()
    }

    /// Writes the plot and the table. They are made only if one is asked for.
    pub fn exhibit(&self, make: impl FnOnce() -> Result<(Chart, Table)>) -> Result<()> {
        if self.wants_exhibit() {
            let (chart, table) = make()?;
            self.svg.iter().try_for_each(|path| text::write_atomically(path, &chart.to_svg()?))?;
            self.csv.iter().try_for_each(|path| text::write_atomically(path, &table.to_csv()))?;
        }
        Ok(())
    }
}

/// Writes certificates under `--out`, if it was given, and remembers where.
pub struct Writer<'a> {
    folder: Option<&'a Path>,
    certificates: Vec<String>,
    instances: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(folder: Option<&'a Path>) -> Self {
        Self { folder, certificates: Vec::new(), instances: Vec::new() }
    }

    fn write(&self, name: &str, text: impl FnOnce() -> String) -> Result<Option<String>> {
        let Some(path) = self.folder.map(|folder| folder.join(name)) else { return Ok(None) };
        text::write_atomically(&path, &text()).map(|()| Some(path.display().to_string()))
    }

    /// The file is named `prefix` and the certificate's kind.
    pub fn certificate(&mut self, prefix: &str, certificate: &Verified) -> Result<()> {
        let path = self.write(&format!("{prefix}{}.json", certificate.body().kind()), || certificate.to_json())?;
        self.certificates.extend(path.filter(|path| !self.certificates.contains(path)));
        Ok(())
    }

    pub fn instance(&mut self, stem: &str, instance: &Instance) -> Result<()> {
        let path = self.write(&format!("{stem}{INSTANCE_SUFFIX}"), || instance.to_json())?;
        self.instances.extend(path);
        Ok(())
    }

    /// Adds the paths to a command's output.
    pub fn finish(self, mut output: Output) -> Output {
        output.text.extend(self.certificates.iter().chain(&self.instances).map(|path| format!("Wrote {path}\n")));
        output.json["certificates"] = json!(self.certificates);
        if !self.instances.is_empty() {
            output.json["instances"] = json!(self.instances);
        }
        output
    }
}

pub fn quantity(value: &Enclosure) -> Value {
    json!({"lower": value.lower(), "upper": value.upper(), "approx": value.approx()})
}

/// An enclosure for people, with its decimal value beside a fraction.
pub fn shown(value: &Enclosure) -> String {
    let text = value.to_string();
    if text.contains('/') && value.exact().is_some() {
        format!("{text} ≈ {}", Rational::near(value.approx(), 10).to_f64())
    } else {
        text
    }
}

/// Names and values, aligned.
pub fn listing(lines: &[(&str, String)]) -> String {
    let width = lines.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    lines.iter().map(|(name, value)| format!("  {name:width$}  {value}\n")).collect()
}

pub fn score_lines(score: &Score) -> Vec<(&'static str, String)> {
    vec![
        ("cost", shown(&score.algorithm_cost)),
        ("offline optimum", shown(&score.optimal_cost)),
        ("ratio", shown(&score.ratio)),
    ]
}

pub fn score_json(score: &Score, sharp: bool) -> Value {
    json!({"algorithm_cost": quantity(&score.algorithm_cost), "optimal_cost": quantity(&score.optimal_cost), "ratio": quantity(&score.ratio), "sharp": sharp})
}

pub const NOT_SHARP: &str =
    "The time limit or the precision came first, so these enclosures are wide. They are still certified.\n";

/// A table with one row a step, from named trajectories.
pub fn steps_table(parts: &[(&str, &[Vec<f64>])]) -> Table {
    let names = parts.iter().flat_map(|(name, rows)| {
        (0..rows[0].len())
            .map(move |index| if rows[0].len() == 1 { name.to_string() } else { format!("{name}_{index}") })
    });
    let mut table = Table::new(std::iter::once("step".to_owned()).chain(names));
    let row = |step: usize| {
        std::iter::once((step + 1).to_string())
            .chain(parts.iter().flat_map(|(_, rows)| &rows[step]).map(|value| format!("{value:?}")))
            .collect()
    };
    table.rows = (0..parts[0].1.len()).map(row).collect();
    table
}

/// Progress on standard error. It is drawn only on a terminal, and is cleared when dropped.
pub fn progress(length: Option<usize>, template: &str) -> ProgressBar {
    let bar = length.map_or_else(ProgressBar::new_spinner, |length| ProgressBar::new(length as u64));
    let bar = bar
        .with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()))
        .with_finish(indicatif::ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

pub fn spinner(doing: &str) -> ProgressBar {
    progress(None, &format!("{{spinner}} {doing} {{elapsed}}"))
}
