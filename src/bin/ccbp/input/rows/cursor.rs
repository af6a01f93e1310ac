//! Walking the rows under a header: what each is, and the values in its cells.

use super::account::{Account, Sight, Skip};
use super::decimal_mark::{DecimalMark, has_mark};
use super::shape;
use super::sizeless::{self, Sizeless};
use crate::args::Reading;
use crate::input::cells::{Cell, Delimiter, Kind, Merge, Records, UNCOMPUTED, is_date};
use crate::input::table::{CLASS_SEPARATOR, Columns, Label, Table, label};
use crate::measure::{
    Mark, Measure, NOT_A_NUMBER, Style, Unit, begins_with_digit, is_number, parse_count,
};
use crate::message::{Failure, Faults, Result, quoted};

#[rustfmt::skip]
const DITTO_MARKS: [&str; 15] = [
    "\"", "''", "”", "“", "„", "″", "〃", "»", "-\"-", "--\"--", "ditto", "Ditto", "do.", "dito", "idem",
];

pub enum Line {
    /// An item of the size [`Rows::size`], unless its label turns out to be that of a total.
    Item(Option<Label>),
    Skipped(Skip),
}

pub struct Rows<'a, 't> {
    pub table: &'t Table<'a>,
    /// The columns that hold text or numbers of an item.
    used: Vec<usize>,
    skips_sizeless: bool,
    pub row: Records<'a>,
    /// The size and the cells of the last item.
    pub size: Measure,
    previous: Vec<Cell<'a>>,
    is_item: bool,
    /// The unit of the sizes that the header names, and one that we do not know in their format.
    pub unit: Option<Unit>,
    pub other_unit: String,
    pub mark: DecimalMark,
    pub account: Account,
}

impl<'a, 't> Rows<'a, 't> {
    pub fn new(table: &'t Table<'a>, reading: &Reading) -> Self {
        let Table {
            source,
            header,
            columns,
        } = table;
        Self {
            table,
            used: columns.used().collect(),
            skips_sizeless: reading.skip_sizeless,
            row: Records::new(source, header.delimiter, header.body),
            size: ccbp::Size::ZERO.into(),
            previous: Vec::new(),
            is_item: false,
            unit: header.headings[columns.size].unit,
            other_unit: String::new(),
            mark: (reading.decimal_mark).map_or(DecimalMark::Unsought, DecimalMark::Known),
            account: Account::default(),
        }
    }

    /// Hands each row to `take`, and accounts for those that are skipped, as for the titles above the
    /// table. A faulty row does not end the walk, so that all of them are reported.
    pub fn for_each(&mut self, mut take: impl FnMut(&mut Self, Line) -> Result<()>) -> Result<()> {
        let mut faults = Faults::default();
        while self.advance().map_err(|fault| faults.end_with(fault))? {
            let line = self.line(&mut faults)?;
            self.is_item = matches!(line, Some(Line::Item(_)));
            if let Some(Line::Skipped(reason)) = line {
                self.account.skip(reason, self.row.place(0));
            }
            faults.keep(line.map_or(Ok(()), |line| take(self, line)))?;
        }
        faults.finish()?;

        let Table { source, header, .. } = self.table;
        let mut row = Records::new(source, header.delimiter, header.titles);
        while row.advance()? && row.start < header.start {
            // Sorting a file may put its header last.
            if self.previous.is_empty() && row.has_number() {
                let message = "the items stand above the header; put the header first";
                return Err(source.error_at(row.place(0), message));
            }
            self.account.skip(Skip::Title, row.place(0));
        }
        Ok(())
    }

    /// Moves to the next row, empties the cells beside the table, and fills in ditto marks.
    #[inline]
    fn advance(&mut self) -> Result<bool> {
        if self.is_item {
            std::mem::swap(&mut self.previous, &mut self.row.cells);
        }
        if !self.row.advance()? {
            return Ok(false);
        }
        let Columns { extent, unit, .. } = &self.table.columns;
        if self.row.cells.len() > extent.end && shape::is_unshifted(self.table, &self.row) {
            for at in extent.end..self.row.cells.len() {
                if std::mem::take(&mut self.row.cells[at]).is_own() {
                    self.account.see(Sight::Beside, self.row.place(at));
                }
            }
        }
        for &column in &self.used {
            let Cell { text, kind, .. } = self.row.get(column);
            if *kind == Kind::Mended {
                self.account.see(Sight::Noise, self.row.place(column));
            } else if text.len() <= 5
                && matches!(
                    text.as_bytes(),
                    [b'"' | b'\'' | b'-' | b'd' | b'D' | b'i' | 0x80.., ..]
                )
                && DITTO_MARKS.contains(&&**text)
                && Some(column) != *unit
                && let Some(above) = self.previous.get(column)
            {
                self.row.cells[column] = Cell {
                    merge: Merge::None,
                    ..above.clone()
                };
                self.account.see(Sight::Ditto, self.row.place(column));
            }
        }
        Ok(true)
    }

    /// What the row is. It is nothing if it is part of the layout, or if its fault is in `faults`.
    #[inline]
    fn line(&mut self, faults: &mut Faults) -> Result<Option<Line>> {
        let (table, column) = (self.table, self.table.columns.size);
        let mark =
            (self.mark.of(table, &self.row, column)).map_err(|fault| faults.end_with(fault))?;
        let (size, label) = (self.read_size(mark), self.label());
        let line = match size {
            Ok(()) => self.with_size(label),
            Err(reason) => {
                match sizeless::classify(table, &self.row, label, self.previous.is_empty()) {
                    Sizeless::Units(unit) => {
                        self.unit = Some(unit);
                        return Ok(None);
                    }
                    Sizeless::Underline => return Ok(None),
                    Sizeless::Skipped(Skip::Unused) => {
                        shape::check(table, &mut self.row).map(|()| Line::Skipped(Skip::Unused))
                    }
                    Sizeless::Skipped(reason) => Ok(Line::Skipped(reason)),
                    Sizeless::Header => {
                        let message = "another table begins here, with other headings; give each table a file of its own";
                        return Err(
                            faults.end_with(table.source.error_at(self.row.place(0), message))
                        );
                    }
                    Sizeless::Item => self.without_size(reason),
                }
            }
        };
        line.map(Some)
            .or_else(|fault| faults.keep(Err(fault)).map(|()| None))
    }

    #[inline(always)]
    fn read_size(&mut self, mark: Mark) -> std::result::Result<(), &'static str> {
        let cell = self.row.get(self.table.columns.size);
        match self.size.read(&cell.text, mark) {
            // The number format says more than a unit that we know.
            Err(_) if cell.is_stored_number() => {
                let [before, number, after] = cell.parts();
                let [before, after] = [before, after].map(|word| {
                    word.trim_matches(|c: char| c.is_whitespace() || "()[]".contains(c))
                });
                self.size.read(number, mark)?;
                self.size.unit = Unit::named(if after.is_empty() { before } else { after });
                if self.size.unit.is_none() && after.contains(char::is_alphabetic) {
                    if !self.other_unit.is_empty() && self.other_unit != after {
                        return Err(
                            "is in another unit than the sizes above it, and ccbp knows neither",
                        );
                    }
                    self.other_unit = after.into();
                }
                Ok(())
            }
            read => read,
        }
    }

    /// Whether the row looks like a total. One that has a name of its own hardly does, nor one whose
    /// label stands apart from the table.
    #[inline]
    fn label(&self) -> Option<Label> {
        let Columns {
            name,
            classes,
            extent,
            ..
        } = &self.table.columns;
        let named = name.map_or("", |name| self.row.cell(name));
        let labels = self.row.texts().enumerate().filter_map(|(column, cell)| {
            let label = label(cell)?;
            let is_aside = Some(column) != *name && named.contains(char::is_alphabetic);
            Some(if is_aside || column + 1 < extent.start {
                Label::Partial
            } else {
                label
            })
        });
        labels.max().or_else(|| {
            let mut texts = name.iter().chain(classes);
            let had_text =
                |&at: &usize| self.previous.get(at).is_some_and(|at| !at.text.is_empty());
            (texts.clone().all(|&at| self.row.cell(at).is_empty()) && texts.any(had_text))
                .then_some(Label::Blank)
        })
    }

    #[inline]
    fn with_size(&mut self, label: Option<Label>) -> Result<Line> {
        let Columns {
            size, unit, counts, ..
        } = &self.table.columns;
        let has_count = |&at: &usize| {
            begins_with_digit(self.row.get(at).value())
                || (self.row.get(at).is_unknown() && label < Some(Label::Plain))
        };
        if label > Some(Label::Blank) && !counts.is_empty() && !counts.iter().any(has_count) {
            return Ok(Line::Skipped(Skip::Total));
        }
        shape::check(self.table, &mut self.row)?;
        let is_merged = |&at: &usize| self.row.get(at).merge == Merge::FromAbove;
        if is_merged(size)
            && counts
                .iter()
                .all(|at| is_merged(at) || self.row.cell(*at).is_empty())
        {
            match self.used.iter().any(|&at| self.row.get(at).is_own()) {
                false => return Ok(Line::Skipped(Skip::Merged)),
                true if !counts.iter().any(is_merged) => {}
                true => return Err(self.invalid(counts[0], "count", "is merged down with the size, so it may be for each row or for all of them; unmerge it")),
            }
        }
        // Under a heading in hours, `1:30` is an hour and a half.
        if self.size.style == Style::ShortClock && self.unit == Some(Unit::HOUR) {
            (self.size.unit, self.size.style) = (Some(Unit::MINUTE), Style::Clock);
        }
        let unit = unit.filter(|_| self.size.unit.is_none());
        self.size.unit = self.size.unit.or_else(|| Unit::named(self.row.cell(unit?)));
        let faulty_unit = unit.filter(|_| self.size.unit.is_none());
        let is_void = self.size.value == ccbp::Size::ZERO
            && counts.iter().all(|&at| self.row.cell(at).is_empty());
        match faulty_unit {
            _ if (is_void || faulty_unit.is_some())
                && sizeless::is_unused(&self.table.columns, &self.row) =>
            {
                Ok(Line::Skipped(Skip::Unused))
            }
            Some(column) => Err(self.invalid(column, "unit", "is unknown")),
            None => Ok(Line::Item(label)),
        }
    }

    #[cold]
    fn without_size(&self, reason: &str) -> Result<Line> {
        let (column, cell) = (
            self.table.columns.size,
            self.row.get(self.table.columns.size),
        );
        // A slip in a size is no reason to leave its row out.
        let was_meant = begins_with_digit(&cell.text)
            || is_date(&cell.text)
            || !matches!(cell.kind, Kind::Text | Kind::Quoted);
        match (was_meant, self.skips_sizeless) {
            (true, _) => Err(self.invalid(column, "size", reason)),
            (false, true) => Ok(Line::Skipped(Skip::Sizeless)),
            (false, false) => {
                let message =
                    self.fault(column, "size", reason) + "; --skip-sizeless leaves such rows out";
                Err(self.table.source.error_at(self.row.place(column), message))
            }
        }
    }

    pub fn mark(&mut self, column: usize) -> Result<Mark> {
        self.mark.of(self.table, &self.row, column)
    }

    /// The row's count, which is 1 in a table with none. Among counts that are added, a blank is 0.
    #[inline]
    pub fn count(&mut self) -> Result<u64> {
        let Columns {
            counts, is_product, ..
        } = &self.table.columns;
        let is_sum = counts.len() > 1 && !is_product;
        let mut all = u64::from(!is_sum);
        for &column in counts {
            if is_sum && matches!(self.row.cell(column), "" | "-" | "–") {
                continue;
            }
            let mark = self.mark(column)?;
            let count = parse_count(self.row.get(column).value(), mark).and_then(|count| {
                let all = if is_sum {
                    all.checked_add(count)
                } else {
                    all.checked_mul(count)
                };
                all.ok_or("makes too many pieces")
            });
            all = count.map_err(|reason| self.invalid(column, "count", reason))?;
        }
        Ok(all)
    }

    /// The row's class. `joined` is room for one that is several columns. A part that cannot be known
    /// is refused if the class `matters`.
    #[inline]
    pub fn class<'r>(&'r self, joined: &'r mut String, matters: bool) -> Result<&'r str> {
        let (row, columns) = (&self.row, &self.table.columns.classes);
        if let Some(&column) = columns
            .iter()
            .find(|&&at| matters && row.get(at).is_unknown())
        {
            return Err(self.invalid(column, "class", "is the error of a formula"));
        }
        Ok(match columns[..] {
            [column] => row.cell(column),
            _ if columns.iter().all(|&column| row.cell(column).is_empty()) => "",
            _ => {
                joined.clear();
                let cells = columns.iter().map(|&column| row.cell(column));
                joined.extend(itertools::intersperse(cells, CLASS_SEPARATOR));
                joined
            }
        })
    }

    /// Empties the name, and the class unless it `matters`, where they were never computed.
    #[inline]
    pub fn drop_uncomputed(&mut self, matters: bool) {
        let Columns { name, classes, .. } = &self.table.columns;
        for &column in name.iter().chain(classes.iter().filter(|_| !matters)) {
            if self.row.get(column).kind == Kind::Uncomputed {
                self.row.cells[column] = Cell::default();
                self.account.see(Sight::Uncomputed, self.row.place(column));
            }
        }
    }

    pub fn invalid(&self, column: usize, what: &str, reason: &str) -> Failure {
        (self.table.source).error_at(self.row.place(column), self.fault(column, what, reason))
    }

    fn fault(&self, column: usize, what: &str, reason: &str) -> String {
        let cell = self.row.cell(column);
        let rest = match self.row.delimiter {
            _ if cell.is_empty() => return format!("the {what} is missing"),
            _ if self.row.get(column).kind == Kind::Uncomputed => return format!("the {what} {UNCOMPUTED}"),
            _ if is_date(cell) => "is not a number but a date, which a spreadsheet makes of entries such as 1/2 or 3.5; format the column as text or numbers, and type it again".into(),
            _ if reason == NOT_A_NUMBER && is_number(cell) && has_mark(cell) => "does not use the table's decimal mark".into(),
            Delimiter::None if cell.contains([',', ';', '\t']) => format!("{reason}, and the table has only one column"),
            _ => reason.to_owned(),
        };
        format!("the {what} {} {rest}", quoted(cell))
    }
}
