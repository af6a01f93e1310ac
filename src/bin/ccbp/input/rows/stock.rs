//! A table of stock: one bin type to a row, with its capacity and perhaps its cost, supply, class and
//! name. packingsolver's file of bins is one.

use ccbp::Size;

use super::account::Skip;
use super::cursor::Rows;
use super::decimal_mark::without_currency;
use super::watch;
use crate::input::flags::Flags;
use crate::input::table::{Label, Table, UNLIMITED};
use crate::measure::Measure;
use crate::message::{Result, counted};
use crate::order::Stock;
use crate::source::{MAX_ROWS, Source};

#[derive(Default)]
pub struct Rack {
    pub bin_types: Vec<Stock<Measure>>,
    /// What the user should be told.
    pub notes: Vec<String>,
    /// Whether another column, a subheading or a remark has something to say.
    pub has_unread_cells: bool,
}

pub fn read(source: &Source, flags: Flags) -> Result<Rack> {
    let table = &Table::of_stock(source, flags)?;
    // packingsolver has one bin of each type unless it is told otherwise, and -1 is its default.
    let is_packingsolver = table.columns[table.size].text == "X";
    let (mut listed, mut rows) = (Vec::new(), Rows::new(table, flags.reading));
    let mut has_unread_cells = false;
    rows.for_each(|rows, label, skip| {
        match (skip, label) {
            (Some(reason), _) => has_unread_cells |= matches!(reason, Skip::REMARK | Skip::NOTE),
            (_, Some(Label::Plain)) => rows.account.skip(Skip::TOTAL, rows.row.place(0)),
            _ if listed.len() == MAX_ROWS => return Err(source.too_many_rows(rows.row.place(0))),
            _ => {
                listed.push(bin_type(rows, is_packingsolver)?);
                has_unread_cells |= rows.row.own().any(|at| !table.used.contains(&at));
            }
        }
        Ok(())
    })?;
    if listed.is_empty() {
        return Err(source.error("it lists no bin types"));
    }

    let types = counted(listed.len() as u64, "bin type", "bin types");
    let origin = watch::origin(table, "capacities", "supplies");
    let mut notes = vec![format!("read {types}{origin}")];
    if is_packingsolver && table.counts.is_empty() {
        let note = "with no column COPIES there is one bin of each type, as in packingsolver";
        notes.push(note.into());
    }
    notes.extend(rows.account.notes(source).chain(watch::notes(table)));
    Ok(Rack {
        bin_types: listed,
        notes,
        has_unread_cells: has_unread_cells || rows.has_cells_beside,
    })
}

fn bin_type(rows: &mut Rows, is_packingsolver: bool) -> Result<Stock<Measure>> {
    let (table, mut stock) = (rows.table, Stock::new(rows.size));
    if rows.size.rounded {
        return Err(rows.invalid(table.size, "capacity", "has too many digits"));
    }
    stock.capacity.unit = rows.size.unit.or(rows.unit);
    stock.count = match table.counts[..] {
        [] => is_packingsolver.then_some(1),
        [at] if UNLIMITED.contains(&&*rows.row.cell(at).to_lowercase()) => None,
        _ => Some(rows.count()?),
    };
    let (is_used, mut joined) = (stock.count != Some(0), String::new());
    stock.cost = match table.cost {
        Some(at) if is_packingsolver && rows.row.cell(at) == "-1" => None,
        Some(at) if is_used || rows.row.get(at).is_number() => Some(cost(rows, at)?),
        _ => None,
    };
    let class = rows.class(&mut joined, is_used)?;
    stock.class = (!class.is_empty()).then(|| class.into());
    stock.name = table.name.map_or("", |at| rows.row.cell(at)).into();
    Ok(stock)
}

/// A price may have the sign or the code of a currency on either side.
fn cost(rows: &mut Rows, column: usize) -> Result<Size> {
    let (mark, cell) = (rows.mark(column)?, rows.row.get(column));
    // A format such as `0.00" €/m"` makes it a price by the metre.
    let is_rate = cell.is_stored_number() && cell.text.contains('/');
    match Measure::parse(without_currency(cell.value()), mark) {
        Ok(cost) if cost.unit.is_none() && !cost.rounded && !is_rate => Ok(cost.value),
        Ok(_) => Err(rows.invalid(column, "cost", "is not a plain number")),
        Err(reason) => Err(rows.invalid(column, "cost", reason)),
    }
}
