//! First fit decreasing, in O(n log n) for n kinds.
//!
//! The first bin gets exactly the items that fit it in turn, whatever happens to the others. So the
//! bins can be filled one after the other, each with the largest item that it still admits.

use super::packer::Packer;
use crate::budget::{Budget, Exhausted};
use crate::problem::{Plan, Problem, Room};

/// With shelves, the largest item that fits opens a shelf, which is filled from its class before
/// the next is opened.
pub(crate) fn first_fit(
    problem: &Problem,
    room: Room,
    budget: &mut Budget,
) -> Result<Plan, Exhausted> {
    let mut packer = Packer::new(problem, room);
    while packer.open_bin() {
        while let Some(first) = packer.largest_admitted() {
            let class = packer.class_of(first);
            let mut free = packer.open_shelf(class);
            let mut next = Some(first);
            while let Some(kind) = next {
                free -= packer.put_fitting(kind, free);
                next =
                    (problem.shelf_size).and_then(|_| packer.stock.of_class(class).fitting(free));
            }
            packer.close_shelf();
        }
        packer.close_bin();
        budget.spend(super::WORK_PER_ENTRY * packer.entries() as u64)?;
    }
    Ok(packer.plan)
}
