//! Which type of bin to fill next.
//!
//! If the load were a fluid, the types would be used up in order of cost per load. The last one
//! needed is the *marginal* type, and its cost per load is the *rate*. A bin's *loss* is what it
//! costs beyond its load at that rate. The types that beat the rate are used first, for as long as
//! their bins come out with no loss. Otherwise the largest item goes in the type with the least
//! loss, which is found by filling a few bins on trial. The last bins follow the cheapest mix that
//! has the capacity for the rest.

use super::fluid::{Fluid, Offer};
use super::packer::{Contents, Packer};
use crate::bounds::cheapest_mix;
use crate::effort::{Budget, Exhausted};
use crate::primal::space::Space;
use crate::problem::{Packing, Problem, Rule, Rules};

/// The most types that are tried for one bin.
const MOST_TRIALS: usize = 8;
/// A type is not tried unless it could lose less than the best so far by this share of its cost.
const LEAST_GAIN: f64 = 0.004;
/// The cheapest mix is followed once the load would fit this many bins of the marginal type.
const LAST_BINS: f64 = 10.0;
/// The share of its capacity that a bin of that mix is expected to leave unused.
const EXPECTED_WASTE: f64 = 0.003;
/// The most times that it is sought, and the most types among which, since each search is dear.
const MOST_MIXES: u32 = 48;
const MOST_MIXED_TYPES: usize = 32;
const WORK_PER_MIX: u64 = 500;

/// Packs everything, with `fill` for each bin. Given an empty bin that admits some item, `fill`
/// puts at least one in it. It returns the work of its searches.
pub(super) fn pack_bins<'a>(
    problem: &'a Problem,
    rules: &Rules,
    budget: &mut Budget,
    mut fill: impl FnMut(&mut Packer<'a>) -> u64,
) -> Result<Packing, Exhausted> {
    let mut packer = Packer::new(problem, rules);
    let mut choice = (rules.has(Rule::BinTypes)).then(|| TypeChoice::new(problem, rules));
    while !packer.unpacked.is_empty() {
        let mut work = 0;
        let mut fill = |packer: &mut Packer<'a>| {
            work += fill(packer) + super::WORK_PER_ENTRY * packer.contents.entries.len() as u64;
        };
        if let Some(choice) = &mut choice {
            choice.pack_bin(&mut packer, &mut fill);
            work += std::mem::take(&mut choice.work);
        } else {
            packer.open_bin(0);
            fill(&mut packer);
            packer.close_bin(u64::MAX);
        }
        budget.spend(work)?;
    }
    Ok(packer.packing)
}

struct TypeChoice {
    /// The types in stock, by rising cost per load.
    offers: Vec<Offer>,
    /// Per class: its load, with the fewest divisors, for each unit of its volume.
    load_per_volume: Vec<f64>,
    /// The load that is not packed yet.
    load: f64,
    /// What it was when it was last counted afresh.
    counted: f64,
    /// The types to try for the largest item, after their least possible loss.
    trials: Vec<(f64, usize)>,
    best: Contents,
    mixes: u32,
    work: u64,
}

impl TypeChoice {
    fn new(problem: &Problem, rules: &Rules) -> Self {
        let Fluid {
            offers,
            load_per_volume,
            load,
        } = Fluid::new(problem, rules);
        Self {
            offers,
            load_per_volume,
            load,
            counted: load,
            trials: Vec::new(),
            best: Contents::default(),
            mixes: 0,
            work: 0,
        }
    }

    /// Packs one bin and its repeats.
    fn pack_bin<'a>(&mut self, packer: &mut Packer<'a>, fill: &mut impl Fill<'a>) {
        self.offers
            .retain(|offer| packer.supply.left(offer.bin_type) > 0);
        self.work += 10 * packer.rules.bin_types().len() as u64;
        let largest = packer.unpacked.of_all().fitting(u64::MAX).unwrap_or(0);
        let marginal = self.marginal(packer);
        let last_load = marginal.map_or(0.0, |offer| LAST_BINS * offer.carried);
        let is_filled = match marginal {
            Some(marginal) => {
                (self.load <= last_load && self.fill_from_mix(packer, largest, fill))
                    || (holds(packer, marginal.bin_type, largest)
                        && self.fill_bargain(packer, marginal.rate(), fill))
                    || self.fill_least_loss(packer, largest, marginal.rate(), fill)
            }
            None => false,
        };
        if !is_filled {
            let size = packer.problem.item_types[largest].size;
            packer.open_bin((packer.supply).largest_for(size, packer.problem.class_of(largest)));
            fill(packer);
        }
        let load = self.load_in(packer);
        // Repeats stop short of the last bins, and then take half of what is left at most.
        let repeated = if self.load > last_load {
            self.load - last_load
        } else {
            self.load / 2.0
        };
        let most = if load > 0.0 {
            (repeated / load) as u64
        } else {
            u64::MAX
        };
        self.load -= load * packer.close_bin(most) as f64;
        // Rounding errors must not add up to more than is left.
        if self.load < self.counted / 1024.0 {
            self.count_load(packer);
        }
    }

    fn count_load(&mut self, packer: &Packer<'_>) {
        let load = |(class, factor)| packer.unpacked.of_class(class).total.volume as f64 * factor;
        self.load = self
            .load_per_volume
            .iter()
            .copied()
            .enumerate()
            .map(load)
            .sum();
        self.counted = self.load;
    }

    /// The open type at which the supplies reach the load, or the dearest in stock.
    fn marginal(&self, packer: &Packer<'_>) -> Option<Offer> {
        let mut carried = 0.0;
        let reaches = |offer: &&Offer| {
            let is_open = packer.rules.bin_types()[offer.bin_type].class.is_none();
            if is_open {
                carried += packer.supply.left(offer.bin_type) as f64 * offer.carried;
            }
            is_open && carried >= self.load
        };
        self.offers
            .iter()
            .find(reaches)
            .or(self.offers.last())
            .copied()
    }

    /// Fills a bin of the cheapest mix for the load, if it leaves no more than the others carry.
    fn fill_from_mix<'a>(
        &mut self,
        packer: &mut Packer<'a>,
        largest: usize,
        fill: &mut impl Fill<'a>,
    ) -> bool {
        if self.mixes == MOST_MIXES || self.offers.len() > MOST_MIXED_TYPES {
            return false;
        }
        self.mixes += 1;
        let mut weights = vec![0; packer.rules.bin_types().len()];
        for offer in &self.offers {
            if packer.rules.bin_types()[offer.bin_type].class.is_none() {
                weights[offer.bin_type] = (offer.carried * (1.0 - EXPECTED_WASTE)).ceil() as u64;
            }
        }
        self.work += WORK_PER_MIX * self.offers.len() as u64;
        let mix = cheapest_mix(&packer.supply.rules_of_rest(), &weights, self.load as u128).bins;
        let planned = (0..mix.len()).filter(|&bin_type| mix[bin_type] > 0);
        let carried: f64 = (planned.clone().map(|t| mix[t] as f64 * weights[t] as f64)).sum();
        let holding = planned.filter(|&bin_type| holds(packer, bin_type, largest));
        let Some(bin_type) = holding.min_by_key(|&bin_type| weights[bin_type]) else {
            return false;
        };
        packer.open_bin(bin_type);
        fill(packer);
        let unused = weights[bin_type] as f64 - self.load_in(packer);
        if unused > carried - self.load + EXPECTED_WASTE * carried {
            packer.empty_bin();
        } else {
            packer.downsize();
        }
        !packer.is_bin_empty()
    }

    /// Fills a bin of a type that is cheaper than `rate`, if it comes out so.
    fn fill_bargain<'a>(
        &mut self,
        packer: &mut Packer<'a>,
        rate: f64,
        fill: &mut impl Fill<'a>,
    ) -> bool {
        let now = packer.packing.iter().len();
        for index in 0..self.offers.partition_point(|offer| offer.rate() < rate) {
            let offer = self.offers[index];
            if now < offer.resting_until {
                continue;
            }
            packer.open_bin(offer.bin_type);
            fill(packer);
            if !packer.is_bin_empty() && offer.cost <= rate * self.load_in(packer) {
                self.offers[index].rest = 0;
                return true;
            }
            packer.empty_bin();
            self.offers[index].rest = 2 * offer.rest + 1;
            self.offers[index].resting_until = now + offer.rest;
        }
        false
    }

    /// Fills the bin that loses least among those that hold `largest`, if any is in stock.
    fn fill_least_loss<'a>(
        &mut self,
        packer: &mut Packer<'a>,
        largest: usize,
        rate: f64,
        fill: &mut impl Fill<'a>,
    ) -> bool {
        // A type that beats the rate will be used up anyway, so any room left in it is a loss.
        let price = |offer: &Offer| offer.cost.max(rate * offer.carried);
        self.trials.clear();
        for (index, offer) in self.offers.iter().enumerate() {
            if holds(packer, offer.bin_type, largest) {
                let least_loss = price(offer) - rate * offer.carried.min(self.load);
                self.trials.push((least_loss, index));
            }
        }
        self.trials.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut best_loss, mut is_best_open) = (f64::INFINITY, false);
        for (rank, &(least_loss, index)) in self.trials.iter().take(MOST_TRIALS).enumerate() {
            let offer = &self.offers[index];
            if least_loss + LEAST_GAIN * offer.cost >= best_loss {
                break;
            }
            if is_best_open {
                self.best.clone_from(&packer.contents);
            }
            if rank > 0 {
                packer.empty_bin();
            }
            packer.open_bin(offer.bin_type);
            fill(packer);
            let loss = price(offer) - rate * self.load_in(packer);
            is_best_open = loss < best_loss;
            best_loss = best_loss.min(loss);
        }
        if self.trials.is_empty() {
            return false;
        }
        if !is_best_open {
            packer.empty_bin();
            packer.reopen(&self.best);
        }
        packer.downsize();
        true
    }

    /// The load in the open bin. Divisors count only as far as the items need them on any packing.
    fn load_in(&self, packer: &Packer<'_>) -> f64 {
        let load = |&(item_type, copies): &(usize, u64)| {
            let item_type = packer.problem.item_types[item_type];
            (item_type.size * copies) as f64 * self.load_per_volume[item_type.class as usize]
        };
        packer.contents.entries.iter().map(load).sum()
    }
}

/// Fills the open bin.
trait Fill<'a>: FnMut(&mut Packer<'a>) {}

impl<'a, F: FnMut(&mut Packer<'a>)> Fill<'a> for F {}

/// Whether an empty bin of this type holds one copy of `item_type`.
fn holds(packer: &Packer<'_>, bin_type: usize, item_type: usize) -> bool {
    let space = Space::new(packer.problem, &packer.rules, bin_type);
    let room = space.room_on_new(packer.problem.class_of(item_type), false);
    room >= Some(packer.problem.item_types[item_type].size)
}
