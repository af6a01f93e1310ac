//! Instances. Reading scales decimals and numbers named classes as the `ccbp` command does, so its
//! results can be checked against an instance read here from the same file.

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use itertools::Itertools;
use serde::de::{self, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::size::Whole;
use super::{Each, Format};
use crate::{Error, Instance, Size};

#[derive(Serialize)]
struct Written<I> {
    format: Format,
    capacity: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    kerf: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_classes: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shelves: Option<WrittenShelves>,
    items: I,
}

#[derive(Serialize)]
struct WrittenShelves {
    max_size: u64,
    divisor: u64,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    class_divisors: BTreeMap<u32, u64>,
}

#[derive(Serialize)]
struct WrittenItem {
    size: u64,
    class: u32,
    count: u64,
}

impl Serialize for Instance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let shelves = self.shelf_size().map(|max_size| WrittenShelves {
            max_size,
            divisor: self.default_divisor(),
            class_divisors: self.class_divisors().collect(),
        });
        let items = || {
            self.items().iter().map(|item| WrittenItem {
                size: item.size(),
                class: item.class(),
                count: item.count(),
            })
        };
        let written = Written {
            format: Format,
            capacity: self.capacity(),
            kerf: Some(self.kerf()).filter(|&kerf| kerf > 0),
            max_classes: self.max_classes(),
            shelves,
            items: Each(items),
        };
        written.serialize(serializer)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an instance")]
struct Read {
    #[serde(default, rename = "format")]
    _format: Format,
    capacity: Size,
    kerf: Option<Size>,
    max_classes: Option<Whole>,
    shelves: Option<ReadShelves>,
    items: Vec<ReadItem>,
    #[serde(rename = "name")]
    _name: Option<IgnoredAny>,
    #[serde(rename = "unit")]
    _unit: Option<IgnoredAny>,
    #[serde(rename = "note")]
    _note: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the rules for shelves")]
struct ReadShelves {
    max_size: Size,
    divisor: Option<Size>,
    class_divisors: Option<Divisors>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an item")]
struct ReadItem {
    size: Size,
    class: Option<Label>,
    count: Option<Whole>,
    #[serde(rename = "name")]
    _name: Option<IgnoredAny>,
    #[serde(rename = "note")]
    _note: Option<IgnoredAny>,
}

impl<'de> Deserialize<'de> for Instance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Read::deserialize(deserializer)?
            .build()
            .map_err(de::Error::custom)
    }
}

impl Read {
    fn build(&self) -> Result<Instance, Error> {
        let own = self
            .shelves
            .iter()
            .flat_map(|shelves| &shelves.class_divisors);
        let own = own.flat_map(|divisors| &divisors.0);
        let labels = self.items.iter().map(ReadItem::label);
        let numbers = number(labels.chain(own.clone().map(|(label, _)| label.as_str())));

        let mut builder =
            Instance::scaled_builder(self.capacity).kerf(self.kerf.unwrap_or(Size::ZERO));
        if let Some(Whole(limit)) = self.max_classes {
            builder = builder.max_classes(limit.try_into().unwrap_or(usize::MAX));
        }
        if let Some(shelves) = &self.shelves {
            builder = builder.shelves(shelves.max_size, shelves.divisor.unwrap_or(Size::ZERO));
        }
        for (label, &divisor) in own {
            builder = builder.class_divisor(numbers[label.as_str()], divisor);
        }
        for item in &self.items {
            let count = item.count.map_or(1, |count| count.0);
            builder = builder.items(item.size, numbers[item.label()], count);
        }
        Ok(builder.build()?.0)
    }
}

impl ReadItem {
    fn label(&self) -> &str {
        self.class.as_ref().map_or("", |label| &label.0)
    }
}

/// Labels keep their values if all are plain `u32`s, and are otherwise numbered as they appear.
fn number<'a>(labels: impl Iterator<Item = &'a str>) -> HashMap<&'a str, u32> {
    let labels = labels.unique().collect_vec();
    let plain = |label: &'a str| {
        let value = label
            .parse()
            .ok()
            .filter(|value: &u32| value.to_string() == label)?;
        Some((label, value))
    };
    let kept: Option<_> = labels.iter().copied().map(plain).collect();
    kept.unwrap_or_else(|| labels.into_iter().zip(0..).collect())
}

/// A class as text, so that `7` and `"7"` are one class.
struct Label(String);

impl<'de> Deserialize<'de> for Label {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(LabelVisitor).map(Self)
    }
}

struct LabelVisitor;

impl Visitor<'_> for LabelVisitor {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a class: a string or an integer")
    }

    fn visit_u64<E>(self, value: u64) -> Result<String, E> {
        Ok(value.to_string())
    }

    fn visit_i64<E>(self, value: i64) -> Result<String, E> {
        Ok(value.to_string())
    }

    fn visit_str<E>(self, text: &str) -> Result<String, E> {
        Ok(text.to_owned())
    }
}

/// A plain map would keep the last of two divisors for one class in silence.
#[derive(Default)]
struct Divisors(BTreeMap<String, Size>);

impl<'de> Deserialize<'de> for Divisors {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Divisors {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from classes to divisors")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((Label(label), divisor)) = map.next_entry()? {
            if self.0.contains_key(&label) {
                return Err(de::Error::custom(format_args!(
                    "class {label:?} has two divisors"
                )));
            }
            self.0.insert(label, divisor);
        }
        Ok(self)
    }
}
