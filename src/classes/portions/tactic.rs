//! The attempts: a bound and a dive, on ever finer grids. The whole solver packs the last few bins of a dive.
//!
//! A dive that can no longer beat the best packing goes back to a checkpoint, and further back as tries fail.

use super::dive::Dive;
use super::grid::Grid;
use super::program::{MOST_LAYERS, Program};
use crate::bounds::total_load;
use crate::effort::{Budget, Halt, Random, work};
use crate::problem::{Class, Problem};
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
/// A checkpoint has this share of the bins of the one before, and is returned to so many times.
const SHRINKAGE: f64 = 0.7;
const RETURNS: u32 = 2;

struct Portions<'a> {
    portfolio: &'a Portfolio,
    /// Its first turns, in 64ths of the usual. It is likelier to end the run with many classes, and under a limit.
    share: u64,
    cells: u64,
    attempts: u32,
    /// The program of a bound or of a packing. A bound fixes no bins.
    dive: Option<Dive<'a>>,
    /// The root first, each with the times that the dive came back to it.
    checkpoints: Vec<(Dive<'a>, u32)>,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, rules) = (incumbent.problem, &incumbent.problem.rules);
    let (classes, cell) = (&problem.classes, rules.capacity() / CELLS.0);
    let has_limit = rules
        .max_classes()
        .is_some_and(|limit| limit <= MOST_LAYERS);
    let is_measured = |class: &Class| problem.shelf_room(class) > 8 * cell;
    let applies = (has_limit || classes.iter().any(|class| class.divisor > cell))
        && classes.len() >= FEWEST_CLASSES
        && rules.max_classes() != Some(1)
        && classes.iter().all(is_measured)
        && rules.bin_types().len() <= MOST_BIN_TYPES
        && total_load(problem) / u128::from(rules.capacity())
            < MOST_BINS_PER_CLASS * classes.len() as u128;
    let tactic = Portions {
        portfolio,
        share: (classes.len() as u64 * if has_limit { 2 } else { 1 }).clamp(32, 256),
        cells: CELLS.0,
        attempts: 0,
        dive: None,
        checkpoints: Vec::new(),
    };
    applies.then(|| Box::new(tactic) as _)
}

impl<'a> Tactic<'a> for Portions<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, step) = (incumbent.problem, incumbent.rules.cost_step() as f64);
        while !incumbent.is_done() {
            budget.spend(0)?;
            let dive = (self.dive)
                .get_or_insert_with(|| begin(problem, Grid::new(&problem.rules, self.cells, true)));
            let has_columns = dive.program.round(budget)?;
            let (objective, estimate) = dive.program.objective_and_estimate();
            let per_bin = objective / dive.bins_left().max(1.0);
            if dive.program.grid.is_relaxed {
                let proved = (estimate / step).ceil() * step;
                if !has_columns
                    || objective <= proved.max(incumbent.floor() as f64)
                    || objective - estimate < 0.002 * per_bin
                {
                    incumbent.offer_bound(dive.program.bound(problem), budget);
                    self.dive = Some(begin(
                        problem,
                        Grid::new(&incumbent.rules, self.cells, false),
                    ));
                }
            } else if estimate
                > (incumbent.best.cost()
                    - incumbent
                        .rules
                        .cost(&dive.remainder.fixed)
                        .min(incumbent.best.cost())) as f64
                    - step * 0.999
            {
                self.back_up();
            } else if !has_columns || objective - estimate < 0.05 * per_bin {
                if (self.checkpoints.last())
                    .is_none_or(|last| dive.bins_left() <= SHRINKAGE * last.0.bins_left())
                {
                    self.checkpoints.push((dive.clone(), 0));
                }
                if dive.bins_left() <= LAST_BINS || !dive.step(budget)? {
                    (self.portfolio).complete(
                        &dive.remainder,
                        2 * work::BRIEF_SEARCH,
                        incumbent,
                        budget,
                    )?;
                    self.back_up();
                }
            }
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        (usual / 64).saturating_mul(self.share) >> self.attempts.saturating_sub(4).min(4)
    }
}

impl Portions<'_> {
    /// Goes back to the last checkpoint that has returns left, or else on to the next attempt.
    fn back_up(&mut self) {
        while self
            .checkpoints
            .pop_if(|last| last.1 == RETURNS || last.0.bins_left() <= LAST_BINS)
            .is_some()
        {}
        self.dive = self.checkpoints.last_mut().map(|(dive, returns)| {
            *returns += 1;
            dive.random = Random::new(dive.random.bits());
            dive.clone()
        });
        if self.dive.is_none() {
            self.attempts += 1;
            // The finest grids differ a little, and so do their dives.
            self.cells = (2 * self.cells).min(CELLS.1 - u64::from(self.attempts) % CELLS.0);
        }
    }
}

fn begin(problem: &Problem, grid: Grid) -> Dive<'_> {
    Dive::new(problem, Program::new(problem, grid))
}
