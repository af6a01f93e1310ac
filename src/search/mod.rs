//! Finding packings without proving anything.

mod greedy;
mod local;

pub(crate) use greedy::{best_fit, construct, first_fit, unhurried};
pub(crate) use local::LocalSearch;
