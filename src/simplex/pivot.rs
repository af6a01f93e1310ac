//! Primal and dual pivots, with Devex pricing and Harris's ratio test.

use super::{COST_TOLERANCE, NONBASIC, REFRESH_INTERVAL, Simplex};
use crate::budget::{Budget, Exhausted};

/// Smaller entries are never pivots.
const LEAST_PIVOT: f64 = 1e-8;
/// The same while installing a basis, where skipping a column costs little.
const LEAST_INSTALL_PIVOT: f64 = 1e-6;
/// Dual pivots raise reduced costs by up to twice this, which breaks their ties.
const COST_SHIFT: f64 = 1e-6;

impl Simplex {
    /// Primal pivots. Returns true at the optimum, and false when a refresh is due.
    pub(super) fn improve(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        for _ in 0..REFRESH_INTERVAL {
            let Some(entering) = self.entering() else {
                return Ok(true);
            };
            self.solve_column(entering);
            let Some(position) = self.leaving() else {
                // No cost is negative, so an unbounded edge can only be rounding error.
                self.reduced_costs[entering] = 0.0;
                continue;
            };
            self.values[position] = self.values[position].max(0.0);
            self.multiply_row(position);
            let work = self.exchange(entering, position);
            budget.spend(work)?;
        }
        self.is_stale = true;
        Ok(false)
    }

    /// Dual pivots, on costs shifted so that the basis is dual feasible, until no value is negative.
    pub(super) fn restore_feasibility(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        for (cost, &position) in self.reduced_costs.iter_mut().zip(&self.positions) {
            if position == NONBASIC {
                *cost = cost.max(0.0) + COST_SHIFT * (1.0 + self.random.unit());
            }
        }
        let mut lengths = vec![1.0; self.rows];
        for _ in 0..REFRESH_INTERVAL + 10 * self.rows {
            let tolerance = self.value_tolerance();
            let infeasible = (0..self.rows).filter(|&position| self.values[position] < -tolerance);
            let score = |&position: &usize| {
                self.values[position] * self.values[position] / lengths[position]
            };
            let Some(position) = infeasible.max_by(|a, b| score(a).total_cmp(&score(b))) else {
                return Ok(());
            };
            self.multiply_row(position);
            let Some(entering) = self.dual_entering() else {
                // The program is feasible, so the basis is too badly conditioned to go on from.
                self.start_from([], []);
                return budget.spend((self.rows * self.rows) as u64);
            };
            self.solve_column(entering);
            let reference = lengths[position] / (self.image[position] * self.image[position]);
            for (length, image) in lengths.iter_mut().zip(&self.image) {
                *length = length.max(image * image * reference);
            }
            lengths[position] = reference.max(1.0);
            self.reduced_costs[entering] = self.reduced_costs[entering].max(0.0);
            let work = self.exchange(entering, position);
            budget.spend(work + self.costs.len() as u64)?;
        }
        Ok(())
    }

    pub(super) fn install_wanted(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        while let Some(variable) = self.wanted.pop() {
            self.solve_column(variable);
            let mut best = (LEAST_INSTALL_PIVOT, None);
            for (position, (&basic, image)) in self.basis.iter().zip(&self.image).enumerate() {
                if image.abs() > best.0 && basic < self.rows && !self.wanted_surplus[basic] {
                    best = (image.abs(), Some(position));
                }
            }
            let mut work = 2 * self.rows as u64;
            if let Some(position) = best.1 {
                self.inverse.copy_row(position, &mut self.row);
                work += self.replace(variable, position);
            }
            budget.spend(work)?;
        }
        Ok(())
    }

    fn entering(&self) -> Option<usize> {
        let mut best = (0.0, None);
        for (variable, (&cost, &length)) in self.reduced_costs.iter().zip(&self.lengths).enumerate()
        {
            let gain = (-cost - COST_TOLERANCE).max(0.0);
            if gain * gain > best.0 * length {
                best = (gain * gain / length, Some(variable));
            }
        }
        best.1
    }

    /// The largest pivot among the positions that reach zero about first.
    fn leaving(&self) -> Option<usize> {
        let tolerance = self.value_tolerance() / 2.0;
        ratio_test(
            self.values.iter().copied().zip(self.image.iter().copied()),
            tolerance,
        )
    }

    fn dual_entering(&self) -> Option<usize> {
        let candidates = self
            .reduced_costs
            .iter()
            .zip(&self.products)
            .map(|(&cost, &product)| (cost, -product));
        ratio_test(candidates, COST_SHIFT / 100.0)
    }

    /// Sets `row` to a row of the inverse, and `products` to that row times each nonbasic column.
    fn multiply_row(&mut self, position: usize) {
        self.inverse.copy_row(position, &mut self.row);
        let (row, entries) = (&self.row, &self.entries);
        self.products.clear();
        self.products.extend(self.starts.windows(2).map(|range| {
            entries[range[0]..range[1]]
                .iter()
                .map(|&(index, value)| value * row[index])
                .sum::<f64>()
        }));
        self.basis
            .iter()
            .for_each(|&variable| self.products[variable] = 0.0);
    }

    /// Pivots, given `image`, `row` and `products`. Returns the work done.
    fn exchange(&mut self, entering: usize, position: usize) -> u64 {
        let (pivot, leaving) = (self.image[position], self.basis[position]);
        let step = self.values[position] / pivot;
        self.values
            .iter_mut()
            .zip(&self.image)
            .for_each(|(value, image)| *value -= step * image);
        self.values[position] = step;

        let dual_step = self.reduced_costs[entering] / pivot;
        self.duals
            .iter_mut()
            .zip(&self.row)
            .for_each(|(dual, row)| *dual += dual_step * row);
        let reference = (1.0 + super::inverse::dot(&self.image, &self.image)) / (pivot * pivot);
        let estimates = self.reduced_costs.iter_mut().zip(&mut self.lengths);
        for ((cost, length), &product) in estimates.zip(&self.products) {
            *cost -= dual_step * product;
            let through_pivot = product * product * reference;
            *length = if through_pivot > *length {
                through_pivot
            } else {
                *length
            };
        }
        self.reduced_costs[entering] = 0.0;
        self.reduced_costs[leaving] = -dual_step;
        self.lengths[leaving] = reference.max(1.0);
        self.replace(entering, position)
            + (self.entries.len() + 2 * self.costs.len() + 4 * self.rows) as u64
    }

    fn replace(&mut self, entering: usize, position: usize) -> u64 {
        self.positions[self.basis[position]] = NONBASIC;
        self.positions[entering] = position;
        self.basis[position] = entering;
        self.inverse.replace(position, &self.image, &self.row)
    }
}

/// Among `(distance, rate)` pairs, the largest rate whose distance runs out before any other is
/// overrun by more than `tolerance`.
fn ratio_test(pairs: impl Iterator<Item = (f64, f64)> + Clone, tolerance: f64) -> Option<usize> {
    let mut step = f64::MAX;
    for (distance, rate) in pairs.clone() {
        if (rate > LEAST_PIVOT) & (distance.max(0.0) + tolerance < step * rate) {
            step = (distance.max(0.0) + tolerance) / rate;
        }
    }
    let mut best = (LEAST_PIVOT, None);
    for (index, (distance, rate)) in pairs.enumerate() {
        if (rate > best.0) & (distance <= step * rate) {
            best = (rate, Some(index));
        }
    }
    best.1
}
