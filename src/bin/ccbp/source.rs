//! The text that an order is read from, and places in it, for messages that point at a value.

use std::fmt::Display;

use crate::message::{Failure, note};

/// The largest file. Decoding at most triples it, so an offset fits a `u32`.
pub const MAX_BYTES: u64 = 1 << 30;

/// The most items that a file may list. Their counts do not matter.
pub const MAX_ROWS: usize = 20_000_000;

#[derive(Default)]
pub struct Source {
    /// As messages call it.
    pub name: String,
    /// In lower case, or empty.
    pub extension: String,
    pub text: String,
    pub numbering: Numbering,
}

/// Lets what borrows a source start out empty.
impl Default for &Source {
    fn default() -> Self {
        static NONE: Source = Source::new(String::new(), String::new(), Numbering::Lines);
        &NONE
    }
}

/// What a line of the text is to the user.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Numbering {
    #[default]
    Lines,
    /// The rows of a sheet.
    Rows,
    /// A header, and then the entries of a JSON list.
    Entries,
}

/// Where a value stands. Lines are counted only when there is something to report.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    offset: u32,
    /// A table's column from 1, or 0 to count the characters before `offset`.
    column: u32,
}

impl Place {
    /// The cell at `index` of the row that begins at `offset`.
    pub fn cell(offset: usize, index: usize) -> Self {
        let (offset, column) = (offset as u32, index as u32 + 1);
        Self { offset, column }
    }
}

impl Source {
    pub const fn new(name: String, text: String, numbering: Numbering) -> Self {
        Self {
            name,
            extension: String::new(),
            text,
            numbering,
        }
    }

    /// Whether the text holds the cells of a sheet, and not the lines of a file.
    pub fn is_sheet(&self) -> bool {
        self.numbering != Numbering::Lines
    }

    /// Where `part`, which is a slice of the text, begins.
    pub fn place(&self, part: &str) -> Place {
        let offset = (part.as_ptr().addr() - self.text.as_ptr().addr()) as u32;
        Place { offset, column: 0 }
    }

    pub fn line(&self, place: Place) -> usize {
        let before = &self.text.as_bytes()[..place.offset as usize];
        let ends = before.iter().filter(|&&byte| byte == b'\n').count();
        ends + usize::from(self.numbering != Numbering::Entries)
    }

    /// What the user calls `count` lines of this source.
    pub fn line_word(&self, count: u64) -> &'static str {
        let (one, many) = match self.numbering {
            Numbering::Lines => ("line", "lines"),
            Numbering::Rows => ("row", "rows"),
            Numbering::Entries => ("entry", "entries"),
        };
        if count == 1 { one } else { many }
    }

    /// `line 4`.
    pub fn locate(&self, place: Place) -> String {
        format!("{} {}", self.line_word(1), self.line(place))
    }

    pub fn error(&self, message: impl Display) -> Failure {
        Failure::new(format_args!("{}: {message}", self.name))
    }

    pub fn error_at(&self, place: Place, message: impl Display) -> Failure {
        let before = self.text[..place.offset as usize].chars().rev();
        let column = match place.column {
            0 => before.take_while(|&c| c != '\n').count() + 1,
            column => column as usize,
        };
        self.error_on(self.line(place), column, message)
    }

    pub fn error_on(&self, line: usize, column: usize, message: impl Display) -> Failure {
        let place = match self.numbering {
            Numbering::Lines => format!(", line {line}, column {column}"),
            Numbering::Rows => format!(", cell {}{line}", letters(column)),
            Numbering::Entries if line == 0 => String::new(),
            Numbering::Entries => format!(", entry {line}"),
        };
        Failure::new(format_args!("{}{place}: {message}", self.name))
    }

    pub fn too_many_rows(&self, place: Place) -> Failure {
        let advice = "list equal ones once, with a count";
        let message = format!("there are more than {MAX_ROWS} items; {advice}");
        self.error_at(place, message)
    }

    pub fn note(&self, message: impl Display) {
        note(format_args!("{}: {message}", self.name));
    }
}

/// A spreadsheet's name for a column, counted from 1.
pub fn letters(column: usize) -> String {
    let last = |index: usize| char::from(b'A' + (index % 26) as u8);
    let name = |index: usize| format!("{}{}", letters(index / 26), last(index));
    column.checked_sub(1).map_or(String::new(), name)
}
