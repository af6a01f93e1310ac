//! Tables as the sheets of an xlsx workbook, set up to be read and printed.

use std::borrow::Cow;
use std::io::{self, Write};

use ccbp::Size;
use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, Workbook, Worksheet, XlsxError,
};
use unicode_width::UnicodeWidthStr;

use super::file::Out;
use crate::measure::{Notation, float, is_decimal, whole};
use crate::message::{clip, printable};

/// What a sheet holds under its header.
pub const MAX_ROWS: usize = (1 << 20) - 1;

/// A cell holds 32,767 units of UTF-16, and a character may take two.
const MAX_TEXT: usize = 16_000;

/// The digits that a spreadsheet keeps of a number.
const DIGITS: usize = 15;

/// In characters: the widest column, and the room beside its longest cell.
const WIDEST_COLUMN: usize = 100;
const PADDING: usize = 4;

/// Excel's number for this size of paper.
const A4: u8 = 9;

/// Each heading, and whether its column is shown.
pub type Columns<const N: usize> = [(String, bool); N];

pub enum Cell<'a> {
    Empty,
    Text(Cow<'a, str>),
    Count(u64),
    Size(Size),
    Cost(Size),
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

impl Cell<'_> {
    /// In characters, roughly.
    fn width(&self) -> usize {
        match self {
            Self::Empty => 0,
            Self::Text(text) => text.width(),
            Self::Count(count) => count.to_string().len(),
            Self::Size(number) | Self::Cost(number) => number.to_string().len(),
        }
    }
}

/// Whether a spreadsheet holds this number with no rounding.
pub fn is_exact(number: Size) -> bool {
    let text = number.to_string().replace('.', "");
    is_decimal(number) && text.trim_start_matches('0').len() <= DIGITS
}

pub struct Book<'a> {
    notation: &'a Notation,
    max_rows: usize,
    workbook: Workbook,
    text: Format,
    cents: Format,
    fraction: Format,
}

impl<'a> Book<'a> {
    pub fn new(notation: &'a Notation) -> Self {
        let format = |code| Format::new().set_num_format(code);
        Self {
            notation,
            max_rows: MAX_ROWS,
            workbook: Workbook::new(),
            // With this format, `007` stays text even when the cell is edited.
            text: format("@").set_indent(1),
            cents: format("0.00##"),
            fraction: format("# ?/???"),
        }
    }

    /// Adds a sheet. Rows that it cannot hold go on in `name 2`, and so on.
    pub fn add<'c, const N: usize>(
        &mut self,
        name: &str,
        columns: Columns<N>,
        rows: impl Iterator<Item = [Cell<'c>; N]>,
    ) -> io::Result<()> {
        let (mut rows, mut title) = (rows.peekable(), name.to_owned());
        for next in 2.. {
            let sheet = self.sheet(&title, &columns, rows.by_ref().take(self.max_rows));
            self.workbook
                .push_worksheet(sheet.map_err(io::Error::other)?);
            if rows.peek().is_none() {
                break;
            }
            title = format!("{name} {next}");
        }
        Ok(())
    }

    pub fn write(mut self, out: &mut Out) -> io::Result<()> {
        // The date is fixed, so that the same plan is the same bytes.
        let bytes = ExcelDateTime::from_ymd(2000, 1, 1).and_then(|date| {
            let properties = DocProperties::new().set_creation_datetime(&date);
            self.workbook.set_properties(&properties).save_to_buffer()
        });
        out.write_all(&bytes.map_err(io::Error::other)?)
    }

    fn sheet<'c, const N: usize>(
        &self,
        name: &str,
        columns: &Columns<N>,
        rows: impl Iterator<Item = [Cell<'c>; N]>,
    ) -> Result<Worksheet, XlsxError> {
        let mut sheet = Worksheet::new();
        sheet
            .set_name(name)?
            .set_freeze_panes(1, 0)?
            .set_repeat_rows(0, 0)?;
        sheet
            .set_paper_size(A4)
            .set_landscape()
            .set_print_fit_to_pages(1, 0);
        sheet
            .set_print_gridlines(true)
            .set_footer("&C&A, page &P of &N");
        let headings = columns
            .iter()
            .filter(|column| column.1)
            .map(|column| &column.0);
        let bold = Format::new().set_bold().set_align(FormatAlign::Center);
        let mut widths = Vec::from_iter(headings.clone().map(|heading| heading.width()));
        sheet.write_row_with_format(0, 0, headings, &bold)?;
        for (row, cells) in (1..).zip(rows) {
            let shown = cells
                .into_iter()
                .zip(columns)
                .filter(|(_, column)| column.1);
            for ((column, (cell, _)), width) in (0..).zip(shown).zip(&mut widths) {
                *width = cell.width().max(*width);
                self.cell(&mut sheet, (row, column), cell)?;
            }
        }
        // The crate's own fit allows for neither an indent nor the format of a number.
        for (column, width) in (0..).zip(widths) {
            sheet.set_column_width(column, (width.min(WIDEST_COLUMN) + PADDING) as f64)?;
        }
        Ok(sheet)
    }

    fn cell(&self, sheet: &mut Worksheet, at: (u32, u16), cell: Cell) -> Result<(), XlsxError> {
        let (number, format) = match cell {
            Cell::Empty => return Ok(()),
            Cell::Text(text) => {
                let text = printable(&text);
                let text = clip(&text, MAX_TEXT);
                return (sheet.write_string_with_format(at.0, at.1, text, &self.text)).map(drop);
            }
            Cell::Count(count) => (count.into(), None),
            Cell::Size(size) => {
                let is_fraction = self.notation.is_fraction(size);
                let is_shown_exactly = *size.ratio().denom() < 1000;
                (
                    size,
                    (is_fraction && is_shown_exactly).then_some(&self.fraction),
                )
            }
            Cell::Cost(cost) => (cost, self.notation.has_cents.then_some(&self.cents)),
        };
        match (whole(number).filter(|_| !is_exact(number)), format) {
            (Some(huge), _) => sheet.write_string(at.0, at.1, huge.to_string()),
            (_, Some(format)) => sheet.write_number_with_format(at.0, at.1, float(number), format),
            (_, None) => sheet.write_number(at.0, at.1, float(number)),
        }
        .map(drop)
    }
}

#[cfg(test)]
mod tests {
    use calamine::{Reader, Xlsx};
    use itertools::Itertools;

    use super::*;

    #[test]
    fn rows_that_a_sheet_cannot_hold_go_on_in_the_next() {
        for (rows, expected) in [
            (0, "Cuts: n"),
            (2, "Cuts: n 1 2"),
            (4, "Cuts: n 1 2; Cuts 2: n 3 4"),
            (5, "Cuts: n 1 2; Cuts 2: n 3 4; Cuts 3: n 5"),
        ] {
            let notation = Notation::default();
            let mut book = Book::new(&notation);
            book.max_rows = 2;
            let rows = (1..=rows).map(|row| [Cell::Count(row)]);
            book.add("Cuts", [("n".into(), true)], rows).unwrap();
            let bytes = io::Cursor::new(book.workbook.save_to_buffer().unwrap());
            let sheets = Xlsx::new(bytes).unwrap().worksheets().into_iter();
            let mut sheets = sheets
                .map(|(name, cells)| format!("{name}: {}", cells.rows().flatten().format(" ")));
            assert_eq!(sheets.join("; "), expected);
        }
    }
}
