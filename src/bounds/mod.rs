//! Lower bounds that need no configuration LP.

mod cheap;
mod counting;
mod dual_feasible;
mod mix;

pub(crate) use cheap::{cheap_bound, simplest_bound};
pub(crate) use counting::{
    class_load, fewest_bins, fewest_shelves, on_shelves, shelf_counts, slots_bound, total_load,
    volume_bound,
};
pub(crate) use mix::{cheapest_mix, cost_of_bins};
