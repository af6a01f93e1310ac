//! Upper bounds on what the rest of a bin can weigh.
//!
//! Sizes are rounded down to cells, so whatever fits the bin fits the tables. There is a table row
//! for each place in search order and each number of class slots and of items left.
//! Bins of all types read the same rows, each at its own capacity.

use std::ops::Range;

use super::kernel::{add_item, bundles, pass_work, raise, running_maximum};
use super::layout::{Band, Layout, Part, Row};
use super::shelf_tables::{Grid, ShelfTables};
use super::toll;
use crate::effort::{Budget, Exhausted};
use crate::problem::Rule;
use crate::scheme::configuration::RoundedInstance;

/// The cells of the first grid.
const FIRST_CELLS: u64 = 1024;
/// The same where filling the tables is quadratic in the cells.
const FIRST_CELLS_WITH_SHELVES: u64 = 128;
/// The cells of the table for one shelf.
const SHELF_CELLS: usize = 256;
/// More than any bin weighs.
pub(super) const UNLIMITED: i64 = 1 << 61;
/// A finer grid has this many times the cells.
const REFINEMENT: u64 = 2;
const FEWEST_CELLS: u64 = 64;
/// Tables are not refined beyond 128 MB, nor beyond this work for one filling.
const MOST_ENTRIES: usize = 16 << 20;
const MOST_WORK: u64 = 40_000_000;
/// Tables with more entries do not stay in the cache, and are so many times slower.
const CACHED_ENTRIES: usize = 1 << 19;
const UNCACHED_SLOWDOWN: u64 = 3;
/// Up to this limit on classes or items, the first tables count them. A larger one seldom binds.
const FIRST_SLOTS: usize = 3;
/// Up to this many shelves, a bonus per shelf is set against each shelf's divisor.
const SHELVES_TRIED: u64 = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Tables {
    /// Every size and divisor is a multiple of this.
    exact_grid: u64,
    /// For tables that are not `separate`, and for those that are.
    wanted_cells: [u64; 2],
    is_always_separate: bool,
    most_slots: usize,
    /// The size of a cell.
    pub grid: u64,
    width: usize,
    /// Per row: its size in cells.
    pub row_cells: Vec<usize>,
    /// The class slots that are counted; 0 if they are ignored.
    slots: usize,
    /// The items that are counted; 0 if each pays `toll` instead.
    items: usize,
    pub toll: i64,
    /// Whether `within` covers a class by itself. Otherwise it covers the later classes too, which
    /// needs one look-up instead of a scan, but cannot respect shelves or fluid left pending.
    pub separate: bool,
    /// Per part and slots left: this part and the later ones.
    onward: Vec<i64>,
    /// Per row, and per end of a part: the rest of a class that is open.
    within: Vec<i64>,
    /// Per part: no shelf weighs more than this.
    shelf_best: Vec<i64>,
    /// Whether `shelves` is filled, which pays where items often fail to fit their shelves.
    pub sees_shelves: bool,
    pub shelves: ShelfTables,
    spare: Vec<i64>,
    /// Per slots left: the cells over which the later classes gain weight.
    rising: Vec<Range<usize>>,
    work: u64,
}

impl Tables {
    pub fn new(instance: &RoundedInstance) -> Self {
        let sizes = instance.groups.iter().map(|group| group.size);
        let divisors = instance.classes.iter().map(|class| class.divisor);
        let has_fluid = instance.classes.iter().any(|class| class.fluid > 0);
        let exact_grid = if has_fluid {
            1
        } else {
            sizes.chain(divisors).fold(0, num_integer::gcd).max(1)
        };
        let shelved = (0..instance.classes.len()).any(|class| {
            instance.most_shelves(class) > 1
                || instance.shelf_room(class)
                    < instance.capacity() - instance.classes[class].divisor
        });
        Self {
            exact_grid,
            wanted_cells: [FIRST_CELLS, FIRST_CELLS_WITH_SHELVES],
            is_always_separate: shelved || has_fluid || instance.rules.has(Rule::ReservedTypes),
            most_slots: FIRST_SLOTS,
            ..Self::default()
        }
    }

    /// The work of the last filling.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// How many times slower than usual the tables are to read and write.
    #[inline]
    pub fn slowdown(&self) -> u64 {
        if self.within.len() > CACHED_ENTRIES {
            UNCACHED_SLOWDOWN
        } else {
            1
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn cells(&self, size: u64) -> usize {
        (if self.grid == 1 {
            size
        } else {
            size / self.grid
        }) as usize
    }

    pub fn can_refine(&self, layout: &Layout) -> bool {
        let coarse = self.grid > self.exact_grid
            || (self.slots == 0 && layout.slots < layout.parts.len())
            || (self.items == 0 && layout.items < u64::MAX && !self.separate);
        let entries = self.onward.len() + self.within.len() + self.shelves.entries();
        coarse
            && self.wanted_cells[usize::from(self.separate)] as usize <= MOST_ENTRIES
            && entries * REFINEMENT as usize <= MOST_ENTRIES
            && self.work * REFINEMENT <= MOST_WORK
    }

    pub fn refine(&mut self) {
        self.wanted_cells[usize::from(self.separate)] *= REFINEMENT;
        self.most_slots = self.most_slots.saturating_mul(REFINEMENT as usize);
    }

    pub fn coarsen(&mut self) {
        self.wanted_cells[usize::from(self.separate)] =
            (self.width as u64 / REFINEMENT).max(FEWEST_CELLS);
    }

    /// What the entries of a table leave out, for a bin that may take so many more items.
    #[inline]
    pub fn refund(&self, items: u64) -> i64 {
        self.toll * items as i64
    }

    /// The bounds for `part` and the later ones, if so many more classes and items may be added.
    #[inline]
    pub fn onward(&self, part: usize, slots: usize, items: u64) -> &[i64] {
        let layer = part * (self.slots + 1) + slots.min(self.slots);
        &self.onward[self.offset(layer, items)..][..self.width]
    }

    /// The same for an open `part` from `row` on.
    #[inline]
    pub fn within(&self, part: usize, row: usize, slots: usize, items: u64) -> &[i64] {
        let layers = self.layers();
        let layer = (part + row) * layers + slots.min(layers - 1);
        &self.within[self.offset(layer, items)..][..self.width]
    }

    #[inline]
    fn offset(&self, layer: usize, items: u64) -> usize {
        (layer * (self.items + 1) + items.min(self.items as u64) as usize) * self.width
    }

    /// The entries for one place and one number of slots.
    fn layer_size(&self) -> usize {
        (self.items + 1) * self.width
    }

    /// The most that the contents of so many shelves of `part` weigh.
    pub fn on_shelves(&self, part: usize, shelves: u64) -> i64 {
        self.shelf_best[part]
            .saturating_mul(shelves as i64)
            .min(UNLIMITED)
    }

    fn layers(&self) -> usize {
        if self.separate { 1 } else { self.slots.max(1) }
    }

    pub fn fill(&mut self, layout: &Layout, budget: &mut Budget) -> Result<(), Exhausted> {
        self.shape(layout);
        let block = (self.slots + 1) * self.layer_size();
        let start = budget.spent();
        self.toll = 0;
        if self.items == 0 && layout.items < u64::MAX {
            self.toll = toll::best_toll(layout);
            budget.spend(toll::WORK_PER_ROW * layout.rows.len() as u64)?;
        }
        let grid = Grid {
            cell: self.grid,
            exact_cell: self.exact_grid,
            width: self.width,
            layers: self.slots.max(1),
            toll: self.toll,
        };
        self.shelves.shape(layout, grid, self.sees_shelves);
        self.onward[layout.parts.len() * block..].fill(0);
        for index in (0..layout.parts.len()).rev() {
            self.fill_within(layout, index, budget)?;
            self.onward
                .copy_within((index + 1) * block..(index + 2) * block, index * block);
            match self.separate {
                true => self.join_separate(layout, index, budget)?,
                false => self.join_whole(layout, index, budget)?,
            }
        }
        self.work = budget.spent() - start;
        Ok(())
    }

    /// Lets `onward` open a part whose `within` covers the later parts too.
    fn join_whole(
        &mut self,
        layout: &Layout,
        index: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let part = &layout.parts[index];
        let (divisor, layers) = (self.cells(part.divisor), self.layers());
        for layer in 0..layers {
            let from = self.offset((index + part.rows.start) * layers + layer, 0);
            let out = self.offset(index * (self.slots + 1) + (layer + 1).min(self.slots), 0);
            let outs = self.onward[out..].chunks_exact_mut(self.width);
            let froms = self.within[from..].chunks_exact(self.width);
            for (out, from) in outs.zip(froms).take(self.items + 1) {
                raise(out, from, divisor, part.shelf_hope);
            }
        }
        budget.spend(pass_work(2 * (self.slots + 1) * self.layer_size()))
    }

    /// The same for a part whose `within` covers it alone.
    fn join_separate(
        &mut self,
        layout: &Layout,
        index: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let part = &layout.parts[index];
        let (width, block) = (self.width, (self.slots + 1) * self.width);
        self.shelf_best[index] = heaviest_shelf(layout, part, self.toll, budget)?;
        let rising = |later: &[i64]| {
            let end = later.partition_point(|&weight| weight < later[width - 1]) + 1;
            later.partition_point(|&weight| weight == later[0]).min(end)..end
        };
        let laters = self.onward[(index + 1) * block..][..block].chunks_exact(width);
        self.rising.clear();
        self.rising.extend(laters.map(rising));
        for band in &layout.bands[part.bands.clone()] {
            self.join_shelves(index, part, band, budget)?;
        }
        let outs = self.onward[index * block..][..block].chunks_exact_mut(width);
        outs.for_each(running_maximum);
        if self.shelves.has(index) {
            self.tighten(layout, index, budget)?;
        }
        budget.spend(block as u64)
    }

    /// Lowers the bounds for opening a part to those of its shelves as pieces.
    fn tighten(
        &mut self,
        layout: &Layout,
        index: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let part = &layout.parts[index];
        let (width, block) = (self.width, (self.slots + 1) * self.width);
        let (outs, laters) = self.onward[index * block..].split_at_mut(block);
        self.shelves.fill(layout, index, laters, budget)?;
        let bands = layout.bands[part.bands.clone()].iter();
        let best_band = bands.map(|band| band.weight).max().unwrap_or(0);
        for layer in 0..self.slots.max(1) {
            let start = (layer + 1).min(self.slots) * width;
            self.spare.copy_from_slice(&laters[start..][..width]);
            for shelves in 1..=part.most_shelves {
                let rest = self.shelves.rest(index, shelves, layer);
                let divisors = (shelves * part.divisor / self.grid) as usize;
                raise(
                    &mut self.spare,
                    rest,
                    divisors,
                    best_band + part.shelf_hope * shelves as i64,
                );
            }
            running_maximum(&mut self.spare);
            for (out, &bound) in outs[start..].iter_mut().zip(&self.spare) {
                *out = bound.min(*out);
            }
            budget.spend((4 + part.most_shelves) * pass_work(width))?;
        }
        Ok(())
    }

    fn shape(&mut self, layout: &Layout) {
        self.separate = self.is_always_separate || layout.bands.len() > layout.parts.len();
        let shelves = layout
            .parts
            .iter()
            .filter(|_| self.sees_shelves)
            .map(ShelfTables::rows_for);
        let places = layout.rows.len() + 2 * layout.parts.len() + 1 + shelves.sum::<usize>();
        let binds = layout.slots < layout.parts.len() && layout.slots <= self.most_slots;
        self.slots = if binds { layout.slots } else { 0 };
        let rows = places * (self.slots + 1);
        let countable = self
            .most_slots
            .min(MOST_ENTRIES / FEWEST_CELLS as usize / rows);
        let counts_items = !self.separate && layout.items <= countable as u64;
        self.items = if counts_items {
            layout.items as usize
        } else {
            0
        };
        let affordable = (MOST_ENTRIES / (rows * (self.items + 1))).max(1) as u64;
        let units = layout.capacity / self.exact_grid;
        self.grid = self.exact_grid
            * units
                .div_ceil(self.wanted_cells[usize::from(self.separate)].min(affordable))
                .max(1);
        self.width = self.cells(layout.capacity) + 1;
        let cells = |row: &Row| (row.size / self.grid) as usize;
        self.row_cells = layout.rows.iter().map(cells).collect();
        self.onward.resize(
            (layout.parts.len() + 1) * (self.slots + 1) * self.layer_size(),
            0,
        );
        self.within.resize(
            (layout.rows.len() + layout.parts.len()) * self.layers() * self.layer_size(),
            0,
        );
        self.spare.resize(self.width, 0);
        self.shelf_best.clear();
        self.shelf_best.resize(layout.parts.len(), UNLIMITED);
    }

    fn fill_within(
        &mut self,
        layout: &Layout,
        index: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let part = &layout.parts[index];
        let (grid, width, block) = (self.grid, self.width, self.layers() * self.layer_size());
        let end = (index + part.rows.end) * block;
        if self.separate {
            let last = &mut self.within[end..][..width];
            last.fill(0);
            add_fluid(last, &mut self.spare, part, part.fluid, grid);
        } else {
            let later = &self.onward[self.offset((index + 1) * (self.slots + 1), 0)..][..block];
            self.within[end..][..block].copy_from_slice(later);
        }
        for position in part.rows.clone().rev() {
            let row = &layout.rows[position];
            let layer_size = self.layer_size();
            let (outs, froms) = self.within[(index + position) * block..].split_at_mut(block);
            let layers = outs
                .chunks_exact_mut(layer_size)
                .zip(froms.chunks_exact(layer_size));
            let mut passes = 0;
            for (out, from) in layers {
                passes += match self.items {
                    0 => add_row(out, from, &mut self.spare, row, self.toll, grid),
                    _ => add_counted_row(out, from, width, row, grid),
                };
            }
            budget.spend(passes * pass_work(width) * self.slowdown())?;
        }
        Ok(())
    }

    /// Combines every load of one class within `band`, with the divisors that it needs, and the later classes.
    fn join_shelves(
        &mut self,
        index: usize,
        part: &Part,
        band: &Band,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (width, block) = (self.width, (self.slots + 1) * self.width);
        let alone = &self.within[(index + part.rows.start) * width..][..width];
        let (outs, laters) = self.onward[index * block..].split_at_mut(block);
        let first = (band.least / self.grid) as usize;
        for cells in first..=(band.most / self.grid).min(width as u64 - 1) as usize {
            if cells > first && alone[cells] == alone[cells - 1] {
                continue;
            }
            let (load, weight) = (
                band.least.max(cells as u64 * self.grid),
                alone[cells] + band.weight,
            );
            // What weighs no more than the last load did is already covered.
            let lighter = if cells > first { alone[cells - 1] } else { 0 };
            let fewest = load
                .div_ceil(part.shelf_room.max(1))
                .max(1 + (lighter / self.shelf_best[index].max(1)) as u64);
            if fewest > part.most_shelves {
                break;
            }
            let rewarded = part.shelf_hope > 0;
            let last = if rewarded && part.most_shelves <= SHELVES_TRIED {
                part.most_shelves
            } else {
                fewest
            };
            for shelves in fewest..=last {
                let paid = if rewarded && part.most_shelves > SHELVES_TRIED {
                    part.most_shelves
                } else {
                    shelves
                };
                let cost = ((load + shelves * part.divisor) / self.grid).min(width as u64) as usize;
                for layer in 0..self.slots.max(1) {
                    let out = &mut outs[(layer + 1).min(self.slots) * width..][..width];
                    // Where the later classes stop gaining, the running maximum below does the rest.
                    let later = &laters[layer * width..][..width];
                    let (rising, weight) =
                        (&self.rising[layer], weight + part.shelf_hope * paid as i64);
                    raise(out, &later[..1], cost, weight);
                    raise(
                        out,
                        &later[rising.start..rising.end],
                        cost + rising.start,
                        weight,
                    );
                    budget.spend(pass_work(
                        (width - cost).min(rising.end).saturating_sub(rising.start),
                    ))?;
                }
            }
        }
        Ok(())
    }
}

/// Sets `out` to `from` with the copies of `row` as a choice. Returns the passes that it took.
fn add_row(
    out: &mut [i64],
    from: &[i64],
    spare: &mut [i64],
    row: &Row,
    toll: i64,
    grid: u64,
) -> u64 {
    let (weight, mut passes) = (row.hope - toll, 1);
    add_item(out, from, (row.size / grid) as usize, weight);
    for copies in bundles(row.most).skip(1).take_while(|_| weight > 0) {
        spare.copy_from_slice(out);
        raise(
            out,
            spare,
            (row.size * copies / grid) as usize,
            weight * copies as i64,
        );
        passes += 1;
    }
    passes
}

/// The same where there are `width` entries for each number of items left.
fn add_counted_row(out: &mut [i64], from: &[i64], width: usize, row: &Row, grid: u64) -> u64 {
    out.copy_from_slice(from);
    let mut passes = 1;
    for copies in bundles(row.most) {
        for items in (copies as usize..out.len() / width).rev() {
            let (fewer, rest) = out.split_at_mut(items * width);
            let from = &fewer[(items - copies as usize) * width..][..width];
            raise(
                &mut rest[..width],
                from,
                (row.size * copies / grid) as usize,
                row.hope * copies as i64,
            );
            passes += 1;
        }
    }
    passes
}

/// A bound on the weight of one shelf. Without it, items would seem to flow from shelf to shelf.
fn heaviest_shelf(
    layout: &Layout,
    part: &Part,
    toll: i64,
    budget: &mut Budget,
) -> Result<i64, Exhausted> {
    if part.most_shelves == 1 {
        return Ok(UNLIMITED);
    }
    let grid = part.shelf_room.div_ceil(SHELF_CELLS as u64 - 1).max(1);
    let (mut best, mut spare) = ([0; SHELF_CELLS], [0; SHELF_CELLS]);
    let width = (part.shelf_room / grid) as usize + 1;
    let (best, spare) = (&mut best[..width], &mut spare[..width]);
    add_fluid(best, spare, part, part.fluid.min(part.shelf_room), grid);
    for row in &layout.rows[part.rows.clone()] {
        for copies in bundles(
            row.most
                .min(part.shelf_room.checked_div(row.size).unwrap_or(u64::MAX)),
        ) {
            spare.copy_from_slice(best);
            raise(
                best,
                spare,
                (row.size * copies / grid) as usize,
                (row.hope - toll) * copies as i64,
            );
            budget.spend(pass_work(width))?;
        }
    }
    Ok(best[width - 1])
}

/// Lets `row` also use up to `amount` of the fluid of `part`.
pub(super) fn add_fluid(row: &mut [i64], spare: &mut [i64], part: &Part, amount: u64, grid: u64) {
    for cells in bundles(amount / grid) {
        spare.copy_from_slice(row);
        raise(row, spare, cells as usize, part.weigh_fluid(cells * grid));
    }
    // Less than a cell of fluid takes no cell.
    let free = part.weigh_fluid(amount.min(grid - 1));
    row.iter_mut().for_each(|weight| *weight += free);
}
