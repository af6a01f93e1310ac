//! The steps of the dynamic program that fills the tables.
//!
//! Room is counted in cells, and whatever takes room is rounded down, so every true bin is a bin of
//! the grid. A *line* has a bound for each number of cells, and never falls. A *sheet* has a line for
//! each number of items from 0 to the item limit, or a single line if items are not counted.

use num_integer::gcd;

use super::knapsack::Knapsack;
use super::stage::{Band, Stage};
use crate::verify::rejection::Checked;
use crate::verify::work::Work;

pub(super) type Sheet = Vec<Vec<i64>>;

/// The work of setting out on a line, however short.
pub(super) const LINE_WORK: usize = 20;

#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// The room that a cell stands for.
    pub step: u64,
    /// The lines in a sheet.
    pub layers: usize,
}

impl Grid {
    /// A grid with at most `cells` cells to a line.
    pub fn new(knapsack: &Knapsack, cells: usize, layers: usize) -> Self {
        let unit = common_factor(knapsack);
        let step = (knapsack.capacity / unit / cells as u64 + 1) * unit;
        Self { step, layers }
    }

    /// The cells to a line of a grid that rounds no size.
    pub fn exact_cells(knapsack: &Knapsack) -> usize {
        usize::try_from(knapsack.capacity / common_factor(knapsack) + 1).unwrap_or(usize::MAX)
    }

    pub fn cells_of(self, room: u64) -> usize {
        (room / self.step) as usize
    }

    /// The sheet of a bin that can take nothing, with up to so much `room`.
    pub fn zeros(self, room: u64) -> Sheet {
        vec![vec![0; self.cells_of(room) + 1]; self.layers]
    }

    /// Lets `sheet` take the band, the copies or the fluid of `stage` too: one unit with the bonus,
    /// and the others in lots of 1, 2, 4 and so on. Rounding whole lots keeps many small copies from
    /// all being free.
    pub fn add_stage(
        self,
        sheet: &mut Sheet,
        knapsack: &Knapsack,
        stage: &Stage,
        work: &mut Work,
    ) -> Checked {
        // A bin has only one band, which counts as the best.
        let has_bands = !stage.bands.is_empty();
        let mut left = if has_bands { 1 } else { stage.most };
        let (mut taken, mut bonus) = (0, knapsack.scale.above(stage.bonus));
        while left > 0 {
            let lot = left.min(taken + u64::from(stage.bonus == 0)).max(1);
            (left, taken) = (left - lot, taken + lot);
            let gain = knapsack.scaled(stage, lot) + std::mem::take(&mut bonus);
            let cells = self.cells_of(stage.size * lot);
            let counts_items = self.layers > 1;
            let items = if counts_items { stage.items(lot) } else { 0 } as usize;
            for layer in (items..self.layers).rev() {
                let (fewer, rest) = sheet.split_at_mut(layer);
                let line = &mut rest[0][..];
                work.spend(line.len() - cells + LINE_WORK, 1)?;
                if items > 0 {
                    raise(&mut line[cells..], &fewer[layer - items], gain);
                    continue;
                }
                for cell in (cells..line.len()).rev() {
                    line[cell] = line[cell].max(line[cell - cells] + gain);
                }
            }
        }
        Ok(())
    }

    /// The line of a class by itself, divisors included. `by_load` is the line of its first row.
    pub fn class_alone(
        self,
        knapsack: &Knapsack,
        shelves: &Stage,
        bands: &[Band],
        by_load: &[i64],
        work: &mut Work,
    ) -> Checked<Vec<i64>> {
        let mut best = vec![0; self.cells_of(knapsack.capacity) + 1];
        // More numbers of shelves than the grid can tell apart are taken in ranges.
        let width = shelves.most.div_ceil(2 * best.len() as u64);
        let any = [Band::up_to(u64::MAX)];
        let bands = if bands.is_empty() { &any } else { bands };
        for range in 0..shelves.most.div_ceil(width) {
            let (low, high) = (range * width + 1, shelves.most.min((range + 1) * width));
            let weight = shelves.weigh(low).max(shelves.weigh(high));
            let room = (knapsack.shelf_room(high)).min(knapsack.capacity - shelves.size * low);
            for band in bands.iter().filter(|band| band.least <= room) {
                let gain =
                    (knapsack.scale).above(weight.saturating_add(shelves.bonus + band.weight));
                let loads = by_load.len().min(self.cells_of(room.min(band.most)) + 1);
                // A load below the band takes the room of its least reserve.
                let least = self.cells_of(band.least);
                let line = &mut best[self.cells_of(shelves.size * low) + least..];
                work.spend(loads + LINE_WORK, 1)?;
                raise(line, &by_load[least.min(loads - 1)..loads], gain);
            }
        }
        for cell in 1..best.len() {
            best[cell] = best[cell].max(best[cell - 1]);
        }
        Ok(best)
    }
}

/// The greatest common divisor of the sizes, or 1 if they are all 0.
fn common_factor(knapsack: &Knapsack) -> u64 {
    let stages = knapsack.stages.iter().filter(|stage| stage.most > 0);
    let factor = |factor, stage: &Stage| match factor {
        1 => 1,
        _ => gcd(factor, stage.size),
    };
    stages.fold(0, factor).max(1)
}

/// Raises `sheet` to every way of sharing its room and its items between two other sheets. Two lines
/// take one pass for each rise of the one with fewer.
pub(super) fn join(sheet: &mut Sheet, one: &Sheet, other: &Sheet, work: &mut Work) -> Checked {
    fn rises<T: PartialEq>(list: &[T]) -> impl Iterator<Item = usize> {
        (0..list.len()).filter(|&at| at == 0 || list[at] != list[at - 1])
    }
    for items in rises(one) {
        for (line, other) in sheet[items..].iter_mut().zip(other) {
            work.spend(line.len(), 3)?;
            let (mut few, mut many) = (&one[items], other);
            if rises(few).count() > rises(many).count() {
                (few, many) = (many, few);
            }
            for cell in rises(few) {
                work.spend(line.len() - cell, 1)?;
                raise(&mut line[cell..], many, few[cell]);
            }
        }
    }
    Ok(())
}

/// Raises each value of `line` to its counterpart in `source` plus `gain`.
pub(super) fn raise(line: &mut [i64], source: &[i64], gain: i64) {
    for (value, &other) in line.iter_mut().zip(source) {
        *value = (*value).max(other + gain);
    }
}
