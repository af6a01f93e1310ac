//! Once the bound is met: a short search for the same number of bins with less overflow.

use super::standing::Outcome;
use crate::budget::Budget;
use crate::problem::{Problem, Room};
use crate::search::{LocalSearch, construct};

/// The rooms tried, each halfway between the last that failed and the best that held.
const TRIES: usize = 3;
/// The work of one try, and its part for each kind.
const WORK: u64 = 100_000;
const WORK_PER_KIND: u64 = 500;
/// With more kinds, a try would no longer be small beside the run.
const MOST_KINDS: usize = 50_000;

pub(super) fn trim(problem: &Problem, best: &mut Outcome, budget: &mut Budget) {
    if problem.kinds.len() > MOST_KINDS {
        return;
    }
    let (mut least, bins) = (problem.strict_room(), best.bound.bins);
    for attempt in 0..=TRIES {
        let used = problem.room_used(&best.plan);
        if least.holds(used) || budget.is_stopped() {
            return;
        }
        let between = |least: u64, used: u64| {
            least
                + if attempt == 0 {
                    0
                } else {
                    used.saturating_sub(least) / 2
                }
        };
        let room = Room {
            bin: between(least.bin, used.bin),
            shelf: between(least.shelf, used.shelf),
        };
        let plan = budget.within(
            WORK + WORK_PER_KIND * problem.kinds.len() as u64,
            |budget| {
                let repaired = LocalSearch::new(problem, room, &best.plan, 0)
                    .and_then(|mut search| search.run(bins, budget).ok().map(|()| search.plan()));
                repaired.or_else(|| {
                    (best.plan.bins() < bins).then(|| construct(problem, room, bins, budget))
                })
            },
        );
        match plan.filter(|plan| plan.bins() <= bins) {
            Some(plan) => best.plan = plan,
            None => {
                let above = |room: u64, used: u64| room + u64::from(room < used);
                least = Room {
                    bin: above(room.bin, used.bin),
                    shelf: above(room.shelf, used.shelf),
                };
            }
        }
    }
}
