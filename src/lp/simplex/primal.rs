//! Primal pivots, along the steepest edge.

use super::basis::REFRESH_INTERVAL;
use super::program::{COST_TOLERANCE, NONBASIC, Program};
use super::projection::squared_length;
use super::vector::NOISE;
use crate::effort::simd::dispatch;
use crate::effort::{Budget, Exhausted};

/// The most variables that are compared for one pivot.
const MOST_CANDIDATES: usize = 400;

impl Program {
    /// Returns true at the optimum, and false when a refresh is due.
    pub(super) fn improve(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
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

    fn update_reduced_costs(&mut self, dual_step: f64) {
        let factors = self.pivot_row.entries();
        let factors = factors.map(|(row, entry)| (row, -dual_step * entry));
        let touched = self.matrix.add_rows(factors, &mut self.reduced_costs);
        self.work += (touched + 4 * self.pivot_row.count()) as u64;
    }

    /// The variable whose edge seems steepest, among those from a random one on.
    fn entering(&mut self) -> Option<usize> {
        let is_attractive = |cost: f64| cost < -COST_TOLERANCE;
        (self.reduced_costs.iter()).find(|&&cost| is_attractive(cost))?;
        let (rows, solve) = (self.rows(), |signs: &mut _| {
            self.basis.solve_transposed(signs, NOISE)
        });
        self.work += self.projected_columns.ensure_known(rows, solve);
        let chunks = self.reduced_costs.chunks(64).enumerate();
        let start = self.random.below(chunks.len());
        let (mut best, mut candidates, mut work) = ((0.0, None), 0, 0);
        dispatch(
            #[inline(always)]
            || {
                for (chunk, costs) in chunks.clone().skip(start).chain(chunks.take(start)) {
                    // A mask is made without branches, which would often be mispredicted.
                    let bits = costs.iter().map(|&cost| u64::from(is_attractive(cost)));
                    let mut mask =
                        (bits.enumerate()).fold(0, |mask, (place, bit)| mask | (bit << place));
                    while mask != 0 {
                        let variable = 64 * chunk + mask.trailing_zeros() as usize;
                        mask &= mask - 1;
                        let (cost, column) =
                            (self.reduced_costs[variable], self.matrix.column(variable));
                        let length = squared_length(&self.projected_columns.combine(column));
                        let slope = cost * cost / (1.0 + f64::from(length));
                        if (slope > best.0 || best.1.is_none())
                            && self.positions[variable] == NONBASIC
                        {
                            best = (slope, Some(variable));
                        }
                        (candidates, work) = (candidates + 1, work + 8 + column.len());
                    }
                    if candidates >= MOST_CANDIDATES && best.1.is_some() {
                        break;
                    }
                }
            },
        );
        self.work += (work + self.costs.len() / 3) as u64;
        best.1
    }
}
