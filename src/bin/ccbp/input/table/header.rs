//! A table's header, which may be stacked on several rows:
//!
//! ```text
//! Part | Size (mm)          | Qty
//!      | Length | Thickness |
//! ```

use super::heading::Heading;
use crate::input::cells::{Cell, Delimiter, Records};
use crate::measure::{Unit, is_number};
use crate::source::Source;

/// The most rows of a stacked header, and its most columns.
const MAX_ROWS: usize = 4;
const MAX_WIDTH: usize = 256;

#[derive(Default)]
pub struct Header<'a> {
    pub source: &'a Source,
    pub delimiter: Delimiter,
    /// Where the titles above the table begin, where it begins itself, and where its items do.
    pub titles: usize,
    pub start: usize,
    pub body: usize,
    /// One for each column; all empty if the table has no header.
    pub headings: Vec<Heading>,
}

impl<'a> Header<'a> {
    pub fn new(row: &Records<'a>, titles: usize) -> Self {
        Self {
            source: row.source,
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

    pub fn has_number(&self) -> bool {
        self.headings.iter().any(|heading| is_number(&heading.text))
    }

    pub fn heading(&self, column: usize) -> &Heading {
        self.headings.get(column).unwrap_or(Heading::blank())
    }

    /// A cursor that stands before the row at `start`.
    pub fn rows(&self, start: usize) -> Records<'a> {
        Records::new(self.source, self.delimiter, start)
    }

    /// This header with the rows above and below it that belong to it.
    pub fn with_other_rows(self) -> Self {
        let (mut row, mut stack) = (self.rows(self.titles), None::<(Self, usize)>);
        let can_stack = matches!(self.delimiter, Delimiter::Byte(_) | Delimiter::Sheet);
        while can_stack && self.exists() && row.advance().unwrap_or(false) {
            match &mut stack {
                Some((stack, rows @ ..MAX_ROWS)) if stack.goes_on_in(&row) => {
                    stack.add(&row);
                    *rows += 1;
                }
                _ if row.start <= self.start => stack = Some((Self::new(&row, self.titles), 1)),
                _ => break,
            }
        }
        stack.map_or(self, |(stack, _)| stack)
    }

    /// The heading of the group that the cell of `row` in `column` is in, and where that begins. A
    /// group's heading stands over the blanks after it too, if it has a cell under it.
    fn group(&self, row: &Records, column: usize) -> Option<(&Heading, usize)> {
        let first = (0..=column).rfind(|&at| !self.heading(at).text.is_empty())?;
        (row.get(first).is_own()).then(|| (self.heading(first), first))
    }

    /// Whether `row` is more of the header, and so neither an item nor the header under a title.
    fn goes_on_in(&self, row: &Records) -> bool {
        let is_odd = self.headings.len().max(row.cells.len()) > MAX_WIDTH || self.has_number();
        if self.body != row.start || is_odd || row.cells.iter().any(Cell::is_unknown) {
            return false;
        }
        let is_blank = |at: usize| self.heading(at).text.is_empty();
        // The headings that have nothing under them, as if they were merged down.
        let is_tall = |&at: &usize| self.heading(at).has_role() && !row.get(at).is_own();
        let mut tall = (0..self.headings.len()).filter(is_tall);
        if tall
            .clone()
            .any(|at| row.get(at).is_covered && !row.get(at).is_empty())
        {
            // Floors may be numbered, but a number under a heading of its own is a value.
            return (row.own())
                .all(|at| !row.get(at).is_number() || is_blank(at) || is_blank(at + 1));
        }
        let sizes = (row.own()).filter(|&at| Heading::new(row.cell(at)).could_be_size());
        let is_free = |at| self.heading(at).could_be_size() || !self.heading(at).has_role();
        let fills_in =
            (row.own().count() > 1 && row.own().any(is_blank)) || sizes.clone().any(is_free);
        // A title begins over the first column, and a group further right.
        let mut groups = sizes.filter_map(|at| self.group(row, at));
        let gives_unit =
            groups.any(|(group, at)| group.unit.is_some() && Some(at) > row.own().next());
        let is_title = (0..self.headings.len()).filter(|&at| !is_blank(at)).count() < 2;
        let is_repeat = (row.own()).any(|at| self.heading(at).text == row.cell(at));
        // Under a heading of its own, a cell must be more of that heading, and no item or subheading.
        let is_heading = |at: usize| {
            let (upper, lower) = (self.heading(at), Heading::new(row.cell(at)));
            let is_grouped = is_blank(at) || (is_blank(at + 1) && row.get(at + 1).is_own());
            let is_unit = lower.is_only_unit() || Unit::named(row.cell(at)).is_some();
            is_grouped
                || is_unit
                || lower.is_plain_size()
                || (lower.has_role() && !upper.is_plain_size())
        };
        let interlocks =
            fills_in && row.own().all(is_heading) && tall.next().is_some() && !is_title;
        (gives_unit || interlocks) && !is_repeat && !row.has_number()
    }

    fn add(&mut self, row: &Records) {
        let joined = |at: usize| {
            let group = self.group(row, at).map_or(Heading::blank(), |it| it.0);
            match row.get(at).is_own() {
                true => Heading::new(row.cell(at)).under(group),
                false => self.heading(at).clone(),
            }
        };
        let width = self.headings.len().max(row.cells.len());
        (self.headings, self.body) = ((0..width).map(joined).collect(), row.end);
    }
}
