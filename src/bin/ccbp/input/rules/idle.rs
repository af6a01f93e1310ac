//! Flags that have no effect on this order. Whoever gives one expects something of it, and is told.

use crate::args::{Format, Reading, Rules};
use crate::order::Order;
use crate::source::Numbering;

/// `format` is the one that the order was read in, and `bins` the fixed number of bins, if there is one.
pub fn note_idle_flags(
    order: &mut Order,
    format: Format,
    reading: &Reading,
    rules: &Rules,
    bins: Option<u64>,
) {
    let is_workbook = order.source.numbering == Numbering::Rows;
    let is_table = order.source.is_sheet() || matches!(format, Format::Csv | Format::Tsv);
    // A table of stock shares these two flags.
    let [encoding, mark] = [reading.encoding.is_some(), reading.decimal_mark.is_some()]
        .map(|is_given| is_given && rules.bin_types.is_none());
    let (classes, copies) = (
        order.labels.len() as u64,
        order.rows.iter().map(|row| row.count),
    );
    let few_classes = match classes {
        0 | 1 => "all items are of one class".into(),
        _ => format!("there are only {classes} classes"),
    };
    let (no_table, no_text) = ("this is no table", "this is a workbook");
    let flags = [
        (
            "--size-column",
            reading.size_column.is_some() && !is_table,
            no_table,
        ),
        (
            "--count-column",
            reading.count_column.is_some() && !is_table,
            no_table,
        ),
        (
            "--class-column",
            reading.class_column.is_some() && !is_table,
            no_table,
        ),
        (
            "--name-column",
            reading.name_column.is_some() && !is_table,
            no_table,
        ),
        (
            "--decimal-mark",
            mark && !is_table && format != Format::List,
            "this format always has a point",
        ),
        ("--encoding", encoding && is_workbook, no_text),
        ("--format", reading.format.is_some() && is_workbook, no_text),
        (
            "--skip-sizeless",
            reading.skip_sizeless && !order.has_skipped_sizeless,
            "every item has a size",
        ),
        (
            "--max-classes",
            rules.max_classes.is_some_and(|limit| limit >= classes),
            &few_classes,
        ),
        (
            "--max-items",
            rules
                .max_items
                .is_some_and(|limit| limit >= copies.fold(0, u64::saturating_add)),
            "there are no more items than that",
        ),
        (
            "the bin type",
            bins.is_some() && !rules.bin_type.is_empty(),
            "the bins of --bins have no capacity",
        ),
    ];
    let idle = flags.into_iter().filter(|flag| flag.1);
    (order.notes)
        .extend(idle.map(|(flag, _, cause)| format!("{flag} has no effect, because {cause}")));
}
