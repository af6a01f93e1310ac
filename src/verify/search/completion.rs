//! Completion bounds: whether the rest of a bin might still weigh too much.
//!
//! Tables start coarse and are refined whenever the search has cost as much again as they did, so a
//! leaf costs a small multiple of what the best grid for it would. Counting items makes tables as many
//! times larger as a bin has items, so a second set does that, and is refined at its own pace.

use super::fractional::Fractional;
use super::grid::Grid;
use super::knapsack::Knapsack;
use super::partial::{Fluid, Partial};
use super::tables::Tables;
use crate::verify::rejection::Checked;
use crate::verify::work::Work;

/// The cells to a line at first, and the factor by which they grow.
const FIRST_CELLS: usize = 64;
const REFINEMENT: usize = 4;

/// The memory that a line takes beside its cells, counted in cells.
const LINE_OVERHEAD: usize = 4;

/// A set of tables, through all its refinements.
struct Series {
    max_classes: Option<usize>,
    /// The lines in a sheet.
    layers: usize,
    tables: Option<Tables>,
    /// The cells to a line that were last asked for, and the most that memory allows.
    cells: usize,
    widest: usize,
    /// The work of searching at which to refine it.
    due: u64,
}

/// The bounds for one knapsack. Its tables serve bins of any capacity.
pub(super) struct Completion<'a> {
    pub knapsack: &'a Knapsack,
    series: Vec<Series>,
    /// The work of all searches so far, without that of making the bounds.
    pub searched: u64,
    /// For the bin that is being searched, once they are found.
    pub prices: Option<Fractional>,
}

impl<'a> Completion<'a> {
    pub fn new(knapsack: &'a Knapsack, most_bytes: usize) -> Self {
        let layers =
            (knapsack.max_items).and_then(|most| usize::try_from(most.checked_add(1)?).ok());
        let entries = most_bytes / size_of::<i64>() / (1 + layers.iter().len());
        let exact = Grid::exact_cells(knapsack);
        let series = |layers: usize| {
            let lines = |max_classes| Tables::sheets(knapsack, max_classes).saturating_mul(layers);
            let widest = |max_classes| (entries / lines(max_classes)).saturating_sub(LINE_OVERHEAD);
            // The class limit is ignored if heeding it leaves no memory for a useful grid.
            let first = FIRST_CELLS.min(exact);
            let max_classes = (knapsack.max_classes).filter(|&most| widest(Some(most)) >= first);
            let first_work = lines(max_classes).saturating_mul(first) as u64;
            Series {
                max_classes,
                layers,
                tables: None,
                cells: 0,
                widest: widest(max_classes).min(exact),
                due: if layers > 1 { first_work } else { 0 },
            }
        };
        Self {
            knapsack,
            series: [1].into_iter().chain(layers).map(series).collect(),
            searched: 0,
            prices: None,
        }
    }

    /// Refines one set of tables, if any is due.
    pub fn refine(&mut self, work: &mut Work) -> Checked {
        let is_due = |set: &&mut Series| set.cells < set.widest && set.due <= self.searched;
        let Some(series) = self.series.iter_mut().find(is_due) else {
            return Ok(());
        };
        let wanted = (series.cells * REFINEMENT).max(FIRST_CELLS);
        // The last step may be a longer one, since a grid that rounds nothing prunes far better.
        let is_last = series.widest <= 2 * wanted;
        series.cells = if is_last { series.widest } else { wanted };
        let grid = Grid::new(self.knapsack, series.cells, series.layers);
        let start = work.spent();
        // Freeing the old tables first halves the peak.
        series.tables = None;
        series.tables = Some(Tables::new(self.knapsack, grid, series.max_classes, work)?);
        series.due = self.searched.saturating_add(work.spent() - start);
        Ok(())
    }

    /// Whether the tables leave it open that `bin` ends with more weight than `limit`.
    pub fn is_open_by_tables(
        &self,
        bin: &Partial,
        fluids: &[Fluid<'_>],
        limit: i128,
        work: &mut Work,
    ) -> Checked<bool> {
        let allowance = (self.knapsack.scale).allowance(limit.saturating_sub(bin.weight));
        for tables in self.series.iter().filter_map(|set| set.tables.as_ref()) {
            if !tables.exceed(self.knapsack, bin, fluids, allowance, work)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the prices leave it open that `bin` ends with more weight than `limit`. If they rule
    /// that out after two numbers of units at a stage, they do after all numbers between.
    pub fn is_open_by_prices(&self, bin: &Partial, fluids: &[Fluid<'_>], limit: i128) -> bool {
        self.prices.as_ref().is_none_or(|prices| {
            let allowance = (self.knapsack.scale).allowance(limit.saturating_sub(bin.weight));
            prices.bound(self.knapsack, bin, fluids) > allowance.into()
        })
    }
}
