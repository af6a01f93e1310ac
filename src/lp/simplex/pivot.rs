//! What primal and dual pivots share: solves with the basis, Harris's ratio test, and the exchange.

use super::basis::Failure;
use super::program::{NONBASIC, Program};
use super::vector::{NOISE, add_multiple};
use crate::effort::{Budget, Exhausted};

/// Smaller entries are never pivots.
pub(super) const LEAST_PIVOT: f64 = 1e-8;

/// The work of a pivot that meets hardly a nonzero.
const LEAST_PIVOT_WORK: u64 = 300;

impl Program {
    /// Charges the work done so far.
    pub(super) fn charge(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        budget.spend(std::mem::take(&mut self.work))
    }

    /// Factorises the basis if that is due. Returns false if it was singular and had to be changed.
    pub(super) fn factorise(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        let mut is_intact = true;
        while self.basis.is_due() {
            let columns = self.basic.iter().map(|&basic| self.matrix.column(basic));
            match self.basis.factorise(&columns.collect::<Vec<_>>(), budget) {
                Ok(()) => {}
                Err(Failure::Stopped) => return Err(Exhausted),
                Err(Failure::Singular(repairs)) => {
                    for (position, row) in repairs {
                        self.basic[position] = self.surpluses[row];
                    }
                    self.discard_factors();
                    is_intact = false;
                }
            }
        }
        Ok(is_intact)
    }

    /// Sets `image` to the inverse times a variable's column.
    pub(super) fn solve_column(&mut self, variable: usize) {
        let column = self.matrix.column(variable).iter().copied();
        self.image.assign(self.rhs.len(), column);
        self.work += self.basis.solve(&mut self.image, NOISE);
    }

    /// Sets `pivot_row` to the inverse's entries for a position.
    pub(super) fn solve_row(&mut self, position: usize) {
        self.pivot_row.assign(self.rhs.len(), [(position, 1.0)]);
        self.work += self.basis.solve_transposed(&mut self.pivot_row, NOISE);
    }

    /// Among `(position, rate)`, the largest rate of those whose values reach zero about first.
    pub(super) fn leaving(&self, rates: impl Iterator<Item = (usize, f64)>) -> Option<usize> {
        ratio_test(&self.values, rates, self.value_tolerance() / 2.0)
    }

    /// Moves the values, the duals and the basis on, given `image` and `pivot_row`. Returns the
    /// multiple of `pivot_row` that the duals have gained.
    pub(super) fn pivot(&mut self, entering: usize, position: usize) -> f64 {
        let (image, pivot_row) = (&self.image, &self.pivot_row);
        let pivot = image.values[position];
        let step = self.values[position] / pivot;
        add_multiple(&mut self.values, -step, &image.values);
        self.values[position] = step;
        let dual_step = self.reduced_costs[entering] / pivot;
        add_multiple(&mut self.duals, dual_step, &pivot_row.values);

        let column = self.matrix.column(entering);
        (self.projected_columns).update_columns(column, position, image, pivot_row);
        (self.projected_rows).update_rows(position, image, pivot_row);
        self.work += LEAST_PIVOT_WORK + 4 * (image.count() + pivot_row.count()) as u64;
        self.exchange(entering, position);
        dual_step
    }

    /// Changes the basis and nothing else, given `image`.
    pub(super) fn exchange(&mut self, entering: usize, position: usize) {
        self.work += self.basis.replace(position, &self.image);
        self.positions[self.basic[position]] = NONBASIC;
        self.positions[entering] = position;
        self.basic[position] = entering;
    }
}

/// Among `(index, rate)`, the largest rate whose distance runs out before any other is overrun by
/// more than `tolerance`.
pub(super) fn ratio_test(
    distances: &[f64],
    rates: impl Iterator<Item = (usize, f64)>,
    tolerance: f64,
) -> Option<usize> {
    // The step only shrinks, so few are ever within it.
    let (mut step, mut within) = (f64::MAX, Vec::with_capacity(32));
    for (index, rate) in rates {
        let distance = distances[index];
        let distance = if distance > 0.0 { distance } else { 0.0 };
        let reach = if rate > LEAST_PIVOT { rate } else { 0.0 };
        if distance < step * reach {
            step = step.min((distance + tolerance) / rate);
            within.push((index, rate));
        }
    }
    within.retain(|&(index, rate)| distances[index] <= step * rate);
    let best = within.iter().max_by(|a, b| a.1.total_cmp(&b.1));
    best.map(|best| best.0)
}
