//! A table of items becomes an order.

use super::account::Skip;
use super::cursor::Rows;
use super::folders;
use super::totals::{self, Suspects};
use super::watch::{self, Watch};
use crate::input::cells::{Cell, Delimiter, Kind};
use crate::input::flags::Flags;
use crate::input::table::{Label, Table};
use crate::measure::{Dimension, Mark};
use crate::message::Result;
use crate::order::Order;
use crate::source::Source;

const ZERO: &str =
    "sizes or counts are 0 by a formula, which needs recalculating if a script wrote the workbook";

pub fn read<'a>(source: &'a Source, flags: Flags) -> Result<Order<'a>> {
    let table = &Table::of_items(source, flags)?;
    let (mut order, mut rows) = (Order::new(source), Rows::new(table, flags.reading));
    let suspects = collect(&mut rows, flags, &mut order)?;
    let (account, has_counts) = (&mut rows.account, !table.counts.is_empty());
    let totals = totals::find(&mut order, &suspects, has_counts, account)?;
    order.remove(&totals);
    // `du` writes sizes first and no header. Other tools say that theirs are bytes.
    let unit = (rows.unit).or_else(|| order.rows.iter().find_map(|row| row.unit));
    let is_like_du = !table.header.exists() && table.size == 0;
    if !has_counts && unit.map_or(is_like_du, |unit| unit.dimension() == Dimension::Bytes) {
        let counted_twice = folders::find(&order, account);
        order.remove(&counted_twice);
    }

    order.is_cpu = table.columns[table.size].is_cpu();
    order.notation.mark = (rows.mark.known).or(rows.mark.is_sought.then_some(Mark::Point));
    order.notation.has_semicolons = table.header.delimiter == Delimiter::Byte(b';');
    order.origin = watch::origin(table, "sizes", "counts");
    order.notes.splice(..0, account.notes(source));
    order.has_skipped_sizeless = account.skipped.contains_key(&Skip::SIZELESS);
    Ok(order)
}

/// Reads the rows under the header, and returns those that may be totals.
fn collect<'a>(rows: &mut Rows<'a, '_>, flags: Flags, order: &mut Order<'a>) -> Result<Suspects> {
    let (table, has_class_rule) = (rows.table, flags.rules.has_class_rule());
    // With no column of classes, the class of a row is the subheading above it.
    let has_none = table.classes.is_empty() && flags.reading.class_column.is_none();
    let wants_classes =
        has_none && (flags.rules.max_classes.is_some() || flags.rules.whole_classes);
    let (mut suspects, mut watch) = (Suspects::default(), Watch::new(table, flags));
    let (mut joined, mut subheading) = (String::new(), String::new());
    let (mut is_grouped, mut has_bare_total) = (false, false);
    rows.for_each(|rows, label, skip| {
        if let Some(reason) = skip {
            let is_break = !matches!(reason, Skip::MERGED | Skip::NOTE | Skip::UNUSED);
            (suspects.breaks).extend(is_break.then_some(order.rows.len()));
            match rows.row.own().next().filter(|_| reason == Skip::REMARK) {
                Some(at) if wants_classes && rows.row.get(at).is_unknown() => {
                    return Err(rows.unknown_class(at));
                }
                Some(at) if !is_comment(rows.row.get(at)) => {
                    subheading = rows.row.cell(at).trim_matches(['#', ':', ' ']).into()
                }
                _ => {}
            }
            return Ok(());
        }
        // A row with nothing but the sum of the sizes above it.
        let lacks_count = || matches!(table.counts[..], [at] if rows.row.get(at).is_empty());
        let may_be_total = label == Some(Label::Blank) && !has_bare_total && lacks_count();
        if may_be_total && totals::is_sum_of(order, rows.size, rows.unit) {
            has_bare_total = true;
            rows.account.skip(Skip::TOTAL, rows.row.place(0));
            return Ok(());
        }
        let (size, count, place) = (rows.size, rows.count()?, rows.row.place(table.size));
        let is_zero = |at: &usize| rows.row.get(*at).kind == Kind::Zero;
        if (count > 0 && is_zero(&table.size)) || (count == 0 && table.counts.iter().any(is_zero)) {
            rows.account.tell(ZERO, place);
        }
        let class = rows.class(&mut joined, has_class_rule && count > 0)?;
        let class = order.class(if wants_classes { &subheading } else { class });
        let name = table.name.map(|at| rows.row.get(at).text.clone());
        is_grouped |= !subheading.is_empty();
        (suspects.labels).extend(label.map(|label| (order.rows.len(), label)));
        if label <= Some(Label::Blank) && count > 0 {
            watch.see(&rows.row, class);
        }
        order.push_row(size, count, class, name.unwrap_or_default(), place)
    })?;
    if let Some(row) =
        (order.rows.iter()).find(|row| !rows.other_unit.is_empty() && row.unit.is_some())
    {
        let message = format!(
            "other sizes are in {}, which ccbp cannot convert",
            rows.other_unit
        );
        return Err(order.source.error_at(row.place, message));
    }
    order.unit = rows
        .unit
        .map_or(rows.other_unit.clone().into(), |it| it.symbol().into());
    order.notes.extend(match (wants_classes, is_grouped) {
        (true, true) => Some("the subheading above a row is its class".into()),
        (true, false) if flags.rules.max_classes.is_some() => return Err(order.source.error("--max-classes is given, but no column is headed class, group or material; choose one with --class-column")),
        (false, true) if has_none => Some("bins mix the rows of different subheadings; --max-classes 1 keeps them apart".into()),
        _ => None,
    });
    watch.add_notes(order, flags);
    Ok(suspects)
}

/// Markdown's headings have several `#`.
fn is_comment(Cell { text, .. }: &Cell) -> bool {
    (text.starts_with('#') && !text.starts_with("##")) || text.starts_with("//")
}
