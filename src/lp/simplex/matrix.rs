//! The constraint matrix, stored both by columns and by rows.
//!
//! Columns have a handful of entries, so a product with all of them is quicker row by row, where
//! the loops are longer.

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    /// Where each column starts in `entries`, and where the last ends.
    starts: Vec<usize>,
    entries: Vec<(usize, f64)>,
    rows: Vec<Vec<(usize, f64)>>,
}

impl Default for Matrix {
    fn default() -> Self {
        Self {
            starts: vec![0],
            entries: Vec::new(),
            rows: Vec::new(),
        }
    }
}

impl Matrix {
    pub fn entries(&self) -> usize {
        self.entries.len()
    }

    pub fn push_column(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (row, value) in entries {
            self.entries.push((row, value));
            self.rows[row].push((self.starts.len() - 1, value));
        }
        self.starts.push(self.entries.len());
    }

    /// Adds a row, from entries in ascending order of column.
    pub fn push_row(&mut self, row: Vec<(usize, f64)>) {
        let (mut end, mut later) = (self.entries.len(), self.starts.len());
        self.entries.resize(end + row.len(), (0, 0.0));
        for (earlier, &(column, value)) in row.iter().enumerate().rev() {
            let split = self.starts[column + 1];
            self.entries.copy_within(split..end, split + earlier + 1);
            self.entries[split + earlier] = (self.rows.len(), value);
            (self.starts[column + 1..later].iter_mut()).for_each(|start| *start += earlier + 1);
            (end, later) = (split, column + 1);
        }
        self.rows.push(row);
    }

    /// Keeps some columns and some rows, in their order.
    pub fn retain(&mut self, columns: &[bool], rows: &[bool]) {
        let starts = std::mem::replace(&mut self.starts, vec![0]);
        let entries = std::mem::take(&mut self.entries);
        let renamed = renumbering(rows);
        self.entries.reserve(entries.len());
        (self.rows).truncate(rows.iter().filter(|&&kept| kept).count());
        self.rows.iter_mut().for_each(Vec::clear);
        for (range, _) in starts.windows(2).zip(columns).filter(|entry| *entry.1) {
            let kept = (entries[range[0]..range[1]].iter()).filter(|entry| rows[entry.0]);
            self.push_column(kept.map(|&(row, value)| (renamed[row], value)));
        }
    }

    #[inline]
    pub fn column(&self, column: usize) -> &[(usize, f64)] {
        &self.entries[self.starts[column]..self.starts[column + 1]]
    }

    /// `vector` times one column.
    #[inline]
    pub fn times(&self, column: usize, vector: &[f64]) -> f64 {
        let entries = self.column(column).iter();
        entries.map(|&(row, value)| value * vector[row]).sum()
    }

    /// Adds `(row, factor)` multiples of rows to `out`. Returns the number of their entries.
    pub fn add_rows(&self, factors: impl Iterator<Item = (usize, f64)>, out: &mut [f64]) -> usize {
        let mut touched = 0;
        for (row, factor) in factors {
            touched += self.rows[row].len();
            for &(column, value) in &self.rows[row] {
                out[column] += factor * value;
            }
        }
        touched
    }
}

/// The new index of each element that is kept.
pub(super) fn renumbering(kept: &[bool]) -> Vec<usize> {
    let mut next = 0;
    let number = |&kept: &bool| {
        next += usize::from(kept);
        next - usize::from(kept)
    };
    kept.iter().map(number).collect()
}
