//! Packing one bin at a time. A finished bin is repeated while its item types last, which at least
//! halves the copies of one of them, so counts cost next to nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::unpacked::Unpacked;
use crate::model::Entry;
use crate::problem::{Packing, Problem, Rack, Rules, Space, Supply, join_entries};

/// What is in the open bin.
#[derive(Clone, Default)]
pub(super) struct Contents {
    pub bin_type: usize,
    pub entries: Vec<Entry>,
    /// Where each shelf starts in `entries`.
    shelf_starts: Vec<usize>,
}

/// The items and bins that are left, the finished bins, and the open one.
pub(crate) struct Packer<'a> {
    pub problem: &'a Problem,
    pub rules: Rules,
    pub(super) unpacked: Unpacked<'a>,
    pub supply: Supply,
    pub packing: Packing,
    pub space: Space,
    pub(super) contents: Contents,
    /// The classes that have entered a bin since the caller last cleared this list.
    pub touched: Vec<usize>,
    /// The classes in the open bin.
    classes: Vec<usize>,
    is_in_bin: Vec<bool>,
    /// Once no slot is left: for each class in the bin, size plus divisor of an item type that is no
    /// smaller than its largest that fits. Entries are brought up to date when they reach the top.
    largest: BinaryHeap<(u64, Reverse<usize>)>,
    has_largest: bool,
}

impl<'a> Packer<'a> {
    pub fn new(problem: &'a Problem, rules: &Rules) -> Self {
        Self {
            problem,
            rules: rules.clone(),
            unpacked: Unpacked::new(problem),
            supply: Supply::new(rules),
            packing: Packing::default(),
            space: Space::default(),
            contents: Contents::default(),
            touched: Vec::new(),
            classes: Vec::new(),
            is_in_bin: vec![false; problem.classes.len()],
            largest: BinaryHeap::new(),
            has_largest: false,
        }
    }

    /// The capacity of the open bin.
    pub fn capacity(&self) -> u64 {
        self.rules.bin_types()[self.contents.bin_type].capacity
    }

    pub fn is_bin_empty(&self) -> bool {
        self.contents.entries.is_empty()
    }

    /// The item type left with the largest size plus divisor.
    pub fn largest_left(&self) -> Option<usize> {
        self.unpacked.of_all().fitting(u64::MAX)
    }

    /// Starts an empty bin. The one before must be closed or emptied.
    pub fn open_bin(&mut self, bin_type: usize) {
        for class in self.classes.drain(..) {
            self.is_in_bin[class] = false;
        }
        self.contents.bin_type = bin_type;
        self.contents.entries.clear();
        self.contents.shelf_starts.clear();
        self.largest.clear();
        self.has_largest = false;
        self.space = Space::new(self.problem, &self.rules, bin_type);
    }

    /// The largest item type of `class` that the bin admits on a new shelf.
    #[inline]
    pub fn largest_of(&self, class: usize) -> Option<usize> {
        let room = (self.space).room_on_new(&self.problem.classes[class], self.is_in_bin[class])?;
        self.unpacked.of_class(class).fitting(room)
    }

    /// The item type with the largest size plus divisor that the bin admits on a new shelf.
    pub fn largest_admitted(&mut self) -> Option<usize> {
        if self.space.places() == 0 {
            return None;
        }
        if let Some(label) = self.space.reserved() {
            return self.largest_of(self.problem.class_labelled(label)?);
        }
        if self.space.slots() > 0 {
            return self.unpacked.of_all().fitting(self.space.room);
        }
        if !std::mem::replace(&mut self.has_largest, true) {
            (0..self.classes.len()).for_each(|index| self.note_largest(self.classes[index]));
        }
        loop {
            let &(needed, Reverse(item_type)) = self.largest.peek()?;
            if needed <= self.space.room && self.unpacked.left(item_type) > 0 {
                return Some(item_type);
            }
            self.largest.pop();
            self.note_largest(self.problem.class_index(item_type));
        }
    }

    fn note_largest(&mut self, class: usize) {
        if let Some(item_type) = self.largest_of(class) {
            self.largest
                .push((self.problem.width(item_type), Reverse(item_type)));
        }
    }

    /// Opens a shelf of `class`, and returns the room on it.
    #[inline]
    pub fn open_shelf(&mut self, class: usize) -> u64 {
        let is_present = std::mem::replace(&mut self.is_in_bin[class], true);
        if !is_present {
            self.classes.push(class);
            self.touched.push(class);
        }
        (self.space).open_shelf(&self.problem.classes[class], is_present);
        if self.problem.rules.shelf_size().is_some() {
            self.contents.shelf_starts.push(self.contents.entries.len());
        }
        self.space.room_on(0)
    }

    /// Puts copies on the last shelf, or in a bin without shelves, and returns their size.
    #[inline]
    pub fn put(&mut self, item_type: usize, copies: u64) -> u64 {
        let class = self.problem.class_index(item_type);
        if !self.is_in_bin[class] {
            self.open_shelf(class);
        }
        let volume = self.problem.size(item_type) * copies;
        self.space.put(volume, copies);
        self.unpacked.take(item_type, copies);
        self.contents.entries.push((item_type, copies));
        volume
    }

    /// As [`Self::put`], with as many copies as fit `room`.
    #[inline]
    pub fn put_fitting(&mut self, item_type: usize, room: u64) -> u64 {
        let size = self.problem.size(item_type);
        let copies = (self.space).fitting(size, self.unpacked.left(item_type), room);
        self.put(item_type, copies)
    }

    /// A step of first fit: adds the largest item that the bin admits, if there is one. With shelves it
    /// opens a shelf, which is then filled from its class.
    pub fn add_largest(&mut self) -> bool {
        let Some(first) = self.largest_admitted() else {
            return false;
        };
        let class = self.problem.class_index(first);
        let mut room = self.open_shelf(class);
        room -= self.put_fitting(first, room);
        while self.rules.shelf_size().is_some()
            && self.space.places() > 0
            && let Some(next) = self.unpacked.of_class(class).fitting(room)
        {
            room -= self.put_fitting(next, room);
        }
        true
    }

    /// Takes everything out of the open bin.
    pub fn empty_bin(&mut self) {
        for &(item_type, copies) in &self.contents.entries {
            self.unpacked.put_back(item_type, copies);
        }
        self.open_bin(self.contents.bin_type);
    }

    /// Opens a bin with the contents of one that was emptied.
    pub(super) fn reopen(&mut self, contents: &Contents) {
        self.open_bin(contents.bin_type);
        let mut starts = contents.shelf_starts.iter().peekable();
        for (index, &(item_type, copies)) in contents.entries.iter().enumerate() {
            if starts.next_if_eq(&&index).is_some() {
                self.open_shelf(self.problem.class_index(item_type));
            }
            self.put(item_type, copies);
        }
    }

    /// Changes the open bin to the first type in stock on `rack` that holds its contents.
    pub fn downsize(&mut self, rack: &mut Rack) {
        let load = self.capacity() - self.space.room;
        let label = (self.classes.len() == 1).then(|| self.problem.classes[self.classes[0]].label);
        if let Some(bin_type) = rack.in_stock(&self.supply, load, label)
            && bin_type != self.contents.bin_type
        {
            let contents = Contents {
                bin_type,
                ..self.contents.clone()
            };
            self.empty_bin();
            self.reopen(&contents);
        }
    }

    /// Ends the bin, and repeats it while items and bins last, to `most` bins in all. Returns that
    /// number. A type that has run out already is exceeded by any number.
    pub fn close_bin(&mut self, most: u64) -> u64 {
        let bin_type = self.contents.bin_type;
        let mut starts = self.contents.shelf_starts.iter().skip(1).peekable();
        for (index, &(item_type, copies)) in self.contents.entries.iter().enumerate() {
            if starts.next_if_eq(&&index).is_some() {
                self.packing.end_shelf();
            }
            self.packing.push(item_type, copies);
        }
        self.packing.end_shelf();
        let in_stock = self.supply.left(bin_type).wrapping_sub(1);
        let bins = 1 + self.take_repeats(in_stock.min(most.saturating_sub(1)));
        self.supply.take(bin_type, bins);
        self.packing.end_typed_pattern(bin_type, bins);
        debug_assert!(
            self.space
                .is_left_by_last(self.problem, &self.rules, &self.packing)
        );
        bins
    }

    /// Takes the items for up to `most` more bins like the open one, and returns how many.
    fn take_repeats(&mut self, most: u64) -> u64 {
        let entries = &mut self.contents.entries;
        if (entries.iter()).any(|&(item_type, copies)| self.unpacked.left(item_type) < copies) {
            return 0;
        }
        join_entries(entries);
        let lasting = entries
            .iter()
            .map(|&(index, copies)| self.unpacked.left(index) / copies);
        let more = lasting.fold(most, u64::min);
        (entries.iter()).for_each(|&(index, copies)| self.unpacked.take(index, more * copies));
        more
    }
}
