//! Whether a row of text has the shape of its table. A delimiter inside a value shifts every cell
//! after it, and so does a gap between spaces.

use crate::input::cells::{Cell, Delimiter, Kind, Records};
use crate::input::table::Table;
use crate::measure::{Unit, begins_with_digit, is_number};
use crate::message::{Result, quoted};

/// Whether the cells after the table's last column are a note beside it, which is so unless one of
/// them may have been pushed there.
pub fn is_unshifted(table: &Table, row: &Records) -> bool {
    let has_gap = row.get(table.columns.len()).is_empty();
    row.delimiter == Delimiter::Sheet || (matches!(row.delimiter, Delimiter::Byte(_)) && has_gap)
}

#[inline(always)]
pub fn check(table: &Table, row: &mut Records) -> Result<()> {
    match row.cells.len() == table.columns.len() && !row.has_line_break {
        true => Ok(()),
        false => check_odd(table, row),
    }
}

fn check_odd(table: &Table, row: &mut Records) -> Result<()> {
    let (width, found) = (table.columns.len(), row.cells.len());
    let is_spaced = matches!(row.delimiter, Delimiter::Spaces | Delimiter::Gaps);
    let delimiter = match row.delimiter {
        Delimiter::Sheet => return Ok(()),
        Delimiter::Byte(byte) => byte as char,
        _ => ' ',
    };
    let is_name = |text| !begins_with_digit(text) && Unit::named(text).is_none();
    if is_spaced && found > width && table.name == Some(width - 1) && is_name(row.cell(width - 1)) {
        row.join_from(width - 1);
    } else if let Some(at) = (width..found).find(|&at| !row.get(at).is_empty()) {
        let beyond = format!(
            "{} is beyond the table's {width} columns",
            quoted(row.cell(at))
        );
        return Err(row.error(
            at,
            format!("{beyond}; a value that holds {delimiter:?} needs quotes"),
        ));
    } else if is_spaced && found < width {
        return Err(row.error(
            found,
            format!("the row has fewer than the table's {width} columns"),
        ));
    }
    // Two stray quotes make one cell of the rows between them.
    let is_rows = |Cell { text, kind, .. }: &Cell| {
        let breaks = text.matches('\n').count();
        let has_number = || (text.split([delimiter, '\n'])).any(|cell| is_number(cell.trim()));
        let is_shaped = breaks > 0 && text.matches(delimiter).count() == breaks * (width - 1);
        *kind == Kind::Quoted && is_shaped && has_number()
    };
    let may_swallow = row.has_line_break && matches!(row.delimiter, Delimiter::Byte(_));
    if let Some(at) = may_swallow
        .then(|| row.cells.iter().position(is_rows))
        .flatten()
    {
        let start = quoted(row.cell(at).lines().next().unwrap_or(""));
        return Err(row.error(
            at,
            format!("the quote before {start} takes in the rows after it"),
        ));
    }
    Ok(())
}
