//! A group of classes, as a partition has them.

use crate::effort::{Budget, Halt};

/// Classes that are to share `bins` bins among themselves.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClassGroup {
    /// Ascending.
    pub classes: Vec<usize>,
    pub bins: u64,
    /// Whether no fewer bins could hold them as one group, as far as is known.
    pub is_tight: bool,
}

/// Says whether a group is known to fit its bins.
pub(super) type Accept<'a> = &'a mut dyn FnMut(&ClassGroup, &mut Budget) -> Result<bool, Halt>;
