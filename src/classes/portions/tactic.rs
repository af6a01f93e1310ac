//! The attempts: a bound and a dive, on ever finer grids. The whole solver packs the last few bins of a dive.

use itertools::Itertools;

use super::dive::Dive;
use super::grid::Grid;
use super::program::MOST_LAYERS;
use crate::bounds::total_load;
use crate::effort::{Budget, Halt, work};
use crate::problem::Class;
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// The cells in the first attempt and at most. Each attempt has twice as many.
const CELLS: (u64, u64) = (100, 1500);
/// With fewer classes, branch-and-price soon splits on all that they can do.
const FEWEST_CLASSES: usize = 4;
/// Every bin is cut by itself, so there must not be many more of them than classes.
const MOST_BINS_PER_CLASS: u128 = 16;
const MOST_BIN_TYPES: usize = 64;
/// A dive leaves so many bins to the whole solver.
const LAST_BINS: f64 = 6.0;
/// The program is solved until it is within this share of a bin: for a bound, and for a step of a dive.
const PRECISION: (f64, f64) = (0.002, 0.05);
/// Each kind of class is a row, and adding rows cannot be stopped.
const MOST_KINDS: usize = 4000;

struct Portions<'a> {
    portfolio: &'a Portfolio,
    /// Its first turns, in 64ths of the usual. It is likelier to end the run with many classes to cut, and under a limit.
    share: u64,
    cells: u64,
    attempts: u32,
    /// The program of a bound or of a packing. A bound fixes no bins.
    dive: Option<Dive<'a>>,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, rules) = (incumbent.problem, &incumbent.problem.rules);
    let (classes, cell) = (&problem.classes, rules.capacity() / CELLS.0);
    let has_limit = (rules.max_classes()).is_some_and(|limit| limit <= MOST_LAYERS);
    let is_measured = |class: &Class| problem.shelf_room(class) > 8 * cell;
    let applies = (has_limit || classes.iter().any(|class| class.divisor > cell))
        && classes.len() >= FEWEST_CLASSES
        && rules.max_classes() != Some(1)
        && classes.iter().all(is_measured)
        && rules.bin_types().len() <= MOST_BIN_TYPES
        && total_load(problem) / u128::from(rules.capacity())
            < MOST_BINS_PER_CLASS * classes.len() as u128;
    let to_cut = (classes.len() as u64).min((problem.copies() - classes.len() as u64) / 2);
    let tactic = Portions {
        portfolio,
        share: (to_cut * if has_limit { 2 } else { 1 }).clamp(16, 256),
        cells: CELLS.0,
        attempts: 0,
        dive: None,
    };
    applies.then(|| Box::new(tactic) as _)
}

impl<'a> Tactic<'a> for Portions<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, step) = (incumbent.problem, incumbent.rules.cost_step() as f64);
        while !incumbent.is_done() {
            budget.spend(0)?;
            let Some(dive) = &mut self.dive else {
                let grid = Grid::new(&problem.rules, self.cells, true);
                let kind = |class: &Class| grid.fluid(class.volume, class.divisor);
                budget.overspend(work::ROW * problem.classes.len() as u64)?;
                if problem.classes.iter().map(kind).unique().count() > MOST_KINDS {
                    return Ok(());
                }
                self.dive = Some(Dive::new(problem, grid));
                continue;
            };
            let has_columns = dive.program.round(budget)?;
            let (objective, estimate) = dive.program.objective_and_estimate();
            let spent = incumbent.rules.cost(&dive.remainder.fixed);
            let bins = dive.bins_left();
            let is_within =
                |share| !has_columns || objective - estimate < share * objective / bins.max(1.0);
            if dive.program.grid.is_relaxed {
                let proved = (estimate / step).ceil() * step;
                if is_within(PRECISION.0) || objective <= proved.max(incumbent.floor() as f64) {
                    incumbent.offer_bound(dive.program.bound(problem), budget);
                    *dive = Dive::new(problem, Grid::new(&incumbent.rules, self.cells, false));
                }
                continue;
            }
            if estimate <= incumbent.best.cost().saturating_sub(spent) as f64 - step * 0.999 {
                if !is_within(PRECISION.1) || (bins > LAST_BINS && dive.step(budget)?) {
                    continue;
                }
                let work = 2 * work::BRIEF_SEARCH;
                (self.portfolio).complete(&dive.remainder, work, incumbent, budget)?;
            }
            (self.dive, self.attempts) = (None, self.attempts + 1);
            // The finest grids differ a little, and so do their dives.
            self.cells = (2 * self.cells).min(CELLS.1 - u64::from(self.attempts) % CELLS.0);
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        (usual / 64).saturating_mul(self.share) >> self.attempts.saturating_sub(4).min(4)
    }
}
