//! The size, the count and the class in the cells of a row.

use super::cursor::Rows;
use super::decimal_mark::has_mark;
use crate::input::cells::{Cell, Delimiter, Kind, UNCOMPUTED};
use crate::input::table::CLASS_SEPARATOR;
use crate::measure::{Mark, NOT_A_NUMBER, Style, Unit, is_number, parse_count};
use crate::message::{Failure, Result, quoted};

const DATE: &str = "is not a number but a date, which a spreadsheet makes of entries such as 1/2 or 3.5; format the column as text or numbers, and type it again";

/// The column of a cell that cannot be read, and what is wrong with it.
type Unread = (usize, &'static str);

impl Rows<'_, '_> {
    #[inline(always)]
    pub fn mark(&mut self, column: usize) -> Result<Mark> {
        self.mark.of(self.table, &self.row, column)
    }

    /// Sets [`Self::size`], or says why it cannot. It fails if the decimal mark is open.
    #[inline(always)]
    pub fn read_size(&mut self) -> Result<Option<Unread>> {
        let (column, mark) = (self.table.size, self.mark(self.table.size)?);
        let read = match self.size.read(self.row.cell(column), mark) {
            Err(_) if self.row.get(column).is_stored_number() => self.read_formatted(),
            read => read,
        };
        // Under a heading in hours, `1:30` is an hour and a half.
        if self.size.style == Style::ShortClock && self.unit == Some(Unit::HOUR) {
            (self.size.unit, self.size.style) = (Some(Unit::MINUTE), Style::Clock);
        }
        if let (Ok(()), None, Some(at)) = (read, self.size.unit, self.table.unit) {
            self.size.unit = Unit::named(self.row.cell(at));
            return Ok(self.size.unit.is_none().then_some((at, "is unknown")));
        }
        Ok(read.err().map(|reason| (column, reason)))
    }

    /// For a size whose number format says more than a unit that we know.
    #[cold]
    fn read_formatted(&mut self) -> std::result::Result<(), &'static str> {
        let is_filler = |c: char| c.is_whitespace() || "()[]".contains(c);
        let parts = self.row.get(self.table.size).parts();
        let [before, number, after] = parts.map(|part| part.trim_matches(is_filler));
        self.size.read(number, Mark::Point)?;
        self.size.unit = Unit::named(if after.is_empty() { before } else { after });
        if self.size.unit.is_none() && after.contains(char::is_alphabetic) {
            if !["", after].contains(&&*self.other_unit) {
                return Err("is in another unit than the sizes above it, and ccbp knows neither");
            }
            self.other_unit = after.into();
        }
        Ok(())
    }

    /// The row's count, which is 1 in a table with none. Among counts that are added, a blank is 0.
    #[inline(always)]
    pub fn count(&mut self) -> Result<u64> {
        let is_sum = self.table.counts.len() > 1 && !self.table.is_product;
        let mut all = u64::from(!is_sum);
        for &at in &self.table.counts {
            let (mark, cell) = (self.mark(at)?, self.row.get(at).value());
            // The library refuses a count as large as the greatest number.
            all = match parse_count(cell, mark) {
                Ok(count) if is_sum => all.saturating_add(count),
                Ok(count) => all.saturating_mul(count),
                Err(_) if is_sum && matches!(cell, "" | "-" | "–") => all,
                Err(reason) => return Err(self.invalid(at, "count", reason)),
            };
        }
        Ok(all)
    }

    /// The row's class. `joined` is room for one that is several columns. If it `matters`, a part that
    /// cannot be known is refused. Otherwise a formula with no value is emptied, as is such a name.
    #[inline(always)]
    pub fn class<'r>(&'r mut self, joined: &'r mut String, matters: bool) -> Result<&'r str> {
        let classes = &self.table.classes;
        if classes.is_empty() && self.table.name.is_none() {
            return Ok("");
        }
        for &at in classes.iter().chain(&self.table.name) {
            if matters && self.row.get(at).is_unknown() && classes.contains(&at) {
                return Err(self.unknown_class(at));
            } else if self.row.get(at).kind == Kind::Uncomputed {
                let what = "names and classes that are formulas with no saved value are left empty";
                self.account.tell(what, self.row.place(at));
                self.row.cells[at] = Cell::default();
            }
        }
        let mut cells = classes.iter().map(|&at| self.row.cell(at));
        let is_plain = classes.len() == 1 && !self.row.has_line_break;
        if is_plain || cells.clone().all(str::is_empty) {
            return Ok(cells.next().unwrap_or(""));
        }
        joined.clear();
        joined.extend(itertools::intersperse(cells, CLASS_SEPARATOR));
        if self.row.has_line_break {
            // As in a workbook and in the next rack, so that all of them mean the same class.
            *joined = joined.replace('\n', " ");
        }
        Ok(joined)
    }

    pub fn unknown_class(&self, column: usize) -> Failure {
        self.invalid(column, "class", "is the error of a formula")
    }

    pub fn invalid(&self, column: usize, what: &str, reason: &str) -> Failure {
        self.row.error(column, self.fault(column, what, reason))
    }

    pub fn fault(&self, column: usize, what: &str, reason: &str) -> String {
        let (cell, text) = (self.row.get(column), self.row.cell(column));
        let is_split = self.row.delimiter == Delimiter::None && text.contains([',', ';', '\t']);
        let has_other_mark = reason == NOT_A_NUMBER && is_number(text) && has_mark(text);
        let reason = match cell.kind {
            Kind::Uncomputed => return format!("the {what} {UNCOMPUTED}"),
            _ if text.is_empty() => return format!("the {what} is missing"),
            _ if cell.is_date() => DATE,
            _ if has_other_mark => "does not use the table's decimal mark",
            _ if is_split => &format!("{reason}, and the table has only one column"),
            _ => reason,
        };
        format!("the {what} {} {reason}", quoted(text))
    }
}
