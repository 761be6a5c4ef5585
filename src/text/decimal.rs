//! Numbers as spreadsheets write them: decimal commas, and marks between thousands.

use crate::error::Result;
use crate::message::quoted;
use crate::number::Rational;

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl DecimalMark {
    fn marks(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }

    /// Reads a cell under this convention. Marks between thousands must be three digits apart.
    pub(super) fn read(self, cell: &str) -> Result<Rational> {
        let (decimal, grouping) = self.marks();
        let is_grouping = |letter| letter == grouping || SPACERS.contains(&letter);
        if !cell.contains(is_grouping) || cell.contains('/') {
            return if self == Self::Point { cell.parse() } else { cell.replace(decimal, ".").parse() };
        }
        let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, ""));
        let groups: Vec<&str> = whole.trim_start_matches(['-', '+', '\u{2212}']).split(is_grouping).collect();
        let digits = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
        let grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        require!(
            digits && grouped && !fraction.contains(is_grouping),
            Input,
            "{} is not a number whose decimal mark is `{decimal}`",
            quoted(cell)
        );
        format!("{}.{fraction}", whole.replace(is_grouping, "")).parse()
    }

    /// The only convention under which a cell is a number, if there is just one.
    pub(super) fn shown_by(cell: &str) -> Option<Self> {
        if !cell.contains(['.', ',']) {
            return None;
        }
        match (Self::Point.read(cell).is_ok(), Self::Comma.read(cell).is_ok()) {
            (true, false) => Some(Self::Point),
            (false, true) => Some(Self::Comma),
            _ => None,
        }
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    DecimalMark::Point.read(cell).is_ok() || DecimalMark::Comma.read(cell).is_ok()
}
