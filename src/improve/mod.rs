//! Better packings by moves, without proving anything.
//!
//! At any values of the items, a [`Refill`] makes one bin more valuable from all item types, and a trade with a
//! [`Pool`] from a few copies. [`Exchange`] shares the items of two bins out again, for the loads that its caller
//! wants. The [`Annealer`] moves single items and shelves, and lets bins overflow on the way. `repeats` has the moves for
//! few patterns.

mod annealing;
pub(crate) use annealing::Annealer;
mod exchange;
mod menu;
mod open_bin;
mod patterns;
mod pool;
mod refill;
mod repeats;
mod shelves;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use exchange::Exchange;
pub(crate) use open_bin::OpenBin;
pub(crate) use patterns::{Found, PatternSearch};
pub(crate) use pool::Pool;
pub(crate) use refill::{Refill, share_of_bin};
pub(crate) use repeats::{anneal_patterns, repeat_patterns};
pub(crate) use shelves::merge_shelves;
