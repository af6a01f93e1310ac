//! Primal pivots, along the steepest edge.

use super::pivot::{NOISE, REFRESH_INTERVAL};
use super::program::{COST_TOLERANCE, NONBASIC, Simplex};
use super::projection::{LANES, signs, squared_length};
use crate::effort::simd::dispatch;
use crate::effort::{Budget, Exhausted};

/// The most variables that are compared for one pivot.
const MOST_CANDIDATES: usize = 400;
/// The work of estimating the length of an edge, beyond a unit for each entry of its column.
const CANDIDATE_WORK: usize = 8;

impl<T> Simplex<T> {
    /// Returns true at the optimum, and false when a refresh is due.
    pub(super) fn improve(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        self.find_attractive();
        for _ in 0..REFRESH_INTERVAL {
            if !self.factorise(budget)? {
                return Ok(false);
            }
            let Some(entering) = self.entering() else {
                return Ok(true);
            };
            self.solve_column(entering);
            if let Some(position) = self.leaving(self.image.entries()) {
                self.values[position] = self.values[position].max(0.0);
                self.solve_row(position);
                self.reduced_costs[self.basic[position]] = 0.0;
                let dual_step = self.pivot(entering, position);
                self.update_reduced_costs(dual_step);
            }
            // No cost is negative, so an unbounded edge can only be rounding error.
            self.reduced_costs[entering] = 0.0;
            self.charge(budget)?;
        }
        // Only dual pivots need these, and there has been none for long.
        self.projected_rows.forget();
        self.is_stale = true;
        Ok(false)
    }

    fn find_attractive(&mut self) {
        self.attractive.reset(self.costs.len());
        let words = self.attractive.words.iter_mut();
        dispatch(
            #[inline(always)]
            || {
                for (word, costs) in words.zip(self.reduced_costs.chunks(64)) {
                    let bits = costs.iter().map(|&cost| u64::from(cost < -COST_TOLERANCE));
                    *word = (bits.enumerate()).fold(0, |word, (place, bit)| word | (bit << place));
                }
            },
        );
        self.work += self.costs.len() as u64 / 3;
    }

    fn update_reduced_costs(&mut self, dual_step: f64) {
        let factors = self.pivot_row.entries();
        let factors = factors.map(|(row, entry)| (row, -dual_step * entry));
        let touched = self.matrix.add_rows(factors, &mut self.reduced_costs);
        self.work += (touched + 4 * self.pivot_row.count()) as u64;
        if 4 * touched > self.costs.len() {
            return self.find_attractive();
        }
        for (row, _) in self.pivot_row.entries() {
            for &(variable, _) in self.matrix.row(row) {
                if self.reduced_costs[variable] < -COST_TOLERANCE {
                    self.attractive.insert(variable);
                }
            }
        }
        self.work += touched as u64;
    }

    /// The variable whose edge seems steepest, among those from a random one on.
    fn entering(&mut self) -> Option<usize> {
        self.attractive.first_from(0)?;
        if !self.projected_columns.is_known() {
            self.project_columns();
        }
        let start = self.random.below(self.costs.len());
        let (mut best, mut candidates, mut entries) = ((0.0, None), 0, 0);
        dispatch(
            #[inline(always)]
            || {
                for (mut next, end) in [(start, self.costs.len()), (0, start)] {
                    while let Some(variable) = self.attractive.first_from(next)
                        && variable < end
                        && candidates < MOST_CANDIDATES
                    {
                        next = variable + 1;
                        let cost = self.reduced_costs[variable];
                        if cost >= -COST_TOLERANCE || self.positions[variable] != NONBASIC {
                            self.attractive.remove(variable);
                            continue;
                        }
                        let column = self.matrix.column(variable);
                        let length = squared_length(&self.projected_columns.combine(column));
                        let slope = cost * cost / (1.0 + f64::from(length));
                        if slope > best.0 || best.1.is_none() {
                            best = (slope, Some(variable));
                        }
                        (candidates, entries) = (candidates + 1, entries + column.len());
                    }
                }
            },
        );
        self.work += (CANDIDATE_WORK * candidates + entries + self.costs.len() / 64) as u64;
        best.1
    }

    fn project_columns(&mut self) {
        let rows = self.rows();
        for lane in 0..LANES.min(rows) {
            self.given.assign(rows, signs(lane, rows));
            self.solve_given_transposed(NOISE);
            (self.projected_columns).set_lane(lane, &self.pivot_row.values);
        }
    }
}
