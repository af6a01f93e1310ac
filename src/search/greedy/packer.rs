//! Packing one bin at a time. A finished bin is repeated while its kinds last, which at least
//! halves the copies of one of them, so counts cost next to nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::stock::{Stock, copies_fitting};
use crate::model::Entry;
use crate::problem::{Plan, Problem, Room};

/// The stock, the finished bins, and the bin being filled.
pub(super) struct Packer<'a> {
    pub problem: &'a Problem,
    pub room: Room,
    pub stock: Stock<'a>,
    pub plan: Plan,
    /// The room left in the bin.
    pub free: u64,
    /// The classes in the bin.
    pub classes: Vec<usize>,
    is_in_bin: Vec<bool>,
    entries: Vec<Entry>,
    /// Once no slot is left: for each class in the bin, size plus divisor of a kind that is no
    /// smaller than its largest that fits. Entries are brought up to date when they reach the top.
    candidates: BinaryHeap<(u64, Reverse<usize>)>,
    has_candidates: bool,
}

impl<'a> Packer<'a> {
    pub fn new(problem: &'a Problem, room: Room) -> Self {
        Self {
            problem,
            room,
            stock: Stock::new(problem),
            plan: Plan::default(),
            free: room.bin,
            classes: Vec::new(),
            is_in_bin: vec![false; problem.classes.len()],
            entries: Vec::new(),
            candidates: BinaryHeap::new(),
            has_candidates: false,
        }
    }

    /// How many more classes the bin admits.
    pub fn slots(&self) -> usize {
        self.problem.max_classes.unwrap_or(usize::MAX) - self.classes.len()
    }

    pub fn class_of(&self, kind: usize) -> usize {
        self.problem.kinds[kind].class as usize
    }

    /// The entries in the bin.
    pub fn entries(&self) -> usize {
        self.entries.len()
    }

    /// The kind with the largest size plus divisor that the bin admits on a new shelf.
    pub fn largest_admitted(&mut self) -> Option<usize> {
        if self.slots() > 0 {
            return self.stock.of_all().fitting(self.free);
        }
        let (problem, stock, free) = (self.problem, &self.stock, self.free);
        let largest_of = |class: usize| {
            let divisor = problem.classes[class].divisor;
            let kind = stock.of_class(class).fitting(free.checked_sub(divisor)?)?;
            Some((problem.kinds[kind].size + divisor, Reverse(kind)))
        };
        if !std::mem::replace(&mut self.has_candidates, true) {
            let largest = self.classes.iter().filter_map(|&class| largest_of(class));
            self.candidates.extend(largest);
        }
        loop {
            let &(needed, Reverse(kind)) = self.candidates.peek()?;
            if needed <= free && stock.left(kind) > 0 {
                return Some(kind);
            }
            self.candidates.pop();
            self.candidates
                .extend(largest_of(problem.kinds[kind].class as usize));
        }
    }

    /// Pays the divisor of `class`, and returns the room on the new shelf.
    pub fn open_shelf(&mut self, class: usize) -> u64 {
        self.free -= self.problem.classes[class].divisor;
        self.free.min(self.room.shelf)
    }

    /// Puts copies on the open shelf, and returns their size.
    #[inline]
    pub fn put(&mut self, kind: usize, copies: u64) -> u64 {
        let class = self.class_of(kind);
        if !std::mem::replace(&mut self.is_in_bin[class], true) {
            self.classes.push(class);
        }
        let size = self.problem.kinds[kind].size * copies;
        self.free -= size;
        self.stock.take(kind, copies);
        self.entries.push((kind, copies));
        self.plan.push(kind, copies);
        size
    }

    /// Puts as many copies on the open shelf as fit `room`, and returns their size.
    #[inline]
    pub fn put_fitting(&mut self, kind: usize, room: u64) -> u64 {
        let size = self.problem.kinds[kind].size;
        self.put(kind, copies_fitting(self.stock.left(kind), size, room))
    }

    pub fn close_shelf(&mut self) {
        if self.problem.shelf_size.is_some() {
            self.plan.end_shelf();
        }
    }

    /// Ends the bin and repeats it as often as the stock allows. Its classes stay in `classes`
    /// until the next bin is opened.
    pub fn close_bin(&mut self) {
        let mut more = 0;
        if self
            .entries
            .iter()
            .all(|&(kind, n)| self.stock.left(kind) >= n)
        {
            self.entries.sort_unstable();
            let totals = || {
                let by_kind = self.entries.chunk_by(|a, b| a.0 == b.0);
                by_kind.map(|uses| (uses[0].0, uses.iter().map(|entry| entry.1).sum::<u64>()))
            };
            let lasting = totals().map(|(kind, copies)| self.stock.left(kind) / copies);
            more = lasting.min().unwrap_or(0);
            totals().for_each(|(kind, copies)| self.stock.take(kind, more * copies));
        }
        if self.problem.shelf_size.is_none() {
            self.plan.end_shelf();
        }
        self.plan.end_pattern(1 + more);
    }

    /// Starts an empty bin, unless everything is packed.
    pub fn open_bin(&mut self) -> bool {
        for class in self.classes.drain(..) {
            self.is_in_bin[class] = false;
        }
        self.entries.clear();
        self.candidates.clear();
        self.has_candidates = false;
        self.free = self.room.bin;
        !self.stock.is_empty()
    }
}
