//! The state of one bin: what it can still take under every rule.
//!
//! Every construction, move, exchange, preference and heuristic asks here whether something fits.
//! Each keeps the bin's contents in whatever form suits it, and names a shelf by its load. Without
//! shelves, each class in a bin counts as one shelf that is as large as the bin and has no divisor.
//!
//! [`Space::left_by`] works the same state out from scratch, and debug builds compare the two.

use super::item_types::{Class, Problem};
use super::rules::Rules;
use crate::model::{Pattern, Patterns};

/// Stands for no limit on slots or places. It is more than any instance has, and far from overflow.
const UNLIMITED: i64 = 1 << 62;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Space {
    /// What is left of the capacity.
    pub room: u64,
    /// How many more items, and how many more classes, the bin admits. Halfway through a swap they
    /// may be negative.
    places: i64,
    slots: i64,
    shelf_size: u64,
    /// The label of the only class that the bin admits.
    reserved: Option<u32>,
}

impl Space {
    /// An empty bin under `rules`.
    pub fn empty(rules: &Rules, bin_type: usize) -> Self {
        Self::with_limits(rules, rules, bin_type)
    }

    /// An empty bin for `problem`, which may have dropped limits that its items cannot reach. The
    /// sizes are those of `rules`, which may be stretched.
    #[inline]
    pub fn new(problem: &Problem, rules: &Rules, bin_type: usize) -> Self {
        Self::with_limits(&problem.rules, rules, bin_type)
    }

    #[inline]
    fn with_limits(limits: &Rules, rules: &Rules, bin_type: usize) -> Self {
        let bin = &rules.bin_types()[bin_type];
        let slots = bin.class.map(|_| 1).or(limits.max_classes());
        let signed = |limit: Option<u64>| limit.unwrap_or(u64::MAX).min(UNLIMITED as u64) as i64;
        Self {
            room: bin.capacity,
            places: signed(limits.max_items()),
            slots: signed(slots.map(|slots| slots as u64)),
            shelf_size: rules.shelf_capacity(),
            reserved: bin.class,
        }
    }

    /// What `pattern` leaves of its bin, or `None` if it breaks a rule.
    pub fn left_by(problem: &Problem, rules: &Rules, pattern: Pattern<'_>) -> Option<Self> {
        let mut space = Self::new(problem, rules, pattern.bin_type);
        let load = problem.load_of(pattern);
        let mut classes = std::collections::BTreeSet::new();
        for &(item_type, copies) in pattern.entries() {
            classes.insert(problem.class_of(item_type).label);
            space.places -= copies as i64;
        }
        space.room = space.room.checked_sub(load.bin)?;
        if space.counts_classes() {
            space.slots -= classes.len() as i64;
        }
        let is_admitted = classes.iter().all(|&label| space.admits(label));
        (is_admitted && load.shelf <= space.shelf_size && !space.is_overdrawn()).then_some(space)
    }

    /// Whether this is what the last pattern of `packing` leaves. It is for debug assertions.
    pub fn is_left_by_last(self, problem: &Problem, rules: &Rules, packing: &Patterns) -> bool {
        let pattern = packing.get(packing.iter().len() - 1);
        Self::left_by(problem, rules, pattern) == Some(self)
    }

    /// How many more items the bin admits.
    #[inline]
    pub fn places(&self) -> u64 {
        self.places.max(0) as u64
    }

    /// How many more classes the bin admits.
    #[inline]
    pub fn slots(&self) -> u64 {
        self.slots.max(0) as u64
    }

    /// Whether the bin has more items or classes than it may.
    #[inline]
    pub fn is_overdrawn(&self) -> bool {
        self.places < 0 || self.slots < 0
    }

    /// The label of the only class that the bin admits.
    pub fn reserved(&self) -> Option<u32> {
        self.reserved
    }

    /// Whether the type of the bin is open to the class with this label.
    #[inline]
    pub fn admits(&self, label: u32) -> bool {
        self.reserved.is_none_or(|reserved| reserved == label)
    }

    /// Whether the slots can run out. If not, it does not matter which classes are present.
    #[inline]
    pub fn counts_classes(&self) -> bool {
        self.slots < UNLIMITED
    }

    /// The room on a new shelf of `class`, or `None` if the bin admits no item on one.
    /// `is_present` says whether the bin has a shelf of that class already.
    #[inline]
    pub fn room_on_new(&self, class: &Class, is_present: bool) -> Option<u64> {
        let is_admitted = is_present || (self.slots > 0 && self.admits(class.label));
        let room = self.room.checked_sub(class.divisor)?;
        (is_admitted && self.places > 0).then_some(room.min(self.shelf_size))
    }

    /// Whether a new shelf of a class that is not present takes one copy of `item_type`.
    pub fn takes(&self, problem: &Problem, item_type: usize) -> bool {
        self.room_on_new(problem.class_of(item_type), false) >= Some(problem.size(item_type))
    }

    /// The room on an open shelf with this load.
    #[inline]
    pub fn room_on(&self, load: u64) -> u64 {
        self.room.min(self.shelf_size - load)
    }

    /// How many of `copies` items of `size` fit `room`, which is that of one of the bin's shelves.
    #[inline]
    pub fn fitting(&self, size: u64, copies: u64, room: u64) -> u64 {
        copies_fitting(copies.min(self.places()), size, room)
    }

    /// Pays for a shelf that has room for its divisor.
    #[inline]
    pub fn open_shelf(&mut self, class: &Class, is_present: bool) {
        self.room -= class.divisor;
        if !is_present {
            self.take_slot();
        }
    }

    /// Pays for a class that was not present.
    #[inline]
    pub fn take_slot(&mut self) {
        self.slots -= i64::from(self.counts_classes());
    }

    /// Undoes [`Self::open_shelf`] for a shelf that is empty again.
    #[inline]
    pub fn remove_shelf(&mut self, class: &Class, is_still_present: bool) {
        self.room += class.divisor;
        self.slots += i64::from(!is_still_present && self.counts_classes());
    }

    /// Pays for so many items, whose sizes add up to a `volume` that fits.
    #[inline]
    pub fn put(&mut self, volume: u64, copies: u64) {
        self.room -= volume;
        self.places -= copies as i64;
    }

    /// Undoes [`Self::put`].
    #[inline]
    pub fn remove(&mut self, volume: u64, copies: u64) {
        self.room += volume;
        self.places += copies as i64;
    }
}

/// How many of `copies` items of `size` fit `room`.
#[inline]
pub(crate) fn copies_fitting(copies: u64, size: u64, room: u64) -> u64 {
    if copies == 1 && size <= room {
        // Most item types of a large problem: spare them the division.
        return 1;
    }
    room.checked_div(size)
        .map_or(copies, |most| most.min(copies))
}
