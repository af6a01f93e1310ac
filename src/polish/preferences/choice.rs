//! The packing that a preference has chosen so far. Every search offers its packings here, so this is
//! the one place that sees to it that the cost stays and the overflow does not grow.
//!
//! The searches move on to any packing that is as good, so as not to get stuck. The answer changes only
//! for a better one.

use super::objective::{Preference, Score, least_value, score};
use super::overflow::{Overflow, stretched_to_worst};
use crate::effort::{Budget, work};
use crate::improve::merge_shelves;
use crate::problem::{Origin, Packing, Problem, Rules};

pub(super) struct Choice<'a> {
    pub preference: Preference,
    pub problem: &'a Problem,
    /// Where the searches stand. It lists equal bins once.
    pub packing: Packing,
    pub score: Score,
    /// No packing of this cost without overflow has a lower [`Score::value`].
    pub least: i64,
    overflow: Overflow,
    /// The worst overflow of the first packing, and its sums. No later one has more.
    pub limits: Rules,
    first_overflow: Overflow,
    /// No step of a search starts once the budget has spent this much.
    pub end: u64,
    /// If there is one, patterns are counted first as the caller will see them listed.
    origin: Option<&'a Origin<'a>>,
    answer: Answer,
}

/// The best packing so far.
#[derive(Default)]
struct Answer {
    packing: Packing,
    /// The patterns listed, or 0 if they are not counted, and then the [`Score::value`].
    rank: (usize, i64),
    overflow: Overflow,
}

impl<'a> Choice<'a> {
    /// `packing` is not empty.
    pub fn new(
        preference: Preference,
        problem: &'a Problem,
        origin: Option<&'a Origin<'a>>,
        packing: Packing,
        budget: &mut Budget,
    ) -> Self {
        let packing = tidy(problem, packing);
        let overflow = Overflow::of(problem, &packing);
        let mut choice = Self {
            preference,
            problem,
            score: score(preference, problem, &packing),
            least: least_value(preference, problem, &packing),
            overflow,
            limits: stretched_to_worst(problem, &packing),
            first_overflow: overflow,
            end: 0,
            packing,
            origin,
            answer: Answer::default(),
        };
        choice.answer.rank.0 = usize::MAX;
        choice.update_answer(budget);
        choice
    }

    /// The best packing, and whether it has no overflow and is proved the best of such packings.
    pub fn finish(self) -> (Packing, bool) {
        let is_proved = self.is_settled() && self.answer.overflow.is_none();
        (self.answer.packing, is_proved && self.origin.is_none())
    }

    /// Whether a further search is pointless.
    fn is_settled(&self) -> bool {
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
            self.update_answer(budget);
        }
        is_kept && is_better
    }

    fn update_answer(&mut self, budget: &mut Budget) {
        let listed = self.origin.map_or(0, |origin| {
            let listed = origin.restore(self.problem, self.packing.clone());
            let _ = budget.spend(work::STEP * listed.entries().len() as u64);
            listed.iter().len()
        });
        let (rank, overflow, old) = ((listed, self.score.value), self.overflow, &self.answer);
        let overflows_less = overflow != old.overflow && overflow.is_within(old.overflow);
        if rank < old.rank || (rank == old.rank && overflows_less) {
            self.answer = Answer {
                packing: self.packing.clone(),
                rank,
                overflow,
            };
        }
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
