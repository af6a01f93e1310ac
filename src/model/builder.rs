//! Collecting an instance, and the one place where it is validated.

use std::collections::{BTreeMap, BinaryHeap};

use super::bin_type::BinType;
use super::instance::{Instance, Item};
use super::setters::setters;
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
            max_classes: None,
            shelves: None,
            class_divisors: BTreeMap::new(),
            items: Vec::new(),
        };
        InstanceBuilder { draft }
    }
}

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
    pub fn build(mut self) -> Result<Instance, Error> {
        let capacities = self.draft.bin_types.iter().map(BinType::capacity);
        self.draft.capacity = capacities.max().ok_or(Error::NoBinTypes)?;
        check_rules(&self.draft)?;
        let copies = check_items(&self.draft)?;
        check_costs(&self.draft.bin_types, copies)?;
        Ok(self.draft)
    }
}

fn check_rules(draft: &Instance) -> Result<(), Error> {
    if draft.bin_types.iter().any(|bin| bin.capacity() == 0) {
        return Err(Error::ZeroCapacity);
    }
    if draft.max_items == Some(0) {
        return Err(Error::ZeroItemLimit);
    }
    if draft.max_classes == Some(0) {
        return Err(Error::ZeroClassLimit);
    }
    at_most("the capacity", draft.capacity, Instance::MAX_SIZE)?;
    at_most("the kerf", draft.kerf, Instance::MAX_SIZE)?;
    match (draft.shelves, draft.class_divisors.keys().next()) {
        (Some(_), _) if draft.kerf > 0 => Err(Error::KerfWithShelves),
        (None, Some(&class)) => Err(Error::DivisorWithoutShelves { class }),
        _ => Ok(()),
    }
}

/// Returns the copies of all items.
fn check_items(draft: &Instance) -> Result<u128, Error> {
    let items = draft.items.len() as u64;
    at_most("the number of items", items, Instance::MAX_ITEMS as u64)?;
    // The largest capacity that is reserved for each class, and under `None` for no class.
    let mut largest = BTreeMap::new();
    for bin in &draft.bin_types {
        let capacity = largest.entry(bin.get_class()).or_insert(0);
        *capacity = bin.capacity().max(*capacity);
    }
    let unreserved = largest.get(&None).copied();
    let shelf_size = draft.shelf_size().unwrap_or(u64::MAX);
    let divisors = draft.class_divisors.values().copied();
    let widest = divisors.fold(draft.default_divisor(), u64::max);
    let mut copies = 0u128;
    for (item, &Item { size, count, class }) in draft.items.iter().enumerate() {
        if count == 0 {
            continue;
        }
        copies += u128::from(count);
        if size > shelf_size {
            return Err(Error::ItemExceedsShelf {
                item,
                size,
                shelf_size,
            });
        }
        // Most items fit an unreserved bin beside any divisor, which saves looking up their class.
        if Some(size.saturating_add(widest)) > unreserved {
            let capacity = (unreserved.max(largest.get(&Some(class)).copied()))
                .ok_or(Error::NoBinTypeForClass { item, class })?;
            let divisor = draft.divisor(class);
            if size.saturating_add(divisor) > capacity {
                return Err(Error::ItemExceedsBin {
                    item,
                    size,
                    divisor,
                    capacity,
                });
            }
        }
    }
    at_most("the total count", copies, Instance::MAX_COPIES)?;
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
    at_most(
        "the cost of one bin for each item",
        total,
        Instance::MAX_COST,
    )
}

fn at_most(what: &'static str, value: impl Into<u128>, limit: u64) -> Result<(), Error> {
    let (value, limit) = (value.into(), limit.into());
    if value > limit {
        return Err(Error::TooLarge { what, value, limit });
    }
    Ok(())
}
