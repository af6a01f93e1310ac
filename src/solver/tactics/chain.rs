//! Packings from chains of classes.

use super::Tactic;
use crate::branch::Halt;
use crate::budget::Budget;
use crate::search::Chains;
use crate::solver::standing::Standing;

/// After this many rounds, further ones seldom find anything.
const PROMISING_ROUNDS: usize = 6;

pub(super) struct Chain<'a>(Option<Chains<'a>>);

impl<'a> Chain<'a> {
    pub fn new(standing: &Standing<'a>) -> Self {
        Self(Chains::new(standing.problem, standing.room))
    }
}

impl<'a> Tactic<'a> for Chain<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        while let Some(chains) = self.0.as_mut().filter(|_| !standing.is_done()) {
            standing.offer_plan(chains.attempt(standing.target(), budget)?, budget);
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        let is_promising = self
            .0
            .as_ref()
            .is_some_and(|chains| chains.rounds() < PROMISING_ROUNDS);
        usual / if is_promising { 1 } else { 8 }
    }
}
