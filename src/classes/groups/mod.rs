//! The class-group bound, for a few classes.
//!
//! Join two classes when they share a bin. A connected group of g classes in b bins has at least
//! g + b − 1 *visits* of a class to a bin, each of which counts against the class limit and takes a
//! divisor. So a packing either splits into many small groups, which waste room, or spends visits
//! on connecting large ones. Trying every partition into groups sees more than any linear program.

mod partition;
mod tactic;
mod trials;

pub(crate) use tactic::start;
