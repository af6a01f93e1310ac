//! Packings. Other fields are ignored, so a whole result can be read as its packing. Whether a
//! packing suits an instance is for `verify` to say.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Each, Format};
use crate::model::Patterns;
use crate::{BinPacking, ShelfPacking};

/// What the two kinds of packing have in common.
pub(super) trait Stored: Sized {
    const SHELVES: bool;

    fn wrap(patterns: Patterns) -> Self;

    fn stored(&self) -> &Patterns;

    /// The value of the field `patterns`.
    fn written(&self) -> impl Serialize {
        Each(|| {
            self.stored().iter().map(|pattern| WrittenPattern {
                repeat: pattern.repeat,
                items: (!Self::SHELVES).then(|| entries(pattern.entries())),
                shelves: Self::SHELVES.then_some(Each(move || {
                    pattern.shelves().map(|shelf| Shelf {
                        items: entries(shelf),
                    })
                })),
            })
        })
    }

    fn read(list: Vec<ReadPattern>) -> Result<Self, String> {
        let mut patterns = Patterns::default();
        for (index, pattern) in list.into_iter().enumerate() {
            let shelves = match (pattern.items, pattern.shelves, Self::SHELVES) {
                (Some(items), None, false) => vec![Shelf { items }],
                (None, Some(shelves), true) => shelves,
                (.., true) => {
                    return Err(format!(
                        "pattern {index} must have `shelves` and no `items`"
                    ));
                }
                (.., false) => {
                    return Err(format!(
                        "pattern {index} must have `items` and no `shelves`"
                    ));
                }
            };
            if patterns.bins().checked_add(pattern.repeat).is_none() {
                return Err(format!("the repeats add up to more than {}", u64::MAX));
            }
            let pairs = |shelf: Shelf<Vec<Entry>>| {
                shelf
                    .items
                    .into_iter()
                    .map(|entry| (entry.item, entry.count))
            };
            patterns.push_pattern(shelves.into_iter().map(pairs), pattern.repeat);
        }
        Ok(Self::wrap(patterns))
    }
}

fn entries(pairs: &[(usize, u64)]) -> impl Serialize {
    Each(move || pairs.iter().map(|&(item, count)| Entry { item, count }))
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "an item and its count")]
struct Entry {
    item: usize,
    #[serde(default = "one")]
    count: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a shelf")]
struct Shelf<I> {
    items: I,
}

#[derive(Serialize)]
struct WrittenPattern<I, S> {
    repeat: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    items: Option<I>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shelves: Option<S>,
}

#[derive(Deserialize)]
#[serde(expecting = "a pattern")]
pub(super) struct ReadPattern {
    #[serde(default = "one")]
    repeat: u64,
    items: Option<Vec<Entry>>,
    shelves: Option<Vec<Shelf<Vec<Entry>>>>,
}

fn one() -> u64 {
    1
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a packing")]
struct Versioned<P> {
    #[serde(default)]
    format: Format,
    patterns: P,
}

macro_rules! stored {
    ($packing:ident, shelves: $shelves:literal) => {
        impl Stored for $packing {
            const SHELVES: bool = $shelves;

            fn wrap(patterns: Patterns) -> Self {
                Self(patterns)
            }

            fn stored(&self) -> &Patterns {
                &self.0
            }
        }

        impl Serialize for $packing {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                Versioned {
                    format: Format,
                    patterns: self.written(),
                }
                .serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $packing {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::read(Versioned::deserialize(deserializer)?.patterns)
                    .map_err(serde::de::Error::custom)
            }
        }
    };
}

stored!(BinPacking, shelves: false);
stored!(ShelfPacking, shelves: true);
