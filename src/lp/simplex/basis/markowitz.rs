//! Sparse Gaussian elimination by Markowitz's rule: pivot where the row and the column are short,
//! so that few zeros fill in. It stops when what is left is better treated as dense.

use super::super::vector::{NOISE, SPARSE_COST};
use super::lists::{Buckets, Lists, NONE};
use crate::effort::{Budget, Exhausted};

/// A column with no larger entry depends on those before it.
pub(super) const LEAST_PIVOT: f64 = 1e-11;
/// A pivot is at least this share of the largest entry in its column, which limits rounding error.
const THRESHOLD: f64 = 0.1;

/// The search for a pivot ends after so many rows and columns that have one.
const LINES_SEARCHED: usize = 3;
/// The work of reading or writing an entry. A pivot by itself costs as much as a dozen.
const ENTRY_WORK: u64 = 5;

/// Why there are no factors.
#[derive(Debug)]
pub(in super::super) enum Failure {
    /// One of the caller's limits was reached.
    Stopped,
    /// Each of these positions depends on the others. The unit column of its row would not.
    Singular(Vec<(usize, usize)>),
}

impl From<Exhausted> for Failure {
    fn from(_: Exhausted) -> Self {
        Self::Stopped
    }
}

/// A step of a solve: `x[to] -= factor * x[from]`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operation {
    pub from: u32,
    pub to: u32,
    pub factor: f64,
}

#[derive(Default)]
pub(super) struct Elimination {
    /// By position: the row of its pivot and 1 over that pivot, if it was eliminated.
    pub pivots: Vec<(u32, f64)>,
    /// The multipliers, each from the row of a pivot to another row.
    pub lower: Vec<Operation>,
    /// The rows of the pivots, each entry from its position to its row.
    pub upper: Vec<Operation>,
    /// The square that was not eliminated. A column is its position, and its entries by place in
    /// `rows_left`.
    pub rows_left: Vec<u32>,
    pub columns_left: Vec<(usize, Vec<(usize, f64)>)>,
}

impl Elimination {
    /// The end of a turn is ignored, since an elimination cannot be resumed.
    pub fn new(columns: &[&[(usize, f64)]], budget: &mut Budget) -> Result<Self, Exhausted> {
        let (mut active, mut done) = (Active::new(columns), Self::default());
        let mut left = columns.len();
        done.pivots.resize(left, (NONE, 0.0));
        while let Some(pivot) = active.choose()
            && (pivot.fill == 0 || active.nonzeros * SPARSE_COST < left.saturating_mul(left))
        {
            active.eliminate(pivot, &mut done);
            left -= 1;
            budget.overspend(ENTRY_WORK * (12 + std::mem::take(&mut active.touched) as u64))?;
        }
        done.rows_left.extend(active.row_counts.members());
        for (place, &row) in (0..).zip(&done.rows_left) {
            active.slots[row as usize] = place;
        }
        for position in active.column_counts.members() {
            let entries = active.columns.get(position).iter();
            let entries = entries.map(|&(row, value)| (active.slots[row as usize] as usize, value));
            done.columns_left
                .push((position as usize, entries.collect()));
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
            slots: vec![NONE; source.len()],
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
        let scale = 1.0 / pivot.value;
        done.pivots[pivot.position as usize] = (pivot.row, scale);
        self.row_counts.remove(pivot.row);
        self.column_counts.remove(pivot.position);
        self.multipliers.clear();
        for &(row, value) in self.columns.get(pivot.position) {
            if row != pivot.row {
                self.slots[row as usize] = self.multipliers.len() as u32;
                self.multipliers.push((row, value * scale, pivot.position));
                self.row_counts.change(row, -1);
                done.lower.push(Operation {
                    from: pivot.row,
                    to: row,
                    factor: value * scale,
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
                done.upper.push(Operation {
                    from: position,
                    to: pivot.row,
                    factor: value,
                });
            }
        }
        for &(row, ..) in &self.multipliers {
            self.slots[row as usize] = NONE;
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
                let noise = NOISE * value.abs();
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
