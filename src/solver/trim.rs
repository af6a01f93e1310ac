//! Once the bound is met: a short search for as many bins with less overflow, and fewer shelves.

use super::standing::Outcome;
use crate::budget::Budget;
use crate::problem::{Plan, Problem, Room};
use crate::search::{LocalSearch, construct, merge_shelves};

/// After the strict room, so many are tried, each halfway between the last that failed and the best
/// that held.
const TRIES: usize = 3;
/// The work of one try, and its part for each kind.
const WORK: u64 = 100_000;
const WORK_PER_KIND: u64 = 300;
/// With more copies, setting up a local search would take the whole try.
const MOST_SEARCHED: u64 = 3_000;
/// With more kinds, the tries would no longer be a small effort.
const MOST_KINDS: usize = 50_000;

pub(super) fn trim(problem: &Problem, best: &mut Outcome, budget: &mut Budget) {
    if problem.kinds.len() > MOST_KINDS {
        return;
    }
    let mut least = problem.strict_room();
    for attempt in 0..=TRIES {
        let used = problem.room_used(&best.plan);
        if least.holds(used) || budget.is_stopped() {
            break;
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
        let work = WORK + WORK_PER_KIND * problem.kinds.len() as u64;
        match budget.within(work, |budget| repack(problem, room, best, budget)) {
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
    if problem.shelf_size.is_some() {
        best.plan = merge_shelves(problem, &best.plan);
    }
}

/// A plan within `room` that meets the bound.
fn repack(problem: &Problem, room: Room, best: &Outcome, budget: &mut Budget) -> Option<Plan> {
    let bins = best.bound.bins;
    if problem.copies() > MOST_SEARCHED {
        return Some(construct(problem, room, bins, budget)).filter(|plan| plan.bins() <= bins);
    }
    let mut search = LocalSearch::new(problem, room, &best.plan, 0)?;
    search.run(bins, budget).ok().map(|()| search.plan())
}
