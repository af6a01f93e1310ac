//! Sorted sizes from which some are struck out, for finding the largest that fits.
//!
//! A binary search finds the first size that fits, and a tree of 64-bit words skips what is struck
//! out after it: O(log n) a query, and little more than a bit a size on top of the sizes.

use std::cell::Cell;
use std::ops::Range;

/// A search among more sizes than this would miss the cache. It first looks [`NEAR`] the last
/// answer, and then among one size in every [`FENCE`].
const SHORT_SEARCH: usize = 256;
const NEAR: usize = 16;
const FENCE: usize = 32;

/// Sizes that fall within every range that is asked about.
pub(super) struct SortedSizes {
    sizes: Vec<u64>,
    fences: Vec<u64>,
    /// Where the last search ended.
    finger: Cell<usize>,
    /// A bit per size that is present, then a bit per word of the level below that is not 0.
    levels: Vec<Vec<u64>>,
}

impl SortedSizes {
    pub fn new(sizes: Vec<u64>) -> Self {
        let mut levels = Vec::new();
        let mut bits = sizes.len();
        loop {
            let mut words = vec![u64::MAX; bits / 64 + 1];
            words[bits / 64] = (1 << (bits % 64)) - 1;
            levels.push(words);
            if bits < 64 {
                let fences = sizes.iter().copied().step_by(FENCE).collect();
                return Self {
                    sizes,
                    fences,
                    finger: Cell::new(0),
                    levels,
                };
            }
            bits = bits.div_ceil(64);
        }
    }

    #[inline]
    pub fn size(&self, position: usize) -> u64 {
        self.sizes[position]
    }

    #[inline]
    pub fn strike(&mut self, mut position: usize) {
        for words in &mut self.levels {
            let word = &mut words[position / 64];
            *word &= !(1 << (position % 64));
            if *word != 0 {
                return;
            }
            position /= 64;
        }
    }

    /// Undoes [`Self::strike`].
    #[inline]
    pub fn restore(&mut self, mut position: usize) {
        for words in &mut self.levels {
            words[position / 64] |= 1 << (position % 64);
            position /= 64;
        }
    }

    /// The position of the largest size in `range`.
    #[inline]
    pub fn first(&self, range: Range<usize>) -> Option<usize> {
        let (mut position, mut level) = (range.start, 0);
        loop {
            let word = self.levels.get(level)?[position / 64] >> (position % 64);
            if word != 0 {
                position += word.trailing_zeros() as usize;
                break;
            }
            (position, level) = (position / 64 + 1, level + 1);
            if position << (6 * level) >= range.end {
                return None;
            }
        }
        for words in self.levels[..level].iter().rev() {
            position = 64 * position + words[position].trailing_zeros() as usize;
        }
        (position < range.end).then_some(position)
    }

    /// The position of the smallest size in `range`.
    #[inline]
    pub fn last(&self, range: Range<usize>) -> Option<usize> {
        let (mut position, mut level) = (range.end.checked_sub(1)?, 0);
        loop {
            let word = self.levels[level][position / 64] << (63 - position % 64);
            if word != 0 {
                position -= word.leading_zeros() as usize;
                break;
            }
            (position, level) = ((position / 64).checked_sub(1)?, level + 1);
        }
        for words in self.levels[..level].iter().rev() {
            position = 64 * position + words[position].ilog2() as usize;
        }
        (position >= range.start).then_some(position)
    }

    /// The position of the largest size in `range` that is at most `room`.
    #[inline]
    pub fn fitting(&self, range: Range<usize>, room: u64) -> Option<usize> {
        let first = self.first(range.clone())?;
        if self.sizes[first] <= room {
            return Some(first);
        }
        let last = self.last(first..range.end)?;
        if self.sizes[last] > room {
            return None;
        }
        let (from, to) = self.narrowed(first, last, room);
        let position = from + self.sizes[from..to].partition_point(|&size| size > room);
        self.finger.set(position);
        self.first(position..range.end)
    }

    /// Closer ends for the search. The size at `from` exceeds `room`, and that at `to` does not.
    #[inline]
    fn narrowed(&self, from: usize, to: usize, room: u64) -> (usize, usize) {
        if to - from <= SHORT_SEARCH {
            return (from, to);
        }
        let finger = self.finger.get().clamp(from, to);
        let lowest = finger.saturating_sub(NEAR).max(from);
        let near = (lowest, (finger + NEAR).min(to));
        if self.sizes[near.0] > room && self.sizes[near.1] <= room {
            return near;
        }
        let (first, last) = (from / FENCE + 1, to / FENCE);
        let fence = first + self.fences[first..=last].partition_point(|&size| size > room);
        (((fence - 1) * FENCE).max(from), (fence * FENCE).min(to))
    }

    /// Whether `position` is the first to go from a full word beside a thin one, as when sizes
    /// are struck out in order. If so, the positions of that word.
    #[inline]
    pub fn entered(&self, position: usize) -> Option<Range<usize>> {
        let (words, word) = (&self.levels[0], position / 64);
        let is_thin = |word: usize| words.get(word).is_some_and(|bits| bits.count_ones() < 32);
        (words[word] == u64::MAX && (is_thin(word.wrapping_sub(1)) || is_thin(word + 1)))
            .then_some(64 * word..64 * word + 64)
    }
}
