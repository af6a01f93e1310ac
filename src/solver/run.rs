//! One run on a reduced problem: a short try with no overflow, the search within the tolerance,
//! then a short effort to use less of it.

use super::standing::{Enough, Outcome, Standing};
use super::tactics::{begin, close};
use super::trim::trim;
use super::{Goal, Method, Progress, Solver};
use crate::Error;
use crate::bounds::{fewest_shelves, volume_bound};
use crate::budget::Budget;
use crate::problem::{Problem, Room};
use crate::search::construct;

/// The work of the try with no overflow, and the most kinds for which it is made.
const STRICT_WORK: u64 = 1_000_000;
const STRICT_KINDS: usize = 5_000;
/// The most shelves that a packing may list, beyond two for each kind.
const MOST_SHELVES: u128 = 1 << 24;

pub(super) fn run(
    solver: &Solver,
    problem: &Problem,
    room: Room,
    goal: Goal,
    budget: &mut Budget,
) -> Result<Outcome, Error> {
    check_length(problem)?;
    let enough = match goal {
        Goal::Fewest => Enough::NEVER,
        Goal::AtMost(bins) => Enough::deciding(bins),
    };
    let report = |lower_bound, bins, work| {
        if let Some(callback) = &solver.on_progress {
            callback(Progress {
                lower_bound,
                bins,
                work,
            });
        }
    };
    let strict = problem.strict_room();
    let is_trimmed = goal == Goal::Fewest && solver.method == Method::Auto;
    let first_room = if is_trimmed && problem.kinds.len() <= STRICT_KINDS {
        strict
    } else {
        room
    };
    let mut standing = Standing::new(
        problem,
        first_room,
        enough,
        begin(solver, problem, first_room, enough, budget),
    );
    standing.report = Some(&report);
    standing.announce(budget);
    if first_room != room {
        budget.within(STRICT_WORK, |budget| close(solver, &mut standing, budget))?;
        standing.room = room;
        if !standing.is_done() && !budget.is_stopped() {
            standing.offer_plan(construct(problem, room, standing.target(), budget), budget);
        }
    }
    close(solver, &mut standing, budget)?;
    // With no limit, `Ok` must mean the whole promise.
    if !standing.is_done() && !budget.is_limited() && budget.spend(0).is_ok() {
        return Err(Error::Internal {
            reason: "the search ended with a gap".to_owned(),
        });
    }
    if is_trimmed && standing.is_done() {
        trim(problem, &mut standing.best, budget);
    }
    Ok(standing.best)
}

/// Equal bins are listed once, but equal shelves in one bin are not, so huge counts on tiny shelves
/// could fill the memory.
fn check_length(problem: &Problem) -> Result<(), Error> {
    if problem.shelf_size.is_none() {
        return Ok(());
    }
    let shelves: u128 = problem
        .classes
        .iter()
        .map(|class| u128::from(fewest_shelves(problem, class)))
        .sum();
    let per_bin = shelves.div_ceil(volume_bound(problem, |_| None).bins.max(1).into());
    let patterns = 2 * problem.kinds.len() as u128;
    let (value, limit) = (shelves.min(per_bin * patterns), MOST_SHELVES + patterns);
    if value > limit && per_bin > 64 {
        return Err(Error::TooLarge {
            what: "the number of shelves that the packing would list",
            value,
            limit,
        });
    }
    Ok(())
}
