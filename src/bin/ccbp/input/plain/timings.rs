//! JSON that other programs write: a map from names to sizes, as test runners keep their timings, a
//! list of sizes or of pairs of a name and a size, or records, which are read as a table. Any of these
//! may lie under a key, beside others.

use std::collections::HashMap;

use itertools::Itertools;
use serde::Deserializer;

use super::entries::{Collect, Entries, Text, text};
use super::json;
use crate::args::Reading;
use crate::input::cells::{Cell, Kind, Sheet};
use crate::input::table::{Heading, could_be_size};
use crate::measure::{Mark, Measure, begins_with_digit};
use crate::message::{Faults, Result, clip, counted, listed, quoted};
use crate::order::Order;
use crate::source::{Numbering, Source};

/// An object with one of these is an instance, whatever else it has.
const INSTANCE_FIELDS: [&str; 4] = ["items", "capacity", "bin_types", "shelves"];

/// Parts of the keys that timings are kept under, in lower case.
const TIMING_KEYS: [&str; 9] = [
    "duration", "timing", "times", "test", "spec", "file", "job", "result", "size",
];

/// How many objects deep timings are looked for.
const DEPTH: usize = 3;

pub enum Timings<'a> {
    Sizes(Box<Order<'a>>),
    Records(Source),
}

/// A map or a list, and the keys that lead to it with points between them.
struct Found<'a> {
    path: String,
    is_list: bool,
    entries: Entries<'a>,
}

/// `None` if the file is an instance, or is to be refused as a faulty one.
pub fn read<'a>(source: &'a Source, reading: &Reading) -> Result<Option<Timings<'a>>> {
    let is_list = source.text.trim_start().starts_with('[');
    let mut file = serde_json::Deserializer::from_str(&source.text);
    let fields = file.deserialize_any(Collect {
        refuses: &INSTANCE_FIELDS,
    });
    let entries = match fields.and_then(|fields| file.end().map(|()| fields)) {
        Ok(entries) => entries,
        Err(error) if error.is_data() && !is_list && reading.sheet.is_none() => return Ok(None),
        // Reading it again says where it is wrong.
        Err(_) => json::parse_any(source)?,
    };
    let (path, mut found) = (String::new(), Vec::new());
    Found {
        path,
        is_list,
        entries,
    }
    .search(DEPTH, &mut found);
    let Some(found) = choose(source, found, reading.sheet.as_deref())? else {
        return Ok(None);
    };
    Ok(Some(match found.has_records() {
        true => Timings::Records(records(source, &found)?),
        false => Timings::Sizes(sizes(source, found, reading)?.into()),
    }))
}

impl<'a> Found<'a> {
    /// Adds the maps and lists inside this one that could hold the items, and then this one if it could.
    fn search(self, depth: usize, found: &mut Vec<Self>) {
        let (entries, has_records) = (&self.entries.0, self.has_records());
        for (key, value) in entries
            .iter()
            .filter(|_| depth > 0 && !self.is_list && !has_records)
        {
            if value.get().starts_with(['{', '['])
                && let Ok(entries) = serde_json::from_str(value.get())
            {
                let path = [self.path.as_str(), key]
                    .iter()
                    .filter(|key| !key.is_empty())
                    .join(".");
                let is_list = value.get().starts_with('[');
                Self {
                    path,
                    is_list,
                    entries,
                }
                .search(depth - 1, found);
            }
        }
        let is_size = |value: &str| {
            Measure::parse(value, Mark::Point).is_ok() || (self.is_list && value.starts_with('['))
        };
        let sizes = || {
            entries
                .iter()
                .filter(|entry| is_size(&text(entry.1)))
                .count()
        };
        if (self.is_list && self.path.is_empty()) || has_records || 2 * sizes() > entries.len() {
            found.push(self);
        }
    }

    /// Whether it is a list of objects, or a map of several objects that each have a size.
    fn has_records(&self) -> bool {
        let has_size = |record: &str| {
            let Entries(fields) = serde_json::from_str(record).unwrap_or(Entries(Vec::new()));
            (fields.iter()).any(|(key, value)| {
                !value.get().starts_with(['{', '[']) && could_be_size(&Heading::new(key), false)
            })
        };
        let mut values = self.entries.0.iter().map(|entry| entry.1.get());
        match values.clone().next() {
            Some(first) if self.is_list => first.starts_with('{'),
            _ => {
                values.len() > 1
                    && values.clone().all(|value| value.starts_with('{'))
                    && values.by_ref().take(2).all(has_size)
            }
        }
    }
}

/// The one under the key that is `wanted`, or the only one, or the only one under a key for timings.
fn choose<'a>(
    source: &Source,
    mut found: Vec<Found<'a>>,
    wanted: Option<&str>,
) -> Result<Option<Found<'a>>> {
    let paths = |found: &[Found]| listed(found.iter().map(|found| quoted(&found.path)));
    let is_chosen = |one: &Found| match wanted {
        Some(wanted) => one.path == wanted,
        None => {
            let key = one.path.rsplit('.').next().unwrap_or("").to_lowercase();
            found.len() == 1 || TIMING_KEYS.iter().any(|known| key.contains(known))
        }
    };
    let index = match (found.iter().positions(is_chosen).exactly_one(), wanted) {
        (Ok(index), _) => index,
        (_, Some(_)) if found.iter().all(|found| found.path.is_empty()) => {
            return Err(source.error(
                "--sheet is given, but the file is no workbook, and has no sizes under a key",
            ));
        }
        _ if found.is_empty() => return Ok(None),
        _ => {
            return Err(source.error(format!(
                "the items could be under the keys {}; choose with --sheet",
                paths(&found)
            )));
        }
    };
    let chosen = found.swap_remove(index);
    if !chosen.path.is_empty() {
        source.note(format!(
            "only what is under the key {} is read",
            quoted(&chosen.path)
        ));
    }
    Ok(Some(chosen))
}

fn sizes<'a>(source: &'a Source, found: Found<'a>, reading: &Reading) -> Result<Order<'a>> {
    let (mut order, mut faults) = (Order::new(source), Faults::default());
    // How many entries have no size, and the first of them.
    let mut sizeless = (0, None);
    for (mut name, mut value) in found.entries.0 {
        if found.is_list
            && let Ok((Text(first), second)) = serde_json::from_str(value.get())
        {
            (name, value) = (first, second);
        }
        let (place, size) = (source.place(value.get()), text(value));
        match Measure::parse(&size, Mark::Point) {
            Ok(size) => order.push_measure(size, 1, "", name, place)?,
            Err(_) if reading.skip_sizeless && !begins_with_digit(&size) => {
                sizeless = (sizeless.0 + 1, sizeless.1.or(Some(place)))
            }
            Err(reason) => {
                let message = format!("the size {} {reason}", clip(value.get(), 60));
                faults.keep(Err(source.error_at(place, message)))?;
            }
        }
    }
    faults.finish()?;
    if let (count, Some(first)) = sizeless {
        let (entries, first) = (counted(count, "entry", "entries"), source.locate(first));
        (order.notes).push(format!("skipped {entries} with no size, first on {first}"));
        order.has_skipped_sizeless = true;
    }
    order.origin = match found.is_list {
        true => " from a JSON list".into(),
        false => " from a JSON map of names to sizes".into(),
    };
    Ok(order)
}

/// The records as a sheet whose headings are their keys. In a map, the key of a record is its name.
fn records(source: &Source, found: &Found) -> Result<Source> {
    let (mut columns, mut rows) = (HashMap::new(), vec![Vec::new()]);
    rows[0].extend((!found.is_list).then(|| (0, Cell::new("name", Kind::Text))));
    for (name, record) in &found.entries.0 {
        let fault = |message| source.error_at(source.place(record.get()), message);
        let fields = serde_json::from_str(record.get()).ok();
        let Entries(fields) = (fields.filter(|_| record.get().starts_with('{')))
            .ok_or_else(|| fault("this is no object { … }, as the first entry of the list is"))?;
        let mut row =
            Vec::from_iter((!found.is_list).then(|| (0, Cell::new(name.clone(), Kind::Text))));
        for (key, value) in fields {
            let next = rows[0].len();
            let column = *columns.entry(key.clone()).or_insert(next);
            rows[0].extend((column == next).then(|| (column, Cell::new(key, Kind::Text))));
            row.push(match value.get().as_bytes() {
                b"null" | [b'[' | b'{', ..] => (column, Cell::default()),
                [b'0'..=b'9' | b'-', ..] => (column, Cell::new(value.get(), Kind::Number)),
                _ => (column, Cell::new(text(value), Kind::Text)),
            });
        }
        row.sort_by_key(|cell| cell.0);
        if row.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(fault("this object has a key twice"));
        }
        rows.push(row);
    }
    let mut sheet = Sheet::new(source.name.clone(), Numbering::Entries, 0);
    for (index, row) in rows.into_iter().enumerate() {
        (row.iter()).try_for_each(|(column, cell)| sheet.put(index, *column, cell))?;
    }
    sheet.finish()
}
