//! The fourth stage: a table's rows become the items of an order, or its bin types.
//!
//! Every line ends up as the header, as one of those, or in the `account` of what was skipped, which
//! the user is told; anything else is an error. `cursor` walks the rows, `values` reads their
//! cells, and `sizeless` says what a row is that has no size. `totals` and `folders` take out what is
//! counted twice.

mod account;
mod cursor;
mod decimal_mark;
mod folders;
pub mod items;
mod shape;
mod sizeless;
pub mod stock;
mod totals;
mod values;
mod watch;

pub use decimal_mark::two_readings;
