//! The knapsack of every stage, which finds columns and lowers prices until they prove a bound.
//!
//! The knapsack takes its inputs one at a time. If the best block that ends with this input is worth
//! more than it must pay, that block is a new column, and the input's weight is lowered until it is
//! not. So one pass finds a column for each input that is too dear, and no two for the same reason. And
//! at the weights that are left, no block is worth more than it pays.

use std::cmp::Reverse;

use super::grid::Direction;
use super::program::{BINS, Program};
use super::table::{Extent, Lot, Table};
use super::tariff::{Purpose, Tariff};
use crate::effort::{Budget, Exhausted, Random};

/// The weight of the dearest bin. A lot or a count weighs at most twice that, so no sum overflows.
const HEAVIEST: i32 = 1 << 28;

/// The inputs in a batch for blocks of 2, 3, 4 and more pieces. Each makes some thousand blocks around
/// any one input.
const BATCHES: [usize; 4] = [1000, 100, 32, 24];
/// One round in so many takes a stage in one batch.
const ONE_BATCH_EVERY: usize = 6;
/// Of the slots that no block uses, a round looks at so many.
const IDLE_SLOTS: usize = 100;

#[derive(Clone)]
pub(super) struct Pricer {
    /// The prices as whole numbers, by row.
    pub weights: Vec<i32>,
    /// The most that a bin of each type weighs at those.
    pub limits: Vec<u64>,
    /// The weight of a price of 1.
    scale: f64,
    /// The capacity and the weight of each bin type.
    bins: Vec<(usize, i32)>,
    table: Table,
    /// What the blocks of all classes pay the bins' stage, and what those of any other stage pay.
    shared_tariff: Tariff,
    own_tariff: Tariff,
    random: Random,
    entries: Vec<(u32, u32)>,
}

/// The stage being priced.
#[derive(Clone, Copy)]
struct Task {
    stage: usize,
    purpose: Purpose,
    /// A block that gains less is no column.
    least_gain: i32,
}

impl Pricer {
    pub fn new(seed: u64) -> Self {
        Self {
            weights: Vec::new(),
            limits: Vec::new(),
            scale: 1.0,
            bins: Vec::new(),
            table: Table::default(),
            shared_tariff: Tariff::default(),
            own_tariff: Tariff::default(),
            random: Random::new(seed),
            entries: Vec::new(),
        }
    }

    /// The weight of a row as a price.
    pub fn price_of(&self, row: usize) -> f64 {
        f64::from(self.weights[row]) / self.scale
    }

    /// Prices every stage, from the bins down. A column must gain `least_gain` of a full block.
    pub fn price(
        &mut self,
        program: &mut Program,
        purpose: Purpose,
        least_gain: f64,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.set_weights(program, purpose);
        // A bound must count on what the stage above has left of a slot's weight. A column pays it in full.
        let full = (purpose == Purpose::Columns).then(|| self.weights.clone());
        for index in 0..program.stages.len() {
            let stage = &program.stages[index];
            if index == 1 {
                let children = program.stages.iter().filter(|own| own.parent == Some(BINS));
                let reach = children.fold((0, 0), |(cells, items), own| {
                    (
                        cells.max(own.room.cells + own.divisor),
                        items.max(own.room.items),
                    )
                });
                (self.shared_tariff).of_slots(
                    program,
                    index,
                    reach,
                    full.as_ref().unwrap_or(&self.weights),
                    purpose,
                );
            }
            match stage.parent {
                None => self.own_tariff.of_bins(&self.bins, stage.room),
                Some(_) if program.rows[stage.count_row as usize].demand == 0.0 => continue,
                Some(BINS) => {}
                Some(_) => {
                    let reach = (stage.room.cells + stage.divisor, stage.room.items);
                    (self.own_tariff).of_slots(
                        program,
                        index,
                        reach,
                        full.as_ref().unwrap_or(&self.weights),
                        purpose,
                    );
                    budget.overspend(2 * stage.room.entries() as u64)?;
                }
            }
            let task = Task {
                stage: index,
                purpose,
                least_gain: (least_gain * stage.worth * self.scale) as i32,
            };
            self.price_stage(program, task, budget)?;
            if index == BINS {
                let room = program.stages[BINS].room;
                let limit =
                    |&(cells, _): &(usize, i32)| self.table.weight(Extent { cells, ..room });
                self.limits = self.bins.iter().map(|bin| limit(bin) as u64).collect();
            }
        }
        Ok(())
    }

    /// Columns follow the prices. A bound takes the multipliers, which are smoother.
    fn set_weights(&mut self, program: &Program, purpose: Purpose) {
        let prices = program.prices.iter().map(|price| match purpose {
            Purpose::Columns => price.value(),
            Purpose::Bound => price.multiplier,
        });
        let bins = program
            .costs
            .iter()
            .zip(prices.clone())
            .map(|(cost, rent)| cost + rent);
        let scale = f64::from(HEAVIEST) / bins.clone().fold(1.0, f64::max);
        let weight = |price: f64| ((price * scale) as i32).clamp(0, 2 * HEAVIEST);
        self.weights.clear();
        self.weights.extend(prices.map(weight));
        let bin_types = program.rules.bin_types().iter();
        let cells = bin_types.map(|bin_type| (bin_type.capacity / program.unit(BINS)) as usize);
        (self.bins, self.scale) = (cells.zip(bins.map(weight)).collect(), scale);
    }

    fn tariff(&self, program: &Program, stage: usize) -> &Tariff {
        match program.stages[stage].parent {
            Some(BINS) => &self.shared_tariff,
            _ => &self.own_tariff,
        }
    }

    fn price_stage(
        &mut self,
        program: &mut Program,
        task: Task,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let room = program.stages[task.stage].room;
        let pass_work = 80 + room.entries() as u64 / 6;
        let inputs = self.order(program, task);
        for batch in inputs.chunks(self.batch_size(program, task)) {
            self.table.reset(room);
            budget.overspend(pass_work)?;
            for &row in batch {
                let passes = self.take_input(program, task, row);
                budget.overspend(10 + passes * pass_work)?;
            }
        }
        // Its lightest block may hold only what has no weight, and must still pay for its count.
        let stage = &program.stages[task.stage];
        let prices = self
            .tariff(program, task.stage)
            .prices(room.items.min(1), stage.divisor);
        let count_row = stage.count_row as usize;
        self.weights[count_row] = self.weights[count_row].min(prices[stage.smallest]);
        Ok(())
    }

    /// How many inputs share a table. In one table, every column is filled up with the same few inputs
    /// that are a little too dear, and so only one of those columns is of use. The more pieces a block
    /// has, the fewer inputs it takes to fill it well. Now and then a table has all, to miss nothing.
    fn batch_size(&mut self, program: &Program, task: Task) -> usize {
        let stage = &program.stages[task.stage];
        let count = stage.inputs.len().max(1);
        if task.purpose == Purpose::Bound
            || count <= BATCHES[3]
            || self.random.below(ONE_BATCH_EVERY) == 0
        {
            return count;
        }
        let (mut blocks, mut pieces) = (f64::MIN_POSITIVE, 0.0);
        for (index, column) in stage
            .columns
            .iter()
            .enumerate()
            .filter(|own| own.1.amount > 0.0)
        {
            blocks += column.amount;
            pieces += column.amount
                * f64::from(stage.entries_of(index).iter().map(|own| own.1).sum::<u32>());
        }
        let most = BATCHES[((pieces / blocks + 0.5) as usize).clamp(2, 5) - 2];
        count.div_ceil(count.div_ceil(most))
    }

    /// The inputs in the order in which the knapsack takes them. The last input of a block bears its
    /// excess, so for a bound those that count least come last.
    fn order(&mut self, program: &Program, task: Task) -> Vec<u32> {
        let mut inputs = program.stages[task.stage].inputs.clone();
        self.random.choose(&mut inputs, usize::MAX);
        if task.purpose == Purpose::Bound {
            let rows = &program.rows;
            inputs.sort_by_key(|&row| {
                Reverse((rows[row as usize].demand + rows[row as usize].flow).to_bits())
            });
        }
        if task.purpose == Purpose::Columns && !program.stages[task.stage].has_items {
            let mut idle = IDLE_SLOTS;
            let mut is_sampled = || idle.checked_sub(1).inspect(|&left| idle = left).is_some();
            inputs.retain(|&row| program.rows[row as usize].flow > 0.0 || is_sampled());
        }
        inputs
    }

    /// Adds an input to the table in lots of 1, 2, 4 and so on. Returns the passes over the table.
    fn take_input(&mut self, program: &mut Program, task: Task, row: u32) -> u64 {
        let (stage, input) = (&program.stages[task.stage], &program.rows[row as usize]);
        let (extent, index) = (input.extent, row as usize);
        let (count_row, divisor) = (stage.count_row as usize, stage.divisor);
        let is_endless = !stage.has_items && program.direction == Direction::Down;
        let available = match stage.has_items {
            true => input.demand as usize,
            false if is_endless => usize::MAX,
            false => ((input.flow + 0.5) as usize).max(1),
        };
        let mut left = stage
            .room
            .holds(extent)
            .map_or(0, |fitting| fitting.min(available));
        if left == 0 || self.table.is_full() {
            self.weights[index] = 0;
            return 0;
        }
        // A slot that others beat in the same room is in no better column.
        let may_skip = task.purpose == Purpose::Columns
            && !stage.has_items
            && (is_endless || extent.items > 0);
        if may_skip && self.table.weight(extent) >= self.weights[index] {
            return 0;
        }
        let (mut copies, mut passes, mut has_column) = (1, 0, false);
        while left > 0 {
            let lot = Lot {
                row,
                copies: copies as u32,
                extent: extent.times(copies),
            };
            let each = self.weights[index].min(2 * HEAVIEST / copies as i32);
            let own = each * copies as i32 + self.weights[count_row];
            let tariff = self.tariff(program, task.stage);
            let wanted = if has_column {
                i32::MAX
            } else {
                task.least_gain - own
            };
            let (excess, rest) = (self.table).greatest_excess(
                lot.extent,
                |items| tariff.prices(items, divisor),
                wanted,
            );
            if let Some(rest) = rest {
                self.add_column(program, task.stage, lot, rest);
                (has_column, passes) = (true, passes + 1);
            }
            // The input bears the excess as far as it can, and the count bears the rest.
            let excess = (excess + own).max(0);
            let cut = ((excess as u32).div_ceil(lot.copies) as i32).min(each);
            self.weights[index] = each - cut;
            self.weights[count_row] -= (excess - cut * copies as i32).max(0);
            passes += 1;
            if each == cut {
                break;
            }
            self.table.add(lot, (each - cut) * copies as i32);
            left -= copies;
            copies = left.min(2 * copies);
        }
        passes
    }

    /// Adds the column of `lot` and the table's best choice within `rest`.
    fn add_column(&mut self, program: &mut Program, index: usize, lot: Lot, rest: Extent) {
        self.entries.clear();
        self.entries.push((lot.row, lot.copies));
        self.table.trace(rest, &mut self.entries);
        let (extent, stage) = (program.extent_of(&self.entries), &program.stages[index]);
        let output = match stage.parent {
            None => {
                let holding = (0..self.bins.len()).filter(|&own| self.bins[own].0 >= extent.cells);
                holding.min_by_key(|&own| self.bins[own].1).unwrap_or(0) as u32
            }
            Some(parent) => {
                let tariff = match parent {
                    BINS => &mut self.shared_tariff,
                    _ => &mut self.own_tariff,
                };
                let position = program.slot_for(index, extent.cells);
                tariff.slot(position, extent.items).unwrap_or_else(|| {
                    let price = program.block_value(index, &self.entries);
                    let row = program.push_slot(parent, position, extent.items, price);
                    self.weights.push(0);
                    tariff.note_slot(position, extent.items, row);
                    row
                })
            }
        };
        program.stages[index].push(&self.entries, output, 0.0);
    }
}
