//! The items in the order in which they are packed, and the way back to the caller's indices.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Error;
use crate::model::{Entry, Instance, Patterns};
use crate::problem::sorted_keys;

/// The most shelves that a packing may list. Equal bins are listed once, but equal shelves in one
/// bin are not, so huge counts on tiny shelves could fill the memory.
const MOST_SHELVES: u128 = 1 << 26;

/// Equal things to pack: the copies of an item, or equal shelves.
#[derive(Clone, Copy)]
pub(super) struct Row {
    /// What one takes from an empty bin: its size, and a kerf or a divisor.
    pub width: u64,
    pub count: u64,
    /// The items in one, which count toward the item limit.
    pub pieces: u64,
    /// 0 if no rule tells classes apart.
    pub class: u32,
    /// The item's index, or the shelf's.
    pub source: u32,
}

/// The most classes and the most items in a bin, if there is a limit that can bind.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub classes: Option<usize>,
    pub items: Option<u64>,
}

pub(super) struct Rows {
    /// By falling width, then class, then index.
    pub list: Vec<Row>,
    pub limits: Limits,
    /// Items of size 0 that go with the first copy of another item, by the index of that item.
    riders: BTreeMap<usize, Vec<Entry>>,
}

impl Row {
    /// How many, up to `most`, fit `room` and so many more items.
    pub fn fitting(&self, most: u64, room: u64, pieces: u64) -> u64 {
        match most {
            1 if self.width <= room && self.pieces <= pieces => 1,
            _ => (room.checked_div(self.width).unwrap_or(most).min(most)).min(pieces / self.pieces),
        }
    }
}

pub(super) fn check_shelves(listed: u128) -> Result<(), Error> {
    if listed <= MOST_SHELVES {
        return Ok(());
    }
    Err(Error::TooLarge {
        what: "the number of shelves that the packing would list",
        value: listed,
        limit: MOST_SHELVES,
    })
}

impl Rows {
    pub fn new(instance: &Instance) -> Self {
        let present = || (instance.items().iter().zip(0..)).filter(|(item, _)| item.count() > 0);
        let classes = instance.max_classes().filter(|&limit| {
            let mut seen = BTreeSet::new();
            present().any(|(item, _)| seen.insert(item.class()) && seen.len() > limit)
        });
        let has_classes = classes.is_some()
            || instance.shelf_size().is_some()
            || (instance.bin_types().iter()).any(|bin| bin.get_class().is_some());
        // One integer that sorts as the rows do.
        let keys = present().map(|(item, source): (_, u32)| {
            let width = item.size() + instance.kerf() + instance.divisor(item.class());
            let class = if has_classes { item.class() } else { 0 };
            u128::from(!width) << 64 | u128::from(class) << 32 | u128::from(source)
        });
        // Looking a count up misses the cache, which most large instances need not pay for.
        let all_single = present().all(|(item, _)| item.count() == 1);
        let list = (sorted_keys(keys, instance.items().len()).into_iter()).map(|key| Row {
            width: !((key >> 64) as u64),
            count: if all_single {
                1
            } else {
                instance.items()[key as u32 as usize].count()
            },
            pieces: 1,
            class: (key >> 32) as u32,
            source: key as u32,
        });
        let items = instance.max_items();
        let mut rows = Self {
            list: list.collect(),
            limits: Limits { classes, items },
            riders: BTreeMap::new(),
        };
        if items.is_none() && instance.kerf() == 0 && present().any(|(item, _)| item.size() == 0) {
            rows.set_riders_aside(instance);
        }
        rows
    }

    /// A class of nothing but size 0 keeps one copy, which carries the others.
    fn set_riders_aside(&mut self, instance: &Instance) {
        let mut hosts = BTreeMap::new();
        self.list.retain_mut(|row| {
            let item = row.source as usize;
            let host = *hosts.entry(row.class).or_insert(item);
            if instance.items()[item].size() == 0 {
                let staying = u64::from(host == item);
                if row.count > staying {
                    let riders = self.riders.entry(host).or_default();
                    riders.push((item, row.count - staying));
                }
                row.count = staying;
            }
            row.count > 0
        });
    }

    /// From patterns over positions in `list` to patterns over the caller's items.
    pub fn restore(mut self, mut patterns: Patterns) -> Patterns {
        patterns.sort_shelves();
        patterns.rename(|row| self.list[row].source as usize);
        if self.riders.is_empty() {
            return patterns;
        }
        let mut whole = Patterns::with_capacity_of(&patterns, self.riders.len());
        for pattern in patterns.iter() {
            let mut repeat = pattern.repeat;
            if (pattern.entries().iter()).any(|entry| self.riders.contains_key(&entry.0)) {
                for shelf in pattern.shelves() {
                    for &(item, copies) in shelf {
                        whole.push(item, copies);
                        for (rider, copies) in self.riders.remove(&item).unwrap_or_default() {
                            whole.push(rider, copies);
                        }
                    }
                    whole.end_shelf();
                }
                whole.end_typed_pattern(pattern.bin_type, 1);
                repeat -= 1;
            }
            if repeat > 0 {
                whole.push_copy(pattern, repeat);
            }
        }
        whole
    }
}
