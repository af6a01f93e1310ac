//! What the command line says about an order.

use crate::args::{Reading, Rules};

#[derive(Clone, Copy)]
pub struct Flags<'a> {
    pub reading: &'a Reading,
    pub rules: &'a Rules,
    /// The fixed number of bins, if there is one.
    pub bins: Option<u64>,
}

impl Flags<'_> {
    /// Whether no bin may mix classes, or some bin may not.
    pub fn keeps_apart(self) -> bool {
        self.rules.max_classes == Some(1) || self.rules.reserves_bins()
    }
}
