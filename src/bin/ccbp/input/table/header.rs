//! A table's header, which may be stacked on several rows:
//!
//! ```text
//! Part | Size (mm)          | Qty
//!      | Length | Thickness |
//! ```

use super::heading::Heading;
use super::roles::{could_be_size, has_role, heads_other_than_size, is_generic};
use crate::input::cells::{Cell, Delimiter, Merge, Records};
use crate::message::{listed, quoted};
use crate::source::Source;

pub struct Header {
    pub delimiter: Delimiter,
    /// Where the titles above the table begin, where it begins itself, and where its items do.
    pub titles: usize,
    pub start: usize,
    pub body: usize,
    /// One for each column; all empty if the table has no header.
    pub headings: Vec<Heading>,
}

impl Header {
    pub fn new(row: &Records, titles: usize) -> Self {
        Self {
            delimiter: row.delimiter,
            titles,
            start: row.start,
            body: row.end,
            headings: row.texts().map(Heading::new).collect(),
        }
    }

    pub fn exists(&self) -> bool {
        self.body > self.start
    }

    /// Columns as messages name them.
    pub fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let name = |column: usize| match self.headings[column].text.as_str() {
            "" => format!("column {}", column + 1),
            text => quoted(text),
        };
        listed(columns.into_iter().map(name))
    }

    /// Columns as a flag names them.
    pub fn flag(&self, columns: impl IntoIterator<Item = usize>, separator: &str) -> String {
        let name = |column: usize| match self.headings[column].text.as_str() {
            text if text.is_empty()
                || text.contains([',', '*', '"'])
                || text.parse::<usize>().is_ok() =>
            {
                (column + 1).to_string()
            }
            text => text.into(),
        };
        format!(
            "\"{}\"",
            itertools::join(columns.into_iter().map(name), separator)
        )
    }

    /// This header with the rows above and below it that belong to it.
    pub fn with_other_rows(self, source: &Source) -> Self {
        if !self.exists() || !matches!(self.delimiter, Delimiter::Byte(_) | Delimiter::Sheet) {
            return self;
        }
        let (mut row, mut stack) = (
            Records::new(source, self.delimiter, self.titles),
            None::<Self>,
        );
        while row.advance().unwrap_or(false) {
            match &mut stack {
                Some(stack) if stack.goes_on_in(&row) => stack.add(&row),
                _ if row.start <= self.start => stack = Some(Self::new(&row, self.titles)),
                _ => break,
            }
        }
        stack.unwrap_or(self)
    }

    /// The column whose heading stands over `column`: a group's heading is over the blanks after it.
    fn group(&self, column: usize) -> Option<usize> {
        (self.headings.iter().take(column + 1)).rposition(|heading| !heading.text.is_empty())
    }

    /// Whether `row` is more of the header, and so neither an item nor the header under a title.
    fn goes_on_in(&self, row: &Records) -> bool {
        let over = |column: usize| self.headings.get(column).filter(|it| !it.text.is_empty());
        let own = || (0..row.cells.len()).filter(|&column| row.cells[column].is_own());
        // The headings that have nothing under them, as if they were merged down.
        let mut tall = (0..self.headings.len())
            .filter(|&at| has_role(&self.headings[at]) && !row.get(at).is_own());
        let is_size = |column: usize| could_be_size(&Heading::new(row.cell(column)), false);
        let is_under_other = |column: usize| over(column).is_some_and(heads_other_than_size);
        let has_number = self
            .headings
            .iter()
            .any(|it| Cell::new(&*it.text, Default::default()).is_number());
        if self.body != row.start || has_number || row.cells.iter().any(Cell::is_unknown) {
            return false;
        }
        if tall.clone().any(|at| row.get(at).merge == Merge::FromAbove) {
            // Floors may be numbered, but a number under a heading of its own is a value.
            return own()
                .all(|at| !row.cells[at].is_number() || over(at).and(over(at + 1)).is_none());
        }
        let fills_gap = own().count() > 1 && own().any(|at| over(at).is_none());
        let has_size = own().any(|at| is_size(at) && !is_under_other(at));
        let gives_unit = own().any(|at| {
            let group = self.group(at).filter(|&group| Some(group) > own().next());
            is_size(at) && group.is_some_and(|group| self.headings[group].unit.is_some())
        });
        !row.has_number() && (gives_unit || (tall.next().is_some() && (fills_gap || has_size)))
    }

    fn add(&mut self, row: &Records) {
        let (width, blank) = (self.headings.len().max(row.cells.len()), Heading::default());
        let mut group = &blank;
        let joined = (0..width).map(|column| {
            let over = self.headings.get(column).unwrap_or(&blank);
            if !over.text.is_empty() {
                group = if row.get(column).is_own() {
                    over
                } else {
                    &blank
                };
            }
            if !row.get(column).is_own() {
                return over.clone();
            }
            let lower = Heading::new(row.cell(column));
            let speaks_alone = has_role(&lower) && !lower.is_only_unit() && is_generic(group);
            lower.under(group, speaks_alone)
        });
        (self.headings, self.body) = (joined.collect(), row.end);
    }
}
