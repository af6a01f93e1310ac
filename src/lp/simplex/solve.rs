//! The outer loop of the simplex, and the corrections that keep rounding errors from growing.

use super::basis::Basis;
use super::program::{PERTURBATION, Role, Simplex, VALUE_TOLERANCE};
use crate::effort::{Budget, Exhausted};

/// The basis is inverted or factorised afresh when the duals are this far off.
const DRIFT: f64 = 1e-8;
/// The times that one solve may lose feasibility before its tolerance is widened.
const SETBACKS: u32 = 4;
/// The least pivot while installing a basis, where skipping a column costs little.
const LEAST_INSTALL_PIVOT: f64 = 1e-6;

impl<T> Simplex<T> {
    /// Pivots to the optimum. The program must be feasible. After a failure it can go on later.
    pub fn solve(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut setbacks = 0;
        loop {
            if self.is_stale {
                self.refresh(budget)?;
            }
            if self
                .values
                .iter()
                .any(|&value| value < -self.value_tolerance())
            {
                // Values that keep turning negative are noisier than was thought.
                setbacks += 1;
                self.noisiness *= if setbacks > SETBACKS { 2.0 } else { 1.0 };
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

    /// Installs any wanted basis, then corrects values and duals by their residuals.
    fn refresh(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        self.install_wanted(budget)?;
        if self.correct_duals() > DRIFT && self.correct_duals() > DRIFT * DRIFT.sqrt() {
            self.discard_basis();
            self.install_wanted(budget)?;
            self.correct_duals();
        }
        self.correct_values();
        self.reduced_costs.copy_from_slice(&self.costs);
        let factors = self.duals.iter().map(|dual| -dual).enumerate();
        let factors = factors.filter(|factor| factor.1 != 0.0);
        let touched = self.matrix.add_rows(factors, &mut self.reduced_costs);
        for &variable in &self.basic {
            self.reduced_costs[variable] = 0.0;
        }
        self.is_stale = false;
        self.work += (touched + 30 * self.rows()) as u64;
        self.charge(budget)
    }

    /// Makes the next refresh invert or factorise the basic columns afresh.
    fn discard_basis(&mut self) {
        if matches!(self.basis, Basis::Dense(_)) {
            let mut columns = self.basic.clone();
            columns.retain(|&variable| !matches!(self.roles[variable], Role::Surplus));
            let slack = (0..self.rows()).map(|row| self.is_slack(row)).collect();
            self.install_later(columns, slack);
        } else {
            self.basis = Basis::Unfactorised;
            self.values.fill(0.0);
            self.duals.fill(0.0);
        }
    }

    /// Pivots each wanted variable in for a surplus, unless it depends on those before it.
    fn install_wanted(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        loop {
            self.factorise(budget)?;
            let Some(variable) = self.wanted.pop() else {
                return Ok(());
            };
            self.solve_column(variable);
            let mut best = (LEAST_INSTALL_PIVOT, None);
            for (position, entry) in self.image.entries() {
                let basic = self.basic[position];
                if entry.abs() > best.0
                    && matches!(self.roles[basic], Role::Surplus)
                    && !self.wanted_slack[self.matrix.column(basic)[0].0]
                {
                    best = (entry.abs(), Some(position));
                }
            }
            if let Some(position) = best.1 {
                self.force_exchange(variable, position);
            }
            self.work += 100 + 2 * self.image.count() as u64;
            self.charge(budget)?;
        }
    }

    /// Returns the largest error before the correction.
    fn correct_duals(&mut self) -> f64 {
        let mut largest = 0.0;
        self.given.reset(self.rhs.len());
        self.given.is_dense = true;
        for (error, &variable) in self.given.values.iter_mut().zip(&self.basic) {
            *error = self.costs[variable] - self.matrix.times(variable, &self.duals);
            largest = (if error.is_nan() {
                f64::MAX
            } else {
                error.abs()
            })
            .max(largest);
        }
        self.given.index(0.0);
        self.solve_given_transposed(0.0);
        self.pivot_row.add_to(&mut self.duals, 1.0);
        largest
    }

    fn correct_values(&mut self) {
        if self.noise > VALUE_TOLERANCE {
            self.values.fill(0.0);
        }
        self.noise = self.noisiness * self.rhs.iter().fold(0.0, |most, rhs| rhs.abs().max(most));
        self.given.reset(self.rhs.len());
        self.given.is_dense = true;
        let residuals = &mut self.given.values;
        for ((residual, rhs), perturbation) in
            residuals.iter_mut().zip(&self.rhs).zip(&self.perturbations)
        {
            *residual = rhs - perturbation * (1.0 + 2.0 * self.noise / PERTURBATION);
        }
        for (&variable, &value) in self.basic.iter().zip(&self.values) {
            for &(row, entry) in self.matrix.column(variable) {
                residuals[row] -= entry * value;
            }
        }
        self.given.index(0.0);
        self.solve_given(0.0);
        self.image.add_to(&mut self.values, 1.0);
    }
}
