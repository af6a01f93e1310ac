//! Solving linear systems with the basis: LU factors, and the pivots since then in product form.
//!
//! Images of columns are mostly either tiny or full in these programs, and a full one makes an update
//! that vectorises. A small basis that outlasts its first factors is inverted outright, after which no
//! pivot adds to the work of a solve.
//!
//! No crate had what is needed. `faer`, `rsparse` and `rlu` factorise but cannot update. `blu` can,
//! but reads the clock in every call, which panics on `wasm32-unknown-unknown`. `feral` can, but is
//! 53,000 lines of a solver for symmetric systems and always brings `rayon` and `serde`. The factors
//! of `minilp` are private. Also, a factorisation here must count its work and stop when told to.

mod etas;
mod inverse;
mod lists;
mod lu;
mod markowitz;

use super::vector::Vector;
use crate::effort::Budget;
use etas::Etas;
use inverse::Inverse;
use lu::Lu;
pub(super) use markowitz::Failure;

/// Each pivot adds rounding error, so after this many the factors, values and duals are renewed.
pub(super) const REFRESH_INTERVAL: usize = 200;
/// With more rows, factors are quicker than the inverse.
const MOST_INVERTED: usize = 150;

#[derive(Clone, Debug, Default)]
pub(super) struct Basis {
    lu: Lu,
    updates: Etas,
    /// If it is there, it stands in for those two.
    inverse: Option<Inverse>,
    /// The work of the factorisation, less what the updates have added to solves since.
    credit: u64,
    scratch: Vec<f64>,
}

impl Basis {
    /// Factorises these columns. Only the caller's limits stop it, and not the end of a turn.
    pub fn factorise(
        &mut self,
        columns: &[&[(usize, f64)]],
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let (start, rows) = (budget.spent(), columns.len());
        let has_lasted = self.updates.len() > 0;
        self.discard();
        self.lu = Lu::new(columns, budget)?;
        self.credit = 1 + (budget.spent() - start);
        if has_lasted && rows <= MOST_INVERTED {
            let (mut entries, mut column) = (Vec::new(), Vector::default());
            for row in 0..rows {
                column.assign(rows, [(row, 1.0)]);
                self.lu.solve(&mut column.values, &mut self.scratch);
                entries.extend_from_slice(&column.values);
            }
            (self.inverse, self.scratch) = (Some(Inverse { rows, entries }), column.values);
            budget.overspend(rows as u64 * std::mem::take(&mut self.lu).work())?;
        }
        Ok(())
    }

    /// Makes a factorisation due before any other use.
    pub fn discard(&mut self) {
        (self.credit, self.updates, self.inverse) = Default::default();
    }

    /// Whether to factorise now. Doing so once the updates have cost as much as a factorisation
    /// gives the least work for each pivot.
    pub fn is_due(&self) -> bool {
        self.credit == 0 || self.updates.len() >= REFRESH_INTERVAL
    }

    /// The work of a solve just after a factorisation.
    pub fn solve_work(&self) -> u64 {
        (self.inverse.as_ref()).map_or(self.lu.work(), |inverse| inverse.work(inverse.rows / 2))
    }

    /// Replaces `vector` by the inverse times it, without the entries up to `noise`. Returns the work.
    pub fn solve(&mut self, vector: &mut Vector, noise: f64) -> u64 {
        if let Some(inverse) = &self.inverse {
            std::mem::swap(&mut vector.values, &mut self.scratch);
            return inverse.solve(&self.scratch, &mut vector.values) + vector.index(noise);
        }
        self.lu.solve(&mut vector.values, &mut self.scratch);
        self.updates.apply(&mut vector.values);
        self.count_solve() + vector.index(noise)
    }

    /// Replaces `vector` by it times the inverse, without the entries up to `noise`. Returns the work.
    pub fn solve_transposed(&mut self, vector: &mut Vector, noise: f64) -> u64 {
        if let Some(inverse) = &self.inverse {
            std::mem::swap(&mut vector.values, &mut self.scratch);
            return inverse.solve_transposed(&self.scratch, &mut vector.values)
                + vector.index(noise);
        }
        self.updates.apply_transposed(&mut vector.values);
        self.lu
            .solve_transposed(&mut vector.values, &mut self.scratch);
        self.count_solve() + vector.index(noise)
    }

    /// Puts the column with this `image` at `position`. Returns the work.
    pub fn replace(&mut self, position: usize, image: &Vector) -> u64 {
        if let Some(inverse) = &mut self.inverse {
            return inverse.replace(position, image);
        }
        self.updates.push(position, image);
        0
    }

    fn count_solve(&mut self) -> u64 {
        self.credit = self.credit.saturating_sub(self.updates.work());
        self.lu.work() + self.updates.work()
    }
}
