//! The inverse of a small basis, stored whole and by columns, so that every loop vectorises.

use super::super::vector::{NOISE, SPARSE_COST, Vector, add_multiple, dot};
use crate::effort::simd::dispatch;

/// An entry belongs to a row of the program, which picks its column, and to a position in the basis.
/// Each method returns its work.
#[derive(Clone, Debug)]
pub(super) struct Inverse {
    pub rows: usize,
    pub entries: Vec<f64>,
}

impl Inverse {
    /// The work of a pass over so many columns.
    pub fn work(&self, columns: usize) -> u64 {
        (columns * (self.rows + 32) / SPARSE_COST) as u64
    }

    /// Sets `out` to the inverse times `values`.
    pub fn solve(&self, values: &[f64], out: &mut [f64]) -> u64 {
        out.fill(0.0);
        let columns = self.entries.chunks_exact(self.rows).zip(values);
        let mut passes = 0;
        dispatch(
            #[inline(always)]
            || {
                for (column, &value) in columns.filter(|entry| *entry.1 != 0.0) {
                    add_multiple(out, value, column);
                    passes += 1;
                }
            },
        );
        self.work(passes)
    }

    /// Sets `out` to `values` times the inverse.
    pub fn solve_transposed(&self, values: &[f64], out: &mut [f64]) -> u64 {
        let columns = self.entries.chunks_exact(self.rows).zip(out);
        let mut nonzeros = (0..self.rows).filter(|&position| values[position] != 0.0);
        if let (Some(only), None) = (nonzeros.next(), nonzeros.next()) {
            columns.for_each(|(column, out)| *out = values[only] * column[only]);
            return self.rows as u64;
        }
        columns.for_each(|(column, out)| *out = dot(values, column));
        self.work(self.rows)
    }

    /// Puts the column with this `image` at `position`.
    pub fn replace(&mut self, position: usize, image: &Vector) -> u64 {
        let (scale, mut passes) = (1.0 / image.values[position], 0);
        dispatch(
            #[inline(always)]
            || {
                for column in self.entries.chunks_exact_mut(self.rows) {
                    let factor = std::mem::take(&mut column[position]);
                    if factor.abs() > NOISE {
                        add_multiple(column, -factor * scale, &image.values);
                        (column[position], passes) = (factor * scale, passes + 1);
                    }
                }
            },
        );
        self.work(passes)
    }
}
