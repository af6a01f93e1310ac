//! Changing the program while keeping its basis.

use super::basis::Basis;
use super::matrix::renumbering;
use super::program::{NONBASIC, PERTURBATION, Role, Simplex};
use crate::effort::Budget;

impl<T> Simplex<T> {
    pub fn add_column(
        &mut self,
        column: T,
        cost: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) {
        self.push(Role::Column(column), cost, entries);
    }

    /// Makes the next solve begin with as many of the first `columns` columns as are independent,
    /// earliest first, and with these rows slack.
    pub fn start_from(&mut self, columns: usize, slack: Vec<bool>) {
        let variables = (0..self.roles.len())
            .filter(|&variable| matches!(self.roles[variable], Role::Column(_)));
        self.install_later(variables.take(columns).collect(), slack);
    }

    pub fn set_rhs(&mut self, row: usize, value: f64) {
        self.rhs[row] = value;
        self.is_stale = true;
    }

    /// Adds a row that may fall short of `rhs`, at `penalty` for each unit.
    pub fn add_row(&mut self, rhs: f64, penalty: f64, entry: impl Fn(&T) -> f64) {
        let row = self.rows();
        let (mut entries, mut basic) = (Vec::new(), vec![0.0; row]);
        for (variable, role) in self.roles.iter().enumerate() {
            let value = if let Role::Column(column) = role {
                entry(column)
            } else {
                0.0
            };
            if value != 0.0 {
                entries.push((variable, value));
                if let Some(slot) = basic.get_mut(self.positions[variable]) {
                    *slot = value;
                }
            }
        }
        self.matrix.push_row(entries);
        if row >= self.most_dense_rows {
            self.basis = Basis::Unfactorised;
        }
        self.basis.push_row(&basic);
        self.rhs.push(rhs);
        self.perturbations
            .push(PERTURBATION * (1.0 + self.random.unit()));
        self.duals.push(0.0);
        self.wanted_slack.push(true);
        self.surpluses.push(self.roles.len());
        self.basic.push(self.roles.len());
        self.values.push(0.0);
        self.push(Role::Surplus, 0.0, [(row, -1.0)]);
        self.positions[self.surpluses[row]] = row;
        self.push(Role::Shortfall, penalty, [(row, 1.0)]);
        self.note_new_basis();
    }

    pub fn set_penalty(&mut self, penalty: f64) {
        let shortfalls = self
            .costs
            .iter_mut()
            .zip(&self.roles)
            .filter(|entry| matches!(entry.1, Role::Shortfall));
        shortfalls.for_each(|(cost, _)| *cost = penalty);
        self.is_stale = true;
    }

    /// Removes the rows for which `keep` is false, all of which came from [`add_row`](Self::add_row).
    pub fn retain_rows(&mut self, keep: &[bool]) {
        let removed: Vec<usize> = (0..self.rows()).rev().filter(|&row| !keep[row]).collect();
        if removed.is_empty() {
            return;
        }
        let mut variables = vec![true; self.roles.len()];
        removed
            .iter()
            .for_each(|&row| variables[self.surpluses[row]..][..2].fill(false));
        if matches!(self.basis, Basis::Unfactorised) {
            let mut meter = Budget::unlimited();
            // With no limit, this cannot fail.
            let _ = self.factorise(&mut meter);
            self.work += meter.spent();
        }
        removed
            .iter()
            .for_each(|&row| self.release(self.surpluses[row], &variables));
        for &row in &removed {
            let own = self.surpluses[row]..=self.surpluses[row] + 1;
            let position = self
                .basic
                .iter()
                .position(|variable| own.contains(variable))
                .unwrap_or(0);
            self.basis.remove_row(row, position);
            self.basic.remove(position);
            self.values.remove(position);
        }
        for list in [&mut self.rhs, &mut self.perturbations, &mut self.duals] {
            retain(list, keep);
        }
        retain(&mut self.surpluses, keep);
        retain(&mut self.wanted_slack, keep);
        self.retain_variables(&variables, keep);
        self.note_new_basis();
    }

    /// If there are half as many again as `most` variables, drops the columns furthest from entering
    /// until about `most` are left. Every pivot reads every column.
    pub fn limit_columns(&mut self, most: usize) {
        if self.roles.len() <= most * 3 / 2 {
            return;
        }
        let is_spare = |variable: &usize| {
            matches!(self.roles[*variable], Role::Column(_))
                && self.positions[*variable] == NONBASIC
        };
        let mut spare: Vec<usize> = (0..self.roles.len()).filter(is_spare).collect();
        spare.sort_unstable_by(|&a, &b| {
            self.reduced_costs[b]
                .total_cmp(&self.reduced_costs[a])
                .then(a.cmp(&b))
        });
        let mut keep = vec![true; self.roles.len()];
        spare
            .iter()
            .take(self.roles.len() - most)
            .for_each(|&variable| keep[variable] = false);
        self.retain_variables(&keep, &vec![true; self.rows()]);
    }

    /// Makes a surplus basic, or the shortfall that follows it, in place of a variable that stays.
    fn release(&mut self, surplus: usize, stays: &[bool]) {
        if self.positions[surplus..][..2] != [NONBASIC; 2] {
            return;
        }
        // With the row gone, the solution moves the way that the shortfall would take it.
        self.solve_column(surplus + 1);
        let rates = self.image.entries();
        let rates = rates.filter(|&(position, _)| stays[self.basic[position]]);
        let largest = (rates.clone()).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let Some((position, largest)) = largest else {
            drop(rates);
            return self.install_later(Vec::new(), vec![false; self.rows()]);
        };
        let is_stable = |&first: &usize| self.image.values[first] > 1e-3 * largest.abs();
        let first = self.leaving(rates).filter(is_stable);
        self.force_exchange(surplus + 1, first.unwrap_or(position));
    }

    fn retain_variables(&mut self, keep: &[bool], rows: &[bool]) {
        self.matrix.retain(keep, rows);
        retain(&mut self.roles, keep);
        for list in [&mut self.costs, &mut self.reduced_costs] {
            retain(list, keep);
        }
        let renamed = renumbering(keep);
        self.wanted.retain(|&variable| keep[variable]);
        for variable in self
            .basic
            .iter_mut()
            .chain(&mut self.surpluses)
            .chain(&mut self.wanted)
        {
            *variable = renamed[*variable];
        }
        self.locate_basis();
    }
}

/// Keeps the elements whose flag is true.
pub(crate) fn retain<T>(list: &mut Vec<T>, keep: &[bool]) {
    let mut flags = keep.iter();
    list.retain(|_| flags.next() == Some(&true));
}
