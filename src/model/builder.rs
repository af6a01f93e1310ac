//! Collecting an instance, and the one place where it is validated.

use std::collections::BTreeMap;

use super::instance::{Instance, Item, Shelves};
use crate::Error;

/// Collects an [`Instance`]. Nothing is checked until [`build`](Self::build).
#[derive(Clone, Debug)]
#[must_use]
pub struct InstanceBuilder {
    draft: Instance,
}

impl InstanceBuilder {
    pub(super) fn new(capacity: u64) -> Self {
        let draft = Instance {
            capacity,
            kerf: 0,
            max_classes: None,
            shelves: None,
            class_divisors: BTreeMap::new(),
            items: Vec::new(),
        };
        Self { draft }
    }

    /// Allows at most `limit` classes in a bin.
    pub fn max_classes(mut self, limit: usize) -> Self {
        self.draft.max_classes = Some(limit);
        self
    }

    /// Stands items on shelves. A shelf holds one class and at most `size`, and every shelf takes
    /// `divisor` from its bin.
    pub fn shelves(mut self, size: u64, divisor: u64) -> Self {
        self.draft.shelves = Some(Shelves { size, divisor });
        self
    }

    /// Gives the shelves of `class` a divisor of their own.
    pub fn class_divisor(mut self, class: u32, divisor: u64) -> Self {
        self.draft.class_divisors.insert(class, divisor);
        self
    }

    /// Loses `kerf` between neighbouring items, so an item as large as the bin still fits.
    pub fn kerf(mut self, kerf: u64) -> Self {
        self.draft.kerf = kerf;
        self
    }

    /// Adds an item with one copy.
    #[inline]
    pub fn item(self, size: u64, class: u32) -> Self {
        self.items(size, class, 1)
    }

    /// Adds an item with `count` copies.
    #[inline]
    pub fn items(mut self, size: u64, class: u32, count: u64) -> Self {
        self.draft.items.push(Item { size, count, class });
        self
    }

    /// Validates the instance.
    ///
    /// # Errors
    ///
    /// A capacity or class limit of 0; an item that fits no shelf or no bin (unless it has no
    /// copies); a kerf with shelves; a class divisor without them; a number beyond
    /// [`Instance::MAX_SIZE`], [`Instance::MAX_COPIES`] or [`Instance::MAX_ITEMS`].
    pub fn build(self) -> Result<Instance, Error> {
        check_rules(&self.draft)?;
        check_items(&self.draft)?;
        Ok(self.draft)
    }
}

fn check_rules(draft: &Instance) -> Result<(), Error> {
    if draft.capacity == 0 {
        return Err(Error::ZeroCapacity);
    }
    if draft.max_classes == Some(0) {
        return Err(Error::ZeroClassLimit);
    }
    at_most(
        "the capacity",
        draft.capacity.into(),
        Instance::MAX_SIZE.into(),
    )?;
    at_most("the kerf", draft.kerf.into(), Instance::MAX_SIZE.into())?;
    match (draft.shelves, draft.class_divisors.keys().next()) {
        (Some(_), _) if draft.kerf > 0 => Err(Error::KerfWithShelves),
        (None, Some(&class)) => Err(Error::DivisorWithoutShelves { class }),
        _ => Ok(()),
    }
}

fn check_items(draft: &Instance) -> Result<(), Error> {
    at_most(
        "the number of items",
        draft.items.len() as u128,
        Instance::MAX_ITEMS as u128,
    )?;
    let capacity = draft.capacity;
    let shelf_size = draft.shelf_size().unwrap_or(u64::MAX);
    let widest = draft
        .class_divisors
        .values()
        .fold(draft.default_divisor(), |a, &b| a.max(b));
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
        // Most items fit beside any divisor, which saves looking up their own.
        if size.saturating_add(widest) > capacity {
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
    at_most("the total count", copies, Instance::MAX_COPIES.into())
}

fn at_most(what: &'static str, value: u128, limit: u128) -> Result<(), Error> {
    if value > limit {
        Err(Error::TooLarge { what, value, limit })
    } else {
        Ok(())
    }
}
