//! Reading an order in any format. What is ambiguous is refused, with the flag that settles it, and
//! what is assumed or left out is noted.
//!
//! Reading is a line of stages, and each imports only from those before it:
//!
//! | Stage | Its result | Which is |
//! |---|---|---|
//! | `bytes` | `Bytes` | a file, and its text if it is text |
//! | `cells` | `Records` of `Cell` | what a person sees, in text, a workbook or JSON records |
//! | `table` | `Table` | the header, and the role of each column |
//! | `rows`, or `plain` for a form with no cells | `Order` | the items as the file has them |
//! | `rules` | `Order` | the same in one unit, and under the flags |

mod bytes;
mod cells;
mod plain;
mod rows;
mod rules;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::args::{Format, Reading, Rules, StockReading};
use crate::measure::Measure;
use crate::message::{Failure, Result, counted};
use crate::order::{Order, Stock};
use crate::source::{Numbering, Source};
pub use bytes::Bytes;
use bytes::foreign;
use cells::workbook::{self, Tabs};
pub use plain::json;
use plain::timings::{self, Timings};
use plain::{benchmark, list};
use table::Table;

/// The text of an instance, or the sheet of a workbook that lists its items.
pub fn open(path: &Path, reading: &Reading) -> Result<Source> {
    open_with(path, reading, "--sheet")
}

fn open_with(path: &Path, reading: &Reading, sheet_flag: &str) -> Result<Source> {
    let file = Bytes::load(path)?;
    if !file.bytes.starts_with(workbook::SIGNATURE) {
        return file.decode(reading.encoding);
    }
    let mut tabs = Tabs::new(&file.source.name, sheet_flag, reading.sheet.as_deref());
    workbook::read(&file, &mut tabs)?;
    tabs.choose(|sheet| table::has_sizes(sheet, reading))
}

/// Reads the order, and tells the user how. `bins` is the fixed number of bins, if there is one.
pub fn read<'a>(
    source: &'a Source,
    reading: &Reading,
    rules: &Rules,
    bins: Option<u64>,
) -> Result<Order<'a>> {
    let mut rules = rules.clone();
    if let Some(path) = &rules.bin_types {
        let listed = stock(path, &rules.stock, reading)?;
        rules.bin_type.splice(..0, listed);
    }
    let order = parse(source, reading, &rules, bins)?;
    let pieces = order.rows.iter().map(|row| row.count);
    order.source.note(format_args!(
        "read {} and {}{}",
        counted(order.rows.len() as u64, "row", "rows"),
        counted(pieces.fold(0, u64::saturating_add), "piece", "pieces"),
        order.origin
    ));
    (order.notes.iter().chain(&order.doubts)).for_each(|note| order.source.note(note));
    Ok(order)
}

/// The table of `--bin-types`. Of the order's flags for reading, it shares those that name no column.
fn stock(path: &Path, flags: &StockReading, reading: &Reading) -> Result<Vec<Stock<Measure>>> {
    let reading = Reading {
        sheet: flags.bin_types_sheet.clone(),
        size_column: flags.bin_types_size_column.clone(),
        count_column: flags.bin_types_count_column.clone(),
        class_column: flags.bin_types_class_column.clone(),
        name_column: flags.bin_types_name_column.clone(),
        encoding: reading.encoding,
        decimal_mark: reading.decimal_mark,
        ..Reading::default()
    };
    let source = open_with(path, &reading, "--bin-types-sheet")?;
    if !source.is_sheet() {
        if let Some(refusal) = foreign::text(&source.text, &source.extension) {
            return Err(source.error(refusal));
        }
        if source.text.trim_start().starts_with(['{', '[']) {
            return Err(source
                .error("--bin-types takes a table; in JSON, give `bin_types` in the instance"));
        }
        if reading.sheet.is_some() {
            source.note("--bin-types-sheet has no effect, because this is no workbook");
        }
    }
    let table = Table::of_stock(&source, &reading, &flags.bin_types_cost_column);
    let read = table.and_then(|table| rows::stock::read(&table, &reading));
    let (listed, notes) =
        read.map_err(|fault| table::too_low(&source, &reading).unwrap_or(fault))?;
    notes.iter().for_each(|note| source.note(note));
    Ok(listed)
}

fn parse<'a>(
    source: &'a Source,
    reading: &Reading,
    rules: &Rules,
    bins: Option<u64>,
) -> Result<Order<'a>> {
    if source.text.trim().is_empty() {
        return Err(source.error("it is empty"));
    }
    let bins_given = bins.is_some() || rules.capacity.is_some() || !rules.bin_type.is_empty();
    let format = match reading.format {
        _ if source.is_sheet() => Format::Csv,
        Some(format) => format,
        None => detect(source, reading, bins_given)?,
    };
    if reading.sheet.is_some() && source.numbering == Numbering::Lines && format != Format::Json {
        return Err(Failure::new(
            "--sheet is given, but the file is no workbook",
        ));
    }
    let items = |source: &'a Source| {
        let read = Table::of_items(source, reading, rules)
            .and_then(|table| rows::items::read(&table, reading, rules));
        read.map_err(|fault| table::too_low(source, reading).unwrap_or(fault))
    };
    let mut order = match format {
        Format::Json => match timings::read(source, reading)? {
            Some(Timings::Sizes(order)) => *order,
            Some(Timings::Records(sheet)) => items(source.keep(sheet))?,
            None => json::read(source)?,
        },
        Format::Csv | Format::Tsv => items(source)?,
        Format::List => list::read(source, reading.decimal_mark)?,
        _ => benchmark::read(source, format)?,
    };
    rules::apply(&mut order, reading, rules, bins)?;
    rules::note_idle_flags(&mut order, format, reading, rules, bins);
    Ok(order)
}

/// `bins_given` is whether the flags describe the bins, so that the file need not.
fn detect(source: &Source, reading: &Reading, bins_given: bool) -> Result<Format> {
    if let Some(refusal) = foreign::text(&source.text, &source.extension) {
        return Err(source.error(refusal));
    }
    let start = source.text.trim_start();
    let is_list = start.strip_prefix('[').is_some_and(|rest| {
        let is_value = |c: char| c.is_ascii_digit() || "{[\"]-".contains(c);
        rest.trim_start().starts_with(is_value) && rest.trim_end().ends_with(']')
    });
    let has_columns = reading.size_column.is_some();
    Ok(match source.extension.as_str() {
        _ if start.starts_with('{') || is_list => Format::Json,
        "json" => Format::Json,
        "vbp" => Format::Vbp,
        _ if has_columns => Format::Csv,
        "csv" | "tsv" if list::is_list(start) => Format::List,
        "csv" | "tsv" => Format::Csv,
        _ => match benchmark::detect(source, bins_given)? {
            Some(format) => format,
            None if list::is_list(start) => Format::List,
            None => Format::Csv,
        },
    })
}
