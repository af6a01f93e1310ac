//! Handing out real items, one bin at a time, in time that does not depend on the counts.
//!
//! A bin that uses up no item type can be made again exactly as it was, as often as the stock lasts. So
//! beyond one pattern for each run of equal bins, each item type costs at most two more.

use std::ops::Range;

use crate::model::Entry;
use crate::problem::ItemType;

/// The copies that are not yet packed. They are taken from the front of a *queue*: a range of
/// item types that shrinks as they are used up.
pub(super) struct Stock<'a> {
    item_types: &'a [ItemType],
    left: Vec<u64>,
    /// The copies of each item type in the current bin.
    in_bin: Vec<u64>,
    /// The item types in the current bin.
    touched: Vec<usize>,
}

impl<'a> Stock<'a> {
    pub fn new(item_types: &'a [ItemType]) -> Self {
        Self {
            item_types,
            left: item_types.iter().map(|item_type| item_type.count).collect(),
            in_bin: vec![0; item_types.len()],
            touched: Vec::new(),
        }
    }

    /// Moves `copies` items to `shelf`, or as many as there are.
    pub fn take_copies(&mut self, queue: &mut Range<usize>, copies: u64, shelf: &mut Vec<Entry>) {
        let mut wanted = copies;
        while wanted > 0 && queue.start < queue.end {
            wanted -= self.take(queue, wanted, shelf);
        }
    }

    /// Moves items to `shelf` until their sizes first reach `volume`, or there are none left.
    pub fn take_volume(&mut self, queue: &mut Range<usize>, volume: u64, shelf: &mut Vec<Entry>) {
        let mut wanted = volume;
        while wanted > 0 && queue.start < queue.end {
            let size = self.item_types[queue.start].size;
            let enough = (wanted + size - 1).checked_div(size).unwrap_or(u64::MAX);
            wanted = wanted.saturating_sub(size * self.take(queue, enough, shelf));
        }
    }

    /// Ends the current bin and makes up to `most` such bins in all. Returns how many: at least 1.
    pub fn repeat_bin(&mut self, most: u64) -> u64 {
        // Leaving a copy of each item type keeps it at the front of its queue.
        let more = (self.touched.iter())
            .map(|&item_type| self.left[item_type].saturating_sub(1) / self.in_bin[item_type])
            .fold(most - 1, u64::min);
        for item_type in self.touched.drain(..) {
            self.left[item_type] -= more * std::mem::take(&mut self.in_bin[item_type]);
        }
        1 + more
    }

    pub fn is_empty(&self) -> bool {
        self.left.iter().all(|&copies| copies == 0)
    }

    /// Moves up to `most` copies of the item type at the front, and returns how many.
    fn take(&mut self, queue: &mut Range<usize>, most: u64, shelf: &mut Vec<Entry>) -> u64 {
        let item_type = queue.start;
        let copies = most.min(self.left[item_type]);
        if self.in_bin[item_type] == 0 {
            self.touched.push(item_type);
        }
        self.in_bin[item_type] += copies;
        self.left[item_type] -= copies;
        if self.left[item_type] == 0 {
            queue.start += 1;
        }
        shelf.push((item_type, copies));
        copies
    }
}
