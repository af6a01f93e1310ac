//! What a row is that has no size to read.

use super::account::Skip;
use crate::input::cells::{Kind, Merge, Records, is_error};
use crate::input::table::{Columns, Heading, Label, Table, could_be_size};
use crate::measure::{Mark, Unit, begins_with_digit, is_number, parse_count};

pub enum Sizeless {
    /// A second row of the header, which names the unit of the sizes.
    Units(Unit),
    /// The line under a header that is drawn with dashes.
    Underline,
    Skipped(Skip),
    /// The header of another table.
    Header,
    /// An item whose size is missing or faulty.
    Item,
}

/// `is_first` is whether no item has come before the row.
#[cold]
pub fn classify(table: &Table, row: &Records, label: Option<Label>, is_first: bool) -> Sizeless {
    use Sizeless::*;
    let Table {
        header, columns, ..
    } = table;
    let (size, is_first) = (row.get(columns.size), is_first && header.exists());
    let is_ruled = row
        .texts()
        .all(|cell| cell.chars().all(|c| "-=:+_─═━".contains(c)))
        && row.line().len() > 1;
    let is_repeated = |at: usize| {
        let (heading, cell) = (
            header.headings[at].text.to_lowercase(),
            row.cell(at).to_lowercase(),
        );
        heading == cell || Some(at) == columns.unit
    };
    let is_headed = |at: usize| {
        header
            .headings
            .get(at)
            .is_some_and(|it| !it.text.is_empty())
    };
    let mut own = (0..row.cells.len()).filter(|&at| row.cells[at].is_own());
    let is_beside =
        |at: usize| columns.used().all(|used| used < at) && !is_headed(at) && header.exists();
    match Unit::named(size.text.trim_matches(['(', ')', '[', ']'])) {
        Some(unit) if is_first && !row.has_number() => Units(unit),
        _ if own.all(is_beside) && !is_ruled && label.is_none_or(|it| it == Label::Blank) => {
            Skipped(Skip::Note)
        }
        _ if is_ruled && is_first => Underline,
        _ if is_ruled => Skipped(Skip::Rule),
        _ if header.exists() && columns.used().all(is_repeated) => Skipped(Skip::HeaderAgain),
        _ if label == Some(Label::Plain) => Skipped(Skip::Total),
        _ if label == Some(Label::Partial)
            && size.kind != Kind::Uncomputed
            && !begins_with_digit(&size.text) =>
        {
            Skipped(Skip::Total)
        }
        _ if is_remark(table, row) => Skipped(Skip::Remark),
        _ if is_unused(columns, row) => Skipped(Skip::Unused),
        _ if !row.has_number() && is_header(table, row) => Header,
        _ => Item,
    }
}

/// A comment, or a lone cell. That is no item with a gap if items have counts, or if it is a sentence.
fn is_remark(table: &Table, row: &Records) -> bool {
    let Columns {
        size,
        counts,
        extent,
        ..
    } = &table.columns;
    let mut own = row
        .cells
        .iter()
        .enumerate()
        .filter(|(_, cell)| cell.is_own());
    match (own.next(), own.next()) {
        (Some((_, first)), _)
            if (first.text.starts_with('#') && !is_error(&first.text))
                || first.text.starts_with("//") =>
        {
            !row.texts().skip(1).any(is_number)
                && !begins_with_digit(first.text.trim_start_matches('#'))
        }
        (Some((column, cell)), None) => {
            let is_sentence =
                cell.text.contains(' ') && row.cells.len() < table.header.headings.len();
            let is_wide = row.get(column + 1).merge == Merge::FromLeft && column != *size;
            let is_value = (column == *size || counts.contains(&column))
                && (begins_with_digit(&cell.text) || cell.kind == Kind::Uncomputed);
            (!counts.is_empty() || is_sentence || is_wide || column < extent.start) && !is_value
        }
        _ => false,
    }
}

/// Whether the row orders nothing, as those of a template do that nobody has filled in: its count is
/// 0, or it has no count, no name, and for a size at most a zero or an error.
pub fn is_unused(columns: &Columns, row: &Records) -> bool {
    let is_zero = |at: usize| {
        [Mark::Point, Mark::Comma]
            .iter()
            .any(|&mark| parse_count(row.get(at).value(), mark) == Ok(0))
    };
    let is_blank =
        |at: usize| matches!(row.cell(at), "" | "-") || row.get(at).merge == Merge::FromAbove;
    let (counts, size) = (columns.counts.iter().copied(), columns.size);
    let has_name = (columns.name)
        .is_some_and(|at| row.cell(at).contains(char::is_alphabetic) && !row.get(at).is_unknown());
    let has_no_size = is_blank(size) || is_zero(size) || is_error(row.cell(size));
    match counts.clone().any(is_zero) {
        true => {
            columns.is_product
                || counts
                    .clone()
                    .all(|at| is_zero(at) || row.cell(at).is_empty())
        }
        false => counts.len() > 0 && counts.clone().all(is_blank) && has_no_size && !has_name,
    }
}

fn is_header(table: &Table, row: &Records) -> bool {
    let mut cells = row.texts().filter(|cell| !cell.is_empty());
    (cells.clone().count() > 1 || table.header.headings.len() == 1)
        && cells.any(|cell| could_be_size(&Heading::new(cell), false))
}
