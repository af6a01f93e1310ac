//! Walking the rows under a header, and telling the items from the rest.

use super::account::{Account, Skip};
use super::decimal_mark::DecimalMark;
use super::{shape, sizeless};
use crate::args::Reading;
use crate::input::cells::{Cell, Kind, Records};
use crate::input::table::{Label, Table, label};
use crate::measure::{Measure, Unit, begins_with_digit};
use crate::message::{Faults, Result};

#[rustfmt::skip]
const DITTO_MARKS: [&str; 15] = [
    "\"", "''", "”", "“", "„", "″", "〃", "»", "-\"-", "--\"--", "ditto", "Ditto", "do.", "dito", "idem",
];

const NOISE: &str = "numbers with the noise of floating point are rounded to those that were meant";

pub struct Rows<'a, 't> {
    pub table: &'t Table<'a>,
    skips_sizeless: bool,
    pub row: Records<'a>,
    /// The size and the cells of the last item.
    pub size: Measure,
    previous: Vec<Cell<'a>>,
    /// The unit of the sizes that the header names, and one that we do not know in their format.
    pub unit: Option<Unit>,
    pub other_unit: String,
    pub mark: DecimalMark,
    pub account: Account,
    /// Whether something stands to the right of the table.
    pub has_cells_beside: bool,
}

impl<'a, 't> Rows<'a, 't> {
    pub fn new(table: &'t Table<'a>, reading: &Reading) -> Self {
        Self {
            table,
            skips_sizeless: reading.skip_sizeless,
            row: table.header.rows(table.header.body),
            size: ccbp::Size::ZERO.into(),
            previous: Vec::new(),
            unit: table.columns[table.size].unit,
            other_unit: String::new(),
            mark: DecimalMark {
                known: reading.decimal_mark,
                is_sought: false,
            },
            account: Account::default(),
            has_cells_beside: false,
        }
    }

    /// Hands each row to `take`, with its label and the reason why it is skipped, if it has those. A
    /// row with a label may still turn out to be a total. A faulty row does not end the walk, so that
    /// all of them are reported.
    pub fn for_each(
        &mut self,
        mut take: impl FnMut(&mut Self, Option<Label>, Option<Skip>) -> Result<()>,
    ) -> Result<()> {
        let mut faults = Faults::default();
        while self.row.advance().map_err(|fault| faults.end_with(fault))? {
            self.tidy();
            let unread = self.read_size().map_err(|fault| faults.end_with(fault))?;
            let label = self.label(unread.is_none());
            let skip = match unread {
                None => self.with_size(label),
                Some((column, reason)) => self.without_size(column, reason, label).map(Some),
            };
            let is_item = !matches!(skip, Ok(Some(_)));
            if let Ok(Some(reason)) = skip {
                self.account.skip(reason, self.row.place(0));
            }
            faults.keep(skip.and_then(|skip| take(self, label, skip)))?;
            if is_item {
                std::mem::swap(&mut self.previous, &mut self.row.cells);
            }
        }
        faults.finish()?;

        let mut row = self.table.header.rows(self.table.header.titles);
        while row.advance()? && row.start < self.table.header.start {
            // Sorting a file may put its header last.
            if self.previous.is_empty() && row.has_number() {
                return Err(row.error(0, "the items stand above the header; put the header first"));
            }
            self.account.skip(Skip::TITLE, row.place(0));
        }
        Ok(())
    }

    /// Empties the cells to the right of the table, and fills in ditto marks.
    #[inline(always)]
    fn tidy(&mut self) {
        let (table, row, account) = (self.table, &mut self.row, &mut self.account);
        if row.cells.len() > table.extent.end && shape::is_unshifted(table, row) {
            // The label of a total may stand right after the last column.
            let first = table.extent.end + usize::from(label(row.cell(table.extent.end)).is_some());
            for at in first..row.cells.len() {
                if std::mem::take(&mut row.cells[at]).is_own() {
                    account.tell("what stands beside the table is not read", row.place(at));
                    self.has_cells_beside = true;
                }
            }
        }
        for &at in &table.used {
            let (cell, text) = (row.get(at), row.cell(at));
            let first = text.bytes().next().filter(|_| text.len() <= 5);
            if cell.kind == Kind::Mended {
                account.tell(NOISE, row.place(at));
            } else if matches!(
                first,
                Some(b'"' | b'\'' | b'-' | b'd' | b'D' | b'i' | 0x80..)
            ) && DITTO_MARKS.contains(&text)
                && let Some(above) = self.previous.get(at).filter(|_| Some(at) != table.unit)
            {
                row.cells[at] = above.clone();
                row.cells[at].is_covered = false;
                account.tell("ditto marks repeat the cell above them", row.place(at));
            }
        }
    }

    /// Whether the row looks like a total. One that has a name of its own hardly does, nor one whose
    /// label stands apart from the table.
    #[inline(always)]
    fn label(&self, has_size: bool) -> Option<Label> {
        let (table, row) = (self.table, &self.row);
        let mut surest = None;
        for (at, cell) in row.cells.iter().enumerate() {
            if (at != table.size || !has_size)
                && let Some(label) = label(&cell.text)
            {
                let named = table
                    .name
                    .filter(|&name| name != at)
                    .map(|name| row.cell(name));
                let has_name = named.is_some_and(|name| name.contains(char::is_alphabetic));
                let is_aside = has_name || at + 1 < table.extent.start;
                surest = surest.max(Some(if is_aside { Label::Partial } else { label }));
            }
        }
        surest.or_else(|| {
            let mut texts = table.name.iter().chain(&table.classes);
            let had_text = |&at: &usize| self.previous.get(at).is_some_and(|it| !it.is_empty());
            let is_blank = texts.clone().all(|&at| row.get(at).is_empty());
            (is_blank && texts.any(had_text)).then_some(Label::Blank)
        })
    }

    /// Why a row that has a size is skipped, if it is.
    #[inline(always)]
    fn with_size(&mut self, label: Option<Label>) -> Result<Option<Skip>> {
        let (table, counts) = (self.table, &self.table.counts);
        let row = &mut self.row;
        let may_be_count = |cell: &Cell| {
            begins_with_digit(cell.value()) || (cell.is_unknown() && label != Some(Label::Plain))
        };
        let lacks_count =
            || !counts.is_empty() && !counts.iter().any(|&at| may_be_count(row.get(at)));
        if label > Some(Label::Blank) && lacks_count() {
            return Ok(Some(Skip::TOTAL));
        }
        shape::check(table, row)?;
        if row.get(table.size).is_covered && !counts.iter().any(|&at| row.get(at).is_own()) {
            let reason = "is merged down with the size, so it may be for each row or for all of them; unmerge it";
            match counts.iter().find(|&&at| row.get(at).is_covered) {
                _ if !table.used.iter().any(|&at| row.get(at).is_own()) => {
                    return Ok(Some(Skip::MERGED));
                }
                Some(&count) => return Err(self.invalid(count, "count", reason)),
                None => {}
            }
        }
        if let Some(&at) = counts.iter().find(|&&at| row.get(at).is_covered) {
            (self.account).tell("a merged count holds for each of its rows", row.place(at));
        }
        // An item with a size and a count of 0 keeps its number.
        let is_zero = *self.size.value.ratio().numer() == 0;
        let is_void = is_zero && counts.iter().all(|&at| row.get(at).is_empty());
        Ok((is_void && sizeless::is_unused(table, row)).then_some(Skip::UNUSED))
    }

    /// `column` is that of the size or of its unit, and `reason` what is wrong with it.
    #[cold]
    fn without_size(&mut self, column: usize, reason: &str, label: Option<Label>) -> Result<Skip> {
        let (table, cell) = (self.table, self.row.get(self.table.size));
        let is_first = self.previous.is_empty() && table.header.exists();
        let unit = Unit::named(cell.text.trim_matches(['(', ')', '[', ']']));
        if unit.is_some() && is_first && !self.row.has_number() {
            self.unit = unit;
            return Ok(Skip::LAYOUT);
        }
        // A slip in a size is no reason to leave its row out.
        let is_text = matches!(cell.kind, Kind::Text | Kind::Quoted);
        let is_iso = cell.text.starts_with('P')
            && begins_with_digit(cell.text.trim_start_matches(['P', 'T']));
        let was_meant = !is_text || is_iso || begins_with_digit(&cell.text) || cell.is_date();
        let what = if column == table.size { "size" } else { "unit" };
        let message = match sizeless::reason(table, &self.row, label, is_first) {
            Some(Skip::UNUSED) => return shape::check(table, &mut self.row).map(|()| Skip::UNUSED),
            Some(reason) => return Ok(reason),
            None if sizeless::is_header(table, &self.row) => {
                let message = "another table begins here, with other headings; give each table a file of its own";
                return Err(self.row.error(0, message));
            }
            None if was_meant => self.fault(column, what, reason),
            None if self.skips_sizeless => return Ok(Skip::SIZELESS),
            None => self.fault(column, what, reason) + "; --skip-sizeless leaves such rows out",
        };
        Err(self.row.error(column, message))
    }
}
