//! What follows for a bound once each whole class counts as one item.

use std::collections::BTreeMap;

use crate::model::{Instance, Item};

/// Whether the instance has whole classes, and no copies outside them.
pub(super) fn are_all_whole(instance: &Instance) -> bool {
    let mut present = instance.items().iter().filter(|item| item.count() > 0);
    instance.has_whole_classes() && present.all(|item| instance.is_whole(item.class()))
}

/// The most whole classes and other copies, together, that the limits allow in a bin.
pub(super) fn max_items(instance: &Instance) -> Option<u64> {
    if !instance.has_whole_classes() {
        return instance.max_items();
    }
    let by_items = instance.max_items().map(|limit| {
        let mut copies = Vec::from_iter(sums(instance, Item::count).into_values());
        let all: u64 = instance.items().iter().map(Item::count).sum();
        let loose = all - copies.iter().sum::<u64>();
        // No choice has more than the one that takes those with the fewest copies first.
        copies.sort_unstable();
        let totals = copies.iter().scan(loose, |sum, count| {
            *sum += count;
            Some(*sum)
        });
        (loose.min(limit) + totals.filter(|&sum| sum <= limit).count() as u64).max(1)
    });
    let by_classes = instance.max_classes().filter(|_| are_all_whole(instance));
    itertools::chain(by_classes.map(|limit| limit as u64), by_items).min()
}

/// The least load of a bin with each whole class.
pub(super) fn loads(instance: &Instance) -> impl Iterator<Item = u64> {
    let kerf = instance.kerf();
    let taken = sums(instance, |item| (item.size() + kerf) * item.count());
    (taken.into_iter()).map(move |(class, taken)| taken - kerf + instance.divisor(class))
}

/// For each whole class that has copies, the sum of `value` over its items.
fn sums(instance: &Instance, value: impl Fn(&Item) -> u64) -> BTreeMap<u32, u64> {
    let mut sums = BTreeMap::new();
    for item in instance.items() {
        if item.count() > 0 && instance.is_whole(item.class()) {
            *sums.entry(item.class()).or_insert(0) += value(item);
        }
    }
    sums
}
