//! The plan as a table: one row for each item on each shelf of each pattern.

use std::borrow::Cow;
use std::io;

use super::Out;
use crate::message::printable;
use crate::plan::Plan;

#[rustfmt::skip]
const HEADER: [&str; 11] = [
    "pattern", "repeat", "shelf", "item", "name", "class", "size", "count", "bin_load", "bin_overflow", "shelf_overflow",
];

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    rows(&mut csv::Writer::from_writer(out), plan).map_err(|error| match error.into_kind() {
        // The kind is kept, so that a closed pipe is still known as one.
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    })
}

fn rows(table: &mut csv::Writer<&mut Out>, plan: &Plan) -> csv::Result<()> {
    table.write_record(HEADER)?;
    for (index, pattern) in plan.loads.patterns.iter().enumerate() {
        for (position, shelf) in plan.loads.shelves(pattern).iter().enumerate() {
            let on_shelf = |value: String| {
                if plan.has_shelves() {
                    value
                } else {
                    String::new()
                }
            };
            for &(item, count) in shelf.entries {
                let row = &plan.order.rows[item];
                table.write_record([
                    &index.to_string(),
                    &pattern.repeat.to_string(),
                    &on_shelf(position.to_string()),
                    &item.to_string(),
                    &*inert(&row.name),
                    &*inert(plan.order.label(item)),
                    &row.size.to_string(),
                    &count.to_string(),
                    &plan.size(pattern.load).to_string(),
                    &plan.size(plan.bin_overflow(pattern.load)).to_string(),
                    &on_shelf(plan.size(plan.shelf_overflow(shelf.fill)).to_string()),
                ])?;
            }
        }
    }
    Ok(table.flush()?)
}

/// Text that a spreadsheet would run as a formula gets an apostrophe before it. That includes text
/// after a semicolon, where spreadsheets in much of Europe start a new cell.
fn inert(text: &str) -> Cow<'_, str> {
    let is_formula = |part: &str| {
        part.trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@'])
    };
    let text = printable(text);
    if !text.split(';').any(is_formula) {
        return text;
    }
    let parts = text
        .split(';')
        .map(|part| format!("{}{part}", if is_formula(part) { "'" } else { "" }));
    itertools::join(parts, ";").into()
}
