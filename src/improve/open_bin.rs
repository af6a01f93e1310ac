//! A bin whose contents are being changed. Items are kept with their counts, so it may hold any number.

use crate::model::{Entry, Pattern};
use crate::problem::{Packing, Problem, Rules, Space};

/// Without shelves, each class in the bin has one.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpenShelf {
    pub class: usize,
    pub load: u64,
}

/// Some copies of an item type on one shelf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lot {
    pub shelf: usize,
    pub item_type: usize,
    pub copies: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct OpenBin {
    pub bin_type: usize,
    pub space: Space,
    /// Only the last may be empty, while it is being filled.
    pub(super) shelves: Vec<OpenShelf>,
    pub lots: Vec<Lot>,
}

impl OpenBin {
    pub fn new(problem: &Problem, rules: &Rules, bin_type: usize) -> Self {
        Self {
            bin_type,
            space: Space::new(problem, rules, bin_type),
            ..Self::default()
        }
    }

    /// As much of `pattern` as fits a bin of this type.
    pub fn of(problem: &Problem, rules: &Rules, bin_type: usize, pattern: Pattern<'_>) -> Self {
        let mut bin = Self::new(problem, rules, bin_type);
        let class_of = |entry: &Entry| problem.class_index(entry.0);
        for shelf in pattern.shelves() {
            let mut entries = shelf.to_vec();
            entries.sort_unstable();
            for entries in entries.chunk_by(|a, b| class_of(a) == class_of(b)) {
                bin.add_shelf(problem, entries);
            }
        }
        bin
    }

    /// As `clone_from`, with no allocation.
    pub(super) fn copy_from(&mut self, other: &Self) {
        (self.bin_type, self.space) = (other.bin_type, other.space);
        self.shelves.clone_from(&other.shelves);
        self.lots.clone_from(&other.lots);
    }

    /// Adds what fits of `entries`, which are of one class, on a new shelf.
    pub fn add_shelf(&mut self, problem: &Problem, entries: &[Entry]) {
        let mut shelf = None;
        for &(item_type, copies) in entries {
            shelf = shelf.or_else(|| self.open_shelf_for(problem, item_type));
            if let Some(shelf) = shelf {
                let (size, room) = (problem.size(item_type), self.room_on(shelf));
                if let copies @ 1.. = self.space.fitting(size, copies, room) {
                    self.put(problem, shelf, item_type, copies);
                }
            }
        }
    }

    pub(super) fn room_on(&self, shelf: usize) -> u64 {
        self.space.room_on(self.shelves[shelf].load)
    }

    fn has_class(&self, class: usize) -> bool {
        self.shelves.iter().any(|shelf| shelf.class == class)
    }

    /// A shelf that has room for one copy of `item_type`: the first that is open, or else a new one.
    pub(super) fn shelf_for(&mut self, problem: &Problem, item_type: usize) -> Option<usize> {
        let (class, size) = (problem.class_index(item_type), problem.size(item_type));
        let has_room =
            |&shelf: &usize| self.shelves[shelf].class == class && self.room_on(shelf) >= size;
        let open = (0..self.shelves.len())
            .find(has_room)
            .filter(|_| self.space.places() > 0);
        open.or_else(|| self.open_shelf_for(problem, item_type))
    }

    /// Opens a shelf that has room for one copy of `item_type`, if the bin admits one.
    fn open_shelf_for(&mut self, problem: &Problem, item_type: usize) -> Option<usize> {
        let class = problem.class_index(item_type);
        let is_present = self.has_class(class);
        let room = self.space.room_on_new(&problem.classes[class], is_present);
        room.filter(|&room| room >= problem.size(item_type))?;
        self.space.open_shelf(&problem.classes[class], is_present);
        self.shelves.push(OpenShelf { class, load: 0 });
        Some(self.shelves.len() - 1)
    }

    /// Puts at least one copy that fits on a shelf, and returns the index of its lot.
    pub(super) fn put(
        &mut self,
        problem: &Problem,
        shelf: usize,
        item_type: usize,
        copies: u64,
    ) -> usize {
        let volume = problem.size(item_type) * copies;
        self.space.put(volume, copies);
        self.shelves[shelf].load += volume;
        let is_same = |lot: &Lot| (lot.item_type, lot.shelf) == (item_type, shelf);
        let lot = self.lots.iter().position(is_same).unwrap_or_else(|| {
            self.lots.push(Lot {
                shelf,
                item_type,
                copies: 0,
            });
            self.lots.len() - 1
        });
        self.lots[lot].copies += copies;
        lot
    }

    /// Takes copies of a lot out, and its shelf if that is left empty. Later lots may change places.
    pub(super) fn remove(&mut self, problem: &Problem, index: usize, copies: u64) {
        let lot = &mut self.lots[index];
        let (shelf, volume) = (lot.shelf, problem.size(lot.item_type) * copies);
        lot.copies -= copies;
        if lot.copies == 0 {
            self.lots.swap_remove(index);
        }
        self.space.remove(volume, copies);
        self.shelves[shelf].load -= volume;
        if self.lots.iter().all(|lot| lot.shelf != shelf) {
            let (class, last) = (self.shelves.swap_remove(shelf).class, self.shelves.len());
            let moved = self.lots.iter_mut().filter(|lot| lot.shelf == last);
            moved.for_each(|lot| lot.shelf = shelf);
            (self.space).remove_shelf(&problem.classes[class], self.has_class(class));
        }
    }

    /// By how much this bin, which is one of `rules`, exceeds the strict rules: itself, and its shelves together.
    pub(super) fn overflow(&self, problem: &Problem, rules: &Rules) -> [u64; 2] {
        let capacity = |rules: &Rules| rules.bin_types()[self.bin_type].capacity;
        let load = capacity(rules) - self.space.room;
        let shelf_size = problem.rules.shelf_size().unwrap_or(u64::MAX);
        let shelves = self
            .shelves
            .iter()
            .map(|shelf| shelf.load.saturating_sub(shelf_size));
        [load.saturating_sub(capacity(&problem.rules)), shelves.sum()]
    }

    /// The entries of each shelf.
    pub fn shelves(&self) -> impl Iterator<Item = impl Iterator<Item = Entry>> {
        (0..self.shelves.len()).map(|shelf| {
            let lots = self.lots.iter().filter(move |lot| lot.shelf == shelf);
            lots.map(|lot| (lot.item_type, lot.copies))
        })
    }

    pub fn value(&self, values: &[f64]) -> f64 {
        let value = |lot: &Lot| lot.copies as f64 * values[lot.item_type];
        self.lots.iter().map(value).sum()
    }

    /// A packing of this one bin, which is one of `rules`, or of none if it is empty.
    pub fn to_packing(&self, problem: &Problem, rules: &Rules) -> Packing {
        let mut packing = Packing::default();
        if !self.lots.is_empty() {
            self.push_onto(problem, 1, &mut packing);
            debug_assert!(self.space.is_left_by_last(problem, rules, &packing));
        }
        packing
    }

    /// Adds so many bins like this one, which is not empty.
    pub(super) fn push_onto(&self, problem: &Problem, repeat: u64, packing: &mut Packing) {
        match problem.rules.shelf_size() {
            Some(_) => packing.push_typed_pattern(self.bin_type, self.shelves(), repeat),
            None => packing.push_typed_pattern(self.bin_type, [self.shelves().flatten()], repeat),
        }
    }
}
