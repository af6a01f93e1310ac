//! The public solver: its settings, the phases of a run, and what it returns.

mod balance;
mod phases;
mod settings;
mod solution;
mod tactics;

pub use balance::Balance;
pub use settings::Solver;
#[cfg(feature = "proptest")]
pub(crate) use solution::PublicPacking;
pub use solution::{Progress, Solution, Status};
