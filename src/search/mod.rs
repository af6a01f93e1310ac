//! Finding packings without proving anything.

mod greedy;

pub(crate) use greedy::{best_fit, construct, first_fit, unhurried};
