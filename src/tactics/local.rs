//! Local search: the lightest bin is tipped into a pool, and the others are refilled until it is empty.
//!
//! An item grows in value while it waits, so awkward items get placed first and easy ones are left to
//! fill the gaps.

use crate::effort::{Budget, Halt};
use crate::improve::{OpenBin, Pool};
use crate::problem::{Packing, Problem};
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// Copies are moved one by one, so with more of them a sweep takes a whole turn.
const MOST_COPIES: u64 = 20_000;
/// The share of its first value that a waiting item gains with each sweep.
const URGENCY: f64 = 0.07;

struct Local<'a> {
    /// Empty before the first turn.
    bins: Vec<OpenBin>,
    pool: Pool<'a>,
    /// The turns so far.
    turns: u64,
}

pub(crate) fn start<'a>(_: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let problem = incumbent.problem;
    let local = || Local {
        bins: Vec::new(),
        pool: Pool::new(problem, 0),
        turns: 0,
    };
    (problem.copies() <= MOST_COPIES).then(|| Box::new(local()) as _)
}

impl<'a> Tactic<'a> for Local<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let problem = incumbent.problem;
        self.turns += 1;
        // Another tactic may have done better meanwhile.
        if !(1..incumbent.best.cost()).contains(&(self.bins.len() as u64)) {
            self.take_over(incumbent);
        }
        let Self { bins, pool, .. } = self;
        while !incumbent.is_done() {
            if pool.waiting.is_empty() {
                let roomiest = (0..bins.len()).max_by_key(|&bin| bins[bin].space.room);
                let tipped = bins.swap_remove(roomiest.unwrap_or(0));
                pool.add(tipped.shelves().flatten());
            }
            let swept = pool.sweep(bins, budget);
            for &item_type in &pool.waiting {
                let rise = URGENCY * first_value(problem, item_type);
                pool.values[item_type] += rise * (0.5 + pool.random.unit());
            }
            if pool.waiting.is_empty() {
                let mut packing = Packing::default();
                (bins.iter()).for_each(|bin| bin.write(problem, &incumbent.rules, &mut packing));
                incumbent.offer_packing(packing, budget);
            }
            swept?;
        }
        Ok(())
    }

    /// It succeeds soon or seldom, so its turns shorten, down to a sixteenth.
    fn turn(&self, usual: u64) -> u64 {
        usual / (1 + 2 * self.turns).min(16)
    }
}

impl Local<'_> {
    /// Starts again from the best packing, with an empty pool.
    fn take_over(&mut self, incumbent: &Incumbent<'_>) {
        let problem = incumbent.problem;
        let bins = incumbent.best.packing.iter().flat_map(|pattern| {
            let bin = OpenBin::of(problem, &incumbent.rules, 0, pattern);
            std::iter::repeat_n(bin, pattern.repeat as usize)
        });
        self.bins = bins.collect();
        self.pool.waiting.clear();
        for (item_type, value) in self.pool.values.iter_mut().enumerate() {
            *value = first_value(problem, item_type);
        }
    }
}

/// A little more than in proportion to size: of two equally full bins, the one with larger items
/// leaves an easier pool.
fn first_value(problem: &Problem, item_type: usize) -> f64 {
    let share = (problem.size(item_type) as f64 + 0.01) / problem.rules.capacity().max(1) as f64;
    share * (1.0 + share / 5.0)
}
