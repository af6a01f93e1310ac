//! A better packing of the same cost, once that cost meets the bound: less overflow, and then the
//! caller's preference.

mod overflow;
mod preferences;
mod squeeze;
mod trim;

pub(crate) use overflow::remove_overflow;
pub use preferences::Preference;
pub(crate) use preferences::{prefer, use_all_bins};
pub(crate) use squeeze::construct_sparingly;
