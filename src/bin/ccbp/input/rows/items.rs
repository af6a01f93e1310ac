//! A table of items becomes an order.

use super::account::Skip;
use super::cursor::{Line, Rows};
use super::folders;
use super::totals::{self, Suspects};
use super::watch::{self, Watch};
use crate::args::{Reading, Rules};
use crate::input::cells::{Delimiter, Records};
use crate::input::table::{Label, Table, is_cpu};
use crate::measure::{Dimension, Unit};
use crate::message::Result;
use crate::order::Order;

pub fn read<'a>(table: &Table<'a>, reading: &Reading, rules: &Rules) -> Result<Order<'a>> {
    let Table {
        source,
        header,
        columns,
    } = table;
    let (mut order, mut rows) = (Order::new(source), Rows::new(table, reading));
    let mut watch = Watch::new(table, rules);
    let wants_classes =
        rules.max_classes.is_some() && columns.classes.is_empty() && reading.class_column.is_none();
    let suspects = collect(&mut rows, wants_classes, rules, &mut order, &mut watch)?;
    if wants_classes && order.labels.iter().all(String::is_empty) {
        return Err(source.error("--max-classes is given, but no column is headed class, group or material; choose one with --class-column"));
    }
    let totals = totals::find(
        &mut order,
        &suspects,
        !columns.counts.is_empty(),
        &mut rows.account,
    )?;
    order.remove(&totals);
    if may_list_folders(&order, table) {
        let counted_twice = folders::find(&order, &mut rows.account);
        order.remove(&counted_twice);
    }

    if order.unit.is_empty() {
        order.unit = rows.other_unit.into();
    }
    order.is_cpu = is_cpu(&header.headings[columns.size]);
    order.notation.mark = rows.mark.shown();
    order.notation.has_semicolons = header.delimiter == Delimiter::Byte(b';');
    order.origin = watch::origin(table, ["sizes", "counts"]);
    order.notes.extend(rows.account.notes(source));
    order.has_skipped_sizeless = rows.account.has(Skip::Sizeless);
    watch.add_notes(&mut order, reading, rules);
    Ok(order)
}

/// Reads the rows under the header, and returns those that may be totals. With
/// `wants_classes`, the class of a row is the subheading above it.
fn collect<'a>(
    rows: &mut Rows<'a, '_>,
    wants_classes: bool,
    rules: &Rules,
    order: &mut Order<'a>,
    watch: &mut Watch<'a, '_>,
) -> Result<Suspects> {
    let (columns, has_class_rule) = (&rows.table.columns, rules.has_class_rule());
    let (mut suspects, mut joined) = (Suspects::default(), String::new());
    let (mut subheading, mut is_grouped) = (String::new(), false);
    let mut has_bare_total = false;
    rows.for_each(|rows, line| {
        let label = match line {
            Line::Item(label) => label,
            Line::Skipped(Skip::Merged | Skip::Note | Skip::Unused) => return Ok(()),
            Line::Skipped(reason) => {
                suspects.breaks.push(order.rows.len());
                match self::subheading(&rows.row).filter(|_| reason == Skip::Remark) {
                    Some((at, _)) if wants_classes && rows.row.get(at).is_unknown() => {
                        return Err(rows.invalid(at, "class", "is the error of a formula"));
                    }
                    Some((_, text)) => subheading = text.to_owned(),
                    None => {}
                }
                return Ok(());
            }
        };
        // A row with nothing but the sum of the sizes above it.
        if label == Some(Label::Blank)
            && !has_bare_total
            && matches!(columns.counts[..], [at] if rows.row.cell(at).is_empty())
        {
            has_bare_total = totals::is_sum_of(order, rows.size, rows.unit);
            if has_bare_total {
                rows.account.skip(Skip::Total, rows.row.place(0));
                return Ok(());
            }
        }
        let count = rows.count()?;
        let matters = has_class_rule && count > 0;
        rows.drop_uncomputed(matters);
        is_grouped |= !subheading.is_empty();
        let class = match wants_classes {
            true => &subheading,
            false => rows.class(&mut joined, matters)?,
        };
        let name = columns
            .name
            .map_or("".into(), |at| rows.row.get(at).text.clone());
        suspects
            .labels
            .extend(label.map(|label| (order.rows.len(), label)));
        order.push_measure(rows.size, count, class, name, rows.row.place(columns.size))?;
        if label <= Some(Label::Blank) && count > 0 {
            watch.see(&rows.row, order.rows[order.rows.len() - 1].class);
        }
        Ok(())
    })?;
    order.unit = rows.unit.map_or("", Unit::symbol).into();
    if is_grouped && columns.classes.is_empty() {
        order.notes.push(match wants_classes {
            true => "the subheading above a row is its class".into(),
            false => "bins mix the rows of different subheadings; --max-classes 1 keeps them apart"
                .into(),
        });
    }
    Ok(suspects)
}

/// The column and the text of a remark, unless it is a comment. Markdown's headings have several `#`.
fn subheading<'r>(row: &'r Records) -> Option<(usize, &'r str)> {
    let (column, cell) = row
        .cells
        .iter()
        .enumerate()
        .find(|(_, cell)| cell.is_own())?;
    let text = &cell.text;
    let is_comment = (text.starts_with('#') && !text.starts_with("##") && !cell.is_unknown())
        || text.starts_with("//");
    (!is_comment).then(|| (column, text.trim_matches(['#', ':', ' '])))
}

/// `du` writes sizes first and no header. Other tools say that theirs are bytes.
fn may_list_folders(order: &Order, table: &Table) -> bool {
    let unit = Unit::named(&order.unit).or_else(|| order.rows.iter().find_map(|row| row.unit));
    let is_bytes = unit.map_or(!table.header.exists() && table.columns.size == 0, |unit| {
        unit.dimension() == Dimension::Bytes
    });
    is_bytes && table.columns.counts.is_empty()
}
