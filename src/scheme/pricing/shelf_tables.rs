//! Upper bounds that see how items fall onto shelves.
//!
//! A table of one class's heaviest single shelf, by load, gives the *pieces* from which the rest of a
//! bin is built. Every shelf may use all copies of a row, so the bounds are tight when counts are
//! large, just where tables that let items flow from shelf to shelf are loose.

use super::kernel::{bundles, pass_work, raise};
use super::layout::{Layout, Part};

use crate::effort::{Budget, Exhausted};

/// A class with more shelves to a bin gets no tables here.
const MOST_SHELVES: u64 = 40;
/// A single shelf is priced on a grid so many times finer than the bin's, so that a piece loses
/// about one cell to rounding, and not one for each item.
const FINENESS: u64 = 4;

/// The shape that these tables share with the bin's.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Grid {
    pub cell: u64,
    /// Every size is a multiple of this.
    pub exact_cell: u64,
    pub width: usize,
    /// The numbers of class slots that are told apart.
    pub layers: usize,
    /// What each copy pays toward an item limit.
    pub toll: i64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ShelfTables {
    grid: Grid,
    /// Per part: where its rows begin, if it has any.
    starts: Vec<Option<usize>>,
    /// Per part, number of shelves and layer: the contents of those shelves, and the later parts.
    rows: Vec<i64>,
}

impl ShelfTables {
    /// The rows that `part` takes in each layer.
    pub fn rows_for(part: &Part) -> usize {
        match (part.fluid, part.most_shelves) {
            (0, 2..=MOST_SHELVES) => part.most_shelves as usize + 1,
            _ => 0,
        }
    }

    /// Makes room for the parts that can have tables, or for none unless `is_wanted`.
    pub fn shape(&mut self, layout: &Layout, grid: Grid, is_wanted: bool) {
        let mut entries = 0;
        let place = |part: &Part| {
            let start = entries;
            entries += usize::from(is_wanted) * Self::rows_for(part) * grid.layers * grid.width;
            (entries > start).then_some(start)
        };
        self.starts.clear();
        self.starts.extend(layout.parts.iter().map(place));
        self.rows.resize(entries, 0);
        self.grid = grid;
    }

    pub fn entries(&self) -> usize {
        self.rows.len()
    }

    pub fn has(&self, part: usize) -> bool {
        self.starts[part].is_some()
    }

    /// The bounds for the contents of so many shelves of `part`, whose divisors are paid for,
    /// together with the later parts, of which `slots` may be opened.
    #[inline]
    pub fn rest(&self, part: usize, shelves: u64, slots: usize) -> &[i64] {
        let Grid { layers, width, .. } = self.grid;
        let row = shelves as usize * layers + slots.min(layers - 1);
        &self.rows[self.starts[part].unwrap_or(0) + row * width..][..width]
    }

    /// Fills the rows of part `index`, given the bounds for the later parts in each layer.
    pub fn fill(
        &mut self,
        layout: &Layout,
        index: usize,
        laters: &[i64],
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let (part, Grid { layers, width, .. }) = (&layout.parts[index], self.grid);
        let pieces = pieces(layout, part, self.grid, budget)?;
        let block = layers * width;
        let rows = &mut self.rows[self.starts[index].unwrap_or(0)..];
        rows[..block].copy_from_slice(&laters[..block]);
        for shelves in 1..=part.most_shelves {
            let (fewer, more) = rows[(shelves as usize - 1) * block..].split_at_mut(block);
            more[..block].copy_from_slice(fewer);
            // Their divisors leave no more cells than this.
            let cells = (layout.capacity.saturating_sub(shelves * part.divisor) / self.grid.cell)
                as usize
                + 1;
            for (out, from) in more.chunks_exact_mut(width).zip(fewer.chunks_exact(width)) {
                for &(size, weight) in &pieces {
                    raise(&mut out[..cells], from, size, weight);
                }
                let most = out[cells - 1];
                out[cells..].fill(most);
                budget.spend(pieces.len() as u64 * pass_work(cells))?;
            }
        }
        Ok(())
    }
}

/// The `(cells, weight)` of each shelf of `part` that is heavier than all narrower ones.
fn pieces(
    layout: &Layout,
    part: &Part,
    grid: Grid,
    budget: &mut Budget,
) -> Result<Vec<(usize, i64)>, Exhausted> {
    let fine = grid.exact_cell * (grid.cell / grid.exact_cell).div_ceil(FINENESS);
    let mut best = vec![0; (part.shelf_room / fine) as usize + 1];
    let mut spare = best.clone();
    for row in layout.rows[part.rows.clone()]
        .iter()
        .filter(|row| row.hope > grid.toll)
    {
        let fitting = part.shelf_room.checked_div(row.size).unwrap_or(u64::MAX);
        for copies in bundles(row.most.min(fitting)) {
            spare.copy_from_slice(&best);
            let weight = (row.hope - grid.toll) * copies as i64;
            raise(
                &mut best,
                &spare,
                (row.size * copies / fine) as usize,
                weight,
            );
            budget.spend(pass_work(best.len()))?;
        }
    }
    let mut pieces: Vec<(usize, i64)> = Vec::new();
    for (cells, &weight) in (0..).zip(&best) {
        if weight > pieces.last().map_or(0, |last| last.1) {
            let size = (cells * fine / grid.cell) as usize;
            pieces.pop_if(|last| last.0 == size);
            pieces.push((size, weight));
        }
    }
    Ok(pieces)
}
