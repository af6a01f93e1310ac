//! Some bins of a packing as a problem of their own, to be packed again and put back.

use crate::problem::{BinType, Packing, Problem, Rules};

pub(super) struct Part {
    /// The items of the bins, with the supply that the other bins leave.
    pub problem: Problem,
    /// The bins, as a packing of `problem`.
    pub packing: Packing,
    /// The other bins, as they were.
    pub rest: Packing,
    /// For each item type of `problem`, its index in the whole.
    item_types: Vec<usize>,
}

impl Part {
    /// Takes `taken[i]` bins of pattern i, and at least one in all. `rules` have the supply for all
    /// of `packing`.
    pub fn take(whole: &Problem, rules: &Rules, packing: &Packing, taken: &[u64]) -> Self {
        let (mut own, mut rest) = (Packing::default(), Packing::default());
        let mut counts = vec![0; whole.item_types.len()];
        for (pattern, &repeat) in packing.iter().zip(taken) {
            if repeat > 0 {
                own.push_copy(pattern, repeat);
                for &(item_type, copies) in pattern.entries() {
                    counts[item_type] += copies * repeat;
                }
            }
            if repeat < pattern.repeat {
                rest.push_copy(pattern, pattern.repeat - repeat);
            }
        }
        let (problem, item_types) = with_counts(whole, &counts, &without_bins(rules, &rest));
        for (position, &item_type) in item_types.iter().enumerate() {
            counts[item_type] = position as u64;
        }
        own.rename(|item_type| counts[item_type] as usize);
        Self {
            problem,
            packing: own,
            rest,
            item_types,
        }
    }

    /// Appends a packing of the part to one of the whole.
    pub fn append(&self, packing: &Packing, whole: &mut Packing) {
        whole.append(packing, |item_type| self.item_types[item_type]);
    }

    /// The whole packing, with `packing` in place of the bins that were taken.
    pub fn put_back(mut self, packing: &Packing) -> Packing {
        let mut whole = std::mem::take(&mut self.rest);
        self.append(packing, &mut whole);
        whole
    }
}

/// `whole` with other counts and rules, and for each item type that is left its index in `whole`.
pub(super) fn with_counts(whole: &Problem, counts: &[u64], rules: &Rules) -> (Problem, Vec<usize>) {
    let present = (counts.iter().copied().enumerate()).filter(|entry| entry.1 > 0);
    let (item_types, counts): (Vec<usize>, Vec<u64>) = present.unzip();
    (
        whole.some_item_types(&item_types, &counts, rules),
        item_types,
    )
}

/// `rules` with the supply that `packing` leaves.
pub(super) fn without_bins(rules: &Rules, packing: &Packing) -> Rules {
    let used = rules.bin_types().iter().zip(rules.bins_by_type(packing));
    rules.with_bin_types(used.map(|(bin_type, used)| BinType {
        supply: bin_type.supply.map(|supply| supply.saturating_sub(used)),
        ..*bin_type
    }))
}
