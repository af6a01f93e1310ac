//! Collecting the cells of a workbook or of JSON, and resolving their merges.
//!
//! A sheet is held as text, so that a place in it is an offset, as in a file. Each row is one line,
//! tabs separate its cells, and each cell begins with its tag.

use std::collections::BTreeMap;
use std::ops::Range;

use super::cell::{Cell, MAX_COLUMNS, Merge};
use crate::message::Result;
use crate::source::{MAX_BYTES, MAX_ROWS, Numbering, Source};

/// What a cell counts towards the limit on a file's size, beside its text. That bounds the time too.
const CELL_BYTES: u64 = 16;

pub struct Sheet {
    source: Source,
    /// What the file has taken of its limit, with its earlier sheets.
    pub taken: u64,
    /// The row being collected, its cells, and the lines that the text has before its end.
    row: usize,
    cells: Vec<Cell<'static>>,
    lines: usize,
    /// The merged cells that have yet to begin, by their first row and column, and those that have.
    waiting: BTreeMap<(usize, usize), Merged>,
    running: Vec<Merged>,
}

struct Merged {
    rows: Range<usize>,
    columns: Range<usize>,
    value: Cell<'static>,
}

impl Sheet {
    pub fn new(name: String, numbering: Numbering, taken: u64) -> Self {
        Self {
            source: Source::new(name, String::new(), numbering),
            taken,
            row: 0,
            cells: Vec::new(),
            lines: 0,
            waiting: BTreeMap::new(),
            running: Vec::new(),
        }
    }

    /// Merges cells. This must come before any cell below their first row.
    pub fn merge(&mut self, rows: Range<usize>, columns: Range<usize>) {
        let (columns, value) = (columns.start..columns.end.min(MAX_COLUMNS), Cell::default());
        if !columns.is_empty() {
            (self.waiting).insert(
                (rows.start, columns.start),
                Merged {
                    rows,
                    columns,
                    value,
                },
            );
        }
    }

    /// Cells must come row by row, and from the left.
    pub fn put(&mut self, row: usize, column: usize, cell: &Cell) -> Result<()> {
        let text = cell.text.trim();
        let fault = match () {
            _ if text.is_empty() => return Ok(()),
            _ if (row, column) < (self.row, self.cells.len()) => {
                "its cells are out of order".into()
            }
            _ if column >= MAX_COLUMNS => format!("there are more than {MAX_COLUMNS} columns"),
            _ if row > MAX_ROWS => format!("there are more than {MAX_ROWS} rows"),
            _ => String::new(),
        };
        if !fault.is_empty() {
            return Err(self.source.error(fault));
        }
        if row > self.row {
            self.end_row()?;
            self.row = row;
        }
        self.taken = self.room_for((column - self.cells.len() + 1) as u64, text.len() as u64)?;
        self.cells.resize(column, Cell::default());
        (self.cells).push(Cell::new(
            text.replace(['\n', '\r', '\t', '\0'], " "),
            cell.kind,
        ));
        Ok(())
    }

    /// What the file would take with so many more cells and bytes of text, if that is within its limit.
    pub fn room_for(&self, cells: u64, bytes: u64) -> Result<u64> {
        match (cells.saturating_mul(CELL_BYTES).saturating_add(bytes)).saturating_add(self.taken) {
            taken @ ..=MAX_BYTES => Ok(taken),
            _ => Err(self
                .source
                .error("its cells are larger than the limit of 1 GiB")),
        }
    }

    /// A merged cell holds for each of its rows, and hides whatever the cells under it contain. A row
    /// with no value of its own only makes the one above it taller, and stays blank.
    fn end_row(&mut self) -> Result<()> {
        while let Some(next) = self
            .waiting
            .first_entry()
            .filter(|next| next.key().0 <= self.row)
        {
            let mut merged = next.remove();
            if let Some(first) = self
                .cells
                .get(merged.columns.start)
                .filter(|_| merged.rows.start == self.row)
            {
                merged.value = first.clone();
            }
            self.running.push(merged);
        }
        self.running.retain(|merged| merged.rows.end > self.row);
        for Merged {
            rows,
            columns,
            value,
        } in &self.running
        {
            let new = columns.start.saturating_sub(self.cells.len()) + columns.len();
            self.taken = self.room_for(new as u64, value.text.len() as u64)?;
            (self.cells).resize(self.cells.len().max(columns.end), Cell::default());
            self.cells[columns.clone()].fill(Cell {
                merge: Merge::FromLeft,
                ..Cell::default()
            });
            let merge = if rows.start < self.row {
                Merge::FromAbove
            } else {
                Merge::None
            };
            self.cells[columns.start] = Cell {
                merge,
                ..value.clone()
            };
        }
        if self.cells.iter().any(Cell::is_own) {
            let text = &mut self.source.text;
            text.extend(std::iter::repeat_n('\n', self.row - self.lines));
            for cell in &self.cells {
                text.push(cell.tag());
                text.extend([&cell.text, "\t"]);
            }
            text.pop();
            self.lines = self.row;
        }
        self.cells.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Source> {
        self.end_row().map(|()| self.source)
    }
}
