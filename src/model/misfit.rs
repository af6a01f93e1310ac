//! What fits no bin by itself: items, and whole classes.

use std::collections::BTreeMap;

use super::instance::{Instance, Item};
use super::whole::WholeClass;
use crate::error::Error;

/// The bins of an instance that is not validated yet, by the class that they admit.
pub(super) struct Bins<'a> {
    draft: &'a Instance,
    /// The largest capacity that is reserved for each class, and under `None` for no class.
    largest: BTreeMap<Option<u32>, u64>,
    /// An item below this size fits an unreserved bin beside any divisor, which saves looking up the
    /// class of most.
    roomy: u64,
}

impl<'a> Bins<'a> {
    pub fn of(draft: &'a Instance) -> Self {
        let mut largest = BTreeMap::new();
        for bin in &draft.bin_types {
            let capacity = largest.entry(bin.class).or_insert(0);
            *capacity = bin.capacity.max(*capacity);
        }
        let divisors = draft.class_divisors.values().copied();
        let widest = divisors.fold(draft.default_divisor(), u64::max);
        let unreserved = largest.get(&None).copied().unwrap_or(0);
        Self {
            draft,
            largest,
            roomy: unreserved.saturating_sub(widest.saturating_add(draft.trim)),
        }
    }

    /// Each item that fits no bin, then the first item of each of the `wholes` that fits none, with
    /// the cause.
    pub fn misfits(
        &self,
        wholes: &BTreeMap<u32, WholeClass>,
    ) -> impl Iterator<Item = (usize, Error)> {
        let items = (self.draft.items.iter().enumerate()).filter(|(_, item)| item.count > 0);
        let items = items.filter_map(|(index, item)| Some((index, self.item(index, item).err()?)));
        let classes = wholes.iter().filter(|(_, whole)| whole.copies > 1);
        items.chain(classes.filter_map(|(&class, whole)| {
            Some((whole.items[0], self.whole_class(class, whole).err()?))
        }))
    }

    #[inline]
    fn item(&self, item: usize, &Item { size, class, .. }: &Item) -> Result<(), Error> {
        if let Some(shelf_size) = self.draft.shelf_size().filter(|&most| size > most) {
            return Err(Error::ItemExceedsShelf {
                item,
                size,
                shelf_size,
            });
        }
        if size < self.roomy {
            return Ok(());
        }
        let Some(capacity) = self.capacity_for(class) else {
            return Err(Error::NoBinTypeForClass { item, class });
        };
        if self.holds(capacity, class, size.into()) {
            return Ok(());
        }
        Err(Error::ItemExceedsBin {
            item,
            size,
            divisor: self.draft.divisor(class),
            capacity,
            trim: self.draft.trim,
        })
    }

    fn whole_class(&self, class: u32, whole: &WholeClass) -> Result<(), Error> {
        // A class with no bin type at all is the fault of its items.
        if let Some(capacity) = self.capacity_for(class)
            && !self.holds(capacity, class, whole.size)
        {
            return Err(Error::ClassExceedsBin {
                class,
                size: whole.size,
                divisor: self.draft.divisor(class),
                capacity,
                trim: self.draft.trim,
            });
        }
        match self.draft.max_items {
            Some(max_items) if whole.copies > max_items.into() => {
                Err(Error::ClassExceedsItemLimit {
                    class,
                    items: whole.copies,
                    max_items,
                })
            }
            _ => Ok(()),
        }
    }

    fn capacity_for(&self, class: u32) -> Option<u64> {
        let [unreserved, own] = [None, Some(class)].map(|key| self.largest.get(&key));
        unreserved.max(own).copied()
    }

    /// Whether a bin of `capacity` has room for `size` on one shelf of `class`.
    fn holds(&self, capacity: u64, class: u32, size: u128) -> bool {
        let load = size.saturating_add(self.draft.divisor(class).into());
        capacity > self.draft.trim && load <= (capacity - self.draft.trim).into()
    }
}
