//! The tactics that take classes one at a time, or in groups.

pub(crate) mod groups;
pub(crate) mod own_bins;
pub(crate) mod parts;
pub(crate) mod portions;
pub(crate) mod separate;
pub(crate) mod shelf_counts;
