//! For each stage, number of class slots and room, a bound on what the stages from there on add.
//!
//! Room is counted in cells of a grid, and whatever takes room is rounded down, so every true bin
//! is a bin of the table. With a grid of 1 the table errs only by leaving out penalties and cuts,
//! granting a bonus for its first demand alone, and letting rows straddle shelves.

use super::knapsack::{Knapsack, Pick, Stage};
use crate::verify::Rejection;
use crate::verify::work::Work;

#[derive(Default)]
pub(super) struct Tables {
    grid: Grid,
    /// The class slots told apart, counting an open class; `None` if the class limit is ignored.
    slots: Option<usize>,
    /// By stage, slots and cells. The stage after the last is all 0.
    values: Vec<i64>,
}

#[derive(Clone, Copy, Default)]
struct Grid {
    step: u64,
    cells: usize,
}

impl Tables {
    /// The room that a cell stands for.
    pub fn step(&self) -> u64 {
        self.grid.step
    }

    /// The bounds for `stage` with at least one slot left, by cells of room. They never fall.
    pub fn line(&self, stage: usize, slots: usize) -> &[i64] {
        let line = self
            .slots
            .map_or(stage, |layers| stage * layers + slots.max(1) - 1);
        &self.values[line * self.grid.cells..][..self.grid.cells]
    }

    /// Fills the tables anew, with at most `cells` cells to a line.
    pub fn fill(
        &mut self,
        knapsack: &Knapsack,
        cells: usize,
        slots: Option<usize>,
        work: &mut Work,
    ) -> Result<(), Rejection> {
        let step = knapsack.capacity / cells as u64 + 1;
        let cells = (knapsack.capacity / step) as usize + 1;
        let grid = Grid { step, cells };
        let block = slots.unwrap_or(1) * cells;
        let used = knapsack.stages.len() * block;
        work.spend(used + block, 1)?;
        (self.grid, self.slots) = (grid, slots);
        if self.values.len() < used + block {
            // The old values are not needed, and freeing them first halves the peak.
            self.values = Vec::new();
            self.values = vec![0; used + block];
        }
        self.values[used..used + block].fill(0);

        for (index, stage) in knapsack.stages.iter().enumerate().rev() {
            let (own, later) = self.values[index * block..].split_at_mut(block);
            let next_class = &later[(stage.class_end - index - 1) * block..][..block];
            // What follows a class that takes a slot: one layer down, and nothing after the last.
            let closed = |layer: usize| match (slots, layer) {
                (None, _) => next_class,
                (Some(_), 0) => &later[used - (index + 1) * block..][..cells],
                (Some(_), _) => &next_class[(layer - 1) * cells..][..cells],
            };
            let openings = match stage.pick {
                Pick::Shelves => grid.openings(knapsack, index, work)?,
                _ => None,
            };
            for (layer, line) in own.chunks_exact_mut(cells).enumerate() {
                let following = &later[layer * cells..][..cells];
                if stage.pick != Pick::Shelves {
                    line.copy_from_slice(if stage.pick == Pick::Fluid {
                        closed(layer)
                    } else {
                        following
                    });
                    grid.add_stage(line, knapsack, stage, work)?;
                    continue;
                }
                line.copy_from_slice(&next_class[layer * cells..][..cells]);
                if let Some(openings) = &openings {
                    for &(taken, gain) in openings {
                        work.spend(cells - taken, 1)?;
                        raise(&mut line[taken..], closed(layer), gain);
                    }
                } else {
                    let gain = knapsack.scale.above(stage.weight + stage.bonus);
                    raise(&mut line[grid.cells_of(stage.size)..], following, gain);
                }
            }
        }
        Ok(())
    }
}

impl Grid {
    fn cells_of(self, room: u64) -> usize {
        (room / self.step) as usize
    }

    /// Lets `line` take the copies or the fluid of `stage` too.
    fn add_stage(
        self,
        line: &mut [i64],
        knapsack: &Knapsack,
        stage: &Stage,
        work: &mut Work,
    ) -> Result<(), Rejection> {
        if stage.bonus == 0 {
            return self.add_units(line, knapsack, stage, stage.most, work);
        }
        let from = stage.bonus_from;
        work.spend(line.len(), 2)?;
        let mut earning = line.to_vec();
        self.add_units(&mut earning, knapsack, stage, stage.most - from, work)?;
        self.add_units(line, knapsack, stage, from - 1, work)?;
        let gain = knapsack.scale.above(stage.weigh(from) + stage.bonus);
        raise(
            &mut line[self.cells_of(stage.size * from)..],
            &earning,
            gain,
        );
        Ok(())
    }

    /// Lets `line` take up to `units`, in lots of 1, 2, 4 and so on. Rounding whole lots keeps many
    /// small copies from all being free.
    fn add_units(
        self,
        line: &mut [i64],
        knapsack: &Knapsack,
        stage: &Stage,
        units: u64,
        work: &mut Work,
    ) -> Result<(), Rejection> {
        let (mut left, mut lot, mut free) = (units, 1, 0);
        while left > 0 {
            let taken = lot.min(left);
            (left, lot) = (left - taken, lot * 2);
            let cells = self.cells_of(stage.size * taken);
            if cells == 0 {
                work.spend(1, 5)?;
                free += taken;
                continue;
            }
            work.spend(line.len() - cells + 20, 1)?;
            let gain = knapsack.scaled(stage, taken);
            for cell in (cells..line.len()).rev() {
                line[cell] = line[cell].max(line[cell - cells] + gain);
            }
        }
        if free > 0 {
            work.spend(line.len(), 1)?;
            let gain = knapsack.scaled(stage, free);
            line.iter_mut().for_each(|value| *value += gain);
        }
        Ok(())
    }

    /// The undominated `(cells, gain)` of the class that starts at `first`, divisors included.
    /// `None` if it has one shelf that holds whatever the bin does.
    fn openings(
        self,
        knapsack: &Knapsack,
        first: usize,
        work: &mut Work,
    ) -> Result<Option<Vec<(usize, i64)>>, Rejection> {
        let shelves = &knapsack.stages[first];
        let contents = &knapsack.stages[first + 1..shelves.class_end];
        let volume = contents.iter().fold(0u64, |sum, stage| {
            sum.saturating_add(stage.size * stage.most)
        });
        if shelves.most == 1 && volume.min(knapsack.capacity - shelves.size) <= knapsack.shelf_size
        {
            return Ok(None);
        }
        let mut by_load = vec![0; self.cells_of(volume.min(knapsack.capacity)) + 1];
        for stage in contents {
            self.add_stage(&mut by_load, knapsack, stage, work)?;
        }
        // More numbers of shelves than the grid can tell apart are taken in ranges.
        let width = shelves.most.div_ceil(2 * self.cells as u64);
        let mut best = vec![i64::MIN; self.cells];
        for range in 0..shelves.most.div_ceil(width) {
            let (low, high) = (range * width + 1, shelves.most.min((range + 1) * width));
            let weight = shelves.weigh(low).max(shelves.weigh(high));
            let gain = knapsack.scale.above(weight + shelves.bonus_within(high));
            let loads = by_load
                .len()
                .min(self.cells_of(knapsack.shelf_room(high)) + 1);
            work.spend(loads + 20, 1)?;
            raise(
                &mut best[self.cells_of(shelves.size * low)..],
                &by_load[..loads],
                gain,
            );
        }
        let mut record = 0;
        let rising = best.into_iter().enumerate().filter(|&(_, gain)| {
            let rises = gain > record;
            record = record.max(gain);
            rises
        });
        Ok(Some(rising.collect()))
    }
}

/// Raises each value of `line` to its counterpart in `source` plus `gain`.
fn raise(line: &mut [i64], source: &[i64], gain: i64) {
    for (value, &other) in line.iter_mut().zip(source) {
        *value = (*value).max(other + gain);
    }
}
