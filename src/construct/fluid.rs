//! The load as a fluid, and what each bin type charges for carrying it. These are estimates, which
//! only steer the constructions.

use crate::bounds::{on_shelves, total_load};
use crate::effort::Sort;
use crate::problem::{BinType, Problem, Rules, Space};

/// A bin type, and the load that one of its bins carries at best.
#[derive(Clone, Copy)]
pub(super) struct Carrier {
    pub bin_type: usize,
    pub cost: f64,
    pub carried: f64,
}

impl Carrier {
    pub fn rate(&self) -> f64 {
        self.cost / self.carried
    }
}

pub(super) struct Fluid {
    /// By rising cost per load, and among equals the larger first.
    pub carriers: Vec<Carrier>,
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
        let load_per_copy = load / problem.copies().max(1) as f64;
        let carrier = |(bin_type, bin): (usize, &BinType)| {
            let volume = on_shelves(bin.capacity, shelf_size, divisor as u64) as f64;
            let carried = volume * (1.0 + divisor / shelf_size.max(1) as f64);
            let by_places = Space::new(problem, rules, bin_type).places() as f64 * load_per_copy;
            Carrier {
                bin_type,
                cost: bin.cost as f64,
                carried: carried.min(by_places).max(0.5),
            }
        };
        let mut carriers: Vec<Carrier> =
            rules.bin_types().iter().enumerate().map(carrier).collect();
        carriers
            .order_by(|a, b| (a.rate().total_cmp(&b.rate())).then(b.carried.total_cmp(&a.carried)));
        Self {
            carriers,
            load_per_volume,
            load,
        }
    }

    /// What it costs in the cheapest bins. Load beyond the supply costs as in the dearest type.
    pub fn cost(&self, rules: &Rules) -> f64 {
        let (mut load, mut cost) = (self.load, 0.0);
        for carrier in &self.carriers {
            let supply = rules.bin_types()[carrier.bin_type]
                .supply
                .unwrap_or(u64::MAX);
            let carried = load.min(supply as f64 * carrier.carried);
            (load, cost) = (load - carried, cost + carried * carrier.rate());
        }
        cost + load * self.carriers.last().map_or(0.0, Carrier::rate)
    }
}
