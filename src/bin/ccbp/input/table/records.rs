//! The rows of a delimited text, as trimmed cells.

use csv::{Reader, ReaderBuilder, StringRecord};

use crate::input::{Place, Source};
use crate::message::{Result, quoted};

/// The most cells in a row: as many as a spreadsheet has.
const MAX_COLUMNS: usize = 16_384;

/// No text holds this byte, so as a delimiter it makes each line one cell.
pub const NO_DELIMITER: u8 = 0;

/// A cursor over the rows that are not blank.
pub struct Records<'a> {
    source: &'a Source,
    reader: Reader<&'a [u8]>,
    pub delimiter: u8,
    base: usize,
    record: StringRecord,
    /// The fields of `record` that are cells. Runs of spaces leave some that are not.
    fields: Vec<usize>,
    /// Where the row begins and ends in the text.
    pub start: usize,
    pub end: usize,
}

impl<'a> Records<'a> {
    pub fn new(source: &'a Source, delimiter: u8, base: usize) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(&source.text.as_bytes()[base..]);
        Self {
            source,
            reader,
            delimiter,
            base,
            record: StringRecord::new(),
            fields: Vec::new(),
            start: base,
            end: base,
        }
    }

    /// Moves to the next row, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        while self
            .reader
            .read_record(&mut self.record)
            .map_err(|error| self.source.error(error))?
        {
            let end = self.base + self.reader.position().byte() as usize;
            let raw = self.source.text[self.end..end].trim_start_matches('\n');
            (self.start, self.end) = (end - raw.len(), end);
            if self.record.len() > MAX_COLUMNS {
                let message = format_args!("there are more than {MAX_COLUMNS} columns");
                return Err(self.source.error_at(self.place(MAX_COLUMNS), message));
            }
            self.check_quotes(raw)?;
            self.fields.clear();
            let is_cell = |&field: &usize| self.delimiter != b' ' || !self.record[field].is_empty();
            self.fields.extend((0..self.record.len()).filter(is_cell));
            if self.cells().any(|cell| !cell.is_empty()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The `csv` crate lets a stray quote swallow the rows after it, so a cell of several lines
    /// must be quoted properly.
    fn check_quotes(&self, raw: &str) -> Result<()> {
        let mut rest = raw;
        for (index, field) in self
            .record
            .iter()
            .enumerate()
            .filter(|(_, field)| field.contains('\n'))
        {
            let Some((_, after)) = rest.split_once(&format!("\"{}\"", field.replace('"', "\"\"")))
            else {
                let start = quoted(field.lines().next().unwrap_or(""));
                return Err(self.source.error_at(
                    self.place(index),
                    format_args!("the quote before {start} is not closed"),
                ));
            };
            rest = after;
        }
        Ok(())
    }

    pub fn cells(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.fields.len()).map(|index| self.cell(index))
    }

    /// A cell, or nothing if the row ends before it.
    pub fn cell(&self, index: usize) -> &str {
        let field = self
            .fields
            .get(index)
            .map_or("", |&field| &self.record[field]);
        let cell =
            field.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
        // Quotes survive after a space, as in `a, "b"`, and in Excel's `="007"`.
        let inside = cell
            .strip_prefix('=')
            .unwrap_or(cell)
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'));
        inside
            .filter(|_| field.starts_with([' ', '=']))
            .unwrap_or(cell)
    }

    pub fn place(&self, index: usize) -> Place {
        Place::cell(self.start, index)
    }
}
