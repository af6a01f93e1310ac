//! The scheme on the sizes alone, with all classes taken as one.
//!
//! Its program has far fewer rows, and its bounds hold for the real problem. Its prices are also
//! a good start for the real program.

use super::roundings::Roundings;
use super::tactic::Tactic;
use crate::certificate::{Bound, Proof};
use crate::effort::{Budget, Halt};
use crate::problem::{Problem, Rule};
use crate::solver::Solver;
use crate::solver::incumbent::Incumbent;

/// With fewer item types, the real problem's program is about as quick.
const FEWEST_ITEM_TYPES: usize = 50;
/// The work of merging the classes, for each item type.
const WORK_PER_ITEM_TYPE: u64 = 100;

pub(super) struct ClassFree<'a> {
    solver: &'a Solver,
    /// The problem with one class, and its search.
    merged: Option<(Problem, Roundings<'a>)>,
}

impl<'a> Tactic<'a> for ClassFree<'a> {
    fn declaration() -> (&'static str, &'static [Rule]) {
        (
            "class-free relaxation",
            &[
                Rule::Shelves,
                Rule::ClassLimit,
                Rule::ItemLimit,
                Rule::BinTypes,
            ],
        )
    }

    fn start(solver: &'a Solver, incumbent: &Incumbent<'a>) -> Option<Self> {
        let problem = incumbent.problem;
        let applies = problem.classes.len() > 1 && problem.item_types.len() >= FEWEST_ITEM_TYPES;
        applies.then_some(Self {
            solver,
            merged: None,
        })
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let item_types = incumbent.problem.item_types.len();
        let (merged, roundings) = match &mut self.merged {
            Some(merged) => merged,
            none => {
                budget.spend(WORK_PER_ITEM_TYPE * item_types as u64)?;
                let (merged, _) = incumbent.problem.one_class();
                let mut roundings = Roundings::new(self.solver, &merged, &incumbent.rules, budget)?;
                roundings.keep_rows_below(item_types * 2 / 3);
                none.insert((merged, roundings))
            }
        };
        while !incumbent.is_done() {
            let has_worked = roundings.bound(merged, incumbent, budget);
            if let Some(prices) = roundings.size_prices.take() {
                incumbent.size_prices = Some(prices);
            }
            if let Some(search) = roundings.proof.take() {
                let cost = search.bins;
                let proof = Box::new(Proof::Search(search));
                incumbent.offer_bound(
                    Bound {
                        cost,
                        proof: Proof::OneClass { proof },
                    },
                    budget,
                );
            }
            if !has_worked? {
                break;
            }
        }
        Ok(())
    }
}
