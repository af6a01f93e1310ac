//! A program with its present basis, and what can be read from it.

use super::basis::{Basis, REFRESH_INTERVAL};
use super::matrix::Matrix;
use super::projection::Projections;
use super::vector::{Vector, dot};
use crate::effort::Random;

/// A reduced cost below minus this is worth a pivot.
pub(crate) const COST_TOLERANCE: f64 = 1e-10;
/// A variable below minus this is infeasible.
pub(super) const VALUE_TOLERANCE: f64 = 1e-11;
/// Right-hand sides are lowered by up to twice this, which breaks the ties that make pivots cycle.
pub(super) const PERTURBATION: f64 = 1e-9;

pub(super) const NONBASIC: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Surplus,
    /// Makes up for what a row lacks, at a penalty. It follows the surplus of its row.
    Shortfall,
    Column,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub(super) matrix: Matrix,

    // By row.
    pub(super) rhs: Vec<f64>,
    pub(super) perturbations: Vec<f64>,
    /// The surplus variable of each row.
    pub(super) surpluses: Vec<usize>,
    pub(super) duals: Vec<f64>,
    pub(super) projected_columns: Projections,

    // By variable.
    pub(super) roles: Vec<Role>,
    pub(super) costs: Vec<f64>,
    pub(super) reduced_costs: Vec<f64>,
    /// Each variable's place in `basic`, or `NONBASIC`.
    pub(super) positions: Vec<usize>,

    // By position in the basis.
    pub(super) basic: Vec<usize>,
    pub(super) values: Vec<f64>,
    pub(super) projected_rows: Projections,

    pub(super) basis: Basis,
    /// The variables that are still to be pivoted in, last first, and the rows that they must leave slack.
    pub(super) wanted: Vec<usize>,
    pub(super) wanted_slack: Vec<bool>,
    /// Whether the values, duals and reduced costs must be brought up to date.
    pub(super) is_stale: bool,
    /// The error to expect in a value, from the size of the right-hand sides.
    pub(super) noise: f64,
    /// `noise` as a share of the largest right-hand side.
    pub(super) noisiness: f64,
    pub(super) random: Random,
    /// Work that is done but not yet charged to a budget.
    pub(super) work: u64,

    /// The inverse times the entering column.
    pub(super) image: Vector,
    /// The inverse's entries for the leaving position.
    pub(super) pivot_row: Vector,
    /// In a dual pivot, `pivot_row` times each column.
    pub(super) products: Vector,
}

impl Program {
    pub(super) fn new(rhs: Vec<f64>, seed: u64) -> Self {
        let mut program = Self {
            is_stale: true,
            noisiness: 2.0 * f64::EPSILON,
            random: Random::new(seed),
            ..Self::default()
        };
        for rhs in rhs {
            program.push_slack_row(rhs, Vec::with_capacity(16));
        }
        program
    }

    pub fn rows(&self) -> usize {
        self.rhs.len()
    }

    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// The objective of the duals, without the perturbation.
    pub fn objective(&self) -> f64 {
        dot(&self.duals, &self.rhs)
    }

    /// What the rows that may fall short lack in all.
    pub fn shortfall(&self) -> f64 {
        let basic = self.basic.iter().zip(&self.values);
        let shortfalls = basic.filter(|entry| self.roles[*entry.0] == Role::Shortfall);
        shortfalls.map(|(_, value)| value).sum()
    }

    pub fn is_slack(&self, row: usize) -> bool {
        self.positions[self.surpluses[row]] != NONBASIC
    }

    /// The work of a pivot whose vectors are full, and roughly of a copy or of any change but a new
    /// column.
    pub fn pivot_work(&self) -> u64 {
        2 * self.basis.solve_work()
            + (self.matrix.entries() + 3 * self.costs.len() + 6 * self.rows()) as u64
    }

    /// At least about its bytes in memory. The basis has a vector for each row or for each pivot since its factors.
    pub fn bytes(&self) -> usize {
        let basis = 16 * self.rows() * self.rows().min(REFRESH_INTERVAL)
            + 32 * self.basis.solve_work() as usize;
        basis + 48 * self.matrix.entries() + 64 * self.costs.len() + 400 * self.rows()
    }

    /// Large right-hand sides leave proportionally large errors in every value.
    pub(super) fn value_tolerance(&self) -> f64 {
        VALUE_TOLERANCE + self.noise
    }

    /// Adds a row with these `(variable, value)` entries, whose surplus is basic.
    pub(super) fn push_slack_row(&mut self, rhs: f64, entries: Vec<(usize, f64)>) {
        let (row, surplus) = (self.rows(), self.roles.len());
        self.matrix.push_row(entries);
        self.rhs.push(rhs);
        (self.perturbations).push(PERTURBATION * (1.0 + self.random.unit()));
        self.duals.push(0.0);
        self.wanted_slack.push(true);
        self.surpluses.push(surplus);
        self.basic.push(surplus);
        self.values.push(0.0);
        self.push(0.0, [(row, -1.0)]);
        (self.roles[surplus], self.positions[surplus]) = (Role::Surplus, row);
    }

    /// Adds a column.
    pub(super) fn push(&mut self, cost: f64, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.matrix.push_column(entries);
        let worth = self.matrix.times(self.roles.len(), &self.duals);
        self.reduced_costs.push(cost - worth);
        self.roles.push(Role::Column);
        self.costs.push(cost);
        self.positions.push(NONBASIC);
    }

    /// Goes back to the basis of all surpluses.
    pub(super) fn start_over(&mut self) {
        self.basic.clone_from(&self.surpluses);
        self.wanted.clear();
        self.values.fill(0.0);
        self.duals.fill(0.0);
        self.discard_factors();
    }

    /// Notes that `basic` or the rows have changed behind the back of `basis`.
    pub(super) fn discard_factors(&mut self) {
        self.basis.discard();
        self.locate_basis();
        self.note_new_basis();
    }

    /// Notes that the basis has changed other than by a pivot.
    pub(super) fn note_new_basis(&mut self) {
        self.projected_columns.forget();
        self.projected_rows.forget();
        self.is_stale = true;
    }

    pub(super) fn locate_basis(&mut self) {
        self.positions.clear();
        self.positions.resize(self.roles.len(), NONBASIC);
        for (position, &variable) in self.basic.iter().enumerate() {
            self.positions[variable] = position;
        }
    }
}
