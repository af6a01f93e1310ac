//! What a block must pay for its output, by its width and its items.

use std::ops::Range;

use super::grid::Direction;
use super::program::Program;
use super::table::Extent;

/// The price of a block that fits nowhere. Sums of a few weights stay below it.
const FORBIDDEN: i32 = 1 << 30;
/// The row of a slot that is yet to be made.
pub(super) const MISSING: u32 = u32::MAX;

/// What the prices of a tariff are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A block pays for the cheapest slot that takes it.
    Columns,
    /// A block pays for the dearest slot that is no larger, which the stage above has allowed for.
    Bound,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tariff {
    /// By items, then by cells.
    prices: Vec<i32>,
    cells: usize,
    /// By items, then by position in the grid's widths: the price and the row of the slot to use.
    slots: Vec<(i32, u32)>,
    positions: usize,
}

impl Tariff {
    /// The prices of blocks with so many items, from `first` cells on.
    pub fn prices(&self, items: usize, first: usize) -> &[i32] {
        &self.prices[items * self.cells..][first..self.cells]
    }

    /// The row of the slot to use for a block of this position and so many items, or [`MISSING`].
    pub fn slot(&mut self, position: usize, items: usize) -> &mut u32 {
        &mut self.slots[items * self.positions + position].1
    }

    /// For bins: the price of the cheapest type that holds each number of cells. `types` has the
    /// capacity and the price of each.
    pub fn of_bins(&mut self, types: &[(usize, i32)], Extent { cells, items, .. }: Extent) {
        self.cells = cells + 1;
        self.prices.clear();
        self.prices.resize(self.cells, FORBIDDEN);
        for &(capacity, price) in types {
            self.prices[capacity] = self.prices[capacity].min(price);
        }
        for cell in (0..cells).rev() {
            self.prices[cell] = self.prices[cell].min(self.prices[cell + 1]);
        }
        (0..items).for_each(|_| self.prices.extend_from_within(..self.cells));
    }

    /// For the blocks of the first of `stages`, and of the others with the same parent, at the `weights`
    /// of the rows.
    pub fn of_slots(
        &mut self,
        program: &Program,
        stages: Range<usize>,
        weights: &[i32],
        purpose: Purpose,
    ) {
        let (child, parent) = (stages.start, program.stages[stages.start].parent);
        let (mut cells, mut items) = (0, 0);
        let candidates = program.stages[stages].iter();
        for stage in candidates.filter(|stage| stage.parent == parent) {
            cells = cells.max(stage.room.cells + stage.divisor);
            items = items.max(stage.room.items);
        }
        let (grid, ratio) = (&program.grid, program.ratio(child) as usize);
        let widest = program.direction.divide(cells as u64, ratio as u64);
        let positions = grid.slot(widest, program.direction) + 1;
        (self.cells, self.positions) = (cells + 1, positions);
        self.slots.clear();
        self.slots.resize(positions * (items + 1), (0, MISSING));
        for &row in &program.stages[parent.unwrap_or(child)].inputs {
            let extent = program.rows[row as usize].extent;
            let position = grid.slot(extent.cells as u64, Direction::Down);
            if position < positions && extent.items <= items {
                self.slots[extent.items * positions + position] = (weights[row as usize], row);
            }
        }
        self.fill_gaps(purpose);
        if purpose == Purpose::Columns {
            self.prefer_cheaper();
        }
        self.prices.clear();
        for (layer, slots) in self.slots.chunks_exact(positions).enumerate() {
            for (position, &(price, _)) in slots.iter().enumerate() {
                let end = match program.direction {
                    Direction::Down if position + 1 == positions => self.cells,
                    Direction::Down => grid.widths[position + 1] as usize * ratio,
                    Direction::Up => grid.widths[position] as usize * ratio + 1,
                };
                (self.prices).resize(layer * self.cells + end.min(self.cells), price);
            }
        }
    }

    /// A slot that does not exist is priced as the dearest that is no larger.
    fn fill_gaps(&mut self, purpose: Purpose) {
        let mut dearest = vec![0; self.positions];
        for slots in self.slots.chunks_exact_mut(self.positions) {
            let mut narrower = 0;
            for ((price, row), dearest) in slots.iter_mut().zip(&mut dearest) {
                narrower = narrower.max(*dearest).max(*price);
                *dearest = narrower;
                if *row == MISSING || purpose == Purpose::Bound {
                    *price = narrower;
                }
            }
        }
    }

    /// A block takes a larger slot if that is cheaper.
    fn prefer_cheaper(&mut self) {
        let mut cheapest = vec![(FORBIDDEN, MISSING); self.positions];
        for slots in self.slots.chunks_exact_mut(self.positions).rev() {
            let mut wider = (FORBIDDEN, MISSING);
            for (slot, cheapest) in slots.iter_mut().zip(&mut cheapest).rev() {
                wider = wider.min(*cheapest);
                if wider.0 < slot.0 {
                    *slot = wider;
                } else if slot.1 != MISSING {
                    wider = *slot;
                }
                *cheapest = wider;
            }
        }
    }
}
