//! Whether a table has a decimal point or a decimal comma. That is found out only once a cell has
//! one of the two, by looking ahead for a number that can be read in only one way.

use ccbp::Size;

use crate::input::cells::{Delimiter, Records};
use crate::input::table::Table;
use crate::measure::{Mark, Measure, is_number, parse_count};
use crate::message::{Result, quoted};

#[derive(Default)]
pub struct DecimalMark {
    pub known: Option<Mark>,
    /// Once it is sought and still not known, no number may depend on it.
    pub is_sought: bool,
}

impl DecimalMark {
    /// The mark to read a cell with. A number that a workbook stores as one always has a point.
    #[inline(always)]
    pub fn of(&mut self, table: &Table, row: &Records, column: usize) -> Result<Mark> {
        match self.known {
            _ if row.get(column).is_stored_number() => Ok(Mark::Point),
            Some(mark) => Ok(mark),
            None if !has_mark(row.cell(column)) => Ok(Mark::Point),
            None => self.seek(table, row, column),
        }
    }

    #[inline(never)]
    fn seek(&mut self, table: &Table, row: &Records, column: usize) -> Result<Mark> {
        if !std::mem::replace(&mut self.is_sought, true) {
            self.known = proved(table, table.header.rows(row.start));
        }
        // Where commas separate the cells, a point in a size is a decimal point.
        let (text, has_commas) = (row.cell(column), row.delimiter == Delimiter::Byte(b','));
        let is_plain = has_commas && text.contains('.') && !table.counts.contains(&column);
        if self.known.is_none()
            && !is_plain
            && let [Some(point), Some(comma)] = readings(table, row, column)
            && point != comma
        {
            return Err(row.error(column, two_readings(text, point, comma)));
        }
        Ok(self.known.unwrap_or(Mark::Point))
    }
}

/// The mark that the first telling size, count or cost after `row` proves.
#[cold]
fn proved(table: &Table, mut row: Records) -> Option<Mark> {
    let columns = [&[table.size], &table.counts[..], table.cost.as_slice()].concat();
    // Reading the rows reports a fault.
    while row.advance().ok()? {
        let is_typed = |&&at: &&usize| has_mark(row.cell(at)) && !row.get(at).is_stored_number();
        for &column in columns.iter().filter(is_typed) {
            match readings(table, &row, column) {
                [Some(_), None] => return Some(Mark::Point),
                [None, Some(_)] => return Some(Mark::Comma),
                _ => {}
            }
        }
    }
    None
}

/// What a cell says with a decimal point, and with a decimal comma.
fn readings(table: &Table, row: &Records, column: usize) -> [Option<Size>; 2] {
    let text = without_currency(row.cell(column));
    [Mark::Point, Mark::Comma].map(|mark| match table.counts.contains(&column) {
        true if !is_number(text) => parse_count(text, mark).ok().map(Into::into),
        _ => Measure::parse(text, mark).ok().map(|size| size.value),
    })
}

#[inline(always)]
pub fn has_mark(text: &str) -> bool {
    // The full-width marks begin with this byte.
    let may_be_mark = text.bytes().any(|byte| matches!(byte, b'.' | b',' | 0xef));
    may_be_mark && text.contains(['.', ',', '．', '，'])
}

/// `12.50` of `$12.50` or `12.50 EUR`.
pub fn without_currency(text: &str) -> &str {
    let mut codes = "EUR USD GBP CHF CAD AUD PLN SEK kr zł".split(' ');
    let bare = codes.find_map(|code| text.strip_prefix(code).or(text.strip_suffix(code)));
    (bare.unwrap_or(text)).trim_matches(|c: char| c.is_whitespace() || "$€£¥₹".contains(c))
}

/// The refusal of a number that depends on the mark.
pub fn two_readings(text: &str, point: Size, comma: Size) -> String {
    let (text, flag) = (quoted(text), "--decimal-mark");
    format!("{text} is {point} with {flag} point and {comma} with {flag} comma; give one of them")
}
