//! Which type of bin the baselines take.

use std::cmp::Reverse;

use num_rational::Ratio;

use crate::problem::{Packing, Problem, Rack, Rules, Supply};

pub(super) struct Stock {
    pub rules: Rules,
    /// It is part of the capacities, but does not count toward their value.
    pub kerf: u64,
}

impl Stock {
    /// The bin types by rising cost for their capacity, then by falling capacity.
    pub fn by_value(&self) -> Rack {
        Rack::new(&self.rules, |bin| {
            // A shelf may have size 0.
            let value = Ratio::new_raw(bin.cost, (bin.capacity - self.kerf).max(1));
            (value, Reverse(bin.capacity))
        })
    }
}

/// Changes each bin in turn to the cheapest type left that holds its contents.
pub(super) fn downsize(problem: &Problem, packing: Packing) -> Packing {
    let bin_types = problem.rules.bin_types();
    if bin_types.len() == 1 {
        return packing;
    }
    let mut supply = Supply::after(&problem.rules, &packing);
    let mut rack = Rack::by_cost(&problem.rules);
    let mut result = Packing::with_capacity_of(&packing, 0);
    for mut pattern in packing.iter() {
        let (old, mut left) = (pattern.bin_type, pattern.repeat);
        let load = problem.load_of(pattern).bin;
        let label = problem.only_label(pattern.entries());
        while left > 0 {
            let cheaper = (rack.in_stock(&supply, load, label))
                .filter(|&new| bin_types[new].cost < bin_types[old].cost);
            let bins = cheaper.map_or(left, |new| left.min(supply.left(new)));
            pattern.bin_type = cheaper.unwrap_or(old);
            supply.put_back(old, bins);
            rack.put_back(old);
            supply.take(pattern.bin_type, bins);
            result.push_copy(pattern, bins);
            left -= bins;
        }
    }
    result
}
