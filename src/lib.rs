//! Bin packing with class constraints.

mod bounds;
mod branch;
mod budget;
mod certificate;
mod error;
mod model;
mod problem;
mod random;
mod search;
#[cfg(feature = "serde")]
mod serial;
mod simd;
mod simplex;
mod solver;

pub mod dual_ptas;
pub mod enumeration;
pub mod exact;
pub mod heuristics;
pub mod lp;
pub mod rounding;
#[cfg(feature = "proptest")]
pub mod testing;
pub mod verify;

pub use budget::CancelToken;
pub use certificate::Certificate;
pub use enumeration::ConfigEnumerator;
pub use error::Error;
pub use lp::SmallItemFiller;
pub use model::{
    Bin, BinPacking, Instance, InstanceBuilder, IntoSize, IntoTolerance, Item, Scale,
    ScaledBuilder, Shelf, ShelfBin, ShelfPacking, Size, Tolerance,
};
pub use num_rational::Ratio;
pub use solver::{Balance, Method, Progress, Solution, Solver, Status};

#[cfg(doctest)]
#[doc = include_str!("../docs/balancing.md")]
mod balancing_page {}

#[cfg(all(doctest, feature = "proptest"))]
#[doc = include_str!("../docs/testing-heuristics.md")]
mod testing_page {}
