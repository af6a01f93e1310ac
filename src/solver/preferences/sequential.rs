//! Few patterns by the sequential heuristic (Haessler): fix a well-filled pattern that can be repeated
//! as often as possible, then go on with what is left.
//!
//! The patterns that can be repeated r times are the bins of a packing of an r-th of every count, so
//! the constructions supply them under any rules. A pattern is fixed only if what is left can still be
//! packed at the cost that is left.

use crate::effort::{Budget, Random};
use crate::model::Pattern;
use crate::primal::construct;
use crate::problem::{Packing, Problem, Rules};
use crate::solver::part::{with_counts, without_bins};

/// The work of a packing, its part for each item type, and how many times that may go to better ones.
const WORK: u64 = 3_000;
const WORK_PER_ITEM_TYPE: u64 = 400;
const RETRIES: u64 = 8;
/// At one repeat, the search moves on once so many patterns have left a rest that would not pack.
const MOST_REFUSALS: u32 = 2;

/// A packing within `rules` that costs as much as `packing`, with the fewest patterns that one
/// random pass finds.
pub(super) fn repeat_patterns(
    problem: &Problem,
    rules: &Rules,
    packing: &Packing,
    random: &mut Random,
    budget: &mut Budget,
) -> Option<Packing> {
    let mut pass = Pass {
        problem,
        rules: rules.clone(),
        counts: problem.item_types.iter().map(|own| own.count).collect(),
        cost: rules.cost(packing),
        fixed: Packing::default(),
        best: None,
    };
    // A pattern may waste this many quarters of its share, and the repeat falls by so many 32nds.
    let (quarters, fall) = (1 + random.below(12) as u128, 1 + random.below(8) as u64);
    let mut repeat = packing.bins();
    while budget.spend(0).is_ok() {
        repeat = repeat.min(pass.counts.iter().copied().max().unwrap_or(0));
        if repeat < 2 {
            break;
        }
        pass.fix_patterns(repeat, quarters, random, budget);
        repeat -= (repeat / 32 * fall).max(1);
    }
    pass.best
}

struct Pass<'a> {
    problem: &'a Problem,
    /// The supply, the copies and the cost that the fixed patterns leave.
    rules: Rules,
    counts: Vec<u64>,
    cost: u64,
    fixed: Packing,
    best: Option<Packing>,
}

impl Pass<'_> {
    /// Fixes patterns that can be repeated at least `repeat` times and waste little.
    fn fix_patterns(
        &mut self,
        repeat: u64,
        quarters: u128,
        random: &mut Random,
        budget: &mut Budget,
    ) {
        // Leaving some item types out makes each pass differ.
        let share = |count: &u64| count / repeat * u64::from(random.below(8) > 0);
        let shares: Vec<u64> = self.counts.iter().map(share).collect();
        let offered = self.pack(&shares, &self.rules, 0, budget);
        let mut patterns: Vec<Pattern<'_>> = offered.iter().collect();
        patterns.sort_by_cached_key(|&pattern| self.waste(pattern));
        let mut refusals = 0;
        for pattern in patterns {
            if refusals == MOST_REFUSALS
                || !self.is_frugal(pattern, quarters)
                || budget.spend(0).is_err()
            {
                break;
            }
            let times = self.most_repeats(pattern);
            if times >= repeat && !self.fix(pattern, times, budget) {
                refusals += 1;
            }
        }
    }

    /// The room in a bin that no item takes.
    fn waste(&self, pattern: Pattern<'_>) -> u64 {
        let sizes = (pattern.entries().iter()).map(|&(i, n)| self.problem.item_types[i].size * n);
        self.rules.bin_types()[pattern.bin_type].capacity - sizes.sum::<u64>()
    }

    /// Whether a bin wastes at most so many quarters of what it would if the whole cost went to its type.
    fn is_frugal(&self, pattern: Pattern<'_>, quarters: u128) -> bool {
        let bin_type = self.rules.bin_types()[pattern.bin_type];
        let Some(bins) = self
            .cost
            .checked_div(bin_type.cost)
            .filter(|&bins| bins > 0)
        else {
            return bin_type.cost == 0;
        };
        let sizes = self.problem.item_types.iter().zip(&self.counts);
        let volume: u128 = sizes
            .map(|(own, &n)| u128::from(own.size) * u128::from(n))
            .sum();
        let usual = u128::from(bin_type.capacity).saturating_sub(volume / u128::from(bins));
        4 * u128::from(self.waste(pattern)) <= quarters * usual
    }

    /// How often the copies, the supply and the cost that are left allow `pattern`.
    fn most_repeats(&self, pattern: Pattern<'_>) -> u64 {
        let mut entries = pattern.entries().to_vec();
        entries.sort_unstable();
        let by_copies = entries
            .chunk_by(|a, b| a.0 == b.0)
            .map(|equal| self.counts[equal[0].0] / equal.iter().map(|entry| entry.1).sum::<u64>());
        let bin_type = self.rules.bin_types()[pattern.bin_type];
        let by_cost = self.cost.checked_div(bin_type.cost);
        by_copies
            .chain(bin_type.supply)
            .chain(by_cost)
            .min()
            .unwrap_or(0)
    }

    /// Fixes `repeat` bins of `pattern` if the rest can be packed, and says whether it can.
    fn fix(&mut self, pattern: Pattern<'_>, repeat: u64, budget: &mut Budget) -> bool {
        let mut bins = Packing::default();
        bins.push_copy(pattern, repeat);
        let mut counts = self.counts.clone();
        for &(item_type, copies) in pattern.entries() {
            counts[item_type] -= copies * repeat;
        }
        let (rules, cost) = (
            without_bins(&self.rules, &bins),
            self.cost - self.rules.cost(&bins),
        );
        let mut packing = self.pack(&counts, &rules, cost, budget);
        if rules.cost(&packing) != cost {
            return false;
        }
        (self.rules, self.counts, self.cost) = (rules, counts, cost);
        self.fixed.push_copy(pattern, repeat);
        packing.append(&self.fixed, |item_type| item_type);
        packing.sort_shelves();
        packing.merge_equal(|_| false);
        if (self.best.as_ref()).is_none_or(|best| packing.iter().len() <= best.iter().len()) {
            self.best = Some(packing);
        }
        true
    }

    /// A greedy packing of so many copies of each item type.
    fn pack(&self, counts: &[u64], rules: &Rules, target: u64, budget: &mut Budget) -> Packing {
        let (part, item_types) = with_counts(self.problem, counts, rules);
        let work = WORK + WORK_PER_ITEM_TYPE * item_types.len() as u64;
        let mut packing = Packing::default();
        if !item_types.is_empty() {
            packing = budget.within(RETRIES * work, |budget| {
                construct(&part, rules, target, budget)
            });
            packing.rename(|item_type| item_types[item_type]);
        }
        // The caller's next look at the budget sees whether this used it up.
        let _ = budget.spend(work + counts.len() as u64);
        packing
    }
}
