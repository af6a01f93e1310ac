//! How full a bin or shelf is. A caller's packing may be anything, so sums saturate and an index
//! that the instance lacks counts for nothing.

use super::{Entry, Pattern};
use crate::model::{BinType, Instance, Item};

fn known<'a>(
    entries: &'a [Entry],
    instance: &'a Instance,
) -> impl Iterator<Item = (&'a Item, u64)> {
    (entries.iter().filter(|entry| entry.1 > 0))
        .filter_map(|&(item, copies)| Some((instance.items().get(item)?, copies)))
}

/// The items, with a kerf between neighbours.
pub(crate) fn shelf_load(entries: &[Entry], instance: &Instance) -> u64 {
    let kerf = u128::from(instance.kerf());
    let total = known(entries, instance).fold(0u128, |total, (item, copies)| {
        total.saturating_add((u128::from(item.size()) + kerf).saturating_mul(copies.into()))
    });
    u64::try_from(total.saturating_sub(kerf)).unwrap_or(u64::MAX)
}

impl Pattern<'_> {
    /// The items, the divisors and the kerf between items.
    pub fn load(self, instance: &Instance) -> u64 {
        self.shelves().fold(0, |total, shelf| {
            let divisor = (known(shelf, instance).next())
                .map_or(instance.default_divisor(), |(item, _)| {
                    instance.divisor(item.class())
                });
            total
                .saturating_add(shelf_load(shelf, instance))
                .saturating_add(divisor)
        })
    }

    /// The capacity less the trim and the load, or 0.
    pub fn free_room(self, instance: &Instance) -> u64 {
        let capacity = (instance.bin_types().get(self.bin_type)).map_or(0, BinType::capacity);
        capacity.saturating_sub(self.load(instance).saturating_add(instance.trim()))
    }
}
