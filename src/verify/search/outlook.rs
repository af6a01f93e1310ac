//! Whether the rest of a bin might still weigh too much, by bounds that sharpen as needed.
//!
//! The tables start coarse and are refined whenever the search has cost more than they did, so a
//! leaf costs a small multiple of what the best grid for it would.

use super::fractional::Fractional;
use super::knapsack::Knapsack;
use super::scale::Scale;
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

/// The fluid that a closed class can still take. It is poured last, densest first.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub stage: usize,
    pub amount: u64,
    /// As [`Scale::rate`].
    pub rate: u128,
}

/// The part of a bin that is still to be chosen.
#[derive(Clone, Copy)]
pub(super) struct Rest<'a> {
    pub stage: usize,
    pub slots: usize,
    pub room: u64,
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
            let mut sharing = Sharing {
                line: tables.line(rest.stage, rest.slots),
                step: tables.step(),
                rest,
                allowance,
                probes: 1,
            };
            let open = sharing.exceeds();
            work.spend(sharing.probes * (rest.fluids.len() + 2), 5)?;
            if !open {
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

/// The ways to share the room between the later stages and the waiting fluids.
struct Sharing<'a> {
    line: &'a [i64],
    step: u64,
    rest: Rest<'a>,
    allowance: i64,
    probes: usize,
}

impl Sharing<'_> {
    fn exceeds(&mut self) -> bool {
        let all = (self.rest.room / self.step) as usize;
        if self.rest.fluids.is_empty() {
            return self.line[all] > self.allowance;
        }
        self.exceeds_within(0, all, self.poured(0))
    }

    /// Whether giving the later stages from `low` to `high` cells might exceed the allowance. With
    /// `low` cells the fluids weigh `poured`.
    fn exceeds_within(&mut self, low: usize, high: usize, poured: i64) -> bool {
        if self.line[high] + poured <= self.allowance {
            return false;
        }
        if self.line[low] + poured > self.allowance {
            return true;
        }
        self.probes += 1;
        let middle = low.midpoint(high);
        self.exceeds_within(middle + 1, high, self.poured(middle + 1))
            || self.exceeds_within(low, middle, poured)
    }

    /// At least what the fluids weigh in the room that `cells` leave.
    fn poured(&self, cells: usize) -> i64 {
        let room = self.rest.room - cells as u64 * self.step;
        let amounts = pour(self.rest.fluids, room);
        Scale::fluid(
            amounts
                .map(|(fluid, amount)| fluid.rate * u128::from(amount))
                .sum(),
        )
    }
}

/// How much of each fluid goes into `room`.
pub(super) fn pour(fluids: &[Waiting], mut room: u64) -> impl Iterator<Item = (&Waiting, u64)> {
    fluids.iter().map_while(move |fluid| {
        let amount = fluid.amount.min(room);
        room -= amount;
        (amount > 0).then_some((fluid, amount))
    })
}
