//! For each stage, number of class slots and room, a bound on what the stages from there on add.
//!
//! Room is counted in cells of a grid, and whatever takes room is rounded down, so every true bin
//! is a bin of the table. With a grid of 1 the table errs only by leaving out penalties and cuts,
//! granting a bonus for its first demand alone, and letting rows straddle shelves.
//!
//! Inside a class whose shelves restrict it, a line covers only the rest of that class. A look-up
//! can then hold it to the room on the shelves that the bin has paid for.

use super::knapsack::Knapsack;
use super::outlook::Rest;
use super::stage::{Band, Pick, Stage};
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

/// Bounds by cells of room. They never fall.
#[derive(Clone, Copy)]
pub(super) struct Lines<'a> {
    /// For the open class, as far as its shelves go. Empty if `later` covers it.
    pub own: &'a [i64],
    pub later: &'a [i64],
    /// The most room that the open class leaves to the others.
    pub leaves: u64,
    /// The room that a cell stands for.
    pub step: u64,
}

impl Tables {
    pub fn lines(&self, knapsack: &Knapsack, rest: Rest<'_>) -> Lines<'_> {
        let (own, later) = match knapsack.stages.get(rest.stage) {
            Some(&Stage {
                pick: Pick::Band | Pick::Copies { .. } | Pick::Fluid,
                reach: Some(reach),
                class_end,
                ..
            }) => {
                let cells = self
                    .grid
                    .cells_of(reach.min(rest.shelf_room).min(rest.room));
                let next = if rest.slots > 1 {
                    class_end
                } else {
                    knapsack.stages.len()
                };
                (
                    &self.line(rest.stage, 1)[..=cells],
                    self.line(next, rest.slots - 1),
                )
            }
            _ => (&[][..], self.line(rest.stage, rest.slots)),
        };
        Lines {
            own,
            later,
            leaves: rest.leaves,
            step: self.grid.step,
        }
    }

    fn line(&self, stage: usize, slots: usize) -> &[i64] {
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
            let loads = stage.reach.map(|reach| grid.cells_of(reach) + 1);
            let alone = match (stage.pick, loads) {
                (_, None) => None,
                (Pick::Shelves, Some(loads)) => {
                    let next = &knapsack.stages[index + 1];
                    let rows = if next.pick == Pick::Band { block } else { 0 };
                    Some(grid.class_alone(
                        knapsack,
                        stage,
                        &next.bands,
                        &later[rows..][..loads],
                        work,
                    )?)
                }
                (pick, Some(loads)) => {
                    let line = &mut own[..loads];
                    if pick == Pick::Fluid {
                        line.fill(0);
                    } else {
                        line.copy_from_slice(&later[..loads]);
                    }
                    grid.add_stage(line, knapsack, stage, work)?;
                    continue;
                }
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
                if let Some(alone) = &alone {
                    join(line, alone, closed(layer), work)?;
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
        if stage.pick == Pick::Band {
            let gain = knapsack.scale.above(stage.best_band());
            line.iter_mut().for_each(|value| *value += gain);
            return work.spend(line.len(), 1);
        }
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

    /// The line of a class by itself, divisors included. `by_load` is the line of its first row.
    fn class_alone(
        self,
        knapsack: &Knapsack,
        shelves: &Stage,
        bands: &[Band],
        by_load: &[i64],
        work: &mut Work,
    ) -> Result<Vec<i64>, Rejection> {
        // More numbers of shelves than the grid can tell apart are taken in ranges.
        let width = shelves.most.div_ceil(2 * self.cells as u64);
        let mut best = vec![0; self.cells];
        let any = [Band {
            least: 0,
            most: u64::MAX,
            weight: 0,
        }];
        let bands = if bands.is_empty() { &any } else { bands };
        for range in 0..shelves.most.div_ceil(width) {
            let (low, high) = (range * width + 1, shelves.most.min((range + 1) * width));
            let weight = shelves.weigh(low).max(shelves.weigh(high));
            let room = knapsack
                .shelf_room(high)
                .min(knapsack.capacity - shelves.size * low);
            for band in bands.iter().filter(|band| band.least <= room) {
                let gain = knapsack
                    .scale
                    .above(weight.saturating_add(shelves.bonus_within(high) + band.weight));
                let loads = by_load.len().min(self.cells_of(room.min(band.most)) + 1);
                // A load below the band takes the room of its least reserve.
                let least = self.cells_of(band.least);
                work.spend(loads + 20, 1)?;
                raise(
                    &mut best[self.cells_of(shelves.size * low) + least..],
                    &by_load[least.min(loads - 1)..loads],
                    gain,
                );
            }
        }
        for cell in 1..best.len() {
            best[cell] = best[cell].max(best[cell - 1]);
        }
        Ok(best)
    }
}

/// Raises `line` to every way of sharing its room between two lines that never fall. It takes one
/// pass for each rise of the one with fewer.
fn join(line: &mut [i64], one: &[i64], other: &[i64], work: &mut Work) -> Result<(), Rejection> {
    fn rises(line: &[i64]) -> impl Iterator<Item = usize> {
        (0..line.len()).filter(|&cell| cell == 0 || line[cell] > line[cell - 1])
    }
    work.spend(line.len(), 3)?;
    let (few, many) = if rises(one).count() <= rises(other).count() {
        (one, other)
    } else {
        (other, one)
    };
    for cell in rises(few) {
        work.spend(line.len() - cell, 1)?;
        raise(&mut line[cell..], many, few[cell]);
    }
    Ok(())
}

/// Raises each value of `line` to its counterpart in `source` plus `gain`.
fn raise(line: &mut [i64], source: &[i64], gain: i64) {
    for (value, &other) in line.iter_mut().zip(source) {
        *value = (*value).max(other + gain);
    }
}
