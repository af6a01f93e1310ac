//! A simplex for covering programs: minimise c·x subject to Ax ≥ b and x ≥ 0, with c ≥ 0.
//!
//! It does what column generation needs: it gives duals, takes new columns, rows and right-hand sides
//! without starting over, and can stop after any pivot. Its floats only ever suggest; whatever
//! they suggest is proved or verified in integers.
//!
//! A pivot costs a few passes over the rows and over the nonzeros of the basis's factors. `basis` says
//! why no crate does that part.

mod basis;
mod dual;
mod edit;
mod labelled;
mod matrix;
mod pivot;
mod primal;
mod program;
mod projection;
mod solve;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use edit::retain;
pub(crate) use labelled::Simplex;
pub(crate) use program::COST_TOLERANCE;
