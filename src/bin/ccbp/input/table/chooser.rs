//! Dealing out the roles. Flags decide first, then headings, and between headings the cells.
//! Where two columns have an equal claim the table is refused; a lesser claim gets a note.

use std::fmt::Display;

use itertools::Itertools;

use super::columns::Columns;
use super::header::Header;
use super::heading::Heading;
use super::roles::SIZES;
use super::sample::Sample;
use super::words;
use crate::input::cells::{Kind, Merge, Records, UNCOMPUTED};
use crate::message::{Failure, Result};
use crate::source::{Place, Source};

pub struct Chooser<'a> {
    pub source: &'a Source,
    pub header: &'a Header,
    pub sample: Sample<'a>,
    pub columns: Columns,
    /// How the flags for this table begin.
    flags: &'static str,
    /// Whether each column has a role.
    taken: Vec<bool>,
}

impl<'a> Chooser<'a> {
    pub fn new(source: &'a Source, header: &'a mut Header, flags: &'static str) -> Self {
        let sample = Sample::new(
            Records::new(source, header.delimiter, header.body),
            &header.headings,
        );
        // A row of a sheet ends with its last value, so the header may be shorter than the others.
        if source.is_sheet() {
            let (headings, mut row) = (
                &mut header.headings,
                Records::new(source, header.delimiter, header.start),
            );
            headings.resize(sample.width().max(headings.len()), Heading::default());
            // A heading that is merged over columns of values heads each of them.
            let _ = row.advance();
            for column in 1..headings.len() {
                let is_covered =
                    row.get(column).merge == Merge::FromLeft && headings[column].text.is_empty();
                if is_covered && sample.filled(column) > 0 && !sample.holds_units(column) {
                    headings[column] = headings[column - 1].clone();
                }
            }
        }
        let width = header.headings.len();
        let columns = Columns {
            extent: 0..width,
            ..Columns::default()
        };
        Self {
            source,
            header,
            sample,
            columns,
            flags,
            taken: vec![false; width],
        }
    }

    /// The columns that a flag names, if it is given. Several have `separator` between them.
    pub fn flagged(
        &mut self,
        role: &str,
        flag: &Option<String>,
        separator: char,
    ) -> Result<Option<Vec<usize>>> {
        let columns = match flag.as_deref() {
            None => return Ok(None),
            Some("none") => Vec::new(),
            Some(flag) => {
                let several = || {
                    flag.split(separator)
                        .map(|part| self.named(part.trim()))
                        .collect()
                };
                let found: Option<Vec<_>> =
                    (self.named(flag).map(|column| vec![column])).or_else(several);
                found
                    .filter(|found| found.iter().all_unique())
                    .ok_or_else(|| {
                        let all = self.header.list(0..self.header.headings.len());
                        (self.source).error(format!(
                            "{}{role}-column {flag} names none of {all}, or one twice",
                            self.flags
                        ))
                    })?
            }
        };
        Ok(Some(
            columns
                .into_iter()
                .map(|column| self.take(column))
                .collect(),
        ))
    }

    /// For a role that is one column or none: that column, if the flag is given.
    pub fn flagged_one(
        &mut self,
        role: &str,
        flag: &Option<String>,
    ) -> Result<Option<Option<usize>>> {
        Ok(self
            .flagged(role, flag, '\n')?
            .map(|columns| columns.first().copied()))
    }

    /// By number, by heading, or by a spreadsheet's letter.
    fn named(&self, name: &str) -> Option<usize> {
        let headings = &self.header.headings;
        let letter = match name.as_bytes() {
            &[letter @ b'A'..=b'Z'] if self.source.is_sheet() => Some(usize::from(letter - b'A')),
            _ => None,
        };
        let exists = |column: &usize| *column < headings.len();
        let numbered = name.parse::<usize>().ok().and_then(|n| n.checked_sub(1));
        (numbered.filter(exists))
            .or_else(|| headings.iter().position(|heading| heading.text == name))
            .or_else(|| headings.iter().position(|heading| heading.is_named(name)))
            .or(letter.filter(exists))
    }

    /// The table's columns that have no role yet and whose headings pass `test`.
    pub fn free(&self, test: impl Fn(&Heading) -> bool) -> Vec<usize> {
        let is_free = |&at: &usize| !self.taken[at] && test(&self.header.headings[at]);
        self.columns.extent.clone().filter(is_free).collect()
    }

    /// The free columns that have a rank, best first.
    pub fn ranked<R: Ord>(&self, rank: impl Fn(&Heading) -> Option<R>) -> Vec<(R, usize)> {
        let free = self.free(|_| true).into_iter();
        (free.filter_map(|at| Some((rank(&self.header.headings[at])?, at))))
            .sorted()
            .collect()
    }

    pub fn take(&mut self, column: usize) -> usize {
        self.taken[column] = true;
        column
    }

    /// Takes the column of sizes, and finds the table around it and the column of their units.
    pub fn set_size(&mut self, size: usize) -> Result<()> {
        self.columns.size = self.take(size);
        let is_headed = |at: usize| !self.header.headings[at].text.is_empty();
        let is_full = |at: usize| 2 * self.sample.filled(at) > self.sample.filled(size);
        // Blank columns part the sheet into blocks. One that goes with the rows is part of the table.
        let all = self.columns.extent.clone().collect_vec();
        let blocks =
            all.split(|&at| !is_headed(at) && !self.taken[at] && self.sample.filled(at) == 0);
        let belongs =
            |&at: &usize| self.taken[at] || (is_full(at) && is_headed(at) == self.header.exists());
        let inside = blocks.filter(|block| block.iter().any(belongs)).flatten();
        let (first, last) = inside
            .copied()
            .minmax()
            .into_option()
            .unwrap_or((size, size));
        self.columns.extent = first..last + 1;

        let mut row = Records::new(self.source, self.header.delimiter, self.header.start);
        while row.advance()? && row.start < self.header.body {
            if let Some(at) =
                (first..=last).find(|&at| row.get(at).kind == Kind::Uncomputed && is_full(at))
            {
                return Err(self
                    .source
                    .error_at(row.place(at), format!("the heading {UNCOMPUTED}")));
            }
        }
        self.columns.unit = self.unit(size).map(|column| self.take(column));
        Ok(())
    }

    fn unit(&self, size: usize) -> Option<usize> {
        let headings = &self.header.headings;
        let is_headed = |column: usize| {
            let heading = &headings[column];
            let is_beside = column == size + 1 || SIZES.iter().any(|list| heading.has(list));
            (heading.has(words::UNIT) && (is_beside || self.columns.extent.len() <= 4))
                || (heading.text.is_empty() && column == size + 1)
        };
        let mut free = self.free(|_| headings[size].unit.is_none()).into_iter();
        free.find(|&column| is_headed(column) && self.sample.holds_units(column))
    }

    /// Text makes better names than numbers do. With no heading, they are the most varied text.
    pub fn name(&mut self) -> Option<usize> {
        let (sample, rows) = (&self.sample, self.sample.filled(self.columns.size));
        let headed = self.ranked(|heading| {
            heading
                .matches(words::NAME)
                .filter(|_| !heading.asks_number())
        });
        let best = (headed.iter().map(|found| found.1))
            .min_by_key(|&at| (!sample.is_text(at), sample.filled(at) == 0));
        let is_names = |&at: &usize| {
            sample.is_text(at) && (2 * sample.filled(at) > rows || !self.header.exists())
        };
        let texts = (self.free(|heading| heading.text.is_empty()).into_iter()).filter(is_names);
        let column = best.or(texts.max_by_key(|&at| sample.variety(at)))?;
        Some(self.take(column))
    }

    /// The first of `found`, unless the second is as good.
    pub fn best(&mut self, role: &str, found: &[(usize, usize)]) -> Result<usize> {
        let (rank, first) = found[0];
        if let Some(&(_, second)) = found.get(1).filter(|second| second.0 == rank) {
            let advice = if role == "count" {
                ", which also adds A,B and multiplies A*B"
            } else {
                ""
            };
            return Err(self.rivals(role, first, second, advice));
        }
        let others = found[1..]
            .iter()
            .filter(|other| other.0 < 2 || role == "count");
        self.passed_over(role, first, &others.map(|other| other.1).collect_vec());
        Ok(first)
    }

    pub fn passed_over(&mut self, role: &str, chosen: usize, others: &[usize]) {
        let [chosen, others] =
            [&[chosen], others].map(|columns| self.header.list(columns.iter().copied()));
        if !others.is_empty() {
            self.note(format!("the {role} is taken from {chosen} and not from {others}; --{role}-column changes that"));
        }
    }

    pub fn rivals(&self, role: &str, first: usize, second: usize, advice: &str) -> Failure {
        let (both, flags) = (self.header.list([first, second]), self.flags);
        self.error(
            second,
            format!("both {both} could be the {role}; choose with {flags}{role}-column{advice}"),
        )
    }

    pub fn note(&mut self, note: String) {
        self.columns.notes.push(note);
    }

    /// A fault at the heading of `column`.
    pub fn error(&self, column: usize, message: impl Display) -> Failure {
        (self.source).error_at(Place::cell(self.header.start, column), message)
    }
}
