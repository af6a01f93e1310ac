//! Replacing a few bins with a mix of types that brings the cost down to a limit.
//!
//! The items of the bins that go must fit the new ones and the room that others have to spare. So of
//! some random replacements, the one that keeps the most useful capacity is chosen.

use super::bin::Bin;
use super::supply::Supply;
use crate::effort::Random;
use crate::problem::Rules;

const TRIES: usize = 48;
/// The most bins that go, and that come.
const MOST_REMOVED: usize = 3;
const MOST_ADDED: usize = 5;
/// Of the room that a bin leaves unused, this share counts as useful.
const USEFUL_SHARE: f64 = 0.5;

#[derive(Clone, Default)]
pub(super) struct Replacement {
    /// Positions of bins, falling.
    pub removed: Vec<usize>,
    /// Bin types.
    pub added: Vec<usize>,
    pub work: u64,
}

impl Replacement {
    /// A replacement that raises the cost of `bins` by at most `allowed`, which may be negative. If
    /// none that is tried lowers it enough, one that only removes bins.
    pub fn choose(
        rules: &Rules,
        bins: &[Bin],
        supply: &mut Supply,
        allowed: i128,
        random: &mut Random,
    ) -> Self {
        let mut best = (f64::NEG_INFINITY, Self::default());
        for _ in 0..TRIES {
            let removed = draw_bins(rules, bins, random);
            let (mut funds, mut gain) = (allowed, 0.0);
            for bin in removed.iter().map(|&position| &bins[position]) {
                let own = &rules.bin_types()[bin.bin_type];
                funds += i128::from(own.cost);
                gain -= bin.load as f64 + USEFUL_SHARE * (own.capacity - bin.load) as f64;
                supply.put_back(bin.bin_type, 1);
            }
            let added = draw_types(supply, funds, random);
            removed
                .iter()
                .for_each(|&position| supply.take(bins[position].bin_type, 1));
            let capacities = added
                .iter()
                .map(|&own| rules.bin_types()[own].capacity as f64);
            gain = if funds < 0 {
                f64::MIN
            } else {
                gain + capacities.sum::<f64>()
            };
            let mut old: Vec<_> = removed
                .iter()
                .map(|&position| bins[position].bin_type)
                .collect();
            old.sort_unstable();
            if gain > best.0 && old != added {
                best = (
                    gain,
                    Self {
                        removed,
                        added,
                        work: 0,
                    },
                );
            }
        }
        best.1.work = (TRIES * (300 + 20 * rules.bin_types().len())) as u64;
        best.1
    }
}

/// A few positions, falling. Each is of the bin that costs more for its load, of two.
fn draw_bins(rules: &Rules, bins: &[Bin], random: &mut Random) -> Vec<usize> {
    let rate = |position: usize| {
        let bin = &bins[position];
        rules.bin_types()[bin.bin_type].cost as f64 / (bin.load as f64 + 0.5)
    };
    let count = (1 + random.below(MOST_REMOVED)).min(bins.len());
    let mut draw = |_| {
        let (first, second) = (random.below(bins.len()), random.below(bins.len()));
        if rate(first) < rate(second) {
            second
        } else {
            first
        }
    };
    let mut positions: Vec<usize> = (0..count).map(&mut draw).collect();
    positions.sort_unstable_by(|a, b| b.cmp(a));
    positions.dedup();
    positions
}

/// Random types in stock, rising, until `funds` buy no more.
fn draw_types(supply: &mut Supply, mut funds: i128, random: &mut Random) -> Vec<usize> {
    let mut added = Vec::new();
    while added.len() < MOST_ADDED {
        let affordable = supply
            .in_stock()
            .filter(|(_, own)| i128::from(own.cost) <= funds);
        let Some((bin_type, own)) = affordable.min_by_key(|_| random.bits()) else {
            break;
        };
        funds -= i128::from(own.cost);
        supply.take(bin_type, 1);
        added.push(bin_type);
    }
    added
        .iter()
        .for_each(|&bin_type| supply.put_back(bin_type, 1));
    added.sort_unstable();
    added
}
