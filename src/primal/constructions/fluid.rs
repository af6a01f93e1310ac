//! The load as a fluid, and what each bin type charges for carrying it. These are estimates, which
//! only steer the constructions.

use crate::bounds::{on_shelves, total_load};
use crate::problem::{BinType, Problem, Rules};

/// A bin type, and the load that one of its bins carries at best.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub bin_type: usize,
    pub cost: f64,
    pub carried: f64,
    /// The number of the pattern before which it is not tried again as a bargain.
    pub resting_until: usize,
    /// Its last rest, which doubles with each trial that fails.
    pub rest: usize,
}

impl Offer {
    pub fn rate(&self) -> f64 {
        self.cost / self.carried
    }
}

pub(super) struct Fluid {
    /// By rising cost per load, and among equals the larger first.
    pub offers: Vec<Offer>,
    /// Per class: its load, with the fewest divisors, for each unit of its volume.
    pub load_per_volume: Vec<f64>,
    pub load: f64,
}

impl Fluid {
    pub fn new(problem: &Problem, rules: &Rules) -> Self {
        let load = total_load(problem) as f64;
        let shelf_size = rules.shelf_capacity();
        // Only a class that fills bins by itself has the same number of shelves in each.
        let (mut divisor, mut load_per_volume) = (0.0, Vec::new());
        for class in &problem.classes {
            let volume = (class.volume as f64).max(1.0);
            if class.volume > rules.capacity().into() {
                divisor += class.divisor as f64 * volume / load.max(1.0);
            }
            let on_shelf = volume.min(shelf_size.max(1) as f64);
            load_per_volume.push(1.0 + class.divisor as f64 / on_shelf);
        }
        let loads = (problem.classes.iter().zip(&load_per_volume))
            .map(|(class, factor)| class.volume as f64 * factor);
        let load: f64 = loads.sum();
        let by_places = (problem.rules.max_items()).map_or(f64::MAX, |limit| {
            limit as f64 * load / problem.copies().max(1) as f64
        });
        let offer = |(bin_type, own): (usize, &BinType)| {
            let volume = on_shelves(own.capacity, shelf_size, divisor as u64) as f64;
            let carried = volume * (1.0 + divisor / shelf_size.max(1) as f64);
            Offer {
                bin_type,
                cost: own.cost as f64,
                carried: carried.min(by_places).max(0.5),
                resting_until: 0,
                rest: 0,
            }
        };
        let mut offers: Vec<Offer> = rules.bin_types().iter().enumerate().map(offer).collect();
        offers
            .sort_by(|a, b| (a.rate().total_cmp(&b.rate())).then(b.carried.total_cmp(&a.carried)));
        Self {
            offers,
            load_per_volume,
            load,
        }
    }

    /// What it costs in the cheapest bins. Load beyond the supply costs as in the dearest type.
    pub fn cost(&self, rules: &Rules) -> f64 {
        let (mut load, mut cost) = (self.load, 0.0);
        for offer in &self.offers {
            let supply = rules.bin_types()[offer.bin_type].supply.unwrap_or(u64::MAX);
            let carried = load.min(supply as f64 * offer.carried);
            (load, cost) = (load - carried, cost + carried * offer.rate());
        }
        cost + load * self.offers.last().map_or(0.0, Offer::rate)
    }
}
