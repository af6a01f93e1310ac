//! The best of the bounds that cost no more than a sort.

use super::counting::{capacity_bound, carried, carried_bound, slots_bound, volume_bound};
use super::dual_feasible::dual_feasible_bound;
use super::mix::cost_of_bins;
use crate::certificate::{Bound, Proof};
use crate::problem::{Class, Problem, Rule};

/// The functions of Fekete and Schepers that are tried on the whole problem, and on each class.
const PARTS: u64 = 12;
const PARTS_PER_CLASS: u64 = 4;

/// The best bound by volume, by class slots, by the item limit or by a dual feasible function.
pub(crate) fn cheap_bound(problem: &Problem) -> Bound {
    let bins = bound_on_bins(problem);
    if !problem.rules.has(Rule::BinTypes) {
        return bins;
    }
    let by_capacity = capacity_bound(problem, |class| shelves_of(problem, class));
    let best = greater(by_capacity, cost_of_bins(&problem.rules, bins));
    let by_shelves = (problem.rules.shelf_size()).map(|shelf| carried_bound(problem, shelf));
    by_shelves.into_iter().fold(best, greater)
}

/// The bound by volume alone, from which the scheme starts.
pub(crate) fn simplest_bound(problem: &Problem) -> Bound {
    match problem.rules.has(Rule::BinTypes) {
        true => capacity_bound(problem, |_| None),
        false => volume_bound(problem, |_| None),
    }
}

/// The first, unless the second is higher.
fn greater(first: Bound, second: Bound) -> Bound {
    std::cmp::max_by_key(second, first, |bound| bound.cost)
}

/// The bins needed if all were of the largest type.
fn bound_on_bins(problem: &Problem) -> Bound {
    let best = bound_without_slots(problem, PARTS);
    let Some(limit) = problem.rules.max_classes() else {
        return best;
    };
    let mut slots = slots_bound(problem, |_| None);
    // A class alone seldom needs over twice the bins of its volume, so a closer look at each is only
    // worth its time when the slots are already close.
    if limit == 1 || 2 * slots.cost > best.cost || problem.rules.has(Rule::ItemLimit) {
        slots = slots_bound(problem, |class| bins_of(problem, &problem.classes[class]));
    }
    greater(best, slots)
}

fn bound_without_slots(problem: &Problem, parts: u64) -> Bound {
    let volume = volume_bound(problem, |class| shelves_of(problem, class));
    let room = carried(problem, problem.smallest_divisor());
    let is_sorted = problem.classes.len() == 1;
    let by_sizes = dual_feasible_bound(&problem.item_types, room, parts, is_sorted);
    let by_items = problem.rules.max_items().map(|limit| Bound {
        cost: problem.copies().div_ceil(limit),
        proof: Proof::Items {},
    });
    by_sizes.into_iter().chain(by_items).fold(volume, greater)
}

fn shelves_of(problem: &Problem, class: usize) -> Option<Bound> {
    let class = &problem.classes[class];
    let room = problem.shelf_room(class);
    if class.volume <= room.into() {
        return None;
    }
    let item_types = &problem.item_types[class.item_types.clone()];
    dual_feasible_bound(item_types, room, PARTS_PER_CLASS, true)
}

fn bins_of(problem: &Problem, class: &Class) -> Option<Bound> {
    let needs_two_shelves = class.volume > problem.shelf_room(class).into();
    let copies = || problem.sizes_of(class).map(|(_, count)| count).sum::<u64>();
    let is_crowded = (problem.rules.max_items()).is_some_and(|limit| copies() > limit);
    (needs_two_shelves || is_crowded)
        .then(|| bound_without_slots(&problem.class_alone(class), PARTS_PER_CLASS))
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
        assert_eq!(verify::lower_bound(instance, &certificate), Ok(bound.cost));
        bound.cost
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
