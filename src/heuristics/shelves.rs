//! Best fit in two stages: each class into shelves, then the shelves into bins.

use super::best_fit::{self, Row};
use super::stock::Stock;
use crate::error::Error;
use crate::problem::{Packing, Problem, Rack, Supply, check_shelves_listed, copies_in};

/// A heuristic keeps only one packing, so it may list so many shelves more than the solver may.
pub(super) const MORE_SHELVES: usize = 3 << 24;

pub(super) fn best_fit_twice(problem: &Problem, stock: &Stock) -> Result<Packing, Error> {
    if problem.rules.shelf_size().is_none() {
        // Each item is a whole class, which has its shelf already.
        return best_fit::pack_items(problem, stock);
    }
    let shelves = make_shelves(problem, stock)?;
    let rows = shelves.iter().map(|shelf| Row {
        width: problem.load_of(shelf).bin,
        items: copies_in(shelf.entries()),
        count: shelf.repeat,
        class: problem.class_of(shelf.entries()[0].0).label,
    });
    let bins = best_fit::pack(&rows.collect::<Vec<_>>(), stock)?;
    check_shelves_listed(copies_in(bins.entries()).into(), MORE_SHELVES)?;
    Ok(bins.unfolded(|row| shelves.get(row).entries()))
}

/// Each pattern is one shelf, which fits the largest bin in stock that admits its class.
fn make_shelves(problem: &Problem, stock: &Stock) -> Result<Packing, Error> {
    let (mut shelves, supply) = (Packing::default(), Supply::new(&stock.rules));
    let mut rack = Rack::by_capacity(&stock.rules);
    for class in &problem.classes {
        let largest = rack.in_stock(&supply, 0, Some(class.label));
        let largest = largest.map(|bin_type| stock.rules.bin_types()[bin_type].capacity);
        let room = largest.and_then(|capacity| capacity.checked_sub(class.divisor));
        let room = room.ok_or(Error::OutOfBins)?.min(problem.shelf_room(class));
        let alone = problem.class_on_shelves(class);
        let rules = alone.rules.with_capacity(room, u64::MAX);
        let packed = best_fit::pack_items(&alone, &Stock { rules, kerf: 0 })?;
        shelves.append(&packed, |item_type| class.item_types.start + item_type);
    }
    Ok(shelves)
}
