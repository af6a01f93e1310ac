//! The instance as the solver sees it, and the way back: sorted, with equal items merged, the kerf
//! folded in, and the rules of a bin in one place.

mod fold;
mod item_types;
mod origin;
mod packing;
mod pairs;
mod rack;
mod reduce;
mod remainder;
mod rules;
#[cfg(test)]
pub(crate) mod samples;
mod sort;
mod space;
mod supply;
#[cfg(test)]
mod tests;

pub(crate) use fold::Folded;
pub(crate) use item_types::{Class, ItemType, Problem};
pub(crate) use origin::Origin;
pub(crate) use packing::{Packing, check_shelves_listed, copies_in, join_entries};
pub(crate) use pairs::take_pairs;
pub(crate) use rack::Rack;
pub(crate) use reduce::{binding_rules, reduce};
pub(crate) use remainder::Remainder;
#[cfg(test)]
pub(crate) use rules::Load;
pub(crate) use rules::{BinType, INFEASIBLE, Rule, Rules};
pub(crate) use sort::sorted_keys;
pub(crate) use space::{Space, copies_fitting};
pub(crate) use supply::Supply;
