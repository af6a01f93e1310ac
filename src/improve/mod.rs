//! Better packings by moves, without proving anything.
//!
//! There are three kinds of move, and each is given its objective. At any values of the items, a refill
//! makes one bin more valuable from all item types, and a trade with a [`Pool`] from a few copies.
//! [`Exchange`] shares the items of two bins out again, for the loads that its caller wants.

mod exchange;
mod menu;
mod open_bin;
mod patterns;
mod pool;
mod refill;
mod shelves;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use exchange::Exchange;
pub(crate) use open_bin::OpenBin;
pub(crate) use patterns::{Found, PatternSearch};
pub(crate) use pool::{Pool, share_of_bin};
pub(crate) use refill::Refill;
pub(crate) use shelves::merge_shelves;
