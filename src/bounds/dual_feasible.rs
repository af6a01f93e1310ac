//! The search for the best [`Proof::DualFeasible`]: the bound L2 of Martello and Toth, and the
//! functions of Fekete and Schepers, each with its best threshold.
//!
//! Every such function gives a size s and its complement V − s weights that add up to one bin. So
//! an item above V / 2 is one bin less the weight of its *gap*, a smaller item is the weight of its
//! size, and a threshold drops all gaps and sizes below it. With both in one sorted list of
//! *marks*, the best threshold is the best suffix: one pass for each function.

use crate::certificate::{Bound, Proof};
use crate::problem::ItemType;

/// Above this many item types the marks are gathered in as many buckets instead of being sorted. The
/// buckets only choose a function; its bound is then computed from the true sizes.
const MOST_MARKS: usize = 2048;

/// Keeps a weight times a count far inside an `i128`.
const MOST_PARTS: u64 = 1 << 16;

/// A size or a gap, and the items of that size less the items with that gap.
type Mark = (u64, i64);

#[derive(Clone, Copy)]
struct Function {
    room: u64,
    parts: u64,
}

/// The best bound found for `item_types` in bins of `room`. It tries up to `parts` parts, and the number
/// of the smallest items that a bin holds. `is_sorted` says that the sizes fall.
pub(super) fn dual_feasible_bound(
    item_types: &[ItemType],
    room: u64,
    parts: u64,
    is_sorted: bool,
) -> Option<Bound> {
    let sizes = item_types.iter().map(|item_type| item_type.size);
    let most_items = room / sizes.filter(|&size| size > 0).min()?;
    let large = item_types.iter().filter(|each| 2 * each.size > room);
    let large: u64 = large.map(|each| each.count).sum();
    let is_exact = item_types.len() <= MOST_MARKS;
    let marks = match is_exact {
        true => sorted_marks(item_types, room),
        false => bucketed_marks(item_types, room),
    };
    let counting = (most_items > parts && most_items <= MOST_PARTS).then_some(most_items);
    let (mut bins, mut threshold, mut function) = (0, 0, Function { room, parts: 0 });
    for parts in (0..=parts).chain(counting) {
        let other = Function { room, parts };
        let (other_bins, other_threshold) = other.best_suffix(&marks, large);
        if other_bins > bins {
            (bins, threshold, function) = (other_bins, other_threshold, other);
        }
    }
    if !is_exact {
        if is_sorted && function.parts == 0 && large > 0 {
            (_, threshold) = function.best_suffix(&sorted_marks(item_types, room), large);
        }
        bins = function.bound(item_types, threshold);
    }
    debug_assert_eq!(bins, function.bound(item_types, threshold));
    let parts = function.parts as u32;
    Some(Bound {
        cost: bins,
        proof: Proof::DualFeasible { threshold, parts },
    })
}

fn mark(item_type: &ItemType, room: u64) -> Mark {
    if 2 * item_type.size > room {
        (room - item_type.size, -(item_type.count as i64))
    } else {
        (item_type.size, item_type.count as i64)
    }
}

/// In strictly ascending order.
fn sorted_marks(item_types: &[ItemType], room: u64) -> Vec<Mark> {
    let mut marks = Vec::from_iter(item_types.iter().map(|each| mark(each, room)));
    // The marks of one class are two runs, which a stable sort merges in one pass.
    marks.sort_by_key(|mark| mark.0);
    marks.dedup_by(|later, first| {
        let is_equal = later.0 == first.0;
        first.1 += if is_equal { later.1 } else { 0 };
        is_equal
    });
    marks
}

/// Each bucket stands at its largest mark, so that a threshold just above it drops all of it.
fn bucketed_marks(item_types: &[ItemType], room: u64) -> Vec<Mark> {
    let least_width = room / 2 / MOST_MARKS as u64 + 1;
    let shift = least_width.next_power_of_two().ilog2();
    let mut marks = vec![(0, 0); MOST_MARKS];
    for item_type in item_types {
        let (position, count) = mark(item_type, room);
        let bucket = &mut marks[(position >> shift) as usize];
        *bucket = (position.max(bucket.0), bucket.1 + count);
    }
    marks.retain(|mark| mark.1 != 0);
    marks
}

impl Function {
    /// The weight of a full bin.
    fn unit(self) -> u64 {
        match self.parts {
            0 => self.room,
            parts => parts * (parts + 1),
        }
    }

    /// The weight of `size`, and the least size from which on, up to `size`, it is the same.
    fn step(self, size: u64) -> (u64, u64) {
        if self.parts == 0 {
            return (size, size);
        }
        let (steps, room) = (u128::from(self.parts + 1), u128::from(self.room));
        let level = steps * u128::from(size) / room;
        if level * room == steps * u128::from(size) {
            (self.parts * level as u64, size)
        } else {
            ((steps * level) as u64, (level * room / steps) as u64 + 1)
        }
    }

    /// The best bound by `marks` and `large` items above half, and the threshold that gives it.
    fn best_suffix(self, marks: &[Mark], large: u64) -> (u64, u64) {
        let mut sum = i128::from(large) * i128::from(self.unit());
        let (mut best, mut threshold) = (0, 0);
        let (mut weight, mut same_from) = (0, u64::MAX);
        for &(position, count) in marks.iter().rev() {
            // No threshold drops an item of exactly half a bin.
            if sum >= best && 2 * position < self.room {
                (best, threshold) = (sum, position + 1);
            }
            if position < same_from {
                (weight, same_from) = self.step(position);
            }
            sum += i128::from(weight) * i128::from(count);
        }
        if sum >= best {
            (best, threshold) = (sum, 0);
        }
        let bins = (best as u128).div_ceil(self.unit().into()) as u64;
        (bins, threshold)
    }

    /// The bound as the proof defines it.
    fn bound(self, item_types: &[ItemType], threshold: u64) -> u64 {
        let weigh = |item_type: &ItemType| {
            let size = match item_type.size {
                size if size > self.room - threshold => self.room,
                size if size < threshold => 0,
                size => size,
            };
            u128::from(self.step(size).0) * u128::from(item_type.count)
        };
        let total: u128 = item_types.iter().map(weigh).sum();
        total.div_ceil(self.unit().into()) as u64
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Function, dual_feasible_bound};
    use crate::problem::ItemType;
    use crate::problem::samples::seeded;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn no_threshold_gives_more(
            room in 1..60u64,
            items in prop::collection::vec((0..60u64, 1..30u64), 1..8),
        ) {
            let item_type = |&(size, count): &(u64, u64)| ItemType { size: size % room + 1, count, class: 0 };
            let item_types: Vec<_> = items.iter().map(item_type).collect();
            let found = dual_feasible_bound(&item_types, room, 4, false).unwrap().cost;
            for (parts, threshold) in itertools::iproduct!(0..=4, 0..=room.div_ceil(2)) {
                let other = Function { room, parts }.bound(&item_types, threshold);
                prop_assert!(other <= found, "{parts} parts from {threshold}");
            }
        }
    }
}
