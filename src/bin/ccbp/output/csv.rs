//! The plan as a table: one row for each item on each shelf of each pattern.
//!
//! Programs get plain CSV with exact sizes. A spreadsheet would garble its accents and take `1/3` for
//! a date, and what prevents that would trip those programs, so spreadsheets have a form of their own.

use std::borrow::Cow;
use std::io::{self, Write};

use ccbp::Size;

use super::file::Out;
use crate::measure::{Mark, float};
use crate::message::printable;
use crate::plan::Plan;

#[rustfmt::skip]
const HEADER: [&str; 11] = [
    "pattern", "repeat", "shelf", "item", "name", "class", "size", "count", "bin_load", "bin_overflow", "shelf_overflow",
];

/// The columns that follow if the instance has bin types.
const TYPE_HEADER: [&str; 4] = ["bin_type", "bin_name", "bin_capacity", "bin_cost"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reader {
    Program,
    Spreadsheet,
}

pub fn write(out: &mut Out, plan: &Plan, reader: Reader) -> io::Result<()> {
    // The user's spreadsheet is set up for files like the one that it saved.
    let notation = &plan.order.notation;
    let has_semicolons = notation.has_semicolons || notation.mark == Some(Mark::Comma);
    let has_comma = has_semicolons && notation.mark != Some(Mark::Point);
    let cells = Cells { reader, has_comma };
    let mut table = csv::WriterBuilder::new();
    if reader == Reader::Spreadsheet {
        out.write_all("\u{feff}".as_bytes())?;
        table.delimiter(if has_semicolons { b';' } else { b',' });
    }
    rows(&mut table.from_writer(out), plan, &cells).map_err(|error| match error.into_kind() {
        // The kind is kept, so that a closed pipe is still known as one.
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    })
}

fn rows(table: &mut csv::Writer<&mut Out>, plan: &Plan, cells: &Cells) -> csv::Result<()> {
    let of_types = TYPE_HEADER.iter().filter(|_| plan.has_bin_types());
    table.write_record(HEADER.iter().chain(of_types))?;
    let size = |scaled| cells.number(plan.size(scaled));
    let has_shelves = plan.has_shelves();
    let on_shelf = |value| if has_shelves { value } else { String::new() };
    for (index, pattern) in plan.loads.patterns.iter().enumerate() {
        let of_type = plan.order.bin_types.get(pattern.bin_type).map(|stock| {
            [
                pattern.bin_type.to_string(),
                cells.text(&stock.name).into_owned(),
                cells.number(stock.capacity),
                cells.number(stock.cost.unwrap_or(stock.capacity)),
            ]
        });
        for (position, shelf) in plan.loads.shelves(pattern).iter().enumerate() {
            for &(item, count) in shelf.entries {
                let row = &plan.order.rows[item];
                let record = [
                    &index.to_string(),
                    &pattern.repeat.to_string(),
                    &on_shelf(position.to_string()),
                    &item.to_string(),
                    &*cells.text(&row.name),
                    &*cells.text(plan.order.label(item)),
                    &cells.number(row.size),
                    &count.to_string(),
                    &size(pattern.load),
                    &size(plan.bin_overflow(pattern.bin_type, pattern.load)),
                    &on_shelf(size(plan.shelf_overflow(shelf.fill))),
                ];
                let of_type = of_type.iter().flatten().map(String::as_str);
                table.write_record(record.into_iter().chain(of_type))?;
            }
        }
    }
    Ok(table.flush()?)
}

struct Cells {
    reader: Reader,
    /// Whether the spreadsheet has a decimal comma.
    has_comma: bool,
}

impl Cells {
    fn number(&self, size: Size) -> String {
        let (exact, mark) = (size.to_string(), if self.has_comma { "," } else { "." });
        match self.reader {
            Reader::Program => exact,
            _ if exact.contains('/') => float(size).to_string().replace('.', mark),
            _ => exact.replace('.', mark),
        }
    }

    /// A spreadsheet would make a date of the name `1/2` or `3-4`, and 7 of `007`. As a formula that
    /// is only a string, such a name stays as it is.
    fn text<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let is_numeric = text.starts_with(|c: char| c.is_ascii_digit())
            && text.chars().all(|c| "0123456789 .,:/-eE%".contains(c));
        let is_kept = (text.parse::<u32>()).is_ok_and(|whole| whole.to_string() == text);
        match self.reader {
            Reader::Spreadsheet if is_numeric && !is_kept => format!("=\"{text}\"").into(),
            _ => inert(text),
        }
    }
}

/// Text that a spreadsheet would run as a formula gets an apostrophe before it. That includes text
/// after a semicolon, where spreadsheets in much of Europe start a new cell.
fn inert(text: &str) -> Cow<'_, str> {
    const SIGNS: [char; 4] = ['=', '+', '-', '@'];
    let is_formula = |part: &str| part.trim_start_matches([' ', '"']).starts_with(SIGNS);
    let text = printable(text);
    if !text.split(';').any(is_formula) {
        return text;
    }
    let guarded = |part| format!("{}{part}", if is_formula(part) { "'" } else { "" });
    itertools::join(text.split(';').map(guarded), ";").into()
}
