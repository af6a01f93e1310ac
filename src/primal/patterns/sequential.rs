//! Sequential value correction: packing in passes, each of which learns from the last.
//!
//! A pass gives the most valuable item that is left the most valuable bin that the knapsack finds,
//! and repeats that bin while its items last. The items of a wasteful bin gain in value, so the next
//! pass packs them sooner, while there is still a choice of what to put with them.

use super::draft::Draft;
use super::knapsack::Knapsack;
use crate::effort::{Budget, Exhausted};
use crate::primal::supply::Supply;
use crate::problem::{Packing, Problem, Rules};

/// The share of a bin's loss that its items gain in value.
const CORRECTION: f64 = 0.7;
/// The most types that are tried for one bin.
const MOST_TYPES: usize = 8;
/// The knapsack's lists are renewed when one item type in so many has run out.
const STALE_SHARE: usize = 24;

/// What items and bins are worth before any correction. No bin's items are worth much more than it.
#[derive(Clone)]
pub(super) struct Prices {
    pub items: Vec<f64>,
    pub bins: Vec<f64>,
}

pub(super) struct Sequential<'a> {
    problem: &'a Problem,
    rules: Rules,
    counts: Vec<u64>,
    prices: Prices,
    /// The corrected values for the next pass.
    values: Vec<f64>,
    pass: Option<Pass>,
}

struct Pass {
    packing: Packing,
    supply: Supply,
    /// Item types by rising value. Those that have run out are dropped when they come last.
    leaders: Vec<usize>,
    /// The item types that have run out since the knapsack was updated.
    stale: usize,
}

impl<'a> Sequential<'a> {
    /// For packing so many copies of each item type at a cost of `target`.
    pub fn new(
        problem: &'a Problem,
        rules: Rules,
        counts: Vec<u64>,
        prices: Prices,
        target: u64,
    ) -> Self {
        // Small items are the best for filling gaps, so large ones get a bonus, as far as there is
        // cost to spare.
        let spare = (1.0 - worth(&prices.items, &counts) / target.max(1) as f64).clamp(1e-6, 0.1);
        let dearest = prices
            .bins
            .iter()
            .copied()
            .fold(f64::MIN_POSITIVE, f64::max);
        let with_bonus = |price: &f64| price * (1.0 + 2.0 * spare * price / dearest);
        Self {
            problem,
            rules,
            counts,
            values: prices.items.iter().map(with_bonus).collect(),
            prices,
            pass: None,
        }
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Makes a pass, or goes on with one that was interrupted. Nobody else may use `knapsack` between.
    pub fn pack(
        &mut self,
        knapsack: &mut Knapsack<'_>,
        patience: u32,
        budget: &mut Budget,
    ) -> Result<Packing, Exhausted> {
        let mut pass = self.pass.take().unwrap_or_else(|| self.begin(knapsack));
        while let Some(&leader) = pass.leaders.last() {
            if knapsack.left[leader] == 0 {
                pass.leaders.pop();
                continue;
            }
            let draft = self.best_bin(&pass.supply, leader, knapsack, patience);
            self.repeat(draft, &mut pass, knapsack);
            if budget.spend(std::mem::take(&mut knapsack.work)).is_err() {
                self.pass = Some(pass);
                return Err(Exhausted);
            }
        }
        Ok(pass.packing)
    }

    fn begin(&mut self, knapsack: &mut Knapsack<'_>) -> Pass {
        let scale = worth(&self.prices.items, &self.counts) / worth(&self.values, &self.counts);
        if scale.is_normal() {
            self.values.iter_mut().for_each(|value| *value *= scale);
        }
        knapsack.values.clone_from(&self.values);
        knapsack.left.clone_from(&self.counts);
        knapsack.update();
        let mut leaders: Vec<usize> = (0..self.counts.len()).collect();
        leaders.sort_by(|&a, &b| self.values[a].total_cmp(&self.values[b]));
        Pass {
            packing: Packing::default(),
            supply: Supply::new(&self.rules),
            leaders,
            stale: 0,
        }
    }

    /// The bin with a copy of `leader` whose value exceeds its price most.
    fn best_bin(
        &self,
        supply: &Supply,
        leader: usize,
        knapsack: &mut Knapsack<'_>,
        patience: u32,
    ) -> Draft {
        let (size, class) = (
            self.problem.item_types[leader].size,
            self.problem.class_of(leader),
        );
        let holding = supply
            .in_stock()
            .filter(|(_, own)| own.capacity >= size + class.divisor && own.admits(class.label));
        let mut bin_types: Vec<usize> = holding.map(|(bin_type, _)| bin_type).collect();
        knapsack.work += 5 * self.prices.bins.len() as u64;
        if bin_types.len() > MOST_TYPES {
            knapsack.random.choose(&mut bin_types, MOST_TYPES);
            bin_types.truncate(MOST_TYPES);
        } else if bin_types.is_empty() {
            bin_types.push(supply.largest_for(size, class));
        }
        let mut best = (f64::NEG_INFINITY, Draft::default());
        for bin_type in bin_types {
            let mut draft = Draft::default();
            draft.clear(self.problem, &self.rules, bin_type);
            draft.add_shelf(self.problem, [(leader, 1)].into_iter());
            let gain =
                knapsack.improve(&mut draft, Some(leader), patience) - self.prices.bins[bin_type];
            if gain > best.0 || best.1.lots.is_empty() {
                best = (gain, draft);
            }
        }
        best.1
    }

    /// Packs as many bins like `draft` as items and supply allow, and corrects its items' values.
    fn repeat(&mut self, draft: Draft, pass: &mut Pass, knapsack: &mut Knapsack<'_>) {
        let totals = draft.totals();
        let in_stock = Some(pass.supply.left(draft.bin_type)).filter(|&bins| bins > 0);
        let lasting = totals
            .iter()
            .map(|&(item_type, copies)| knapsack.left[item_type] / copies);
        let bins = lasting.fold(in_stock.unwrap_or(u64::MAX), u64::min);
        draft.write(self.problem, bins, &mut pass.packing);
        pass.supply.take(draft.bin_type, bins);
        for &(item_type, copies) in &totals {
            knapsack.left[item_type] -= bins * copies;
            pass.stale += usize::from(knapsack.left[item_type] == 0);
        }
        if pass.stale * STALE_SHARE > pass.leaders.len() {
            knapsack.update();
            pass.stale = 0;
        }
        // The last bin is short of items, which is no fault of those in it.
        if pass
            .leaders
            .iter()
            .rev()
            .any(|&item_type| knapsack.left[item_type] > 0)
        {
            let price = self.prices.bins[draft.bin_type].max(f64::MIN_POSITIVE);
            let loss = (1.0 - draft.value(&self.prices.items) / price).clamp(0.0, 1.0);
            for (item_type, copies) in totals {
                let share = (bins * copies) as f64 / self.counts[item_type] as f64;
                let weight = CORRECTION * (0.5 + knapsack.random.unit()) * share;
                self.values[item_type] += weight * loss * self.prices.items[item_type];
            }
        }
    }
}

fn worth(values: &[f64], counts: &[u64]) -> f64 {
    values
        .iter()
        .zip(counts)
        .map(|(value, &count)| value * count as f64)
        .sum()
}
