//! The rows of a delimited text or a sheet, as trimmed cells that borrow from it.
//!
//! A CSV library would take the ditto mark in `"⇥2000` or the quote in `"A" frame` for the start of
//! a quoted cell, and swallow the rows after it. Here a quote opens a cell only if it also closes one.

use std::borrow::Cow;
use std::fmt::Display;

use super::cell::{Cell, Kind, MAX_COLUMNS};
use crate::message::{Failure, Result, quoted};
use crate::source::{Place, Source};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Delimiter {
    Byte(u8),
    /// Each line is one cell.
    #[default]
    None,
    /// Two spaces or more, as between columns that are aligned.
    Gaps,
    Spaces,
    /// The sign between a count and a size: `4 x 1200`, `4 @ 36"`.
    Times,
    /// The cells are those of a sheet.
    Sheet,
}

/// A cursor over the rows that are not blank.
#[derive(Clone, Default)]
pub struct Records<'a> {
    pub source: &'a Source,
    pub delimiter: Delimiter,
    pub cells: Vec<Cell<'a>>,
    /// Where the row begins and ends in the text.
    pub start: usize,
    pub end: usize,
    /// Whether a quoted cell of the row has several lines.
    pub has_line_break: bool,
}

impl<'a> Records<'a> {
    pub fn new(source: &'a Source, delimiter: Delimiter, start: usize) -> Self {
        let mut row = Self::default();
        (row.source, row.delimiter, row.start, row.end) = (source, delimiter, start, start);
        row
    }

    /// Moves to the next row, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        while self.end < self.source.text.len() {
            self.start = self.end;
            self.cells.clear();
            self.has_line_break = false;
            match self.delimiter {
                Delimiter::Sheet => self.split_sheet(),
                _ => self.split()?,
            }
            if self.cells.iter().any(|cell| !cell.is_empty()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn split_sheet(&mut self) {
        let text = self.source.text.as_str();
        let end = find(text.as_bytes(), self.start, b'\n');
        for stored in text[self.start..end]
            .split('\t')
            .filter(|it| !it.is_empty())
        {
            let (text, tag) = (trim(&stored[2..]), stored.as_bytes());
            self.cells.push(Cell::with_tag(text, tag));
        }
        self.end = text.len().min(end + 1);
    }

    fn split(&mut self) -> Result<()> {
        let text = self.source.text.as_str();
        let bytes = text.as_bytes();
        let is_spaced = matches!(self.delimiter, Delimiter::Gaps | Delimiter::Spaces);
        let mut at = self.start;
        loop {
            while bytes.get(at) == Some(&b' ') {
                at += 1;
            }
            if is_spaced && bytes.get(at).is_none_or(|&byte| byte == b'\n') {
                break;
            }
            if self.cells.len() == MAX_COLUMNS {
                let message = format!("there are more than {MAX_COLUMNS} columns");
                return Err(self.error(MAX_COLUMNS, message));
            }
            let quoted_end = match bytes[at..] {
                [b'"', ..] => self.quoted_cell(at + 1)?,
                // This is how Excel is told that `007` is text.
                [b'=', b'"', ..] => self.quoted_cell(at + 2)?,
                _ => None,
            };
            at = quoted_end.unwrap_or_else(|| {
                let end = self.cell_end(at);
                let mut cell = trim(&text[at..end]);
                if self.delimiter == Delimiter::Byte(b'|') {
                    cell = without_emphasis(cell);
                }
                self.cells.push(Cell::text(cell));
                end
            });
            if bytes.get(at).is_none_or(|&byte| byte == b'\n') {
                break;
            }
            // The one delimiter that is not ASCII, `×`, has two bytes.
            at += 1 + usize::from(!bytes[at].is_ascii());
        }
        self.end = bytes.len().min(at + 1);
        Ok(())
    }

    /// The first delimiter or end of a line from `at` on.
    #[inline(always)]
    fn cell_end(&self, at: usize) -> usize {
        let text = self.source.text.as_str();
        let found = match self.delimiter {
            Delimiter::Byte(delimiter) => return find(text.as_bytes(), at, delimiter),
            Delimiter::None | Delimiter::Sheet => return find(text.as_bytes(), at, b'\n'),
            Delimiter::Spaces => return find(text.as_bytes(), at, b' '),
            Delimiter::Times => text[at..].find(['x', 'X', '×', '@', '*', '\n']),
            Delimiter::Gaps => (0..text.len() - at).find(|skip| {
                matches!(text.as_bytes()[at + skip..], [b'\n', ..] | [b' ', b' ', ..])
            }),
        };
        found.map_or(text.len(), |found| at + found)
    }

    /// Adds the cell whose content begins at `open` and returns its end, unless its quote is just a character.
    fn quoted_cell(&mut self, open: usize) -> Result<Option<usize>> {
        let text = self.source.text.as_str();
        // Nearly every quoted cell is one line with no quote inside, and ends right after its quote.
        let close = find(text.as_bytes(), open, b'"');
        let is_plain = (text.as_bytes().get(open)).is_some_and(u8::is_ascii_alphanumeric);
        if is_plain && text[close..].starts_with('"') && self.cell_end(close + 1) == close + 1 {
            let text = trim(&text[open..close]);
            self.cells.push(Cell::new(text.into(), Kind::Quoted));
            return Ok(Some(close + 1));
        }
        let closed = closing_quote(text, open).map(|close| (close, self.cell_end(close + 1)));
        let inside = &text[open..closed.map_or(text.len(), |(close, _)| close)];
        let ends_cell = closed.filter(|&(close, end)| trim(&text[close + 1..end]).is_empty());

        // A quote alone in its cell is a ditto mark, unless the next quote closes a cell with it.
        if trim(&text[open..self.cell_end(open)]).is_empty() {
            let delimits = |c: char| match self.delimiter {
                Delimiter::Byte(byte) => c == byte as char,
                _ => c == ' ',
            };
            let is_alone_too =
                (inside.trim_end_matches(' ')).ends_with(|c| c == '\n' || delimits(c));
            let spans_rows = inside.contains('\n') && inside.contains(delimits);
            // As in `",46 3/4"`.
            let ends_in_inches = inside.ends_with(|c: char| c.is_ascii_digit());
            if ends_cell.is_none() || is_alone_too || spans_rows || ends_in_inches {
                return Ok(None);
            }
        }
        let Some((_, end)) = ends_cell else {
            if closed.is_some() && !inside.contains('\n') {
                return Ok(None);
            }
            let start = quoted(inside.lines().next().unwrap_or(""));
            let message = format!("the quote before {start} is not closed");
            return Err(self.error(self.cells.len(), message));
        };
        self.has_line_break |= inside.contains('\n');
        let text = match trim(inside) {
            plain if !plain.contains('"') => plain.into(),
            doubled => doubled.replace("\"\"", "\"").into(),
        };
        self.cells.push(Cell::new(text, Kind::Quoted));
        Ok(Some(end))
    }

    pub fn texts(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &*cell.text)
    }

    /// The text of a cell, or nothing if the row ends before it.
    #[inline]
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", |cell| &cell.text)
    }

    #[inline]
    pub fn get(&self, index: usize) -> &Cell<'a> {
        static EMPTY: Cell = Cell::new(Cow::Borrowed(""), Kind::Text);
        self.cells.get(index).unwrap_or(&EMPTY)
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(Cell::is_number)
    }

    /// The columns in which the row has a value of its own.
    pub fn own(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.cells.len()).filter(|&at| self.cells[at].is_own())
    }

    pub fn error(&self, column: usize, message: impl Display) -> Failure {
        self.source.error_at(self.place(column), message)
    }

    /// The row as it stands in the file.
    pub fn line(&self) -> &'a str {
        self.source.text[self.start..self.end].trim()
    }

    /// Makes the cells from `first` on one, for a name with spaces at the end of a line.
    pub fn join_from(&mut self, first: usize) {
        let joined = itertools::join(self.texts().skip(first), " ");
        self.cells.truncate(first + 1);
        self.cells[first].text = joined.into();
    }

    pub fn place(&self, index: usize) -> Place {
        Place::cell(self.start, index)
    }
}

/// A cell of a Markdown table, without the marks of bold type or code.
fn without_emphasis(text: &str) -> &str {
    let inside = |mark| text.strip_prefix(mark)?.strip_suffix(mark);
    inside("**").or_else(|| inside("`")).unwrap_or(text)
}

/// The first `stop` or line break from `at` on, or the end. It looks at eight bytes at a time,
/// which for cells this short is quicker than a call of `memchr`.
#[inline(always)]
fn find(bytes: &[u8], mut at: usize, stop: u8) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    // The lowest byte of `word` that equals `byte` has its top bit set in the result.
    let equal = |word: u64, byte: u8| {
        let difference = word ^ (ONES * u64::from(byte));
        difference.wrapping_sub(ONES) & !difference & (ONES << 7)
    };
    while let Some(&chunk) = bytes[at..].first_chunk() {
        let word = u64::from_le_bytes(chunk);
        let found = equal(word, stop) | equal(word, b'\n');
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    let rest = (at..bytes.len()).find(|&at| bytes[at] == stop || bytes[at] == b'\n');
    rest.unwrap_or(bytes.len())
}

/// The next quote that is not doubled.
fn closing_quote(text: &str, mut at: usize) -> Option<usize> {
    loop {
        at += text[at..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        at += 2;
    }
}

#[inline]
fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}')
        }),
    }
}
