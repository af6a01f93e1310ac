//! The bins that are not used yet.

use super::packing::Packing;
use super::rules::{BinType, Rules};

/// How many bins of each type are left.
#[derive(Clone)]
pub(crate) struct Supply {
    rules: Rules,
    /// Per bin type. This may exceed the supply.
    used: Vec<u64>,
}

impl Supply {
    /// The most types that a heuristic tries for one bin, since each has to be filled on trial.
    pub const MOST_TRIED: usize = 8;

    pub fn new(rules: &Rules) -> Self {
        Self {
            rules: rules.clone(),
            used: vec![0; rules.bin_types().len()],
        }
    }

    /// The supply of `rules` without the bins of `packing`.
    pub fn after(rules: &Rules, packing: &Packing) -> Self {
        Self {
            rules: rules.clone(),
            used: rules.bins_by_type(packing),
        }
    }

    /// `u64::MAX` for an endless supply.
    pub fn left(&self, bin_type: usize) -> u64 {
        let supply = self.rules.bin_types()[bin_type].supply;
        supply.map_or(u64::MAX, |bins| bins.saturating_sub(self.used[bin_type]))
    }

    pub fn take(&mut self, bin_type: usize, bins: u64) {
        self.used[bin_type] += bins;
    }

    pub fn put_back(&mut self, bin_type: usize, bins: u64) {
        self.used[bin_type] -= bins;
    }

    /// The rules with only the bins that are left.
    pub fn rules_of_rest(&self) -> Rules {
        let rest = |(bin_type, bin): (usize, &BinType)| BinType {
            supply: bin.supply.map(|_| self.left(bin_type)),
            ..*bin
        };
        (self.rules).with_bin_types(self.rules.bin_types().iter().enumerate().map(rest))
    }

    /// The types that have bins left.
    pub fn in_stock(&self) -> impl Iterator<Item = (usize, &BinType)> {
        let bin_types = self.rules.bin_types().iter().enumerate();
        bin_types.filter(|&(bin_type, _)| self.left(bin_type) > 0)
    }
}
