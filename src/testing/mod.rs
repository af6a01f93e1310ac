//! Property-testing your own packing heuristic against the optimum. Needs the feature `proptest`.
//!
//! - [`Instances`] is a proptest strategy for small instances that tend to break packers.
//!   [`Instances::planted`] gives ones of any size whose optimum is known.
//! - A [`Claim`] judges a packing: is it valid, and is bins ≤ a · OPT + b? With bin types, the cost
//!   takes the place of the bins.
//! - [`WorstCaseSearch`] climbs toward the instance on which a heuristic is furthest from optimal.
//!
//! ```
//! use ccbp::heuristics;
//! use ccbp::testing::{Claim, Instances};
//! use proptest::prelude::*;
//!
//! proptest!(|(instance in Instances::ccbp())| {
//!     let packing = heuristics::first_fit_decreasing(&instance)?;
//!     Claim::ratio(3, 1).check(&instance, &packing)?;
//! });
//! ```
//!
//! A failure shrinks to a few items and is printed as Rust code, beside a better packing.

mod bin_types;
mod claim;
mod draft;
mod edits;
mod instances;
mod moves;
mod planted;
mod random;
mod report;
mod shrink;
mod worst_case;

use proptest::test_runner::Config;

use crate::error::Error;
use crate::model::{BinPacking, ShelfPacking};
pub use claim::{Claim, Verdict};
pub use instances::Instances;
pub use planted::{Planted, PlantedInstances};
pub use report::rust_code;
pub use shrink::Shrinker;
pub use worst_case::{WorstCase, WorstCaseSearch};

/// A [`BinPacking`] or a [`ShelfPacking`]. No other type can implement it.
#[expect(private_bounds, reason = "the private supertrait seals this one")]
pub trait Packing: crate::solver::PublicPacking + Clone {}

impl Packing for BinPacking {}
impl Packing for ShelfPacking {}

/// The tries that [`config`] allows for shrinking. Shrinking usually ends by itself long before.
const SHRINK_TRIES: u32 = 20_000;

/// proptest's settings for so many cases, with tries enough to shrink a large instance.
///
/// By default proptest stops shrinking after four tries for each case, so a test of few cases
/// reports a failure that is still large. `PROPTEST_MAX_SHRINK_ITERS` overrides this as usual.
pub fn config(cases: u32) -> Config {
    let mut config = Config::with_cases(cases);
    // proptest's way of saying "four for each case".
    if config.max_shrink_iters == u32::MAX {
        config.max_shrink_iters = SHRINK_TRIES.max(config.max_shrink_iters());
    }
    config
}

fn invalid(reason: impl Into<String>) -> Error {
    let reason = reason.into();
    Error::InvalidTestSetting { reason }
}
