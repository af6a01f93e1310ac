//! A pattern that is being changed. Items are kept with their counts, so a bin may hold any number.

use crate::model::Entry;
use crate::primal::space::Space;
use crate::problem::{Packing, Problem, Rules};

/// Without shelves, each class in the bin has one.
#[derive(Clone, Copy)]
pub(super) struct Shelf {
    pub class: u32,
    pub load: u64,
    items: u64,
}

/// Some copies of an item type on one shelf.
#[derive(Clone, Copy)]
pub(super) struct Lot {
    pub shelf: usize,
    pub item_type: usize,
    pub copies: u64,
}

#[derive(Clone, Default)]
pub(super) struct Draft {
    pub bin_type: usize,
    pub space: Space,
    /// Only the last may be empty, while it is being filled.
    pub shelves: Vec<Shelf>,
    pub lots: Vec<Lot>,
}

impl Draft {
    /// Makes this an empty bin.
    pub fn clear(&mut self, problem: &Problem, rules: &Rules, bin_type: usize) {
        (self.bin_type, self.space) = (bin_type, Space::new(problem, rules, bin_type));
        self.shelves.clear();
        self.lots.clear();
    }

    /// As `clone_from`, with no allocation.
    pub fn copy_from(&mut self, other: &Self) {
        (self.bin_type, self.space) = (other.bin_type, other.space);
        self.shelves.clone_from(&other.shelves);
        self.lots.clone_from(&other.lots);
    }

    /// Adds what fits of `entries`, which are of one class, on a new shelf.
    pub fn add_shelf(&mut self, problem: &Problem, entries: impl Iterator<Item = Entry>) {
        let mut shelf = None;
        for (item_type, copies) in entries {
            let size = problem.item_types[item_type].size;
            shelf = shelf.or_else(|| self.open_shelf_for(problem, item_type));
            if let Some(shelf) = shelf {
                let copies = self.space.fitting(size, copies, self.room_on(shelf));
                self.put(problem, shelf, item_type, copies);
            }
        }
    }

    pub fn room_on(&self, shelf: usize) -> u64 {
        self.space.room_on(self.shelves[shelf].load)
    }

    pub fn has_class(&self, class: u32) -> bool {
        self.shelves.iter().any(|shelf| shelf.class == class)
    }

    /// Opens a shelf that has room for one copy of `item_type`, if the bin admits one.
    pub fn open_shelf_for(&mut self, problem: &Problem, item_type: usize) -> Option<usize> {
        let (own, class) = (problem.item_types[item_type], problem.class_of(item_type));
        let is_present = self.has_class(own.class);
        if self.space.room_on_new(class, is_present)? < own.size {
            return None;
        }
        self.space.open_shelf(class, is_present);
        self.shelves.push(Shelf {
            class: own.class,
            load: 0,
            items: 0,
        });
        Some(self.shelves.len() - 1)
    }

    /// Puts copies that fit on a shelf.
    pub fn put(&mut self, problem: &Problem, shelf: usize, item_type: usize, copies: u64) {
        let size = problem.item_types[item_type].size;
        self.space.put(size, copies);
        self.shelves[shelf].load += size * copies;
        self.shelves[shelf].items += copies;
        match (self.lots.iter_mut()).find(|lot| (lot.item_type, lot.shelf) == (item_type, shelf)) {
            Some(lot) => lot.copies += copies,
            None if copies > 0 => self.lots.push(Lot {
                shelf,
                item_type,
                copies,
            }),
            None => {}
        }
    }

    /// Takes copies of a lot out, and its shelf if that is left empty. Later lots may change places.
    pub fn remove(&mut self, problem: &Problem, index: usize, copies: u64) {
        let Lot {
            shelf, item_type, ..
        } = self.lots[index];
        let size = problem.item_types[item_type].size;
        self.space.remove(size, copies);
        self.lots[index].copies -= copies;
        if self.lots[index].copies == 0 {
            self.lots.swap_remove(index);
        }
        self.shelves[shelf].load -= size * copies;
        self.shelves[shelf].items -= copies;
        if self.shelves[shelf].items == 0 {
            let class = self.shelves.swap_remove(shelf).class;
            let moved = self
                .lots
                .iter_mut()
                .filter(|lot| lot.shelf == self.shelves.len());
            moved.for_each(|lot| lot.shelf = shelf);
            (self.space).remove_shelf(&problem.classes[class as usize], self.has_class(class));
        }
    }

    pub fn entries_on(&self, shelf: usize) -> impl Iterator<Item = Entry> + '_ {
        let lots = self.lots.iter().filter(move |lot| lot.shelf == shelf);
        lots.map(|lot| (lot.item_type, lot.copies))
    }

    /// The copies of each item type, in rising order of item types.
    pub fn totals(&self) -> Vec<Entry> {
        let mut totals: Vec<Entry> = self
            .lots
            .iter()
            .map(|lot| (lot.item_type, lot.copies))
            .collect();
        totals.sort_unstable();
        totals.dedup_by(|later, first| {
            first.1 += if later.0 == first.0 { later.1 } else { 0 };
            later.0 == first.0
        });
        totals
    }

    pub fn value(&self, values: &[f64]) -> f64 {
        self.lots
            .iter()
            .map(|lot| lot.copies as f64 * values[lot.item_type])
            .sum()
    }

    /// Appends so many bins of this pattern, which is not empty.
    pub fn write(&self, problem: &Problem, bins: u64, packing: &mut Packing) {
        for shelf in 0..self.shelves.len() {
            self.entries_on(shelf)
                .for_each(|(item_type, copies)| packing.push(item_type, copies));
            if problem.rules.shelf_size().is_some() || shelf + 1 == self.shelves.len() {
                packing.end_shelf();
            }
        }
        packing.end_typed_pattern(self.bin_type, bins);
    }
}
