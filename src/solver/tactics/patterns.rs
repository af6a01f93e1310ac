//! Packings from nearly perfect patterns.

use super::tactic::Tactic;
use crate::effort::{Budget, Halt};
use crate::primal::PatternSearch;
use crate::problem::Rule;
use crate::solver::Solver;
use crate::solver::incumbent::Incumbent;

/// Its turns halve with each attempt after so many, down to one part in [`LEAST_SHARE`].
const PROMISING_ATTEMPTS: u32 = 3;
const LEAST_SHARE: u64 = 16;

/// It suits item types of so many copies on average, bins of so many items, or so many item types.
/// Elsewhere branch-and-price is several times quicker.
const MANY_COPIES: u64 = 3;
const MANY_ITEMS: u64 = 12;
const MANY_ITEM_TYPES: u64 = 250;

pub(super) struct Patterns<'a> {
    search: Option<PatternSearch<'a>>,
    is_suited: bool,
}

impl<'a> Tactic<'a> for Patterns<'a> {
    fn declaration() -> (&'static str, &'static [Rule]) {
        ("patterns", Rule::ALL)
    }

    fn start(_: &'a Solver, incumbent: &Incumbent<'a>) -> Option<Self> {
        let problem = incumbent.problem;
        let (copies, item_types) = (problem.copies(), problem.item_types.len() as u64);
        let is_suited = copies / MANY_COPIES >= item_types
            || copies / MANY_ITEMS >= incumbent.best.packing.bins()
            || item_types >= MANY_ITEM_TYPES
            || !problem.rules.are_among(&[Rule::ClassLimit]);
        Some(Self {
            search: None,
            is_suited,
        })
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        if self.search.is_none() {
            let (problem, packing) = (incumbent.problem, &incumbent.best.packing);
            self.search =
                PatternSearch::new(problem, &incumbent.rules, packing, incumbent.target());
        }
        while let Some(search) = self.search.as_mut().filter(|_| !incumbent.is_done()) {
            let packing = search.next(&incumbent.best.packing, incumbent.target(), budget)?;
            let work = 100 + 10 * packing.entries().len() as u64;
            incumbent.offer_packing(packing, budget);
            budget.spend(work)?;
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        let attempts = self.search.as_ref().map_or(0, PatternSearch::attempts);
        let halvings = attempts
            .saturating_sub(PROMISING_ATTEMPTS)
            .min(LEAST_SHARE.ilog2() + 1);
        (if self.is_suited {
            usual.saturating_mul(2)
        } else {
            usual / 8
        }) >> halvings
    }
}
