//! The next rack as a table of stock, which `--bin-types` reads back exactly.

use std::io::{self, Write};

use ccbp::Size;
use itertools::{Itertools, chain};

use super::book::{Book, Cell, Columns, MAX_ROWS, is_exact};
use super::csv::{BYTE_ORDER_MARK, dialect, inert, io_error};
use super::file::Out;
use super::stock::next_rack;
use crate::measure::{Notation, Style, Unit, is_decimal};
use crate::order::Stock;
use crate::plan::Plan;

/// Keeps a spreadsheet from running a name as a formula. Unlike an apostrophe, it is dropped when
/// the table is read, so that a material still matches the next order's.
const WORD_JOINER: char = '\u{2060}';

pub fn write_csv(out: &mut Out, plan: &Plan) -> io::Result<()> {
    let (rack, mut notation) = in_plain_unit(plan);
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
    let text = |text| inert(text, WORD_JOINER).into_owned();
    let rows = rack.iter().map(|stock| {
        [
            text(&stock.name),
            number(notation.exact(stock.capacity)),
            number(notation.exact_cost(cost(stock))),
            stock.count.map_or(String::new(), |count| count.to_string()),
            text(material(stock)),
        ]
    });
    let columns = columns(&notation, &rack);
    let rows = chain!([columns.clone().map(|(heading, _)| heading)], rows).collect_vec();
    if !rows.iter().flatten().all(|cell| cell.is_ascii()) {
        out.write_all(BYTE_ORDER_MARK)?;
    }
    let mut table = csv::WriterBuilder::new()
        .delimiter(delimiter)
        .from_writer(out);
    for row in rows {
        let cells = row.into_iter().zip(&columns);
        let shown = cells.filter_map(|(cell, (_, is_shown))| is_shown.then_some(cell));
        table.write_record(shown).map_err(io_error)?;
    }
    table.flush()
}

pub fn write_workbook(out: &mut Out, plan: &Plan) -> io::Result<()> {
    let (rack, notation) = in_plain_unit(plan);
    if rack.len() > MAX_ROWS {
        let message = format!("the rack has more than the {MAX_ROWS} rows of a sheet; use .csv");
        return Err(io::Error::other(message));
    }
    // What a float would round is kept as text.
    let exact = |size: Size, number: fn(Size) -> Cell<'static>| match is_exact(size) {
        true => number(size),
        false => Cell::Text(notation.with_mark(size.to_string()).into()),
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
    let mut book = Book::new(&notation);
    book.add("Rack", columns(&notation, &rack), rows)?;
    book.write(out)
}

/// The next rack and its notation. That is the order's, unless only inches or millimetres make
/// decimals of all lengths, as they do for metric bars and an order in inches.
fn in_plain_unit(plan: &Plan) -> (Vec<Stock>, Notation) {
    let (mut rack, mut notation) = (next_rack(plan), plan.order.notation.clone());
    // `--decimal-mark` holds for a table of stock even if the order is no table.
    notation.mark = plan.args.reading.decimal_mark.or(notation.mark);
    let Some(from) = notation.unit.filter(|_| notation.is_length()) else {
        return (rack, notation);
    };
    let lengths_in = |to: Unit| {
        let length = |stock: &Stock| from.convert(stock.capacity, to).ok();
        let lengths = rack
            .iter()
            .map(|it| length(it).filter(|&it| is_decimal(it)));
        Some((to, lengths.collect::<Option<Vec<_>>>()?))
    };
    let mut units = [from, Unit::INCH, Unit::MILLIMETRE].into_iter();
    if let Some((to, lengths)) = units.find_map(lengths_in).filter(|it| it.0 != from) {
        (notation.unit, notation.style) = (Some(to), Style::Decimal);
        let is_priced = rack.iter().any(|stock| stock.cost.is_some());
        for (stock, length) in rack.iter_mut().zip(lengths) {
            (stock.cost, stock.capacity) = (is_priced.then(|| cost(stock)), length);
        }
    }
    (rack, notation)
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
