//! What prices prove: every packing weighs at least some total, so if no bin can weigh much, it has
//! many bins, or dear ones.

use super::master::{Master, Reason};
use crate::bounds::cheapest_mix;
use crate::certificate::{Cut, Feature, Leaf};
use crate::problem::{INFEASIBLE, Rule};
use crate::scheme::configuration::Column;
use crate::scheme::pricing::{Prices, Term, Weights};

/// No limit on the weight of a bin is higher, so that sums with it fit an `i64`.
const HIGHEST_LIMIT: i64 = 1 << 61;

impl Master {
    /// What every packing under the constraints weighs at least.
    pub fn total(&self, weights: &Weights) -> i128 {
        let demand = &self.demand;
        let product = |weight: i64, count: u64| i128::from(weight) * i128::from(count);
        let groups = weights
            .groups
            .iter()
            .zip(&demand.groups)
            .map(|(&weight, &count)| product(weight, count));
        let terms = weights
            .terms
            .iter()
            .zip(self.constraints())
            .map(|(&weight, c)| product(weight, c.limit));
        let fluids = weights.fluids.iter().zip(&demand.fluids).enumerate().map(
            |(class, (&weight, &fluid))| {
                let portion = u128::from(demand.portion(class, self.instance.capacity()).max(1));
                (weight as u128 * (fluid / portion) + weight as u128 * (fluid % portion) / portion)
                    as i128
            },
        );
        groups.chain(terms).chain(fluids).sum()
    }

    /// The bound, in steps, that `prices` give if no bin is worth over `ratio` times its price.
    pub fn estimate(&self, prices: &Prices, ratio: f64) -> f64 {
        self.scale * (self.value(prices) / ratio - self.rent(prices))
    }

    /// The most times its price that a column in use is worth, or 1 if that is more.
    pub fn ratio_in_use(&self, prices: &Prices) -> f64 {
        let ratio = |column: &Column| {
            let groups = (column.groups.iter()).map(|&(group, copies)| {
                prices.groups[group] * copies.min(self.demand.groups[group]) as f64
            });
            let fluids = column.shares.iter().map(|share| {
                let portion = self.demand.portion(share.class, self.instance.capacity());
                prices.fluids[share.class] * share.fluid.min(portion) as f64 / portion.max(1) as f64
            });
            let terms = prices.terms.iter().zip(self.constraints());
            let terms = terms.map(|(price, constraint)| price * constraint.term.of(column) as f64);
            groups.chain(fluids).chain(terms).sum::<f64>()
                / prices.bins[column.bin_type()].max(f64::EPSILON)
        };
        self.solution()
            .map(|(column, _)| ratio(column))
            .fold(1.0, f64::max)
    }

    /// What all bins on hand are priced above their cost.
    fn rent(&self, prices: &Prices) -> f64 {
        let bin_types = self.instance.rules.bin_types().iter();
        let mut left: Vec<u64> = bin_types.map(|own| own.supply.unwrap_or(0)).collect();
        self.supplies()
            .for_each(|(_, bin_type, bins)| left[bin_type] = bins);
        let rent =
            |(own, bins): (usize, u64)| (prices.bins[own] - self.cost(own)).max(0.0) * bins as f64;
        left.into_iter().enumerate().map(rent).sum()
    }

    /// The most that a bin of each type may weigh, if `total` is to prove `steps`.
    pub fn limits(&self, prices: &Prices, total: i128, steps: u64) -> Option<Vec<i64>> {
        let refuted = steps.checked_sub(1)?;
        if !self.instance.rules.has(Rule::BinTypes) {
            let limit = (total - 1)
                .checked_div(refuted.into())?
                .clamp(0, HIGHEST_LIMIT.into());
            return Some(vec![limit as i64 - self.margin(0)]).filter(|limits| limits[0] > 0);
        }
        // No mix that costs too little has a higher price than this.
        let dearest = refuted as f64 / self.scale + self.rent(prices);
        let rate = total as f64 / dearest * (1.0 - 8.0 * f64::EPSILON);
        let limit = |(own, price): (usize, &f64)| {
            (((rate * price) as i64).min(HIGHEST_LIMIT) - self.margin(own)).max(0)
        };
        (total > 0).then(|| prices.bins.iter().enumerate().map(limit).collect())
    }

    /// The steps that every packing costs, if it weighs `total` and no bin exceeds its limit.
    pub fn bound(&self, total: i128, limits: &[i64]) -> u64 {
        let mix = cheapest_mix(
            &self.instance.rules,
            &self.with_margins(limits),
            total.max(0) as u128,
        );
        match mix.lower_bound {
            INFEASIBLE => INFEASIBLE,
            cost => cost / self.step,
        }
    }

    /// A checker may round each class's fluid up in another order than we do.
    fn margin(&self, bin_type: usize) -> i64 {
        let fluids = self.demand.fluids.iter().filter(|&&fluid| fluid > 0);
        if self.instance.is_free(bin_type) {
            0
        } else {
            fluids.count() as i64
        }
    }

    fn with_margins(&self, limits: &[i64]) -> Vec<u64> {
        let with_margin = |(own, limit): (usize, &i64)| (limit + self.margin(own)) as u64;
        limits.iter().enumerate().map(with_margin).collect()
    }

    /// As [`total`](Self::total), for prices.
    fn value(&self, prices: &Prices) -> f64 {
        let demand = &self.demand;
        let groups = prices
            .groups
            .iter()
            .zip(&demand.groups)
            .map(|(price, &count)| price * count as f64);
        let terms = prices
            .terms
            .iter()
            .zip(self.constraints())
            .map(|(price, c)| price * c.limit as f64);
        let fluids = prices.fluids.iter().zip(&demand.fluids).enumerate();
        let fluids = fluids.map(|(class, (price, &fluid))| {
            price * fluid as f64 / demand.portion(class, self.instance.capacity()).max(1) as f64
        });
        groups.chain(terms).chain(fluids).sum()
    }

    pub fn leaf(&self, weights: &Weights, limits: &[i64]) -> Leaf {
        let mut leaf = Leaf {
            rows: weights
                .groups
                .iter()
                .map(|weight| weight.unsigned_abs())
                .collect(),
            fluids: weights
                .fluids
                .iter()
                .map(|weight| weight.unsigned_abs())
                .collect(),
            shelves: vec![0; weights.fluids.len()],
            limits: match self.instance.rules.has(Rule::BinTypes) {
                true => self.with_margins(limits),
                false => Vec::new(),
            },
            ..Leaf::default()
        };
        for (constraint, weight) in self.constraints().iter().zip(&weights.terms) {
            let weight = weight.unsigned_abs();
            match (constraint.reason, &constraint.term) {
                (Reason::FewestShelves, Term::Feature(Feature::Shelves { class })) => {
                    leaf.shelves[*class] += weight
                }
                (Reason::Supply, _) => {}
                (_, Term::Shelves) => leaf.visits = weight,
                (_, Term::Pairs(rows) | Term::Multiples(rows, _)) => {
                    let modulus = match constraint.term {
                        Term::Multiples(_, modulus) => Some(modulus),
                        _ => None,
                    };
                    leaf.cuts.extend((weight > 0).then(|| Cut {
                        rows: rows.clone(),
                        weight,
                        modulus,
                    }));
                }
                _ => leaf.splits.push(weight),
            }
        }
        for list in [
            &mut leaf.rows,
            &mut leaf.fluids,
            &mut leaf.shelves,
            &mut leaf.splits,
        ] {
            list.truncate(
                list.iter()
                    .rposition(|&weight| weight > 0)
                    .map_or(0, |last| last + 1),
            );
            list.shrink_to_fit();
        }
        leaf
    }
}
