//! The tactics that work on a problem as a whole. Each drives a method from a folder above, in turns,
//! and offers what it finds to the incumbent.

pub(crate) mod annealing;
pub(crate) mod class_free;
pub(crate) mod decomposition;
pub(crate) mod local;
pub(crate) mod patterns;
pub(crate) mod pour;
pub(crate) mod reductions;
pub(crate) mod scheme;
pub(crate) mod worst_bins;
