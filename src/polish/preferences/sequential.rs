//! Few patterns by the sequential heuristic (Haessler): fix a well-filled pattern that can be repeated
//! as often as possible, then go on with what is left.
//!
//! The patterns that can be repeated r times are the bins of a packing of an r-th of every count, so
//! the constructions supply them under any rules. A pattern is fixed only if what is left can still be
//! packed at the cost that is left.

use crate::construct::construct;
use crate::effort::{Budget, Random, Sort, work};
use crate::model::Pattern;
use crate::problem::{Packing, Problem, Remainder, Rules, Subproblem};

/// A packing may take the work of so many constructions, to find a better one.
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
        rules,
        left: Remainder::new(problem, rules),
        cost: rules.cost(packing),
        best: None,
    };
    // A pattern may waste this many quarters of its share, and the repeat falls by so many 32nds.
    let (quarters, fall) = (1 + random.below(12) as u128, 1 + random.below(8) as u64);
    let mut repeat = packing.bins();
    while budget.spend(0).is_ok() {
        repeat = repeat.min(pass.left.counts.iter().copied().max().unwrap_or(0));
        if repeat < 2 {
            break;
        }
        pass.fix_patterns(repeat, quarters, random, budget);
        repeat -= (repeat / 32 * fall).max(1);
    }
    pass.best
}

struct Pass<'a> {
    rules: &'a Rules,
    left: Remainder<'a>,
    /// The cost that the fixed patterns leave.
    cost: u64,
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
        let shares: Vec<u64> = self.left.counts.iter().map(share).collect();
        let rules = self.left.supply.rules_of_rest();
        let part = Subproblem::new(self.left.problem, &shares, &rules);
        let offered = self.pack(&part, Packing::default(), 0, budget);
        let mut patterns: Vec<Pattern<'_>> = offered.iter().collect();
        patterns.order_by_key(|&pattern| self.waste(pattern));
        let mut refusals = 0;
        for pattern in patterns {
            if refusals == MOST_REFUSALS
                || !self.is_frugal(pattern, quarters)
                || budget.spend(0).is_err()
            {
                break;
            }
            let price = self.rules.bin_types()[pattern.bin_type].cost;
            let affordable = self.cost.checked_div(price).unwrap_or(u64::MAX);
            let times = self.left.most_repeats(pattern).min(affordable);
            if times >= repeat && !self.fix(pattern, times, budget) {
                refusals += 1;
            }
        }
    }

    /// The room in a bin that no item takes.
    fn waste(&self, pattern: Pattern<'_>) -> u64 {
        self.rules.bin_types()[pattern.bin_type].capacity
            - self.left.problem.volume_of(pattern.entries())
    }

    /// Whether a bin wastes at most so many quarters of what it would if the whole cost went to its type.
    fn is_frugal(&self, pattern: Pattern<'_>, quarters: u128) -> bool {
        let bin_type = self.rules.bin_types()[pattern.bin_type];
        let Some(bins @ 1..) = self.cost.checked_div(bin_type.cost) else {
            return bin_type.cost == 0;
        };
        let sizes = self.left.problem.item_types.iter().zip(&self.left.counts);
        let volume: u128 = sizes
            .map(|(item_type, &n)| u128::from(item_type.size) * u128::from(n))
            .sum();
        let usual = u128::from(bin_type.capacity).saturating_sub(volume / u128::from(bins));
        4 * u128::from(self.waste(pattern)) <= quarters * usual
    }

    /// Fixes `repeat` bins of `pattern` if the rest can be packed, and says whether it can.
    fn fix(&mut self, pattern: Pattern<'_>, repeat: u64, budget: &mut Budget) -> bool {
        let mut left = self.left.clone();
        left.fix(pattern, repeat);
        let cost = self.cost - repeat * self.rules.bin_types()[pattern.bin_type].cost;
        let mut packing = self.pack(&left.rest(), left.fixed.clone(), cost, budget);
        if self.rules.cost(&packing) != self.rules.cost(&left.fixed) + cost {
            return false;
        }
        (self.left, self.cost) = (left, cost);
        packing.tidy();
        if (self.best.as_ref()).is_none_or(|best| packing.iter().len() <= best.iter().len()) {
            self.best = Some(packing);
        }
        true
    }

    /// `fixed` with a greedy packing of `part`.
    fn pack(&self, part: &Subproblem, fixed: Packing, target: u64, budget: &mut Budget) -> Packing {
        let problem = &part.problem;
        let work = work::PASS * (8 + problem.item_types.len() as u64);
        let packing = budget.within(RETRIES * work, |budget| {
            construct(problem, &problem.rules, target, budget)
        });
        // The caller's next look at the budget sees whether this used it up.
        let _ = budget.spend(work + self.left.counts.len() as u64);
        part.complete(fixed, &packing)
    }
}
