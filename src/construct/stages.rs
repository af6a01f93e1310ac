//! Shelves in two stages: each class into shelves, then the shelves into bins. Both stages are
//! problems without shelves, so any construction serves for either.

use std::cmp::Reverse;

use super::job::Job;
use crate::bounds::cheap_bound;
use crate::effort::{Budget, Exhausted, work};
use crate::problem::{Packing, Problem, Rules};

/// For rules with no item limit or bin types. `pack` is given each stage.
pub(super) fn in_two_stages(
    job: Job<'_>,
    pack: fn(Job<'_>, &mut Budget) -> Result<Packing, Exhausted>,
    budget: &mut Budget,
) -> Result<Packing, Exhausted> {
    let Job { problem, rules, .. } = job;
    // Each pattern is one shelf.
    let mut shelves = Packing::default();
    for class in &problem.classes {
        let most = rules.shelf_capacity().min(rules.capacity() - class.divisor);
        if class.volume <= most.into() {
            let all = (class.item_types.clone())
                .map(|item_type| (item_type, problem.item_types[item_type].count));
            shelves.push_pattern([all], 1);
            budget.spend(work::ENTRY * class.item_types.len() as u64)?;
        } else {
            let alone = problem.class_on_shelves(class);
            let fewest = cheap_bound(&alone).cost;
            let packing = pack(Job::new(&alone, &Rules::plain(most), fewest), budget)?;
            shelves.append(&packing, |item_type| class.item_types.start + item_type);
        }
    }

    let mut order: Vec<_> = (shelves.iter().enumerate())
        .map(|(index, shelf)| {
            let class = problem.item_types[shelf.entries()[0].0].class;
            let class = problem.rules.max_classes().map_or(0, |_| class);
            (class, Reverse(problem.load_of(shelf).bin), index)
        })
        .collect();
    order.sort_unstable();
    // Its item types need not differ in size. A stretched shelf may fit only a stretched bin.
    let plain = Rules::plain(rules.capacity());
    let mut outer = Problem::new(plain.with_max_classes(problem.rules.max_classes()));
    for class in order.chunk_by(|a, b| a.0 == b.0) {
        let item_types =
            (class.iter()).map(|&(_, size, index)| (size.0, shelves.get(index).repeat));
        outer.push_class(class[0].0, 0, item_types);
    }

    let bins = pack(Job::new(&outer, &plain, job.target), budget)?;
    Ok(bins.unfolded(|item_type| shelves.get(order[item_type].2).entries()))
}
