//! The class-group bound.
//!
//! Join two classes when they share a bin. A connected group of g classes in b bins has at least
//! g + b − 1 *visits* of a class to a bin, each of which counts against the class limit and takes a
//! divisor. So a packing either splits into many small groups, which waste room, or spends visits
//! on connecting large ones. The configuration LP sees neither cost.

mod cover;
mod group;

mod partition;
mod subsets;
mod tactic;
mod trials;

pub(crate) use tactic::start;
