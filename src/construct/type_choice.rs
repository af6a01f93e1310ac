//! Which type of bin to fill next.
//!
//! If the load were a fluid, the types would be used up in order of cost per load. The last one
//! needed is the *marginal* type, and its cost per load is the *rate*. A bin's *loss* is what it
//! costs beyond its load at that rate. The largest item goes in the type with the least loss, which is
//! found by filling a few bins on trial. The last bins follow the cheapest mix that
//! has the capacity for the rest.

use super::fluid::{Carrier, Fluid};
use super::job::Job;
use super::packer::{Contents, Packer};
use crate::bounds::cheapest_mix;
use crate::effort::{Budget, Exhausted, Sort, work};
use crate::problem::{Packing, Problem, Rack, Rule, Rules, Space, Supply};

/// The cheapest mix is followed once the load would fit this many bins of the marginal type.
const LAST_BINS: f64 = 10.0;
/// The share of its capacity that a bin is expected to leave unused. So a type that could only gain
/// less than this on the best so far is not tried.
const EXPECTED_WASTE: f64 = 0.003;
/// The most times that the cheapest mix is sought, since each search is dear.
const MOST_MIXES: u32 = 48;
/// No more types than this are looked at for one bin, so that the time does not grow with their number.
const MOST_COMPARED: usize = 32;
const WORK_PER_MIX: u64 = 500;

/// Packs everything, with `fill` for each bin. Given an empty bin that admits some item, `fill`
/// puts at least one in it. It returns the work of its searches.
pub(super) fn pack_bins(
    Job { problem, rules, .. }: Job<'_>,
    budget: &mut Budget,
    mut fill: impl FnMut(&mut Packer<'_>) -> u64,
) -> Result<Packing, Exhausted> {
    let mut packer = Packer::new(problem, rules);
    let mut choice = (rules.has(Rule::BinTypes)).then(|| TypeChoice::new(problem, rules));
    while !packer.unpacked.is_empty() {
        let mut work = 0;
        let mut fill = |packer: &mut Packer<'_>| {
            work += fill(packer) + work::ENTRY * packer.contents.entries.len() as u64;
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
    /// The load that is not packed yet, and the types that were in stock at the last review.
    fluid: Fluid,
    /// The marginal type at that review, and the bins until the next.
    marginal: Option<Carrier>,
    bins_to_review: usize,
    /// All types as the first review had them, and in that order, by cost and by falling capacity.
    carriers: Vec<Carrier>,
    by_rate: Rack,
    by_cost: Rack,
    by_capacity: Rack,
    /// What that load was when it was last counted afresh.
    counted: f64,
    /// The types to try for the largest item, after their least possible loss.
    trials: Vec<(f64, usize)>,
    best: Contents,
    mixes: u32,
    work: u64,
}

impl TypeChoice {
    fn new(problem: &Problem, rules: &Rules) -> Self {
        let fluid = Fluid::new(problem, rules);
        let order = Vec::from_iter(fluid.carriers.iter().map(|carrier| carrier.bin_type));
        Self {
            marginal: None,
            bins_to_review: 0,
            carriers: fluid.carriers.clone(),
            by_rate: Rack::in_order(rules, &order),
            by_cost: Rack::by_cost(rules),
            by_capacity: Rack::by_capacity(rules),
            counted: fluid.load,
            fluid,
            trials: Vec::new(),
            best: Contents::default(),
            mixes: 0,
            work: 0,
        }
    }

    /// Packs one bin and its repeats.
    fn pack_bin(&mut self, packer: &mut Packer<'_>, fill: Fill<'_>) {
        if self.bins_to_review == 0 {
            (self.fluid.carriers).retain(|carrier| packer.supply.left(carrier.bin_type) > 0);
            self.marginal = self.marginal(packer);
            self.bins_to_review = self.fluid.carriers.len().div_ceil(MOST_COMPARED).max(1);
        }
        self.bins_to_review -= 1;
        self.work += 10 * self.carriers.len().min(10 * MOST_COMPARED) as u64;
        let (largest, marginal) = (packer.largest_left().unwrap_or(0), self.marginal);
        let last_load = marginal.map_or(0.0, |carrier| LAST_BINS * carrier.carried);
        let is_filled = match marginal {
            Some(marginal) => {
                (self.fluid.load <= last_load && self.fill_from_mix(packer, largest, fill))
                    || self.fill_least_loss(packer, largest, marginal.rate(), fill)
            }
            None => false,
        };
        if !is_filled {
            let label = packer.problem.class_of(largest).label;
            packer.open_bin(self.by_capacity.first(0, Some(label)).unwrap_or(0));
            fill(packer);
        }
        let load = self.load_in(packer);
        // Repeats stop short of the last bins, and then take half of what is left at most.
        let (left, early) = (self.fluid.load, self.fluid.load - last_load);
        let repeated = if early > 0.0 { early } else { left / 2.0 };
        let most = (load > 0.0).then(|| (repeated / load) as u64);
        self.fluid.load -= load * packer.close_bin(most.unwrap_or(u64::MAX)) as f64;
        // Rounding errors must not add up to more than is left.
        if self.fluid.load < self.counted / 1024.0 {
            self.count_load(packer);
        }
    }

    fn count_load(&mut self, packer: &Packer<'_>) {
        let load = |(class, factor)| packer.unpacked.of_class(class).total.volume as f64 * factor;
        let factors = self.fluid.load_per_volume.iter().copied();
        self.fluid.load = factors.enumerate().map(load).sum();
        self.counted = self.fluid.load;
    }

    /// The open type at which the supplies reach the load, or the dearest in stock.
    fn marginal(&self, packer: &Packer<'_>) -> Option<Carrier> {
        let mut carried = 0.0;
        let reaches = |carrier: &&Carrier| {
            let is_open = packer.rules.bin_types()[carrier.bin_type].class.is_none();
            if is_open {
                carried += packer.supply.left(carrier.bin_type) as f64 * carrier.carried;
            }
            is_open && carried >= self.fluid.load
        };
        let carriers = &self.fluid.carriers;
        carriers.iter().find(reaches).or(carriers.last()).copied()
    }

    /// Fills a bin of the cheapest mix for the load, if it leaves no more than the others carry.
    fn fill_from_mix(&mut self, packer: &mut Packer<'_>, largest: usize, fill: Fill<'_>) -> bool {
        if self.mixes == MOST_MIXES || self.fluid.carriers.len() > MOST_COMPARED {
            return false;
        }
        self.mixes += 1;
        let mut weights = vec![0; packer.rules.bin_types().len()];
        for carrier in &self.fluid.carriers {
            if packer.rules.bin_types()[carrier.bin_type].class.is_none() {
                weights[carrier.bin_type] =
                    (carrier.carried * (1.0 - EXPECTED_WASTE)).ceil() as u64;
            }
        }
        self.work += WORK_PER_MIX * self.fluid.carriers.len() as u64;
        let rest = packer.supply.rules_of_rest();
        let mix = cheapest_mix(&rest, &weights, self.fluid.load as u128).bins;
        let planned = (0..mix.len()).filter(|&bin_type| mix[bin_type] > 0);
        let carried: f64 = (planned.clone().map(|t| mix[t] as f64 * weights[t] as f64)).sum();
        let holding = planned.filter(|&bin_type| holds(packer, bin_type, largest));
        let Some(bin_type) = holding.min_by_key(|&bin_type| weights[bin_type]) else {
            return false;
        };
        packer.open_bin(bin_type);
        fill(packer);
        let unused = weights[bin_type] as f64 - self.load_in(packer);
        if unused > carried - self.fluid.load + EXPECTED_WASTE * carried {
            packer.empty_bin();
        } else {
            packer.downsize(&mut self.by_cost);
        }
        !packer.is_bin_empty()
    }

    /// Fills the bin that loses least among those that hold `largest`, if any is in stock.
    fn fill_least_loss(
        &mut self,
        packer: &mut Packer<'_>,
        largest: usize,
        rate: f64,
        fill: Fill<'_>,
    ) -> bool {
        // A type that beats the rate will be used up anyway, so any room left in it is a loss.
        let price = |carrier: &Carrier| carrier.cost.max(rate * carrier.carried);
        self.trials.clear();
        let width = packer.problem.width(largest);
        let label = packer.problem.class_of(largest).label;
        while self.trials.len() < MOST_COMPARED
            && let Some(bin_type) = self.by_rate.in_stock(&packer.supply, width, Some(label))
        {
            let index = self.by_rate.rank(bin_type);
            let carrier = &self.carriers[index];
            let least_loss = price(carrier) - rate * carrier.carried.min(self.fluid.load);
            self.trials.push((least_loss, index));
            self.by_rate.take_off(bin_type);
        }
        for &(_, index) in &self.trials {
            self.by_rate.put_back(self.carriers[index].bin_type);
        }
        self.trials.order_by(|a, b| a.0.total_cmp(&b.0));
        let (mut best_loss, mut is_best_open) = (f64::INFINITY, false);
        for (rank, &(least_loss, index)) in self.trials.iter().take(Supply::MOST_TRIED).enumerate()
        {
            let carrier = &self.carriers[index];
            if least_loss + EXPECTED_WASTE * carrier.cost >= best_loss {
                break;
            }
            if is_best_open {
                self.best.clone_from(&packer.contents);
            }
            if rank > 0 {
                packer.empty_bin();
            }
            packer.open_bin(carrier.bin_type);
            fill(packer);
            let loss = price(carrier) - rate * self.load_in(packer);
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
        packer.downsize(&mut self.by_cost);
        true
    }

    /// The load in the open bin. Divisors count only as far as the items need them on any packing.
    fn load_in(&self, packer: &Packer<'_>) -> f64 {
        let load = |&(item_type, copies): &(usize, u64)| {
            let item_type = packer.problem.item_types[item_type];
            (item_type.size * copies) as f64 * self.fluid.load_per_volume[item_type.class as usize]
        };
        packer.contents.entries.iter().map(load).sum()
    }
}

/// Fills the open bin.
type Fill<'f> = &'f mut dyn FnMut(&mut Packer<'_>);

/// Whether an empty bin of this type holds one copy of `item_type`.
fn holds(packer: &Packer<'_>, bin_type: usize, item_type: usize) -> bool {
    Space::new(packer.problem, &packer.rules, bin_type).takes(packer.problem, item_type)
}
