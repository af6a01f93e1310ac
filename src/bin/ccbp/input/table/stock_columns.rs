//! Choosing the columns of a table of stock, whose headings mean other things than an order's.

use super::column::Column;
use super::layout::Table;
use super::words::{self, CAPACITY, LENGTH, OTHER_SIZE, SIZE, WEIGHT, WIDTH};
use crate::input::flags::Flags;
use crate::measure::Unit;
use crate::message::Result;
use crate::source::Source;

impl<'a> Table<'a> {
    /// A table with a bin type in each row.
    pub fn of_stock(source: &'a Source, flags: Flags) -> Result<Self> {
        let (reading, cost) = (flags.reading, &flags.rules.stock.bin_types_cost_column);
        let mut table = Self::flagged(source, flags, "--bin-types-")?;
        table.cost = table.named("cost", cost, "")?.pop();
        if cost.is_none() {
            table.cost = table.best("cost", &table.ranked(cost_rank))?;
        }
        if reading.size_column.is_none() && (table.columns.len() > 1 || table.header.exists()) {
            let message = "no column is headed capacity, length or size; choose one with --bin-types-size-column";
            let size = table.best("size", &table.ranked(capacity_rank))?;
            table.size = size.ok_or_else(|| table.error(0, message))?;
        }
        table.surround_size()?;
        if reading.count_column.is_none() {
            table.counts = Vec::from_iter(table.best("count", &table.ranked(supply_rank))?);
        }
        if reading.class_column.is_none() {
            // Here `Stock` says what the bin is, not which items it is for.
            let classes =
                table.free(|it| matches!(it.class_rank(), Some((0 | 1, _))) && !it.has(&["stock"]));
            table.classes = classes.into_iter().map(|at| table.take(at)).collect();
        }
        if reading.name_column.is_none() {
            table.choose_name();
            let kinds = table.free(|it| it.class_rank().is_some());
            table.name = (table.name).or_else(|| Some(table.take(*kinds.first()?)));
        }
        let numeric = table
            .list(table.free(|it| (it.is_unfamiliar() || it.has(words::COST)) && it.is_numeric()));
        let lacks_count = table.counts.is_empty() && reading.count_column.is_none();
        if !numeric.is_empty() && (lacks_count || (table.cost.is_none() && cost.is_none())) {
            let flags = "--bin-types-cost-column or --bin-types-count-column";
            (table.notes).push(format!(
                "if any of {numeric} holds costs or supplies, give {flags}"
            ));
        }
        Ok(table)
    }
}

fn capacity_rank(column: &Column) -> Option<usize> {
    let lists = [CAPACITY, LENGTH, &["x"], SIZE, WIDTH, WEIGHT, OTHER_SIZE];
    let rank = lists.iter().position(|list| column.is_about(list));
    let rank = rank.or(column.is_only_unit().then_some(lists.len()));
    rank.filter(|_| !column.has(words::SUM) && !column.is_text())
}

/// A price by the metre is not that of a bin.
fn cost_rank(column: &Column) -> Option<usize> {
    let last = column.text.rsplit([' ', '/']).next().unwrap_or("");
    let unit = (column.unit).or(Unit::named(last.trim_end_matches([')', ']'])));
    (column.has(words::COST) && !column.has(words::SUM) && unit.is_none()).then_some(0)
}

fn supply_rank(column: &Column) -> Option<usize> {
    let is_supply = column.has(words::SUPPLY) && !column.has(words::NAME);
    let counts = (column.count_rank()).filter(|&rank| rank < 2 && column.text != "COPIES_MIN");
    let is_open = column.mostly(|cell| words::UNLIMITED.contains(&&*cell.text.to_lowercase()));
    (counts.or(is_supply.then_some(1))).filter(|_| !column.is_text() || is_open)
}
