//! A column: its heading, and what its first rows show.

use std::ops::Deref;

use itertools::Itertools;

use super::header::Header;
use super::heading::Heading;
use super::label::{Label, label};
use crate::input::cells::Cell;
use crate::measure::{Mark, Measure, Unit};

/// Enough rows to outvote those with a gap or a slip.
const SAMPLE_ROWS: usize = 200;

#[derive(Clone, Default)]
pub struct Column<'a> {
    heading: Heading,
    pub index: usize,
    pub is_taken: bool,
    /// How many cells have a value, and how many are the name of a unit.
    pub filled: usize,
    units: usize,
    /// The values that can be known, and those of them that are whole numbers.
    values: Vec<Cell<'a>>,
    pub counts: Vec<u64>,
}

impl Deref for Column<'_> {
    type Target = Heading;

    fn deref(&self) -> &Heading {
        &self.heading
    }
}

pub fn sample<'a>(header: &Header<'a>) -> Vec<Column<'a>> {
    let (mut columns, mut row) = (Vec::<Column>::new(), header.rows(header.body));
    columns.resize(header.headings.len(), Column::default());
    // Reading the items reports a fault.
    for _ in 0..SAMPLE_ROWS {
        if !row.advance().unwrap_or(false) {
            break;
        }
        // In a short table, remarks and the header again could outvote the items.
        if (row.cells.iter()).any(|it| it.is_number() || it.is_unknown() || it.is_date()) {
            // A row of a sheet ends with its last value, so the header may be the shorter.
            if row.source.is_sheet() && columns.len() < row.cells.len() {
                columns.resize(row.cells.len(), Column::default());
            }
            let cells = (row.cells.iter().zip(&mut columns)).enumerate();
            let cells = cells.filter(|(at, (cell, _))| cell.text != header.heading(*at).text);
            cells.for_each(|(_, (cell, column))| column.add(cell));
        }
    }
    let mut head = header.rows(header.start);
    let _ = head.advance();
    for at in 0..columns.len() {
        (columns[at].index, columns[at].heading) = (at, header.heading(at).clone());
        // A heading that is merged over columns of values heads each of them.
        let is_covered = at > 0 && head.get(at).is_covered && columns[at].text.is_empty();
        let is_filled = columns[at].filled > 0 && !columns[at].holds_units();
        if is_covered && is_filled && !columns[at - 1].words.is_empty() {
            columns[at].heading = columns[at - 1].heading.clone();
        }
    }
    columns
}

impl<'a> Column<'a> {
    fn add(&mut self, cell: &Cell<'a>) {
        self.units += usize::from(Unit::named(&cell.text).is_some());
        // Dashes and ditto marks say nothing.
        if cell.text.contains(char::is_alphanumeric) && label(&cell.text) != Some(Label::Plain) {
            self.filled += 1;
            self.counts.extend(cell.count());
            (self.values).extend((!cell.is_unknown()).then(|| cell.clone()));
        }
    }

    /// Whether at least half of the known values pass `test`, and any at all.
    pub fn mostly(&self, test: impl Fn(&Cell) -> bool) -> bool {
        2 * self.values.iter().filter(|cell| test(cell)).count() >= self.values.len().max(1)
    }

    /// Whether it holds only formulas that failed or were never computed. A heading that claims it
    /// is believed, so that the cells are refused and no other column stands in.
    pub fn is_spoilt(&self) -> bool {
        self.filled > 0 && self.values.is_empty()
    }

    pub fn is_numeric(&self) -> bool {
        self.mostly(|cell| cell.is_number())
    }

    pub fn is_text(&self) -> bool {
        self.filled > 0 && !self.is_numeric() && !self.holds_counts()
    }

    pub fn holds_units(&self) -> bool {
        self.units > 0 && 4 * self.units >= 3 * self.values.len()
    }

    pub fn holds_counts(&self) -> bool {
        2 * self.counts.len() >= self.values.len().max(1) || self.is_spoilt()
    }

    fn is_whole(&self) -> bool {
        self.counts.len() == self.values.len()
    }

    /// Whether its whole numbers rise from row to row, as serial numbers do, in at least `rows` rows.
    pub fn is_serial(&self, rows: usize) -> bool {
        self.counts.len() >= rows && self.counts.is_sorted_by(|one, next| one < next)
    }

    /// Whether its cells alone suggest counts: whole, not all 1, not all large, and not 1, 2, 3.
    pub fn looks_like_counts(&self) -> bool {
        let (&least, &most) = (self.counts.iter().minmax().into_option()).unwrap_or((&0, &0));
        let numbers_rows = self.is_serial(3) && most - least < self.counts.len() as u64;
        self.is_spoilt() || (self.is_whole() && !numbers_rows && most > 1 && least < 1000)
    }

    pub fn variety(&self) -> usize {
        self.values.iter().unique_by(|cell| &cell.text).count()
    }

    /// Whether, of the two sides of `4 x 1200`, this is the count and `other` the size.
    pub fn multiplies(&self, other: &Self) -> bool {
        let sizes = (other.values.iter()).flat_map(|cell| Measure::parse(&cell.text, Mark::Point));
        let most = self.counts.iter().copied().max().unwrap_or(u64::MAX);
        let is_less = sizes.clone().all(|size| size.value > most.into());
        let has_unit = sizes.clone().any(|size| size.unit.is_some());
        self.is_whole() && (has_unit || !other.is_whole() || is_less)
    }
}
