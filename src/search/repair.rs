//! Mending a plan in one pass.

use super::construct;
use crate::budget::Budget;
use crate::model::Entry;
use crate::problem::{Plan, Problem, Room};

/// For a problem without shelves: each bin keeps its largest items, as far as the class limit and
/// `room` allow, and the others go to new bins.
pub(crate) fn within_class_limit(
    problem: &Problem,
    room: Room,
    plan: &Plan,
    budget: &mut Budget,
) -> Plan {
    let limit = problem.max_classes.unwrap_or(usize::MAX);
    let (mut repaired, mut evicted) = (Plan::default(), vec![0; problem.kinds.len()]);
    let (mut entries, mut classes) = (Vec::new(), Vec::new());
    for pattern in plan.iter() {
        entries.clear();
        entries.extend_from_slice(pattern.entries());
        entries.sort_by_key(|&(kind, _)| std::cmp::Reverse(problem.kinds[kind].size));
        classes.clear();
        let mut left = room.bin;
        for &(index, copies) in &entries {
            let kind = problem.kinds[index];
            let is_open = classes.contains(&kind.class);
            let fit = left.checked_div(kind.size).unwrap_or(u64::MAX).min(copies);
            let kept = if is_open || classes.len() < limit {
                fit
            } else {
                0
            };
            if kept > 0 {
                classes.extend((!is_open).then_some(kind.class));
                left -= kept * kind.size;
                repaired.push(index, kept);
            }
            evicted[index] += (copies - kept) * pattern.repeat;
        }
        repaired.end_shelf();
        repaired.end_pattern(pattern.repeat);
    }
    let (kinds, counts): (Vec<usize>, Vec<u64>) = evicted
        .into_iter()
        .enumerate()
        .filter(|entry| entry.1 > 0)
        .unzip();
    let rest = problem.some_kinds(&kinds, &counts, problem.strict_room());
    repaired.append(&construct(&rest, room, 0, budget), |kind| kinds[kind]);
    repaired
}

/// Puts two shelves of one class and bin together wherever they fit one, which saves a divisor.
pub(crate) fn merge_shelves(problem: &Problem, plan: &Plan) -> Plan {
    let (mut merged, room) = (Plan::with_capacity_of(plan, 0), problem.strict_room().shelf);
    let mut shelves = Vec::new();
    for pattern in plan.iter() {
        let load = |shelf: &[Entry]| {
            shelf
                .iter()
                .map(|&(kind, copies)| problem.kinds[kind].size * copies)
                .sum::<u64>()
        };
        shelves.clear();
        shelves.extend(
            pattern
                .shelves()
                .map(|shelf| (problem.kinds[shelf[0].0].class, load(shelf), shelf)),
        );
        shelves.sort_unstable();
        for mut rest in shelves.chunk_by(|a, b| a.0 == b.0) {
            // The fullest takes the lightest, for as long as they fit.
            while let Some((&(_, mut load, fullest), others)) = rest.split_last() {
                let taken = others.iter().take_while(|shelf| {
                    load += shelf.1;
                    load <= room
                });
                let taken = taken.count();
                let entries = fullest
                    .iter()
                    .chain(others[..taken].iter().flat_map(|shelf| shelf.2));
                entries.for_each(|&(kind, copies)| merged.push(kind, copies));
                merged.end_shelf();
                rest = &others[taken..];
            }
        }
        merged.end_pattern(pattern.repeat);
    }
    merged
}
