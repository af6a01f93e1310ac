//! Flat storage for a list of bins with repeat counts: three arrays, however many bins.

mod load;
mod tidy;

use super::bin_type::BinType;
pub(crate) use load::shelf_load;

/// An index and a number of copies. The index names an item in a caller's packing, and a kind or
/// a group inside the solver.
pub(crate) type Entry = (usize, u64);

/// Patterns, each a list of shelves, each a list of entries. Without shelves, every pattern has
/// exactly one shelf, which holds the whole bin.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Patterns {
    entries: Vec<Entry>,
    /// Where each shelf ends in `entries`.
    shelf_ends: Vec<usize>,
    pattern_ends: Vec<PatternEnd>,
    bins: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct PatternEnd {
    /// Where the pattern ends in `shelf_ends`.
    end: usize,
    repeat: u64,
    bin_type: usize,
}

/// One pattern of a [`Patterns`].
#[derive(Clone, Copy)]
pub(crate) struct Pattern<'a> {
    entries: &'a [Entry],
    start: usize,
    shelf_ends: &'a [usize],
    pub repeat: u64,
    /// An index into the instance's bin types.
    pub bin_type: usize,
}

impl<'a> Pattern<'a> {
    pub fn shelves(self) -> impl ExactSizeIterator<Item = &'a [Entry]> + Clone {
        (0..self.shelf_ends.len()).map(move |shelf| {
            let before = self.shelf_ends[..shelf].last();
            let start = before.copied().unwrap_or(self.start);
            &self.entries[start..self.shelf_ends[shelf]]
        })
    }

    /// The entries of all shelves.
    pub fn entries(self) -> &'a [Entry] {
        &self.entries[self.start..self.shelf_ends.last().copied().unwrap_or(self.start)]
    }
}

impl Patterns {
    /// No patterns, with memory set aside for those of `other` and `extra` more of everything.
    pub fn with_capacity_of(other: &Self, extra: usize) -> Self {
        Self {
            entries: Vec::with_capacity(other.entries.len() + extra),
            shelf_ends: Vec::with_capacity(other.shelf_ends.len() + extra),
            pattern_ends: Vec::with_capacity(other.pattern_ends.len() + extra),
            bins: 0,
        }
    }

    /// Adds copies to the shelf being written.
    #[inline]
    pub fn push(&mut self, index: usize, count: u64) {
        let start = self.shelf_ends.last().copied().unwrap_or(0);
        match self.entries[start..].last_mut() {
            Some(last) if last.0 == index => last.1 = last.1.saturating_add(count),
            _ => self.entries.push((index, count)),
        }
    }

    #[inline]
    pub fn end_shelf(&mut self) {
        self.shelf_ends.push(self.entries.len());
    }

    /// Makes a pattern of the shelves ended since the last one.
    #[inline]
    pub fn end_typed_pattern(&mut self, bin_type: usize, repeat: u64) {
        self.pattern_ends.push(PatternEnd {
            end: self.shelf_ends.len(),
            repeat,
            bin_type,
        });
        self.bins = self.bins.saturating_add(repeat);
    }

    /// Appends a whole pattern of bin type 0.
    pub fn push_pattern<S>(&mut self, shelves: impl IntoIterator<Item = S>, repeat: u64)
    where
        S: IntoIterator<Item = Entry>,
    {
        self.push_typed_pattern(0, shelves, repeat);
    }

    /// Appends a whole pattern.
    pub fn push_typed_pattern<S>(
        &mut self,
        bin_type: usize,
        shelves: impl IntoIterator<Item = S>,
        repeat: u64,
    ) where
        S: IntoIterator<Item = Entry>,
    {
        for shelf in shelves {
            for (index, count) in shelf {
                self.push(index, count);
            }
            self.end_shelf();
        }
        self.end_typed_pattern(bin_type, repeat);
    }

    /// Appends a pattern of another list, with a repeat count of its own.
    pub fn push_copy(&mut self, pattern: Pattern<'_>, repeat: u64) {
        let moved = |end: &usize| end - pattern.start + self.entries.len();
        self.shelf_ends.extend(pattern.shelf_ends.iter().map(moved));
        self.entries.extend_from_slice(pattern.entries());
        self.end_typed_pattern(pattern.bin_type, repeat);
    }

    /// Appends all of `other`, renaming its indices.
    pub fn append(&mut self, other: &Self, rename: impl Fn(usize) -> usize) {
        for pattern in other.iter() {
            let shelves = pattern
                .shelves()
                .map(|shelf| shelf.iter().map(|&(i, n)| (rename(i), n)));
            self.push_typed_pattern(pattern.bin_type, shelves, pattern.repeat);
        }
    }

    /// Replaces every index.
    pub fn rename(&mut self, rename: impl Fn(usize) -> usize) {
        for entry in &mut self.entries {
            entry.0 = rename(entry.0);
        }
    }

    /// The entries of all patterns, in order.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The sum of the repeat counts, saturating.
    pub fn bins(&self) -> u64 {
        self.bins
    }

    /// What all bins cost, saturating. A type that is not among `bin_types` costs `u64::MAX`.
    pub fn cost(&self, bin_types: &[BinType]) -> u64 {
        self.pattern_ends.iter().fold(0, |total, pattern| {
            let each = (bin_types.get(pattern.bin_type)).map_or(u64::MAX, BinType::get_cost);
            total.saturating_add(each.saturating_mul(pattern.repeat))
        })
    }

    #[inline]
    pub fn get(&self, index: usize) -> Pattern<'_> {
        let first = self.pattern_ends[..index].last().map_or(0, |last| last.end);
        let pattern = self.pattern_ends[index];
        Pattern {
            entries: &self.entries,
            start: self.shelf_ends[..first].last().copied().unwrap_or(0),
            shelf_ends: &self.shelf_ends[first..pattern.end],
            repeat: pattern.repeat,
            bin_type: pattern.bin_type,
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Pattern<'_>> + Clone {
        (0..self.pattern_ends.len()).map(|index| self.get(index))
    }
}

/// Collects `(bin type, shelves, repeat)`.
impl<S: IntoIterator<Item: IntoIterator<Item = Entry>>> FromIterator<(usize, S, u64)> for Patterns {
    fn from_iter<I: IntoIterator<Item = (usize, S, u64)>>(list: I) -> Self {
        let mut patterns = Self::default();
        for (bin_type, shelves, repeat) in list {
            patterns.push_typed_pattern(bin_type, shelves, repeat);
        }
        patterns
    }
}
