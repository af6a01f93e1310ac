//! The same bins in fewer patterns. Neither method changes how many bins there are of each type.
//!
//! The sequential heuristic does well where a bin can be filled in many ways, and annealing where it can in few.

mod annealing;

mod sequential;
mod stacks;
#[cfg(test)]
mod tests;

pub(crate) use annealing::anneal_patterns;
pub(crate) use sequential::repeat_patterns;
