//! The second stage: rows of cells, whether they come from delimited text, a workbook or JSON.
//!
//! Text is split where it lies. The other sources put their cells into a [`Sheet`], which resolves
//! merges. From there on [`Records`] hands out the same [`Cell`] for all of them.

mod cell;
mod noise;
mod number_format;
mod records;
mod sheet;
pub mod workbook;

pub use cell::{Cell, Kind, UNCOMPUTED};
pub use noise::meant;
pub use records::{Delimiter, Records};
pub use sheet::Sheet;
