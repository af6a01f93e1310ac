//! The scheme for tiny shelves (Theorem 2.1): each class into shelves, then the shelves into bins.

use std::sync::Arc;

use super::Tactic;
use super::classwise::Classwise;
use crate::Solver;
use crate::bounds::{shelf_counts, volume_bound};
use crate::branch::{BranchAndPrice, Halt};
use crate::budget::Budget;
use crate::certificate::{Bound, Proof};
use crate::problem::Problem;
use crate::rounding::{Pouring, shelving_rooms};
use crate::solver::standing::Standing;

pub(super) struct Pour<'a> {
    solver: &'a Solver,
    classes: Classwise<'a>,
    is_shelved: bool,
    /// Under a class limit, the search that shares the classes' loads among bins.
    search: Option<BranchAndPrice>,
}

impl<'a> Pour<'a> {
    /// `None` if the theorem does not apply.
    pub fn new(solver: &'a Solver, standing: &Standing<'a>) -> Option<Self> {
        let rooms = shelving_rooms(standing.problem, standing.room)?;
        let classes = Classwise::new(solver, standing.problem, Problem::class_on_shelves, rooms);
        Some(Self {
            solver,
            classes,
            is_shelved: false,
            search: None,
        })
    }
}

impl<'a> Tactic<'a> for Pour<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let problem = standing.problem;
        while !self.is_shelved {
            self.is_shelved = self.classes.pass(budget)?;
        }
        standing.offer_bound(
            volume_bound(problem, |class| self.classes.bound(class)),
            budget,
        );
        let plans = self.classes.plans().unwrap_or_default();
        let pouring = Pouring::new(problem, standing.room, &plans);
        if problem.max_classes.is_none() {
            standing.offer_plan(pouring.pour(), budget);
            return Ok(());
        }
        let (counts, shelves) = shelf_counts(problem, |class| self.classes.bound(class));
        let search = match &mut self.search {
            Some(search) => search,
            none => none.insert(BranchAndPrice::new(
                &pouring.instance(&counts),
                Vec::new(),
                Arc::clone(&self.solver.enumerator),
            )?),
        };
        while !standing.is_done() {
            let result = search.step(standing.target(), standing.ceiling(), budget);
            if let Some(search) = search.take_proof() {
                standing.offer_bound(
                    Bound {
                        bins: search.bins,
                        proof: Proof::Poured {
                            shelves: shelves.clone(),
                            search,
                        },
                    },
                    budget,
                );
            }
            if let Some(plan) = result?
                .map(|layout| pouring.restore(&layout, &*self.solver.filler, budget))
                .transpose()?
                .flatten()
            {
                standing.offer_plan(plan, budget);
            }
        }
        Ok(())
    }
}
