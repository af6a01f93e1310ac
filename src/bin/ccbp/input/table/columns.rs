//! The roles of a table's columns.

use std::ops::Range;

/// Between the parts of a class that is several columns.
pub const CLASS_SEPARATOR: &str = " / ";

#[derive(Default)]
pub struct Columns {
    pub size: usize,
    /// A column beside the sizes that holds their units.
    pub unit: Option<usize>,
    /// A row's count is the sum of these, or their product.
    pub counts: Vec<usize>,
    pub is_product: bool,
    /// Rows are of one class if they agree in all of these.
    pub classes: Vec<usize>,
    pub name: Option<usize>,
    /// Only stock has one.
    pub cost: Option<usize>,
    /// The columns of the table itself. The others hold notes beside it.
    pub extent: Range<usize>,
    /// Columns that look like counts or like classes, and are not taken as such.
    pub like_counts: Vec<usize>,
    pub like_classes: Vec<usize>,
    /// What was assumed.
    pub notes: Vec<String>,
}

impl Columns {
    pub fn used(&self) -> impl Iterator<Item = usize> {
        let single = [Some(self.size), self.unit, self.name, self.cost];
        (single.into_iter().flatten()).chain(self.counts.iter().chain(&self.classes).copied())
    }
}
