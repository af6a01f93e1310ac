//! The rows, stages and columns of the program.
//!
//! Every row asks that what columns put into it reaches its demand. A column of a stage is one way
//! to fill a block: it covers its *inputs*, counts toward the stage's least number of blocks, and uses
//! up one of its *output*, which is a slot of the stage above or a bin.

use std::collections::BTreeMap;
use std::ops::Range;

use super::grid::{Direction, Grid};
use super::table::Extent;
use crate::problem::Rules;

/// The stage whose blocks are bins. Every stage comes after the one that it supplies.
pub(super) const BINS: usize = 0;

/// A slot: its stage, its position in [`Grid::widths`], and its items.
pub(super) type Slot = (usize, usize, usize);
/// The row of each slot.
pub(super) type Slots = BTreeMap<Slot, u32>;

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    /// What it takes of a block, in the units of the stage that has it as an input.
    pub extent: Extent,
    /// For items, their copies. For a slot, 0. For a bin type, minus its supply.
    pub demand: f64,
    /// For items, their item types.
    pub members: Range<usize>,
    /// What it would be worth if all room had one price.
    pub worth: f64,
    /// For a slot, the blocks that go into it.
    pub flow: f64,
    /// How long it has been short, if above 0, or had some to spare. That makes it stiffer.
    pub strain: f64,
}

/// The price of a row, in the form that the descent keeps it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Price {
    /// `multiplier` + `stiffness` · the row's shortfall.
    pub pressure: f64,
    /// 0 for a row that is not in force.
    pub stiffness: f64,
    pub multiplier: f64,
}

impl Price {
    #[inline]
    pub fn value(&self) -> f64 {
        larger(self.pressure, 0.0)
    }
}

/// Unlike `f64::max`, this is one instruction, which matters in a sweep.
#[inline]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    /// How many such blocks the solution has.
    pub amount: f64,
    /// One over the curvature of the objective along this column.
    pub compliance: f64,
    pub output: u32,
    /// Where its inputs end in [`Stage::entries`].
    pub end: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stage {
    /// The stage whose slots take its blocks, unless they are bins.
    pub parent: Option<usize>,
    pub class: usize,
    /// Whether its inputs are items, measured in cells. Otherwise they are slots.
    pub has_items: bool,
    pub inputs: Vec<u32>,
    /// The row that asks for its least number of blocks.
    pub count_row: u32,
    /// A number of blocks that it has at least, whatever its volume says.
    pub least_blocks: u64,
    /// What a full block would be worth if all room had one price.
    pub worth: f64,
    /// What one block holds.
    pub room: Extent,
    /// The cells that a block takes beyond its contents.
    pub divisor: usize,
    /// The cells that the contents of a block take at least.
    pub smallest: usize,
    pub columns: Vec<Column>,
    /// The `(row, copies)` pairs of all columns.
    pub entries: Vec<(u32, u32)>,
}

impl Stage {
    pub fn entries_of(&self, column: usize) -> &[(u32, u32)] {
        let end = |column: usize| self.columns[column].end as usize;
        &self.entries[column.checked_sub(1).map_or(0, end)..end(column)]
    }

    pub fn push(&mut self, entries: &[(u32, u32)], output: u32, amount: f64) {
        self.entries.extend_from_slice(entries);
        self.columns.push(Column {
            amount,
            compliance: 0.0,
            output,
            end: self.entries.len() as u32,
        });
    }

    /// Rewrites every column. `edit` may change it and shorten its entries, and drops it by leaving none.
    pub fn rewrite(&mut self, mut edit: impl FnMut(&mut Column, &mut Vec<(u32, u32)>)) {
        let (mut start, mut written, mut kept) = (0, 0, Vec::new());
        self.columns.retain_mut(|column| {
            kept.clear();
            kept.extend_from_slice(&self.entries[start..column.end as usize]);
            start = column.end as usize;
            edit(column, &mut kept);
            self.entries[written..][..kept.len()].copy_from_slice(&kept);
            written += kept.len();
            column.end = written as u32;
            !kept.is_empty()
        });
        self.entries.truncate(written);
    }
}

/// Its first rows are those of the bin types.
#[derive(Clone, Debug)]
pub(super) struct Program {
    pub grid: Grid,
    pub direction: Direction,
    pub rules: Rules,
    /// The cost of each bin type, where a typical bin costs 1.
    pub costs: Vec<f64>,
    /// The cost that is taken as 1.
    pub cost_unit: f64,
    /// The share of a bin that one item takes by the item limit, or 0 if the tables do not count items.
    pub item_worth: f64,
    /// The share of a first price that goes by places, and not by room.
    pub by_places: f64,
    pub rows: Vec<Row>,
    pub prices: Vec<Price>,
    pub stages: Vec<Stage>,
}

impl Program {
    pub fn push_row(&mut self, row: Row, price: f64) -> u32 {
        self.rows.push(row);
        self.prices.push(Price {
            pressure: price,
            stiffness: 0.0,
            multiplier: price,
        });
        self.rows.len() as u32 - 1
    }

    /// Gives `stage` a slot at a position in [`Grid::widths`], for blocks of so many items.
    pub fn push_slot(&mut self, (stage, position, items): Slot, price: f64) -> u32 {
        let cells = self.grid.widths[position] as usize;
        let blocks = usize::from(self.stages[stage].room.blocks > 0);
        let row = Row {
            extent: Extent {
                cells,
                items,
                blocks,
            },
            worth: self.worth((cells as u64 * self.grid.ratio) as f64, items),
            ..Row::default()
        };
        let row = self.push_row(row, price);
        self.stages[stage].inputs.push(row);
        row
    }

    /// The share of the largest bin that so many cells take.
    pub fn share(&self, cells: f64) -> f64 {
        cells * self.grid.cell as f64 / self.rules.capacity().max(1) as f64
    }

    /// A first guess at the price of what takes this `share` of a bin's room, and so many places.
    pub fn first_price(&self, share: f64, items: usize) -> f64 {
        share + self.by_places * (items as f64 * self.item_worth - share)
    }

    /// About the price of so many cells and items. It sets how fast a row's price may move.
    pub fn worth(&self, cells: f64, items: usize) -> f64 {
        let places = items as f64 * self.item_worth;
        self.share(cells).max(places).max(1e-3)
    }

    /// The size of the unit in which `stage` measures its inputs.
    pub fn unit(&self, stage: usize) -> u64 {
        match self.stages[stage].has_items {
            true => self.grid.cell,
            false => self.grid.cell * self.grid.ratio,
        }
    }

    /// How many of the units of `stage` make a unit of slot width.
    pub fn ratio(&self, stage: usize) -> u64 {
        self.grid.cell * self.grid.ratio / self.unit(stage)
    }

    /// What these `(row, copies)` pairs take together.
    pub fn extent_of(&self, entries: &[(u32, u32)]) -> Extent {
        let mut sum = Extent::default();
        for &(row, copies) in entries {
            let extent = self.rows[row as usize].extent.times(copies as usize);
            sum.cells += extent.cells;
            sum.items += extent.items;
            sum.blocks += extent.blocks;
        }
        sum
    }

    /// The position in [`Grid::widths`] of the slot for a block of `stage` with so many cells in it.
    pub fn slot_for(&self, stage: usize, cells: usize) -> usize {
        let cells = (cells + self.stages[stage].divisor) as u64;
        let width = self.direction.divide(cells, self.ratio(stage));
        self.grid.slot(width, self.direction)
    }

    /// What a block of `stage` with these contents is worth at the multipliers.
    pub fn block_value(&self, stage: usize, entries: &[(u32, u32)]) -> f64 {
        let price = |row: u32| self.prices[row as usize].multiplier;
        let values = entries.iter().map(|&(row, n)| price(row) * f64::from(n));
        values.sum::<f64>() + price(self.stages[stage].count_row)
    }

    /// Whether a block of `stage` can hold `extent`. For a bin, `bin_type` says which.
    pub fn fits(&self, stage: usize, extent: Extent, bin_type: u32) -> bool {
        let capacity = || self.rules.bin_types()[bin_type as usize].capacity;
        self.stages[stage].room.holds(extent) != Some(0)
            && (stage != BINS || extent.cells as u64 <= capacity() / self.unit(stage))
    }

    /// The row of `slot`. If `slots` lacks it, it is made at `price`.
    pub fn find_slot(&mut self, slots: &mut Slots, slot: Slot, price: f64) -> u32 {
        *(slots.entry(slot)).or_insert_with(|| self.push_slot(slot, price))
    }

    /// What the demands are worth at the present prices, in the problem's unit.
    pub fn dual_cost(&self) -> f64 {
        let rows = self.rows.iter().zip(&self.prices);
        let values = rows.map(|(row, price)| row.demand * price.value());
        self.cost_unit * values.sum::<f64>()
    }

    pub fn nonzeros(&self) -> usize {
        let of_stage = |stage: &Stage| stage.entries.len() + 2 * stage.columns.len();
        self.stages.iter().map(of_stage).sum()
    }
}
