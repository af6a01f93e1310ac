//! A table and the roles of its columns. Flags decide a role first, then headings, and between
//! headings the cells. Where two columns have an equal claim the table is refused; a lesser claim
//! gets a note.

use std::fmt::Display;
use std::ops::Range;

use itertools::Itertools;

use super::column::{Column, sample};
use super::header::Header;
use super::{search, words};
use crate::input::cells::{Cell, UNCOMPUTED};
use crate::input::flags::Flags;
use crate::message::{Failure, Result, listed, quoted};
use crate::source::{Place, Source};

#[derive(Default)]
pub struct Table<'a> {
    pub header: Header<'a>,
    pub columns: Vec<Column<'a>>,
    /// The columns of the table itself. The others hold notes beside it.
    pub extent: Range<usize>,
    /// Those that have one of the following roles.
    pub used: Vec<usize>,
    pub size: usize,
    /// A column beside the sizes that holds their units.
    pub unit: Option<usize>,
    /// A row's count is the sum of these, or their product.
    pub counts: Vec<usize>,
    pub is_product: bool,
    /// Rows are of one class if they agree in all of these.
    pub classes: Vec<usize>,
    pub name: Option<usize>,
    pub cost: Option<usize>,
    /// What was assumed, and what may make the plan useless if it was misjudged.
    pub notes: Vec<String>,
    pub doubts: Vec<String>,
    /// How the flags for this table begin.
    prefix: &'static str,
}

impl<'a> Table<'a> {
    /// A table with an item in each row.
    pub fn of_items(source: &'a Source, flags: Flags) -> Result<Self> {
        let (mut table, reading) = (Self::flagged(source, flags, "--")?, flags.reading);
        if reading.size_column.is_none() {
            table.size = table.choose_size(flags.rules)?;
        }
        if table.counts.len() > 1 && table.counts.contains(&table.size) {
            return Err(table.error(table.size, "--count-column names the column of sizes"));
        }
        table.surround_size()?;
        if reading.count_column.is_none() {
            table.choose_counts()?;
        }
        if reading.class_column.is_none() {
            table.choose_classes(flags)?;
        }
        if reading.name_column.is_none() {
            table.choose_name();
        }
        Ok(table)
    }

    /// The table with the roles that flags give, which begin with `prefix`.
    pub(super) fn flagged(source: &'a Source, flags: Flags, prefix: &'static str) -> Result<Self> {
        let (mut table, reading) = (Self::default(), flags.reading);
        (table.header, table.prefix) = (search::find(source, reading)?.with_other_rows(), prefix);
        table.columns = sample(&table.header);
        table.extent = 0..table.columns.len();
        table.is_product = (reading.count_column.as_ref()).is_some_and(|flag| flag.contains('*'));
        let between = if table.is_product { "*" } else { "," };
        table.size = table
            .named("size", &reading.size_column, "")?
            .pop()
            .unwrap_or(0);
        table.counts = table.named("count", &reading.count_column, between)?;
        table.classes = table.named("class", &reading.class_column, ",")?;
        table.name = table.named("name", &reading.name_column, "")?.pop();
        Ok(table)
    }

    /// Takes the columns that a flag names. A role that may be several has a sign `between` them.
    pub(super) fn named(
        &mut self,
        role: &str,
        flag: &Option<String>,
        between: &str,
    ) -> Result<Vec<usize>> {
        let names = match flag.as_deref() {
            Some("none") if role == "size" => vec!["none"],
            None | Some("none") => Vec::new(),
            Some(flag) if between.is_empty() || self.find(flag).is_some() => vec![flag],
            Some(flag) => flag.split(between).map(str::trim).collect(),
        };
        let (prefix, all) = (self.prefix, self.list(self.extent.clone()));
        // Floors may be headed 1, 2 and 3.
        let headed = |name: &str| self.columns.iter().position(|it| it.text == name);
        let by_heading = names.len() > 1 && names.iter().all(|name| headed(name).is_some());
        let found = names.iter().map(|name| match by_heading {
            true => headed(name).ok_or(name),
            false => self.find(name).ok_or(name),
        });
        let message = match found.collect::<std::result::Result<Vec<_>, _>>() {
            Ok(found) if found.iter().all_unique() => {
                return Ok(found.into_iter().map(|at| self.take(at)).collect());
            }
            Ok(_) => "names a column twice".into(),
            Err(name) => format!("{name} names none of {all}"),
        };
        Err((self.header.source).error(format!("{prefix}{role}-column {message}")))
    }

    /// By number, by heading, or by a spreadsheet's letter.
    fn find(&self, name: &str) -> Option<usize> {
        let numbered = name.parse::<usize>().ok().and_then(|n| n.checked_sub(1));
        let letter = ('A'..='Z').position(|letter| name.chars().eq([letter]));
        (numbered.filter(|at| self.extent.contains(at)))
            .or_else(|| self.columns.iter().position(|it| it.text == name))
            .or_else(|| self.columns.iter().position(|it| it.is_named(name)))
            .or(letter.filter(|at| self.extent.contains(at) && self.header.source.is_sheet()))
    }

    /// The table's columns that have no role yet and pass `test`.
    pub fn free(&self, test: impl Fn(&Column) -> bool) -> Vec<usize> {
        let is_free = |&at: &usize| !self.columns[at].is_taken && test(&self.columns[at]);
        self.extent.clone().filter(is_free).collect()
    }

    /// The free columns that have a rank, best first.
    pub(super) fn ranked<R: Ord>(&self, rank: impl Fn(&Column) -> Option<R>) -> Vec<(R, usize)> {
        let ranked = |at: usize| Some((rank(&self.columns[at])?, at));
        let free = self.free(|_| true).into_iter();
        free.filter_map(ranked).sorted().collect()
    }

    pub(super) fn take(&mut self, column: usize) -> usize {
        self.used
            .extend((!self.columns[column].is_taken).then_some(column));
        self.columns[column].is_taken = true;
        column
    }

    /// Whether a column has a value in most rows.
    pub(super) fn is_full(&self, column: &Column) -> bool {
        2 * column.filled > self.columns[self.size].filled
    }

    /// Takes the column of sizes, and finds the table around it and the column of their units.
    pub(super) fn surround_size(&mut self) -> Result<()> {
        let (size, has_header) = (self.take(self.size), self.header.exists());
        // Blank columns part a sheet into blocks. One that goes with the rows is part of the table.
        let blocks =
            (self.columns).split(|it| it.text.is_empty() && !it.is_taken && it.filled == 0);
        // What is headed on the left is part of it too, and so are its only counts.
        let counts = self.columns.iter().position(|it| it.is(words::COUNT));
        let is_claimed =
            |it: &Column| (it.index < size && it.has_role()) || Some(it.index) == counts;
        let goes_along = |it: &Column| self.is_full(it) && it.text.is_empty() != has_header;
        let belongs = |it: &Column| it.is_taken || is_claimed(it) || goes_along(it);
        let inside = blocks.filter(|block| block.iter().any(belongs)).flatten();
        let inside = inside.map(|column| column.index).collect_vec();
        self.extent = inside[0]..inside[inside.len() - 1] + 1;

        let unknown = self.free(|it| it.text == Cell::UNCOMPUTED.text);
        if let Some(&column) = unknown.first() {
            return Err(self.error(column, format!("the heading {UNCOMPUTED}")));
        }
        let has_units = |it: &Column| {
            let is_near =
                it.index == size + 1 || it.has_any(words::SIZES) || self.extent.len() <= 4;
            let is_headed =
                (it.has(words::UNIT) && is_near) || (it.text.is_empty() && it.index == size + 1);
            is_headed && it.holds_units() && self.columns[size].unit.is_none()
        };
        self.unit = self.free(has_units).first().map(|&at| self.take(at));
        Ok(())
    }

    /// Text makes better names than numbers do. With no heading, they are the most varied text.
    pub(super) fn choose_name(&mut self) {
        let rank = |it: &Column| Some((!it.is_text(), it.filled == 0, it.matches(words::NAME)?));
        let headed = self.ranked(|it| rank(it).filter(|_| !it.asks_number()));
        // A few cells of text after the sizes are notes.
        let is_notes =
            |it: &Column| self.header.exists() && it.index > self.size && !self.is_full(it);
        let is_names = |it: &Column| it.is_text() && !is_notes(it);
        let texts = self.free(|it| it.text.is_empty() && is_names(it));
        let varied = texts
            .into_iter()
            .max_by_key(|&at| self.columns[at].variety());
        self.name = (headed.first().map(|best| best.1).or(varied)).map(|at| self.take(at));
    }

    /// Takes the first of `found`, unless the second is as good.
    pub(super) fn best(&mut self, role: &str, found: &[(usize, usize)]) -> Result<Option<usize>> {
        match *found {
            [(rank, one), (next, other), ..] if rank == next => Err(self.rivals(role, one, other)),
            _ => Ok(found.first().map(|&(_, column)| self.take(column))),
        }
    }

    pub(super) fn pass_over(
        &mut self,
        role: &str,
        chosen: usize,
        others: impl Iterator<Item = usize>,
    ) {
        let (chosen, others) = (self.list([chosen]), self.list(others));
        if !others.is_empty() {
            let note = format!("the {role} is taken from {chosen} and not from {others}");
            (self.notes).push(format!("{note}; --{role}-column changes that"));
        }
    }

    pub(super) fn rivals(&self, role: &str, one: usize, other: usize) -> Failure {
        let advice = match role {
            "class" => ", which also takes several, with commas between them",
            "count" => ", which also adds A,B and multiplies A*B",
            _ => "",
        };
        let (both, flag) = (self.list([one, other]), self.prefix.to_owned() + role);
        let message = format!("both {both} could be the {role}; choose with {flag}-column{advice}");
        self.error(other, message)
    }

    /// A fault at the heading of `column`.
    pub(super) fn error(&self, column: usize, message: impl Display) -> Failure {
        (self.header.source).error_at(Place::cell(self.header.start, column), message)
    }

    /// Columns as messages name them.
    pub fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let name = |at: usize| match self.columns[at].text.as_str() {
            "" => format!("column {}", at + 1),
            text => quoted(text),
        };
        listed(columns.into_iter().map(name))
    }

    /// Columns as a flag names them.
    pub fn flag(&self, columns: &[usize], between: &str) -> String {
        let name = |&at: &usize| match &self.columns[at].text {
            text if self.find(text) == Some(at)
                && !text.is_empty()
                && !text.contains([',', '*', '"']) =>
            {
                text.clone()
            }
            _ => (at + 1).to_string(),
        };
        format!("\"{}\"", columns.iter().take(20).map(name).join(between))
    }
}
