//! What callers hand in and get back: instances, tolerances and packings.

mod bin_type;
mod builder;
mod convert;
mod instance;
mod misfit;
mod packing;
mod patterns;
mod scaled;
mod size;
mod tolerance;
mod whole;

pub use bin_type::{BinType, ScaledBinType};
pub use builder::InstanceBuilder;
pub use convert::{IntoSize, IntoTolerance};
pub use instance::{Instance, Item};
pub(crate) use packing::expand;
pub use packing::{Bin, BinPacking, Shelf, ShelfBin, ShelfPacking};
pub(crate) use patterns::{Entry, Pattern, Patterns, shelf_load};
pub use scaled::{Scale, ScaledBuilder};
pub use size::Size;
pub use tolerance::Tolerance;
pub(crate) use whole::WholeClass;
