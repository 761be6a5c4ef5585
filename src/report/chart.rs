//! Line charts as SVG.

use crate::error::Result;
use plotters::prelude::*;

/// Colours that stay apart under the common kinds of colour blindness.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 90, 170),
    RGBColor(213, 94, 0),
    RGBColor(0, 140, 100),
    RGBColor(170, 80, 150),
    RGBColor(110, 110, 110),
    RGBColor(200, 150, 0),
];
const WIDTH: u32 = 560;
const FONT: (&str, u32) = ("sans-serif", 17);
/// Longer series are thinned to about this many points.
const MOST_POINTS: usize = 2000;

#[derive(Clone)]
pub struct Axis {
    pub title: String,
    pub logarithmic: bool,
}

impl Axis {
    pub fn linear(title: &str) -> Self {
        Self { title: title.to_owned(), logarithmic: false }
    }

    pub fn log(title: &str) -> Self {
        Self { title: title.to_owned(), logarithmic: true }
    }

    fn position(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }

    fn label(&self, position: f64) -> String {
        let value = if self.logarithmic { 10_f64.powf(position) } else { position };
        let rounded: f64 = format!("{value:.*e}", if self.logarithmic { 1 } else { 5 }).parse().unwrap_or(value);
        if rounded != 0.0 && !(1e-3..1e6).contains(&rounded.abs()) {
            format!("{rounded:e}")
        } else {
            (rounded + 0.0).to_string()
        }
    }
}

pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(name: impl ToString, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { name: name.to_string(), points: points.into_iter().collect() }
    }

    /// The first coordinate of a trajectory, by step.
    pub fn of_steps(name: &str, trajectory: impl IntoIterator<Item = f64>) -> Self {
        Self::new(name, trajectory.into_iter().zip(1..).map(|(value, step)| (f64::from(step), value)))
    }
}

pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

fn span(positions: impl Iterator<Item = f64>, padding: f64) -> std::ops::Range<f64> {
    let (lower, upper) =
        positions.fold((f64::MAX, f64::MIN), |(lower, upper), position| (lower.min(position), upper.max(position)));
    let room = if upper - lower > 1e-9 * upper.abs().max(1e-30) {
        padding * (upper - lower)
    } else {
        0.5 * upper.abs().clamp(1.0, 1e100)
    };
    if lower <= upper { lower - room..upper + room } else { 0.0..1.0 }
}

/// Keeps the lowest and the highest point of each stretch, so that spikes stay visible.
fn thinned(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let extremes = |stretch: &[(f64, f64)]| {
        let (lowest, highest) = stretch
            .iter()
            .fold((f64::MAX, f64::MIN), |(lowest, highest), point| (lowest.min(point.1), highest.max(point.1)));
        stretch.iter().copied().filter(|point| point.1 == lowest || point.1 == highest).take(4).collect::<Vec<_>>()
    };
    points.chunks(1 + 2 * (points.len() / MOST_POINTS)).flat_map(extremes).collect()
}

impl Chart {
    pub fn to_svg(&self) -> Result<String> {
        let place = |series: &Series| {
            thinned(
                &series
                    .points
                    .iter()
                    .map(|(x, y)| (self.x.position(*x), self.y.position(*y)))
                    .filter(|(x, y)| x.abs() < 1e100 && y.abs() < 1e100)
                    .collect::<Vec<_>>(),
            )
        };
        let lines: Vec<Vec<(f64, f64)>> = self.series.iter().map(place).collect();
        let (mut svg, legend) = (String::new(), 10 + 22 * self.series.len() as u32);
        let draw = |svg: &mut String| -> std::result::Result<(), Box<dyn std::error::Error>> {
            let page = SVGBackend::with_string(svg, (WIDTH, 320 + legend)).into_drawing_area();
            page.fill(&WHITE)?;
            let (key, plot) = page.split_vertically(legend);
            let (xs, ys) = (
                span(lines.iter().flatten().map(|point| point.0), 0.02),
                span(lines.iter().flatten().map(|point| point.1), 0.05),
            );
            let mut chart = ChartBuilder::on(&plot)
                .margin(8)
                .margin_right(24)
                .x_label_area_size(46)
                .y_label_area_size(76)
                .build_cartesian_2d(xs, ys)?;
            let (x_label, y_label) = (|x: &f64| self.x.label(*x), |y: &f64| self.y.label(*y));
            let mut mesh = chart.configure_mesh();
            mesh.x_desc(&self.x.title)
                .y_desc(&self.y.title)
                .x_labels(7)
                .y_labels(7)
                .max_light_lines(0)
                .bold_line_style(RGBColor(228, 228, 228));
            mesh.label_style(FONT).x_label_formatter(&x_label).y_label_formatter(&y_label).draw()?;
            for (row, ((series, line), colour)) in (0..).zip(self.series.iter().zip(&lines).zip(COLOURS.iter().cycle()))
            {
                let style = colour.filled().stroke_width(if line.len() > 300 { 1 } else { 2 });
                chart.draw_series(LineSeries::new(line.iter().copied(), style).point_size(if line.len() <= 30 {
                    3
                } else {
                    0
                }))?;
                key.draw(&PathElement::new([(84, 17 + 22 * row), (112, 17 + 22 * row)], colour.stroke_width(3)))?;
                key.draw(&Text::new(series.name.as_str(), (120, 10 + 22 * row), FONT))?;
            }
            Ok(page.present()?)
        };
        draw(&mut svg).map_err(|cause| error!(Undecided, "the plot could not be drawn: {cause}"))?;
        Ok(svg)
    }
}
