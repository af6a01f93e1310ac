//! What a row is that has no size to read.

use super::account::Skip;
use crate::input::cells::{Kind, Records};
use crate::input::table::{Heading, Label, Table};
use crate::measure::{begins_with_digit, is_number};

/// Why the row is skipped, unless it is an item. `is_first` is whether it comes right after a header.
pub fn reason(table: &Table, row: &Records, label: Option<Label>, is_first: bool) -> Option<Skip> {
    let (size, has_header) = (row.get(table.size), table.header.exists());
    let is_rule = |cell: &str| cell.chars().all(|c| "-=:+_─═━".contains(c));
    let is_ruled = row.texts().all(is_rule) && row.line().len() > 1;
    let heading = |at: usize| table.header.heading(at).text.to_lowercase();
    let is_repeated = |at| heading(at) == row.cell(at).to_lowercase() || Some(at) == table.unit;
    let is_beside =
        |at| table.used.iter().all(|&used| used < at) && heading(at).is_empty() && has_header;
    let was_meant = size.kind == Kind::Uncomputed || begins_with_digit(&size.text);
    Some(match label {
        _ if row.own().next().is_none() => Skip::NOTE,
        _ if is_ruled && is_first => Skip::LAYOUT,
        _ if is_ruled => Skip::RULE,
        _ if has_header && table.used.iter().copied().all(is_repeated) => Skip::HEADER_AGAIN,
        Some(Label::Plain) => Skip::TOTAL,
        Some(Label::Partial) if !was_meant => Skip::TOTAL,
        _ if row.own().all(is_beside) => Skip::NOTE,
        _ if is_remark(table, row) => Skip::REMARK,
        _ => is_unused(table, row).then_some(Skip::UNUSED)?,
    })
}

/// A comment, or a lone cell that cannot be the name of an item with no size: items have counts, or
/// it is a sentence, or it stands apart.
fn is_remark(table: &Table, row: &Records) -> bool {
    let at = row.own().next().unwrap_or(0);
    let (cell, text, next) = (row.get(at), row.cell(at), row.get(at + 1));
    if (text.starts_with('#') && !cell.is_error()) || text.starts_with("//") {
        return !row.texts().skip(1).any(is_number)
            && !begins_with_digit(text.trim_start_matches('#'));
    }
    let is_sentence = text.contains(' ') && row.cells.len() < table.columns.len();
    let is_apart = at < table.extent.start || (next.is_covered && next.is_empty());
    let is_value = begins_with_digit(text) || cell.kind == Kind::Uncomputed;
    let is_item = is_value && (at == table.size || table.counts.contains(&at));
    row.own().count() == 1 && !is_item && (!table.counts.is_empty() || is_sentence || is_apart)
}

/// Whether the row orders nothing, as those of a template do that nobody has filled in: its count is
/// 0, or it has no count, no name, and for a size at most a zero, less, or an error. A dash is how
/// accountants write a zero, but it does not excuse a mistyped size.
pub fn is_unused(table: &Table, row: &Records) -> bool {
    let is_typed = (row.cell(table.size)).starts_with(|c: char| c.is_ascii_digit());
    let is_zero =
        |&at: &usize| row.get(at).count() == Some(0) || (row.cell(at) == "-" && !is_typed);
    let is_blank = |&at: &usize| !row.get(at).is_own();
    let is_name = |at| row.cell(at).contains(char::is_alphabetic) && !row.get(at).is_unknown();
    let (counts, size) = (&table.counts, &table.size);
    if counts.iter().any(is_zero) {
        return table.is_product
            || (counts.iter()).all(|at| is_zero(at) || row.get(*at).is_empty());
    }
    let has_no_size = is_blank(size)
        || is_zero(size)
        || row.get(*size).is_error()
        || row.cell(*size).starts_with('-');
    let has_no_count = !counts.is_empty() && counts.iter().all(is_blank);
    has_no_size && has_no_count && !table.name.is_some_and(is_name)
}

/// Whether the row heads another table.
pub fn is_header(table: &Table, row: &Records) -> bool {
    let has_size = (row.texts()).any(|cell| Heading::new(cell).could_be_size());
    has_size && !row.has_number() && (row.own().count() > 1 || table.columns.len() == 1)
}
