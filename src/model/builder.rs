//! Collecting an instance: the one place where each rule is set, and where it is validated.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::bin_type::BinType;
use super::instance::{Instance, Item};
use super::misfit::Bins;
use crate::error::Error;

/// Collects an [`Instance`]. Nothing is checked until [`build`](Self::build).
#[derive(Clone, Debug)]
#[must_use]
pub struct InstanceBuilder {
    pub(super) draft: Instance,
}

impl Instance {
    /// Starts an instance whose bins hold `capacity`.
    pub fn builder(capacity: u64) -> InstanceBuilder {
        let mut builder = Self::with_bin_types([BinType::new(capacity).cost(1)]);
        builder.draft.has_bin_types = false;
        builder
    }

    /// Starts an instance with a choice of bins, which is packed at the least cost.
    ///
    /// ```
    /// use ccbp::{BinType, Instance};
    ///
    /// let instance = Instance::with_bin_types([
    ///     BinType::new(6000),                     // costs its capacity; any number of them
    ///     BinType::new(4481).cost(1792).count(1), // an offcut on hand
    ///     BinType::new(2400).class(7),            // holds class 7 only
    /// ])
    /// .items(2512, 0, 24)
    /// .build()?;
    /// assert_eq!((instance.capacity(), instance.bin_types().len()), (6000, 3));
    /// # Ok::<(), ccbp::Error>(())
    /// ```
    pub fn with_bin_types(bin_types: impl IntoIterator<Item = BinType>) -> InstanceBuilder {
        let draft = Self {
            // `build` finds it.
            capacity: 0,
            bin_types: bin_types.into_iter().collect(),
            has_bin_types: true,
            max_items: None,
            kerf: 0,
            trim: 0,
            has_whole_classes: false,
            loose_classes: BTreeSet::new(),
            max_classes: None,
            shelves: None,
            class_divisors: BTreeMap::new(),
            items: Vec::new(),
        };
        InstanceBuilder { draft }
    }
}

/// The methods that both builders have, so that a rule is set in one place. The builder takes its
/// lengths as `$length`. It needs a field `draft`, which is an unchecked instance, and a method
/// `read`, which gives the number to store there for a length.
macro_rules! setters {
    ($length:ty) => {
        /// Allows at most `limit` classes in a bin.
        pub fn max_classes(mut self, limit: usize) -> Self {
            self.draft.max_classes = Some(limit);
            self
        }

        /// Allows at most `limit` copies of items in a bin, those of size 0 included.
        pub fn max_items(mut self, limit: u64) -> Self {
            self.draft.max_items = Some(limit);
            self
        }

        /// Stands items on shelves. A shelf holds one class and at most `size`, and every shelf takes
        /// `divisor` from its bin.
        pub fn shelves(mut self, size: $length, divisor: $length) -> Self {
            self.draft.shelves = Some([self.read(size), self.read(divisor)]);
            self
        }

        /// Gives the shelves of `class` a divisor of their own.
        pub fn class_divisor(mut self, class: u32, divisor: $length) -> Self {
            let divisor = self.read(divisor);
            self.draft.class_divisors.insert(class, divisor);
            self
        }

        /// Calls [`class_divisor`](Self::class_divisor) for each `(class, divisor)`.
        pub fn class_divisors(self, divisors: impl IntoIterator<Item = (u32, $length)>) -> Self {
            (divisors.into_iter()).fold(self, |builder, (class, divisor)| {
                builder.class_divisor(class, divisor)
            })
        }

        /// Loses `kerf` between neighbouring items, so an item as large as the bin still fits.
        pub fn kerf(mut self, kerf: $length) -> Self {
            self.draft.kerf = self.read(kerf);
            self
        }

        /// Takes `trim` from every bin, both ends together, before anything goes into it. A bin
        /// keeps its capacity and its cost. One that is no longer than the trim holds nothing.
        pub fn trim(mut self, trim: $length) -> Self {
            self.draft.trim = self.read(trim);
            self
        }

        /// Puts all items of a class into one bin, which other classes may share.
        pub fn whole_classes(mut self) -> Self {
            self.draft.has_whole_classes = true;
            self
        }

        /// Exempts `class` from [`whole_classes`](Self::whole_classes): its items go into any bins.
        pub fn loose_class(mut self, class: u32) -> Self {
            self.draft.loose_classes.insert(class);
            self
        }

        /// Adds an item with one copy.
        #[inline]
        pub fn item(self, size: $length, class: u32) -> Self {
            self.items(size, class, 1)
        }

        /// Adds an item with `count` copies.
        #[inline]
        pub fn items(mut self, size: $length, class: u32, count: u64) -> Self {
            let size = self.read(size);
            self.draft.items.push(Item { size, count, class });
            self
        }

        /// Adds an item for each `(size, class, count)`.
        pub fn items_from(mut self, items: impl IntoIterator<Item = ($length, u32, u64)>) -> Self {
            let mut all = std::mem::take(&mut self.draft.items);
            all.extend(items.into_iter().map(|(size, class, count)| {
                let size = self.read(size);
                Item { size, count, class }
            }));
            self.draft.items = all;
            self
        }

        /// Adds an item of class 0, with one copy, for each size.
        ///
        /// ```
        /// let instance = ccbp::Instance::builder(10).sizes([6, 5, 4]).build()?;
        /// assert_eq!(instance.items().len(), 3);
        /// # Ok::<(), ccbp::Error>(())
        /// ```
        pub fn sizes(self, sizes: impl IntoIterator<Item = $length>) -> Self {
            self.items_from(sizes.into_iter().map(|size| (size, 0, 1)))
        }
    };
}
pub(super) use setters;

impl InstanceBuilder {
    setters!(u64);

    #[inline]
    fn read(&self, length: u64) -> u64 {
        length
    }

    pub(crate) fn has_items(&self) -> bool {
        !self.draft.items.is_empty()
    }

    /// Validates the instance.
    ///
    /// # Errors
    ///
    /// No bin type; a capacity, class limit or item limit of 0; an item that fits no shelf, or no
    /// bin that admits its class (unless it has no copies); a kerf with shelves; a class divisor
    /// without them; a number beyond [`Instance::MAX_SIZE`], [`Instance::MAX_COPIES`],
    /// [`Instance::MAX_ITEMS`] or [`Instance::MAX_COST`]. Whether the supply of bins is enough is
    /// for the solver to find out.
    ///
    /// With whole classes also [`Error::ClassExceedsBin`], [`Error::ClassExceedsItemLimit`],
    /// [`Error::WholeClassesWithShelves`] and [`Error::WholeClassesWithItemLimit`].
    pub fn build(mut self) -> Result<Instance, Error> {
        self.draft.capacity = check_rules(&self.draft)?;
        let copies = check_items(&self.draft)?;
        check_costs(&self.draft.bin_types, copies)?;
        if !self.draft.has_whole_classes {
            self.draft.loose_classes.clear();
        }
        Ok(self.draft)
    }

    /// Each item that fits no bin, and the first item of each whole class that fits none, with the
    /// error that [`build`](Self::build) has for it.
    #[cfg(feature = "cli")]
    pub(crate) fn misfits(&self) -> Result<Vec<(usize, Error)>, Error> {
        check_rules(&self.draft)?;
        let wholes = self.draft.wholes();
        Ok(Bins::of(&self.draft).misfits(&wholes).collect())
    }
}

/// Returns the largest capacity.
fn check_rules(draft: &Instance) -> Result<u64, Error> {
    let capacities = draft.bin_types.iter().map(BinType::capacity);
    let capacity = capacities.max().ok_or(Error::NoBinTypes)?;
    if draft.bin_types.iter().any(|bin| bin.capacity() == 0) {
        return Err(Error::ZeroCapacity);
    }
    if draft.max_items == Some(0) {
        return Err(Error::ZeroItemLimit);
    }
    if draft.max_classes == Some(0) {
        return Err(Error::ZeroClassLimit);
    }
    at_most("the capacity", capacity, Instance::MAX_SIZE)?;
    at_most("the kerf", draft.kerf, Instance::MAX_SIZE)?;
    at_most("the trim", draft.trim, Instance::MAX_SIZE)?;
    match (draft.shelves, draft.class_divisors.keys().next()) {
        (Some(_), _) if draft.kerf > 0 => Err(Error::KerfWithShelves),
        (None, Some(&class)) => Err(Error::DivisorWithoutShelves { class }),
        _ => Ok(capacity),
    }
}

/// Returns the copies of all items.
fn check_items(draft: &Instance) -> Result<u128, Error> {
    let items = draft.items.len() as u64;
    at_most("the number of items", items, Instance::MAX_ITEMS as u64)?;
    let wholes = draft.wholes();
    if let Some((_, error)) = Bins::of(draft).misfits(&wholes).next() {
        return Err(error);
    }
    let copies: u128 = draft.items.iter().map(|item| u128::from(item.count)).sum();
    at_most("the total count", copies, Instance::MAX_COPIES)?;
    if let Some(shelf_size) = draft.shelf_size()
        && let Some((&class, whole)) = (wholes.iter()).find(|it| it.1.size > shelf_size.into())
    {
        return Err(Error::WholeClassesWithShelves {
            class,
            size: whole.size,
            shelf_size,
        });
    }
    if draft.has_whole_classes {
        draft.limit_on_wholes(&wholes)?;
    }
    Ok(copies)
}

/// No packing without empty bins costs more than one that gives each copy the dearest bin left.
fn check_costs(bin_types: &[BinType], mut copies: u128) -> Result<(), Error> {
    let costs = bin_types.iter().map(|bin| (bin.cost, bin.count));
    let (mut dearest_first, mut total) = (BinaryHeap::from_iter(costs), 0);
    while let Some((cost, supply)) = dearest_first.pop() {
        at_most("the cost of a bin", cost, Instance::MAX_COST)?;
        let bins = copies.min(supply.unwrap_or(u64::MAX).into());
        total += bins * u128::from(cost);
        copies -= bins;
    }
    let what = "the cost of one bin for each item";
    at_most(what, total, Instance::MAX_COST)
}

fn at_most(what: &'static str, value: impl Into<u128>, limit: u64) -> Result<(), Error> {
    let (value, limit) = (value.into(), limit.into());
    if value > limit {
        return Err(Error::TooLarge { what, value, limit });
    }
    Ok(())
}
