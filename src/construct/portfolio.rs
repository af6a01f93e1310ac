//! Trying variants until one reaches the target.

use super::first_fit::first_fit;
use super::selection::Selection;
use super::variants::variants;
use crate::effort::{Budget, Exhausted};
use crate::problem::{INFEASIBLE, Packing, Problem, Rules};

/// The least work of a variant for each item type. It includes a sort, which cannot be interrupted, so a
/// variant is not begun unless there is time for this much.
const LEAST_WORK_PER_ITEM_TYPE: u64 = 100;

/// The best of a few greedy packings within `rules`, stopping at the first that costs at most `target`.
/// Where the bins run out, the packing exceeds a supply.
/// The first packing is finished whatever `budget` says.
pub(crate) fn construct(
    problem: &Problem,
    rules: &Rules,
    target: u64,
    budget: &mut Budget,
) -> Packing {
    let greedy = (target < INFEASIBLE)
        .then(|| construct_near(problem, rules, (target, f64::INFINITY), budget));
    (greedy.flatten()).unwrap_or_else(|| unhurried(|budget| first_fit(problem, rules, budget)))
}

/// As [`construct`], unless a sample shows that the packing would cost over `share` more than `target`.
pub(crate) fn construct_near(
    problem: &Problem,
    rules: &Rules,
    (target, share): (u64, f64),
    budget: &mut Budget,
) -> Option<Packing> {
    let mut selection = Selection::new(problem, rules, target);
    let first = selection
        .as_mut()
        .and_then(|selection| selection.next(budget));
    if share.is_finite()
        && selection
            .as_ref()
            .is_some_and(|selection| selection.is_hopeless(share))
    {
        return None;
    }
    let mut all = variants(problem).into_iter();
    let first = first.or_else(|| all.next())?;
    let mut next = |budget: &mut Budget| match &mut selection {
        Some(selection) => selection.next(budget),
        None => all.next(),
    };
    let mut best = unhurried(|budget| first.build(problem, rules, target, budget));
    while rules.cost(&best) > target
        && let Some(variant) = next(budget)
        && budget.affords(LEAST_WORK_PER_ITEM_TYPE * problem.item_types.len() as u64)
        && let Ok(packing) = variant.build(problem, rules, target, budget)
    {
        if rules.cost(&packing) < rules.cost(&best) {
            best = packing;
        }
    }
    Some(best)
}

/// Runs a construction to its end.
pub(super) fn unhurried(
    construction: impl FnOnce(&mut Budget) -> Result<Packing, Exhausted>,
) -> Packing {
    construction(&mut Budget::unlimited()).expect("no construction does 2^64 units of work")
}
