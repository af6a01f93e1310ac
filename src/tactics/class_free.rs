//! The scheme's bound on the sizes alone, with all classes taken as one.
//!
//! Its program has far fewer rows, and its bounds hold for the real problem. Under a gap the sizes are
//! also rounded down further than a packing could afford, which saves rows even with one class.

use super::scheme::{afford_program, round_within};
use crate::certificate::{Bound, Proof};
use crate::effort::{Budget, Halt, work};
use crate::scheme::branch_and_price::BranchAndPrice;
use crate::scheme::rounding::Rounding;
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// With fewer item types, the real problem's program is about as quick.
const FEWEST_ITEM_TYPES: usize = 50;

struct ClassFree<'a> {
    portfolio: &'a Portfolio,
    /// Of the problem with one class.
    rounding: Option<Rounding>,
    search: Option<BranchAndPrice>,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let problem = incumbent.problem;
    let is_coarser =
        problem.classes.len() > 1 || !incumbent.rules.cover(&incumbent.coarsest_rules());
    let applies = is_coarser && problem.item_types.len() >= FEWEST_ITEM_TYPES;
    let tactic = ClassFree {
        portfolio,
        rounding: None,
        search: None,
    };
    applies.then(|| Box::new(tactic) as _)
}

impl<'a> Tactic<'a> for ClassFree<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let item_types = incumbent.problem.item_types.len();
        let rounding = match &mut self.rounding {
            Some(rounding) => rounding,
            none => {
                budget.spend(4 * work::STEP * item_types as u64)?;
                let merged = incumbent.problem.one_class();
                none.insert(round_within(&merged, &incumbent.coarsest_rules(), budget)?)
            }
        };
        // Unless it saves a third of the rows, the real problem's program is about as quick.
        if rounding.instance.rows() >= item_types * 2 / 3 {
            return Ok(());
        }
        if self.search.is_none() {
            afford_program(&rounding.instance, budget)?;
        }
        let search = self.search.get_or_insert_with(|| {
            let enumerator = self.portfolio.enumerator.clone();
            BranchAndPrice::new(rounding.instance.clone(), Vec::new(), enumerator)
        });
        let result = search.bound(incumbent.floor(), incumbent.ceiling(), budget);
        if let Some(search) = search.take_proof() {
            let (cost, proof) = (search.bins, Box::new(Proof::Search(search)));
            let proof = Proof::OneClass { proof };
            incumbent.offer_bound(Bound { cost, proof }, budget);
        }
        result
    }
}
