//! The inverse of a small basis, stored whole and by columns, so that every loop vectorises.

use super::super::vector::{SPARSE_COST, Vector, add_multiple, dot};
use crate::effort::simd::dispatch;

/// An entry belongs to a row of the program, which picks its column, and to a position in the basis.
#[derive(Clone, Debug)]
pub(in super::super) struct Inverse {
    rows: usize,
    entries: Vec<f64>,
}

impl Inverse {
    /// −I, the inverse of the basis of all surplus variables.
    pub fn of_surpluses(rows: usize) -> Self {
        let mut entries = vec![0.0; rows * rows];
        let diagonal = entries.iter_mut().step_by(rows + 1);
        diagonal.for_each(|entry| *entry = -1.0);
        Self { rows, entries }
    }

    /// The work of a vectorised pass over so many columns.
    pub fn work(&self, columns: usize) -> u64 {
        (columns * (self.rows + 32) / SPARSE_COST) as u64
    }

    /// Adds a row whose surplus is basic, at a new last position. `basic` is its part in the basis.
    pub fn push_row(&mut self, basic: &[f64]) {
        let rows = self.rows;
        self.entries.resize((rows + 1) * (rows + 1), 0.0);
        for row in (0..rows).rev() {
            self.entries[row * (rows + 1) + rows] = dot(basic, &self.entries[row * rows..][..rows]);
            self.entries
                .copy_within(row * rows..(row + 1) * rows, row * (rows + 1));
        }
        self.entries[(rows + 1) * (rows + 1) - 1] = -1.0;
        self.rows += 1;
    }

    /// Removes a row, and the position of a variable that has a part in no other row.
    pub fn remove_row(&mut self, removed: usize, position: usize) {
        let rows = self.rows;
        for (new, old) in (0..rows).filter(|&row| row != removed).enumerate() {
            let (from, to) = (old * rows, new * (rows - 1));
            self.entries.copy_within(from..from + position, to);
            self.entries
                .copy_within(from + position + 1..from + rows, to + position);
        }
        self.rows -= 1;
        self.entries.truncate(self.rows * self.rows);
    }

    /// Adds the inverse times `column` to `out`. Returns the work.
    pub fn solve(&self, column: &Vector, out: &mut Vector) -> u64 {
        out.is_dense = true;
        dispatch(
            #[inline(always)]
            || {
                for (row, value) in column.entries() {
                    let entries = &self.entries[row * self.rows..][..self.rows];
                    add_multiple(&mut out.values, value, entries);
                }
            },
        );
        self.work(column.count())
    }

    /// Adds `vector` times the inverse to `out`. Returns the work.
    pub fn solve_transposed(&self, vector: &Vector, out: &mut Vector) -> u64 {
        out.is_dense = true;
        let columns = self.entries.chunks_exact(self.rows.max(1));
        if vector.count() * SPARSE_COST < self.rows {
            for (position, value) in vector.entries() {
                for (out, entries) in out.values.iter_mut().zip(columns.clone()) {
                    *out += value * entries[position];
                }
            }
            return (vector.count() * self.rows) as u64;
        }
        dispatch(
            #[inline(always)]
            || {
                for (out, entries) in out.values.iter_mut().zip(columns) {
                    *out += dot(&vector.values, entries);
                }
            },
        );
        self.work(self.rows)
    }

    /// Puts a new column at `position`. `image` is the inverse times that column, and `pivot_row`
    /// has the entries of `position`. Returns the work.
    pub fn replace(&mut self, position: usize, image: &Vector, pivot_row: &Vector) -> u64 {
        let scale = 1.0 / image.values[position];
        dispatch(
            #[inline(always)]
            || {
                for (row, factor) in pivot_row.entries() {
                    let entries = &mut self.entries[row * self.rows..][..self.rows];
                    image.add_to(entries, -factor * scale);
                    entries[position] = factor * scale;
                }
            },
        );
        let scattered = (pivot_row.count() * (4 + image.count())) as u64;
        self.work(pivot_row.count()).min(scattered)
    }
}
