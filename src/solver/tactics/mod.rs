//! Closing the gap between a packing and a bound.
//!
//! No tactic is best on every instance, so they take turns, and the turns get longer. Each goes on
//! where it left off. The scheme is always among them, which makes the whole complete.

mod chain;
mod classwise;
mod groups;
mod local;
mod pairs;
mod pour;
mod scheme;
mod sizes;

use super::standing::{Enough, Outcome, Standing};
use super::{Method, Solver};
use crate::Error;
use crate::bounds::{cheap_bound, volume_bound};
use crate::branch::Halt;
use crate::budget::Budget;
use crate::problem::{Problem, Room};
use crate::search::construct;

/// The work of the first turn, and its part for each kind.
const FIRST_TURN: u64 = 100_000;
const FIRST_TURN_PER_KIND: u64 = 1_000;
const TURN_WORK: u64 = 200;
/// Above this many kinds, local search no longer has the first turn.
const MANY_KINDS: usize = 2_000;
/// Beyond this many bins, floats may no longer tell one count from the next.
const MOST_BINS: u64 = 1 << 46;
/// If the scheme cannot run and the caller has set no limit, the shortcuts get this much work.
const PATIENCE: u64 = 20_000_000_000;

/// A way to improve a packing or a bound.
trait Tactic<'a>: Send {
    /// Works until the run is done or `budget` is spent. Returning `Ok` before that means that it
    /// has nothing more to give.
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt>;

    /// The length of its next turn, given the usual length.
    fn turn(&self, usual: u64) -> u64 {
        usual
    }
}

/// A first packing and bound, in about the time of a sort.
pub(super) fn begin(
    solver: &Solver,
    problem: &Problem,
    room: Room,
    enough: Enough,
    budget: &mut Budget,
) -> Outcome {
    let is_fallback = solver.method == Method::Scheme && !problem.kinds.is_empty();
    let bound = if is_fallback {
        volume_bound(problem, |_| None)
    } else {
        cheap_bound(problem)
    };
    let any_will_do = is_fallback || bound.bins >= enough.bound;
    let target = if any_will_do {
        u64::MAX
    } else {
        bound.bins.max(enough.bins)
    };
    Outcome {
        plan: construct(problem, room, target, budget),
        bound,
        is_fallback,
    }
}

/// Improves `standing` until it is done or `budget` is spent.
pub(super) fn close<'a>(
    solver: &'a Solver,
    standing: &mut Standing<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    if standing.is_done() || budget.spend(0).is_err() {
        return Ok(());
    }
    let problem = standing.problem;
    let mut tactics: Vec<Box<dyn Tactic<'a> + 'a>> = Vec::new();
    if solver.method == Method::Auto {
        if problem.max_classes == Some(1) {
            return classwise::one_class_a_bin(solver, standing, budget);
        }
        if pairs::without_pairs(solver, standing, budget)? {
            return Ok(());
        }
        if !standing.enough.is_linked {
            tactics.push(Box::new(groups::Groups::new(solver, standing)));
        }
        tactics.push(Box::new(chain::Chain::new(standing)));
        tactics.push(Box::new(classwise::Shelves::new(solver, standing)));
        tactics.push(Box::new(sizes::Sizes::new(solver, standing)));
    }
    tactics.push(match pour::Pour::new(solver, standing) {
        Some(pour) => Box::new(pour),
        None => Box::new(scheme::Scheme::new(solver)),
    });
    if solver.method == Method::Auto {
        // On many items, a coarse LP is far quicker than a search that moves them one by one.
        let is_large = problem.kinds.len() > MANY_KINDS;
        let place = if is_large {
            tactics.len() - usize::from(problem.classes.len() > 1)
        } else {
            0
        };
        tactics.insert(place, Box::new(local::Local::default()));
    }
    take_turns(tactics, standing, budget)
}

fn take_turns<'a>(
    mut tactics: Vec<Box<dyn Tactic<'a> + 'a>>,
    standing: &mut Standing<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    let mut usual = FIRST_TURN + FIRST_TURN_PER_KIND * standing.problem.kinds.len() as u64;
    let (start, bins) = (budget.spent(), standing.best.bound.bins);
    let what = "the number of bins, with a gap too fine for the linear program,";
    let mut obstacle = (bins > MOST_BINS).then(|| Error::TooLarge {
        what,
        value: bins.into(),
        limit: MOST_BINS.into(),
    });
    while !tactics.is_empty()
        && (obstacle.is_none() || budget.is_limited() || budget.spent() - start < PATIENCE)
    {
        let mut index = 0;
        while let Some(tactic) = tactics.get_mut(index) {
            let result = budget.within(tactic.turn(usual), |budget| {
                tactic.advance(standing, budget)
            });
            match result {
                Err(Halt::Exhausted) => index += 1,
                Err(Halt::Fault(error @ Error::TooLarge { .. })) => {
                    obstacle = Some(error);
                    tactics.remove(index);
                }
                Err(Halt::Fault(error)) => return Err(error),
                Ok(()) => drop(tactics.remove(index)),
            }
            // Even a turn that does nothing must bring a limit nearer.
            if standing.is_done() || budget.spend(TURN_WORK).is_err() {
                return Ok(());
            }
        }
        usual = usual.saturating_add(usual / 2);
    }
    obstacle
        .filter(|_| !budget.is_limited())
        .map_or(Ok(()), Err)
}

/// Solves a problem of its own, as far as `budget` reaches, from `earlier` if there is one.
fn solve_apart(
    solver: &Solver,
    problem: &Problem,
    room: Room,
    enough: Enough,
    earlier: Option<Outcome>,
    budget: &mut Budget,
) -> Result<Outcome, Error> {
    let first = earlier.unwrap_or_else(|| begin(solver, problem, room, enough, budget));
    let mut standing = Standing::new(problem, room, enough, first);
    close(solver, &mut standing, budget)?;
    Ok(standing.best)
}
