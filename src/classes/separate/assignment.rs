//! The cheapest types for bins whose loads are fixed.
//!
//! A bin's *level* is the smallest capacity that holds it, so a type serves all levels up to its own.
//! The sets of bins on offer that can all be put to use form a matroid. So it is optimal to take the
//! types in order of cost, and to give each the fullest bins that it holds.

use crate::effort::Sort;
use crate::problem::Rules;

/// A bin type that is open to all classes.
struct OpenType {
    bin_type: usize,
    level: usize,
    cost: u64,
    supply: u64,
}

/// The bin types that are open to all classes, at some surcharges.
pub(super) struct Assignment {
    /// Of each level, rising. A load above them all is at one more level, which no type serves.
    capacities: Vec<u64>,
    /// Cheapest first.
    open_types: Vec<OpenType>,
}

/// What some bins cost. The less of them are left without a type, the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bill {
    pub unserved: u64,
    pub cost: u128,
}

impl Assignment {
    /// `surcharges` may stop early.
    pub fn new(rules: &Rules, surcharges: &[u64]) -> Self {
        let mut open: Vec<_> = rules.bin_types().iter().enumerate().collect();
        open.retain(|(_, bin)| bin.class.is_none());
        let mut capacities: Vec<u64> = open.iter().map(|(_, bin)| bin.capacity).collect();
        capacities.sort_unstable();
        capacities.dedup();
        let open_types = open.into_iter().map(|(bin_type, bin)| OpenType {
            bin_type,
            level: capacities.partition_point(|&capacity| capacity < bin.capacity),
            cost: bin.cost + surcharges.get(bin_type).unwrap_or(&0),
            supply: bin.supply.unwrap_or(u64::MAX),
        });
        let mut open_types: Vec<_> = open_types.collect();
        open_types.order_by_key(|open_type| open_type.cost);
        Self {
            capacities,
            open_types,
        }
    }

    pub fn levels(&self) -> usize {
        self.capacities.len() + 1
    }

    pub fn level(&self, load: u64) -> usize {
        self.capacities.partition_point(|&capacity| capacity < load)
    }

    /// The work of one call of [`assign`](Self::assign).
    pub fn work(&self) -> u64 {
        (40 + self.open_types.len() * (4 + self.levels() / 2)) as u64
    }

    /// Gives types to `needs[level]` bins of each level, and tells `serve` the level, the type and
    /// the number of bins each time.
    pub fn assign(&self, needs: &[u64], mut serve: impl FnMut(usize, usize, u64)) -> Bill {
        let (mut needs, mut cost) = (needs.to_vec(), 0);
        for open_type in &self.open_types {
            let mut left = open_type.supply;
            for level in (0..=open_type.level).rev() {
                let bins = left.min(needs[level]);
                if bins > 0 {
                    (left, needs[level]) = (left - bins, needs[level] - bins);
                    cost += u128::from(bins) * u128::from(open_type.cost);
                    serve(level, open_type.bin_type, bins);
                }
                if left == 0 {
                    break;
                }
            }
        }
        Bill {
            unserved: needs.iter().sum(),
            cost,
        }
    }

    pub fn bill(&self, needs: &[u64]) -> Bill {
        self.assign(needs, |_, _, _| {})
    }
}
