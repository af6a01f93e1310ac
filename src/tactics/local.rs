//! Local search: the emptiest bin goes, and its items wait in a pool while the other bins trade with it.
//!
//! An item grows in value while it waits, so awkward items get placed first and easy ones are left to
//! fill the gaps. It saves an easy bin sooner than annealing does.

use crate::effort::{Budget, Halt, work};
use crate::improve::{OpenBin, Pool, share_of_bin};
use crate::problem::{Packing, Problem};
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// Copies are moved one by one, so with more of them a sweep takes a whole turn.
const MOST_COPIES: u64 = 20_000;
/// The share of its first value that a waiting item gains with each sweep.
const URGENCY: f64 = 0.07;

struct Local<'a> {
    bins: Vec<OpenBin>,
    pool: Pool<'a>,
    turns: u64,
}

pub(crate) fn start<'a>(_: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, bins, turns) = (incumbent.problem, Vec::new(), 0);
    let pool = (problem.copies() <= MOST_COPIES).then(|| Pool::new(problem))?;
    Some(Box::new(Local { bins, pool, turns }))
}

impl<'a> Tactic<'a> for Local<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, bins, pool) = (incumbent.problem, &mut self.bins, &mut self.pool);
        self.turns += 1;
        while !incumbent.is_done() {
            let (rules, best) = (&incumbent.rules, &incumbent.best.packing);
            if pool.waiting.is_empty() || bins.len() as u64 >= best.bins() {
                budget.spend(work::STEP * problem.copies())?;
                let values = (0..problem.item_types.len()).map(|each| first_value(problem, each));
                (pool.values, *bins) = (values.collect(), Vec::new());
                for pattern in best.iter() {
                    let bin = OpenBin::of(problem, rules, 0, pattern);
                    bins.extend(std::iter::repeat_n(bin, pattern.repeat as usize));
                }
                let emptiest = (0..bins.len()).max_by_key(|&bin| bins[bin].space.room);
                pool.take_over(&bins.swap_remove(emptiest.unwrap_or(0)));
            }
            let swept = pool.sweep(bins, budget);
            for &item_type in &pool.waiting {
                let rise = URGENCY * first_value(problem, item_type);
                pool.values[item_type] += rise * (0.5 + pool.random.unit());
            }
            if pool.waiting.is_empty() {
                let mut packing = Packing::default();
                let each = bins.iter().map(|bin| bin.to_packing(problem, rules));
                each.for_each(|bin| packing.append(&bin, |item_type| item_type));
                incumbent.offer_packing(packing, budget);
            }
            swept?;
        }
        Ok(())
    }

    /// It succeeds soon or seldom, so its turns shorten. With under a hundred item types they are shorter in
    /// proportion, since a sweep is.
    fn turn(&self, usual: u64) -> u64 {
        usual / 100 * self.pool.values.len().min(100) as u64 / (1 + 2 * self.turns)
    }
}

/// A little more than in proportion to size: of two equally full bins, the one with larger items
/// leaves an easier pool.
fn first_value(problem: &Problem, item_type: usize) -> f64 {
    let share = share_of_bin(problem, item_type);
    share * (1.0 + share / 5.0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::bounds::cheap_bound;
    use crate::construct::construct;
    use crate::improve::tests::cases;
    use crate::problem::samples::seeded;
    use crate::problem::{INFEASIBLE, Rule};
    use crate::search::{Cutoff, Outcome};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn local_search_keeps_every_rule(case in cases(), limit in 0..60_000u64) {
            let (problem, rules) = case.problem();
            let first = construct(&problem, &rules, INFEASIBLE, &mut Budget::unlimited());
            let (cost, first) = (rules.cost(&first), Outcome::new(&rules, first, cheap_bound(&problem)));
            let mut incumbent = Incumbent::new(&problem, &rules, Cutoff::NEVER, first);
            let solver = crate::Solver::new();
            let started = start(&solver.portfolio, &incumbent);
            if let Some(mut search) = started.filter(|_| !rules.has(Rule::BinTypes)) {
                let result = search.advance(&mut incumbent, &mut Budget::new(None, Some(limit), None));
                prop_assert!(!matches!(result, Err(Halt::Fault(_))));
                prop_assert!(incumbent.best.cost() <= cost);
                case.check(incumbent.best.packing);
            }
        }
    }
}
