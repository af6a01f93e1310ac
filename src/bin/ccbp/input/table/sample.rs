//! What the first rows of a table show about its columns.

use itertools::Itertools;

use super::heading::Heading;
use super::label::{Label, label};
use crate::input::cells::{Cell, Records, is_date};
use crate::measure::{Mark, Measure, Unit, parse_count};

/// Enough rows to outvote those with a gap or a slip.
const ROWS: usize = 200;

/// The rows that have a number.
pub struct Sample<'a>(Vec<Vec<Cell<'a>>>);

impl<'a> Sample<'a> {
    pub fn new(mut row: Records<'a>, headings: &[Heading]) -> Self {
        let mut rows = Vec::new();
        for _ in 0..ROWS {
            // Reading the items reports a fault.
            if !row.advance().unwrap_or(false) {
                break;
            }
            // In a short table, remarks and the header again could outvote the items.
            if row.has_number()
                || row
                    .cells
                    .iter()
                    .any(|cell| cell.is_unknown() || is_date(&cell.text))
            {
                for (cell, heading) in row.cells.iter_mut().zip(headings) {
                    if cell.text == heading.text || label(&cell.text) == Some(Label::Plain) {
                        *cell = Cell::default();
                    }
                }
                rows.push(row.cells.clone());
            }
        }
        Self(rows)
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(Vec::len).max().unwrap_or(0)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &Cell<'a>> + Clone {
        self.0.iter().filter_map(move |row| row.get(column))
    }

    /// Dashes and ditto marks say nothing.
    fn values(&self, column: usize) -> impl Iterator<Item = &Cell<'a>> + Clone {
        (self.cells(column)).filter(|cell| cell.text.contains(char::is_alphanumeric))
    }

    fn known(&self, column: usize) -> impl Iterator<Item = &Cell<'a>> + Clone {
        self.values(column).filter(|cell| !cell.is_unknown())
    }

    /// The values of the cells that are whole numbers.
    pub fn counts(&self, column: usize) -> impl Iterator<Item = u64> + Clone {
        self.known(column).filter_map(count)
    }

    /// Whether at least half of the known values pass `test`, and any at all.
    pub fn mostly(&self, column: usize, test: impl Fn(&Cell) -> bool) -> bool {
        let found = self.known(column).filter(|cell| test(cell)).count();
        found > 0 && 2 * found >= self.known(column).count()
    }

    pub fn filled(&self, column: usize) -> usize {
        self.values(column).count()
    }

    /// Whether it holds only formulas that failed or were never computed. A heading that claims it
    /// is believed, so that the cells are refused and no other column stands in.
    pub fn is_unknown(&self, column: usize) -> bool {
        self.filled(column) > 0 && self.known(column).next().is_none()
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.mostly(column, |cell| cell.is_number())
    }

    pub fn is_text(&self, column: usize) -> bool {
        self.filled(column) > 0 && !self.is_numeric(column) && !self.holds_counts(column)
    }

    pub fn holds_units(&self, column: usize) -> bool {
        let units = (self.cells(column)).filter(|cell| Unit::named(&cell.text).is_some());
        units.count() >= (3 * self.known(column).count()).div_ceil(4).max(1)
    }

    pub fn holds_counts(&self, column: usize) -> bool {
        self.mostly(column, |cell| count(cell).is_some()) || self.is_unknown(column)
    }

    /// Whether its whole numbers rise from row to row, as serial numbers do, in at least `rows` rows.
    pub fn is_serial(&self, column: usize, rows: usize) -> bool {
        let counts = self.counts(column);
        counts.clone().count() >= rows && counts.is_sorted_by(|one, next| one < next)
    }

    /// Whether its cells alone suggest counts: whole, not all 1, not all large, and not 1, 2, 3.
    pub fn looks_like_counts(&self, column: usize) -> bool {
        let counts = self.counts(column).collect_vec();
        let counts_rows = counts.len() > 2
            && counts
                .windows(2)
                .all(|pair| pair[1].checked_sub(pair[0]) == Some(1));
        let is_whole = counts.len() == self.known(column).count();
        is_whole
            && !counts_rows
            && counts.iter().any(|&count| count > 1)
            && counts.iter().any(|&count| count < 1000)
    }

    pub fn variety(&self, column: usize) -> usize {
        self.values(column).unique_by(|cell| &cell.text).count()
    }

    /// Whether, of the two sides of `4 x 1200`, `column` is the count and `other` the size.
    pub fn multiplies(&self, column: usize, other: usize) -> bool {
        let is_whole = |column| self.counts(column).count() == self.filled(column);
        let sizes =
            (self.values(other)).filter_map(|cell| Measure::parse(&cell.text, Mark::Point).ok());
        let is_less = (self
            .counts(column)
            .max()
            .zip(sizes.clone().map(|size| size.value).min()))
        .is_some_and(|(count, size)| size > count.into());
        is_whole(column)
            && (sizes.clone().any(|size| size.unit.is_some()) || !is_whole(other) || is_less)
    }
}

fn count(cell: &Cell) -> Option<u64> {
    (parse_count(cell.value(), Mark::Point).or(parse_count(cell.value(), Mark::Comma))).ok()
}
