//! The checker's one sort for short lists, which is compiled once, and its test of strict order.

use std::cmp::Ordering;

/// The positions `0..length`, stably sorted by `compare`.
pub(super) fn sorted(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..length).collect();
    positions.sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
    positions
}

pub(super) fn ascends(list: &[usize]) -> bool {
    list.is_sorted_by(|a, b| a < b)
}
