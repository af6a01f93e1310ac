//! Packings as callers see them: patterns with repeat counts, which can be walked bin by bin.

use std::fmt;

use super::{Entry, Instance, Pattern, Patterns, shelf_load};

/// A packing without shelves. A bin that repeats is stored once, with a count.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct BinPacking(pub(crate) Patterns);

/// A packing with shelves. A bin that repeats is stored once, with a count.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct ShelfPacking(pub(crate) Patterns);

/// The contents of one bin of a [`BinPacking`].
#[derive(Clone, Copy)]
pub struct Bin<'a>(Pattern<'a>);

/// The shelves of one bin of a [`ShelfPacking`].
#[derive(Clone, Copy)]
pub struct ShelfBin<'a>(Pattern<'a>);

/// The contents of one shelf.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shelf<'a>(&'a [Entry]);

impl BinPacking {
    /// Wraps a list of bins, each naming an item's index once per copy. Nothing is checked or
    /// reordered, so [`verify`](crate::verify) reports faults by your own bin numbers.
    pub fn from_bins(bins: Vec<Vec<usize>>) -> Self {
        Self::from_typed_bins(bins.into_iter().map(|bin| (0, bin)))
    }

    /// Wraps a list of patterns: `(item, copies)` pairs, and how many bins are packed that way.
    pub fn from_patterns(list: Vec<(Vec<(usize, u64)>, u64)>) -> Self {
        Self::from_typed_patterns(list.into_iter().map(|(bin, repeat)| (0, bin, repeat)))
    }

    /// As [`from_bins`](Self::from_bins), with the index of its bin type before each bin.
    pub fn from_typed_bins(bins: impl IntoIterator<Item = (usize, Vec<usize>)>) -> Self {
        let pattern = |(bin_type, bin)| (bin_type, [singly(bin)], 1);
        Self(bins.into_iter().map(pattern).collect())
    }

    /// As [`from_patterns`](Self::from_patterns), with the index of its bin type before each pattern.
    pub fn from_typed_patterns(
        list: impl IntoIterator<Item = (usize, Vec<(usize, u64)>, u64)>,
    ) -> Self {
        let pattern = |(bin_type, bin, repeat)| (bin_type, [bin], repeat);
        Self(list.into_iter().map(pattern).collect())
    }
}

impl ShelfPacking {
    /// Wraps a list of bins, each a list of shelves that name an item's index once per copy.
    /// Nothing is checked or reordered, so [`verify`](crate::verify) reports faults by your own
    /// bin and shelf numbers.
    pub fn from_bins(bins: Vec<Vec<Vec<usize>>>) -> Self {
        Self::from_typed_bins(bins.into_iter().map(|bin| (0, bin)))
    }

    /// Wraps a list of patterns: shelves of `(item, copies)` pairs, and how many bins are packed
    /// that way.
    #[allow(clippy::type_complexity, reason = "an alias would hide the shape")]
    pub fn from_patterns(list: Vec<(Vec<Vec<(usize, u64)>>, u64)>) -> Self {
        Self::from_typed_patterns(list.into_iter().map(|(bin, repeat)| (0, bin, repeat)))
    }

    /// As [`from_bins`](Self::from_bins), with the index of its bin type before each bin.
    pub fn from_typed_bins(bins: impl IntoIterator<Item = (usize, Vec<Vec<usize>>)>) -> Self {
        let pattern = |(bin_type, bin): (_, Vec<_>)| (bin_type, bin.into_iter().map(singly), 1);
        Self(bins.into_iter().map(pattern).collect())
    }

    /// As [`from_patterns`](Self::from_patterns), with the index of its bin type before each pattern.
    pub fn from_typed_patterns(
        list: impl IntoIterator<Item = (usize, Vec<Vec<(usize, u64)>>, u64)>,
    ) -> Self {
        Self(list.into_iter().collect())
    }
}

/// What packings with and without shelves have in common, and what their bins have.
macro_rules! common_methods {
    ($packing:ident, $bin:ident) => {
        impl $packing {
            /// What the bins cost in `instance`, saturating. With one capacity it is their number. A
            /// bin type that the instance lacks counts as `u64::MAX`.
            pub fn cost(&self, instance: &Instance) -> u64 {
                self.0.cost(instance.bin_types())
            }

            /// The number of bins, repeats included.
            pub fn num_bins(&self) -> u64 {
                self.0.bins()
            }

            /// Each pattern, with the number of bins packed that way. The solver's are distinct.
            pub fn patterns(&self) -> impl ExactSizeIterator<Item = ($bin<'_>, u64)> {
                self.0.iter().map(|pattern| ($bin(pattern), pattern.repeat))
            }

            /// Every bin, repeats included.
            pub fn bins(&self) -> impl Iterator<Item = $bin<'_>> {
                expand(self.patterns())
            }
        }

        impl fmt::Debug for $packing {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.patterns()).finish()
            }
        }

        impl $bin<'_> {
            /// An index into [`Instance::bin_types`]. It is 0 where there is one capacity.
            pub fn bin_type(self) -> usize {
                self.0.bin_type
            }

            /// Its items in `instance`, with the divisors of its shelves or a kerf between
            /// neighbours, saturating. The trim is no part of it.
            pub fn load(self, instance: &Instance) -> u64 {
                self.0.load(instance)
            }

            /// The capacity of its type less any trim and its load, or 0 if it overflows. One more
            /// item would also need any kerf.
            pub fn free_room(self, instance: &Instance) -> u64 {
                self.0.free_room(instance)
            }
        }
    };
}

common_methods!(BinPacking, Bin);
common_methods!(ShelfPacking, ShelfBin);

impl<'a> Bin<'a> {
    /// `(item, copies)` pairs; `item` is an index into the instance's items.
    pub fn items(self) -> &'a [(usize, u64)] {
        self.0.entries()
    }

    /// An item's index once per copy, as [`BinPacking::from_bins`] takes them.
    pub fn indices(self) -> impl Iterator<Item = usize> + 'a {
        expand(self.items().iter().copied())
    }
}

impl<'a> ShelfBin<'a> {
    /// The shelves.
    pub fn shelves(self) -> impl ExactSizeIterator<Item = Shelf<'a>> {
        self.0.shelves().map(Shelf)
    }
}

impl<'a> Shelf<'a> {
    /// Its items together in `instance`, without its divisor, saturating.
    pub fn load(self, instance: &Instance) -> u64 {
        shelf_load(self.0, instance)
    }

    /// `(item, copies)` pairs; `item` is an index into the instance's items.
    pub fn items(self) -> &'a [(usize, u64)] {
        self.0
    }

    /// An item's index once per copy, as [`ShelfPacking::from_bins`] takes them.
    pub fn indices(self) -> impl Iterator<Item = usize> + 'a {
        expand(self.0.iter().copied())
    }
}

fn singly(indices: Vec<usize>) -> impl Iterator<Item = Entry> {
    indices.into_iter().map(|index| (index, 1))
}

/// Each value as often as its count says.
pub(crate) fn expand<T: Copy>(runs: impl Iterator<Item = (T, u64)>) -> impl Iterator<Item = T> {
    runs.flat_map(|(value, count)| (0..count).map(move |_| value))
}

impl PartialEq for Bin<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.bin_type(), self.items()) == (other.bin_type(), other.items())
    }
}

impl Eq for Bin<'_> {}

impl fmt::Debug for ShelfBin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.shelves()).finish()?;
        write_type(f, self.bin_type())
    }
}

impl fmt::Debug for Bin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Bin").field(&self.items()).finish()?;
        write_type(f, self.bin_type())
    }
}

fn write_type(f: &mut fmt::Formatter<'_>, bin_type: usize) -> fmt::Result {
    match bin_type {
        0 => Ok(()),
        _ => write!(f, " of type {bin_type}"),
    }
}
