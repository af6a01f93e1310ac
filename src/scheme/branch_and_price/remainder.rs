//! Fixing the whole bins of the root's solution, so that what is left does not grow with the counts.
//!
//! A basic solution has no more columns than rows, so rounding each down leaves at most a bin a row.
//! A search of its own packs those. It proves nothing about the whole, and when it fails the next try
//! holds more bins of each column back.

use std::sync::Arc;

use super::generation::Generator;
use crate::scheme::configuration::{Column, Cover};

/// A value this close below a whole number is taken for that number.
const NEARLY: f64 = 0.01;
/// The share of the bins that must be fixed for the rest to be an easier problem.
const LEAST_FIXED: f64 = 0.5;

/// Bins that are taken as given.
pub(super) struct Fixed {
    pub cover: Cover,
    pub steps: u64,
}

/// The whole bins of `root` less `held_back` of each column, and the program of what they leave.
pub(super) fn fix_whole_bins(root: &Generator, held_back: u64) -> Option<(Fixed, Generator)> {
    let master = &root.master;
    let whole = |(column, bins): (&Arc<Column>, f64)| {
        let repeat = ((bins + NEARLY) as u64).saturating_sub(held_back);
        (repeat > 0).then(|| (Arc::clone(column), repeat))
    };
    let bins: Vec<_> = master.solution().filter_map(whole).collect();
    let all: f64 = master.solution().map(|(_, bins)| bins).sum();
    if bins.iter().map(|bin| bin.1 as f64).sum::<f64>() <= LEAST_FIXED * all {
        return None;
    }
    let costs = bins
        .iter()
        .map(|(column, repeat)| master.steps(column.bin_type()).saturating_mul(*repeat));
    let fixed = Fixed {
        steps: costs.fold(0, u64::saturating_add),
        cover: (bins.iter())
            .map(|(column, repeat)| (column.configuration.clone(), *repeat))
            .collect(),
    };
    let mut rest = root.clone();
    rest.master.remove(&bins);
    rest.master.shrink();
    Some((fixed, rest))
}
