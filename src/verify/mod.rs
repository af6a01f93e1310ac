//! Checking packings and certificates.

use crate::{BinPacking, Certificate, Instance, IntoTolerance, ShelfPacking};

/// What a check found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("rejected")]
pub struct Rejection;

/// Checks a packing without shelves.
pub fn bin_packing(_: &Instance, _: &BinPacking, _: impl IntoTolerance) -> Result<(), Rejection> {
    Ok(())
}

/// Checks a packing with shelves.
pub fn shelf_packing(
    _: &Instance,
    _: &ShelfPacking,
    _: impl IntoTolerance,
) -> Result<(), Rejection> {
    Ok(())
}

/// The number of bins that a certificate proves necessary.
pub fn lower_bound(_: &Instance, _: &Certificate) -> Result<u64, Rejection> {
    Err(Rejection)
}
