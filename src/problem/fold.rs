//! Folding the trim and whole classes into plain sizes, so that nothing else in the solver knows
//! them, and unfolding a packing again. An instance with neither rule is only borrowed.
//!
//! The folded instance has the same bin types and items at the same indices. Each bin is shorter by
//! the trim. The first item of a whole class stands for all of it, and the others have no copies.
//! If every class is whole, classes and items are the same thing: the class limit becomes an item
//! limit, and the divisor of a class a part of its size.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::error::Error;
use crate::model::{BinType, Instance, Item, Patterns, WholeClass};

pub(crate) struct Folded<'a> {
    /// It has no trim and no whole classes, and its packings have the loads and costs of the original's.
    pub instance: Cow<'a, Instance>,
    original: &'a Instance,
    wholes: BTreeMap<u32, WholeClass>,
}

impl<'a> Folded<'a> {
    pub fn new(original: &'a Instance) -> Result<Self, Error> {
        let wholes = original.wholes();
        let instance = match original.trim() == 0 && !original.has_whole_classes() {
            true => Cow::Borrowed(original),
            false => Cow::Owned(fold(original, &wholes)?),
        };
        Ok(Self {
            instance,
            original,
            wholes,
        })
    }

    /// An error about the folded instance, in the terms of the original.
    pub fn explain(&self, error: Error) -> Error {
        match error {
            Error::TooFewPlaces {
                bins,
                needed,
                items,
                max_items,
            } if self.original.loose_copies() == 0 => Error::TooFewBins {
                bins,
                needed,
                classes: items as usize,
                max_classes: max_items as usize,
            },
            _ => error,
        }
    }

    /// A packing of the original instance, from one of the folded.
    pub fn unfold(&self, packing: Patterns) -> Patterns {
        if self.wholes.is_empty() {
            return packing;
        }
        let items = self.original.items();
        let needs_shelves = self.original.shelf_size() != self.instance.shelf_size();
        let mut unfolded = Patterns::with_capacity_of(&packing, items.len());
        for pattern in packing.iter() {
            // Where the shelves were folded away, each class gets one.
            let length = if needs_shelves { 1 } else { usize::MAX };
            for shelf in pattern.shelves().flat_map(|shelf| shelf.chunks(length)) {
                for &(item, copies) in shelf {
                    let Some(whole) = self.wholes.get(&items[item].class()) else {
                        unfolded.push(item, copies);
                        continue;
                    };
                    (whole.items.iter()).for_each(|&item| unfolded.push(item, items[item].count()));
                }
                unfolded.end_shelf();
            }
            unfolded.end_typed_pattern(pattern.bin_type, pattern.repeat);
        }
        unfolded
    }
}

fn fold(original: &Instance, wholes: &BTreeMap<u32, WholeClass>) -> Result<Instance, Error> {
    let trimmed = |&bin: &BinType| match bin.capacity().saturating_sub(original.trim()) {
        // A type that holds nothing keeps its index, with no supply.
        0 => BinType { capacity: 1, ..bin }.count(0),
        capacity => BinType { capacity, ..bin },
    };
    let bin_types = original.bin_types().iter().map(trimmed);
    let mut builder = Instance::with_bin_types(bin_types).kerf(original.kerf());
    let max_items = match original.has_whole_classes() {
        true => original.limit_on_wholes(wholes)?,
        false => original.max_items(),
    };
    if let Some(limit) = max_items {
        builder = builder.max_items(limit);
    }
    let are_all_whole = original.has_whole_classes() && original.loose_copies() == 0;
    if let Some(limit) = original.max_classes().filter(|_| !are_all_whole) {
        builder = builder.max_classes(limit);
    }
    if let Some(size) = original.shelf_size().filter(|_| !are_all_whole) {
        builder = (builder.shelves(size, original.default_divisor()))
            .class_divisors(original.class_divisors());
    }
    let row = |(index, item): (usize, &Item)| match (item.class(), wholes.get(&item.class())) {
        (class, None) => (item.size(), class, item.count()),
        (class, Some(whole)) => {
            let size = whole.size as u64 + u64::from(are_all_whole) * original.divisor(class);
            (size, class, (index == whole.items[0]).into())
        }
    };
    (builder.items_from(original.items().iter().enumerate().map(row))).build()
}
