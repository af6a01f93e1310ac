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
mod flags;
mod plain;
mod rows;
mod rules;
mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::args::{Format, Reading, Rules};
use crate::message::{Result, counted};
use crate::order::Order;
use crate::source::Source;
pub use bytes::Bytes;
use bytes::foreign;
use cells::workbook;
use flags::Flags;
pub use plain::json;
use plain::{benchmark, list, timings};
use rows::stock::Rack;

/// The text of an instance, or the sheet of a workbook that lists its items.
pub fn open(path: &Path, reading: &Reading) -> Result<Source> {
    open_with(path, reading, "--sheet")
}

fn open_with(path: &Path, reading: &Reading, sheet_flag: &str) -> Result<Source> {
    let file = Bytes::load(path)?;
    if !file.bytes.starts_with(workbook::SIGNATURE) {
        return file.decode(reading.encoding);
    }
    let tabs = workbook::read(&file, reading.sheet.as_deref())?;
    tabs.choose(sheet_flag, |sheet| table::has_sizes(sheet, reading))
}

/// Reads the order, and tells the user how. `bins` is the fixed number of bins, if there is one.
pub fn read<'a>(
    source: &'a Source,
    reading: &Reading,
    rules: &Rules,
    bins: Option<u64>,
) -> Result<Order<'a>> {
    let flags = |rules| Flags {
        reading,
        rules,
        bins,
    };
    let path = rules.bin_types.as_ref();
    let rack = path.map_or(Ok(Rack::default()), |path| stock(path, flags(rules)))?;
    let mut all = rules.clone();
    all.bin_type.splice(..0, rack.bin_types);
    let mut order = parse(source, flags(&all))?;
    order.has_unread_stock_cells = rack.has_unread_cells;
    let rows = counted(order.rows.len() as u64, "row", "rows");
    let left_out = order.oversize.iter().map(|&(_, count)| count);
    let copies = left_out.fold(order.copies(), u64::saturating_add);
    let pieces = counted(copies, "piece", "pieces");
    source.note(format!("read {rows} and {pieces}{}", order.origin));
    (order.notes.iter().chain(&order.doubts)).for_each(|note| source.note(note));
    Ok(order)
}

/// The table of `--bin-types`. Of the order's flags for reading, it shares those that name no column.
fn stock(path: &Path, flags: Flags) -> Result<Rack> {
    let own = flags.rules.stock.clone();
    let reading = &Reading {
        sheet: own.bin_types_sheet,
        size_column: own.bin_types_size_column,
        count_column: own.bin_types_count_column,
        class_column: own.bin_types_class_column,
        name_column: own.bin_types_name_column,
        encoding: flags.reading.encoding,
        decimal_mark: flags.reading.decimal_mark,
        ..Reading::default()
    };
    let source = &open_with(path, reading, "--bin-types-sheet")?;
    foreign::check_text(source)?;
    if source.text.trim_start().starts_with(['{', '[']) {
        let message = "--bin-types takes a table; in JSON, give `bin_types` in the instance";
        return Err(source.error(message));
    }
    if reading.sheet.is_some() && !source.is_sheet() {
        source.note("--bin-types-sheet has no effect, because this is no workbook");
    }
    let read = rows::stock::read(source, Flags { reading, ..flags });
    let rack = read.map_err(|fault| table::too_low(source, reading).unwrap_or(fault))?;
    rack.notes.iter().for_each(|note| source.note(note));
    Ok(rack)
}

fn parse<'a>(source: &'a Source, flags: Flags) -> Result<Order<'a>> {
    let reading = flags.reading;
    let format = match reading.format {
        _ if source.text.trim().is_empty() => return Err(source.error("it is empty")),
        _ if source.is_sheet() => Format::Csv,
        Some(format) => format,
        None => detect(source, flags)?,
    };
    let mut order = match format {
        Format::Json => timings::read(source, flags)?.map_or_else(|| json::read(source), Ok)?,
        _ if reading.sheet.is_some() && !source.is_sheet() => {
            return Err(source.error("--sheet is given, but this is no workbook"));
        }
        Format::Csv | Format::Tsv => rows::items::read(source, flags)
            .map_err(|fault| table::too_low(source, reading).unwrap_or(fault))?,
        Format::List => list::read(source, reading.decimal_mark)?,
        _ => benchmark::read(source, format)?,
    };
    rules::apply(&mut order, flags)?;
    rules::note_idle_flags(&mut order, format, flags);
    Ok(order)
}

fn detect(source: &Source, flags: Flags) -> Result<Format> {
    let (reading, rules, bins) = (flags.reading, flags.rules, flags.bins);
    foreign::check_text(source)?;
    // Where the flags describe the bins, the file need not.
    let bins_given = bins.is_some() || rules.capacity.is_some() || !rules.bin_type.is_empty();
    let start = source.text.trim_start();
    let is_list = start.strip_prefix('[').is_some_and(|rest| {
        let is_value = |c: char| c.is_ascii_digit() || "{[\"]-".contains(c);
        rest.trim_start().starts_with(is_value) && rest.trim_end().ends_with(']')
    });
    Ok(match source.extension.as_str() {
        _ if start.starts_with('{') || is_list => Format::Json,
        "json" => Format::Json,
        "vbp" => Format::Vbp,
        _ if reading.size_column.is_some() => Format::Csv,
        "csv" | "tsv" if list::is_list(start) => Format::List,
        "csv" | "tsv" => Format::Csv,
        _ => match benchmark::detect(source, bins_given)? {
            Some(format) => format,
            None if list::is_list(start) => Format::List,
            None => Format::Csv,
        },
    })
}
