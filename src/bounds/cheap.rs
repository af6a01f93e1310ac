//! The best of the bounds that cost no more than a sort.

use super::counting::{carried, slots_bound, volume_bound};
use super::dual_feasible::dual_feasible_bound;
use crate::certificate::Bound;
use crate::problem::{Class, Problem};

/// The functions of Fekete and Schepers that are tried on the whole problem, and on each class.
const PARTS: u64 = 12;
const PARTS_PER_CLASS: u64 = 4;

/// The best bound by volume, by class slots or by a dual feasible function.
pub(crate) fn cheap_bound(problem: &Problem) -> Bound {
    let mut best = bound_without_slots(problem, PARTS);
    if let Some(limit) = problem.max_classes {
        let mut slots = slots_bound(problem, |_| None);
        // A class alone seldom needs over twice the bins of its volume, so a closer look at each
        // is only worth its time when the slots are already close.
        if limit == 1 || 2 * slots.bins > best.bins {
            slots = slots_bound(problem, |class| bins_of(problem, &problem.classes[class]));
        }
        if slots.bins > best.bins {
            best = slots;
        }
    }
    best
}

fn bound_without_slots(problem: &Problem, parts: u64) -> Bound {
    let volume = volume_bound(problem, |class| {
        shelves_of(problem, &problem.classes[class])
    });
    let room = carried(problem, problem.smallest_divisor());
    match dual_feasible_bound(&problem.kinds, room, parts, problem.classes.len() == 1) {
        Some(bound) if bound.bins > volume.bins => bound,
        _ => volume,
    }
}

fn shelves_of(problem: &Problem, class: &Class) -> Option<Bound> {
    let room = problem.shelf_room(class);
    if class.volume <= room.into() {
        return None;
    }
    let kinds = &problem.kinds[class.kinds.clone()];
    dual_feasible_bound(kinds, room, PARTS_PER_CLASS, true)
}

fn bins_of(problem: &Problem, class: &Class) -> Option<Bound> {
    let needs_two_shelves = class.volume > problem.shelf_room(class).into();
    needs_two_shelves.then(|| bound_without_slots(&problem.class_alone(class), PARTS_PER_CLASS))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::cheap_bound;
    use crate::problem::reduce;
    use crate::problem::samples::{instances, seeded, uniform};
    use crate::{Instance, verify};

    /// The bound, once the checker has derived the same from its proof.
    fn checked_bound(instance: &Instance) -> u64 {
        let (problem, origin) = reduce(instance);
        let bound = cheap_bound(&problem);
        let certificate = origin.certificate(bound.proof);
        assert_eq!(verify::lower_bound(instance, &certificate), Ok(bound.bins));
        bound.bins
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn the_checker_derives_the_same_bound(instance in instances()) {
            checked_bound(&instance);
        }
    }

    #[test]
    fn thousands_of_sizes_are_bounded_through_buckets() {
        const CAPACITY: u64 = 1 << 50;
        let builder = Instance::builder(CAPACITY).max_classes(3);
        let bound = |sizes| checked_bound(&uniform(builder.clone(), 6000, 20, sizes));
        assert_eq!(bound(CAPACITY / 2 + 1..CAPACITY), 6000);
        assert_eq!(bound(CAPACITY / 3 + 1..CAPACITY / 5 * 2), 3000);
        assert_eq!(bound(CAPACITY / 21 + 1..CAPACITY / 20), 300);
    }
}
