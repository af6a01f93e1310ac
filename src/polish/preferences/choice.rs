//! The packing that a preference has chosen so far. Every search offers its packings here, so this is
//! the one place that sees to it that the cost stays and the overflow does not grow.

use super::objective::{Preference, Score, least_value, score};
use super::overflow::{Overflow, stretched_to_worst};
use crate::effort::{Budget, work};
use crate::improve::merge_shelves;
use crate::problem::{Packing, Problem, Rules};

pub(super) struct Choice<'a> {
    pub preference: Preference,
    pub problem: &'a Problem,
    /// It lists equal bins once.
    pub packing: Packing,
    pub score: Score,
    /// No packing of this cost without overflow has a lower [`Score::value`].
    pub least: i64,
    pub overflow: Overflow,
    /// The worst overflow of the first packing, and its sums. No later one has more.
    pub limits: Rules,
    first_overflow: Overflow,
    /// No step of a search starts once the budget has spent this much.
    pub end: u64,
}

impl<'a> Choice<'a> {
    /// `packing` is not empty.
    pub fn new(preference: Preference, problem: &'a Problem, packing: Packing) -> Self {
        let packing = tidy(problem, packing);
        let overflow = Overflow::of(problem, &packing);
        Self {
            preference,
            problem,
            score: score(preference, problem, &packing),
            least: least_value(preference, problem, &packing),
            overflow,
            limits: stretched_to_worst(problem, &packing),
            first_overflow: overflow,
            end: 0,
            packing,
        }
    }

    /// Whether a further search is pointless.
    pub fn is_settled(&self) -> bool {
        self.score.value <= self.least
    }

    /// Whether a search should take another step.
    pub fn is_open(&self, budget: &mut Budget) -> bool {
        !self.is_settled() && budget.spent() < self.end && budget.spend(0).is_ok()
    }

    /// Keeps `packing` if it is at least as good, and says whether it is better.
    pub fn offer(&mut self, packing: Packing, budget: &mut Budget) -> bool {
        // The search's next look at the budget sees whether this used it up.
        let _ = budget.spend(work::ENTRY * packing.entries().len() as u64);
        let (problem, packing) = (self.problem, tidy(self.problem, packing));
        let score = score(self.preference, problem, &packing);
        let overflow = Overflow::of(problem, &packing);
        let is_better = score < self.score;
        let most = if is_better {
            self.first_overflow
        } else {
            self.overflow
        };
        let is_kept = score <= self.score
            && problem.rules.cost(&packing) == problem.rules.cost(&self.packing)
            && overflow.is_within(most)
            && (overflow.is_none() || problem.fits(&packing, &self.limits));
        if is_kept {
            (self.packing, self.score, self.overflow) = (packing, score, overflow);
        }
        is_kept && is_better
    }
}

/// Joins shelves that fit one, and bins that are equal.
fn tidy(problem: &Problem, mut packing: Packing) -> Packing {
    if problem.rules.shelf_size().is_some() {
        packing = merge_shelves(problem, &packing);
    }
    packing.sort_shelves();
    packing.merge_equal(|item_type| problem.item_types[item_type].count == 1);
    packing
}
