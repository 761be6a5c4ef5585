//! Traces: tables with one row a step.
//!
//! Blank rows, and the title and header above the first row of numbers, are all that is passed
//! over. Any other row is read or refused.

use super::decimal::{DecimalMark, is_number};
use crate::error::{Locate, Result};
use crate::limits;
use crate::message::{quoted, suggestion};
use crate::number::Rational;
use rayon::prelude::*;
use std::path::Path;

/// A space stands for any run of blanks.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
/// The header is among this many first rows.
const PREAMBLE: usize = 100;
const MISSING: [&str; 9] = ["", "-", "na", "n/a", "#n/a", "nan", "null", "none", "?"];

const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "average", "mean"];

/// How to read a trace. The encoding, the delimiter and the header are detected.
///
/// ```
/// use ratiocert::TraceFormat;
///
/// let rows = TraceFormat::new().columns(["load"]).parse("Time;Load\n1;0,5\n2;1,25\n", 1)?;
/// assert_eq!(rows[1][0], "5/4".parse()?);
/// # Ok::<(), ratiocert::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct TraceFormat {
    columns: Vec<String>,
    decimal: Option<DecimalMark>,
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

/// Where the numbers are.
struct Layout {
    delimiter: u8,
    /// Rows above the first row of numbers.
    skipped: usize,
    width: usize,
    columns: Vec<(usize, String)>,
}

/// The rows that are not blank, without their trailing empty cells.
fn split(text: &str, delimiter: u8, most: usize) -> Vec<Row> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // A lone `""` is how a one-column table says that a value is missing.
        let lone = record.len() == 1 && record[0].is_empty();
        let kept = record
            .iter()
            .map(|cell| cell.trim().trim_matches('"'))
            .filter(|cell| lone || delimiter != b' ' || !cell.is_empty());
        let mut cells: Vec<String> = kept.map(str::to_owned).collect();
        while !lone && cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        let position = record.position()?;
        let blank_lines = text.as_bytes()[position.byte() as usize..].iter().take_while(|byte| **byte == b'\n').count();
        (!cells.is_empty()).then_some(Row { line: position.line() as usize + blank_lines, cells })
    };
    reader.records().filter_map(|record| row(record.ok()?)).take(most).collect()
}

fn plain(name: &str) -> String {
    name.chars().filter(|letter| !letter.is_whitespace() && *letter != '_').flat_map(char::to_lowercase).collect()
}

/// A row's cells as column names, without NumPy's leading `#`.
fn names(row: &Row, delimiter: u8) -> Vec<&str> {
    let mut names: Vec<&str> = row.cells.iter().map(String::as_str).collect();
    names[0] = names[0].trim_start_matches('#').trim_start();
    if delimiter == b' ' && names[0].is_empty() {
        names.remove(0);
    }
    names
}

/// Whether a cell is a number, a missing one or a mistyped one.
fn looks_like_data(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(['-', '+', '\u{2212}', '.']).to_lowercase();
    let mistyped = unsigned.starts_with(|letter: char| letter.is_ascii_digit()) && !unsigned.contains(' ');
    is_number(cell) || mistyped || unsigned == "inf" || MISSING.contains(&unsigned.as_str())
}

/// Whether a row just above the numbers is more likely one of them, spoilt, than their header.
fn looks_damaged(row: &Row) -> bool {
    let spoilt = |cell: &String| {
        let spreadsheet_error = cell.starts_with('#') && cell.ends_with(['!', '?']);
        cell.is_empty()
            || spreadsheet_error
            || cell.starts_with(char::is_numeric)
            || cell.split(' ').any(|word| word.contains(['.', ',']) && is_number(word))
    };
    !row.cells[0].starts_with("# ") && row.cells.iter().all(spoilt)
}

impl TraceFormat {
    /// Takes every column, with or without a header.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes these columns, in this order. Case, spaces and underscores in a name do not matter.
    pub fn columns<I: IntoIterator<Item: Into<String>>>(mut self, names: I) -> Self {
        self.columns = names.into_iter().map(Into::into).collect();
        self
    }

    /// Settles whether `1,234` is above a thousand or below two.
    pub fn decimal(mut self, mark: DecimalMark) -> Self {
        self.decimal = Some(mark);
        self
    }

    /// Reads a file whose rows each give `dimension` numbers.
    pub fn read(&self, path: impl AsRef<Path>, dimension: usize) -> Result<Vec<Vec<Rational>>> {
        super::load(path.as_ref(), |text| self.parse(text, dimension))
    }

    /// As [`TraceFormat::read`], from text.
    pub fn parse(&self, text: &str, dimension: usize) -> Result<Vec<Vec<Rational>>> {
        let text = text.trim_start_matches('\u{feff}');
        require!(!text.trim().is_empty(), Input, "the file is empty");
        let layout = if self.columns.is_empty() {
            self.find_numbers(text, dimension)?
        } else {
            self.find_header(text, dimension)?
        };
        let rows = split(text, layout.delimiter, layout.skipped + limits::HORIZON + 1).split_off(layout.skipped);
        require!(
            !rows.is_empty(),
            Input,
            "there are no rows below the header, taken to be the first row that has the names of the columns"
        );
        require!(rows.len() <= limits::HORIZON, Input, "there are more rows than the limit of {}", limits::HORIZON);
        let mark = self
            .decimal
            .or_else(|| rows.iter().flat_map(|row| &row.cells).find_map(|cell| DecimalMark::shown_by(cell)));
        let read_row =
            |row: &Row| {
                if let Some(label) = row.cells.iter().find(|cell| {
                    SUMMARIES.iter().any(|summary| cell.trim_end_matches(':').eq_ignore_ascii_case(summary))
                }) {
                    return Err(error!(
                        Input,
                        "row {}: {} looks like a summary, not a step; remove the row",
                        row.line,
                        quoted(label)
                    ));
                }
                let values = layout.columns.iter().map(|(index, name)| {
                    let cell = row.cells.get(*index).map_or("", String::as_str);
                    read_cell(cell, mark, layout.delimiter).at(format_args!("row {}, column {name}", row.line))
                });
                require!(
                    row.cells.len() <= layout.width,
                    Input,
                    "row {}: has {} cells where the table has {} columns",
                    row.line,
                    row.cells.len(),
                    layout.width
                );
                values.collect()
            };
        // Collected whole first, so that the fault that is reported is always the earliest.
        rows.into_par_iter().with_min_len(4096).map(|row| read_row(&row)).collect::<Vec<_>>().into_iter().collect()
    }

    fn find_header(&self, text: &str, dimension: usize) -> Result<Layout> {
        require!(
            self.columns.len() == dimension,
            Input,
            "{} columns are named, but the dimension is {dimension}",
            self.columns.len()
        );
        let tables = DELIMITERS.map(|delimiter| (delimiter, split(text, delimiter, PREAMBLE)));
        let rows = || {
            tables.iter().flat_map(|(delimiter, rows)| {
                rows.iter()
                    .enumerate()
                    .map(|(index, row)| (*delimiter, index, names(row, *delimiter), rows.get(index + 1)))
            })
        };
        let has = |names: &[&str], wanted: &str| names.iter().any(|name| plain(name) == plain(wanted));
        // A title may mention a column too, so a row with numbers right below it comes first.
        let above_numbers = |next: Option<&Row>| next.is_some_and(|row| row.cells.iter().any(|cell| is_number(cell)));
        let complete = rows().filter(|(_, _, names, _)| self.columns.iter().all(|wanted| has(names, wanted)));
        let Some((delimiter, index, header, _)) =
            complete.min_by_key(|(delimiter, _, _, next)| (*delimiter == b' ', !above_numbers(*next)))
        else {
            let likely = rows().min_by_key(|(delimiter, index, names, next)| {
                (!above_numbers(*next), *delimiter == b' ', usize::MAX - names.len(), *index)
            });
            let header = likely.map(|(_, _, names, _)| names).unwrap_or_default();
            let wanted = self.columns.iter().find(|wanted| !has(&header, wanted)).unwrap_or(&self.columns[0]);
            return Err(error!(
                Input,
                "no column is named {} (the header seems to be {}){}",
                quoted(wanted),
                quoted(&header.join(", ")),
                suggestion(wanted, header.iter().copied())
            ));
        };
        let locate = |wanted: &String| {
            let matching = |same: &dyn Fn(&str) -> bool| {
                (0..header.len()).filter(|index| same(header[*index])).collect::<Vec<_>>()
            };
            match (&matching(&|name| name == wanted.trim())[..], &matching(&|name| plain(name) == plain(wanted))[..]) {
                ([index], _) | ([], [index]) => Ok((*index, quoted(header[*index]))),
                _ => Err(error!(Input, "several columns are named {}", quoted(wanted))),
            }
        };
        Ok(Layout {
            delimiter,
            skipped: index + 1,
            width: header.len(),
            columns: self.columns.iter().map(locate).collect::<Result<_>>()?,
        })
    }

    fn find_numbers(&self, text: &str, dimension: usize) -> Result<Layout> {
        let mut widest = 0;
        for delimiter in DELIMITERS {
            let rows = split(text, delimiter, PREAMBLE);
            let is_data =
                |row: &Row| !row.cells[0].starts_with("# ") && row.cells.iter().any(|cell| looks_like_data(cell));
            let Some(mut skipped) = rows.iter().position(|row| is_data(row) && row.cells != [""]) else { continue };
            // A damaged first row must not pass for the header.
            while skipped > 0 && looks_damaged(&rows[skipped - 1]) {
                skipped -= 1;
            }
            if delimiter != b',' && rows[skipped..].iter().all(|row| row.cells[0].ends_with(',')) {
                continue;
            }
            let numeric = rows[skipped..].iter().find(|row| row.cells.iter().any(|cell| is_number(cell)));
            let width = numeric.map_or(0, |_| {
                rows[skipped..]
                    .iter()
                    .map(|row| row.cells.len())
                    .min_by_key(|width| width.abs_diff(dimension))
                    .unwrap_or(0)
            });
            widest = widest.max(width);
            if width != dimension {
                continue;
            }
            if dimension == 1 && self.decimal.is_none() {
                let one_name = skipped > 0 && !rows[skipped - 1].cells[0].contains(',');
                if let Some(row) = rows[skipped..].iter().find(|row| row.cells[0].contains(',') && !one_name) {
                    return Err(error!(
                        Input,
                        "row {}: {} may be one number or two columns; name the columns, or pass --decimal",
                        row.line,
                        quoted(&row.cells[0])
                    ));
                }
            }
            return Ok(Layout {
                delimiter,
                skipped,
                width,
                columns: (0..width).map(|index| (index, (index + 1).to_string())).collect(),
            });
        }
        require!(widest > 0, Input, "there are no rows of numbers");
        Err(error!(
            Input,
            "the rows have {widest} columns, but the dimension is {dimension}; name the ones to use, with --columns or for actions --action-columns"
        ))
    }
}

/// Without evidence for a decimal mark, a point is decimal unless semicolons suggest otherwise.
fn read_cell(cell: &str, mark: Option<DecimalMark>, delimiter: u8) -> Result<Rational> {
    require!(!MISSING.iter().any(|missing| cell.eq_ignore_ascii_case(missing)), Input, "the value is missing");
    let doubtful = mark.is_none() && (cell.contains(',') || (delimiter == b';' && cell.contains('.')));
    require!(
        !(doubtful && is_number(cell)),
        Input,
        "{} is ambiguous: its mark may be decimal or separate thousands; pass --decimal point or --decimal comma",
        quoted(cell)
    );
    mark.unwrap_or(DecimalMark::Point).read(cell)
}
