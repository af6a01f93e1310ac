//! A short depth-first search for items that fill a given room, largest first.
//!
//! Its first descent is first fit. After that it looks ahead: if even the largest size must be
//! taken q times to reach the goal, then the next item has to leave room for q − 1 of the smallest.
//! That skips the many sizes that differ by too little to matter.

use super::unpacked::Candidates;
use crate::model::Entry;
use crate::problem::{Space, copies_fitting};

/// The steps that a search for a better fit may take.
const EFFORT: u32 = 48;

/// What to look for.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub room: u64,
    /// The search ends when no more than this is left.
    pub waste: u64,
    /// The most item types to use.
    pub item_types: u64,
    /// The most copies to use.
    pub places: u64,
    /// The most steps after the first descent.
    pub effort: u32,
}

impl Gap {
    /// For any item types that the open bin has places for.
    pub fn new(space: &Space, room: u64, waste: u64) -> Self {
        Self {
            room,
            waste,
            item_types: u64::MAX,
            places: space.places(),
            effort: EFFORT,
        }
    }
}

/// The buffers of the search, kept between calls.
#[derive(Default)]
pub(super) struct SubsetSearch {
    /// `(position, copies)`.
    path: Vec<Entry>,
    /// `(item_type, copies)`: the result of the last search.
    pub best: Vec<Entry>,
    /// The steps of all searches, for the caller to charge and reset.
    pub steps: u64,
}

impl SubsetSearch {
    /// Finds the fullest subset that it can, and returns the room that it leaves.
    pub fn run(&mut self, candidates: &Candidates<'_>, gap: Gap) -> u64 {
        let (sizes, end) = (candidates.sizes, candidates.range.end);
        self.path.clear();
        let (mut from, mut free) = (candidates.range.start, gap.room);
        let mut places = gap.places;
        while (self.path.len() as u64) < gap.item_types
            && places > 0
            && let Some(position) = sizes.fitting(from..end, free)
        {
            let size = sizes.size(position);
            let copies = copies_fitting(candidates.left(position).min(places), size, free);
            places -= copies;
            self.path.push((position, copies));
            (from, free) = (position + 1, free - copies * size);
        }
        self.best.clear();
        self.keep(candidates, 0);
        if free <= gap.waste || gap.effort == 0 {
            return free;
        }
        match candidates.smallest() {
            Some(smallest) if smallest > 0 => self.improve(candidates, gap, smallest, free, places),
            _ => free,
        }
    }

    fn improve(
        &mut self,
        candidates: &Candidates<'_>,
        gap: Gap,
        smallest: u64,
        mut free: u64,
        mut places: u64,
    ) -> u64 {
        let (sizes, end) = (candidates.sizes, candidates.range.end);
        let mut least_free = free;
        // How much of the path is still as in `best`.
        let mut kept = self.path.len();
        let mut effort = gap.effort;
        while least_free > gap.waste
            && effort > 0
            && let Some((position, copies)) = self.path.pop()
        {
            effort -= 1;
            kept = kept.min(self.path.len());
            places += copies;
            free += sizes.size(position) * copies;
            // The same item type may be tried again with fewer copies.
            let (mut from, mut most) = (position + usize::from(copies == 1), copies - 1);
            while (self.path.len() as u64) < gap.item_types
                && places > 0
                && let Some(next) = sizes.fitting(from..end, free)
            {
                effort = effort.saturating_sub(1);
                let pieces = (free.saturating_sub(gap.waste).div_ceil(sizes.size(next))).max(1);
                let Some(spare) = free.checked_sub(pieces.saturating_mul(smallest)) else {
                    break;
                };
                let Some(next) = sizes.fitting(next..end, smallest + spare) else {
                    break;
                };
                let size = sizes.size(next);
                let is_same = next == position;
                let left = if is_same { most } else { candidates.left(next) };
                let copies = copies_fitting(left.min(places), size, free);
                let copies = copies_fitting(copies, size - smallest, spare);
                places -= copies;
                self.path.push((next, copies));
                (from, free, most) = (next + 1, free - copies * size, 0);
            }
            if free < least_free {
                least_free = free;
                self.keep(candidates, kept);
                kept = self.path.len();
            }
        }
        self.steps += u64::from(gap.effort - effort);
        least_free
    }

    /// Copies the path to `best`, whose first `kept` entries are right already.
    fn keep(&mut self, candidates: &Candidates<'_>, kept: usize) {
        self.best.truncate(kept);
        let rest = self.path[kept..].iter();
        self.best
            .extend(rest.map(|&(position, copies)| (candidates.item_type(position), copies)));
    }
}
