//! When to price by local search in place of the knapsack's tables.
//!
//! The search goes on for as long as it finds columns at less work each than the tables last did.
//! But only the tables give bounds, so they never wait for very long.

/// Rounds without tables may take so many times the work of the last round with them.
const SHARE: u64 = 8;
/// Tables that cost no more than so many pivots are used in every round: there is nothing to save.
const CHEAP_TABLES: u64 = 8;
/// After a search that did not pay, the next waits for twice as many rounds, up to this.
const LONGEST_REST: u32 = 16;

#[derive(Clone, Default)]
pub(super) struct Pacing {
    /// The work that may still go into rounds without tables.
    credit: u64,
    /// The work of the last round with tables, in all and for each column.
    table_work: u64,
    rate: u64,
    /// The rounds with tables that are to pass before the next search, and how many those were.
    waiting: u32,
    rest: u32,
    /// Whether a search has paid since the last round with tables.
    has_paid: bool,
}

impl Pacing {
    pub fn wants_search(&self, pivot_work: u64) -> bool {
        self.table_work > CHEAP_TABLES * pivot_work && self.credit > 0 && self.waiting == 0
    }

    /// Records a search, and the work of the whole round. Returns whether the search has paid.
    pub fn note_search(&mut self, columns: usize, work: u64, round_work: u64) -> bool {
        let pays = work < self.rate.saturating_mul(columns as u64);
        self.credit = self.credit.saturating_sub(round_work);
        if pays {
            (self.rest, self.has_paid) = (0, true);
        } else if !self.has_paid {
            self.rest = (2 * self.rest + 1).min(LONGEST_REST);
            self.waiting = self.rest;
        }
        pays
    }

    pub fn note_tables(&mut self, columns: usize, work: u64) {
        self.credit = work.saturating_mul(SHARE);
        self.table_work = work;
        self.rate = work / columns.max(1) as u64;
        (self.waiting, self.has_paid) = (self.waiting.saturating_sub(1), false);
    }
}
