//! The scheme on bins as large as the room, for its packings alone.
//!
//! Rounding may use little of the tolerance, and leave an instance that is as hard to pack as the
//! exact one. With all of it added to the capacity, the first dive usually succeeds.

use super::scheme::Scheme;
use super::{Tactic, parts};
use crate::Solver;
use crate::bounds::volume_bound;
use crate::branch::Halt;
use crate::budget::Budget;
use crate::problem::Problem;
use crate::solver::standing::{Enough, Outcome, Standing};

/// It waits for turns this long, so that the others can first find a packing with no overflow.
const FIRST_TURN: u64 = 10_000_000;

pub(super) struct Stretched<'a> {
    scheme: Scheme<'a>,
    problem: Option<Problem>,
}

impl<'a> Stretched<'a> {
    /// `None` if there is no slack, or the problem is large enough to be repacked in parts.
    pub fn new(solver: &'a Solver, standing: &Standing<'_>) -> Option<Self> {
        let (problem, room) = (standing.problem, standing.room);
        let applies = room != problem.strict_room()
            && problem.kinds.len() < parts::FEWEST_KINDS
            && room.bin <= Problem::MAX_CAPACITY;
        applies.then(|| Self {
            scheme: Scheme::new(solver),
            problem: None,
        })
    }
}

impl<'a> Tactic<'a> for Stretched<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        if budget.left() < FIRST_TURN {
            return Err(Halt::Exhausted);
        }
        let problem = self.problem.get_or_insert_with(|| {
            let (kinds, counts): (Vec<_>, Vec<_>) = standing
                .problem
                .kinds
                .iter()
                .map(|kind| kind.count)
                .enumerate()
                .unzip();
            standing.problem.some_kinds(&kinds, &counts, standing.room)
        });
        let first = Outcome {
            plan: standing.best.plan.clone(),
            bound: volume_bound(problem, |_| None),
            is_fallback: false,
        };
        let mut wider = Standing::new(
            problem,
            standing.room,
            Enough::deciding(standing.target()),
            first,
        );
        let result = self.scheme.resume(&mut wider, budget);
        standing.offer_plan(wider.best.plan, budget);
        result
    }
}
