//! Configurations, and the ways of producing them.
//!
//! The scheme chooses how many bins to pack in each [`Configuration`] by a linear program. There
//! are far too many to write down, so the program starts with a few, puts a price on every item,
//! and asks a [`ConfigEnumerator`] for bins whose contents are worth more than the bin.

mod enumerator;
mod exhaustive;
mod request;

pub use crate::scheme::configuration::Configuration;
pub use enumerator::{ConfigEnumerator, KnapsackEnumerator};
pub use exhaustive::ExhaustiveEnumerator;
pub use request::Request;
