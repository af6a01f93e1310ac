//! Whether a table has a decimal point or a decimal comma. That is found out only once a cell has
//! one of the two, by looking ahead for a number that can be read in only one way.

use ccbp::Size;

use crate::input::cells::{Delimiter, Records};
use crate::input::table::Table;
use crate::measure::{Mark, Measure, is_number, parse_count};
use crate::message::{Result, quoted};

#[derive(Clone, Copy)]
pub enum DecimalMark {
    Unsought,
    Known(Mark),
    /// No number tells, so none may depend on it.
    Open,
}

impl DecimalMark {
    /// The mark to read a cell with. A number that a workbook stores as one always has a point.
    #[inline]
    pub fn of(&mut self, table: &Table, row: &Records, column: usize) -> Result<Mark> {
        let cell = row.get(column);
        match *self {
            _ if cell.is_stored_number() => Ok(Mark::Point),
            Self::Known(mark) => Ok(mark),
            _ if !has_mark(&cell.text) => Ok(Mark::Point),
            _ => self.settle(table, row, column),
        }
    }

    fn settle(&mut self, table: &Table, row: &Records, column: usize) -> Result<Mark> {
        if let Self::Unsought = self {
            *self = proved(table, row.start).map_or(Self::Open, Self::Known);
            return self.of(table, row, column);
        }
        // Where commas separate the cells, a point in a size is a decimal point.
        let text = row.cell(column);
        if row.delimiter == Delimiter::Byte(b',')
            && text.contains('.')
            && !table.columns.counts.contains(&column)
        {
            return Ok(Mark::Point);
        }
        match readings(table, row, column) {
            [Some(point), Some(comma)] if point != comma => {
                Err((table.source).error_at(row.place(column), two_readings(text, point, comma)))
            }
            _ => Ok(Mark::Point),
        }
    }

    /// The mark that the table shows, if it has one.
    pub fn shown(self) -> Option<Mark> {
        match self {
            Self::Unsought => None,
            Self::Known(mark) => Some(mark),
            Self::Open => Some(Mark::Point),
        }
    }
}

/// The mark that the first telling size, count or cost from `start` on proves.
#[cold]
fn proved(table: &Table, start: usize) -> Option<Mark> {
    let (columns, mut row) = (
        &table.columns,
        Records::new(table.source, table.header.delimiter, start),
    );
    // Reading the rows reports a fault.
    while row.advance().ok()? {
        for &column in [columns.size]
            .iter()
            .chain(&columns.counts)
            .chain(&columns.cost)
        {
            if has_mark(row.cell(column)) && !row.get(column).is_stored_number() {
                match readings(table, &row, column) {
                    [Some(_), None] => return Some(Mark::Point),
                    [None, Some(_)] => return Some(Mark::Comma),
                    _ => {}
                }
            }
        }
    }
    None
}

/// What a cell says with a decimal point, and with a decimal comma.
fn readings(table: &Table, row: &Records, column: usize) -> [Option<Size>; 2] {
    let text = without_currency(row.cell(column));
    [Mark::Point, Mark::Comma].map(|mark| match table.columns.counts.contains(&column) {
        true if !is_number(text) => parse_count(text, mark).ok().map(Into::into),
        _ => Measure::parse(text, mark).ok().map(|size| size.value),
    })
}

#[inline]
pub fn has_mark(text: &str) -> bool {
    (text.bytes()).any(|byte| matches!(byte, b'.' | b','))
        || (!text.is_ascii() && text.contains(['．', '，']))
}

/// `12.50` of `$12.50` or `12.50 EUR`.
pub fn without_currency(text: &str) -> &str {
    const CODES: [&str; 10] = [
        "EUR", "USD", "GBP", "CHF", "CAD", "AUD", "PLN", "SEK", "kr", "zł",
    ];
    let bare = CODES
        .iter()
        .find_map(|code| text.strip_prefix(code).or(text.strip_suffix(code)));
    bare.unwrap_or(text)
        .trim_matches(|c: char| c.is_whitespace() || "$€£¥₹".contains(c))
}

/// The refusal of a number that depends on the mark.
pub fn two_readings(text: &str, point: Size, comma: Size) -> String {
    format!(
        "{} is {point} with --decimal-mark point and {comma} with --decimal-mark comma; give one of them",
        quoted(text)
    )
}
