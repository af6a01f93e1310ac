//! A program whose columns carry the caller's labels. Only this file is compiled for each type of label.

use std::ops::{Deref, DerefMut};

use super::edit::retain;
use super::program::{NONBASIC, Program};

/// What does not concern the labels is reached through `Deref`.
#[derive(Clone, Debug)]
pub(crate) struct Simplex<T> {
    program: Program,
    /// By variable. Surpluses and shortfalls have none.
    labels: Vec<Option<T>>,
}

impl<T> Simplex<T> {
    pub fn new(rhs: Vec<f64>, seed: u64) -> Self {
        Self {
            labels: rhs.iter().map(|_| None).collect(),
            program: Program::new(rhs, seed),
        }
    }

    pub fn add_column(
        &mut self,
        label: T,
        cost: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) {
        self.program.push(cost, entries);
        self.labels.push(Some(label));
    }

    /// Adds a row that may fall short of `rhs`, at `penalty` for each unit.
    pub fn add_row(&mut self, rhs: f64, penalty: f64, entry: impl Fn(&T) -> f64) {
        let entries = (self.labels.iter()).map(|label| label.as_ref().map_or(0.0, &entry));
        let nonzeros = entries.enumerate().filter(|entry| entry.1 != 0.0);
        self.program.push_row(rhs, penalty, nonzeros.collect());
        self.labels.extend([None, None]);
    }

    /// Removes the rows for which `keep` is false, all of which came from [`add_row`](Self::add_row).
    pub fn retain_rows(&mut self, keep: &[bool]) {
        if keep.contains(&false) {
            retain(&mut self.labels, &self.program.remove_rows(keep));
        }
    }

    /// If there are half as many again as `most` variables, drops the columns furthest from entering
    /// until about `most` are left. Every pivot reads every column.
    pub fn limit_columns(&mut self, most: usize) {
        if self.labels.len() > most * 3 / 2 {
            retain(&mut self.labels, &self.program.remove_columns(most));
        }
    }

    /// The basic columns and their values.
    pub fn solution(&self) -> impl Iterator<Item = (&T, f64)> + Clone {
        let basic = self.basic.iter().zip(&self.values);
        basic.filter_map(|(&variable, &value)| Some((self.labels[variable].as_ref()?, value)))
    }

    pub fn columns(&self) -> impl Iterator<Item = &T> {
        self.labels.iter().flatten()
    }

    /// The columns that are not in the basis.
    pub fn others(&self) -> impl Iterator<Item = &T> {
        let variables = self.labels.iter().zip(&self.positions);
        variables.filter_map(|(label, &position)| label.as_ref().filter(|_| position == NONBASIC))
    }
}

impl<T> Deref for Simplex<T> {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

impl<T> DerefMut for Simplex<T> {
    fn deref_mut(&mut self) -> &mut Program {
        &mut self.program
    }
}
