//! Shelves in two stages: each class into shelves, then the shelves into bins. Both stages are
//! problems without shelves, so any construction serves for either.

use std::cmp::Reverse;

use crate::budget::{Budget, Exhausted};
use crate::problem::{Plan, Problem, Room};

/// Packs a problem without shelves.
pub(super) trait Stage:
    FnMut(&Problem, Room, &mut Budget) -> Result<Plan, Exhausted>
{
}

impl<F: FnMut(&Problem, Room, &mut Budget) -> Result<Plan, Exhausted>> Stage for F {}

pub(super) fn in_two_stages(
    problem: &Problem,
    room: Room,
    budget: &mut Budget,
    mut into_shelves: impl Stage,
    mut into_bins: impl Stage,
) -> Result<Plan, Exhausted> {
    // Each pattern is one shelf.
    let mut shelves = Plan::default();
    for class in &problem.classes {
        let most = room.shelf.min(room.bin - class.divisor);
        if class.volume <= most.into() {
            let all = (class.kinds.clone()).map(|kind| (kind, problem.kinds[kind].count));
            shelves.push_pattern([all], 1);
            budget.spend(super::WORK_PER_ENTRY * class.kinds.len() as u64)?;
        } else {
            let plan = into_shelves(&problem.class_on_shelves(class), plain(most), budget)?;
            shelves.append(&plan, |kind| class.kinds.start + kind);
        }
    }

    let mut order: Vec<_> = (shelves.iter().enumerate())
        .map(|(index, shelf)| {
            let entries = shelf.entries();
            let class = problem.kinds[entries[0].0].class;
            let sizes = entries
                .iter()
                .map(|&(kind, n)| problem.kinds[kind].size * n);
            let size = sizes.sum::<u64>() + problem.classes[class as usize].divisor;
            (
                problem.max_classes.map_or(0, |_| class),
                Reverse(size),
                index,
            )
        })
        .collect();
    order.sort_unstable();
    // Its kinds need not differ in size, and may exceed the capacity: constructions heed the room.
    let mut outer = Problem::new(problem.capacity, None, problem.max_classes);
    for class in order.chunk_by(|a, b| a.0 == b.0) {
        let kinds = (class.iter()).map(|&(_, size, index)| (size.0, shelves.get(index).repeat));
        outer.push_class(class[0].0, 0, kinds);
    }

    let mut plan = Plan::default();
    for bin in into_bins(&outer, plain(room.bin), budget)?.iter() {
        let contents = bin.entries().iter().flat_map(|&(kind, copies)| {
            let entries = shelves.get(order[kind].2).entries();
            (0..copies).map(|_| entries.iter().copied())
        });
        plan.push_pattern(contents, bin.repeat);
    }
    Ok(plan)
}

fn plain(bin: u64) -> Room {
    Room { bin, shelf: bin }
}
