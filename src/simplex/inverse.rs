//! The inverse of the basis, stored whole and by columns.
//!
//! Configuration programs have few rows and their inverses fill up quickly, so a dense update that
//! vectorises beats a sparse factorisation. A column with a zero in the pivot row is skipped, which
//! makes rows that are slack nearly free.

use crate::simd::dispatch;

/// Smaller entries are rounding noise.
const NOISE: f64 = 1e-13;

#[derive(Clone, Debug, Default)]
pub(super) struct Inverse {
    rows: usize,
    entries: Vec<f64>,
}

impl Inverse {
    /// Becomes −I, the inverse of the basis of all surplus variables.
    pub fn reset(&mut self, rows: usize) {
        self.rows = rows;
        self.entries.clear();
        self.entries.resize(rows * rows, 0.0);
        self.entries
            .iter_mut()
            .step_by(rows + 1)
            .for_each(|entry| *entry = -1.0);
    }

    /// Adds the inverse times a sparse column to `out`.
    #[inline]
    pub fn add_times(&self, column: impl Iterator<Item = (usize, f64)>, out: &mut [f64]) {
        dispatch(
            #[inline(always)]
            || {
                for (row, value) in column.filter(|entry| entry.1 != 0.0) {
                    let entries = &self.entries[row * self.rows..][..self.rows];
                    out.iter_mut()
                        .zip(entries)
                        .for_each(|(out, entry)| *out += value * entry);
                }
            },
        );
    }

    /// Adds `vector` times the inverse to `out`.
    pub fn add_left_times(&self, vector: &[f64], out: &mut [f64]) {
        dispatch(
            #[inline(always)]
            || {
                for (out, entries) in out
                    .iter_mut()
                    .zip(self.entries.chunks_exact(self.rows.max(1)))
                {
                    *out += dot(vector, entries);
                }
            },
        );
    }

    pub fn copy_row(&self, position: usize, out: &mut [f64]) {
        let entries = self.entries[position..].iter().step_by(self.rows);
        for (out, &entry) in out.iter_mut().zip(entries) {
            *out = if entry.abs() < NOISE { 0.0 } else { entry };
        }
    }

    /// Puts a new column at `position`. `image` is the inverse times that column, and `row` is the
    /// inverse's row at `position`. Returns the work done.
    pub fn replace(&mut self, position: usize, image: &[f64], row: &[f64]) -> u64 {
        let (scale, mut touched) = (1.0 / image[position], 0);
        dispatch(
            #[inline(always)]
            || {
                for (entries, &factor) in self.entries.chunks_exact_mut(self.rows).zip(row) {
                    if factor != 0.0 {
                        let factor = factor * scale;
                        entries
                            .iter_mut()
                            .zip(image)
                            .for_each(|(entry, image)| *entry -= factor * image);
                        entries[position] = factor;
                        touched += 1;
                    }
                }
            },
        );
        (self.rows * (16 + touched) / 6) as u64
    }
}

/// Sums in a fixed order of eight lanes, so that it vectorises and rounds the same everywhere.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
