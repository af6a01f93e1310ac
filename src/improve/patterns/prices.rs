//! What items and bins are worth, in units of cost.

use crate::bounds::total_load;
use crate::effort::Sort;
use crate::problem::{BinType, Problem, Rules};

/// The weight of the prices by size beside those of a program, which may be 0.
const BY_SIZE: f64 = 0.01;

/// No bin's items are worth much more than it.
#[derive(Clone)]
pub(super) struct Prices {
    pub items: Vec<f64>,
    pub bins: Vec<f64>,
}

impl Prices {
    /// Each item at its size and its share of a divisor, at the cost per capacity of the last type that
    /// the load needs if the cheapest come first. The types before that are priced alike.
    pub fn by_size(problem: &Problem, rules: &Rules) -> Self {
        let rate_of = |bin: &BinType| (bin.cost as f64).max(1e-3) / bin.capacity.max(1) as f64;
        let mut bin_types = rules.bin_types().to_vec();
        bin_types.order_by(|a, b| rate_of(a).total_cmp(&rate_of(b)));
        let (mut load, mut rate) = (total_load(problem).max(1), 0.0);
        for bin in &bin_types {
            rate = if load > 0 { rate_of(bin) } else { rate };
            let supply = u128::from(bin.supply.unwrap_or(u64::MAX));
            load = load.saturating_sub(supply * u128::from(bin.capacity));
        }
        let price = |item_type: usize| {
            let (size, class) = (problem.size(item_type), problem.class_of(item_type));
            let on_shelf = class.volume.min(rules.shelf_room(class.divisor).into());
            rate * (size as f64).max(1e-3) * (1.0 + class.divisor as f64 / on_shelf.max(1) as f64)
        };
        let price_of_bin = |bin: &BinType| (bin.cost as f64).max(rate * bin.capacity as f64);
        Self {
            items: (0..problem.item_types.len()).map(price).collect(),
            bins: rules.bin_types().iter().map(price_of_bin).collect(),
        }
    }

    /// These prices with a little of those `by_size`.
    pub fn blended(mut self, by_size: &Self) -> Self {
        let prices = self.items.iter_mut().chain(&mut self.bins);
        for (price, by_size) in prices.zip(by_size.items.iter().chain(&by_size.bins)) {
            *price += BY_SIZE * (by_size - *price);
        }
        self
    }
}
