//! Whether a row of text has the shape of its table. A delimiter inside a value shifts every cell
//! after it, and so does a gap between spaces.

use crate::input::cells::{Delimiter, Kind, Records};
use crate::input::table::Table;
use crate::measure::{Unit, begins_with_digit, is_number};
use crate::message::{Result, quoted};

/// Whether the cells after the table's last column are a note beside it, which is so unless one of
/// them may have been pushed there.
#[inline]
pub fn is_unshifted(table: &Table, row: &Records) -> bool {
    match row.delimiter {
        Delimiter::Sheet => true,
        Delimiter::Byte(_) => row.cell(table.header.headings.len()).is_empty(),
        _ => false,
    }
}

#[inline]
pub fn check(table: &Table, row: &mut Records) -> Result<()> {
    let (width, found) = (table.header.headings.len(), row.cells.len());
    let is_spaced = matches!(row.delimiter, Delimiter::Spaces | Delimiter::Gaps);
    if found > width {
        let last = row.cell(width - 1);
        let is_name = !begins_with_digit(last) && Unit::named(last).is_none();
        if is_spaced && table.columns.name == Some(width - 1) && is_name {
            row.join_from(width - 1);
        } else if let Some(column) = (width..found).find(|&at| !row.cell(at).is_empty()) {
            let delimiter = match row.delimiter {
                Delimiter::Byte(byte) => byte as char,
                _ => ' ',
            };
            let message = format!(
                "{} is beyond the table's {width} columns; a value that holds {delimiter:?} needs quotes",
                quoted(row.cell(column)),
            );
            return Err(table.source.error_at(row.place(column), message));
        }
    } else if is_spaced && found < width {
        let message = format!("the row has fewer than the table's {width} columns");
        return Err(table.source.error_at(row.place(found), message));
    }
    match (row.has_line_break, row.delimiter) {
        (true, Delimiter::Byte(delimiter)) => check_swallowed(table, row, delimiter as char),
        _ => Ok(()),
    }
}

/// Two stray quotes make one cell of the rows between them.
#[cold]
fn check_swallowed(table: &Table, row: &Records, delimiter: char) -> Result<()> {
    let is_rows = |text: &str| {
        let breaks = text.matches('\n').count();
        breaks > 0
            && text.matches(delimiter).count() == breaks * (table.header.headings.len() - 1)
            && (text.split([delimiter, '\n'])).any(|cell| is_number(cell.trim()))
    };
    for (column, cell) in row.cells.iter().enumerate() {
        if cell.kind == Kind::Quoted && is_rows(&cell.text) {
            let start = quoted(cell.text.lines().next().unwrap_or(""));
            let message = format!("the quote before {start} takes in the rows after it");
            return Err(table.source.error_at(row.place(column), message));
        }
    }
    Ok(())
}
