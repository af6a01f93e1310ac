//! Flags that have no effect on this order. Whoever gives one expects something of it, and is told.

use crate::args::{Format, StockReading};
use crate::input::flags::Flags;
use crate::message::counted;
use crate::order::Order;
use crate::source::Numbering;

/// `format` is the one that the order was read in.
pub fn note_idle_flags(order: &mut Order, format: Format, flags: Flags) {
    let (reading, rules) = (flags.reading, flags.rules);
    let is_workbook = order.source.numbering == Numbering::Rows;
    let is_plain = !order.source.is_sheet() && !matches!(format, Format::Csv | Format::Tsv);
    // A table of stock shares the flags for the encoding and the decimal mark.
    let is_alone = rules.bin_types.is_none();
    let has_point = is_plain && format != Format::List && is_alone;
    let (classes, copies) = (order.labels.len() as u64, order.copies());
    let few = format!("the items are of {}", counted(classes, "class", "classes"));
    #[rustfmt::skip]
    let idle = [
        ("--size-column", reading.size_column.is_some() && is_plain, "this is no table"),
        ("--count-column", reading.count_column.is_some() && is_plain, "this is no table"),
        ("--class-column", reading.class_column.is_some() && is_plain, "this is no table"),
        ("--name-column", reading.name_column.is_some() && is_plain, "this is no table"),
        ("--decimal-mark", reading.decimal_mark.is_some() && has_point, "this format always has a point"),
        ("--encoding", reading.encoding.is_some() && is_workbook && is_alone, "this is a workbook"),
        ("--format", reading.format.is_some() && is_workbook, "this is a workbook"),
        ("a flag for the table of stock", rules.stock != StockReading::default() && is_alone, "there is no --bin-types"),
        ("--skip-sizeless", reading.skip_sizeless && !order.has_skipped_sizeless, "every item has a size"),
        ("--skip-oversize", rules.skip_oversize && order.oversize.is_empty(), "every item fits a bin"),
        ("--whole-classes", rules.whole_classes && order.labels.iter().all(String::is_empty), "no item has a class"),
        ("--max-classes", rules.max_classes >= Some(classes), &few),
        ("--max-items", rules.max_items >= Some(copies), "there are no more items than that"),
        ("the bin type", flags.bins.is_some() && !rules.bin_type.is_empty(), "the bins of --bins have no capacity"),
    ];
    for (flag, _, cause) in idle.into_iter().filter(|flag| flag.1) {
        (order.notes).push(format!("{flag} has no effect, because {cause}"));
    }
}
