//! The cheapest mix of bin types that carries a total weight, within the supplies.
//!
//! This is a covering knapsack with one variable for each type. Its linear relaxation takes the types
//! in order of cost per weight, and a depth-first search closes the gap to whole bins.

use std::cmp::Ordering;

use crate::certificate::{Bound, Proof};
use crate::effort::Sort;
use crate::problem::{INFEASIBLE, Rules};

/// A search that takes more steps settles for the relaxation's bound.
const MOST_STEPS: u32 = 20_000;
/// The search reaches so many types to either side of the last that the relaxation needs. With any beyond that,
/// it too settles for the relaxation's bound.
const REACH: usize = 128;

/// A type whose bins carry something.
#[derive(Clone, Copy)]
struct Carrier {
    bin_type: usize,
    weight: u128,
    cost: u128,
    supply: u128,
}

/// What [`cheapest_mix`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mix {
    /// No mix costs less. [`INFEASIBLE`] if the whole supply carries too little.
    pub lower_bound: u64,
    /// The bins of each type in the cheapest mix that was found.
    pub bins: Vec<u64>,
}

/// Bounds the cost of bins that together carry `total`, if one of type t carries `weights[t]`.
pub(crate) fn cheapest_mix(rules: &Rules, weights: &[u64], total: u128) -> Mix {
    let carrier = |(bin_type, &weight): (usize, &u64)| Carrier {
        bin_type,
        weight: weight.into(),
        cost: rules.bin_types()[bin_type].cost.into(),
        supply: (rules.bin_types()[bin_type].supply.unwrap_or(u64::MAX)).into(),
    };
    let mut carriers: Vec<Carrier> = weights.iter().enumerate().map(carrier).collect();
    carriers.retain(|carrier| carrier.weight > 0 && carrier.supply > 0);
    carriers.order_by(cheaper_first);
    let mut search = Search {
        carriers: &carriers,
        step: rules.cost_step().into(),
        taken: vec![0; weights.len()],
        best: vec![0; weights.len()],
        best_cost: INFEASIBLE.into(),
        steps: 0,
    };
    let relaxed = search.relaxed_cost(0, total);
    let mut carried = 0u128;
    let last = carriers.iter().position(|carrier| {
        carried = carried.saturating_add(carrier.supply * carrier.weight);
        carried >= total
    });
    let (first, mut rest, mut cost) = (last.unwrap_or(0).saturating_sub(REACH), total, 0u128);
    for carrier in &carriers[..first] {
        search.taken[carrier.bin_type] = carrier.supply as u64;
        rest -= carrier.supply * carrier.weight;
        cost = cost.saturating_add(carrier.supply * carrier.cost);
    }
    search.carriers = &carriers[first..carriers.len().min(first + 2 * REACH)];
    search.extend(0, rest, cost);
    let cost = match search.steps <= MOST_STEPS && search.carriers.len() == carriers.len() {
        true => search.best_cost,
        false => relaxed,
    };
    Mix {
        lower_bound: cost.try_into().unwrap_or(INFEASIBLE),
        bins: search.best,
    }
}

/// What it costs at least to have as many bins as `bins` proves for [`Rules::counting`].
pub(crate) fn cost_of_bins(rules: &Rules, bins: Bound) -> Bound {
    let weights = vec![1; rules.bin_types().len()];
    Bound {
        cost: cheapest_mix(rules, &weights, bins.cost.into()).lower_bound,
        proof: Proof::Bins {
            proof: Box::new(bins.proof),
        },
    }
}

/// By cost per weight, and among equals the heavier first.
fn cheaper_first(a: &Carrier, b: &Carrier) -> Ordering {
    (a.cost * b.weight, b.weight).cmp(&(b.cost * a.weight, a.weight))
}

struct Search<'a> {
    carriers: &'a [Carrier],
    /// Every cost is a multiple of this.
    step: u128,
    taken: Vec<u64>,
    best: Vec<u64>,
    best_cost: u128,
    steps: u32,
}

impl Search<'_> {
    /// The least cost of carrying `rest` in fractions of the bins from `first` on, rounded up.
    fn relaxed_cost(&self, first: usize, mut rest: u128) -> u128 {
        let mut cost = 0u128;
        for carrier in &self.carriers[first..] {
            let whole = carrier.supply.min(rest / carrier.weight);
            rest -= whole * carrier.weight;
            cost = cost.saturating_add(whole * carrier.cost);
            if whole < carrier.supply {
                cost = cost.saturating_add((rest * carrier.cost).div_ceil(carrier.weight));
                rest = 0;
                break;
            }
        }
        let rounded = cost.checked_next_multiple_of(self.step);
        rounded.filter(|_| rest == 0).unwrap_or(u128::MAX)
    }

    /// Tries every number of bins of carrier `index` that could still beat the best, most first.
    fn extend(&mut self, index: usize, rest: u128, cost: u128) {
        if rest == 0 {
            self.best_cost = cost;
            self.best.clone_from(&self.taken);
            return;
        }
        let Some(&carrier) = self.carriers.get(index) else {
            return;
        };
        let enough = rest.div_ceil(carrier.weight);
        for bins in (0..=enough.min(carrier.supply)).rev() {
            self.steps += 1;
            let left = rest.saturating_sub(bins * carrier.weight);
            let cost = cost.saturating_add(bins * carrier.cost);
            let is_promising =
                cost.saturating_add(self.relaxed_cost(index + 1, left)) < self.best_cost;
            // Below `enough`, each bin fewer leaves more to the dearer types.
            if self.steps > MOST_STEPS || (!is_promising && bins < enough) {
                break;
            }
            if is_promising {
                self.taken[carrier.bin_type] = bins as u64;
                self.extend(index + 1, left, cost);
            }
        }
        self.taken[carrier.bin_type] = 0;
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use proptest::prelude::*;

    use super::cheapest_mix;
    use crate::problem::samples::seeded;
    use crate::problem::{BinType, INFEASIBLE, Rules};

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn no_mix_is_cheaper(
            types in prop::collection::vec((0..20u64, 0..12u64, 0..6u64), 1..5),
            total in 0..90u64,
        ) {
            let bin_type = |&(_, cost, supply): &(u64, u64, u64)| BinType {
                cost,
                supply: Some(supply),
                ..BinType::unit(1)
            };
            let rules = Rules::plain(1).with_bin_types(types.iter().map(bin_type));
            let weights = types.iter().map(|each| each.0).collect_vec();
            let costs = types.iter().map(|each| each.1).collect_vec();
            let sum = |bins: &[u64], each: &[u64]| bins.iter().zip(each).map(|(n, x)| n * x).sum::<u64>();
            let cheapest = (types.iter().map(|each| 0..=each.2).multi_cartesian_product())
                .filter(|bins| sum(bins, &weights) >= total)
                .map(|bins| sum(&bins, &costs))
                .min();
            let mix = cheapest_mix(&rules, &weights, total.into());
            prop_assert_eq!(mix.lower_bound, cheapest.unwrap_or(INFEASIBLE));
            if cheapest.is_some() {
                prop_assert_eq!(sum(&mix.bins, &costs), mix.lower_bound);
                prop_assert!(sum(&mix.bins, &weights) >= total);
            }
        }
    }
}
