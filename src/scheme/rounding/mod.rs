//! Rounding big items into groups and melting small ones into fluid.
//!
//! The result is a [`RoundedInstance`], on which a
//! [`ConfigEnumerator`](crate::ConfigEnumerator) works. It needs no more bins than the real
//! instance, and any packing of it turns back into a real packing within the tolerance.

mod allowance;
mod forest;
mod pour;
mod restore;
mod round;
mod runs;
mod seeds;
mod stock;
#[cfg(test)]
mod tests;

pub use crate::scheme::configuration::{Group, RoundedClass, RoundedInstance};
pub(crate) use pour::{Pouring, shelving_rooms};
pub(crate) use round::{Rounding, round};
