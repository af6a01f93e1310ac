//! The heaviest bins under given weights.
//!
//! A depth-first search works on the true sizes, so it is exact at any capacity. It is steered and
//! pruned by tables over sizes rounded down to a grid, whose cost does not depend on the capacity.
//! Where even those are dear, swaps of items find most bins without them.

mod grid;
mod kernel;
mod knapsack;
mod layout;
mod menu;
mod prices;
mod search;
mod shelving;
mod swaps;
mod tables;
#[cfg(test)]
mod tests;
mod toll;

pub(crate) use knapsack::Knapsack;
pub(crate) use prices::{Prices, Term, UNLIMITED, Weights};
