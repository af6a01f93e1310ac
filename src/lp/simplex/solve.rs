//! The outer loop of the simplex, and the corrections that keep rounding errors from growing.

use super::pivot::LEAST_PIVOT;
use super::program::{PERTURBATION, Program, Role, VALUE_TOLERANCE};
use super::vector::add_multiple;
use crate::effort::{Budget, Exhausted};

/// The basis is factorised afresh when the duals are this far off.
const DRIFT: f64 = 1e-8;
/// The times that one solve may lose feasibility before its tolerance is widened.
const SETBACKS: u32 = 4;

impl Program {
    /// Pivots to the optimum. The program must be feasible. After a failure it can go on later.
    pub fn solve(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let mut setbacks = 0;
        loop {
            if self.is_stale {
                self.refresh(budget)?;
            }
            let tolerance = self.value_tolerance();
            if self.values.iter().any(|&value| value < -tolerance) {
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
            self.values.fill(0.0);
            self.duals.fill(0.0);
            self.discard_factors();
            self.factorise(budget)?;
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

    /// Pivots each wanted variable in for a surplus, unless it depends on those before it.
    fn install_wanted(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        loop {
            self.factorise(budget)?;
            let Some(variable) = self.wanted.pop() else {
                return Ok(());
            };
            self.solve_column(variable);
            let mut best = (LEAST_PIVOT, None);
            for (position, entry) in self.image.entries() {
                let basic = self.basic[position];
                if entry.abs() > best.0
                    && self.roles[basic] == Role::Surplus
                    && !self.wanted_slack[self.matrix.column(basic)[0].0]
                {
                    best = (entry.abs(), Some(position));
                }
            }
            if let Some(position) = best.1 {
                self.exchange(variable, position);
            }
            self.work += 100 + 2 * self.image.count() as u64;
            self.charge(budget)?;
        }
    }

    /// Returns the largest error before the correction.
    fn correct_duals(&mut self) -> f64 {
        let error =
            |&variable: &usize| self.costs[variable] - self.matrix.times(variable, &self.duals);
        self.pivot_row
            .assign(self.rhs.len(), self.basic.iter().map(error).enumerate());
        // `min` turns an error that is not a number into the largest.
        let size = |error: &f64| error.abs().min(f64::MAX);
        let largest = self.pivot_row.values.iter().map(size).fold(0.0, f64::max);
        self.work += self.basis.solve_transposed(&mut self.pivot_row, 0.0);
        add_multiple(&mut self.duals, 1.0, &self.pivot_row.values);
        largest
    }

    fn correct_values(&mut self) {
        if self.noise > VALUE_TOLERANCE {
            self.values.fill(0.0);
        }
        self.noise = self.noisiness * self.rhs.iter().fold(0.0, |most, rhs| rhs.abs().max(most));
        let residuals = &mut self.image.values;
        residuals.clone_from(&self.rhs);
        let shift = 1.0 + 2.0 * self.noise / PERTURBATION;
        add_multiple(residuals, -shift, &self.perturbations);
        for (&variable, &value) in self.basic.iter().zip(&self.values) {
            for &(row, entry) in self.matrix.column(variable) {
                residuals[row] -= entry * value;
            }
        }
        self.work += self.basis.solve(&mut self.image, 0.0);
        add_multiple(&mut self.values, 1.0, &self.image.values);
    }
}
