//! A packing in the solver's terms.

use std::borrow::Borrow;
use std::ops::{Deref, DerefMut};

use crate::error::Error;
use crate::model::{Entry, Patterns};

/// So many shelves in a packing take about 500 MB.
const MOST_EXTRA_SHELVES: u128 = 1 << 24;

/// A packing of a [`Problem`](super::Problem). Its entries name item types, where those of a
/// caller's packing name items, and only [`Origin::restore`](super::origin::Origin::restore) turns the one
/// into the other. No shelf or pattern is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Packing(pub(super) Patterns);

impl Packing {
    /// No bins, with memory set aside for those of `other` and `extra` more of everything.
    pub fn with_capacity_of(other: &Self, extra: usize) -> Self {
        Self(Patterns::with_capacity_of(other, extra))
    }

    /// These contents in other types of bin: `retype` gives the new type for the old.
    pub fn retyped(&self, retype: impl Fn(usize) -> usize) -> Self {
        let mut typed = Self::with_capacity_of(self, 0);
        for mut pattern in self.iter() {
            pattern.bin_type = retype(pattern.bin_type);
            typed.push_copy(pattern, pattern.repeat);
        }
        typed
    }

    /// For a packing whose entries name shelves: the packing of the items on them.
    pub fn unfolded<S: IntoIterator<Item: Borrow<Entry>>>(
        &self,
        shelf: impl Fn(usize) -> S,
    ) -> Self {
        let shelf = |index| shelf(index).into_iter().map(|entry| *entry.borrow());
        let mut packing = Self::default();
        for bin in self.iter() {
            let entries = bin.entries().iter();
            let shelves = entries.flat_map(|&(index, n)| (0..n).map(move |_| index));
            packing.push_typed_pattern(bin.bin_type, shelves.map(shelf), bin.repeat);
        }
        packing
    }

    /// Lists the copies of an item type once on each shelf, and equal bins once.
    pub fn tidy(&mut self) {
        self.sort_shelves();
        self.merge_equal(|_| false);
    }
}

impl Deref for Packing {
    type Target = Patterns;

    fn deref(&self) -> &Patterns {
        &self.0
    }
}

impl DerefMut for Packing {
    fn deref_mut(&mut self) -> &mut Patterns {
        &mut self.0
    }
}

/// The number of items in `entries`.
pub(crate) fn copies_in(entries: &[Entry]) -> u64 {
    entries.iter().map(|entry| entry.1).sum()
}

/// Sorts `entries` by item type, and joins those of one item type.
pub(crate) fn join_entries(entries: &mut Vec<Entry>) {
    entries.sort_unstable();
    entries.dedup_by(|later, first| {
        first.1 += if later.0 == first.0 { later.1 } else { 0 };
        later.0 == first.0
    });
}

/// Refuses to list `value` shelves, where about `usual` would be expected. Equal bins are listed once,
/// but equal shelves in one bin are not, so huge counts on tiny shelves could fill the memory.
pub(crate) fn check_shelves_listed(value: u128, usual: usize) -> Result<(), Error> {
    let limit = MOST_EXTRA_SHELVES + usual as u128;
    let what = "the number of shelves that the packing would list";
    match value <= limit {
        true => Ok(()),
        false => Err(Error::TooLarge { what, value, limit }),
    }
}
