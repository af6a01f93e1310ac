//! The bins that are not used yet.

use crate::problem::{BinType, Class, Rules};

/// How many bins of each type are left.
#[derive(Clone)]
pub(super) struct Supply {
    rules: Rules,
    /// Per bin type. This may exceed the supply.
    used: Vec<u64>,
}

impl Supply {
    pub fn new(rules: &Rules) -> Self {
        Self {
            rules: rules.clone(),
            used: vec![0; rules.bin_types().len()],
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
        let rest = |(bin_type, own): (usize, &BinType)| BinType {
            supply: own.supply.map(|_| self.left(bin_type)),
            ..*own
        };
        (self.rules).with_bin_types(self.rules.bin_types().iter().enumerate().map(rest))
    }

    /// The types that have bins left.
    pub fn in_stock(&self) -> impl Iterator<Item = (usize, &BinType)> {
        let bin_types = self.rules.bin_types().iter().enumerate();
        bin_types.filter(|&(bin_type, _)| self.left(bin_type) > 0)
    }

    /// The cheapest type in stock that holds `load`. `label` is that of the load's only class.
    pub fn cheapest(&self, load: u64, label: Option<u32>) -> Option<usize> {
        self.in_stock()
            .filter(|(_, own)| own.capacity >= load && (own.class.is_none() || own.class == label))
            .min_by_key(|(_, own)| (own.cost, own.capacity))
            .map(|(bin_type, _)| bin_type)
    }

    /// The largest type that holds an item of `size` and `class`. It is one that has run out only
    /// if all such types have.
    pub fn largest_for(&self, size: u64, class: &Class) -> usize {
        let bin_types = self.rules.bin_types().iter().enumerate();
        bin_types
            .filter(|(_, own)| own.capacity >= size + class.divisor && own.admits(class.label))
            .max_by_key(|&(bin_type, own)| (self.left(bin_type) > 0, own.capacity))
            .map_or(0, |(bin_type, _)| bin_type)
    }
}
