//! A validated instance.

use std::collections::{BTreeMap, BTreeSet};

use super::bin_type::BinType;
use super::tolerance::Tolerance;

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

/// Items, the bins on offer and the rules for sharing a bin. Every item fits some bin by itself,
/// and so does every whole class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    /// The largest capacity in `bin_types`.
    pub(super) capacity: u64,
    pub(super) bin_types: Vec<BinType>,
    pub(super) has_bin_types: bool,
    pub(super) max_items: Option<u64>,
    pub(super) kerf: u64,
    pub(super) trim: u64,
    pub(super) has_whole_classes: bool,
    pub(crate) loose_classes: BTreeSet<u32>,
    pub(super) max_classes: Option<usize>,
    /// The size of a shelf, and the default divisor.
    pub(super) shelves: Option<[u64; 2]>,
    pub(super) class_divisors: BTreeMap<u32, u64>,
    pub(super) items: Vec<Item>,
}

impl Instance {
    /// The largest capacity, kerf and trim: 2<sup>60</sup>.
    pub const MAX_SIZE: u64 = 1 << 60;

    /// The most copies of all items together: 2<sup>60</sup>.
    pub const MAX_COPIES: u64 = 1 << 60;

    /// The most entries in [`items`](Self::items): 2<sup>30</sup>.
    pub const MAX_ITEMS: usize = 1 << 30;

    /// The most that a bin may cost, and that the dearest packing with no empty bin may:
    /// 2<sup>62</sup>.
    pub const MAX_COST: u64 = 1 << 62;

    /// What a bin holds, divisors and trim included. With several bin types, what the largest holds.
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// The bin types in the order given. A bin names its type by its index here. An instance made
    /// from a capacity has one type, which costs 1, so that a packing costs its number of bins.
    pub fn bin_types(&self) -> &[BinType] {
        &self.bin_types
    }

    /// Whether the instance was made from bin types, and not from a capacity.
    pub fn has_bin_types(&self) -> bool {
        self.has_bin_types
    }

    /// The most copies of items in a bin, if there is a limit.
    pub fn max_items(&self) -> Option<u64> {
        self.max_items
    }

    /// The width lost between neighbouring items in a bin.
    pub fn kerf(&self) -> u64 {
        self.kerf
    }

    /// What every bin loses, both ends together, before anything goes into it.
    pub fn trim(&self) -> u64 {
        self.trim
    }

    /// Whether all items of a class must go into one bin, unless the class is
    /// [loose](super::InstanceBuilder::loose_class).
    pub fn has_whole_classes(&self) -> bool {
        self.has_whole_classes
    }

    /// Whether all items of `class` must go into one bin.
    #[inline]
    pub fn is_whole(&self, class: u32) -> bool {
        self.has_whole_classes && !self.loose_classes.contains(&class)
    }

    /// The most classes in a bin, if there is a limit.
    pub fn max_classes(&self) -> Option<usize> {
        self.max_classes
    }

    /// The most that a shelf holds, if the instance has shelves.
    pub fn shelf_size(&self) -> Option<u64> {
        self.shelves.map(|[size, _]| size)
    }

    /// What each shelf of `class` costs its bin; 0 without shelves.
    pub fn divisor(&self, class: u32) -> u64 {
        let divisor = self.class_divisors.get(&class);
        divisor.copied().unwrap_or(self.default_divisor())
    }

    /// The divisor of the classes that have none of their own; 0 without shelves.
    pub fn default_divisor(&self) -> u64 {
        self.shelves.map_or(0, |[_, divisor]| divisor)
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

    /// Makes every shelf larger by `tolerance`, which never makes an instance invalid.
    pub(crate) fn stretch_shelves(&mut self, tolerance: Tolerance) {
        self.shelves = (self.shelves).map(|[size, divisor]| [tolerance.stretch(size), divisor]);
    }

    /// These items and rules in bins of one capacity with no trim. Unless they serve only to check a
    /// packing, it must be above 0, and every item and every whole class must fit it.
    pub(crate) fn with_capacity(&self, capacity: u64) -> Self {
        debug_assert!(capacity <= Self::MAX_SIZE);
        Self {
            capacity,
            bin_types: vec![BinType::new(capacity).cost(1)],
            has_bin_types: false,
            trim: 0,
            ..self.clone()
        }
    }
}
