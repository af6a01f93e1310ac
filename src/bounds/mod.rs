//! Lower bounds that need no configuration LP.

mod cheap;

pub(crate) use cheap::cheap_bound;
