//! A table of stock: one bin type to a row, with its capacity and perhaps its cost, supply, class and
//! name. packingsolver's file of bins is one.

use ccbp::Size;

use super::account::Skip;
use super::cursor::{Line, Rows};
use super::decimal_mark::without_currency;
use super::watch;
use crate::args::Reading;
use crate::input::table::{Label, Table};
use crate::measure::Measure;
use crate::message::{Result, counted};
use crate::order::Stock;

/// How a table says that there is no limit to a supply, besides an empty cell.
const UNLIMITED: [&str; 7] = ["", "-1", "-", "inf", "∞", "any", "unlimited"];

/// The bin types, and what the user should be told.
pub fn read(table: &Table, reading: &Reading) -> Result<(Vec<Stock<Measure>>, Vec<String>)> {
    let Table {
        source,
        header,
        columns,
    } = table;
    // packingsolver has one bin of each type unless it is told otherwise, and -1 is its default.
    let is_packingsolver = header.headings[columns.size].text == "X";
    let (mut listed, mut joined, mut rows) = (Vec::new(), String::new(), Rows::new(table, reading));
    rows.for_each(|rows, line| {
        let mut capacity = match line {
            Line::Skipped(_) => return Ok(()),
            Line::Item(Some(Label::Plain)) => {
                rows.account.skip(Skip::Total, rows.row.place(0));
                return Ok(());
            }
            Line::Item(_) if rows.size.rounded => {
                return Err(rows.invalid(columns.size, "capacity", "has too many digits"));
            }
            Line::Item(_) => rows.size,
        };
        capacity.unit = capacity.unit.or(rows.unit);
        let count = match columns.counts[..] {
            [] => is_packingsolver.then_some(1),
            [at] if UNLIMITED.contains(&rows.row.get(at).value().to_lowercase().as_str()) => None,
            _ => Some(rows.count()?),
        };
        let cost = match columns.cost {
            Some(at) if is_packingsolver && rows.row.cell(at) == "-1" => None,
            Some(at) if count == Some(0) && !rows.row.get(at).is_number() => None,
            Some(at) => Some(cost(rows, at)?),
            None => None,
        };
        rows.drop_uncomputed(count != Some(0));
        let class = rows.class(&mut joined, count != Some(0))?;
        listed.push(Stock {
            capacity,
            cost,
            count,
            class: Some(class.to_owned()).filter(|class| !class.is_empty()),
            name: columns.name.map_or("", |at| rows.row.cell(at)).to_owned(),
        });
        Ok(())
    })?;
    if listed.is_empty() {
        return Err(source.error("it lists no bin types"));
    }

    let types = counted(listed.len() as u64, "bin type", "bin types");
    let mut notes = vec![format!(
        "read {types}{}",
        watch::origin(table, ["capacities", "supplies"])
    )];
    if is_packingsolver && columns.counts.is_empty() {
        notes.push(
            "with no column COPIES there is one bin of each type, as in packingsolver".into(),
        );
    }
    if !columns.like_counts.is_empty() {
        let unused = header.list(columns.like_counts.clone());
        notes.push(format!("if any of {unused} holds costs or supplies, give --bin-types-cost-column or --bin-types-count-column"));
    }
    notes.extend(
        rows.account
            .notes(source)
            .chain(watch::foreign_rules(header)),
    );
    Ok((listed, notes))
}

/// A price may have the sign or the code of a currency on either side.
fn cost(rows: &mut Rows, column: usize) -> Result<Size> {
    let (mark, cell) = (rows.mark(column)?, rows.row.get(column));
    match Measure::parse(without_currency(cell.value()), mark) {
        // A format such as `0.00" €/m"` makes it a price by the metre.
        Ok(cost)
            if cost.unit.is_none()
                && !cost.rounded
                && !(cell.is_stored_number() && cell.text.contains('/')) =>
        {
            Ok(cost.value)
        }
        Ok(_) => Err(rows.invalid(column, "cost", "is not a plain number")),
        Err(reason) => Err(rows.invalid(column, "cost", reason)),
    }
}
