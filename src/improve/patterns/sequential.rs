//! Sequential value correction: packing in passes, each of which learns from the last.
//!
//! A pass gives the most valuable item that is left the most valuable bin that refilling finds, and
//! repeats that bin while its items last. The items of a wasteful bin gain in value, so the next pass
//! packs them sooner, while there is still a choice of what to put with them.

use super::prices::Prices;
use crate::effort::{Budget, Exhausted, Sort};
use crate::improve::open_bin::OpenBin;
use crate::improve::refill::Refill;
use crate::problem::{Packing, Remainder, Rules, Space, Supply, join_entries};

/// The share of a bin's loss that its items gain in value. With all of it the order would swing.
const CORRECTION: f64 = 0.7;
/// The menus are renewed, which takes a pass over the item types, when one in so many has run out.
const STALE_SHARE: usize = 24;

pub(super) struct Sequential<'a> {
    /// What each pass has to pack.
    pub start: Remainder<'a>,
    rules: Rules,
    prices: Prices,
    /// The corrected values for the next pass.
    values: Vec<f64>,
    pass: Option<Pass<'a>>,
    /// Those that are finished.
    pub passes: u32,
}

struct Pass<'a> {
    remainder: Remainder<'a>,
    /// Item types by rising value. Those that have run out are dropped when they come last.
    leaders: Vec<usize>,
    /// The item types that have run out since the menus were renewed.
    stale: usize,
}

impl<'a> Sequential<'a> {
    /// For packing what `start` leaves, at a cost of `target` with the bins that it has fixed.
    pub fn new(start: Remainder<'a>, prices: Prices, target: u64) -> Box<Self> {
        let target = target.saturating_sub(start.problem.rules.cost(&start.fixed));
        // Small items are the best for filling gaps, so large ones get a bonus, as far as there is
        // cost to spare.
        let spare = 1.0 - worth(&prices.items, &start.counts) / target.max(1) as f64;
        let dearest = (prices.bins.iter().copied()).fold(f64::MIN_POSITIVE, f64::max);
        let with_bonus =
            |price: &f64| price * (1.0 + 2.0 * spare.clamp(1e-6, 0.1) * price / dearest);
        Box::new(Self {
            rules: start.supply.rules_of_rest(),
            start,
            values: prices.items.iter().map(with_bonus).collect(),
            prices,
            pass: None,
            passes: 0,
        })
    }

    /// Makes a pass, or goes on with one that was interrupted, and returns the whole packing. Nobody
    /// else may use `refill` between.
    pub fn pack(
        &mut self,
        refill: &mut Refill<'_>,
        patience: u32,
        budget: &mut Budget,
    ) -> Result<Packing, Exhausted> {
        let mut pass = self.pass.take().unwrap_or_else(|| self.begin(refill));
        while let Some(&leader) = pass.leaders.last() {
            if refill.left[leader] == 0 {
                pass.leaders.pop();
                continue;
            }
            let bin = self.best_bin(&pass, leader, refill, patience);
            self.repeat(&bin, &mut pass, refill);
            if budget.spend(std::mem::take(&mut refill.work)).is_err() {
                self.pass = Some(pass);
                return Err(Exhausted);
            }
        }
        self.passes += 1;
        Ok(pass.remainder.fixed)
    }

    fn begin(&mut self, refill: &mut Refill<'_>) -> Pass<'a> {
        let counts = &self.start.counts;
        let scale = worth(&self.prices.items, counts) / worth(&self.values, counts);
        if scale.is_normal() {
            self.values.iter_mut().for_each(|value| *value *= scale);
        }
        refill.values.clone_from(&self.values);
        refill.left.clone_from(counts);
        refill.update();
        let mut leaders: Vec<usize> = (0..counts.len()).collect();
        leaders.order_by(|&a, &b| self.values[a].total_cmp(&self.values[b]));
        Pass {
            remainder: self.start.clone(),
            leaders,
            stale: 0,
        }
    }

    /// The bin with a copy of `leader` whose value exceeds its price most.
    fn best_bin(
        &self,
        pass: &Pass<'_>,
        leader: usize,
        refill: &mut Refill<'_>,
        patience: u32,
    ) -> OpenBin {
        let (problem, supply) = (self.start.problem, &pass.remainder.supply);
        let takes = |&index: &usize| Space::new(problem, &self.rules, index).takes(problem, leader);
        let mut bin_types = Vec::from_iter(supply.in_stock().map(|(index, _)| index).filter(takes));
        refill.work += 5 * self.prices.bins.len() as u64;
        if bin_types.len() > Supply::MOST_TRIED {
            refill.random.choose(&mut bin_types, Supply::MOST_TRIED);
            bin_types.truncate(Supply::MOST_TRIED);
        } else if bin_types.is_empty() {
            // All types that hold it have run out, so the largest exceeds its supply.
            let all = self.rules.bin_types();
            let holding = (0..all.len()).filter(takes);
            bin_types.push(holding.max_by_key(|&i| all[i].capacity).unwrap_or(0));
        }
        let mut best = (f64::NEG_INFINITY, OpenBin::default());
        for bin_type in bin_types {
            let mut bin = OpenBin::new(problem, &self.rules, bin_type);
            bin.add_shelf(problem, &[(leader, 1)]);
            let value = refill.improve(&mut bin, Some(leader), patience);
            let gain = value - self.prices.bins[bin_type];
            if gain > best.0 || best.1.lots.is_empty() {
                best = (gain, bin);
            }
        }
        best.1
    }

    /// Packs as many bins like `bin` as items and supply allow, and corrects its items' values.
    fn repeat(&mut self, bin: &OpenBin, pass: &mut Pass<'_>, refill: &mut Refill<'_>) {
        let remainder = &mut pass.remainder;
        let one = bin.to_packing(self.start.problem, &self.rules);
        let bins = match remainder.most_repeats(one.get(0)) {
            // The supply is exceeded anyway.
            0 => remainder.copies_last(one.get(0)),
            bins => bins,
        };
        remainder.fix(one.get(0), bins);
        let mut entries = one.entries().to_vec();
        join_entries(&mut entries);
        for &(item_type, _) in &entries {
            refill.left[item_type] = remainder.counts[item_type];
            pass.stale += usize::from(refill.left[item_type] == 0);
        }
        if pass.stale * STALE_SHARE > pass.leaders.len() {
            refill.update();
            pass.stale = 0;
        }
        // The last bin is short of items, which is no fault of those in it.
        if (pass.leaders.iter().rev()).any(|&item_type| refill.left[item_type] > 0) {
            let price = self.prices.bins[bin.bin_type].max(f64::MIN_POSITIVE);
            let loss = (1.0 - bin.value(&self.prices.items) / price).clamp(0.0, 1.0);
            for (item_type, copies) in entries {
                let share = (bins * copies) as f64 / self.start.counts[item_type] as f64;
                let weight = CORRECTION * (0.5 + refill.random.unit()) * share;
                self.values[item_type] += weight * loss * self.prices.items[item_type];
            }
        }
    }
}

fn worth(values: &[f64], counts: &[u64]) -> f64 {
    let worth = |(value, &count): (&f64, &u64)| value * count as f64;
    values.iter().zip(counts).map(worth).sum()
}
