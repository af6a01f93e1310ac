//! The limits on the time and the memory that a certificate may take.

use super::rejection::{Checked, Rejection};

/// The memory that the tables or sets of one step may take: 256 MB.
pub(super) const MOST_BYTES: usize = 1 << 28;

/// Counts work in units of very roughly a nanosecond of an optimised build.
pub(super) struct Work {
    spent: u64,
    limit: u64,
}

impl Work {
    pub fn new(limit: u64) -> Self {
        Self { spent: 0, limit }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Pays for `steps` steps of `cost` units each.
    #[inline]
    pub fn spend(&mut self, steps: usize, cost: u64) -> Checked {
        self.spent = self.spent.saturating_add(cost.saturating_mul(steps as u64));
        if self.spent > self.limit {
            return Err(Rejection::WorkLimit { limit: self.limit });
        }
        Ok(())
    }
}
