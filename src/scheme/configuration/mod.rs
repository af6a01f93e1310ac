//! Rounded instances and their bins, which rounding, pricing and enumeration share.

mod bin;
mod column;
mod demand;
mod instance;

pub use bin::Configuration;
pub(crate) use bin::Cover;
pub(crate) use column::Column;
pub(crate) use demand::{Demand, densest_first};
pub use instance::{Group, RoundedClass, RoundedInstance};
