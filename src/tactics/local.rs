//! Local search: a few bins give way to a cheaper mix, and their items wait in a pool while the bins
//! trade with it.
//!
//! An item grows in value while it waits, so awkward items get placed first and easy ones are left to
//! fill the gaps.

use crate::effort::{Budget, Exhausted, Halt, Random, work};
use crate::improve::{OpenBin, Pool, share_of_bin};
use crate::problem::{INFEASIBLE, Packing, Problem, Rule, Supply};
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// Copies are moved one by one, so with more of them a sweep takes a whole turn.
const MOST_COPIES: u64 = 20_000;
/// The share of its first value that a waiting item gains with each sweep.
const URGENCY: f64 = 0.07;
/// With bin types, so many random changes of the mix are compared, and the best gets so many sweeps.
const DRAWS: u64 = 48;
const PATIENCE: u32 = 12;

struct Local<'a> {
    bins: Vec<OpenBin>,
    /// What `bins` cost, and the sweeps since that was lowered.
    cost: u64,
    sweeps: u32,
    pool: Pool<'a>,
    turns: u64,
}

pub(crate) fn start<'a>(_: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let local = || Local {
        bins: Vec::new(),
        cost: INFEASIBLE,
        sweeps: 0,
        pool: Pool::new(incumbent.problem, 0),
        turns: 0,
    };
    (incumbent.problem.copies() <= MOST_COPIES).then(|| Box::new(local()) as _)
}

impl<'a> Tactic<'a> for Local<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, has_types) = (incumbent.problem, incumbent.rules.has(Rule::BinTypes));
        self.turns += 1;
        while !incumbent.is_done() {
            if self.cost >= incumbent.best.cost() || (has_types && self.sweeps > PATIENCE) {
                self.undercut(incumbent, budget)?;
            }
            let pool = &mut self.pool;
            let swept = pool.sweep(&mut self.bins, budget);
            self.sweeps += 1;
            for &item_type in &pool.waiting {
                let rise = URGENCY * first_value(problem, item_type);
                pool.values[item_type] += rise * (0.5 + pool.random.unit());
            }
            if pool.waiting.is_empty() {
                let mut packing = Packing::default();
                (self.bins.iter())
                    .for_each(|bin| bin.write(problem, &incumbent.rules, &mut packing));
                incumbent.offer_packing(packing, budget);
            }
            swept?;
        }
        Ok(())
    }

    /// It succeeds soon or seldom, so its turns shorten, down to a sixteenth. With under a hundred item types
    /// they are shorter in proportion, since a sweep is.
    fn turn(&self, usual: u64) -> u64 {
        let item_types = self.pool.values.len().min(100) as u64;
        usual / 100 * item_types / (1 + 2 * self.turns).min(16)
    }
}

impl Local<'_> {
    /// Starts again from the best packing, at a lower cost.
    fn undercut(
        &mut self,
        incumbent: &Incumbent<'_>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (problem, rules, best) = (incumbent.problem, &incumbent.rules, &incumbent.best);
        budget.spend(work::STEP * problem.copies())?;
        if best.cost() == INFEASIBLE {
            return Err(Exhausted);
        }
        for (item_type, value) in self.pool.values.iter_mut().enumerate() {
            *value = first_value(problem, item_type);
        }
        self.bins.clear();
        for pattern in best.packing.iter() {
            let bin = OpenBin::of(problem, rules, pattern.bin_type, pattern);
            self.bins
                .extend(std::iter::repeat_n(bin, pattern.repeat as usize));
        }
        let supply = Supply::after(rules, &best.packing);
        let bins = &self.bins;
        let roomiest = (0..bins.len())
            .max_by_key(|&bin| bins[bin].space.room)
            .ok_or(Exhausted)?;
        let random = &mut self.pool.random;
        let draws =
            (0..DRAWS).map(|_| Change::draw(incumbent, bins, roomiest, supply.clone(), random));
        let change = draws.max_by_key(|change| change.room).ok_or(Exhausted)?;
        self.pool.waiting.clear();
        for index in change.removed.into_iter().rev() {
            self.pool
                .add(self.bins.swap_remove(index).shelves().flatten());
        }
        (self.bins).extend(
            change
                .added
                .into_iter()
                .map(|bin_type| OpenBin::new(problem, rules, bin_type)),
        );
        (self.cost, self.sweeps) = (best.cost() - change.saving, 0);
        budget.spend(DRAWS * work::STEP * (10 + rules.bin_types().len() as u64))
    }
}

/// Some bins that go, and cheaper ones that take their place.
struct Change {
    /// Positions, ascending.
    removed: Vec<usize>,
    /// Bin types.
    added: Vec<usize>,
    saving: u64,
    /// The useful room that this gains. Half of what a bin leaves unused counts as useful.
    room: i128,
}

impl Change {
    /// Up to three bins, often with the `roomiest` among them, give way to random types. Unless they are free, that saves
    /// at least the gap or the cost of one of them, whichever is less. The run is not done, so there is a gap.
    fn draw(
        incumbent: &Incumbent<'_>,
        bins: &[OpenBin],
        roomiest: usize,
        mut supply: Supply,
        random: &mut Random,
    ) -> Self {
        let bin_types = incumbent.rules.bin_types();
        let mut removed: Vec<usize> = (0..=random.below(3))
            .map(|_| random.below(bins.len()))
            .collect();
        if bin_types.len() == 1 || random.below(2) == 0 {
            removed[0] = roomiest;
        }
        let gap = incumbent.best.cost() - incumbent.target();
        let least = bin_types[bins[removed[0]].bin_type].cost.clamp(1, gap);
        removed.sort_unstable();
        removed.dedup();
        let (mut saving, mut room, mut added) = (0, 0, Vec::new());
        for bin in removed.iter().map(|&index| &bins[index]) {
            saving += bin_types[bin.bin_type].cost;
            room -= i128::from(bin_types[bin.bin_type].capacity - bin.space.room / 2);
            supply.put_back(bin.bin_type, 1);
        }
        while added.len() < 2 * removed.len()
            && let affordable = supply
                .in_stock()
                .filter(|(_, bin)| bin.cost + least <= saving)
            && let Some((index, &bin)) = affordable.min_by_key(|_| random.bits())
        {
            (saving, room) = (saving - bin.cost, room + i128::from(bin.capacity));
            supply.take(index, 1);
            added.push(index);
        }
        Self {
            removed,
            added,
            saving,
            room,
        }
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
            if let Some(mut search) = start(&solver.portfolio, &incumbent) {
                let result = search.advance(&mut incumbent, &mut Budget::new(None, Some(limit), None));
                prop_assert!(!matches!(result, Err(Halt::Fault(_))));
                prop_assert!(incumbent.best.cost() <= cost);
                case.check(incumbent.best.packing);
            }
        }
    }
}
