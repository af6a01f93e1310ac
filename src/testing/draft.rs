//! An instance that can be edited, perhaps with a known place for each item.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;

use super::random::cut;
use crate::error::Error;
use crate::model::{BinType, Instance, Patterns};

/// The most copies in a whole class.
const MOST_IN_WHOLE: u64 = 3;

/// One item. `bin` and `shelf` mean something only in a planted draft; without shelves, `shelf` is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DraftItem {
    pub size: u64,
    pub class: u32,
    pub count: u64,
    pub bin: u64,
    pub shelf: u64,
}

impl DraftItem {
    pub fn new(size: u64, class: u32) -> Self {
        Self {
            size,
            class,
            count: 1,
            bin: 0,
            shelf: 0,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Draft {
    pub capacity: u64,
    /// Empty for a plain capacity. A type that is larger than `capacity` is cut down to it.
    pub bin_types: Vec<BinType>,
    pub kerf: u64,
    /// It comes on top of every capacity.
    pub trim: u64,
    /// If there is one, all other classes are whole.
    pub loose_class: Option<u32>,
    pub max_items: Option<u64>,
    pub max_classes: Option<u64>,
    pub shelf_size: Option<u64>,
    pub divisor: u64,
    pub class_divisors: BTreeMap<u32, u64>,
    pub items: Vec<DraftItem>,
}

impl Draft {
    /// The capacity of the *main* bin type, which admits every class, so that every item fits it.
    pub const MAIN: u64 = u64::MAX;

    pub fn build(&self) -> Result<Instance, Error> {
        let cut_down = |&bin: &BinType| BinType {
            capacity: bin.capacity.min(self.capacity) + self.trim,
            ..bin
        };
        let mut builder = match &self.bin_types[..] {
            [] => Instance::builder(self.capacity + self.trim),
            types => Instance::with_bin_types(types.iter().map(cut_down)),
        };
        if let Some(limit) = self.max_items {
            builder = builder.max_items(limit);
        }
        if let Some(limit) = self.max_classes {
            builder = builder.max_classes(usize::try_from(limit).unwrap_or(usize::MAX));
        }
        if let Some(size) = self.shelf_size {
            builder = builder.shelves(size, self.divisor);
        }
        if let Some(class) = self.loose_class {
            builder = builder.whole_classes().loose_class(class);
        }
        let items = (self.items.iter()).map(|item| (item.size, item.class, item.count));
        let builder = builder.class_divisors(self.class_divisors.clone());
        (builder.kerf(self.kerf).trim(self.trim).items_from(items)).build()
    }

    /// Cuts each item into a whole class of its own, until only the class `loose` is left for the rest.
    pub fn cut_into_classes(&mut self, rng: &mut Rng, loose: u32) {
        self.loose_class = Some(loose);
        let classes = (0..).map(|class| loose.min(class));
        for (item, class) in std::mem::take(&mut self.items).into_iter().zip(classes) {
            let sizes = match (item.size.min(self.room(class)), rng.u64(1..=MOST_IN_WHOLE)) {
                (0, _) => vec![0],
                (size, parts) => cut(rng, size, self.kerf, parts),
            };
            (self.items).extend(sizes.into_iter().map(|size| DraftItem::new(size, class)));
        }
    }

    /// Whether no whole class has more copies than one that is drawn.
    pub fn has_short_wholes(&self) -> bool {
        let is_whole = |item: &&DraftItem| self.loose_class.is_some_and(|it| it != item.class);
        let counts = (self.items.iter().filter(is_whole)).map(|item| (item.class, item.count));
        (counts.into_grouping_map().sum().values()).all(|&copies| copies <= MOST_IN_WHOLE)
    }

    pub fn main_type(&self) -> Option<usize> {
        (self.bin_types.iter()).position(|bin| bin.capacity == Self::MAIN)
    }

    /// The largest size that `class` may have.
    pub fn room(&self, class: u32) -> u64 {
        let divisor = self.class_divisors.get(&class).unwrap_or(&self.divisor);
        (self.capacity.saturating_sub(*divisor)).min(self.shelf_size.unwrap_or(u64::MAX))
    }

    /// The bins of a planted draft, which are numbered without gaps.
    pub fn bins(&self) -> u64 {
        let ends = self.items.iter().map(|item| item.bin + 1);
        ends.max().unwrap_or(0)
    }

    /// The bin and shelf of each item, with its index, in ascending order.
    pub fn places(&self) -> Vec<((u64, u64), usize)> {
        let places = self.items.iter().map(|item| (item.bin, item.shelf));
        places.zip(0..).sorted_unstable().collect()
    }

    /// The packing of a planted draft, all in bins of the main type.
    pub fn planted(&self) -> Patterns {
        let (mut patterns, main) = (Patterns::default(), self.main_type().unwrap_or(0));
        for bin in self.places().chunk_by(|a, b| a.0.0 == b.0.0) {
            let shelves = bin.chunk_by(|a, b| a.0 == b.0);
            let shelves = shelves.map(|shelf| shelf.iter().map(|&(_, item)| (item, 1)));
            patterns.push_typed_pattern(main, shelves, 1);
        }
        patterns
    }

    /// Joins item `from` to item `into`, taking the room that both took.
    pub fn merge(&mut self, into: usize, from: usize) {
        self.items[into].size += self.items[from].size + self.kerf;
        self.items.remove(from);
    }

    pub fn rename(&mut self, class: u32, to: u32) {
        let reserved = self.bin_types.iter_mut().flat_map(|bin| &mut bin.class);
        let labels = (self.items.iter_mut().map(|item| &mut item.class)).chain(reserved);
        for label in labels.filter(|label| **label == class) {
            *label = to;
        }
        if let Some(divisor) = self.class_divisors.remove(&class) {
            self.class_divisors.entry(to).or_insert(divisor);
        }
    }

    /// Changes every length in the proportion that makes the capacity `to`. None becomes 0.
    pub fn scale_to(&mut self, to: u64) {
        let from = u128::from(self.capacity);
        let lengths = (self.items.iter_mut().map(|item| &mut item.size))
            .chain([&mut self.capacity, &mut self.kerf, &mut self.divisor])
            .chain(self.class_divisors.values_mut())
            .chain(self.bin_types.iter_mut().map(|bin| &mut bin.capacity))
            .chain(&mut self.shelf_size);
        for length in lengths.filter(|length| (1..Self::MAIN).contains(length)) {
            *length = (((u128::from(*length) * u128::from(to) + from / 2) / from) as u64).max(1);
        }
    }
}
