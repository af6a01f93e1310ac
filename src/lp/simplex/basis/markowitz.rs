//! Sparse Gaussian elimination by Markowitz's rule: pivot where the row and the column are short,
//! so that few zeros fill in. It stops when what is left is better treated as dense.

use super::lists::{Buckets, Lists};
use super::triangle::Entry;
use crate::effort::Budget;

/// A column with no larger entry depends on those before it.
pub(super) const LEAST_PIVOT: f64 = 1e-11;
/// A pivot is at least this share of the largest entry in its column, which limits rounding error.
const THRESHOLD: f64 = 0.1;
/// An entry that falls to this share of what it was has cancelled.
const CANCELLED: f64 = 1e-14;
/// The search for a pivot ends after so many rows and columns that have one.
const LINES_SEARCHED: usize = 3;
/// What is left counts as dense when one in so many of its entries is nonzero.
const DENSE_AT: usize = 4;
/// The work of a pivot, and of each entry that it reads or writes.
const PIVOT_WORK: usize = 60;
const ENTRY_WORK: usize = 5;

/// Why there are no factors.
#[derive(Debug)]
pub(in super::super) enum Failure {
    /// One of the caller's limits was reached.
    Stopped,
    /// Each of these positions depends on the others. The unit column of its row would not.
    Singular(Vec<(usize, usize)>),
}

/// Records work. The end of a turn is ignored, since a factorisation cannot be resumed.
pub(super) fn charge(work: usize, budget: &mut Budget) -> Result<(), Failure> {
    budget.overspend(work as u64).map_err(|_| Failure::Stopped)
}

#[derive(Default)]
pub(super) struct Elimination {
    /// The rows and the positions of the pivots in order, followed by those of `rest`.
    pub rows: Vec<u32>,
    pub positions: Vec<u32>,
    /// The reciprocal of each pivot.
    pub scales: Vec<f64>,
    /// The multipliers, each from the number of a pivot to a row.
    pub lower: Vec<Entry>,
    /// The rows of the pivots, each entry from a position to the number of a pivot.
    pub upper: Vec<Entry>,
    /// The square that was not eliminated, by columns.
    pub rest: Vec<f64>,
}

impl Elimination {
    pub fn new(columns: &[&[(usize, f64)]], budget: &mut Budget) -> Result<Self, Failure> {
        let (mut active, mut done) = (Active::new(columns), Self::default());
        let mut left = columns.len();
        while let Some(pivot) = active.choose()
            && (pivot.fill == 0 || active.nonzeros * DENSE_AT < left.saturating_mul(left))
        {
            active.eliminate(pivot, &mut done);
            left -= 1;
            let touched = std::mem::take(&mut active.touched);
            charge(PIVOT_WORK + ENTRY_WORK * touched, budget)?;
        }
        charge(left.saturating_mul(left), budget)?;
        let sparse = done.rows.len();
        done.rows.extend(active.row_counts.members());
        done.positions.extend(active.column_counts.members());
        for (place, &row) in done.rows[sparse..].iter().enumerate() {
            active.slots[row as usize] = place as u32;
        }
        done.rest = vec![0.0; left * left];
        for (place, &position) in done.positions[sparse..].iter().enumerate() {
            for &(row, value) in active.columns.get(position) {
                done.rest[place * left + active.slots[row as usize] as usize] = value;
            }
        }
        Ok(done)
    }
}

#[derive(Clone, Copy)]
struct Pivot {
    row: u32,
    position: u32,
    value: f64,
    /// The most entries that it can add.
    fill: usize,
}

const NO_SLOT: u32 = u32::MAX;

/// The part of the matrix that is still to be eliminated.
struct Active {
    columns: Lists<(u32, f64)>,
    /// The positions of each row's entries, and some where it no longer has one.
    rows: Lists<u32>,
    row_counts: Buckets,
    column_counts: Buckets,
    nonzeros: usize,
    /// The pivot's column as `(row, multiplier, last column found to have that row)`.
    multipliers: Vec<(u32, f64, u32)>,
    /// Per row: its place in `multipliers`.
    slots: Vec<u32>,
    /// The entries that were read or written since the last charge.
    touched: usize,
}

impl Active {
    fn new(source: &[&[(usize, f64)]]) -> Self {
        let mut row_lengths = vec![0; source.len()];
        for &(row, _) in source.iter().copied().flatten() {
            row_lengths[row] += 1;
        }
        let column_lengths: Vec<u32> = source.iter().map(|column| column.len() as u32).collect();
        let (mut columns, mut rows) = (Lists::new(&column_lengths), Lists::new(&row_lengths));
        for (position, column) in (0..).zip(source) {
            for &(row, value) in *column {
                columns.push(position, (row as u32, value));
                rows.push(row as u32, position);
            }
        }
        let nonzeros = source.iter().map(|column| column.len()).sum();
        Self {
            columns,
            rows,
            row_counts: Buckets::new(&row_lengths),
            column_counts: Buckets::new(&column_lengths),
            nonzeros,
            multipliers: Vec::new(),
            slots: vec![NO_SLOT; source.len()],
            touched: 2 * nonzeros,
        }
    }

    /// The pivot with the least fill among those of the shortest few rows and columns.
    fn choose(&mut self) -> Option<Pivot> {
        let (mut best, mut lines) = (None::<Pivot>, 0);
        for count in 1..=self.slots.len() {
            let mut is_enough = |best: Option<Pivot>| {
                lines += usize::from(best.is_some());
                self.touched += 2 * count;
                lines >= LINES_SEARCHED
                    || best.is_some_and(|best| best.fill < count * count - count + 1)
            };
            for position in self.column_counts.with_count(count) {
                best_in_column(&self.columns, &self.row_counts, position, None, &mut best);
                if is_enough(best) {
                    return best;
                }
            }
            for row in self.row_counts.with_count(count) {
                for &position in self.rows.get(row) {
                    let (columns, counts) = (&self.columns, &self.row_counts);
                    best_in_column(columns, counts, position, Some(row), &mut best);
                }
                if is_enough(best) {
                    return best;
                }
            }
        }
        best
    }

    fn eliminate(&mut self, pivot: Pivot, done: &mut Elimination) {
        let (number, scale) = (done.scales.len() as u32, 1.0 / pivot.value);
        done.rows.push(pivot.row);
        done.positions.push(pivot.position);
        done.scales.push(scale);
        self.row_counts.remove(pivot.row);
        self.column_counts.remove(pivot.position);
        self.multipliers.clear();
        for &(row, value) in self.columns.get(pivot.position) {
            if row != pivot.row {
                self.slots[row as usize] = self.multipliers.len() as u32;
                self.multipliers.push((row, value * scale, pivot.position));
                self.row_counts.change(row, -1);
                done.lower.push(Entry {
                    from: number,
                    to: row,
                    value: value * scale,
                });
            }
        }
        self.nonzeros -= self.multipliers.len() + 1;
        self.columns.clear(pivot.position);
        for index in 0..self.rows.get(pivot.row).len() {
            let position = self.rows.get(pivot.row)[index];
            let column = self.columns.get(position);
            self.touched += 1 + column.len();
            if let Some(place) = column.iter().position(|entry| entry.0 == pivot.row) {
                let (before, value) = (column.len(), column[place].1);
                self.columns.swap_remove(position, place);
                self.subtract(position, value);
                let change = self.columns.get(position).len() as isize - before as isize;
                self.column_counts.change(position, change);
                self.nonzeros = self.nonzeros.wrapping_add_signed(change);
                done.upper.push(Entry {
                    from: position,
                    to: number,
                    value,
                });
            }
        }
        for &(row, ..) in &self.multipliers {
            self.slots[row as usize] = NO_SLOT;
        }
    }

    /// Subtracts `factor` times the multipliers from a column.
    fn subtract(&mut self, position: u32, factor: f64) {
        if self.multipliers.is_empty() {
            return;
        }
        for place in (0..self.columns.get(position).len()).rev() {
            let (row, value) = &mut self.columns.get_mut(position)[place];
            let slot = self.slots[*row as usize] as usize;
            if let Some((_, multiplier, found_in)) = self.multipliers.get_mut(slot) {
                let noise = CANCELLED * value.abs();
                *value -= factor * *multiplier;
                *found_in = position;
                if value.abs() <= noise {
                    self.row_counts.change(*row, -1);
                    self.columns.swap_remove(position, place);
                }
            }
        }
        for &(row, multiplier, found_in) in &self.multipliers {
            if found_in != position {
                self.columns.push(position, (row, -factor * multiplier));
                self.rows.push(row, position);
                self.row_counts.change(row, 1);
            }
        }
        self.touched += 2 * self.multipliers.len();
    }
}

/// Improves `best` by the entries of one column, or only by that in `only_row`.
#[inline(always)]
fn best_in_column(
    columns: &Lists<(u32, f64)>,
    row_counts: &Buckets,
    position: u32,
    only_row: Option<u32>,
    best: &mut Option<Pivot>,
) {
    let column = columns.get(position);
    let largest = (column.iter()).fold(0.0, |most, entry| entry.1.abs().max(most));
    let least = LEAST_PIVOT.max(THRESHOLD * largest);
    for &(row, value) in column {
        if only_row.is_none_or(|only| only == row) && value.abs() >= least {
            let fill = (column.len() - 1) * (row_counts.count(row) - 1);
            let is_better = |best: Pivot| (fill, best.value.abs()) < (best.fill, value.abs());
            if best.is_none_or(is_better) {
                *best = Some(Pivot {
                    row,
                    position,
                    value,
                    fill,
                });
            }
        }
    }
}
