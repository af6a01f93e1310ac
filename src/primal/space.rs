//! The state of one bin as it is filled: what it can still take under every rule.
//!
//! All constructions and searches ask here whether something fits. They keep the bin's contents in
//! whatever form suits them, and name a shelf by its load. Without shelves, each class in a bin
//! counts as one shelf that is as large as the bin and has no divisor.

use crate::problem::{Class, Problem, Rules};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Space {
    /// What is left of the capacity.
    pub room: u64,
    /// How many more items the bin admits.
    pub places: u64,
    /// How many more classes the bin admits.
    pub slots: usize,
    shelf_size: u64,
    /// The label of the only class that the bin admits.
    reserved: Option<u32>,
}

impl Space {
    /// An empty bin. Its sizes are those of `rules`, which may be stretched.
    #[inline]
    pub fn new(problem: &Problem, rules: &Rules, bin_type: usize) -> Self {
        let own = &rules.bin_types()[bin_type];
        let slots = own.class.map(|_| 1).or(problem.rules.max_classes());
        Self {
            room: own.capacity,
            places: problem.rules.max_items().unwrap_or(u64::MAX),
            slots: slots.unwrap_or(usize::MAX),
            shelf_size: rules.shelf_capacity(),
            reserved: own.class,
        }
    }

    /// The label of the only class that the bin admits.
    pub fn reserved(&self) -> Option<u32> {
        self.reserved
    }

    /// Whether the slots can run out. If not, any class may be passed off as not present.
    #[inline]
    pub fn counts_classes(&self) -> bool {
        self.slots < usize::MAX / 2
    }

    /// The room on a new shelf of `class`, or `None` if the bin admits no item on one.
    /// `is_present` says whether the bin has a shelf of that class already.
    #[inline]
    pub fn room_on_new(&self, class: &Class, is_present: bool) -> Option<u64> {
        let is_admitted =
            is_present || (self.slots > 0 && self.reserved.is_none_or(|own| own == class.label));
        let room = self.room.checked_sub(class.divisor)?;
        (is_admitted && self.places > 0).then_some(room.min(self.shelf_size))
    }

    /// The room on an open shelf with this load.
    #[inline]
    pub fn room_on(&self, load: u64) -> u64 {
        self.room.min(self.shelf_size - load)
    }

    /// How many of `copies` items of `size` fit `room`, which is that of one of the bin's shelves.
    #[inline]
    pub fn fitting(&self, size: u64, copies: u64, room: u64) -> u64 {
        copies_fitting(copies.min(self.places), size, room)
    }

    /// Pays for a shelf that [`Self::room_on_new`] allows.
    #[inline]
    pub fn open_shelf(&mut self, class: &Class, is_present: bool) {
        self.room -= class.divisor;
        self.slots -= usize::from(!is_present);
    }

    /// Undoes [`Self::open_shelf`] for a shelf that is empty again.
    #[inline]
    pub fn remove_shelf(&mut self, class: &Class, is_still_present: bool) {
        self.room += class.divisor;
        self.slots += usize::from(!is_still_present);
    }

    /// Pays for items that fit.
    #[inline]
    pub fn put(&mut self, size: u64, copies: u64) {
        self.room -= size * copies;
        self.places -= copies;
    }

    /// Undoes [`Self::put`].
    #[inline]
    pub fn remove(&mut self, size: u64, copies: u64) {
        self.room += size * copies;
        self.places += copies;
    }
}

/// How many of `copies` items of `size` fit `room`.
#[inline]
pub(super) fn copies_fitting(copies: u64, size: u64, room: u64) -> u64 {
    if copies == 1 && size <= room {
        // Most item types of a large problem: spare them the division.
        return 1;
    }
    room.checked_div(size)
        .map_or(copies, |most| most.min(copies))
}
