//! The dual approximation schemes: never more bins than the optimum, none fuller than 1 + eps.
//!
//! `Ok` always means the whole promise: every item is packed once, the class rules hold with no
//! slack, no bin or shelf holds more than 1 + `eps` times its size, and there are no more bins than
//! the best packing with no overflow has. These functions take as long as that needs; use a
//! [`Solver`] to set a limit or to get the proof.

use crate::error::Error;
use crate::model::{BinPacking, Instance, IntoTolerance, ShelfPacking};
use crate::solver::Solver;

/// Packs an instance without shelves into at most OPT bins.
///
/// # Errors
///
/// [`Error::InvalidTolerance`], or [`Error::HasShelves`]. [`Error::TooLarge`] if the tolerance is too
/// fine for the solver's memory.
pub fn ccbp(instance: &Instance, eps: impl IntoTolerance) -> Result<BinPacking, Error> {
    Ok(Solver::new().tolerance(eps)?.ccbp(instance)?.into_packing())
}

/// Packs an instance with shelves into at most OPT bins.
///
/// # Errors
///
/// [`Error::InvalidTolerance`], or [`Error::HasNoShelves`]. [`Error::TooLarge`] if the tolerance is too
/// fine for the solver's memory, or the packing would list tens of millions of shelves.
pub fn ccsbp(instance: &Instance, eps: impl IntoTolerance) -> Result<ShelfPacking, Error> {
    let solver = Solver::new().tolerance(eps)?;
    Ok(solver.ccsbp(instance)?.into_packing())
}
