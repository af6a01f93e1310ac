//! The knapsack of every stage, which finds columns and lowers prices until they prove a bound.
//!
//! The knapsack takes its inputs one at a time. If the best block that ends with this input is worth
//! more than it must pay, that block is a new column, and the input's weight is lowered until it is
//! not. So one pass finds a column for each input that is too dear, and no two for the same reason. And
//! at the weights that are left, no block is worth more than it pays.

use std::cmp::Reverse;

use super::grid::Direction;
use super::program::{BINS, Program, Stage};
use super::table::{Extent, Lot, Table};
use super::tariff::{MISSING, Purpose, Tariff};
use crate::effort::{Budget, Exhausted, Random, Sort};

/// The weight of the dearest bin. A lot or a count weighs at most twice that, so no sum overflows.
const HEAVIEST: i32 = 1 << 28;

/// The inputs in a batch for blocks of 2, 3, 4 and more pieces. Each makes some thousand blocks around
/// any one input.
const BATCHES: [usize; 4] = [1000, 100, 32, 24];
/// One round in so many takes a stage in one batch.
const ONE_BATCH_EVERY: usize = 6;
/// Of the slots that no block uses, a round looks at so many.
const IDLE_SLOTS: usize = 100;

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
    /// What a block pays: in any stage that supplies the bins, and in the latest of the other stages.
    tariffs: [Tariff; 2],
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
            tariffs: Default::default(),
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
            let is_done = index != BINS && program.rows[stage.count_row as usize].demand == 0.0;
            let weights = full.as_ref().unwrap_or(&self.weights);
            let tariff = &mut self.tariffs[tariff_of(stage)];
            match stage.parent {
                None => tariff.of_bins(&self.bins, stage.room),
                // The first stage that supplies the bins sets the tariff for all that do.
                Some(BINS) if index == 1 => {
                    tariff.of_slots(program, 1..program.stages.len(), weights, purpose)
                }
                Some(parent) if parent == BINS || is_done => {}
                Some(_) => {
                    tariff.of_slots(program, index..index + 1, weights, purpose);
                    budget.overspend(2 * stage.room.entries() as u64)?;
                }
            }
            if is_done {
                continue;
            }
            let task = Task {
                stage: index,
                purpose,
                least_gain: (least_gain * stage.worth * self.scale) as i32,
            };
            self.price_stage(program, task, budget)?;
            if index == BINS {
                let room = program.stages[BINS].room;
                let limit = |cells| self.table.weight(Extent { cells, ..room }) as u64;
                self.limits = self.bins.iter().map(|bin| limit(bin.0)).collect();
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
        let rents = prices.clone().zip(&program.costs);
        let bins = rents.map(|(rent, cost)| cost + rent);
        let scale = f64::from(HEAVIEST) / bins.clone().fold(1.0, f64::max);
        let weight = |price: f64| ((price * scale) as i32).clamp(0, 2 * HEAVIEST);
        self.weights.clear();
        self.weights.extend(prices.map(weight));
        let bin_types = program.rules.bin_types().iter();
        let cells = bin_types.map(|bin_type| (bin_type.capacity / program.unit(BINS)) as usize);
        (self.bins, self.scale) = (cells.zip(bins.map(weight)).collect(), scale);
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
        // A stage has no slots if no block of the first solution fits, and its table is still read.
        let none = inputs.is_empty().then_some(&[][..]);
        for batch in inputs.chunks(self.batch_size(program, task)).chain(none) {
            self.table.reset(room);
            budget.overspend(pass_work)?;
            for &row in batch {
                let passes = self.take_input(program, task, row);
                budget.overspend(10 + passes * pass_work)?;
            }
        }
        // Its lightest block may hold only what has no weight, and must still pay for its count.
        let stage = &program.stages[task.stage];
        let prices = self.tariffs[tariff_of(stage)].prices(room.items.min(1), stage.divisor);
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
        for (index, column) in stage.columns.iter().enumerate() {
            let copies: u32 = stage.entries_of(index).iter().map(|entry| entry.1).sum();
            blocks += column.amount;
            pieces += column.amount * f64::from(copies);
        }
        let most = BATCHES[((pieces / blocks + 0.5) as usize).clamp(2, 5) - 2];
        count.div_ceil(count.div_ceil(most))
    }

    /// The inputs in the order in which the knapsack takes them. The last input of a block bears its
    /// excess, so for a bound those that count least come last.
    fn order(&mut self, program: &Program, task: Task) -> Vec<u32> {
        let stage = &program.stages[task.stage];
        let row_of = |row: &u32| &program.rows[*row as usize];
        let (mut inputs, mut idle) = (stage.inputs.clone(), 0..IDLE_SLOTS);
        self.random.choose(&mut inputs, usize::MAX);
        if task.purpose == Purpose::Bound {
            inputs.order_by_key(|row| Reverse((row_of(row).demand + row_of(row).flow).to_bits()));
        } else if !stage.has_items {
            inputs.retain(|row| row_of(row).flow > 0.0 || idle.next().is_some());
        }
        inputs
    }

    /// Adds an input to the table in lots of 1, 2, 4 and so on. Returns the passes over the table.
    fn take_input(&mut self, program: &mut Program, task: Task, row: u32) -> u64 {
        let (stage, input) = (&program.stages[task.stage], &program.rows[row as usize]);
        let (extent, index) = (input.extent, row as usize);
        let (count_row, divisor, tariff) =
            (stage.count_row as usize, stage.divisor, tariff_of(stage));
        let is_endless = !stage.has_items && program.direction == Direction::Down;
        let available = match stage.has_items {
            true => input.demand as usize,
            false if is_endless => usize::MAX,
            false => ((input.flow + 0.5) as usize).max(1),
        };
        let mut left = stage.room.holds(extent).unwrap_or(0).min(available);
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
            let weight = each * copies as i32 + self.weights[count_row];

            let wanted = (!has_column).then_some(task.least_gain - weight);
            let prices = |items| self.tariffs[tariff].prices(items, divisor);
            let (excess, rest) = self.table.greatest_excess(lot.extent, prices, wanted);
            if let Some(rest) = rest {
                self.add_column(program, task.stage, lot, rest);
                (has_column, passes) = (true, passes + 1);
            }
            // The input bears the excess as far as it can, and the count bears the rest.
            let excess = (excess + weight).max(0);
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
                let numbered = (0..).zip(&self.bins);
                let holding = numbered.filter(|(_, bin)| bin.0 >= extent.cells);
                holding.min_by_key(|(_, bin)| bin.1).map_or(0, |bin| bin.0)
            }
            Some(parent) => {
                let position = program.slot_for(index, extent.cells);
                let row = self.tariffs[tariff_of(stage)].slot(position, extent.items);
                if *row == MISSING {
                    let price = program.block_value(index, &self.entries);
                    *row = program.push_slot((parent, position, extent.items), price);
                    self.weights.push(0);
                }
                *row
            }
        };
        program.stages[index].push(&self.entries, output, 0.0);
    }
}

/// Which of [`Pricer::tariffs`] the blocks of `stage` pay.
fn tariff_of(stage: &Stage) -> usize {
    usize::from(stage.parent != Some(BINS))
}
