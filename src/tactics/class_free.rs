//! The scheme's bound on the sizes alone, with all classes taken as one.
//!
//! Its program has far fewer rows, and its bounds hold for the real problem.

use super::roundings::Roundings;
use crate::certificate::{Bound, Proof};
use crate::effort::{Budget, Halt};
use crate::problem::Problem;
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// With fewer item types, the real problem's program is about as quick.
const FEWEST_ITEM_TYPES: usize = 50;

struct ClassFree<'a> {
    portfolio: &'a Portfolio,
    /// The problem with one class, and its search.
    merged: Option<(Problem, Roundings<'a>)>,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, merged) = (incumbent.problem, None);
    let applies = problem.classes.len() > 1 && problem.item_types.len() >= FEWEST_ITEM_TYPES;
    applies.then(|| Box::new(ClassFree { portfolio, merged }) as _)
}

impl<'a> Tactic<'a> for ClassFree<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let item_types = incumbent.problem.item_types.len();
        let (merged, roundings) = match &mut self.merged {
            Some(merged) => merged,
            none => {
                budget.spend(100 * item_types as u64)?;
                let (merged, rules) = (incumbent.problem.one_class(), &incumbent.rules);
                let mut roundings = Roundings::new(self.portfolio, &merged, rules, budget)?;
                roundings.keep_rows_below(item_types * 2 / 3);
                none.insert((merged, roundings))
            }
        };
        while !incumbent.is_done() {
            let has_worked = roundings.bound(merged, incumbent, budget);
            if let Some(search) = roundings.proof.take() {
                let (cost, proof) = (search.bins, Box::new(Proof::Search(search)));
                let proof = Proof::OneClass { proof };
                incumbent.offer_bound(Bound { cost, proof }, budget);
            }
            if !has_worked? {
                break;
            }
        }
        Ok(())
    }
}
