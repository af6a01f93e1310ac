//! The bin types in an order of preference, for finding the best that holds something in O(log types).
//!
//! The types are sorted by reserved class and capacity, so those that hold a load are two ranges. A tree of
//! minima over their ranks gives the best of a range.

use super::rules::{BinType, Rules};
use super::supply::Supply;
use crate::effort::Sort;

/// The rank of a type that is off the rack.
const NONE: usize = usize::MAX;

pub(crate) struct Rack {
    /// The reserved class and the capacity at each position, ascending.
    keys: Vec<(Option<u32>, u64)>,
    /// By rank: the type and its position.
    ranked: Vec<(usize, usize)>,
    /// By type: its rank.
    ranks: Vec<usize>,
    /// The least rank below each node. The leaves are the second half.
    tree: Vec<usize>,
}

impl Rack {
    /// The types in order of `preference`, and among equals in their own.
    pub fn new<K: Ord>(rules: &Rules, preference: impl Fn(&BinType) -> K) -> Self {
        let mut preferred = Vec::from_iter(0..rules.bin_types().len());
        preferred.order_by_key(|&index| preference(&rules.bin_types()[index]));
        Self::in_order(rules, &preferred)
    }

    /// The cheapest first, and among those the smallest.
    pub fn by_cost(rules: &Rules) -> Self {
        Self::new(rules, |bin| (bin.cost, bin.capacity))
    }

    /// The largest first.
    pub fn by_capacity(rules: &Rules) -> Self {
        Self::new(rules, |bin| std::cmp::Reverse(bin.capacity))
    }

    /// `preferred` lists all types, the best first.
    pub fn in_order(rules: &Rules, preferred: &[usize]) -> Self {
        let key = |rank: usize| {
            let bin = &rules.bin_types()[preferred[rank]];
            (bin.class, bin.capacity)
        };
        let mut by_key = Vec::from_iter(0..preferred.len());
        by_key.order_by_key(|&rank| key(rank));
        let (mut ranked, mut ranks) = (vec![(0, 0); by_key.len()], by_key.clone());
        for (position, &rank) in by_key.iter().enumerate() {
            (ranked[rank], ranks[preferred[rank]]) = ((preferred[rank], position), rank);
        }
        let mut tree = by_key.repeat(2);
        for node in (1..by_key.len()).rev() {
            tree[node] = tree[2 * node].min(tree[2 * node + 1]);
        }
        let keys = by_key.into_iter().map(key).collect();
        Self {
            keys,
            ranked,
            ranks,
            tree,
        }
    }

    /// Where a type stands in the order of preference.
    pub fn rank(&self, bin_type: usize) -> usize {
        self.ranks[bin_type]
    }

    /// The best type that holds `load`, in stock or not. `label` is that of the load's only class.
    pub fn first(&self, load: u64, label: Option<u32>) -> Option<usize> {
        let reserved = label.map_or(NONE, |_| self.least_rank(label, load));
        let rank = self.least_rank(None, load).min(reserved);
        self.ranked.get(rank).map(|ranked| ranked.0)
    }

    /// As [`first`](Self::first), among those with bins left. A type that is found to have none stays off the rack
    /// until it is put back.
    pub fn in_stock(&mut self, supply: &Supply, load: u64, label: Option<u32>) -> Option<usize> {
        loop {
            let bin_type = self.first(load, label)?;
            if supply.left(bin_type) > 0 {
                return Some(bin_type);
            }
            self.take_off(bin_type);
        }
    }

    pub fn take_off(&mut self, bin_type: usize) {
        self.set(bin_type, NONE);
    }

    pub fn put_back(&mut self, bin_type: usize) {
        self.set(bin_type, self.ranks[bin_type]);
    }

    fn set(&mut self, bin_type: usize, rank: usize) {
        let mut node = self.keys.len() + self.ranked[self.ranks[bin_type]].1;
        self.tree[node] = rank;
        while node > 1 {
            node /= 2;
            self.tree[node] = self.tree[2 * node].min(self.tree[2 * node + 1]);
        }
    }

    fn least_rank(&self, class: Option<u32>, load: u64) -> usize {
        let leaf = |key| self.keys.len() + self.keys.partition_point(|&other| other < key);
        let (mut start, mut end, mut least) = (leaf((class, load)), leaf((class, u64::MAX)), NONE);
        while start < end {
            least = least.min(self.tree[start]).min(self.tree[end - 1]);
            (start, end) = (start.div_ceil(2), end / 2);
        }
        least
    }
}
