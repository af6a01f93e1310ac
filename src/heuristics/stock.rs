//! Which type of bin the baselines take.

use std::cmp::Reverse;

use num_rational::Ratio;

use crate::effort::Sort;
use crate::error::Error;
use crate::problem::{Packing, Problem, Rules, Supply};

pub(super) struct Stock {
    pub rules: Rules,
    /// The bin types by rising cost for their capacity, then by falling capacity.
    by_value: Vec<usize>,
}

impl Stock {
    /// The capacities of `rules` include `kerf`, which does not count toward their value.
    pub fn new(rules: &Rules, kerf: u64) -> Self {
        let mut by_value: Vec<usize> = (0..rules.bin_types().len()).collect();
        by_value.order_by_key(|&index| {
            let bin = rules.bin_types()[index];
            // A shelf may have size 0.
            let value = Ratio::new_raw(bin.cost, (bin.capacity - kerf).max(1));
            (value, Reverse(bin.capacity))
        });
        Self {
            rules: rules.clone(),
            by_value,
        }
    }

    /// The best type left for something of this width and class.
    pub fn choose(&self, supply: &Supply, width: u64, label: u32) -> Result<usize, Error> {
        let takes = |&index: &usize| {
            let bin = self.rules.bin_types()[index];
            supply.left(index) > 0 && bin.admits(label) && width <= bin.capacity
        };
        self.by_value
            .iter()
            .copied()
            .find(takes)
            .ok_or(Error::OutOfBins)
    }
}

/// Changes each bin in turn to the cheapest type left that holds its contents.
pub(super) fn downsize(problem: &Problem, packing: Packing) -> Packing {
    let bin_types = problem.rules.bin_types();
    if bin_types.len() == 1 {
        return packing;
    }
    let mut supply = Supply::after(&problem.rules, &packing);
    let mut result = Packing::with_capacity_of(&packing, 0);
    for mut pattern in packing.iter() {
        let (old, mut left) = (pattern.bin_type, pattern.repeat);
        let load = problem.load_of(pattern).bin;
        let label = problem.only_label(pattern.entries());
        while left > 0 {
            let cheaper = (supply.cheapest(load, label))
                .filter(|&new| bin_types[new].cost < bin_types[old].cost);
            let bins = cheaper.map_or(left, |new| left.min(supply.left(new)));
            pattern.bin_type = cheaper.unwrap_or(old);
            supply.put_back(old, bins);
            supply.take(pattern.bin_type, bins);
            result.push_copy(pattern, bins);
            left -= bins;
        }
    }
    result
}
