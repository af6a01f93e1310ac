//! The scheme on the sizes alone, with all classes taken as one.
//!
//! Its program has far fewer rows, and its bounds hold for the real problem. Where a bin has room
//! for few items, its packings also obey a class limit, or nearly.

use super::Tactic;
use super::scheme::{Gain, Ladder};
use crate::Solver;
use crate::branch::Halt;
use crate::budget::Budget;
use crate::certificate::{Bound, Proof};
use crate::problem::Problem;
use crate::search::within_class_limit;
use crate::solver::standing::Standing;

/// With fewer kinds, the real problem's program is about as quick.
const FEWEST_KINDS: usize = 50;
/// Its turns are so many times as long while its packings are worth having.
const PACKING_SHARE: u64 = 4;

pub(super) struct Sizes<'a> {
    solver: &'a Solver,
    /// The merged problem, the real kind of each of its kinds, and its search.
    merged: Option<(Problem, Vec<usize>, Ladder<'a>)>,
    /// Whether its packings are worth having.
    packs: bool,
}

impl<'a> Sizes<'a> {
    pub fn new(solver: &'a Solver, standing: &Standing<'_>) -> Self {
        let problem = standing.problem;
        let slots = problem
            .max_classes
            .map(|limit| limit as u128 * u128::from(standing.best.bound.bins));
        let packs = problem.shelf_size.is_none()
            && Some(problem.copies().into()) <= slots
            && problem.kinds.iter().all(|kind| kind.size > 0);
        Self {
            solver,
            merged: None,
            packs,
        }
    }
}

impl<'a> Tactic<'a> for Sizes<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let problem = standing.problem;
        if problem.classes.len() == 1 || problem.kinds.len() < FEWEST_KINDS {
            return Ok(());
        }
        let (merged, kinds, ladder) = match &mut self.merged {
            Some(merged) => merged,
            none => {
                budget
                    .spend(100 * problem.kinds.len() as u64)
                    .ok()
                    .filter(|()| !budget.is_stopped())
                    .ok_or(Halt::Exhausted)?;
                let (merged, kinds) = problem.one_class();
                let mut ladder = Ladder::new(self.solver, &merged, standing.room, budget)?;
                ladder.keep_rows_below(problem.kinds.len() * 2 / 3);
                none.insert((merged, kinds, ladder))
            }
        };
        while !standing.is_done() {
            let (proof, gain) = ladder.step(merged, None, standing, self.packs, budget);
            if let Some(prices) = ladder.size_prices.take() {
                standing.size_prices = Some(prices);
            }
            if let Some(search) = proof {
                standing.offer_bound(
                    Bound {
                        bins: search.bins,
                        proof: Proof::OneClass {
                            proof: Box::new(Proof::Search(search)),
                        },
                    },
                    budget,
                );
            }
            match gain? {
                Gain::Plan(mut plan) => {
                    let bins = plan.bins();
                    plan.rename(|kind| kinds[kind]);
                    let plan = within_class_limit(problem, standing.room, &plan, budget);
                    self.packs = plan.bins() <= bins + bins / 1000;
                    standing.offer_plan(plan, budget);
                }
                Gain::Nothing => {}
                Gain::Finished => break,
            }
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        usual.saturating_mul(if self.packs { PACKING_SHARE } else { 1 })
    }
}
