//! `--sweep`: one command over several delays or several values of λ.

use crate::error::{Error, Result};
use crate::limits;
use crate::number::{Count, Enclosure, Rational};
use crate::report::chart::{Axis, Chart, Series};
use crate::report::table::Table;
use std::str::FromStr;

/// Values in a range of λ, spaced geometrically.
const LAMBDA_STEPS: i32 = 12;

/// One row of a sweep.
#[derive(Clone)]
pub enum Stop {
    Delay(usize),
    Lambda(Rational),
}

impl Stop {
    pub fn delay(&self) -> Option<usize> {
        if let Self::Delay(delay) = self { Some(*delay) } else { None }
    }

    pub fn lambda(&self) -> Option<&Rational> {
        if let Self::Lambda(lambda) = self { Some(lambda) } else { None }
    }

    pub fn name(&self) -> &'static str {
        if self.delay().is_some() { "k" } else { "lambda" }
    }

    pub fn value(&self) -> Rational {
        self.lambda().cloned().unwrap_or_else(|| Rational::of_count(self.delay().unwrap_or(0)))
    }

    /// The start of the names of this row's files.
    pub fn prefix(&self) -> String {
        format!("{}-{}-", self.name(), self.value()).replace('/', "_")
    }
}

#[derive(Clone)]
pub struct Sweep(pub Vec<Stop>);

impl FromStr for Sweep {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let stops: Vec<Stop> =
            match text.split_once('=').map(|(name, values)| (name.trim(), values, values.split_once(".."))) {
                Some(("k" | "delay", _, Some((first, last)))) => (first.parse::<Count>()?.0..=last.parse::<Count>()?.0)
                    .take(limits::CASES + 1)
                    .map(Stop::Delay)
                    .collect(),
                Some(("k" | "delay", values, None)) => {
                    values.split(',').map(|value| Ok(Stop::Delay(value.parse::<Count>()?.0))).collect::<Result<_>>()?
                }
                Some(("lambda", _, Some((first, last)))) => {
                    Self::geometric(first.parse::<Rational>()?.to_f64(), last.parse::<Rational>()?.to_f64())?.0
                }
                Some(("lambda", values, None)) => {
                    values.split(',').map(|value| value.parse().map(Stop::Lambda)).collect::<Result<_>>()?
                }
                _ => return Err(error!(Input, "expected k=0..5, k=1,2,4, lambda=0.01..10 or lambda=1/4,1/2,1")),
            };
        require!(
            (1..=limits::CASES).contains(&stops.len()),
            Input,
            "a sweep must rise, and have from 1 to {} values",
            limits::CASES
        );
        Ok(Self(stops))
    }
}

impl Sweep {
    pub fn geometric(first: f64, last: f64) -> Result<Self> {
        require!(
            0.0 < first && first < last && last.is_finite(),
            Input,
            "a range of lambda must be positive and rising"
        );
        let value =
            |step: i32| Rational::near(first * (last / first).powf(f64::from(step) / f64::from(LAMBDA_STEPS)), 3);
        Ok(Self((0..=LAMBDA_STEPS).map(value).map(Stop::Lambda).collect()))
    }

    /// The table and the plot of one enclosure of the ratio for each stop.
    pub fn exhibit(&self, ratios: &[Enclosure]) -> (Chart, Table) {
        let mut table = Table::new([self.0[0].name(), "ratio_lower", "ratio_upper"]);
        let decimal = |end: &crate::number::Extended, rounding| end.rounded(10, rounding).to_f64().to_string();
        let row = |(stop, ratio): (&Stop, &Enclosure)| {
            vec![
                stop.value().to_f64().to_string(),
                decimal(ratio.lower(), crate::number::Rounding::Down),
                decimal(ratio.upper(), crate::number::Rounding::Up),
            ]
        };
        table.rows = self.0.iter().zip(ratios).map(row).collect();
        let series = |name, end: fn(&Enclosure) -> &crate::number::Extended| {
            Series::new(
                name,
                self.0.iter().zip(ratios).map(|(stop, ratio)| (stop.value().to_f64(), end(ratio).to_f64())),
            )
        };
        let x = if self.0[0].delay().is_some() { Axis::linear("delay k") } else { Axis::log("λ") };
        (
            Chart {
                x,
                y: Axis::log("ratio"),
                series: vec![series("at most", Enclosure::upper), series("at least", Enclosure::lower)],
            },
            table,
        )
    }

    pub fn json(&self, ratios: &[Enclosure]) -> serde_json::Value {
        let row = |(stop, ratio): (&Stop, &Enclosure)| serde_json::json!({stop.name(): stop.value(), "ratio": super::common::quantity(ratio)});
        serde_json::json!({"sweep": self.0.iter().zip(ratios).map(row).collect::<Vec<_>>()})
    }
}
