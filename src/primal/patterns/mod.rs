//! Packings from nearly perfect patterns that are repeated in bulk.
//!
//! Where the volume is the bound, thousands of bins together may waste less than one. A knapsack that
//! fills a bin almost exactly is not enough for that: the last bins also need a choice of sizes. So a
//! linear program over such patterns packs all but about a bin for each item type, and the rest is
//! packed by sequential value correction and then by local search. With too many item types for the
//! program, value correction packs everything. No step's work grows with the counts or the capacity.

mod draft;
mod knapsack;
mod menu;
mod program;
mod sequential;

use super::local::LocalSearch;
use super::supply::Supply;
use crate::bounds::total_load;
use crate::effort::{Budget, Exhausted};
use crate::problem::{BinType, INFEASIBLE, ItemType, Packing, Problem, Rules};
use knapsack::Knapsack;
use program::Program;
use sequential::{Prices, Sequential};

/// The most item types for the search, and for its linear program.
const MOST_ITEM_TYPES: usize = 20_000;
const MOST_ROWS: usize = 500;
/// A move copies the bin, so it should not have more shelves than this.
const MOST_SHELVES: usize = 200;
/// The knapsack's patience in the first attempt, and at most. It doubles with each.
const FIRST_PATIENCE: u32 = 8;
const MOST_PATIENCE: u32 = 128;
/// The passes of value correction in one attempt.
const PASSES: u32 = 6;
/// The program's progress is judged after so many rounds.
const ROUNDS: u32 = 8;
/// The program goes on while those rounds save this share of a bin, unless it has that much to spare.
const LEAST_PROGRESS: f64 = 0.04;
const ENOUGH_TO_SPARE: f64 = 0.7;
/// The weight of the prices by size beside those of the program, which may be 0.
const BY_SIZE: f64 = 0.01;

pub(crate) struct PatternSearch<'a> {
    problem: &'a Problem,
    rules: Rules,
    knapsack: Knapsack<'a>,
    by_size: Prices,
    program: Option<Program<'a>>,
    phase: Phase<'a>,
    attempts: u32,
}

enum Phase<'a> {
    /// Improving the program, whose cost was `before` so many rounds ago.
    Pricing {
        rounds: u32,
        before: f64,
    },
    Finishing(Box<Finish<'a>>),
}

/// Packing what the whole bins of the program's solution leave.
struct Finish<'a> {
    fixed: Packing,
    sequential: Sequential<'a>,
    passes: u32,
    /// The cheapest packing of the rest.
    best: Option<Packing>,
    search: Option<LocalSearch<'a>>,
    /// The work of the passes, which the local search may do again.
    credit: u64,
}

impl<'a> PatternSearch<'a> {
    /// `None` if the problem is too large, or the bins of `packing` have too many shelves.
    pub fn new(
        problem: &'a Problem,
        rules: &Rules,
        packing: &Packing,
        target: u64,
    ) -> Option<Self> {
        if problem.item_types.len() > MOST_ITEM_TYPES
            || packing
                .iter()
                .any(|pattern| pattern.shelves().len() > MOST_SHELVES)
        {
            return None;
        }
        let by_size = prices_by_size(problem, rules);
        let counts = problem.item_types.iter().map(|own| own.count).collect();
        let sequential = Sequential::new(problem, rules.clone(), counts, by_size.clone(), target);
        Some(Self {
            problem,
            rules: rules.clone(),
            knapsack: Knapsack::new(problem),
            by_size,
            program: None,
            phase: Phase::Finishing(Finish::new(Packing::default(), sequential)),
            attempts: 0,
        })
    }

    /// The attempts that have failed.
    pub fn attempts(&self) -> u32 {
        self.attempts
    }

    /// The next packing, which may be no better than `best`. It aims at a cost of `target`.
    pub fn next(
        &mut self,
        best: &Packing,
        target: u64,
        budget: &mut Budget,
    ) -> Result<Packing, Exhausted> {
        loop {
            let patience = (FIRST_PATIENCE << self.attempts.min(8)).min(MOST_PATIENCE);
            let has_program =
                self.problem.item_types.len() <= MOST_ROWS && self.rules.cost(best) < INFEASIBLE;
            let Phase::Finishing(finish) = &mut self.phase else {
                self.price(best, target, patience, budget)?;
                continue;
            };
            // With many bins to each item type, the program is the quicker way.
            let is_brief = has_program
                && self.program.is_none()
                && best.bins() > 2 * self.problem.item_types.len() as u64;
            if finish.passes < if is_brief { 1 } else { PASSES } {
                return finish.pass(&mut self.knapsack, patience, budget);
            }
            let rest_target = target.saturating_sub(self.rules.cost(&finish.fixed));
            if self.program.is_some()
                && let Some(packing) = finish.search(self.problem, rest_target, budget)?
            {
                return Ok(packing);
            }
            self.attempts += 1;
            match has_program {
                true => {
                    self.phase = Phase::Pricing {
                        rounds: 0,
                        before: f64::INFINITY,
                    }
                }
                false => finish.passes = 0,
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
        let program = (self.program).get_or_insert_with(|| {
            Program::new(self.problem, &self.rules, best, &self.by_size.items)
        });
        let cost = program.improve(&mut self.knapsack, patience, budget)?;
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
            let target = target.max(cost.ceil() as u64);
            self.phase = Phase::Finishing(round_down(
                self.problem,
                &self.rules,
                program,
                &self.by_size,
                target,
            ));
        }
        Ok(())
    }
}

impl<'a> Finish<'a> {
    fn new(fixed: Packing, sequential: Sequential<'a>) -> Box<Self> {
        Box::new(Self {
            fixed,
            sequential,
            passes: 0,
            best: None,
            search: None,
            credit: 0,
        })
    }

    /// The whole packing after one more pass.
    fn pass(
        &mut self,
        knapsack: &mut Knapsack<'_>,
        patience: u32,
        budget: &mut Budget,
    ) -> Result<Packing, Exhausted> {
        let start = budget.spent();
        let rest = self.sequential.pack(knapsack, patience, budget);
        self.credit += budget.spent() - start;
        let (rest, rules) = (rest?, self.sequential.rules());
        self.passes += 1;
        let whole = self.with_fixed(&rest);
        if (self.best.as_ref()).is_none_or(|best| rules.cost(&rest) <= rules.cost(best)) {
            self.best = Some(rest);
        }
        Ok(whole)
    }

    /// The whole packing after a local search on the rest, or `None` if that is over.
    fn search(
        &mut self,
        problem: &'a Problem,
        target: u64,
        budget: &mut Budget,
    ) -> Result<Option<Packing>, Exhausted> {
        if let Some(best) = self.best.take() {
            self.search = LocalSearch::new(problem, self.sequential.rules(), &best, self.credit);
        }
        let Some(search) = &mut self.search else {
            return Ok(None);
        };
        let start = budget.spent();
        let result = budget.within(self.credit, |budget| search.run(target, budget));
        self.credit = self.credit.saturating_sub(budget.spent() - start);
        if result.is_err() && self.credit > 0 {
            budget.spend(0)?;
        }
        let rest = search.packing();
        self.search = None;
        Ok(Some(self.with_fixed(&rest)))
    }

    fn with_fixed(&self, rest: &Packing) -> Packing {
        let mut packing = self.fixed.clone();
        packing.append(rest, |item_type| item_type);
        packing
    }
}

/// Fixes the whole bins of the program's solution, as far as items and supplies really allow.
fn round_down<'a>(
    problem: &'a Problem,
    rules: &Rules,
    program: &Program<'_>,
    by_size: &Prices,
    target: u64,
) -> Box<Finish<'a>> {
    let mut counts: Vec<u64> = problem.item_types.iter().map(|own| own.count).collect();
    let (mut fixed, mut supply) = (Packing::default(), Supply::new(rules));
    for (draft, bins) in program.solution() {
        let totals = draft.totals();
        let lasting = totals
            .iter()
            .map(|&(item_type, copies)| counts[item_type] / copies);
        let bins = lasting.fold(
            supply.left(draft.bin_type).min((bins + 1e-4) as u64),
            u64::min,
        );
        if bins > 0 && !totals.is_empty() {
            totals
                .iter()
                .for_each(|&(item_type, copies)| counts[item_type] -= bins * copies);
            supply.take(draft.bin_type, bins);
            draft.write(problem, bins, &mut fixed);
        }
    }
    let blend = |(price, by_size): (f64, &f64)| price + BY_SIZE * (by_size - price);
    let prices = Prices {
        items: program.prices().zip(&by_size.items).map(blend).collect(),
        bins: (0..by_size.bins.len())
            .map(|own| program.price_of_bin(own))
            .zip(&by_size.bins)
            .map(blend)
            .collect(),
    };
    let target = target.saturating_sub(rules.cost(&fixed));
    Finish::new(
        fixed,
        Sequential::new(problem, supply.rules_of_rest(), counts, prices, target),
    )
}

/// Each item at its size and its share of a divisor, at the cost per capacity of the last type that
/// the load needs if the cheapest come first. The types before that are priced alike.
fn prices_by_size(problem: &Problem, rules: &Rules) -> Prices {
    let rate_of = |own: &BinType| (own.cost as f64).max(1e-3) / own.capacity.max(1) as f64;
    let mut bin_types = rules.bin_types().to_vec();
    bin_types.sort_by(|a, b| rate_of(a).total_cmp(&rate_of(b)));
    let (mut load, mut rate) = (total_load(problem).max(1), 0.0);
    for own in &bin_types {
        rate = if load > 0 { rate_of(own) } else { rate };
        load = load
            .saturating_sub(u128::from(own.supply.unwrap_or(u64::MAX)) * u128::from(own.capacity));
    }
    let price = |(index, own): (usize, &ItemType)| {
        let class = problem.class_of(index);
        let on_shelf = class
            .volume
            .min(rules.shelf_room(class.divisor).into())
            .max(1);
        rate * (own.size as f64).max(1e-3) * (1.0 + class.divisor as f64 / on_shelf as f64)
    };
    let price_of_bin = |own: &BinType| (own.cost as f64).max(rate * own.capacity as f64);
    Prices {
        items: problem.item_types.iter().enumerate().map(price).collect(),
        bins: rules.bin_types().iter().map(price_of_bin).collect(),
    }
}
