//! A validated instance.

use std::collections::BTreeMap;

use super::{InstanceBuilder, IntoSize, ScaledBuilder};

/// Some copies of one size and class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    pub(super) size: u64,
    pub(super) count: u64,
    pub(super) class: u32,
}

impl Item {
    /// The size of one copy.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The class.
    pub fn class(&self) -> u32 {
        self.class
    }

    /// The number of copies.
    pub fn count(&self) -> u64 {
        self.count
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shelves {
    pub(super) size: u64,
    pub(super) divisor: u64,
}

/// Items, a bin capacity and the rules for sharing a bin. Every item fits a bin by itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub(super) capacity: u64,
    pub(super) kerf: u64,
    pub(super) max_classes: Option<usize>,
    pub(super) shelves: Option<Shelves>,
    pub(super) class_divisors: BTreeMap<u32, u64>,
    pub(super) items: Vec<Item>,
}

impl Instance {
    /// The largest capacity, and the largest kerf: 2<sup>60</sup>.
    pub const MAX_SIZE: u64 = 1 << 60;

    /// The most copies of all items together: 2<sup>60</sup>.
    pub const MAX_COPIES: u64 = 1 << 60;

    /// The most entries in [`items`](Self::items): 2<sup>30</sup>.
    pub const MAX_ITEMS: usize = 1 << 30;

    /// Starts an instance whose bins hold `capacity`.
    pub fn builder(capacity: u64) -> InstanceBuilder {
        InstanceBuilder::new(capacity)
    }

    /// Starts an instance whose sizes may be decimals or fractions.
    pub fn scaled_builder(capacity: impl IntoSize) -> ScaledBuilder {
        ScaledBuilder::new(capacity)
    }

    /// What a bin holds, divisors included.
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// The width lost between neighbouring items in a bin.
    pub fn kerf(&self) -> u64 {
        self.kerf
    }

    /// The most classes in a bin, if there is a limit.
    pub fn max_classes(&self) -> Option<usize> {
        self.max_classes
    }

    /// The most that a shelf holds, if the instance has shelves.
    pub fn shelf_size(&self) -> Option<u64> {
        self.shelves.map(|shelves| shelves.size)
    }

    /// What each shelf of `class` costs its bin; 0 without shelves.
    pub fn divisor(&self, class: u32) -> u64 {
        self.class_divisors
            .get(&class)
            .copied()
            .unwrap_or(self.default_divisor())
    }

    /// The divisor of the classes that have none of their own; 0 without shelves.
    pub fn default_divisor(&self) -> u64 {
        self.shelves.map_or(0, |shelves| shelves.divisor)
    }

    /// The classes that have a divisor of their own, in ascending order, each with that divisor.
    pub fn class_divisors(&self) -> impl Iterator<Item = (u32, u64)> + '_ {
        self.class_divisors
            .iter()
            .map(|(&class, &divisor)| (class, divisor))
    }

    /// The items in the order given. Packings name an item by its index here.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The same items and rules in other bins. Every item must fit `capacity` by itself.
    pub(crate) fn with_capacity(&self, capacity: u64) -> Self {
        debug_assert!((1..=Self::MAX_SIZE).contains(&capacity));
        Self {
            capacity,
            ..self.clone()
        }
    }
}
