//! Checking packings and certificates, in exact arithmetic and with none of the solver's code.
//!
//! ```
//! use ccbp::verify::{self, Violation};
//! use ccbp::{BinPacking, Instance};
//!
//! let instance = Instance::builder(100).item(60, 0).item(45, 0).build()?;
//! let packing = BinPacking::from_bins(vec![vec![0, 1]]);
//!
//! verify::bin_packing(&instance, &packing, 0.05)?;
//! let rejection = verify::bin_packing(&instance, &packing, 0).unwrap_err();
//! assert!(matches!(
//!     rejection.violations(),
//!     [Violation::OverfullBin { bin: 0, load: 105, limit: 100, .. }]
//! ));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bound;
mod groups;
mod mix;
mod order;
mod packing;
mod pairs;
mod portions;
mod proof;
mod rejection;
mod search;
mod stages;
mod subsets;
mod view;
mod whole;
mod work;

use crate::model::{BinPacking, Instance, IntoTolerance, ShelfPacking};
pub use bound::{
    DEFAULT_WORK_LIMIT, load_bound, load_bound_within, lower_bound, lower_bound_within,
};
pub use rejection::{Rejection, Violation};

/// Checks a packing without shelves: every copy is packed once, no bin has too many classes or
/// items, and none holds more than (1 + `eps`) times what the trim leaves of its capacity, with a
/// kerf between neighbouring items. No bin type is used beyond its supply, or for a class that it
/// excludes. No whole class is split.
///
/// An empty bin is valid, and counts as a bin. The time is linear in the patterns and the items,
/// whatever their counts.
///
/// # Errors
///
/// [`Rejection::InvalidPacking`] with the faults found, [`Rejection::HasShelves`] or
/// [`Rejection::InvalidTolerance`].
pub fn bin_packing(
    instance: &Instance,
    packing: &BinPacking,
    eps: impl IntoTolerance,
) -> Result<(), Rejection> {
    let tolerance = eps.into_tolerance().map_err(Rejection::InvalidTolerance)?;
    if instance.shelf_size().is_some() {
        return Err(Rejection::HasShelves);
    }
    packing::check(instance, &packing.0, tolerance)
}

/// Checks a packing with shelves: every copy is packed once, every shelf has one class, no bin has
/// too many classes or items, and no shelf or bin holds more than (1 + `eps`) times its size. Bin
/// types, the trim and whole classes are checked as in [`bin_packing`].
///
/// Every shelf costs its bin the divisor of its class. An empty shelf has no class and costs the
/// default divisor. An empty bin is valid, and counts as a bin.
///
/// # Errors
///
/// [`Rejection::InvalidPacking`] with the faults found, [`Rejection::HasNoShelves`] or
/// [`Rejection::InvalidTolerance`].
pub fn shelf_packing(
    instance: &Instance,
    packing: &ShelfPacking,
    eps: impl IntoTolerance,
) -> Result<(), Rejection> {
    let tolerance = eps.into_tolerance().map_err(Rejection::InvalidTolerance)?;
    if instance.shelf_size().is_none() {
        return Err(Rejection::HasNoShelves);
    }
    packing::check(instance, &packing.0, tolerance)
}
