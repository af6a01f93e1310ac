//! Finding packings without proving anything.

mod chain;
mod greedy;
mod local;
mod refill;
mod repair;

pub(crate) use chain::Chains;
pub(crate) use greedy::{best_fit, construct, first_fit, unhurried};
pub(crate) use local::LocalSearch;
pub(crate) use repair::{merge_shelves, within_class_limit};
