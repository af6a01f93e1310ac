//! Collecting the cells of a workbook or of JSON, and resolving their merges.
//!
//! A sheet is held as text, so that a place in it is an offset, as in a file. Each row is one line,
//! and each cell is its tag, its text and a tab.

use std::collections::BTreeMap;
use std::ops::Range;

use super::cell::{Cell, MAX_COLUMNS};
use crate::message::{Result, listed};
use crate::source::{MAX_BYTES, MAX_ROWS, Numbering, Source};

/// What a cell counts towards the limit on a file's size, beside its text.
const CELL_BYTES: usize = 16;

#[derive(Default)]
pub struct Sheet {
    pub source: Source,
    /// What the file has taken of its limit, with its earlier sheets.
    pub taken: usize,
    /// The rows that are hidden or filtered out.
    pub hidden: Vec<Range<usize>>,
    /// The first row, from 1, in which a merged cell hides another value.
    first_hiding: Option<usize>,
    /// The row being collected, its cells, and the row that the text ends with.
    row: usize,
    cells: Vec<Cell<'static>>,
    last: usize,
    /// The merged cells that have yet to begin, from their first row and column to their ends.
    waiting: BTreeMap<(usize, usize), (usize, usize)>,
    /// Those that have begun: their rows, their columns and their value.
    running: Vec<(Range<usize>, Range<usize>, Cell<'static>)>,
}

impl Sheet {
    pub fn new(name: String, numbering: Numbering, taken: usize) -> Self {
        let mut sheet = Self::default();
        (sheet.source.name, sheet.source.numbering, sheet.taken) = (name, numbering, taken);
        sheet
    }

    /// Merges cells. This must come before any cell below their first row.
    pub fn merge(&mut self, rows: Range<usize>, columns: Range<usize>) {
        let ends = (rows.end, columns.end.min(MAX_COLUMNS));
        if columns.start < ends.1 && (rows.len() > 1 || columns.len() > 1) {
            self.waiting.insert((rows.start, columns.start), ends);
        }
    }

    /// Cells must come row by row, and from the left.
    pub fn put(&mut self, row: usize, column: usize, cell: &Cell) -> Result<()> {
        self.taken = self.room_for(0, cell.text.len())?;
        let fault = match cell.text.trim() {
            "" => return Ok(()),
            _ if (row, column) < (self.row, self.cells.len()) => "cells out of order".into(),
            _ if column >= MAX_COLUMNS => format!("more than {MAX_COLUMNS} columns"),
            _ if row > MAX_ROWS => format!("more than {MAX_ROWS} rows"),
            text => {
                if row > self.row {
                    self.end_row()?;
                }
                self.taken = self.room_for(column + 1 - self.cells.len(), 0)?;
                self.cells.resize(column, Cell::default());
                let text = text.replace(['\n', '\r', '\t', '\0'], " ");
                let text = text.into();
                self.cells.push(Cell { text, ..*cell });
                self.row = row;
                return Ok(());
            }
        };
        Err(self.source.error(format!("there are {fault}")))
    }

    /// What the file would take with so many more cells and bytes of text, if that is within its limit.
    pub fn room_for(&self, cells: usize, bytes: usize) -> Result<usize> {
        let more = cells.saturating_mul(CELL_BYTES).saturating_add(bytes);
        let taken = Some(self.taken.saturating_add(more)).filter(|&it| it as u64 <= MAX_BYTES);
        taken.ok_or_else(|| (self.source).error("its cells are larger than the limit of 1 GiB"))
    }

    /// A merged cell holds for each of its rows, and hides whatever the cells under it contain. A row
    /// with no value of its own only makes the one above it taller, and stays blank.
    pub fn end_row(&mut self) -> Result<()> {
        let (row, mut cells) = (self.row, std::mem::take(&mut self.cells));
        let begun = self.waiting.range(..(row + 1, 0)).count();
        for ((top, left), (bottom, right)) in (0..begun).filter_map(|_| self.waiting.pop_first()) {
            let value = cells.get(left).filter(|_| top == row).cloned();
            (self.running).push((top..bottom, left..right, value.unwrap_or_default()));
        }
        self.running.retain(|(rows, ..)| rows.end > row);
        for (rows, columns, value) in &self.running {
            let written = columns.end - columns.start.min(cells.len());
            self.taken = self.room_for(written, value.text.len())?;
            cells.resize(cells.len().max(columns.end), Cell::default());
            let hides = |cell: &Cell| !cell.is_empty() && cell.text != value.text;
            if cells[columns.clone()].iter().any(hides) {
                self.first_hiding.get_or_insert(row + 1);
            }
            cells[columns.clone()].fill(Cell::default());
            cells[columns.start] = value.clone();
            for at in columns.clone() {
                cells[at].is_covered = (row, at) != (rows.start, columns.start);
            }
        }
        if cells.iter().any(Cell::is_own) {
            let text = &mut self.source.text;
            text.extend(std::iter::repeat_n('\n', row - self.last));
            for cell in cells {
                text.extend(cell.tag());
                text.extend([&cell.text, "\t"]);
            }
            self.last = row;
        }
        Ok(())
    }

    /// The sheet, once its last row is ended. Hidden rows count, as they do in a sum, but whoever
    /// looks at the sheet does not see them.
    pub fn into_source(self) -> Source {
        let hidden = self.hidden.iter().filter(|rows| rows.start <= self.last);
        let rows = listed(hidden.map(|rows| match rows.len() {
            1 => rows.end.to_string(),
            _ => format!("{} to {}", rows.start + 1, rows.end),
        }));
        if !rows.is_empty() {
            (self.source).note(format!("hidden rows are read like the others: {rows}"));
        }
        if let Some(row) = self.first_hiding {
            (self.source).note(format!(
                "what merged cells hide is not read, first on row {row}"
            ));
        }
        self.source
    }
}
