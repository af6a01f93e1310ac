//! The forms that have no cells, and go from text to an order in one step.

pub mod benchmark;
mod entries;
pub mod json;
pub mod list;
pub mod timings;
