//! Reading an instance in any format. What is ambiguous is refused, with the flag that settles it.

mod benchmark;
pub mod json;
mod source;
mod table;

use crate::args::{Format, Reading, Rules};
use crate::message::Result;
use crate::order::Order;
pub use source::{Place, Source};

pub fn read<'a>(
    source: &'a Source,
    reading: &Reading,
    rules: &Rules,
    fixed_bins: bool,
) -> Result<Order<'a>> {
    if source.text.trim().is_empty() {
        return Err(source.error("it is empty"));
    }
    let format = match reading.format {
        Some(format) => format,
        None => detect(source, reading, fixed_bins || rules.capacity.is_some())?,
    };
    let mut order = match format {
        Format::Json => json::read(source)?,
        Format::Csv | Format::Tsv => table::read(source, reading, rules)?,
        _ => benchmark::read(source, format)?,
    };
    order.apply(rules)?;
    Ok(order)
}

/// `bins_given` is whether the flags describe the bins, so that the file need not.
fn detect(source: &Source, reading: &Reading, bins_given: bool) -> Result<Format> {
    let start = source.text.trim_start();
    let list = start
        .strip_prefix('[')
        .is_some_and(|rest| rest.trim_start().starts_with('{'));
    Ok(match source.extension.as_str() {
        _ if start.starts_with('{') || list => Format::Json,
        "json" => Format::Json,
        "csv" | "tsv" => Format::Csv,
        "vbp" => Format::Vbp,
        _ if reading.size_column.is_some() => Format::Csv,
        _ => benchmark::detect(source, bins_given)?.unwrap_or(Format::Csv),
    })
}
