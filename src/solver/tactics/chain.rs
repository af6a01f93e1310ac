//! Packings from chains of classes.

use super::tactic::Tactic;
use crate::effort::{Budget, Halt};
use crate::primal::Chains;
use crate::problem::Rule;
use crate::solver::Solver;
use crate::solver::incumbent::Incumbent;

/// After this many rounds, further ones seldom find anything.
const PROMISING_ROUNDS: usize = 6;

pub(super) struct Chain<'a>(Chains<'a>);

impl<'a> Tactic<'a> for Chain<'a> {
    fn declaration() -> (&'static str, &'static [Rule]) {
        ("chains", &[Rule::Shelves, Rule::ClassLimit])
    }

    fn start(_: &'a Solver, incumbent: &Incumbent<'a>) -> Option<Self> {
        Chains::new(incumbent.problem, &incumbent.rules).map(Self)
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        while !incumbent.is_done() {
            incumbent.offer_packing(self.0.attempt(incumbent.target(), budget)?, budget);
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        let is_promising = self.0.rounds() < PROMISING_ROUNDS;
        usual / if is_promising { 1 } else { 8 }
    }
}
