//! Packings from nearly perfect patterns. The whole solver gets a try at the last few bins.

use crate::effort::{Budget, Halt, work};
use crate::improve::{Found, PatternSearch};
use crate::problem::Rule;
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// Its turns halve with each attempt after so many, five times at most. Most successes come sooner.
const PROMISING_ATTEMPTS: u32 = 3;
/// It suits a problem with `MANY_COPIES` of an item type on average, `MANY_ITEMS` in a bin, or
/// `MANY_ITEM_TYPES`. Elsewhere, and with hardly any items, branch-and-price is several times quicker.
const MANY_COPIES: u64 = 3;
const MANY_ITEMS: u64 = 12;
const MANY_ITEM_TYPES: u64 = 250;

struct Patterns<'a> {
    portfolio: &'a Portfolio,
    search: Option<PatternSearch<'a>>,
    /// Its first turns, in eighths of the usual.
    eighths: u64,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let problem = incumbent.problem;
    let (copies, item_types) = (problem.copies(), problem.item_types.len() as u64);
    let is_suited = copies / MANY_COPIES >= item_types
        || copies / MANY_ITEMS >= incumbent.best.packing.bins()
        || item_types >= MANY_ITEM_TYPES
        || !problem.rules.are_among(&[Rule::ClassLimit, Rule::BinTypes]);
    let eighths = match is_suited && copies > 2 * MANY_ITEMS {
        // With bin types it is more often the bound that is missing, so it gets less.
        true if problem.rules.has(Rule::BinTypes) => 8,
        true => 16,
        false => 1,
    };
    Some(Box::new(Patterns {
        portfolio,
        search: None,
        eighths,
    }))
}

impl<'a> Tactic<'a> for Patterns<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        if self.search.is_none() {
            let (problem, rules) = (incumbent.problem, &incumbent.rules);
            let (packing, target) = (&incumbent.best.packing, incumbent.target());
            self.search = PatternSearch::new(problem, rules, packing, target);
        }
        while let Some(search) = self.search.as_mut().filter(|_| !incumbent.is_done()) {
            let entries = match search.next(&incumbent.best.packing, incumbent.target(), budget)? {
                Found::Packing(packing) => {
                    let entries = packing.entries().len();
                    incumbent.offer_packing(packing, budget);
                    entries
                }
                Found::Remainder(remainder) => {
                    let work =
                        work::BRIEF_SEARCH.saturating_mul(u64::from(search.attempts()).pow(2));
                    (self.portfolio).complete(&remainder, work, incumbent, budget)?;
                    remainder.fixed.entries().len()
                }
            };
            budget.spend(100 + 10 * entries as u64)?;
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        let attempts = self.search.as_ref().map_or(0, PatternSearch::attempts);
        (usual / 8).saturating_mul(self.eighths)
            >> attempts.saturating_sub(PROMISING_ATTEMPTS).min(5)
    }
}
