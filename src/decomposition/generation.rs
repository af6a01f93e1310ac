//! Column generation: a knapsack for each stage, and then a few sweeps of the descent.
//!
//! Prices must not outrun the columns, or they chase shortfalls that a better column would have met.
//! So the descent slows down while the knapsacks find much to correct, and speeds up when they do not.

use super::grid::Grid;
use super::pricing::Pricer;
use super::program::Program;
use super::tariff::Purpose;
use crate::effort::{Budget, Exhausted};
use crate::problem::{Packing, Problem, Rules};

/// The sweeps in a round. Twice as many closed the same orders later.
const SWEEPS: u32 = 10;
/// The stiffness of the rows, as in [`Program::set_stiffness`]: at first, at least and at most.
const FIRST_RATE: f64 = 0.02;
const RATES: (f64, f64) = (0.004, 0.5);
/// How far a sweep moves the multipliers toward the prices. Above a third they oscillate.
const PACES: (f64, f64) = (0.05, 0.25);
/// An unused column is dropped once it costs so many rounding errors too much.
const IDLE_AT: f64 = 4.0;
/// The program counts as solved when its estimate moves by this share of a rounding error, and the
/// rows are this far from met.
const STEADY: f64 = 0.3;
const MOST_SHORTFALL: f64 = 0.08;

/// The most items that a bin may hold on average, and the highest class limit.
const MOST_PIECES: u128 = 500;
const MOST_CLASSES: usize = 32;

/// How far a round was from the optimum, each as a share of the objective.
#[derive(Clone, Copy, Debug, Default)]
struct Residuals {
    /// What the knapsacks took off the prices.
    excess: f64,
    /// How far the prices were from the multipliers.
    drift: f64,
    /// What the rows lacked, or had to spare although they have a price.
    shortfall: f64,
}

pub(crate) struct Generator {
    pub(super) program: Program,
    pub(super) pricer: Pricer,
    rate: f64,
    pace: f64,
    residuals: Residuals,
    /// What the demands were worth after each round since the program last changed.
    estimates: Vec<f64>,
}

impl Generator {
    /// Whether the tables for `problem` are of a useful size. They have a layer for each class in a bin,
    /// and no cell is finer than a few parts in 100,000 of a shelf or a bin.
    pub fn can_take(problem: &Problem) -> bool {
        let mean_size = problem.volume() / u128::from(problem.copies().max(1));
        let rules = &problem.rules;
        (1..=Rules::MAX_CAPACITY).contains(&rules.capacity())
            && mean_size * MOST_PIECES >= rules.capacity().into()
            && rules.max_classes() <= Some(MOST_CLASSES)
    }

    /// Sizes are rounded by up to one part in `parts`, and the slots reach the capacities of
    /// `stretched`. Each class needs so many `shelves`. `start` is the first solution.
    pub fn new(
        problem: &Problem,
        stretched: &Rules,
        parts: u64,
        shelves: &[u64],
        start: &Packing,
    ) -> Self {
        let mut program = Program::new(problem, Grid::new(problem, stretched, parts), shelves);
        program.seed(problem, start);
        program.set_stiffness(FIRST_RATE);
        Self {
            program,
            pricer: Pricer::new(parts),
            rate: FIRST_RATE,
            pace: PACES.0,
            residuals: Residuals::default(),
            estimates: Vec::new(),
        }
    }

    /// About the program's optimum.
    pub fn estimate(&self) -> f64 {
        self.estimates.last().copied().unwrap_or(0.0)
    }

    /// About the bound that the prices would prove now.
    pub fn promised_bound(&self) -> f64 {
        self.estimate() * (1.0 - self.residuals.excess)
    }

    /// The rounds since the program last changed.
    pub fn rounds(&self) -> u32 {
        self.estimates.len() as u32
    }

    /// Whether more rounds would gain less than rounding loses, or `strictness` times less.
    pub fn has_converged(&self, strictness: u32) -> bool {
        let tolerance = STEADY / (self.program.grid.parts * u64::from(strictness)) as f64;
        let is_near = |x: f64, latest: f64| (x - latest).abs() <= tolerance * latest;
        let is_steady = |last: &[f64; 4]| last.iter().all(|&x| is_near(x, last[3]));
        self.estimates.last_chunk().is_some_and(is_steady)
            && self.residuals.excess <= tolerance
            && self.residuals.shortfall <= MOST_SHORTFALL / f64::from(strictness)
    }

    /// Adds columns and descends. A round outlasts a turn, and ends early only if the run is stopped.
    pub fn round(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let rounding_error = 1.0 / self.program.grid.parts as f64;
        self.program.drop_idle_columns(IDLE_AT * rounding_error);
        let least_gain = rounding_error * (3.0 * self.rate).min(0.1);
        (self.pricer).price(&mut self.program, Purpose::Columns, least_gain, budget)?;
        self.residuals = self.measure();
        self.adapt();
        self.program.update_strains();

        self.program.set_stiffness(self.rate);
        let work = 4 * (self.program.nonzeros() + self.program.rows.len()) as u64;
        budget.overspend(4 * work)?;
        for _ in 0..SWEEPS {
            self.program.sweep(self.pace);
            budget.overspend(work)?;
        }
        self.estimates.push(self.program.dual_cost());
        Ok(())
    }

    /// Takes note that the program has changed.
    pub(super) fn restart(&mut self) {
        self.estimates.clear();
        self.rate = self.rate.max(FIRST_RATE);
        self.program.set_stiffness(self.rate);
    }

    fn measure(&self) -> Residuals {
        let (mut sums, mut total) = (Residuals::default(), f64::MIN_POSITIVE);
        for (index, row) in self.program.rows.iter().enumerate() {
            let price = self.program.prices[index];
            if price.stiffness == 0.0 {
                continue;
            }
            let amount = match row.demand {
                0.0 => row.flow,
                demand => demand.max(0.0),
            };
            let drift = (price.value() - price.multiplier).abs();
            sums.excess += amount * (price.value() - self.pricer.price_of(index)).max(0.0);
            sums.drift += amount * drift;
            sums.shortfall += row.worth * drift / price.stiffness;
            total += row.demand.max(0.0) * price.value();
        }
        Residuals {
            excess: sums.excess / total,
            drift: sums.drift / total,
            shortfall: sums.shortfall / total,
        }
    }

    /// Keeps the excess between one and three times the drift. The factors were measured on random orders.
    fn adapt(&mut self) {
        let Residuals { excess, drift, .. } = self.residuals;
        if excess > 3.0 * drift {
            self.rate *= 0.7;
        } else if excess < drift {
            self.rate *= 1.4;
        }
        self.pace *= if excess > drift { 0.6 } else { 1.5 };
        self.rate = self.rate.clamp(RATES.0, RATES.1);
        self.pace = self.pace.clamp(PACES.0, PACES.1);
    }
}
