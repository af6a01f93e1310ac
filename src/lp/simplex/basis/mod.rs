//! Solving linear systems with the basis: by its inverse if it is small, and else by sparse factors.
//!
//! The factors are an LU decomposition with updates in product form. Images of columns are mostly
//! either tiny or full in these programs, and a full one makes an update that vectorises.
//!
//! No crate had what is needed. `faer`, `rsparse` and `rlu` factorise but cannot update. `blu` can,
//! but reads the clock in every call, which panics on `wasm32-unknown-unknown`. `feral` can, but is
//! 53,000 lines of a solver for symmetric systems and always brings `rayon` and `serde`. The factors
//! of `minilp` are private. Also, a factorisation here must count its work and stop when told to.

mod dense_lu;
mod etas;
mod inverse;
mod lists;
mod lu;
mod markowitz;
mod triangle;

use super::vector::Vector;
use crate::effort::Budget;
use etas::Etas;
use inverse::Inverse;
use lu::Lu;
pub(super) use markowitz::Failure;

/// The most updates between two factorisations, since each adds rounding error.
const MOST_UPDATES: usize = 250;

#[derive(Clone, Debug)]
pub(super) enum Basis {
    Dense(Inverse),
    Sparse(Box<Factors>),
    /// It must be factorised before any other use.
    Unfactorised,
}

#[derive(Clone, Debug)]
pub(super) struct Factors {
    lu: Lu,
    etas: Etas,
    /// The work of the factorisation, less what the updates have added to solves since.
    credit: u64,
}

impl Basis {
    /// The basis of all surplus variables, with a dense inverse.
    pub fn dense(rows: usize) -> Self {
        Self::Dense(Inverse::of_surpluses(rows))
    }

    /// Factorises these columns. Only the caller's limits stop it, and not the end of a turn.
    pub fn sparse(columns: &[&[(usize, f64)]], budget: &mut Budget) -> Result<Self, Failure> {
        let start = budget.spent();
        let lu = Lu::new(columns, budget)?;
        Ok(Self::Sparse(Box::new(Factors {
            lu,
            etas: Etas::default(),
            credit: 1 + (budget.spent() - start),
        })))
    }

    /// Whether to factorise now. Doing so once the updates have cost as much as a factorisation
    /// gives the least work for each pivot.
    pub fn is_due(&self) -> bool {
        match self {
            Self::Dense(_) => false,
            Self::Sparse(factors) => factors.credit == 0 || factors.etas.len() >= MOST_UPDATES,
            Self::Unfactorised => true,
        }
    }

    /// About the work that the basis adds to a pivot whose vectors are full.
    pub fn pivot_work(&self, rows: usize) -> u64 {
        match self {
            Self::Dense(inverse) => inverse.work(rows),
            Self::Sparse(factors) => 3 * factors.lu.full_work(),
            Self::Unfactorised => 20 * rows as u64,
        }
    }

    /// Adds the inverse times `column` to `out`, which is zero. Returns the work.
    pub fn solve(&mut self, column: &Vector, out: &mut Vector) -> u64 {
        match self {
            Self::Dense(inverse) => inverse.solve(column, out),
            Self::Sparse(factors) => {
                let work = factors.lu.solve(column, out);
                let updates = factors.etas.apply(out);
                factors.credit = factors.credit.saturating_sub(updates);
                work + updates
            }
            Self::Unfactorised => unreachable!("every solve follows a factorisation"),
        }
    }

    /// Adds `vector` times the inverse to `out`, which is zero, and spoils `vector`. Returns the work.
    pub fn solve_transposed(&mut self, vector: &mut Vector, out: &mut Vector) -> u64 {
        match self {
            Self::Dense(inverse) => inverse.solve_transposed(vector, out),
            Self::Sparse(factors) => {
                let updates = factors.etas.apply_transposed(vector);
                factors.credit = factors.credit.saturating_sub(updates);
                updates + factors.lu.solve_transposed(vector, out)
            }
            Self::Unfactorised => unreachable!("every solve follows a factorisation"),
        }
    }

    /// Puts the column with this `image` at `position`, whose row of the inverse is `pivot_row`.
    /// Returns the work.
    pub fn replace(&mut self, position: usize, image: &Vector, pivot_row: &Vector) -> u64 {
        match self {
            Self::Dense(inverse) => inverse.replace(position, image, pivot_row),
            Self::Sparse(factors) => factors.etas.push(position, image),
            Self::Unfactorised => 0,
        }
    }

    /// Adds a row whose surplus is basic, at a new last position. `basic` is its part in the basis.
    pub fn push_row(&mut self, basic: &[f64]) {
        match self {
            Self::Dense(inverse) => inverse.push_row(basic),
            _ => *self = Self::Unfactorised,
        }
    }

    /// Removes a row, and the `position` of its surplus or shortfall.
    pub fn remove_row(&mut self, row: usize, position: usize) {
        match self {
            Self::Dense(inverse) => inverse.remove_row(row, position),
            _ => *self = Self::Unfactorised,
        }
    }
}
