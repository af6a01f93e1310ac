//! The tactics that take classes one at a time, or in groups.

pub(crate) mod chain;
pub(crate) mod groups;
pub(crate) mod one_class;
pub(crate) mod separate;
pub(crate) mod shelf_counts;
