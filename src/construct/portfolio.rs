//! Trying variants until one reaches the target.

use super::first_fit::first_fit;
use super::job::Job;
use super::selection::choose;
use super::variants::{best_of, variants};
use crate::effort::{Budget, Exhausted};
use crate::problem::{INFEASIBLE, Packing, Problem, Rules};

/// The best of a few greedy packings within `rules`, stopping at the first that costs at most `target`.
/// Where the bins run out, the packing exceeds a supply.
/// The first packing is finished whatever `budget` says.
pub(crate) fn construct(
    problem: &Problem,
    rules: &Rules,
    target: u64,
    budget: &mut Budget,
) -> Packing {
    let job = Job::new(problem, rules, target);
    let greedy = (target < INFEASIBLE).then(|| construct_near(job, f64::INFINITY, budget));
    (greedy.flatten()).unwrap_or_else(|| unhurried(|budget| first_fit(job, budget)))
}

/// As [`construct`], unless a sample shows that the packing would cost over `share` more than the target.
pub(crate) fn construct_near(job: Job<'_>, share: f64, budget: &mut Budget) -> Option<Packing> {
    let variants = match choose(job, budget) {
        Some((_, missed)) if missed > share => return None,
        Some((variant, _)) => vec![variant],
        None => variants(job.problem),
    };
    let first = unhurried(|budget| variants[0].build(job, budget));
    Some(best_of(first, &variants[1..], job, budget))
}

/// Runs a construction to its end.
pub(super) fn unhurried(
    construction: impl FnOnce(&mut Budget) -> Result<Packing, Exhausted>,
) -> Packing {
    construction(&mut Budget::unlimited()).expect("no construction does 2^64 units of work")
}
