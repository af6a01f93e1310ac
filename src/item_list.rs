//! The caller's own types in, and references to them out: a thin layer over [`Instance`].

use std::collections::HashMap;
use std::fmt;
use std::hash::Hash;

use crate::certificate::Certificate;
use crate::error::Error;
use crate::model::{Entry, Instance, InstanceBuilder, Pattern, Patterns, expand, shelf_load};
use crate::solver::{Solution, Solver, Status};

/// A slice of your own items, with the size, class and count of each. `K` is the type of a class.
///
/// ```
/// use ccbp::{BinType, Instance, ItemList, Solver};
///
/// let cuts = [("oak", 1100, 3), ("pine", 700, 2)];
/// let list = ItemList::new(&cuts, |cut| cut.1).class(|cut| cut.0).count(|cut| cut.2);
///
/// let pine = list.class_number(&"pine").expect("some cut is of pine");
/// let offcut = BinType::new(1500).cost(0).count(1).class(pine);
/// let rules = Instance::with_bin_types([BinType::new(3600), offcut]).max_classes(1).kerf(3);
/// let packed = list.pack(rules, &Solver::new())?;
///
/// assert_eq!(packed.cost(), 3600);
/// let bin = packed.bins().find(|bin| bin.bin_type() == 1).unwrap();
/// assert!(bin.items().eq([(&cuts[1], 2)]));
/// assert_eq!((bin.load(), bin.free_room()), (1403, 97));
/// # Ok::<(), ccbp::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct ItemList<'a, T, K = ()> {
    items: &'a [T],
    /// Per item: size, class and count.
    rows: Vec<(u64, u32, u64)>,
    numbers: HashMap<K, u32>,
}

impl<'a, T> ItemList<'a, T> {
    /// One copy of each item, all in one class.
    pub fn new(items: &'a [T], mut size: impl FnMut(&'a T) -> u64) -> Self {
        Self {
            items,
            rows: items.iter().map(|item| (size(item), 0, 1)).collect(),
            numbers: HashMap::from([((), 0)]),
        }
    }
}

impl<'a, T, K: Hash + Eq> ItemList<'a, T, K> {
    /// Gives each item a class: any key that can be hashed, and it may borrow from the item.
    pub fn class<L: Hash + Eq>(mut self, mut class: impl FnMut(&'a T) -> L) -> ItemList<'a, T, L> {
        let mut numbers = HashMap::new();
        for (item, row) in self.items.iter().zip(&mut self.rows) {
            // With too many items for this to fit, the instance is refused anyway.
            let next = numbers.len() as u32;
            row.1 = *numbers.entry(class(item)).or_insert(next);
        }
        ItemList {
            items: self.items,
            rows: self.rows,
            numbers,
        }
    }

    /// Gives each item a number of copies.
    pub fn count(mut self, mut count: impl FnMut(&'a T) -> u64) -> Self {
        for (item, row) in self.items.iter().zip(&mut self.rows) {
            row.2 = count(item);
        }
        self
    }

    /// The number of a class, for [`BinType::class`](crate::BinType::class) and
    /// [`InstanceBuilder::class_divisor`]. Classes are numbered from 0 as they first appear. `None` if
    /// no item has this class.
    pub fn class_number(&self, class: &K) -> Option<u32> {
        self.numbers.get(class).copied()
    }

    /// The instance of these items under `rules`. An item's index in it is its index in your slice.
    ///
    /// # Errors
    ///
    /// [`Error::RulesHaveItems`], and those of [`InstanceBuilder::build`].
    pub fn instance(&self, rules: InstanceBuilder) -> Result<Instance, Error> {
        if rules.has_items() {
            return Err(Error::RulesHaveItems);
        }
        rules.items_from(self.rows.iter().copied()).build()
    }

    /// Packs the items under `rules`: a builder with the bins and any further rules, with or
    /// without shelves, and with no items of its own.
    ///
    /// # Errors
    ///
    /// Those of [`instance`](Self::instance) and of [`Solver::ccbp`] or [`Solver::ccsbp`].
    pub fn pack(&self, rules: InstanceBuilder, solver: &Solver) -> Result<Packed<'a, T>, Error> {
        let instance = self.instance(rules)?;
        let solution = match instance.shelf_size() {
            None => solver.ccbp(&instance)?.map(|packing| packing.0),
            Some(_) => solver.ccsbp(&instance)?.map(|packing| packing.0),
        };
        Ok(Packed {
            items: self.items,
            instance,
            solution,
        })
    }
}

/// A verified packing of your own items, with the bound and the proof of a [`Solution`].
pub struct Packed<'a, T> {
    items: &'a [T],
    instance: Instance,
    solution: Solution<Patterns>,
}

/// One bin of a [`Packed`]. It borrows that for `'p`, and your items for `'a`.
pub struct PackedBin<'p, 'a, T> {
    packed: &'p Packed<'a, T>,
    pattern: Pattern<'p>,
}

/// One shelf of a [`PackedBin`].
pub struct PackedShelf<'p, 'a, T> {
    packed: &'p Packed<'a, T>,
    entries: &'p [Entry],
}

impl<'a, T> Packed<'a, T> {
    /// Every bin, repeats included.
    pub fn bins(&self) -> impl Iterator<Item = PackedBin<'_, 'a, T>> {
        expand(self.patterns())
    }

    /// Each distinct bin, with the number of bins packed that way.
    pub fn patterns(&self) -> impl ExactSizeIterator<Item = (PackedBin<'_, 'a, T>, u64)> {
        let packed = self;
        let patterns = self.solution.packing().iter();
        patterns.map(move |pattern| (PackedBin { packed, pattern }, pattern.repeat))
    }

    /// The number of bins, repeats included.
    pub fn num_bins(&self) -> u64 {
        self.solution.packing().bins()
    }

    /// What the bins cost. With one capacity a bin costs 1, so this is their number.
    pub fn cost(&self) -> u64 {
        self.solution.cost()
    }

    /// No packing without overflow costs less than this.
    pub fn lower_bound(&self) -> u64 {
        self.solution.lower_bound()
    }

    /// How the run ended.
    pub fn status(&self) -> Status {
        self.solution.status()
    }

    /// The proof of the lower bound for [`instance`](Self::instance).
    pub fn certificate(&self) -> &Certificate {
        self.solution.certificate()
    }

    /// The instance that was solved. An item's index in it is its index in your slice.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    fn resolve(&self, entries: &[Entry]) -> impl ExactSizeIterator<Item = (&'a T, u64)> {
        (entries.iter()).map(|&(item, copies)| (&self.items[item], copies))
    }
}

impl<'p, 'a, T> PackedBin<'p, 'a, T> {
    /// The items, each with its copies. With shelves, an item is named once for each that holds it.
    pub fn items(self) -> impl ExactSizeIterator<Item = (&'a T, u64)> {
        self.packed.resolve(self.pattern.entries())
    }

    /// An item once for each copy.
    pub fn copies(self) -> impl Iterator<Item = &'a T> {
        expand(self.items())
    }

    /// The shelves; none if the rules have none.
    pub fn shelves(self) -> impl Iterator<Item = PackedShelf<'p, 'a, T>> {
        let packed = self.packed;
        (self.pattern.shelves())
            .filter(|_| packed.instance.shelf_size().is_some())
            .map(move |entries| PackedShelf { packed, entries })
    }

    /// An index into the bin types of the rules. It is 0 where there is one capacity.
    pub fn bin_type(self) -> usize {
        self.pattern.bin_type
    }

    /// Its items, its divisors and the kerf between its items.
    pub fn load(self) -> u64 {
        self.pattern.load(&self.packed.instance)
    }

    /// Its capacity less trim and load, or 0 if it overflows. One more item would also need a kerf.
    pub fn free_room(self) -> u64 {
        self.pattern.free_room(&self.packed.instance)
    }
}

impl<'a, T> PackedShelf<'_, 'a, T> {
    /// The items, each with its copies.
    pub fn items(self) -> impl ExactSizeIterator<Item = (&'a T, u64)> {
        self.packed.resolve(self.entries)
    }

    /// An item once for each copy.
    pub fn copies(self) -> impl Iterator<Item = &'a T> {
        expand(self.items())
    }

    /// Its items together, without its divisor.
    pub fn load(self) -> u64 {
        shelf_load(self.entries, &self.packed.instance)
    }
}

// Deriving `Clone` and `Copy` would ask the same of `T`.
impl<T> Clone for PackedBin<'_, '_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for PackedBin<'_, '_, T> {}

impl<T> Clone for PackedShelf<'_, '_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for PackedShelf<'_, '_, T> {}

impl<T: fmt::Debug> fmt::Debug for Packed<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.patterns()).finish()
    }
}

impl<T: fmt::Debug> fmt::Debug for PackedBin<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.packed.instance.shelf_size() {
            Some(_) => f.debug_list().entries(self.shelves()).finish(),
            None => f.debug_list().entries(self.items()).finish(),
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for PackedShelf<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.items()).finish()
    }
}
