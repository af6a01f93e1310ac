//! The third stage: where the table lies among the cells, and the role of each of its columns.
//!
//! `search` finds the row that heads it, and `header` the other rows of a header that has several.
//! A `Chooser` then deals out the roles, by flags, by headings, and by a sample of the cells.

mod chooser;
mod class_columns;
mod columns;
mod count_columns;
mod header;
mod heading;
mod label;
mod roles;
mod sample;
mod search;
mod size_column;
mod stock_columns;
#[rustfmt::skip]
mod words;

use crate::args::{Reading, Rules};
use crate::message::Result;
use crate::source::Source;
use chooser::Chooser;
pub use columns::{CLASS_SEPARATOR, Columns};
pub use header::Header;
pub use heading::Heading;
pub use label::{Label, label};
pub use roles::{class_rank, could_be_size, is_cpu};
pub use search::{has_sizes, too_low};

pub struct Table<'a> {
    pub source: &'a Source,
    pub header: Header,
    pub columns: Columns,
}

impl<'a> Table<'a> {
    /// A table with an item in each row.
    pub fn of_items(source: &'a Source, reading: &Reading, rules: &Rules) -> Result<Self> {
        Self::new(source, reading, "--", |chooser| {
            let size = chooser.flagged_one("size", &reading.size_column)?;
            let counts = chooser.flagged_counts(&reading.count_column)?;
            let classes = chooser.flagged("class", &reading.class_column, ',')?;
            let name = chooser.flagged_one("name", &reading.name_column)?;
            let size = match size {
                Some(size) => {
                    size.ok_or_else(|| source.error("--size-column must name a column"))?
                }
                None => chooser.size(rules)?,
            };
            chooser.set_size(size)?;
            if !counts {
                chooser.counts()?;
            }
            chooser.columns.classes = classes.map_or_else(|| chooser.classes(rules), Ok)?;
            chooser.columns.name = name.unwrap_or_else(|| chooser.name());
            if reading.class_column.is_none() {
                chooser.second_classes(rules);
            }
            Ok(())
        })
    }

    /// A table with a bin type in each row. `cost` is the flag for its column of costs.
    pub fn of_stock(source: &'a Source, reading: &Reading, cost: &Option<String>) -> Result<Self> {
        Self::new(source, reading, "--bin-types-", |chooser| {
            chooser.stock(reading, cost)
        })
    }

    fn new(
        source: &'a Source,
        reading: &Reading,
        flags: &'static str,
        choose: impl FnOnce(&mut Chooser) -> Result<()>,
    ) -> Result<Self> {
        let mut header = search::find(source, reading)?.with_other_rows(source);
        let mut chooser = Chooser::new(source, &mut header, flags);
        choose(&mut chooser)?;
        let columns = chooser.columns;
        Ok(Self {
            source,
            header,
            columns,
        })
    }
}
