//! From an instance to a [`Problem`], at the cost of one sort of 16 bytes an item.

use super::item_types::Problem;
use super::origin::Origin;
use super::rules::{BinType, Rule, Rules};
use super::sort::sorted_keys;
use crate::model::{Instance, Tolerance};

/// An item as one integer that sorts by class, then by falling size, then by index.
#[derive(Clone, Copy)]
struct Key(u128);

impl Key {
    fn new(label: u32, size: u64, index: usize) -> Self {
        Self(u128::from(label) << 96 | u128::from(!size) << 32 | index as u128)
    }

    fn label(self) -> u32 {
        (self.0 >> 96) as u32
    }

    fn size(self) -> u64 {
        !((self.0 >> 32) as u64)
    }

    fn index(self) -> u32 {
        self.0 as u32
    }
}

/// Sorts the items, merges equal ones and folds the kerf in. Classes that no rule tells apart
/// become one. The instance is [`Folded`](super::Folded).
pub(crate) fn reduce(instance: &Instance) -> (Problem, Origin<'_>) {
    debug_assert!(instance.trim() == 0 && !instance.has_whole_classes());
    let items = instance.items();
    let rules = binding_rules(instance, Tolerance::ZERO);
    let merged = !([Rule::Shelves, Rule::ClassLimit, Rule::ReservedTypes].iter())
        .any(|&rule| rules.has(rule));
    // Items of size 0 ride along with others of their class, unless they count toward a limit.
    let least_size = u64::from(rules.lets_size_0_ride());

    let present = (items.iter().enumerate()).filter(|(_, item)| item.count() > 0);
    let keys = present.map(|(index, item)| {
        let label = if merged { 0 } else { item.class() };
        Key::new(label, item.size() + instance.kerf(), index).0
    });
    let keys = Vec::from_iter(sorted_keys(keys, items.len()).into_iter().map(Key));
    let all_single = items.iter().all(|item| item.count() <= 1);

    // Looking a count up misses the cache, which most large instances need not pay for.
    let copies = |equal: &[Key]| match all_single {
        true => equal.len() as u64,
        false => indices(equal).map(|i| items[i as usize].count()).sum(),
    };
    let mut problem = Problem::new(rules);
    problem.item_types.reserve(keys.len());
    let mut origin = Origin::new(instance, merged, keys.len());
    for class in keys.chunk_by(|a, b| a.label() == b.label()) {
        let label = class[0].label();
        let (sized, mut riders) =
            class.split_at(class.partition_point(|key| key.size() >= least_size));
        if sized.is_empty() {
            origin.push_shared(indices(&[]), indices(riders));
            problem.push_class(label, instance.divisor(label), [(0, 1)]);
            continue;
        }
        let item_types = sized.chunk_by(|a, b| a.size() == b.size()).map(|equal| {
            let count = copies(equal);
            match (equal, std::mem::take(&mut riders)) {
                ([only], []) => origin.push_sole(only.index(), count),
                (_, riders) => origin.push_shared(indices(equal), indices(riders)),
            }
            (equal[0].size(), count)
        });
        problem.push_class(label, instance.divisor(label), item_types);
    }
    (problem, origin)
}

/// The rules of `instance` at `tolerance`, without a limit that its items cannot reach.
pub(crate) fn binding_rules(instance: &Instance, tolerance: Tolerance) -> Rules {
    let max_items = (instance.max_items()).filter(|&limit| may_hold_more(instance, limit));
    // A bin has no more classes than items.
    let max_classes = instance.max_classes().filter(|&limit| {
        max_items.is_none_or(|items| (limit as u64) < items) && has_more_classes(instance, limit)
    });
    // No packing needs more bins than there are copies. A type that costs 1 keeps its supply, without
    // which it would pass for one that only counts bins.
    let rules = Rules::of(instance, tolerance);
    let counts = instance.items().iter().map(|item| item.count());
    let copies = match rules.has(Rule::BinTypes) {
        true => counts.sum(),
        false => 0,
    };
    let bin_types = rules.bin_types().iter().map(|&bin| BinType {
        supply: bin.supply.filter(|&bins| bins < copies || bin.cost == 1),
        ..bin
    });
    rules
        .with_bin_types(bin_types)
        .with_max_classes(max_classes)
        .with_max_items(max_items)
}

/// Whether more than `limit` items might fit a bin, at any tolerance.
fn may_hold_more(instance: &Instance, limit: u64) -> bool {
    let present = || instance.items().iter().filter(|item| item.count() > 0);
    let smallest = present().map(|item| item.size() + instance.kerf()).min();
    let fitting = (2 * instance.capacity() + instance.kerf()).checked_div(smallest.unwrap_or(0));
    present().map(|item| item.count()).sum::<u64>() > limit && fitting.is_none_or(|n| n > limit)
}

fn indices(keys: &[Key]) -> impl Iterator<Item = u32> + '_ {
    keys.iter().map(|key| key.index())
}

/// Whether more than `limit` classes have copies. The first few items usually settle it.
fn has_more_classes(instance: &Instance, limit: usize) -> bool {
    let mut seen = std::collections::BTreeSet::new();
    let mut present = instance.items().iter().filter(|item| item.count() > 0);
    limit < instance.items().len()
        && present.any(|item| seen.insert(item.class()) && seen.len() > limit)
}
