//! Tables, for a terminal or as CSV.

use crate::message::printable;
use crate::number::Extended;

pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new<H: ToString>(header: impl IntoIterator<Item = H>) -> Self {
        Self { header: header.into_iter().map(|name| name.to_string()).collect(), rows: Vec::new() }
    }

    /// Aligned columns. `paint` may wrap a padded cell in colour.
    pub fn to_text(&self, paint: impl Fn(&str) -> String) -> String {
        let lines = || std::iter::once(&self.header).chain(&self.rows);
        let widths: Vec<usize> = (0..self.header.len())
            .map(|column| lines().map(|line| line[column].chars().count()).max().unwrap_or(0))
            .collect();
        let line = |cells: &Vec<String>| {
            let padded = cells
                .iter()
                .zip(&widths)
                .map(|(cell, width)| paint(&format!("{:width$}", printable(cell), width = (*width).min(200))));
            padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
        };
        lines().map(line).collect()
    }

    /// Text that a spreadsheet would run as a formula gets a leading apostrophe.
    pub fn to_csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for line in std::iter::once(&self.header).chain(&self.rows) {
            let inert = |cell: &String| {
                if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell.parse::<Extended>().is_err() {
                    format!("'{cell}")
                } else {
                    cell.clone()
                }
            };
            writer
                .write_record(line.iter().map(inert))
                .expect("rows are as long as the header, and memory takes any write");
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }
}
