//! When to price by swaps in place of the knapsack's tables.
//!
//! Swaps go on for as long as they find columns at less work each than the tables last did. But only
//! the tables give bounds, so they never wait for very long.

/// Smaller programs are priced by tables alone.
const FEWEST_ROWS: usize = 60;
/// Swaps are for tables that cost more than so many pivots. Rounds of swaps may then take so many
/// times the work of the tables, and after swaps that did not pay, up to twice so many rounds have none.
const PATIENCE: u64 = 8;

#[derive(Clone, Default)]
pub(super) struct Pacing {
    /// The work that may still go into rounds without tables.
    credit: u64,
    /// The work of the last round with tables, in all and for each column.
    table_work: u64,
    rate: u64,
    /// The rounds with tables that are to pass before the next swaps, and how many those were.
    waiting: u64,
    rest: u64,
    /// Whether swaps have paid since the last round with tables.
    has_paid: bool,
}

impl Pacing {
    pub fn wants_swaps(&self, rows: usize, pivot_work: u64) -> bool {
        let are_tables_dear = self.table_work > PATIENCE * pivot_work;
        rows >= FEWEST_ROWS && are_tables_dear && self.credit > 0 && self.waiting == 0
    }

    /// Records swaps, and the work of their whole round. Returns whether they have paid.
    pub fn note_swaps(&mut self, columns: usize, work: u64, round_work: u64) -> bool {
        let pays = work < self.rate.saturating_mul(columns as u64);
        self.credit = self.credit.saturating_sub(round_work);
        if pays {
            (self.rest, self.has_paid) = (0, true);
        } else if !self.has_paid {
            self.rest = (2 * self.rest + 1).min(2 * PATIENCE);
            self.waiting = self.rest;
        }
        pays
    }

    pub fn note_tables(&mut self, columns: usize, work: u64) {
        (self.credit, self.table_work) = (work.saturating_mul(PATIENCE), work);
        self.rate = work / columns.max(1) as u64;
        (self.waiting, self.has_paid) = (self.waiting.saturating_sub(1), false);
    }
}
