//! The scheme for tiny shelves (Theorem 2.1): each class into shelves, then the shelves into bins.

use super::scheme::afford_program;
use crate::bounds::{shelf_counts, volume_bound};
use crate::certificate::{Bound, Proof};
use crate::effort::{Budget, Halt};
use crate::problem::Rules;
use crate::scheme::branch_and_price::BranchAndPrice;
use crate::scheme::rounding::{Pouring, shelving_rooms};
use crate::search::{Cutoff, Incumbent, Passes, Portfolio, Started, Tactic, Task};

struct Pour<'a> {
    portfolio: &'a Portfolio,
    /// What the shelves of each class must obey, and the search for them.
    rooms: Vec<Rules>,
    classes: Passes<'a>,
    /// Unless the shelves can simply be poured, the search that shares them among bins.
    search: Option<BranchAndPrice>,
}

/// `None` if the theorem does not apply.
pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    Some(Box::new(Pour {
        portfolio,
        rooms: shelving_rooms(incumbent.problem, &incumbent.rules)?,
        classes: Passes::new(portfolio, incumbent.problem.classes.len()),
        search: None,
    }))
}

impl<'a> Tactic<'a> for Pour<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let problem = incumbent.problem;
        let task = |class: usize| {
            let alone = problem.class_on_shelves(&problem.classes[class]);
            Task::new(alone, self.rooms[class].clone())
        };
        while !self.classes.pass(&task, Cutoff::NEVER, budget)? {}
        let packings = self.classes.packings().unwrap_or_default();
        let pouring = Pouring::new(problem, &incumbent.rules, &packings);
        if pouring.is_direct() {
            let bound = volume_bound(problem, |class| self.classes.bound(class));
            incumbent.offer_bound(bound, budget);
            incumbent.offer_packing(pouring.pour(), budget);
            return Ok(());
        }
        let (counts, shelves) = shelf_counts(problem, |class| self.classes.bound(class));
        if self.search.is_none() {
            afford_program(&pouring.instance(&counts), budget)?;
        }
        let search = self.search.get_or_insert_with(|| {
            let enumerator = self.portfolio.enumerator.clone();
            BranchAndPrice::new(pouring.instance(&counts), Vec::new(), enumerator)
        });
        while !incumbent.is_done() {
            let cover = search.step(incumbent.levels(), budget);
            if let Some(search) = search.take_proof() {
                let (cost, shelves) = (search.bins, shelves.clone());
                let proof = Proof::Poured { shelves, search };
                incumbent.offer_bound(Bound { cost, proof }, budget);
            }
            if let Some(cover) = cover?
                && let Some(packing) = pouring.restore(&cover, &*self.portfolio.filler, budget)?
            {
                incumbent.offer_packing(packing, budget);
            }
        }
        Ok(())
    }
}
