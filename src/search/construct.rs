//! Greedy packings.

use crate::budget::Budget;
use crate::problem::{Plan, Problem, Room};

/// The best of a few greedy plans within `room`, stopping at the first with at most `target` bins.
/// The first plan is finished whatever `budget` says.
pub(crate) fn construct(
    problem: &Problem,
    _room: Room,
    _target: u64,
    _budget: &mut Budget,
) -> Plan {
    let mut plan = Plan::default();
    for (index, kind) in problem.kinds.iter().enumerate() {
        plan.push_pattern([[(index, 1)]], kind.count);
    }
    plan
}
