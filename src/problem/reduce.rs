//! From an instance to a [`Problem`], at the cost of one sort of 16 bytes an item.

use super::origin::Origin;
use super::{Problem, sorted_keys};
use crate::Instance;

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
/// become one.
pub(crate) fn reduce(instance: &Instance) -> (Problem, Origin<'_>) {
    let items = instance.items();
    let limit = instance
        .max_classes()
        .filter(|&limit| has_more_classes(instance, limit));
    let merged = limit.is_none() && instance.shelf_size().is_none();

    let present = items
        .iter()
        .enumerate()
        .filter(|(_, item)| item.count() > 0);
    let keys = present.map(|(index, item)| {
        let label = if merged { 0 } else { item.class() };
        Key::new(label, item.size() + instance.kerf(), index).0
    });
    let keys: Vec<_> = sorted_keys(keys, items.len())
        .into_iter()
        .map(Key)
        .collect();
    let all_single = items.iter().all(|item| item.count() <= 1);

    // Looking a count up misses the cache, which most large instances need not pay for.
    let copies = |equal: &[Key]| match all_single {
        true => equal.len() as u64,
        false => indices(equal).map(|i| items[i as usize].count()).sum(),
    };
    let capacity = instance.capacity() + instance.kerf();
    let mut problem = Problem::new(capacity, instance.shelf_size(), limit);
    problem.kinds.reserve(keys.len());
    let mut origin = Origin::new(instance, merged, keys.len());
    for class in keys.chunk_by(|a, b| a.label() == b.label()) {
        let label = class[0].label();
        let (sized, mut riders) = class.split_at(class.partition_point(|key| key.size() > 0));
        if sized.is_empty() {
            origin.push_shared(indices(&[]), indices(riders));
            problem.push_class(label, instance.divisor(label), [(0, 1)]);
            continue;
        }
        let kinds = sized.chunk_by(|a, b| a.size() == b.size()).map(|equal| {
            let count = copies(equal);
            match (equal, std::mem::take(&mut riders)) {
                ([only], []) => origin.push_sole(only.index(), count),
                (_, riders) => origin.push_shared(indices(equal), indices(riders)),
            }
            (equal[0].size(), count)
        });
        problem.push_class(label, instance.divisor(label), kinds);
    }
    (problem, origin)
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

impl Problem {
    /// The view of [`Proof::OneClass`](crate::certificate::Proof::OneClass): all items in class 0,
    /// which has the smallest divisor. Kinds of equal size stay apart, and the list names the
    /// original of each.
    pub fn one_class(&self) -> (Self, Vec<usize>) {
        let mut order: Vec<(u64, usize)> =
            self.kinds.iter().map(|kind| !kind.size).zip(0..).collect();
        order.sort_unstable();
        order.truncate(order.partition_point(|&(size, _)| !size > 0).max(1));
        let mut merged = Self::new(self.capacity, self.shelf_size, None);
        merged.push_class(
            0,
            self.smallest_divisor(),
            order
                .iter()
                .map(|&(size, kind)| (!size, self.kinds[kind].count)),
        );
        (merged, order.into_iter().map(|(_, kind)| kind).collect())
    }

    /// The smallest divisor of any class, or 0 if there are none.
    pub fn smallest_divisor(&self) -> u64 {
        let divisors = self.classes.iter().map(|class| class.divisor);
        divisors.min().unwrap_or(0)
    }
}
