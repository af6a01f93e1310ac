//! The third stage: where the table lies among the cells, and the role of each of its columns.
//!
//! `search` finds the row that heads it, and `header` the other rows of a header that has several.
//! The roles are then dealt out by flags, by headings, and by a sample of the cells.

mod class_columns;
mod column;
mod count_columns;
mod header;
mod heading;
mod label;
mod layout;
mod roles;
mod search;
mod size_column;
mod stock_columns;
#[rustfmt::skip]
mod words;

pub use class_columns::CLASS_SEPARATOR;
pub use heading::Heading;
pub use label::{Label, label};
pub use layout::Table;
pub use search::{has_sizes, too_low};
pub use words::UNLIMITED;
