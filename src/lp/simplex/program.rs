//! A program with its present basis, and what can be read from it.

use super::basis::Basis;
use super::matrix::Matrix;
use super::projection::Projections;
use super::vector::{Marks, Vector, dot};
use crate::effort::Random;

/// A reduced cost below minus this is worth a pivot.
pub(crate) const COST_TOLERANCE: f64 = 1e-10;
/// A variable below minus this is infeasible.
pub(super) const VALUE_TOLERANCE: f64 = 1e-11;
/// Right-hand sides are lowered by up to twice this, which breaks the ties that make pivots cycle.
pub(super) const PERTURBATION: f64 = 1e-9;
/// Up to so many rows, a dense inverse is quicker than sparse factors: see `benches/kernels.rs`.
const MOST_DENSE_ROWS: usize = 150;

pub(super) const NONBASIC: usize = usize::MAX;

#[derive(Clone, Debug)]
pub(super) enum Role<T> {
    Surplus,
    /// Makes up for what a row lacks, at a penalty.
    Shortfall,
    Column(T),
}

/// A program whose columns each carry a `T`.
#[derive(Clone, Debug)]
pub(crate) struct Simplex<T> {
    pub(super) matrix: Matrix,

    // By row.
    pub(super) rhs: Vec<f64>,
    pub(super) perturbations: Vec<f64>,
    /// The surplus variable of each row.
    pub(super) surpluses: Vec<usize>,
    pub(super) duals: Vec<f64>,
    pub(super) projected_columns: Projections,

    // By variable.
    pub(super) roles: Vec<Role<T>>,
    pub(super) costs: Vec<f64>,
    pub(super) reduced_costs: Vec<f64>,
    /// Each variable's place in `basic`, or `NONBASIC`.
    pub(super) positions: Vec<usize>,
    /// During primal pivots, this includes every variable that is worth a pivot.
    pub(super) attractive: Marks,

    // By position in the basis.
    pub(super) basic: Vec<usize>,
    pub(super) values: Vec<f64>,
    pub(super) projected_rows: Projections,

    pub(super) basis: Basis,
    pub(super) most_dense_rows: usize,
    /// A basis that is still to be installed, last variable first, and the rows it leaves slack.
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

    /// The right-hand side of a solve with the basis.
    pub(super) given: Vector,
    /// The inverse times the entering column.
    pub(super) image: Vector,
    /// The inverse's entries for the leaving position.
    pub(super) pivot_row: Vector,
    /// In a dual pivot, `pivot_row` times each column.
    pub(super) products: Vector,
}

impl<T> Simplex<T> {
    pub fn new(rhs: Vec<f64>, seed: u64) -> Self {
        Self::dense_up_to(MOST_DENSE_ROWS, rhs, seed)
    }

    /// A program that keeps a dense inverse while it has at most `most_dense_rows`.
    pub fn dense_up_to(most_dense_rows: usize, rhs: Vec<f64>, seed: u64) -> Self {
        let rows = rhs.len();
        let mut random = Random::new(seed);
        let mut simplex = Self {
            matrix: Matrix::new(rows),
            rhs,
            perturbations: (0..rows)
                .map(|_| PERTURBATION * (1.0 + random.unit()))
                .collect(),
            surpluses: (0..rows).collect(),
            duals: vec![0.0; rows],
            projected_columns: Projections::default(),
            roles: Vec::new(),
            costs: Vec::new(),
            reduced_costs: Vec::new(),
            positions: Vec::new(),
            attractive: Marks::default(),
            basic: Vec::new(),
            values: vec![0.0; rows],
            projected_rows: Projections::default(),
            basis: Basis::Unfactorised,
            most_dense_rows,
            wanted: Vec::new(),
            wanted_slack: Vec::new(),
            is_stale: true,
            noise: 0.0,
            noisiness: 2.0 * f64::EPSILON,
            random,
            work: 0,
            given: Vector::default(),
            image: Vector::default(),
            pivot_row: Vector::default(),
            products: Vector::default(),
        };
        (0..rows).for_each(|row| simplex.push(Role::Surplus, 0.0, [(row, -1.0)]));
        simplex.install_later(Vec::new(), vec![false; rows]);
        simplex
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

    /// The basic columns and their values.
    pub fn solution(&self) -> impl Iterator<Item = (&T, f64)> + Clone {
        self.basic
            .iter()
            .zip(&self.values)
            .filter_map(|(&variable, &value)| match &self.roles[variable] {
                Role::Column(column) => Some((column, value)),
                _ => None,
            })
    }

    pub fn columns(&self) -> impl Iterator<Item = &T> {
        self.roles.iter().filter_map(|role| match role {
            Role::Column(column) => Some(column),
            _ => None,
        })
    }

    /// The columns that are not in the basis.
    pub fn others(&self) -> impl Iterator<Item = &T> {
        self.roles
            .iter()
            .zip(&self.positions)
            .filter_map(|entry| match entry {
                (Role::Column(column), &NONBASIC) => Some(column),
                _ => None,
            })
    }

    /// What the rows that may fall short lack in all.
    pub fn shortfall(&self) -> f64 {
        let basic = self.basic.iter().zip(&self.values);
        basic
            .filter(|(variable, _)| matches!(self.roles[**variable], Role::Shortfall))
            .map(|(_, value)| value)
            .sum()
    }

    pub fn is_slack(&self, row: usize) -> bool {
        self.positions[self.surpluses[row]] != NONBASIC
    }

    /// The work of a pivot whose vectors are full, and roughly of a copy or of any change but a new
    /// column.
    pub fn pivot_work(&self) -> u64 {
        self.basis.pivot_work(self.rows())
            + (self.matrix.entries() + 3 * self.costs.len() + 6 * self.rows()) as u64
    }

    /// Large right-hand sides leave proportionally large errors in every value.
    pub(super) fn value_tolerance(&self) -> f64 {
        VALUE_TOLERANCE + self.noise
    }

    pub(super) fn push(
        &mut self,
        role: Role<T>,
        cost: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) {
        self.matrix.push_column(entries);
        self.reduced_costs
            .push(cost - self.matrix.times(self.roles.len(), &self.duals));
        self.roles.push(role);
        self.costs.push(cost);
        self.positions.push(NONBASIC);
    }

    /// Goes back to the basis of all surpluses, and notes what is to replace them.
    pub(super) fn install_later(&mut self, mut variables: Vec<usize>, slack: Vec<bool>) {
        variables.reverse();
        (self.wanted, self.wanted_slack) = (variables, slack);
        self.basis = match self.rows() <= self.most_dense_rows {
            true => Basis::dense(self.rows()),
            false => Basis::Unfactorised,
        };
        self.basic.clone_from(&self.surpluses);
        self.locate_basis();
        self.values.fill(0.0);
        self.duals.fill(0.0);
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
