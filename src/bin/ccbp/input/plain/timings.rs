//! JSON that other programs write: a map from names to sizes, as test runners keep their timings, a
//! list of sizes or of pairs of a name and a size, or records, which are read as a table. Any of these
//! may lie under a key, beside others.

use std::borrow::Cow;
use std::collections::HashMap;

use itertools::Itertools;
use serde::Deserializer;
use serde_json::value::RawValue;

use super::entries::{Collect, Entries, Text, text};
use super::json;
use crate::input::cells::{Cell, Kind, Sheet};
use crate::input::flags::Flags;
use crate::input::rows::items;
use crate::input::table::Heading;
use crate::measure::{Mark, Measure, begins_with_digit};
use crate::message::{Faults, Result, clip, counted, listed, quoted};
use crate::order::Order;
use crate::source::{MAX_ROWS, Numbering, Source};

/// An object with one of these is an instance, whatever else it has.
const INSTANCE_FIELDS: [&str; 4] = ["items", "capacity", "bin_types", "shelves"];

/// The ends of the keys that timings are kept under, and the keys of what reports say beside them.
const TIMING_KEYS: &str = "duration timing time test spec file job result size example";
const OTHER_KEYS: &str = "meta metadata stats summary config options environment collectors warnings passes failures pending version total";

/// How many objects deep timings are looked for, and how many are enough to ask which is meant.
const DEPTH: usize = 3;
const MOST_FOUND: usize = 100;

/// `None` if the file is an instance, or is to be refused as a faulty one.
pub fn read<'a>(source: &'a Source, flags: Flags) -> Result<Option<Order<'a>>> {
    let (mut file, wanted) = (
        serde_json::Deserializer::from_str(&source.text),
        &flags.reading.sheet,
    );
    let entries = file.deserialize_any(Collect(&INSTANCE_FIELDS));
    let mut found = Vec::new();
    match entries.and_then(|entries| file.end().map(|()| entries)) {
        Ok(entries) => search(Vec::new(), entries, &mut found),
        Err(error) if error.is_data() => {}
        // Reading it again says where the syntax is wrong.
        Err(_) => search(Vec::new(), json::parse_any(source)?, &mut found),
    }
    let is_chosen =
        |(keys, _): &(Vec<String>, _)| wanted.as_ref().is_none_or(|it| *it == keys.join("."));
    let Ok(chosen) = found.iter().positions(is_chosen).exactly_one() else {
        let keys = found.iter().filter(|(keys, _)| !keys.is_empty());
        let message = match listed(keys.map(|(keys, _)| quoted(&keys.join(".")))).as_str() {
            "" if wanted.is_none() => return Ok(None),
            "" => "--sheet is given, but this is no workbook, and has no sizes under a key".into(),
            keys => format!("the items could be under the keys {keys}; choose with --sheet"),
        };
        return Err(source.error(message));
    };
    let (keys, entries) = found.swap_remove(chosen);
    if let Some((_, last)) = entries.all.get(MAX_ROWS) {
        return Err(source.too_many_rows(source.place(last)));
    }
    let mut order = match has_records(&entries) {
        // The order borrows from the sheet for as long as the program runs.
        true => items::read(Box::leak(records(source, entries)?.into()), flags)?,
        false => sizes(source, entries, flags.reading.skip_sizeless)?,
    };
    if let Some(last) = keys.last() {
        // As in `durations_ms`.
        if let (Some(unit), "") = (Heading::new(last).unit, &*order.unit) {
            order.unit = unit.symbol().into();
        }
        let note = format!(
            "only what is under the key {} is read",
            quoted(&keys.join("."))
        );
        order.notes.push(note);
    }
    Ok(Some(order))
}

/// Adds the maps and lists that could hold the items, each with the keys that lead to it: those
/// inside `entries`, and `entries` itself unless it has timings under a key.
fn search<'a>(
    keys: Vec<String>,
    entries: Entries<'a>,
    found: &mut Vec<(Vec<String>, Entries<'a>)>,
) {
    let (is_list, has_records) = (entries.is_list, has_records(&entries));
    let (is_open, mut has_timings) = (keys.len() < DEPTH && !is_list && !has_records, false);
    for (key, value) in &entries.all {
        if is_open
            && found.len() < MOST_FOUND
            && value.starts_with(['{', '['])
            && (entries.all.len() == 1 || !is_other(key))
        {
            let (keys, before) = ([&keys[..], &[clip(key, 200).into()]].concat(), found.len());
            search(keys, serde_json::from_str(value).unwrap_or_default(), found);
            let key = key.to_lowercase();
            let is_known =
                (TIMING_KEYS.split(' ')).any(|it| key.trim_end_matches('s').ends_with(it));
            has_timings |= is_known && found.len() > before;
        }
    }
    let is_size = |value: &str| {
        let is_pair = is_list && value.starts_with('[');
        is_pair || value == "null" || Measure::parse(&text(value), Mark::Point).is_ok()
    };
    let sizes = entries.all.iter().filter(|it| is_size(it.1));
    let has_sizes = !has_timings && 2 * sizes.count() > entries.all.len();
    if (is_list && keys.is_empty()) || has_records || has_sizes {
        found.push((keys, entries));
    }
}

fn is_other(key: &str) -> bool {
    OTHER_KEYS.split(' ').contains(&key)
}

/// Whether an object has a size of its own, and not only in the objects inside it.
fn has_size((_, record): &(Cow<str>, &str)) -> bool {
    let fields: Entries = serde_json::from_str(record).unwrap_or_default();
    let mut plain = fields.all.iter().filter(|it| !it.1.starts_with(['{', '[']));
    plain.any(|(key, _)| Heading::new(key).could_be_size())
}

/// Whether it is a list of objects, or a map of several objects that have a size.
fn has_records(Entries { all, is_list }: &Entries) -> bool {
    let objects = all.iter().take_while(|it| it.1.starts_with('{')).count();
    match is_list {
        true => objects > 0,
        false => objects > 1 && objects == all.len() && all[..2].iter().all(has_size),
    }
}

fn sizes<'a>(source: &'a Source, entries: Entries<'a>, skips_sizeless: bool) -> Result<Order<'a>> {
    let (mut order, mut faults, mut sizeless) = (Order::new(source), Faults::default(), Vec::new());
    for (name, value) in entries.all {
        let pair = (value.starts_with('[') && entries.is_list).then(|| serde_json::from_str(value));
        let (name, value) = match pair {
            Some(Ok((Text(name), value))) => (name, RawValue::get(value)),
            _ => (name, value),
        };
        let (place, size) = (source.place(value), text(value));
        if matches!(&*name, "total" | "version") && order.doubts.is_empty() {
            (order.doubts).push(format!(
                "\"{name}\" is read as an item; delete it if it is none"
            ));
        }
        match Measure::parse(&size, Mark::Point) {
            Ok(size) => order.push(size, 1, "", name, place)?,
            Err(_) if skips_sizeless && !begins_with_digit(&size) => sizeless.push(place),
            Err(reason) => {
                let message = format!("the size {} {reason}", clip(value, 60));
                faults.keep(Err(source.error_at(place, message)))?;
            }
        }
    }
    if let Some(first) = sizeless.first().map(|&place| source.locate(place)) {
        let entries = counted(sizeless.len() as u64, "entry", "entries");
        (order.notes).push(format!("skipped {entries} with no size, first on {first}"));
        order.has_skipped_sizeless = true;
    }
    order.origin = match entries.is_list {
        true => " from a JSON list".into(),
        false => " from a JSON map of names to sizes".into(),
    };
    faults.finish().map(|()| order)
}

/// The records as a sheet whose headings are their keys. In a map, the key of a record is its name.
fn records(source: &Source, records: Entries) -> Result<Source> {
    let (mut columns, mut rows) = (HashMap::new(), vec![Vec::new()]);
    rows[0].extend((!records.is_list).then_some((0, Cell::text("name"))));
    let is_nested = !records.all.iter().take(2).any(has_size);
    for (name, record) in records.all {
        let fault = |message| Err(source.error_at(source.place(record), message));
        if !record.starts_with('{') {
            return fault("this is no object { … }, as the first entry of the list is");
        }
        let mut row = Vec::from_iter((!records.is_list).then_some((0, Cell::text(name))));
        for (key, value) in fields(record, is_nested) {
            let column = *columns.entry(key.clone()).or_insert(rows[0].len());
            if column == rows[0].len() {
                rows[0].push((column, Cell::text(key)));
            }
            row.push(match value.as_bytes() {
                b"null" | [b'[' | b'{', ..] => (column, Cell::default()),
                [b'0'..=b'9' | b'-', ..] => (column, Cell::new(value.into(), Kind::Number)),
                _ => (column, Cell::text(text(value))),
            });
        }
        row.sort_by_key(|cell| cell.0);
        if row.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return fault("this object has a key twice");
        }
        // A blank row would be passed over in silence.
        if row.iter().all(|(_, cell)| cell.is_empty()) {
            row = vec![(0, Cell::text("null"))];
        }
        rows.push(row);
    }
    let mut sheet = Sheet::new(source.name.clone(), Numbering::Entries, 0);
    for (index, row) in rows.into_iter().enumerate() {
        (row.iter()).try_for_each(|(column, cell)| sheet.put(index, *column, cell))?;
    }
    sheet.end_row().map(|()| sheet.into_source())
}

/// The fields of a record. If its sizes are `nested`, those of the objects in it follow, with keys
/// such as `call.duration`.
fn fields(record: &str, is_nested: bool) -> Vec<(Cow<'_, str>, &str)> {
    let Entries { mut all, .. } = serde_json::from_str(record).unwrap_or_default();
    let objects = all.iter().filter(|it| is_nested && it.1.starts_with('{'));
    let inner = objects.flat_map(|(outer, object)| {
        let inner = fields(object, false).into_iter();
        inner.map(move |(key, value)| (format!("{outer}.{key}").into(), value))
    });
    all.extend(inner.collect_vec());
    all
}
