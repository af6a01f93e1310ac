//! Branch-and-price on a rounded instance.
//!
//! The configuration LP bounds the cost from below. Dives round it to packings, and the tree
//! settles what they leave open. Each of the three can be stopped at any point and resumed.
//!
//! Callers speak of costs. Within the folder they are counted in *steps* of the greatest common divisor
//! of the bins' costs, so that every packing costs a whole number.

mod dive;
mod generation;
mod lattice;
mod master;
mod mixes;
mod pacing;
mod pseudocosts;
mod search;
mod split;
mod tree;
mod weighing;

pub(crate) use search::{BranchAndPrice, Levels};
