//! Dual pivots, along the steepest edge.

use super::basis::REFRESH_INTERVAL;
use super::pivot::ratio_test;
use super::program::{NONBASIC, Program};
use super::projection::squared_length;
use super::vector::{NOISE, add_multiple};
use crate::effort::{Budget, Exhausted};

/// Reduced costs are raised by up to twice this, which breaks their ties.
const COST_SHIFT: f64 = 1e-6;
/// No edge counts as shorter than this, since a projection may cancel.
const LEAST_SQUARED_LENGTH: f64 = 0.01;

impl Program {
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
                self.start_over();
                return budget.spend(self.pivot_work());
            };
            let leaving = self.basic[position];
            self.reduced_costs[entering] = self.reduced_costs[entering].max(0.0);
            let dual_step = self.pivot(entering, position);
            add_multiple(&mut self.reduced_costs, -dual_step, &self.products.values);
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
        let (rows, solve) = (self.rows(), |signs: &mut _| self.basis.solve(signs, NOISE));
        self.work += self.projected_rows.ensure_known(rows, solve);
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
        self.products.assign(self.costs.len(), []);
        let products = &mut self.products.values;
        let touched = self.matrix.add_rows(self.pivot_row.entries(), products);
        self.basic.iter().for_each(|&basic| products[basic] = 0.0);
        self.work += self.products.index(NOISE) + (touched + 2 * self.products.count()) as u64;
        let rates = (self.products.entries()).map(|(variable, product)| (variable, -product));
        let entering = ratio_test(&self.reduced_costs, rates, COST_SHIFT / 100.0)?;
        self.solve_column(entering);
        // The row and the column have the pivot in common, and must agree on its sign.
        (self.image.values[position] < 0.0).then_some(entering)
    }
}
