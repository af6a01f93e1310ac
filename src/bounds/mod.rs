//! Lower bounds that need no configuration LP.

mod cheap;
mod counting;
mod dual_feasible;

pub(crate) use cheap::cheap_bound;
pub(crate) use counting::{carried, fewest_bins, fewest_shelves, slots_bound, volume_bound};
