//! Large neighbourhood search for a preference: a few bins at a time are packed again, as well as they
//! can be.

use super::choice::Choice;
use super::exhaustive;
use super::objective::Preference;
use super::overflow::stretched_to_mean;
use crate::effort::{Budget, Random, work};
use crate::improve::repeat_patterns;
use crate::problem::{Packing, Problem, Remainder};

/// The most bins in a part that is searched exhaustively, and the work of that search.
const MOST_SEARCHED: usize = 6;
const SEARCH_WORK: u64 = 150_000;
/// The parts that may fail in a row, for each pattern and for three more.
const PATIENCE: u64 = 20;

/// Improves `choice` while it is open, or until the search has stalled for `scale` times its patience.
pub(super) fn improve(choice: &mut Choice<'_>, scale: u64, budget: &mut Budget) {
    let (problem, preference) = (choice.problem, choice.preference);
    let (mut random, mut failures) = (Random::new(budget.spent()), 0);
    while choice.is_open(budget)
        && failures < scale * PATIENCE * (3 + choice.packing.iter().len() as u64)
    {
        let size = choice.packing.entries().len() + problem.item_types.len();
        if budget.spend(work::ENTRY / 4 * size as u64).is_err() {
            return;
        }
        let taken = match preference {
            Preference::FewPatterns => related_patterns(choice, &mut random),
            _ => extreme_bins(choice, &mut random),
        };
        let (remainder, open) = Remainder::reopen(problem, &problem.rules, &choice.packing, &taken);
        let part = remainder.rest();
        let open = part.adopt(open);
        let found = match preference {
            Preference::FewPatterns => sequential(&part.problem, &open, &mut random, budget),
            _ => exhaustive(preference, &part.problem, &open, budget),
        };
        let found = found.map(|found| part.complete(remainder.fixed, &found));
        let has_gained = found.is_some_and(|found| choice.offer(found, budget));
        failures = if has_gained { 0 } else { failures + 1 };
    }
}

/// Offers passes of the sequential heuristic over the whole problem, while they gain.
pub(super) fn start_afresh(choice: &mut Choice<'_>, budget: &mut Budget) {
    let (mut random, mut failures) = (Random::new(budget.spent()), 0);
    while choice.is_open(budget) && failures < PATIENCE * choice.packing.iter().len() as u64 {
        let found = sequential(choice.problem, &choice.packing, &mut random, budget);
        let has_gained = found.is_some_and(|found| choice.offer(found, budget));
        failures = if has_gained { 0 } else { failures + 1 };
    }
}

fn sequential(
    problem: &Problem,
    packing: &Packing,
    random: &mut Random,
    budget: &mut Budget,
) -> Option<Packing> {
    budget
        .spend(work::ROW + work::STEP * packing.entries().len() as u64)
        .ok()?;
    repeat_patterns(
        problem,
        &stretched_to_mean(problem, packing),
        packing,
        random,
        budget,
    )
}

fn exhaustive(
    preference: Preference,
    problem: &Problem,
    packing: &Packing,
    budget: &mut Budget,
) -> Option<Packing> {
    let mut best = packing.clone();
    // A search that is cut short may still have found something.
    let _ = budget.within(SEARCH_WORK, |budget| {
        exhaustive::search(preference, problem, &mut best, budget)
    });
    (best != *packing).then_some(best)
}

/// One bin each of the pattern that decides the score, and of a few others.
fn extreme_bins(choice: &Choice<'_>, random: &mut Random) -> Vec<u64> {
    let (problem, packing) = (choice.problem, &choice.packing);
    let (preference, wants_fullest) = (choice.preference, random.below(2) == 0);
    let key = |&index: &usize| {
        let bin = packing.get(index);
        let load = problem.load_of(bin).bin as i64;
        match preference {
            Preference::Even if wants_fullest => -load,
            Preference::Even => load,
            _ => load - problem.rules.bin_types()[bin.bin_type].capacity as i64,
        }
    };
    let mut taken = vec![0; packing.iter().len()];
    taken[(0..packing.iter().len()).min_by_key(key).unwrap_or(0)] = 1;
    for _ in 0..2 + random.below(MOST_SEARCHED - 2) {
        let other = random.below(taken.len());
        taken[other] = packing.get(other).repeat.min(taken[other] + 1);
    }
    taken
}

/// All bins of some patterns, most of which share an item type with another of them. Their number
/// is of any order of magnitude.
fn related_patterns(choice: &Choice<'_>, random: &mut Random) -> Vec<u64> {
    let (packing, count) = (&choice.packing, choice.packing.iter().len());
    let magnitude = random.below(count.ilog2().min(4) as usize + 1);
    let wanted = 3 + random.below(4 << magnitude);
    let mut order: Vec<usize> = (0..count).collect();
    random.choose(&mut order, usize::MAX);
    let (mut taken, mut is_held) = (vec![0; count], vec![false; choice.problem.item_types.len()]);
    let mut missing = wanted.min(count);
    // The first rounds take a pattern that is not related only to start a chain.
    for mut strangers in [1, 0, 1, count] {
        for &index in &order {
            let pattern = packing.get(index);
            let is_related = pattern.entries().iter().any(|entry| is_held[entry.0]);
            if missing > 0 && taken[index] == 0 && (is_related || strangers > 0) {
                strangers -= usize::from(!is_related);
                missing -= 1;
                taken[index] = pattern.repeat;
                (pattern.entries().iter()).for_each(|entry| is_held[entry.0] = true);
            }
        }
    }
    taken
}
