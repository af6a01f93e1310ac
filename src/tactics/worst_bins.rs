//! Packing the worst bins of a large packing again.
//!
//! A construction leaves a few bins far from full. Those and some of the others make a small problem, on
//! which the whole solver can afford what it cannot on the large one.

use itertools::Itertools;

use crate::effort::{Budget, Halt, work};
use crate::model::Pattern;
use crate::problem::{Remainder, Rule, copies_in};
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// With fewer item types, it gains next to nothing on the other tactics.
const FEWEST_ITEM_TYPES: usize = 5_000;
/// An attempt takes so many of the worst patterns for each that must go, and some more that double from one
/// attempt to the next. It gives up when they would be more than one pattern in `MOST_TAKEN`.
const TAKEN: usize = 8;
const MOST_TAKEN: usize = 8;

struct WorstBins<'a> {
    portfolio: &'a Portfolio,
    attempts: u32,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let tactic = WorstBins {
        portfolio,
        attempts: 0,
    };
    (incumbent.problem.item_types.len() >= FEWEST_ITEM_TYPES).then(|| Box::new(tactic) as _)
}

impl<'a> Tactic<'a> for WorstBins<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        while !incumbent.is_done() {
            let (problem, packing) = (incumbent.problem, &incumbent.best.packing);
            let (rules, patterns) = (&incumbent.rules, packing.iter().len());
            let excess = 1.0 - incumbent.target() as f64 / incumbent.best.cost() as f64;
            let taken = TAKEN * ((excess * patterns as f64) as usize + (1 << self.attempts));
            if taken > patterns / MOST_TAKEN {
                break;
            }
            budget.spend(work::STEP * packing.entries().len() as u64)?;
            let mut opened = vec![0; patterns];
            let mut open_least = |key: &dyn Fn(usize, Pattern<'_>) -> u64| {
                let keys = (0..patterns).map(|index| (key(index, packing.get(index)), index));
                let least = keys.k_smallest(taken);
                least.for_each(|(_, index)| opened[index] = packing.get(index).repeat);
            };
            // Those with the most room, those with the most places, and some from all over the packing.
            let capacity = |bin: Pattern<'_>| rules.bin_types()[bin.bin_type].capacity;
            open_least(&|_, bin| !(capacity(bin) - problem.load_of(bin).bin));
            if rules.has(Rule::ItemLimit) {
                open_least(&|_, bin| copies_in(bin.entries()));
            }
            open_least(&|index, _| (index % (patterns / taken)) as u64);
            let (remainder, open) = Remainder::reopen(problem, rules, packing, &opened);
            self.attempts += 1;
            let searching = work::SHORT_SEARCH * u64::from(self.attempts.pow(2));
            let work = searching + work::ROW * open.entries().len() as u64;
            (self.portfolio).complete(&remainder, work, incumbent, budget)?;
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        usual / 4
    }
}
