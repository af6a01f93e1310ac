//! The approximation scheme: round, search the rounded instance, restore.
//!
//! Any rounding gives a valid bound, and a coarse one gives it far sooner. So as a shortcut, coarser
//! roundings run first. Their packings count only if they happen to fit the rules.

use super::roundings::Roundings;
use crate::certificate::{Bound, Proof};
use crate::effort::{Budget, Halt};
use crate::search::{Incumbent, Portfolio, Started, Tactic};

pub(crate) struct Scheme<'a> {
    portfolio: &'a Portfolio,
    roundings: Option<Roundings<'a>>,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, _: &Incumbent<'a>) -> Started<'a> {
    Some(Box::new(Scheme::new(portfolio)))
}

impl<'a> Scheme<'a> {
    pub fn new(portfolio: &'a Portfolio) -> Self {
        Self {
            portfolio,
            roundings: None,
        }
    }
}

/// The problem may move between turns, but must not change.
impl<'p> Tactic<'p> for Scheme<'_> {
    fn advance(&mut self, incumbent: &mut Incumbent<'p>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, rules) = (incumbent.problem, &incumbent.rules);
        let roundings = match &mut self.roundings {
            Some(roundings) => roundings,
            none => none.insert(Roundings::new(self.portfolio, problem, rules, budget)?),
        };
        while !incumbent.is_done() && !roundings.is_finished() {
            let packing = roundings.step(incumbent, budget);
            if let Some(search) = roundings.proof.take() {
                let (cost, proof) = (search.bins, Proof::Search(search));
                incumbent.offer_bound(Bound { cost, proof }, budget);
            }
            if let Some(packing) = packing?.filter(|found| problem.fits(found, &incumbent.rules)) {
                incumbent.offer_packing(packing, budget);
            }
        }
        Ok(())
    }
}
