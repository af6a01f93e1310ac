//! A simplex for covering programs: minimise c·x subject to Ax ≥ b and x ≥ 0, with c ≥ 0.
//!
//! It does what column generation needs: it gives duals, takes new columns and right-hand sides
//! without starting over, and can stop after any pivot. Its floats only ever suggest; whatever
//! they suggest is proved or verified in integers.

mod inverse;
mod pivot;

use crate::budget::{Budget, Exhausted};
use crate::random::Random;
use inverse::Inverse;

/// A reduced cost below minus this is worth a pivot.
pub(crate) const COST_TOLERANCE: f64 = 1e-10;
/// A variable below minus this is infeasible.
const VALUE_TOLERANCE: f64 = 1e-9;
/// Right-hand sides are lowered by up to twice this, which breaks the ties that make pivots cycle.
const PERTURBATION: f64 = 1e-7;
/// The inverse is computed afresh when it is this far off.
const DRIFT: f64 = 1e-8;
/// Pivots between two corrections of values and duals.
const REFRESH_INTERVAL: usize = 200;

const NONBASIC: usize = usize::MAX;

/// Variables below `rows` are the surpluses of the rows; the caller's columns follow.
#[derive(Clone, Debug)]
pub(crate) struct Simplex {
    rows: usize,
    rhs: Vec<f64>,
    perturbations: Vec<f64>,
    /// Where each variable's column starts in `entries`, and where the last ends.
    starts: Vec<usize>,
    entries: Vec<(usize, f64)>,
    costs: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// Devex estimates of the squared length of each variable's edge.
    lengths: Vec<f64>,
    /// Each variable's place in `basis`, or `NONBASIC`.
    positions: Vec<usize>,
    basis: Vec<usize>,
    values: Vec<f64>,
    duals: Vec<f64>,
    inverse: Inverse,
    /// A basis that is still to be installed, last variable first.
    wanted: Vec<usize>,
    wanted_surplus: Vec<bool>,
    is_stale: bool,
    /// The error to expect in a value, from the size of the right-hand sides.
    noise: f64,
    random: Random,
    image: Vec<f64>,
    row: Vec<f64>,
    products: Vec<f64>,
}

impl Simplex {
    pub fn new(rhs: Vec<f64>, seed: u64) -> Self {
        let rows = rhs.len();
        let mut random = Random::new(seed);
        let mut simplex = Self {
            rows,
            rhs,
            perturbations: (0..rows)
                .map(|_| PERTURBATION * (1.0 + random.unit()))
                .collect(),
            starts: (0..=rows).collect(),
            entries: (0..rows).map(|row| (row, -1.0)).collect(),
            costs: vec![0.0; rows],
            reduced_costs: vec![0.0; rows],
            lengths: vec![1.0; rows],
            positions: vec![NONBASIC; rows],
            basis: Vec::new(),
            values: vec![0.0; rows],
            duals: vec![0.0; rows],
            inverse: Inverse::default(),
            wanted: Vec::new(),
            wanted_surplus: Vec::new(),
            is_stale: true,
            noise: 0.0,
            random,
            image: vec![0.0; rows],
            row: vec![0.0; rows],
            products: Vec::new(),
        };
        simplex.start_from([], []);
        simplex
    }

    pub fn add_column(&mut self, cost: f64, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.entries.extend(entries);
        self.starts.push(self.entries.len());
        self.costs.push(cost);
        self.positions.push(NONBASIC);
        self.reduced_costs
            .push(cost - self.times(self.costs.len() - 1, &self.duals));
        let length = if self.is_stale {
            1.0
        } else {
            self.solve_column(self.costs.len() - 1);
            1.0 + inverse::dot(&self.image, &self.image)
        };
        self.lengths.push(length);
    }

    /// Drops the nonbasic columns for which `keep` is false. The others keep their order.
    pub fn retain_columns(&mut self, keep: &[bool]) {
        let (mut kept, mut end) = (self.rows, self.rows);
        for variable in (self.rows..self.costs.len()).filter(|&variable| keep[variable - self.rows])
        {
            let range = self.starts[variable]..self.starts[variable + 1];
            self.starts[kept] = end;
            self.entries.copy_within(range.clone(), end);
            end += range.len();
            self.costs[kept] = self.costs[variable];
            self.reduced_costs[kept] = self.reduced_costs[variable];
            self.lengths[kept] = self.lengths[variable];
            self.positions[kept] = self.positions[variable];
            if let Some(slot) = self.basis.get_mut(self.positions[kept]) {
                *slot = kept;
            }
            kept += 1;
        }
        self.starts.truncate(kept);
        self.starts.push(end);
        self.entries.truncate(end);
        self.costs.truncate(kept);
        self.reduced_costs.truncate(kept);
        self.lengths.truncate(kept);
        self.positions.truncate(kept);
    }

    pub fn set_rhs(&mut self, row: usize, value: f64) {
        self.rhs[row] = value;
        self.is_stale = true;
    }

    /// Makes the next solve begin with as many of these columns as are independent, earliest first,
    /// and the surpluses of these rows.
    pub fn start_from(
        &mut self,
        columns: impl IntoIterator<Item = usize>,
        slack: impl IntoIterator<Item = usize>,
    ) {
        self.wanted = columns
            .into_iter()
            .map(|column| column + self.rows)
            .collect();
        self.wanted.reverse();
        self.wanted_surplus = vec![false; self.rows];
        slack
            .into_iter()
            .for_each(|row| self.wanted_surplus[row] = true);
        self.inverse.reset(self.rows);
        self.basis = (0..self.rows).collect();
        self.positions.fill(NONBASIC);
        self.positions[..self.rows].copy_from_slice(&self.basis);
        self.values.fill(0.0);
        self.duals.fill(0.0);
        self.is_stale = true;
    }

    /// Pivots to the optimum. The program must be feasible. After a failure it can go on later.
    pub fn solve(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        loop {
            if self.is_stale {
                self.refresh(budget)?;
            }
            if self
                .values
                .iter()
                .any(|&value| value < -self.value_tolerance())
            {
                self.is_stale = true;
                self.restore_feasibility(budget)?;
            } else if self.improve(budget)? {
                return Ok(());
            }
        }
    }

    /// Corrects the rounding errors that pivots have left in the values and duals.
    pub fn polish(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        self.is_stale = true;
        self.solve(budget)
    }

    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// The objective of the duals, without the perturbation.
    pub fn objective(&self) -> f64 {
        inverse::dot(&self.duals, &self.rhs)
    }

    /// The basic columns and their values.
    pub fn solution(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let basic = self.basis.iter().zip(&self.values);
        basic.filter_map(|(&variable, &value)| Some((variable.checked_sub(self.rows)?, value)))
    }

    pub fn is_slack(&self, row: usize) -> bool {
        self.positions[row] != NONBASIC
    }

    /// `None` for a basic column.
    pub fn reduced_cost(&self, column: usize) -> Option<f64> {
        (self.positions[column + self.rows] == NONBASIC)
            .then(|| self.reduced_costs[column + self.rows])
    }

    /// Large right-hand sides leave proportionally large errors in every value.
    fn value_tolerance(&self) -> f64 {
        VALUE_TOLERANCE + self.noise
    }

    fn column(&self, variable: usize) -> &[(usize, f64)] {
        &self.entries[self.starts[variable]..self.starts[variable + 1]]
    }

    #[inline]
    fn times(&self, variable: usize, vector: &[f64]) -> f64 {
        self.column(variable)
            .iter()
            .map(|&(row, value)| value * vector[row])
            .sum()
    }

    /// Sets `image` to the inverse times a variable's column.
    fn solve_column(&mut self, variable: usize) {
        self.image.fill(0.0);
        let column = &self.entries[self.starts[variable]..self.starts[variable + 1]];
        self.inverse
            .add_times(column.iter().copied(), &mut self.image);
    }

    /// Installs any wanted basis, then corrects values and duals by their residuals.
    fn refresh(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        self.install_wanted(budget)?;
        if self.correct_duals() > DRIFT && self.correct_duals() > DRIFT * DRIFT.sqrt() {
            self.reinstall();
            self.install_wanted(budget)?;
            self.correct_duals();
        }
        self.noise = 1e-14 * self.rhs.iter().fold(0.0, |most, rhs| rhs.abs().max(most));
        for row in 0..self.rows {
            self.row[row] =
                self.rhs[row] - self.perturbations[row] * (1.0 + self.noise / VALUE_TOLERANCE);
        }
        for (&variable, &value) in self.basis.iter().zip(&self.values) {
            let column = &self.entries[self.starts[variable]..self.starts[variable + 1]];
            column
                .iter()
                .for_each(|&(row, entry)| self.row[row] -= entry * value);
        }
        self.inverse
            .add_times(self.row.iter().copied().enumerate(), &mut self.values);
        for variable in 0..self.costs.len() {
            self.reduced_costs[variable] = match self.positions[variable] {
                NONBASIC => self.costs[variable] - self.times(variable, &self.duals),
                _ => 0.0,
            };
        }
        self.is_stale = false;
        budget.spend((self.rows * self.rows / 2 + self.entries.len()) as u64)
    }

    /// Returns the largest error before the correction.
    fn correct_duals(&mut self) -> f64 {
        for position in 0..self.rows {
            let variable = self.basis[position];
            self.row[position] = self.costs[variable] - self.times(variable, &self.duals);
        }
        self.inverse.add_left_times(&self.row, &mut self.duals);
        self.row.iter().fold(0.0, |most, error| {
            if error.is_nan() {
                f64::MAX
            } else {
                error.abs().max(most)
            }
        })
    }

    /// Schedules the present basis to be inverted afresh.
    fn reinstall(&mut self) {
        let columns: Vec<usize> = self.solution().map(|(column, _)| column).collect();
        let slack: Vec<usize> = (0..self.rows).filter(|&row| self.is_slack(row)).collect();
        self.start_from(columns, slack);
    }
}
