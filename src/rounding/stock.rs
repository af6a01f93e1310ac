//! Handing out real items, one bin at a time, in time that does not depend on the counts.
//!
//! A bin that uses up no kind can be made again exactly as it was, as often as the stock lasts. So
//! beyond one pattern for each run of equal bins, each kind costs at most two more.

use std::ops::Range;

use crate::model::Entry;
use crate::problem::Kind;

/// The copies that are not yet packed. They are taken from the front of a *queue*: a range of
/// kinds that shrinks as they are used up.
pub(super) struct Stock<'a> {
    kinds: &'a [Kind],
    left: Vec<u64>,
    /// The copies of each kind in the current bin.
    in_bin: Vec<u64>,
    /// The kinds in the current bin.
    touched: Vec<usize>,
}

impl<'a> Stock<'a> {
    pub fn new(kinds: &'a [Kind]) -> Self {
        Self {
            kinds,
            left: kinds.iter().map(|kind| kind.count).collect(),
            in_bin: vec![0; kinds.len()],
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
            let size = self.kinds[queue.start].size;
            let enough = if size == 0 {
                u64::MAX
            } else {
                wanted.div_ceil(size)
            };
            wanted = wanted.saturating_sub(size * self.take(queue, enough, shelf));
        }
    }

    /// Ends the current bin and makes up to `most` such bins in all. Returns how many: at least 1.
    pub fn repeat_bin(&mut self, most: u64) -> u64 {
        // Leaving a copy of each kind keeps it at the front of its queue.
        let more = (self.touched.iter())
            .map(|&kind| self.left[kind].saturating_sub(1) / self.in_bin[kind])
            .fold(most - 1, u64::min);
        for kind in self.touched.drain(..) {
            self.left[kind] -= more * std::mem::take(&mut self.in_bin[kind]);
        }
        1 + more
    }

    pub fn is_empty(&self) -> bool {
        self.left.iter().all(|&copies| copies == 0)
    }

    /// Moves up to `most` copies of the kind at the front, and returns how many.
    fn take(&mut self, queue: &mut Range<usize>, most: u64, shelf: &mut Vec<Entry>) -> u64 {
        let kind = queue.start;
        let copies = most.min(self.left[kind]);
        if self.in_bin[kind] == 0 {
            self.touched.push(kind);
        }
        self.in_bin[kind] += copies;
        self.left[kind] -= copies;
        if self.left[kind] == 0 {
            queue.start += 1;
        }
        shelf.push((kind, copies));
        copies
    }
}
