//! Local search within a limit on the cost.
//!
//! The bins always obey the rules, and the items that do not fit wait in a pool. Each step repacks
//! one bin with the most valuable choice from its own items and the pool's. An item's value is its
//! size times an urgency that grows while it waits, so awkward items get placed first and easy ones
//! are left to fill the gaps. When the pool empties, the lightest bin is tipped into it.
//!
//! With bin types, a few bins are replaced with a cheaper mix instead. A step may also change its
//! bin's type, if the change in value outweighs that in cost and the limit allows it.

use super::bin::Bin;
use super::refill::Refill;
use super::replacement::Replacement;
use super::supply::Supply;
use crate::effort::{Budget, Exhausted, Random};
use crate::problem::{INFEASIBLE, Packing, Problem, Rule, Rules};

/// The most copies that are moved one by one. The fullest bins beyond these stay as they are.
const MOST_COPIES: u64 = 60_000;
/// The share of its first value that a waiting item gains with each sweep over the bins.
const URGENCY: f64 = 0.07;
/// An item as large as a bin is first worth this share more than its size.
const CURVE: f64 = 0.2;
/// With bin types, one step in so many tries another type.
const STEPS_PER_RETYPING: usize = 3;
/// With bin types, the mix is changed after so many sweeps that leave items in the pool.
const SWEEPS_PER_EXCHANGE: usize = 60;

pub(crate) struct LocalSearch<'a> {
    problem: &'a Problem,
    rules: Rules,
    has_types: bool,
    /// The bins that take no part.
    settled: Packing,
    bins: Vec<Bin>,
    pool: Vec<u32>,
    supply: Supply,
    /// What `settled` and `bins` cost, and may cost.
    cost: u128,
    limit: u128,
    values: Vec<f64>,
    /// What a place is worth under an item limit, where a bin's room is worth 1.
    place_value: f64,
    /// The value that `bins` hold for each unit of their cost. Kept only with bin types.
    value_per_cost: f64,
    refill: Refill<'a>,
    random: Random,
    cursor: usize,
    /// Steps since values were last raised, and sweeps since the mix was last changed.
    steps: usize,
    sweeps: usize,
}

impl<'a> LocalSearch<'a> {
    /// Starts from `packing`, with whatever overflows `rules` or exceeds a supply in the pool. Gives
    /// up on packings whose bins hold too many copies.
    pub fn new(problem: &'a Problem, rules: &Rules, packing: &Packing, seed: u64) -> Option<Self> {
        let mut search = Self {
            problem,
            rules: rules.clone(),
            has_types: rules.has(Rule::BinTypes),
            settled: Packing::default(),
            bins: Vec::new(),
            pool: Vec::new(),
            supply: Supply::new(rules),
            cost: 0,
            limit: 0,
            values: Vec::new(),
            place_value: place_value(problem, packing),
            value_per_cost: 0.0,
            refill: Refill::new(problem, rules),
            random: Random::new(seed),
            cursor: 0,
            steps: 0,
            sweeps: 0,
        };
        let item_types = 0..problem.item_types.len();
        search.values = item_types.map(|index| search.first_value(index)).collect();
        search.take_in(packing)?;
        search.weigh_bins();
        (!search.bins.is_empty()).then_some(search)
    }

    /// Divides the bins of `packing` between `bins`, `settled` and the pool.
    fn take_in(&mut self, packing: &Packing) -> Option<()> {
        let fit_and_fullness = |pattern| {
            let load = self.problem.load_of(pattern);
            let capacity = self.rules.bin_types()[pattern.bin_type].capacity.max(1);
            let fullness = (u128::from(load.bin) << 64) / u128::from(capacity);
            (self.rules.holds(pattern.bin_type, load), fullness)
        };
        let mut order: Vec<_> = packing.iter().map(fit_and_fullness).zip(0..).collect();
        order.sort_unstable();
        let mut used = self.rules.bins_by_type(packing);
        let mut spare = MOST_COPIES;
        for (rank, &((fits, _), index)) in order.iter().enumerate() {
            let pattern = packing.get(index);
            let copies: u64 = pattern.entries().iter().map(|entry| entry.1).sum();
            let supply = self.rules.bin_types()[pattern.bin_type].supply;
            let surplus = used[pattern.bin_type].saturating_sub(supply.unwrap_or(u64::MAX));
            let tipped = surplus.min(pattern.repeat);
            used[pattern.bin_type] -= tipped;
            spare = spare.checked_sub(tipped.checked_mul(copies)?)?;
            for &(item_type, copies) in pattern.entries() {
                self.pool
                    .extend((0..tipped * copies).map(|_| item_type as u32));
            }
            // Leave the later patterns their share, so that the search has a variety to work with.
            let sharers = if fits { order.len() - rank } else { 1 };
            let repeat = pattern.repeat - tipped;
            let taken = repeat.min((spare / copies).div_ceil(sharers as u64));
            if taken < repeat {
                fits.then(|| self.settled.push_copy(pattern, repeat - taken))?;
            }
            spare -= taken * copies;
            self.buy(pattern.bin_type, repeat);
            for _ in 0..taken {
                (self.bins).push(Bin::of(self.problem, &self.rules, pattern, &mut self.pool));
            }
        }
        Some(())
    }

    /// What the bins cost, without any for the pool.
    pub fn cost(&self) -> u64 {
        self.cost.try_into().unwrap_or(INFEASIBLE)
    }

    /// Searches until everything is packed at a cost of at most `target`.
    pub fn run(&mut self, target: u64, budget: &mut Budget) -> Result<(), Exhausted> {
        let target = u128::from(target);
        self.limit = self.cost.max(target);
        self.widen();
        loop {
            if self.pool.is_empty() {
                self.downsize();
                if self.cost <= target {
                    return Ok(());
                }
                if self.bins.len() == 1 && !self.has_types {
                    return Err(Exhausted);
                }
                budget.spend(self.lower_limit(target))?;
            }
            budget.spend(self.step().ok_or(Exhausted)?)?;
        }
    }

    /// The present packing, with new bins for the pool. Those may exceed a supply.
    pub fn packing(&mut self) -> Packing {
        let problem = self.problem;
        let (mut packing, mut pool) = (self.settled.clone(), self.pool.clone());
        self.downsize();
        self.bins
            .iter()
            .for_each(|bin| bin.write(problem, &mut packing));
        let mut supply = self.supply.clone();
        while let Some(first) = pool.pop() {
            let (size, class) = (self.size_of(first), problem.class_of(first as usize));
            let mut bin = Bin::empty(supply.largest_for(size, class));
            // The first goes in alone, since the bin may admit none of the others.
            let mut offered = vec![first];
            (self.refill).saturate(&mut bin, &mut offered, &self.values, &mut self.random);
            (self.refill).saturate(&mut bin, &mut pool, &self.values, &mut self.random);
            let cheapest = supply.cheapest(bin.load, bin.only_label(problem));
            bin.bin_type = cheapest.unwrap_or(bin.bin_type);
            supply.take(bin.bin_type, 1);
            bin.write(problem, &mut packing);
        }
        packing
    }

    /// Repacks the next bin, and returns the work. `None` if there is no bin.
    fn step(&mut self) -> Option<u64> {
        self.cursor = if self.cursor + 1 < self.bins.len() {
            self.cursor + 1
        } else {
            0
        };
        let bin = self.bins.get_mut(self.cursor)?;
        let mut work = (self.refill).improve(bin, &mut self.pool, &self.values, &mut self.random);
        if self.has_types && self.random.below(STEPS_PER_RETYPING) == 0 {
            work += self.retype();
        }
        self.steps += 1;
        if self.steps >= self.bins.len() {
            self.steps = 0;
            self.raise_values();
            if self.has_types {
                work += self.revise_mix();
            }
        }
        Some(work)
    }

    /// Tries the bin at the cursor as one of a random type, and returns the work.
    fn retype(&mut self) -> u64 {
        let (old, new) = (
            self.bins[self.cursor].bin_type,
            self.random.below(self.rules.bin_types().len()),
        );
        let (old_cost, new_cost) = (self.cost_of(old), self.cost_of(new));
        if old == new || self.supply.left(new) == 0 || self.cost + new_cost > self.limit + old_cost
        {
            return 0;
        }
        let price = self.value_per_cost * (new_cost as f64 - old_cost as f64);
        let (bin, pool) = (&mut self.bins[self.cursor], &mut self.pool);
        let work = (self.refill).improve_as(new, price, bin, pool, &self.values, &mut self.random);
        if bin.bin_type == new {
            self.sell(old);
            self.buy(new, 1);
        }
        work
    }

    /// After a sweep with bin types: weighs the bins anew, and now and then changes the mix.
    fn revise_mix(&mut self) -> u64 {
        self.weigh_bins();
        self.sweeps += 1;
        if self.pool.is_empty() || self.sweeps < SWEEPS_PER_EXCHANGE {
            return 0;
        }
        self.downsize();
        self.replace()
    }

    /// Lowers the limit toward `target` and the cost to the limit, and returns the work.
    fn lower_limit(&mut self, target: u128) -> u64 {
        let lightest = (0..self.bins.len()).min_by_key(|&index| self.bins[index].load);
        let lightest = lightest.unwrap_or(0);
        let saving = self
            .bins
            .get(lightest)
            .map_or(1, |bin| self.cost_of(bin.bin_type).max(1));
        self.limit = target.max(self.cost.saturating_sub(saving));
        let work = self.bins.len() as u64;
        if self.has_types {
            return work + self.replace();
        }
        self.tip(lightest);
        work
    }

    fn replace(&mut self) -> u64 {
        let allowed = self.limit as i128 - self.cost as i128;
        let (supply, random) = (&mut self.supply, &mut self.random);
        let replacement = Replacement::choose(&self.rules, &self.bins, supply, allowed, random);
        replacement
            .removed
            .iter()
            .for_each(|&position| self.tip(position));
        replacement
            .added
            .iter()
            .for_each(|&bin_type| self.open(bin_type));
        self.sweeps = 0;
        replacement.work
    }

    /// Adds empty bins within the limit, as far as there are items for them.
    fn widen(&mut self) {
        for _ in 0..self.pool.len() {
            let affordable = (self.supply.in_stock())
                .filter(|(_, own)| self.cost + u128::from(own.cost) <= self.limit);
            match affordable.max_by_key(|(_, own)| own.capacity) {
                Some((bin_type, _)) => self.open(bin_type),
                None => break,
            }
        }
    }

    /// Drops the empty bins, and changes each other one to the cheapest type that holds it.
    fn downsize(&mut self) {
        if !self.has_types {
            return;
        }
        for position in (0..self.bins.len()).rev() {
            let bin = &self.bins[position];
            if bin.pieces.is_empty() && self.bins.len() > 1 {
                self.tip(position);
                continue;
            }
            let (old, load, label) = (bin.bin_type, bin.load, bin.only_label(self.problem));
            self.sell(old);
            self.bins[position].bin_type = self.supply.cheapest(load, label).unwrap_or(old);
            self.buy(self.bins[position].bin_type, 1);
        }
    }

    fn open(&mut self, bin_type: usize) {
        self.buy(bin_type, 1);
        self.bins.push(Bin::empty(bin_type));
    }

    /// Removes a bin, whose items go to the pool.
    fn tip(&mut self, position: usize) {
        let bin = self.bins.swap_remove(position);
        self.pool.extend(bin.item_types());
        self.sell(bin.bin_type);
    }

    fn buy(&mut self, bin_type: usize, bins: u64) {
        self.supply.take(bin_type, bins);
        self.cost += self.cost_of(bin_type) * u128::from(bins);
    }

    fn sell(&mut self, bin_type: usize) {
        self.supply.put_back(bin_type, 1);
        self.cost -= self.cost_of(bin_type);
    }

    fn cost_of(&self, bin_type: usize) -> u128 {
        self.rules.bin_types()[bin_type].cost.into()
    }

    fn size_of(&self, item_type: u32) -> u64 {
        self.problem.item_types[item_type as usize].size
    }

    fn weigh_bins(&mut self) {
        let item_types = self.bins.iter().flat_map(Bin::item_types);
        let value: f64 = item_types.map(|index| self.values[index as usize]).sum();
        let cost: u128 = self.bins.iter().map(|bin| self.cost_of(bin.bin_type)).sum();
        self.value_per_cost = value / cost.max(1) as f64;
    }

    fn raise_values(&mut self) {
        for &item_type in &self.pool {
            let rise = URGENCY * self.first_value(item_type as usize);
            self.values[item_type as usize] += rise * (0.5 + self.random.unit());
        }
    }

    /// A little more than in proportion to size: of two equally full bins, the one with larger items
    /// leaves an easier pool.
    fn first_value(&self, item_type: usize) -> f64 {
        let size = self.problem.item_types[item_type].size;
        let share = (size as f64 + 0.01) / self.rules.capacity().max(1) as f64;
        share * (1.0 + CURVE * share) + self.place_value
    }
}

/// Next to nothing while `packing` has places to spare, and up to half a bin's room for all of a
/// bin's places as they run out.
fn place_value(problem: &Problem, packing: &Packing) -> f64 {
    problem.rules.max_items().map_or(0.0, |limit| {
        let items = packing.iter().map(|pattern| {
            let copies: u64 = pattern.entries().iter().map(|entry| entry.1).sum();
            copies * pattern.repeat
        });
        let taken = items.sum::<u64>() as f64 / (limit as f64 * packing.bins().max(1) as f64);
        0.5 * taken * taken * taken * taken / limit as f64
    })
}
