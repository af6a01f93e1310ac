//! The basis as a product L · K · U: two sparse triangles around a dense *kernel*, which is what sparse
//! elimination leaves once it has filled up.
//!
//! A triangle is a list of row operations, so a solve is one loop without branches, and a transposed
//! solve is the same list backwards. Until the end of a solve, each position's value is kept in the row
//! of its pivot.

use super::super::vector::Vector;
use super::etas::Etas;
use super::markowitz::{Elimination, Failure, LEAST_PIVOT, Operation};
use crate::effort::Budget;

#[derive(Clone, Debug, Default)]
pub(super) struct Lu {
    lower: Vec<Operation>,
    upper: Vec<Operation>,
    /// The inverse of the kernel, and its rows.
    kernel: Etas,
    kernel_rows: Vec<u32>,
    /// By position: the row of its pivot, and the factor that U leaves to be applied.
    pivots: Vec<(u32, f64)>,
}

impl Lu {
    pub fn new(columns: &[&[(usize, f64)]], budget: &mut Budget) -> Result<Self, Failure> {
        let sparse = Elimination::new(columns, budget)?;
        let (rows, mut pivots) = (sparse.rows_left, sparse.pivots);
        // Gauss–Jordan elimination with partial pivoting.
        let (mut kernel, mut image) = (Etas::default(), Vector::default());
        let (mut free, mut dependent) = (Vec::from_iter(0..rows.len()), Vec::new());
        for (position, column) in sparse.columns_left {
            image.assign(rows.len(), column);
            kernel.apply(&mut image.values);
            budget.overspend(kernel.work() + 2 * image.index(0.0))?;
            let size = |index: usize| image.values[free[index]].abs();
            let best = (0..free.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)));
            match best.filter(|&best| size(best) > LEAST_PIVOT) {
                Some(best) => {
                    pivots[position] = (rows[free[best]], 1.0);
                    kernel.push(free.swap_remove(best), &image);
                }
                None => dependent.push(position),
            }
        }
        if !dependent.is_empty() {
            let uncovered = free.iter().map(|&place| rows[place] as usize);
            let repairs = dependent.into_iter().zip(uncovered).collect();
            return Err(Failure::Singular(repairs));
        }
        let mut upper = sparse.upper;
        for operation in &mut upper {
            let (row, scale) = pivots[operation.from as usize];
            (operation.from, operation.factor) = (row, operation.factor * scale);
        }
        Ok(Self {
            lower: sparse.lower,
            upper,
            kernel,
            kernel_rows: rows,
            pivots,
        })
    }

    /// The work of a solve.
    pub fn work(&self) -> u64 {
        (self.pivots.len() + self.lower.len() + self.upper.len()) as u64 + self.kernel.work()
    }

    /// Replaces `values` by the inverse times them.
    pub fn solve(&self, values: &mut Vec<f64>, scratch: &mut Vec<f64>) {
        let rows = &mut values[..];
        for step in &self.lower {
            rows[step.to as usize] -= step.factor * rows[step.from as usize];
        }
        self.solve_kernel(Etas::apply, rows, scratch);
        for step in self.upper.iter().rev() {
            rows[step.to as usize] -= step.factor * rows[step.from as usize];
        }
        scratch.clear();
        let value = |&(row, scale): &(u32, f64)| scale * rows[row as usize];
        scratch.extend(self.pivots.iter().map(value));
        std::mem::swap(values, scratch);
    }

    /// Replaces `values` by them times the inverse.
    pub fn solve_transposed(&self, values: &mut Vec<f64>, scratch: &mut Vec<f64>) {
        scratch.resize(values.len(), 0.0);
        for (&(row, scale), value) in self.pivots.iter().zip(values.iter()) {
            scratch[row as usize] = scale * value;
        }
        std::mem::swap(values, scratch);
        let rows = &mut values[..];
        for step in &self.upper {
            rows[step.from as usize] -= step.factor * rows[step.to as usize];
        }
        self.solve_kernel(Etas::apply_transposed, rows, scratch);
        for step in self.lower.iter().rev() {
            rows[step.from as usize] -= step.factor * rows[step.to as usize];
        }
    }

    fn solve_kernel(&self, apply: fn(&Etas, &mut [f64]), rows: &mut [f64], scratch: &mut Vec<f64>) {
        scratch.clear();
        scratch.extend(self.kernel_rows.iter().map(|&row| rows[row as usize]));
        apply(&self.kernel, scratch);
        for (&row, &value) in self.kernel_rows.iter().zip(scratch.iter()) {
            rows[row as usize] = value;
        }
    }
}
