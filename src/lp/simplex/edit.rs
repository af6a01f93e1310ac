//! Changing the program while keeping its basis.

use super::matrix::renumbering;
use super::program::{NONBASIC, Program, Role};
use crate::effort::{Budget, Sort};

impl Program {
    /// Makes the next solve begin with as many of the first `columns` columns as are independent,
    /// earliest first, and with these rows slack.
    pub fn start_from(&mut self, columns: usize, slack: Vec<bool>) {
        self.start_over();
        // A column with a row that no earlier one has is independent of them, and needs no pivot.
        let mut is_taken = slack.clone();
        let variables =
            (0..self.roles.len()).filter(|&variable| self.roles[variable] == Role::Column);
        for variable in variables.take(columns) {
            let entries = self.matrix.column(variable);
            // In the row that needs most of it, it covers the other rows too.
            let needed =
                |&&(row, value): &&(usize, f64)| (self.rhs[row] - self.perturbations[row]) / value;
            let free = entries.iter().filter(|entry| !is_taken[entry.0]);
            match free.max_by(|a, b| needed(a).total_cmp(&needed(b))) {
                Some(&(row, _)) => self.basic[row] = variable,
                None => self.wanted.push(variable),
            }
            entries.iter().for_each(|entry| is_taken[entry.0] = true);
        }
        self.wanted.reverse();
        self.wanted_slack = slack;
        self.locate_basis();
    }

    pub fn set_rhs(&mut self, row: usize, value: f64) {
        self.rhs[row] = value;
        self.is_stale = true;
    }

    /// Sets the cost of every shortfall.
    pub fn set_penalty(&mut self, penalty: f64) {
        for (cost, &role) in self.costs.iter_mut().zip(&self.roles) {
            if role == Role::Shortfall {
                *cost = penalty;
            }
        }
        self.is_stale = true;
    }

    /// Adds a row with these `(variable, value)` entries, and then its surplus and its shortfall.
    pub(super) fn push_row(&mut self, rhs: f64, penalty: f64, entries: Vec<(usize, f64)>) {
        let (row, shortfall) = (self.rows(), self.roles.len() + 1);
        self.push_slack_row(rhs, entries);
        self.push(penalty, [(row, 1.0)]);
        self.roles[shortfall] = Role::Shortfall;
        self.discard_factors();
    }

    /// Removes the rows for which `keep` is false, each of which has a shortfall. Returns which
    /// variables stay.
    pub(super) fn remove_rows(&mut self, keep: &[bool]) -> Vec<bool> {
        let removed = || (0..keep.len()).filter(|&row| !keep[row]);
        let mut stays = vec![true; self.roles.len()];
        removed().for_each(|row| stays[self.surpluses[row]..][..2].fill(false));
        // The basis must lose one variable for each row, and stay regular.
        let is_released = |program: &Self, row: usize| {
            program.positions[program.surpluses[row]..][..2] != [NONBASIC; 2]
        };
        while let Some(row) = removed().find(|&row| !is_released(self, row)) {
            self.release(self.surpluses[row] + 1, &stays);
        }
        let positions: Vec<bool> = self.basic.iter().map(|&variable| stays[variable]).collect();
        retain(&mut self.basic, &positions);
        retain(&mut self.values, &positions);
        for list in [&mut self.rhs, &mut self.perturbations, &mut self.duals] {
            retain(list, keep);
        }
        retain(&mut self.surpluses, keep);
        retain(&mut self.wanted_slack, keep);
        self.retain_variables(&stays, keep);
        self.discard_factors();
        stays
    }

    /// Drops the columns furthest from entering until `most` variables are left. Returns which stay.
    pub(super) fn remove_columns(&mut self, most: usize) -> Vec<bool> {
        let is_spare = |&variable: &usize| {
            self.roles[variable] == Role::Column && self.positions[variable] == NONBASIC
        };
        let mut spare: Vec<usize> = (0..self.roles.len()).filter(is_spare).collect();
        spare.order_by(|&a, &b| self.reduced_costs[b].total_cmp(&self.reduced_costs[a]));
        spare.truncate(self.roles.len() - most);
        let mut stays = vec![true; self.roles.len()];
        spare.iter().for_each(|&variable| stays[variable] = false);
        self.retain_variables(&stays, &vec![true; self.rows()]);
        stays
    }

    /// Makes a shortfall basic in place of a variable that stays, unless the basis needs repair first.
    fn release(&mut self, shortfall: usize, stays: &[bool]) {
        let mut meter = Budget::unlimited();
        let is_intact = self.factorise(&mut meter) == Ok(true);
        self.work += meter.spent();
        if !is_intact {
            return;
        }
        // With the row gone, the solution moves the way that the shortfall would take it.
        self.solve_column(shortfall);
        let mut rates: Vec<_> = self.image.entries().collect();
        rates.retain(|&(position, _)| stays[self.basic[position]]);
        let Some(&(position, largest)) =
            rates.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
        else {
            return self.start_over();
        };
        let is_stable = |&first: &usize| self.image.values[first] > 1e-3 * largest.abs();
        let first = self.leaving(rates.into_iter()).filter(is_stable);
        self.exchange(shortfall, first.unwrap_or(position));
        self.note_new_basis();
    }

    fn retain_variables(&mut self, keep: &[bool], rows: &[bool]) {
        self.matrix.retain(keep, rows);
        retain(&mut self.roles, keep);
        retain(&mut self.costs, keep);
        retain(&mut self.reduced_costs, keep);
        let renamed = renumbering(keep);
        self.wanted.retain(|&variable| keep[variable]);
        for list in [&mut self.basic, &mut self.surpluses, &mut self.wanted] {
            list.iter_mut().for_each(|index| *index = renamed[*index]);
        }
        self.locate_basis();
    }
}

/// Keeps the elements whose flag is true.
pub(crate) fn retain<T>(list: &mut Vec<T>, keep: &[bool]) {
    let mut flags = keep.iter();
    list.retain(|_| flags.next() == Some(&true));
}
