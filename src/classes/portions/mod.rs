//! Bounds and packings that see whole classes.
//!
//! A class's *portion* of a bin is its shelves there. The configuration LP lets a class be cut as finely as
//! it likes, and so misses that each cut costs a slot or a divisor. In this program every class is cut into a
//! whole number of portions, and bins are packed with portions. Only their widths link the two.
//!
//! A class of few items is cut between them. Any other counts as a fluid, measured on a grid, so those of equal
//! volume share a row and the program's size does not depend on their number. An attempt rounds down for a bound, then up for a dive that cuts the real
//! items. Each attempt has a finer grid than the last.

mod dive;
mod grid;
mod program;
mod subsets;
mod tables;
mod tactic;

pub(crate) use tactic::start;
