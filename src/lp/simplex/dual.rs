//! Dual pivots, along the steepest edge.

use super::pivot::{NOISE, REFRESH_INTERVAL, ratio_test};
use super::program::{NONBASIC, Simplex};
use super::projection::{LANES, signs, squared_length};
use crate::effort::{Budget, Exhausted};

/// Reduced costs are raised by up to twice this, which breaks their ties.
const COST_SHIFT: f64 = 1e-6;
/// No edge counts as shorter than this, since a projection may cancel.
const LEAST_SQUARED_LENGTH: f64 = 0.01;

impl<T> Simplex<T> {
    /// Pivots on costs shifted so that the basis is dual feasible, until no value is negative. The
    /// reduced costs are then stale.
    pub(super) fn restore_feasibility(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        self.is_stale = true;
        for (cost, &position) in self.reduced_costs.iter_mut().zip(&self.positions) {
            if position == NONBASIC {
                *cost = cost.max(0.0) + COST_SHIFT * (1.0 + self.random.unit());
            }
        }
        self.work += 3 * self.costs.len() as u64;
        for _ in 0..REFRESH_INTERVAL + 10 * self.rows() {
            if !self.factorise(budget)? {
                break;
            }
            let Some(position) = self.most_infeasible() else {
                break;
            };
            self.solve_row(position);
            let Some(entering) = self.dual_entering(position) else {
                // The program is feasible, so the basis is too badly conditioned to go on from.
                self.install_later(Vec::new(), vec![false; self.rows()]);
                return budget.spend(self.pivot_work());
            };
            let leaving = self.basic[position];
            self.reduced_costs[entering] = self.reduced_costs[entering].max(0.0);
            let dual_step = self.pivot(entering, position);
            self.products.add_to(&mut self.reduced_costs, -dual_step);
            self.reduced_costs[entering] = 0.0;
            self.reduced_costs[leaving] = -dual_step;
            self.charge(budget)?;
        }
        Ok(())
    }

    /// The position whose value is furthest below zero for the length of its edge.
    fn most_infeasible(&mut self) -> Option<usize> {
        let tolerance = self.value_tolerance();
        let first = self.values.iter().position(|&value| value < -tolerance)?;
        if !self.projected_rows.is_known() {
            self.project_rows();
        }
        let (mut best, mut candidates) = ((0.0, first), 0);
        for (position, &value) in self.values.iter().enumerate().skip(first) {
            if value < -tolerance {
                let length = f64::from(squared_length(self.projected_rows.get(position)));
                let slope = value * value / length.max(LEAST_SQUARED_LENGTH);
                if slope > best.0 {
                    best = (slope, position);
                }
                candidates += 1;
            }
        }
        self.work += self.rows() as u64 / 2 + 8 * candidates;
        Some(best.1)
    }

    /// The variable that can take `position`, given `pivot_row`. Sets `products` and `image`.
    fn dual_entering(&mut self, position: usize) -> Option<usize> {
        let touched = self.matrix.multiply(&self.pivot_row, &mut self.products);
        if self.products.is_dense {
            for &variable in &self.basic {
                self.products.values[variable] = 0.0;
            }
        }
        self.products.index(NOISE);
        self.work += (touched + 2 * self.products.count()) as u64 + self.products.work();
        let rates = self.products.entries().map(|(variable, product)| {
            let is_nonbasic = self.positions[variable] == NONBASIC;
            (variable, if is_nonbasic { -product } else { 0.0 })
        });
        let entering = ratio_test(&self.reduced_costs, rates, COST_SHIFT / 100.0)?;
        self.solve_column(entering);
        // The row and the column have the pivot in common, and must agree on its sign.
        (self.image.values[position] < 0.0).then_some(entering)
    }

    fn project_rows(&mut self) {
        let rows = self.rows();
        for lane in 0..LANES.min(rows) {
            self.given.assign(rows, signs(lane, rows));
            self.solve_given(NOISE);
            self.projected_rows.set_lane(lane, &self.image.values);
        }
    }
}
