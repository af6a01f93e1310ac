//! How effort is counted, shared out and kept repeatable. Nothing here knows about bins.

mod bisect;
mod budget;
mod random;
pub(crate) mod simd;
mod sort;
pub(crate) mod work;

pub(crate) use bisect::least;
pub use budget::CancelToken;
pub(crate) use budget::{Budget, Exhausted, Halt};
pub(crate) use random::Random;
pub(crate) use sort::Sort;
