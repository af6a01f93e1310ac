//! The scheme for tiny shelves (Theorem 2.1): each class into shelves, then the shelves into bins.

use std::sync::Arc;

use super::classwise::Classwise;
use super::tactic::Tactic;
use crate::bounds::{shelf_counts, volume_bound};
use crate::certificate::{Bound, Proof};
use crate::effort::{Budget, Halt};
use crate::problem::{Problem, Rule};
use crate::scheme::branch_and_price::BranchAndPrice;
use crate::scheme::rounding::{Pouring, shelving_rooms};
use crate::solver::Solver;
use crate::solver::incumbent::Incumbent;

pub(super) struct Pour<'a> {
    solver: &'a Solver,
    classes: Classwise<'a>,
    is_shelved: bool,
    /// Unless the shelves can simply be poured, the search that shares them among bins.
    search: Option<BranchAndPrice>,
}

impl<'a> Pour<'a> {
    /// `None` if the theorem does not apply.
    pub fn new(solver: &'a Solver, incumbent: &Incumbent<'a>) -> Option<Self> {
        let rooms = shelving_rooms(incumbent.problem, &incumbent.rules)?;
        let classes = Classwise::new(solver, incumbent.problem, Problem::class_on_shelves, rooms);
        Some(Self {
            solver,
            classes,
            is_shelved: false,
            search: None,
        })
    }
}

impl<'a> Tactic<'a> for Pour<'a> {
    fn declaration() -> (&'static str, &'static [Rule]) {
        (
            "tiny shelves",
            &[
                Rule::Shelves,
                Rule::ClassLimit,
                Rule::BinTypes,
                Rule::ReservedTypes,
            ],
        )
    }

    fn start(solver: &'a Solver, incumbent: &Incumbent<'a>) -> Option<Self> {
        Self::new(solver, incumbent)
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let problem = incumbent.problem;
        while !self.is_shelved {
            self.is_shelved = self.classes.pass(budget)?;
        }

        let packings = self.classes.packings().unwrap_or_default();
        let pouring = Pouring::new(problem, &incumbent.rules, &packings);
        if pouring.is_direct() {
            let bound = volume_bound(problem, |class| self.classes.bound(class));
            incumbent.offer_bound(bound, budget);
            incumbent.offer_packing(pouring.pour(), budget);
            return Ok(());
        }
        let (counts, shelves) = shelf_counts(problem, |class| self.classes.bound(class));
        let search = match &mut self.search {
            Some(search) => search,
            none => none.insert(BranchAndPrice::new(
                &pouring.instance(&counts),
                Vec::new(),
                Arc::clone(&self.solver.enumerator),
            )),
        };
        while !incumbent.is_done() {
            let result = search.step(incumbent.target(), incumbent.ceiling(), budget);
            if let Some(search) = search.take_proof() {
                incumbent.offer_bound(
                    Bound {
                        cost: search.bins,
                        proof: Proof::Poured {
                            shelves: shelves.clone(),
                            search,
                        },
                    },
                    budget,
                );
            }
            if let Some(packing) = result?
                .map(|cover| pouring.restore(&cover, &*self.solver.filler, budget))
                .transpose()?
                .flatten()
            {
                incumbent.offer_packing(packing, budget);
            }
        }
        Ok(())
    }
}
