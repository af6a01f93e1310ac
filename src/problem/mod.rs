//! The instance as the solver sees it, and the way back: sorted, with equal items merged, the kerf
//! folded in, and the rules of a bin in one place.

mod origin;
mod packing;
mod pairs;
mod problem;
mod reduce;
mod rules;
#[cfg(test)]
pub(crate) mod samples;
mod sort;
#[cfg(test)]
mod tests;

pub(crate) use packing::Packing;
pub(crate) use pairs::take_pairs;
pub(crate) use problem::{Class, ItemType, Problem};
pub(crate) use reduce::{binding_rules, reduce};
pub(crate) use rules::{BinType, INFEASIBLE, Load, Rule, Rules};
pub(crate) use sort::sorted_keys;
