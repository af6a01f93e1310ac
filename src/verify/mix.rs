//! Whether whole bins can carry a total weight for less than some cost: a covering knapsack with one
//! variable for each bin type.
//!
//! The types are taken in order of cost per weight, which solves the linear relaxation. A
//! depth-first search over their numbers goes on only where the relaxation stays within the budget.

use num_integer::Integer;

use super::order::sorted;
use super::rejection::{Checked, ensure};
use super::view::BinType;
use super::work::Work;

/// A bin type of which there are some, and whose bins carry something.
#[derive(Clone, Copy)]
struct Carrier {
    weight: u128,
    cost: u128,
    supply: u128,
}

/// The weight that is left to carry, and the budget that is left to spend on it.
type Left = (u128, u128);

/// Checks that no mix of whole bins within the supplies that costs less than `cost` carries `total`,
/// if a bin of type t carries `weights[t]`. The list may stop early; the missing weights are 0.
pub(super) fn rule_out_cheaper(
    bin_types: &[BinType],
    weights: &[u64],
    total: u128,
    cost: u64,
    work: &mut Work,
) -> Checked {
    work.spend(bin_types.len(), 100)?;
    let Some(budget) = cost.checked_sub(1).map(u128::from) else {
        return Ok(());
    };
    let carriers = carriers(bin_types, weights);
    let step = (carriers.iter()).fold(0, |step, carrier| carrier.cost.gcd(&step));
    let budget = budget - budget % step.max(1);
    // Each node has a carrier's position, what is left before it, and how many of its bins to take.
    let mut nodes = Vec::new();
    let mut visit = |position: usize, left: Left, nodes: &mut Vec<_>| {
        if !fits_in_fractions(&carriers[position..], left, work)? {
            return Ok(false);
        }
        let found = budget - left.1;
        ensure!(
            left.0 > 0,
            "bins that cost {found}, less than {cost}, can carry the total of {total}"
        );
        let Carrier { weight, supply, .. } = carriers[position];
        nodes.push((position, left, left.0.div_ceil(weight).min(supply)));
        Ok(true)
    };
    visit(0, (total, budget), &mut nodes)?;
    while let Some((position, before, bins)) = nodes.pop() {
        let (carrier, height) = (carriers[position], nodes.len());
        let is_open = match carrier.take(bins, before) {
            Some(after) => visit(position + 1, after, &mut nodes)?,
            None => false,
        };
        // Each bin fewer leaves more to the dearer types, unless the last was not used in full.
        if bins > 0 && (is_open || bins * carrier.weight > before.0) {
            nodes.insert(height, (position, before, bins - 1));
        }
    }
    Ok(())
}

/// What the cheapest `bins` bins cost, or `u64::MAX` if there are not so many.
pub(super) fn cost_of_cheapest(bin_types: &[BinType], mut bins: u128) -> u128 {
    let mut cost = 0;
    for carrier in carriers(bin_types, &vec![1; bin_types.len()]) {
        let taken = bins.min(carrier.supply);
        bins -= taken;
        cost = (cost + taken * carrier.cost).min(u64::MAX.into());
    }
    if bins > 0 { u64::MAX.into() } else { cost }
}

/// By cost per weight, and among equals the heavier first.
fn carriers(bin_types: &[BinType], weights: &[u64]) -> Vec<Carrier> {
    let carrier = |(bin_type, &weight): (&BinType, &u64)| Carrier {
        weight: weight.into(),
        cost: bin_type.cost.into(),
        // No packing has as many bins as this.
        supply: bin_type.supply.unwrap_or(u64::MAX).into(),
    };
    let mut all: Vec<Carrier> = bin_types.iter().zip(weights).map(carrier).collect();
    all.retain(|carrier| carrier.weight > 0 && carrier.supply > 0);
    let order = sorted(all.len(), &|a, b| {
        let (a, b) = (all[a], all[b]);
        (a.cost * b.weight, b.weight).cmp(&(b.cost * a.weight, a.weight))
    });
    order.into_iter().map(|position| all[position]).collect()
}

/// Whether fractions of the bins of `carriers` carry what is `left` within its budget.
fn fits_in_fractions(carriers: &[Carrier], mut left: Left, work: &mut Work) -> Checked<bool> {
    for carrier in carriers {
        work.spend(1, 30)?;
        let whole = (left.0 / carrier.weight).min(carrier.supply);
        let Some((weight, budget)) = carrier.take(whole, left) else {
            return Ok(false);
        };
        if whole < carrier.supply {
            return Ok(weight * carrier.cost <= budget * carrier.weight);
        }
        left = (weight, budget);
    }
    Ok(left.0 == 0)
}

impl Carrier {
    /// What is left after so many of these bins, if the budget allows them.
    fn take(self, bins: u128, (weight, budget): Left) -> Option<Left> {
        let budget = budget.checked_sub(bins * self.cost)?;
        Some((weight.saturating_sub(bins * self.weight), budget))
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use itertools::Itertools;

    use super::{BinType, Work, rule_out_cheaper};

    #[test]
    fn exactly_the_costs_up_to_the_cheapest_mix_are_confirmed() {
        let mut rng = Rng::with_seed(3);
        let mut feasible = 0;
        for _ in 0..1000 {
            let step = rng.u64(1..=3);
            let bin_type = |_| BinType {
                cost: step * rng.u64(0..12),
                supply: Some(rng.u64(0..6)),
                ..BinType::unit(1)
            };
            let types = (0..4).map(bin_type).collect_vec();
            let weights = (0..4).map(|_| rng.u64(0..20)).collect_vec();
            let costs = types.iter().map(|bin| bin.cost).collect_vec();
            let total = rng.u64(0..120);
            let sum = |bins: &[u64], each: &[u64]| -> u64 {
                bins.iter().zip(each).map(|(n, x)| n * x).sum()
            };
            let mixes = types.iter().map(|bin| 0..=bin.supply.unwrap());
            let cheapest = (mixes.multi_cartesian_product())
                .filter(|bins| sum(bins, &weights) >= total)
                .map(|bins| sum(&bins, &costs))
                .min();
            let holds = |cost| {
                let work = &mut Work::new(u64::MAX);
                rule_out_cheaper(&types, &weights, total.into(), cost, work).is_ok()
            };
            assert!(holds(cheapest.unwrap_or(u64::MAX)));
            assert!(cheapest.is_none_or(|cost| !holds(cost + 1)));
            feasible += usize::from(cheapest.is_some());
        }
        assert!((400..900).contains(&feasible), "{feasible}");
    }
}
