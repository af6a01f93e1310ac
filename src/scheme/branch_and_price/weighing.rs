//! What prices prove: every packing weighs at least some total, so if no bin can weigh much, it has
//! many bins, or dear ones.

use super::master::{Constraint, Master, Reason};
use crate::bounds::cheapest_mix;
use crate::certificate::{Cut, Feature, Leaf};
use crate::problem::{INFEASIBLE, Rule};
use crate::scheme::pricing::{Prices, Term, UNLIMITED, Weights};

impl Master {
    /// What every packing under the constraints weighs at least.
    fn total(&self, weights: &Weights) -> i128 {
        let product = |(&weight, count): (&i64, u64)| i128::from(weight) * i128::from(count);
        let (demand, limits) = (&self.demand, self.constraints.iter().map(|side| side.1));
        let groups = weights.groups.iter().zip(demand.groups.iter().copied());
        let fluids = weights.fluids.iter().enumerate().map(|(class, &weight)| {
            let (fluid, portion) = (demand.fluids[class], demand.portion(class).max(1) as u128);
            let weight = weight as u128;
            (weight * (fluid / portion) + weight * (fluid % portion) / portion) as i128
        });
        let counted = groups.chain(weights.terms.iter().zip(limits));
        counted.map(product).chain(fluids).sum()
    }

    /// The bound, in steps, that `prices` give if no bin is worth over `ratio` times its price.
    pub fn estimate(&self, prices: &Prices, ratio: f64) -> f64 {
        let product = |(price, count): (&f64, u64)| price * count as f64;
        let (demand, limits) = (&self.demand, self.constraints.iter().map(|side| side.1));
        let groups = prices.groups.iter().zip(demand.groups.iter().copied());
        let fluids = prices.fluids.iter().enumerate().map(|(class, price)| {
            price * demand.fluids[class] as f64 / demand.portion(class).max(1) as f64
        });
        let counted = groups.chain(prices.terms.iter().zip(limits));
        self.scale * (counted.map(product).chain(fluids).sum::<f64>() / ratio - self.rent(prices))
    }

    /// What all bins on hand are priced above their cost.
    fn rent(&self, prices: &Prices) -> f64 {
        let bin_types = self.instance.rules.bin_types().iter();
        let mut left: Vec<u64> = bin_types.map(|bin| bin.supply.unwrap_or(0)).collect();
        (self.supplies()).for_each(|(bin_type, bins)| left[bin_type] = bins);
        let rent = |t: usize| (prices.bins[t] - self.cost(t)).max(0.0) * left[t] as f64;
        (0..left.len()).map(rent).sum()
    }

    /// The most that a bin of each type may weigh, if the `weights` for `prices` are to prove `steps`.
    pub fn limits(&self, prices: &Prices, weights: &Weights, steps: u64) -> Option<Vec<i64>> {
        let (total, refuted) = (self.total(weights), steps.checked_sub(1)?);
        if !self.instance.rules.has(Rule::BinTypes) {
            let limit = (total - 1).checked_div(refuted.into())?;
            let limit = limit.clamp(0, UNLIMITED.into()) as i64 - self.margin(0);
            return (limit > 0).then(|| vec![limit]);
        }
        // No mix that costs too little has a higher price than this.
        let dearest = refuted as f64 / self.scale + self.rent(prices);
        let rate = total as f64 / dearest * (1.0 - 8.0 * f64::EPSILON);
        let limit = |t| (UNLIMITED.min((rate * prices.bins[t]) as i64) - self.margin(t)).max(0);
        (total > 0).then(|| (0..prices.bins.len()).map(limit).collect())
    }

    /// The steps that every packing costs, if no bin weighs more than its limit.
    pub fn bound(&self, weights: &Weights, limits: &[i64]) -> u64 {
        let (limits, total) = (self.with_margins(limits), self.total(weights).max(0));
        match cheapest_mix(&self.instance.rules, &limits, total as u128).lower_bound {
            INFEASIBLE => INFEASIBLE,
            cost => cost / self.step,
        }
    }

    /// A checker may round each class's fluid up in another order than we do.
    fn margin(&self, bin_type: usize) -> i64 {
        let fluids = self.demand.fluids.iter().filter(|&&fluid| fluid > 0);
        fluids.count() as i64 * i64::from(!self.instance.is_free(bin_type))
    }

    fn with_margins(&self, limits: &[i64]) -> Vec<u64> {
        Vec::from_iter((0..limits.len()).map(|t| (limits[t] + self.margin(t)) as u64))
    }

    /// The proof of [`bound`](Self::bound).
    pub fn leaf(&self, weights: &Weights, limits: &[i64]) -> Leaf {
        let unsigned = |weights: &[i64]| weights.iter().map(|w| w.unsigned_abs()).collect();
        let mut leaf = Leaf {
            rows: unsigned(&weights.groups),
            fluids: unsigned(&weights.fluids),
            shelves: vec![0; weights.fluids.len()],
            ..Leaf::default()
        };
        if self.instance.rules.has(Rule::BinTypes) {
            leaf.limits = self.with_margins(limits);
        }
        for (Constraint(term, _, reason), weight) in self.constraints.iter().zip(&weights.terms) {
            let weight = weight.unsigned_abs();
            match (reason, term) {
                (Reason::AtMost | Reason::AtLeast, _) => leaf.splits.push(weight),
                (_, Term::Feature(Feature::Shelves { class })) => leaf.shelves[*class] += weight,
                (_, Term::Shelves) => leaf.visits = weight,
                (_, Term::Multiples(rows, modulus)) if weight > 0 => leaf.cuts.push(Cut {
                    rows: rows.clone(),
                    weight,
                    // No group is listed as often as the modulus, so a cut on pairs needs no format 2.
                    modulus: Some(*modulus).filter(|&modulus| modulus > 2),
                }),
                _ => {}
            }
        }
        let (rows, fluids) = (&mut leaf.rows, &mut leaf.fluids);
        for list in [rows, fluids, &mut leaf.shelves, &mut leaf.splits] {
            while list.pop_if(|weight| *weight == 0).is_some() {}
            list.shrink_to_fit();
        }
        leaf
    }
}
