//! The approximation scheme: round, search the rounded instance, restore.
//!
//! Any rounding gives a valid bound, and a coarse one gives it far sooner. So as a shortcut, coarser
//! roundings run first. Their packings may overflow the rules, and are then only sketches.

use super::roundings::{Gain, Roundings};
use super::tactic::Tactic;
use crate::certificate::{Bound, Proof};
use crate::effort::{Budget, Halt};
use crate::problem::Rule;
use crate::solver::incumbent::Incumbent;
use crate::solver::{Method, Solver};

pub(super) struct Scheme<'a> {
    solver: &'a Solver,
    roundings: Option<Roundings<'a>>,
}

impl<'a> Scheme<'a> {
    pub fn new(solver: &'a Solver) -> Self {
        Self {
            solver,
            roundings: None,
        }
    }

    /// As [`Tactic::advance`]. The problem may move between calls, but must not change.
    pub fn resume(
        &mut self,
        incumbent: &mut Incumbent<'_>,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        let problem = incumbent.problem;
        let roundings = match &mut self.roundings {
            Some(roundings) => roundings,
            none => none.insert(Roundings::new(
                self.solver,
                problem,
                &incumbent.rules,
                budget,
            )?),
        };
        while !incumbent.is_done() {
            let seeds = (self.solver.method == Method::Auto).then_some(&incumbent.best.packing);
            let gain = roundings.step(problem, seeds, incumbent, budget);
            if let Some(search) = roundings.proof.take() {
                incumbent.offer_bound(
                    Bound {
                        cost: search.bins,
                        proof: Proof::Search(search),
                    },
                    budget,
                );
            }
            match gain? {
                Gain::Packing(packing) if problem.fits(&packing, &incumbent.rules) => {
                    incumbent.offer_packing(packing, budget)
                }
                Gain::Packing(packing) => incumbent.sketch = Some(packing),
                Gain::Nothing => {}
                Gain::Finished => break,
            }
        }
        Ok(())
    }
}

impl<'a> Tactic<'a> for Scheme<'a> {
    fn declaration() -> (&'static str, &'static [Rule]) {
        ("scheme", Rule::ALL)
    }

    fn start(solver: &'a Solver, _: &Incumbent<'a>) -> Option<Self> {
        Some(Self::new(solver))
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        self.resume(incumbent, budget)
    }
}
