//! Closing the gap between a packing and a bound.
//!
//! No tactic is best on every instance, so they take turns, and the turns get longer. Each goes on
//! where it left off. The scheme is always among them, which makes the whole complete.

mod chain;
mod classwise;
mod groups;
mod local;
mod pairs;
mod parts;
mod pour;
mod scheme;
mod sizes;
mod stretched;
mod trials;
mod turns;

use super::standing::{Enough, Outcome, Standing};
use super::{Method, Solver};
use crate::Error;
use crate::bounds::{cheap_bound, volume_bound};
use crate::branch::Halt;
use crate::budget::Budget;
use crate::problem::{Problem, Room};
use crate::search::construct;
use turns::{Lane, take_turns};

/// Above this many kinds, a coarse LP is far quicker than a search that moves items one by one.
const MANY_KINDS: usize = 2_000;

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
    let (mut shortcuts, mut scheme) = (Lane::default(), Lane::default());
    match pour::Pour::new(solver, standing) {
        Some(pour) => scheme.add(pour),
        None => scheme.add(scheme::Scheme::new(solver)),
    }
    if solver.method == Method::Scheme {
        return take_turns([shortcuts, scheme], standing, budget);
    }
    if problem.max_classes == Some(1) {
        return classwise::one_class_a_bin(solver, standing, budget);
    }
    if pairs::without_pairs(solver, standing, budget)? {
        return Ok(());
    }
    let is_large = problem.kinds.len() > MANY_KINDS;
    if !is_large {
        shortcuts.add(local::Local::default());
    }
    if !standing.enough.is_linked {
        shortcuts.add(groups::Groups::new(solver, standing));
    }
    shortcuts.add(chain::Chain::new(standing));
    shortcuts.add(classwise::Shelves::new(solver, standing));
    shortcuts.add(sizes::Sizes::new(solver, standing));
    if is_large {
        // With one class, the scheme is itself the program over the sizes alone.
        let lane = if problem.classes.len() == 1 {
            &mut scheme
        } else {
            &mut shortcuts
        };
        lane.add(local::Local::default());
    }
    shortcuts.add(parts::Parts::new(solver));
    if let Some(stretched) = stretched::Stretched::new(solver, standing) {
        shortcuts.add(stretched);
    }
    take_turns([shortcuts, scheme], standing, budget)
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
