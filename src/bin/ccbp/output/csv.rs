//! The plan as a table: one row for each item on each shelf of each pattern.
//!
//! Programs get plain CSV with exact sizes. A spreadsheet would garble its accents and take `1/3` for
//! a date, and what prevents that would trip those programs, so spreadsheets have a form of their own.

use std::borrow::Cow;
use std::io::{self, Write};

use ccbp::Size;
use itertools::chain;

use super::blocks::first_bins;
use super::breakdown::Breakdown;
use super::file::Out;
use crate::measure::{Mark, Notation, float};
use crate::message::printable;
use crate::plan::Plan;

#[rustfmt::skip]
const HEADER: [&str; 11] = [
    "pattern", "repeat", "shelf", "item", "name", "class", "size", "count", "bin_load", "bin_overflow", "shelf_overflow",
];

/// The columns that follow if the instance has bin types.
const TYPE_HEADER: [&str; 4] = ["bin_type", "bin_name", "bin_capacity", "bin_cost"];

/// The columns that follow with a trim, or where the user asks about offcuts.
const CUT_HEADER: [&str; 5] = [
    "first_bin",
    "bin_kerf",
    "bin_trim",
    "bin_offcut",
    "bin_waste",
];

/// The last column under `--skip-oversize`.
const OVERSIZE_HEADER: &str = "left_out";

/// Tells a spreadsheet that the text is UTF-8.
pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reader {
    Program,
    Spreadsheet,
}

pub fn write(out: &mut Out, plan: &Plan, reader: Reader) -> io::Result<()> {
    let (delimiter, mark) = dialect(&plan.order.notation);
    let mut table = csv::WriterBuilder::new();
    if reader == Reader::Spreadsheet {
        out.write_all(BYTE_ORDER_MARK)?;
        table.delimiter(delimiter);
    }
    rows(&mut table.from_writer(out), plan, &Cells { reader, mark }).map_err(io_error)
}

/// The delimiter and the decimal mark of the user's spreadsheet, which is set up for files like the
/// one that it saved.
pub fn dialect(notation: &Notation) -> (u8, Mark) {
    match (notation.has_semicolons, notation.mark) {
        (false, None | Some(Mark::Point)) => (b',', Mark::Point),
        (_, mark) => (b';', mark.unwrap_or(Mark::Comma)),
    }
}

/// The kind is kept, so that a closed pipe is still known as one.
pub fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

fn rows(table: &mut csv::Writer<&mut Out>, plan: &Plan, cells: &Cells) -> csv::Result<()> {
    let has_cuts = plan.tracks_offcuts || plan.instance.trim() > 0;
    let skips = plan.args.rules.skip_oversize;
    let header = (HEADER.iter())
        .chain(TYPE_HEADER.iter().filter(|_| plan.has_bin_types()))
        .chain(CUT_HEADER.iter().filter(|_| has_cuts))
        .chain(skips.then_some(&OVERSIZE_HEADER));
    table.write_record(header.clone())?;
    let size = |scaled| cells.number(plan.size(scaled));
    let on_shelf = |value| {
        if plan.has_shelves() {
            value
        } else {
            String::new()
        }
    };
    let of_item = |item: usize| {
        let row = &plan.order.rows[item];
        let [name, class] = [&*row.name, plan.order.label(item)].map(|it| cells.text(it).into());
        [item.to_string(), name, class, cells.number(row.size)]
    };
    let first_bins = has_cuts.then(|| first_bins(plan));
    for (index, pattern) in plan.loads.patterns.iter().enumerate() {
        let mut of_bin = Vec::new();
        if let Some(stock) = plan.order.bin_types.get(pattern.bin_type) {
            of_bin.extend([pattern.bin_type.to_string(), cells.text(&stock.name).into()]);
            let cost = stock.cost.unwrap_or(stock.capacity);
            of_bin.extend([stock.capacity, cost].map(|number| cells.number(number)));
        }
        if let Some(first_bins) = &first_bins {
            let parts = Breakdown::of(plan, pattern);
            of_bin.push(first_bins[index].to_string());
            of_bin.extend([parts.kerf, parts.trim, parts.offcut, parts.waste].map(size));
        }
        of_bin.extend(skips.then(|| "0".into()));
        for (position, shelf) in plan.loads.shelves(pattern).iter().enumerate() {
            let place = [
                index.to_string(),
                pattern.repeat.to_string(),
                on_shelf(position.to_string()),
            ];
            let loads = [
                size(pattern.load),
                size(plan.bin_overflow(pattern)),
                on_shelf(size(plan.shelf_overflow(shelf.fill))),
            ];
            for &(item, count) in shelf.entries {
                let (item, count) = (of_item(item), [count.to_string()]);
                table.write_record(chain!(&place, &item, &count, &loads, &of_bin))?;
            }
        }
    }
    // With a repeat and a count of 0, these rows add nothing to a sum of what is packed.
    for &(item, copies) in &plan.order.oversize {
        let mut record = Vec::from(["", "0", ""].map(String::from));
        record.extend(chain!(of_item(item), ["0".into()]));
        record.resize(header.clone().count() - 1, String::new());
        table.write_record(chain!(record, [copies.to_string()]))?;
    }
    Ok(table.flush()?)
}

struct Cells {
    reader: Reader,
    /// The decimal mark of the spreadsheet.
    mark: Mark,
}

impl Cells {
    fn number(&self, size: Size) -> String {
        let (exact, mark) = (size.to_string(), &self.mark.decimal().to_string());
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
            _ => inert(text, '\''),
        }
    }
}

/// Text that a spreadsheet would run as a formula gets `guard` before it. That includes text
/// after a semicolon, where spreadsheets in much of Europe start a new cell.
pub fn inert(text: &str, guard: char) -> Cow<'_, str> {
    const SIGNS: [char; 4] = ['=', '+', '-', '@'];
    let is_formula = |part: &str| part.trim_start_matches([' ', '"']).starts_with(SIGNS);
    let text = printable(text);
    if !text.split(';').any(is_formula) {
        return text;
    }
    let guarded = |part| match is_formula(part) {
        true => format!("{guard}{part}"),
        false => part.into(),
    };
    itertools::join(text.split(';').map(guarded), ";").into()
}
