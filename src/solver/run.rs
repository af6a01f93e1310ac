//! One run on a reduced problem.

use super::{Goal, Solver};
use crate::Error;
use crate::bounds::cheap_bound;
use crate::budget::Budget;
use crate::certificate::Bound;
use crate::problem::{Plan, Problem, Room};
use crate::search::construct;

pub(super) fn run(
    _solver: &Solver,
    problem: &Problem,
    room: Room,
    _goal: Goal,
    budget: &mut Budget,
) -> Result<(Plan, Bound), Error> {
    let bound = cheap_bound(problem);
    Ok((construct(problem, room, bound.bins, budget), bound))
}
