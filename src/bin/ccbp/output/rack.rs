//! The next rack as a table of stock, which `--bin-types` reads back exactly.

use std::io::{self, Write};

use ccbp::Size;
use itertools::Itertools;

use super::book::{Book, Cell, Columns, MAX_ROWS, is_exact};
use super::csv::{BYTE_ORDER_MARK, dialect, inert, io_error};
use super::file::Out;
use super::stock::next_rack;
use crate::measure::Notation;
use crate::order::Stock;
use crate::plan::Plan;

/// Keeps a spreadsheet from running a name as a formula. Unlike an apostrophe, it is dropped when
/// the table is read, so that a material still matches the next order's.
const WORD_JOINER: char = '\u{2060}';

pub fn write_csv(out: &mut Out, plan: &Plan) -> io::Result<()> {
    // `--decimal-mark` holds for a table of stock even if the order is no table.
    let mut notation = plan.order.notation.clone();
    notation.mark = plan.args.reading.decimal_mark.or(notation.mark);
    let (delimiter, mark) = dialect(&notation);
    notation.mark = Some(mark);
    // Between semicolons, a number with three places could as well be thousands.
    let number = |mut text: String| {
        if let Some(start) = text.find(mark.decimal()).map(|at| at + 1)
            && text[start..].bytes().take_while(u8::is_ascii_digit).count() == 3
            && delimiter == b';'
        {
            text.insert(start + 3, '0');
        }
        text
    };
    let rack = next_rack(plan);
    let rows = rack.iter().map(|stock| {
        [
            inert(&stock.name, WORD_JOINER).into_owned(),
            number(notation.exact(stock.capacity)),
            number(notation.cost(cost(stock), plan.has_cents)),
            stock.count.map_or(String::new(), |count| count.to_string()),
            inert(material(stock), WORD_JOINER).into_owned(),
        ]
    });
    let (columns, rows) = (columns(&notation, &rack), rows.collect_vec());
    if !rows
        .iter()
        .flatten()
        .chain([&columns[1].0])
        .all(|cell| cell.is_ascii())
    {
        out.write_all(BYTE_ORDER_MARK)?;
    }
    let mut table = csv::WriterBuilder::new()
        .delimiter(delimiter)
        .from_writer(out);
    for row in [columns.clone().map(|(heading, _)| heading)]
        .iter()
        .chain(&rows)
    {
        let shown = row
            .iter()
            .zip(&columns)
            .filter(|(_, (_, is_shown))| *is_shown);
        table
            .write_record(shown.map(|(cell, _)| cell))
            .map_err(io_error)?;
    }
    table.flush()
}

pub fn write_workbook(out: &mut Out, plan: &Plan) -> io::Result<()> {
    let rack = next_rack(plan);
    if rack.len() > MAX_ROWS {
        let message = format!("the rack has more than the {MAX_ROWS} rows of a sheet; use .csv");
        return Err(io::Error::other(message));
    }
    // What a float would round is kept as text.
    let exact = |size: Size, number: fn(Size) -> Cell<'static>| match is_exact(size) {
        true => number(size),
        false => Cell::Text(plan.order.notation.with_mark(size.to_string()).into()),
    };
    let rows = rack.iter().map(|stock| {
        [
            stock.name.as_str().into(),
            exact(stock.capacity, Cell::Size),
            exact(cost(stock), Cell::Cost),
            stock.count.map_or(Cell::Empty, Cell::Count),
            material(stock).into(),
        ]
    });
    let mut book = Book::new(plan);
    book.add("Rack", columns(&plan.order.notation, &rack), rows)?;
    book.write(out)
}

fn columns(notation: &Notation, rack: &[Stock]) -> Columns<5> {
    let (size, class) = match notation.is_length() {
        true => ("Length", "Material"),
        false => ("Capacity", "Class"),
    };
    let unit = notation.unit.map(|unit| format!(" ({})", unit.name()));
    [
        ("Name".into(), true),
        (size.to_owned() + &unit.unwrap_or_default(), true),
        ("Cost".into(), rack.iter().any(|it| it.cost.is_some())),
        ("On hand".into(), true),
        (class.into(), rack.iter().any(|it| it.class.is_some())),
    ]
}

fn cost(stock: &Stock) -> Size {
    stock.cost.unwrap_or(stock.capacity)
}

fn material(stock: &Stock) -> &str {
    stock.class.as_deref().unwrap_or("")
}
