//! Saving divisors in one pass.

use crate::effort::Sort;
use crate::problem::{Packing, Problem};

/// Puts two shelves of one class and bin together wherever they fit one, which saves a divisor.
pub(crate) fn merge_shelves(problem: &Problem, packing: &Packing) -> Packing {
    let mut merged = Packing::with_capacity_of(packing, 0);
    let mut shelves = Vec::new();
    for pattern in packing.iter() {
        shelves.clear();
        for shelf in pattern.shelves() {
            let class = problem.class_index(shelf[0].0);
            shelves.push((class, problem.volume_of(shelf), shelf));
        }
        shelves.order_by_key(|shelf| (shelf.0, shelf.1));
        for mut rest in shelves.chunk_by(|a, b| a.0 == b.0) {
            // The fullest takes the lightest, for as long as they fit.
            while let Some((&(_, mut load, fullest), others)) = rest.split_last() {
                let taken = others.iter().take_while(|shelf| {
                    load += shelf.1;
                    load <= problem.rules.shelf_capacity()
                });
                let (taken, left) = others.split_at(taken.count());
                let entries = fullest.iter().chain(taken.iter().flat_map(|shelf| shelf.2));
                entries.for_each(|&(item_type, copies)| merged.push(item_type, copies));
                merged.end_shelf();
                rest = left;
            }
        }
        merged.end_typed_pattern(pattern.bin_type, pattern.repeat);
    }
    merged
}
