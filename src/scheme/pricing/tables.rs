//! Upper bounds on what the rest of a bin can weigh.
//!
//! Sizes are rounded down to cells, so whatever fits the bin fits the tables. There is a *line* of
//! cells for each position in search order and each number of class slots and of places left. Bins of
//! all types read the same lines, each at its own capacity.

use std::ops::Range;

use super::grid::Grid;
use super::kernel::{add_item, bundles, raise, running_maximum};
use super::layout::{Band, Layout, PricedClass, PricedGroup};
use crate::effort::{Budget, Exhausted, work};

/// Tables with more entries do not stay in the cache, and are three times slower.
const CACHED_ENTRIES: usize = 1 << 19;
/// Up to this many shelves, a bonus per shelf is set against each shelf's divisor.
const SHELVES_TRIED: u64 = 8;

#[derive(Default)]
pub(super) struct Tables {
    pub grid: Grid,
    /// Per class and slots left: this class and the later ones.
    onward: Vec<i64>,
    /// Per group, and per end of a class: the rest of a class that is open.
    within: Vec<i64>,
    spare: Vec<i64>,
    /// The work of the last filling.
    pub work: u64,
}

impl Tables {
    pub fn entries(&self) -> usize {
        self.onward.len() + self.within.len()
    }

    /// How many times slower than usual the tables are to read and write.
    #[inline]
    pub fn slowdown(&self) -> u64 {
        1 + 2 * u64::from(self.within.len() > CACHED_ENTRIES)
    }

    /// The bounds for `class` and the later ones, if so many more classes and copies may be added.
    #[inline]
    pub fn onward(&self, class: usize, slots: usize, places: u64) -> &[i64] {
        let layer = class * (self.grid.slots + 1) + slots.min(self.grid.slots);
        &self.onward[layer * self.grid.sheet() + self.grid.line(places)..][..self.grid.width]
    }

    /// The bounds for an open `class` from `group` on, if so many more classes and copies may be added.
    #[inline]
    pub fn within(&self, class: usize, group: usize, slots: usize, places: u64) -> &[i64] {
        let layer = (class + group) * self.grid.layers + slots.min(self.grid.layers - 1);
        &self.within[layer * self.grid.sheet() + self.grid.line(places)..][..self.grid.width]
    }

    pub fn fill(
        &mut self,
        grid: Grid,
        layout: &Layout,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (start, classes) = (budget.spent(), layout.classes.len());
        let block = (grid.slots + 1) * grid.sheet();
        let positions = layout.groups.len() + classes;
        self.grid = grid;
        self.onward.resize((classes + 1) * block, 0);
        self.onward[classes * block..].fill(0);
        self.within
            .resize(positions * grid.layers * grid.sheet(), 0);
        self.spare.resize(grid.width, 0);
        for index in (0..classes).rev() {
            self.fill_within(layout, index, budget)?;
            (self.onward).copy_within((index + 1) * block..(index + 2) * block, index * block);
            match grid.is_separate {
                true => self.join_separate(layout, index, budget)?,
                false => budget.spend(self.join_whole(layout, index))?,
            }
        }
        self.work = budget.spent() - start;
        Ok(())
    }

    fn fill_within(
        &mut self,
        layout: &Layout,
        index: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (class, grid) = (&layout.classes[index], self.grid);
        let (width, block) = (grid.sheet(), grid.layers * grid.sheet());
        let last = &mut self.within[(index + class.groups.end) * block..][..block];
        if grid.is_separate {
            last.fill(0);
            add_fluid(last, &mut self.spare, class, class.fluid, grid.cell);
        } else {
            let later = (index + 1) * (grid.slots + 1) * width;
            last.copy_from_slice(&self.onward[later..][..block]);
        }
        for position in class.groups.clone().rev() {
            let (group, mut passes) = (&layout.groups[position], 0);
            let (outs, froms) = self.within[(index + position) * block..].split_at_mut(block);
            for (out, from) in outs.chunks_exact_mut(width).zip(froms.chunks_exact(width)) {
                passes += add_group(out, from, &mut self.spare, group, grid);
            }
            budget.spend(passes * work::vectorised(grid.width) * self.slowdown())?;
        }
        Ok(())
    }

    /// Lets `onward` open a class whose `within` covers the later classes too. Returns the work.
    fn join_whole(&mut self, layout: &Layout, index: usize) -> u64 {
        let (class, grid) = (&layout.classes[index], self.grid);
        for layer in 0..grid.layers {
            let from = ((index + class.groups.start) * grid.layers + layer) * grid.sheet();
            let out = (index * (grid.slots + 1) + (layer + 1).min(grid.slots)) * grid.sheet();
            let outs = self.onward[out..][..grid.sheet()].chunks_exact_mut(grid.width);
            for (out, from) in outs.zip(self.within[from..].chunks_exact(grid.width)) {
                raise(out, from, grid.cells(class.divisor), class.shelf.most);
            }
        }
        work::vectorised(2 * (grid.slots + 1) * grid.sheet())
    }

    /// Lets `onward` open a class whose `within` covers it alone: each of its loads is combined with
    /// the divisors that it needs, and with the later classes.
    fn join_separate(
        &mut self,
        layout: &Layout,
        index: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (class, Grid { width, slots, .. }) = (&layout.classes[index], self.grid);
        let bands = class.bands.iter();
        let loads = Vec::from_iter(bands.flat_map(|&band| self.loads(index, class, band)));
        let block = (slots + 1) * width;
        let (outs, laters) = self.onward[index * block..].split_at_mut(block);
        for (layer, later) in laters.chunks_exact(width).take(slots.max(1)).enumerate() {
            let out = &mut outs[(layer + 1).min(slots) * width..][..width];
            // Where the later classes stop gaining, the running maximum does the rest.
            let Range { start, end } = rising(later);
            for &(cells, weight) in &loads {
                raise(out, &later[..1], cells, weight);
                raise(out, &later[start..end], cells + start, weight);
                budget.spend(work::vectorised(
                    (width - cells).min(end).saturating_sub(start),
                ))?;
            }
            running_maximum(out);
        }
        budget.spend(block as u64)
    }

    /// The cells, with divisors, and the weight of each load of `class` within `band` that is heavier
    /// than all smaller ones.
    fn loads(&self, index: usize, class: &PricedClass, band: Band) -> Vec<(usize, i64)> {
        let (grid, mut loads) = (self.grid, Vec::new());
        let alone = self.within(index, class.groups.start, 0, 0);
        let first = (band.least / grid.cell).min(grid.width as u64) as usize;
        for cells in first..=(band.most / grid.cell).min(grid.width as u64 - 1) as usize {
            // What weighs no more than the last load did is already covered.
            if cells > first && alone[cells] == alone[cells - 1] {
                continue;
            }
            let load = band.least.max(cells as u64 * grid.cell);
            let fewest = load.div_ceil(class.shelf_room.max(1)).max(1);
            let most = class.most_shelves;
            let mut push = |charged: u64, paid: u64| {
                let size = ((load + charged * class.divisor) / grid.cell).min(grid.width as u64);
                let bonus = band.weight + class.shelf.most * paid as i64;
                loads.push((size as usize, alone[cells] + bonus));
            };
            match class.shelf.most > 0 {
                _ if fewest > most => break,
                false => push(fewest, fewest),
                true if most > SHELVES_TRIED => push(fewest, most),
                true => (fewest..=most).for_each(|shelves| push(shelves, shelves)),
            }
        }
        loads
    }
}

/// The cells over which `line` gains weight.
fn rising(line: &[i64]) -> Range<usize> {
    let end = line.partition_point(|&weight| weight < line[line.len() - 1]) + 1;
    line.partition_point(|&weight| weight == line[0]).min(end)..end
}

/// Sets `out` to `from` with the copies of `group` as a choice. Returns the passes that it took.
fn add_group(
    out: &mut [i64],
    from: &[i64],
    spare: &mut [i64],
    group: &PricedGroup,
    grid: Grid,
) -> u64 {
    let (weight, mut passes) = (group.gain.most, 1);
    if grid.places > 0 {
        out.copy_from_slice(from);
        for n in (1..=group.copies).take_while(|_| weight > 0) {
            let outs = out[grid.line(n)..].chunks_exact_mut(grid.width);
            for (out, from) in outs.zip(from.chunks_exact(grid.width)) {
                raise(out, from, grid.cells(group.size * n), weight * n as i64);
                passes += 1;
            }
        }
        return passes + grid.places as u64;
    }
    add_item(out, from, grid.cells(group.size), weight);
    for n in bundles(group.copies).skip(1).take_while(|_| weight > 0) {
        spare.copy_from_slice(out);
        raise(out, spare, grid.cells(group.size * n), weight * n as i64);
        passes += 1;
    }
    passes
}

/// Lets `line` also use up to `amount` of the fluid of `class`.
pub(super) fn add_fluid(
    line: &mut [i64],
    spare: &mut [i64],
    class: &PricedClass,
    amount: u64,
    cell: u64,
) {
    for cells in bundles(amount / cell) {
        spare.copy_from_slice(line);
        raise(line, spare, cells as usize, class.weigh_fluid(cells * cell));
    }
    // Less than a cell of fluid takes no cell.
    let free = class.weigh_fluid(amount.min(cell - 1));
    line.iter_mut().for_each(|weight| *weight += free);
}
