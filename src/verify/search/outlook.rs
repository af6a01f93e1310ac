//! Whether the rest of a bin might still weigh too much, by bounds that sharpen as needed.
//!
//! The tables start coarse and are refined whenever the search has cost more than they did, so a
//! leaf costs a small multiple of what the best grid for it would.

use super::fractional::Fractional;
use super::knapsack::Knapsack;
use super::scale::Scale;
use super::sharing::{Sharing, Waiting};
use super::tables::Tables;
use crate::verify::Rejection;
use crate::verify::work::Work;

/// The cells to a line at first, and the factor by which they grow.
const FIRST_CELLS: usize = 64;
const REFINEMENT: usize = 4;

/// The most entries, of 8 bytes, in each of the two tables.
const MOST_ENTRIES: usize = 1 << 24;

/// Finding a price costs as much as tables with about this many cells to a line.
const CELLS_WORTH_A_PRICE: usize = 2048;

/// The part of a bin that is still to be chosen.
#[derive(Clone, Copy)]
pub(super) struct Rest<'a> {
    pub stage: usize,
    pub slots: usize,
    pub room: u64,
    /// The room left on the shelves of the open class.
    pub shelf_room: u64,
    /// The most room that the reserve of the open class leaves.
    pub leaves: u64,
    pub fluids: &'a [Waiting],
}

/// Kept from leaf to leaf for the sake of its memory.
pub(super) struct Outlook {
    most_entries: usize,
    scale: Scale,
    /// The first heeds the class limit. The second ignores it, and takes over when that leaves
    /// memory for a finer grid.
    tables: [Tables; 2],
    /// The cells asked of each; 0 while it is not in use.
    cells: [usize; 2],
    fractional: Option<Fractional>,
    /// The work spent at which to refine.
    due: u64,
}

impl Default for Outlook {
    fn default() -> Self {
        Self::with_entries(MOST_ENTRIES)
    }
}

impl Outlook {
    pub fn with_entries(most_entries: usize) -> Self {
        Self {
            most_entries,
            scale: Scale::default(),
            tables: Default::default(),
            cells: [0; 2],
            fractional: None,
            due: 0,
        }
    }

    /// Forgets the last knapsack.
    pub fn reset(&mut self, knapsack: &Knapsack) {
        (self.scale, self.cells, self.fractional, self.due) = (knapsack.scale, [0; 2], None, 0);
    }

    /// Sharpens the bounds if it is time to.
    #[inline]
    pub fn keep_up(&mut self, knapsack: &Knapsack, work: &mut Work) -> Result<(), Rejection> {
        if work.spent() < self.due {
            Ok(())
        } else {
            self.refine(knapsack, work)
        }
    }

    fn refine(&mut self, knapsack: &Knapsack, work: &mut Work) -> Result<(), Rejection> {
        let start = work.spent();
        let exact = usize::try_from(knapsack.capacity + 1).unwrap_or(usize::MAX);
        let widest = (self.most_entries / (knapsack.stages.len() + 1))
            .max(1)
            .min(exact);
        let limited = knapsack.slots < knapsack.classes.len();
        let widest_limited =
            (self.most_entries / (knapsack.stages.len() + 1) / knapsack.slots.max(1)).min(exact);

        let so_far = self.cells[0].max(self.cells[1]);
        let wanted = (so_far * REFINEMENT).max(FIRST_CELLS);
        let wanted = if exact <= 2 * wanted { exact } else { wanted };
        let (which, cells, slots) = if limited && so_far < widest_limited {
            (0, wanted.min(widest_limited), Some(knapsack.slots))
        } else {
            (1, wanted.min(widest), None)
        };
        self.tables[which].fill(knapsack, cells, slots, work)?;
        self.cells[which] = cells;

        let last = cells == widest;
        if self.fractional.is_none() && cells < exact && (last || cells >= CELLS_WORTH_A_PRICE) {
            self.fractional = Some(Fractional::new(knapsack, work)?);
        }
        let cost = work.spent() - start;
        self.due = if last {
            u64::MAX
        } else {
            work.spent().saturating_add(cost)
        };
        Ok(())
    }

    /// Whether the tables leave it open that `rest` weighs more than `slack`.
    pub fn open_by_tables(
        &self,
        knapsack: &Knapsack,
        rest: Rest<'_>,
        slack: i128,
        work: &mut Work,
    ) -> Result<bool, Rejection> {
        let allowance = self.scale.allowance(slack);
        for (tables, _) in self
            .tables
            .iter()
            .zip(self.cells)
            .filter(|(_, cells)| *cells > 0)
        {
            let lines = tables.lines(knapsack, rest);
            let mut sharing = Sharing {
                lines,
                fluids: rest.fluids,
                work,
            };
            if !sharing.exceeds(rest.room, allowance)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The same by the price of room. If it is not open at two rooms, it is open at none between.
    pub fn open_by_price(&self, rest: Rest<'_>, slack: i128) -> bool {
        self.fractional.as_ref().is_none_or(|fractional| {
            let weighed = |fluid: &Waiting| {
                (
                    fluid.amount,
                    Scale::fluid(fluid.rate * u128::from(fluid.amount)),
                )
            };
            let bound = fractional.bound(rest.stage, rest.room, rest.fluids.iter().map(weighed));
            bound > self.scale.allowance(slack).into()
        })
    }
}
