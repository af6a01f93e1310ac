//! Closing the gap between a packing and a bound: what is known, what a tactic is, and how tactics
//! share the work. Nothing here knows any particular tactic.

mod incumbent;
mod passes;
mod portfolio;
mod scheduler;

pub(crate) use incumbent::{Cutoff, Figures, Incumbent, Outcome};
pub(crate) use passes::{Passes, Task};
pub use portfolio::Method;
pub(crate) use portfolio::{Portfolio, Role, Started, TacticEntry};
pub(crate) use scheduler::Tactic;
