//! First fit decreasing and best fit decreasing: baselines to compare a heuristic with.
//!
//! They keep every rule of the instance and never overflow, but promise nothing about the number
//! of bins or their cost. Their time is O(n log n) for n items and does not grow with the counts.
//! Where no further rule applies they are the textbook algorithms, bin for bin, except that equal
//! bins are listed together.
//!
//! ```
//! use ccbp::{Instance, heuristics, verify};
//!
//! // Two bins are enough: 4 + 3 + 3 each.
//! let instance = Instance::builder(10).items(4, 0, 2).items(3, 0, 4).build()?;
//!
//! let packing = heuristics::first_fit_decreasing(&instance)?;
//! verify::bin_packing(&instance, &packing, 0)?;
//! assert_eq!(packing.num_bins(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Items of equal size go in order of class where a rule tells classes apart, and then in the order
//! given. Unless there is an item limit, an item of size 0 goes with the first of the largest items
//! of its class. A whole class counts as one item, and a capacity as what the trim leaves of it.
//!
//! With bin types, a new bin is of the type that costs least for its capacity, among those that are
//! left and take the item; of equally good types, the largest. At the end each bin in turn changes
//! to the cheapest type left that holds its contents. Each of these choices may look at every type.
//! A limited supply can run out although a packing exists, which is [`Error::OutOfBins`].

mod best_fit;
mod shelves;
mod stock;

use crate::construct::Packer;
use crate::error::Error;
use crate::model::{BinPacking, Instance, Patterns, ShelfPacking};
use crate::problem::{Folded, Packing, Problem, check_shelves_listed, reduce};
use shelves::MORE_SHELVES;
use stock::Stock;

/// Puts each item, largest first, in the first bin that has room for it and admits it.
///
/// # Errors
///
/// [`Error::HasShelves`]: call [`first_fit_decreasing_shelves`]. [`Error::OutOfBins`].
pub fn first_fit_decreasing(instance: &Instance) -> Result<BinPacking, Error> {
    pack(instance, false, first_fit).map(BinPacking)
}

/// Puts each item, largest first, in the bin with the least room that is enough, among those that
/// admit it. Under a limit of C classes the time is O(C · n log n).
///
/// # Errors
///
/// [`Error::HasShelves`]: call [`best_fit_decreasing_shelves`]. [`Error::OutOfBins`].
pub fn best_fit_decreasing(instance: &Instance) -> Result<BinPacking, Error> {
    pack(instance, false, best_fit::pack_items).map(BinPacking)
}

/// First fit decreasing, one shelf at a time. The item that is largest together with its divisor
/// opens a shelf in the first bin that has room for it and admits it. That shelf takes the largest
/// items of the class that fit it and the bin, before the bin gets another.
///
/// # Errors
///
/// [`Error::HasNoShelves`]: call [`first_fit_decreasing`]. [`Error::OutOfBins`].
/// [`Error::TooLarge`] if the packing would list tens of millions of shelves.
pub fn first_fit_decreasing_shelves(instance: &Instance) -> Result<ShelfPacking, Error> {
    pack(instance, true, first_fit).map(ShelfPacking)
}

/// Best fit decreasing twice: the items of each class into shelves, then the shelves with their
/// divisors into bins. Under a limit of K items the time is O(K · n log n).
///
/// # Errors
///
/// As [`first_fit_decreasing_shelves`].
pub fn best_fit_decreasing_shelves(instance: &Instance) -> Result<ShelfPacking, Error> {
    pack(instance, true, shelves::best_fit_twice).map(ShelfPacking)
}

fn pack(
    instance: &Instance,
    on_shelves: bool,
    construction: fn(&Problem, &Stock) -> Result<Packing, Error>,
) -> Result<Patterns, Error> {
    match (instance.shelf_size(), on_shelves) {
        (Some(_), false) => return Err(Error::HasShelves),
        (None, true) => return Err(Error::HasNoShelves),
        _ => {}
    }
    let folded = Folded::new(instance)?;
    let (problem, origin) = reduce(&folded.instance);
    let (rules, kerf) = (problem.rules.clone(), instance.kerf());
    let packing = construction(&problem, &Stock { rules, kerf })?;
    Ok(folded.unfold(origin.restore(&problem, stock::downsize(&problem, packing))))
}

fn first_fit(problem: &Problem, stock: &Stock) -> Result<Packing, Error> {
    let (mut packer, mut shelves) = (Packer::new(problem, &problem.rules), 0);
    let mut rack = stock.by_value();
    while let Some(largest) = packer.largest_left() {
        let (width, label) = (problem.width(largest), problem.class_of(largest).label);
        let bin_type = rack.in_stock(&packer.supply, width, Some(label));
        packer.open_bin(bin_type.ok_or(Error::OutOfBins)?);
        while packer.add_largest() {
            shelves += u128::from(problem.rules.shelf_size().is_some());
            check_shelves_listed(shelves, MORE_SHELVES)?;
        }
        packer.close_bin(u64::MAX);
        packer.touched.clear();
    }
    Ok(packer.packing)
}
