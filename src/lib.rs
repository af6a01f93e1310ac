//! Bin packing with class constraints.

mod bounds;
mod budget;
mod certificate;
mod error;
mod model;
mod problem;
mod search;
mod simd;
mod solver;

pub mod dual_ptas;
pub mod enumeration;
pub mod exact;
pub mod heuristics;
pub mod lp;
pub mod rounding;
pub mod verify;

pub use budget::CancelToken;
pub use certificate::Certificate;
pub use enumeration::ConfigEnumerator;
pub use error::Error;
pub use lp::SmallItemFiller;
pub use model::{
    Bin, BinPacking, Instance, InstanceBuilder, IntoTolerance, Item, Shelf, ShelfBin, ShelfPacking,
    Tolerance,
};
pub use num_rational::Ratio;
pub use solver::{Balance, Method, Progress, Solution, Solver, Status};
