//! LU with partial pivoting, for the block that sparse elimination leaves once it has filled up.

use super::super::vector::{SPARSE_COST, add_multiple, dot};
use super::markowitz::{Failure, LEAST_PIVOT, charge};
use crate::effort::Budget;
use crate::effort::simd::dispatch;

/// Both factors by columns. The diagonal holds the reciprocals of the pivots.
#[derive(Clone, Debug)]
pub(super) struct DenseLu {
    size: usize,
    entries: Vec<f64>,
}

impl DenseLu {
    /// Factorises `entries`, given by columns, and puts the names in `rows` into pivot order. Those
    /// in `positions` name the columns.
    pub fn new(
        mut entries: Vec<f64>,
        rows: &mut [u32],
        positions: &[u32],
        budget: &mut Budget,
    ) -> Result<Self, Failure> {
        let (size, mut rank, mut dependent) = (rows.len(), 0, Vec::new());
        for (column, &position) in positions.iter().enumerate() {
            let own = &entries[column * size..][..size];
            let best = (rank..size).max_by(|&a, &b| own[a].abs().total_cmp(&own[b].abs()));
            let Some(best) = best.filter(|&best| own[best].abs() > LEAST_PIVOT) else {
                dependent.push(position as usize);
                continue;
            };
            rows.swap(rank, best);
            for column in entries.chunks_exact_mut(size) {
                column.swap(rank, best);
            }
            let (own, later) = entries[column * size..].split_at_mut(size);
            let updated = eliminate(own, later, rank);
            rank += 1;
            let work = 4 * size + updated * (size - rank + 24) / SPARSE_COST;
            charge(work, budget)?;
        }
        if rank < size {
            let uncovered = rows[rank..].iter().map(|&row| row as usize);
            return Err(Failure::Singular(
                dependent.into_iter().zip(uncovered).collect(),
            ));
        }
        Ok(Self { size, entries })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The work of a solve.
    pub fn work(&self) -> u64 {
        (self.size * (self.size + 80) / SPARSE_COST) as u64
    }

    pub fn solve(&self, values: &mut [f64]) {
        let columns = self.entries.chunks_exact(self.size).enumerate();
        dispatch(
            #[inline(always)]
            || {
                for (index, column) in columns.clone() {
                    let factor = values[index];
                    add_multiple(&mut values[index + 1..], -factor, &column[index + 1..]);
                }
                for (index, column) in columns.rev() {
                    values[index] *= column[index];
                    let factor = values[index];
                    add_multiple(&mut values[..index], -factor, column);
                }
            },
        );
    }

    pub fn solve_transposed(&self, values: &mut [f64]) {
        let columns = self.entries.chunks_exact(self.size).enumerate();
        dispatch(
            #[inline(always)]
            || {
                for (index, column) in columns.clone() {
                    let sum = dot(&column[..index], &values[..index]);
                    values[index] = (values[index] - sum) * column[index];
                }
                for (index, column) in columns.rev() {
                    values[index] -= dot(&column[index + 1..], &values[index + 1..]);
                }
            },
        );
    }
}

/// Pivots on `own[row]`. Returns how many of the `later` columns that changes.
fn eliminate(own: &mut [f64], later: &mut [f64], row: usize) -> usize {
    let (size, scale, mut updated) = (own.len(), 1.0 / own[row], 0);
    own[row] = scale;
    let multipliers = &mut own[row + 1..];
    dispatch(
        #[inline(always)]
        || {
            multipliers.iter_mut().for_each(|entry| *entry *= scale);
            for column in later.chunks_exact_mut(size) {
                let factor = column[row];
                if factor != 0.0 {
                    add_multiple(&mut column[row + 1..], -factor, multipliers);
                    updated += 1;
                }
            }
        },
    );
    updated
}
