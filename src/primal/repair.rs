//! Mending a packing in one pass.

use crate::model::Entry;
use crate::problem::{Packing, Problem};

/// Puts two shelves of one class and bin together wherever they fit one, which saves a divisor.
pub(crate) fn merge_shelves(problem: &Problem, packing: &Packing) -> Packing {
    let (mut merged, room) = (
        Packing::with_capacity_of(packing, 0),
        problem.rules.shelf_capacity(),
    );
    let mut shelves = Vec::new();
    for pattern in packing.iter() {
        let load = |shelf: &[Entry]| {
            shelf
                .iter()
                .map(|&(item_type, copies)| problem.item_types[item_type].size * copies)
                .sum::<u64>()
        };
        shelves.clear();
        shelves.extend(
            pattern
                .shelves()
                .map(|shelf| (problem.item_types[shelf[0].0].class, load(shelf), shelf)),
        );
        shelves.sort_unstable();
        for mut rest in shelves.chunk_by(|a, b| a.0 == b.0) {
            // The fullest takes the lightest, for as long as they fit.
            while let Some((&(_, mut load, fullest), others)) = rest.split_last() {
                let taken = others.iter().take_while(|shelf| {
                    load += shelf.1;
                    load <= room
                });
                let taken = taken.count();
                let entries = fullest
                    .iter()
                    .chain(others[..taken].iter().flat_map(|shelf| shelf.2));
                entries.for_each(|&(item_type, copies)| merged.push(item_type, copies));
                merged.end_shelf();
                rest = &others[taken..];
            }
        }
        merged.end_typed_pattern(pattern.bin_type, pattern.repeat);
    }
    merged
}
