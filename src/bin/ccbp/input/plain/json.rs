//! Instances in JSON, through the library's own form. Values are slices of the file, so an error can
//! point at one.

use std::borrow::Cow;

use ccbp::cli_support::{Fault, InstanceFile, Scalar};
use serde::Deserialize;

use crate::measure::{Mark, Measure};
use crate::message::{Failure, Faults, Result, quoted};
use crate::order::{Order, Stock};
use crate::source::{MAX_ROWS, Source};

pub fn read(source: &Source) -> Result<Order<'_>> {
    let file: InstanceFile<MAX_ROWS> = parse(source)?;
    let rules = file.rules().map_err(|fault| located(source, fault))?;
    let mut order = Order::new(source);
    order.title = text(source, "name", &file.name)?;
    order.unit = text(source, "unit", &file.unit)?;
    order.capacity = rules.capacity;
    for listed in rules.bin_types {
        order.bin_types.push(Stock {
            capacity: listed.capacity,
            cost: listed.cost,
            count: listed.count,
            class: listed.class.map(Cow::into_owned),
            name: text(source, "name", &listed.name)?.into_owned(),
        });
    }
    order.max_items = rules.max_items;
    order.kerf = rules.kerf;
    order.trim = rules.trim;
    order.has_whole_classes = rules.has_whole_classes;
    order.loose_classes = rules.loose_classes;
    order.max_classes = rules.max_classes;
    order.shelf_size = rules.shelf_size;
    order.divisor = rules.divisor;
    order.class_divisors = rules.class_divisors;
    let mut is_rounded = false;
    let items = file.into_items(|digits| {
        let size = (Measure::parse(digits, Mark::Point).ok()).filter(|size| size.rounded)?;
        is_rounded = true;
        size.unit.is_none().then_some(size.value)
    });
    order.rows.reserve_exact(items.len());
    let mut faults = Faults::default();
    for item in items {
        let item = item.map_err(|fault| located(source, fault));
        faults.keep(item.and_then(|item| {
            let place = source.place(item.place.unwrap_or(&source.text));
            let name = text(source, "name", &item.name)?;
            order.push(item.size, item.count, &item.class, name, place)
        }))?;
    }
    faults.finish()?;
    order.is_rounded = is_rounded;
    order.origin = " from JSON".into();
    Ok(order)
}

/// A missing value is empty.
fn text<'a>(source: &Source, what: &str, field: &Option<Scalar<'a>>) -> Result<Cow<'a, str>> {
    let text = field.as_ref().map_or(Ok("".into()), |it| it.text(what));
    text.map_err(|fault| located(source, fault))
}

/// A fault of a value that was parsed from `source`, with its line and column.
pub fn located(source: &Source, fault: Fault) -> Failure {
    match fault.at {
        Some(value) => source.error_at(source.place(value), fault.message),
        None => source.error(fault.message),
    }
}

/// Reads the whole source as a `T`.
pub fn parse<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T> {
    // serde would take a list as the fields of a struct, in order.
    if source.text.trim_start().starts_with('[') {
        return Err(source.error("it holds a JSON list, where an object { … } is expected"));
    }
    parse_any(source)
}

/// Reads the whole source as a `T`, which may be a list.
pub fn parse_any<'a, T: Deserialize<'a>>(source: &'a Source) -> Result<T> {
    serde_json::from_str(&source.text).map_err(|error| {
        let (line, bytes) = (error.line(), error.column());
        let (message, syntax) = (error.to_string(), error.is_syntax());
        let Some(message) = message.strip_suffix(&format!(" at line {line} column {bytes}")) else {
            return source.error(message);
        };
        let row = source.text.split('\n').nth(line - 1).unwrap_or("");
        let column = row.char_indices().take_while(|&(at, _)| at < bytes).count();
        let rest = String::from_iter(row.chars().skip(column.saturating_sub(1)).take(20));
        let near = format!(", at {}; this is not valid JSON", quoted(rest.trim_end()));
        let near = if syntax { &near } else { "" };
        source.error_on(line, column.max(1), format_args!("{message}{near}"))
    })
}
