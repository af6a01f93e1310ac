//! Packings from nearly perfect patterns that are repeated in bulk.
//!
//! Where the volume is the bound, thousands of bins together may waste less than one. Filling each bin
//! almost exactly is not enough for that: the last bins also need a choice of sizes. So a linear
//! program over such patterns packs all but about a bin for each item type, and the rest is packed by
//! sequential value correction. With too many item types for the program, value correction packs
//! everything. No step's work grows with the counts or the capacity.

mod prices;
mod program;
mod sequential;

use super::refill::Refill;
use crate::effort::{Budget, Exhausted};
use crate::model::Pattern;
use crate::problem::{INFEASIBLE, Packing, Problem, Remainder, Rules};
use prices::Prices;
use program::Program;
use sequential::Sequential;

/// With more item types a pass takes seconds, and with more rows the program does.
const MOST_ITEM_TYPES: usize = 20_000;
const MOST_ROWS: usize = 500;
/// A move copies the bin, so it should not have more shelves than this.
const MOST_SHELVES: usize = 200;
/// The failed moves after which a bin is left as it is. It doubles in each of the next four attempts.
const FIRST_PATIENCE: u32 = 8;
/// The passes of value correction in one attempt. Later ones seldom gain without new prices.
const PASSES: u32 = 6;
/// The program goes on while each `ROUNDS` rounds save `LEAST_PROGRESS` of a bin.
const ROUNDS: u32 = 8;
const LEAST_PROGRESS: f64 = 0.04;
/// It also ends once it is this share of a bin below the target, for each attempt that has failed.
const ENOUGH_TO_SPARE: f64 = 0.7;

pub(crate) struct PatternSearch<'a> {
    problem: &'a Problem,
    rules: Rules,
    refill: Refill<'a>,
    by_size: Prices,
    program: Option<Program<'a>>,
    phase: Phase<'a>,
    attempts: u32,
}

/// What the search has to offer next.
pub(crate) enum Found<'a> {
    /// It may be no better than the best so far.
    Packing(Packing),
    /// The whole bins of the program's solution, whose rest value correction did not pack well enough.
    Remainder(Remainder<'a>),
}

enum Phase<'a> {
    /// Improving the program, whose cost was `before` so many rounds ago.
    Pricing { rounds: u32, before: f64 },
    /// Packing what the whole bins of the program's solution leave.
    Finishing(Box<Sequential<'a>>),
}

impl<'a> PatternSearch<'a> {
    /// `None` if the problem is too large, or the bins of `packing` have too many shelves.
    pub fn new(
        problem: &'a Problem,
        rules: &Rules,
        packing: &Packing,
        target: u64,
    ) -> Option<Self> {
        let has_few_shelves = |bin: Pattern<'_>| bin.shelves().len() <= MOST_SHELVES;
        if problem.item_types.len() > MOST_ITEM_TYPES || !packing.iter().all(has_few_shelves) {
            return None;
        }
        let by_size = Prices::by_size(problem, rules);
        let sequential = Sequential::new(Remainder::new(problem, rules), by_size.clone(), target);
        Some(Self {
            problem,
            rules: rules.clone(),
            refill: Refill::new(problem, 0),
            by_size,
            program: None,
            phase: Phase::Finishing(sequential),
            attempts: 0,
        })
    }

    /// The attempts that have failed.
    pub fn attempts(&self) -> u32 {
        self.attempts
    }

    /// Goes on from the `best` packing so far, and aims at a cost of `target`.
    pub fn next(
        &mut self,
        best: &Packing,
        target: u64,
        budget: &mut Budget,
    ) -> Result<Found<'a>, Exhausted> {
        let item_types = self.problem.item_types.len();
        let has_program = item_types <= MOST_ROWS && self.rules.cost(best) < INFEASIBLE;
        loop {
            let patience = FIRST_PATIENCE << self.attempts.min(4);
            let Phase::Finishing(sequential) = &mut self.phase else {
                self.price(best, target, patience, budget)?;
                continue;
            };
            // With many bins to each item type, the program is the quicker way.
            let is_brief =
                has_program && self.program.is_none() && best.bins() > 2 * item_types as u64;
            if sequential.passes < if is_brief { 1 } else { PASSES } {
                let packing = sequential.pack(&mut self.refill, patience, budget)?;
                return Ok(Found::Packing(packing));
            }
            (self.attempts, sequential.passes) = (self.attempts + 1, 0);
            if has_program {
                let (remainder, rounds, before) = (sequential.start.clone(), 0, f64::INFINITY);
                self.phase = Phase::Pricing { rounds, before };
                if remainder.fixed.bins() > 0 {
                    return Ok(Found::Remainder(remainder));
                }
            }
        }
    }

    /// One round of the program. Moves on to the next phase when more would not pay.
    fn price(
        &mut self,
        best: &Packing,
        target: u64,
        patience: u32,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let new = || Program::new(self.problem, &self.rules, best, &self.by_size.items);
        let program = self.program.get_or_insert_with(new);
        let cost = program.improve(&mut self.refill, patience, budget)?;
        let Phase::Pricing { rounds, before } = &mut self.phase else {
            return Ok(());
        };
        *rounds += 1;
        if *rounds % ROUNDS > 0 {
            return Ok(());
        }
        let bin = cost / best.bins().max(1) as f64;
        let has_stalled = std::mem::replace(before, cost) - cost <= LEAST_PROGRESS * bin;
        if has_stalled || cost + ENOUGH_TO_SPARE * bin * f64::from(self.attempts) <= target as f64 {
            let prices = program.prices().blended(&self.by_size);
            let target = target.max(cost.ceil() as u64);
            self.phase = Phase::Finishing(Sequential::new(program.round_down(), prices, target));
        }
        Ok(())
    }
}
