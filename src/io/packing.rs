//! Packings. Other fields are ignored, so a whole result can be read as its packing. Whether a
//! packing suits an instance is for `verify` to say.
#![allow(
    dead_code,
    reason = "the `ccbp` program adds fields for people to read"
)]

use serde::de::{Error as _, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::format::Format;
use super::object::{Each, object};
use crate::model::{BinPacking, Entry, Patterns, ShelfPacking};

#[derive(Deserialize)]
#[serde(expecting = "a packing")]
struct PackingFile {
    format: Option<Format>,
    patterns: Vec<PatternFields>,
}

/// A bin and how often it repeats. It has either items or shelves.
#[derive(Deserialize)]
#[serde(expecting = "a pattern")]
pub(super) struct PatternFields {
    repeat: Option<u64>,
    bin_type: Option<usize>,
    load: Option<IgnoredAny>,
    overflow: Option<IgnoredAny>,
    items: Option<Vec<EntryFields>>,
    shelves: Option<Vec<ShelfFields>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a shelf")]
struct ShelfFields {
    load: Option<IgnoredAny>,
    overflow: Option<IgnoredAny>,
    items: Vec<EntryFields>,
}

#[derive(Deserialize)]
#[serde(expecting = "an item and its count")]
struct EntryFields {
    item: usize,
    count: Option<u64>,
    size: Option<IgnoredAny>,
    class: Option<IgnoredAny>,
    name: Option<IgnoredAny>,
}

/// Whether any bin is of another type than the first.
pub(super) fn uses_bin_types(patterns: &Patterns) -> bool {
    patterns.iter().any(|pattern| pattern.bin_type > 0)
}

/// The value of the field `patterns`.
pub(super) fn written(patterns: &Patterns, has_shelves: bool, is_typed: bool) -> impl Serialize {
    Each(move || {
        patterns.iter().map(move |pattern| {
            let shelf = |shelf| object!("Shelf", { items: Some(entries(shelf)) });
            object!("Pattern", {
                repeat: Some(pattern.repeat),
                bin_type: is_typed.then_some(pattern.bin_type),
                items: (!has_shelves).then(|| entries(pattern.entries())),
                shelves: has_shelves.then_some(Each(move || pattern.shelves().map(shelf))),
            })
        })
    })
}

fn entries(pairs: &[Entry]) -> impl Serialize {
    let entry = |entry: &Entry| object!("Entry", { item: Some(entry.0), count: Some(entry.1) });
    Each(move || pairs.iter().map(entry))
}

pub(super) fn read(list: Vec<PatternFields>, has_shelves: bool) -> Result<Patterns, String> {
    let mut patterns = Patterns::default();
    for (index, pattern) in list.into_iter().enumerate() {
        let must_have = |fields| Err(format!("pattern {index} must have {fields}"));
        let shelves = match (pattern.items, pattern.shelves, has_shelves) {
            (Some(items), None, false) => vec![items],
            (None, Some(list), true) => list.into_iter().map(|shelf| shelf.items).collect(),
            (.., true) => return must_have("`shelves` and no `items`"),
            (.., false) => return must_have("`items` and no `shelves`"),
        };
        let repeat = pattern.repeat.unwrap_or(1);
        if patterns.bins().checked_add(repeat).is_none() {
            return Err(format!("the repeats add up to more than {}", u64::MAX));
        }
        let pair = |entry: &EntryFields| (entry.item, entry.count.unwrap_or(1));
        let shelves = shelves.iter().map(|shelf| shelf.iter().map(pair));
        patterns.push_typed_pattern(pattern.bin_type.unwrap_or(0), shelves, repeat);
    }
    Ok(patterns)
}

macro_rules! packing_form {
    ($packing:ident, shelves: $shelves:literal) => {
        impl Serialize for $packing {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let is_typed = uses_bin_types(&self.0);
                let form = object!("Packing", {
                    format: Some(Format::needed(is_typed)),
                    patterns: Some(written(&self.0, $shelves, is_typed)),
                });
                form.serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $packing {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let patterns = read(PackingFile::deserialize(deserializer)?.patterns, $shelves);
                patterns.map(Self).map_err(D::Error::custom)
            }
        }
    };
}

packing_form!(BinPacking, shelves: false);
packing_form!(ShelfPacking, shelves: true);
