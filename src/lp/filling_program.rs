//! LPS1 and LPS2 through `minilp`. They are one program, as a bin without shelves has one shelf for
//! each open class: maximise the fluid placed, within the room of each shelf, the room of each bin
//! and the fluid of each class.
//!
//! `minilp` panics on a singular basis, may cycle and cannot be interrupted, so the program is put
//! to it in a form that avoids all three. Every variable is in one bin's row and one class's row
//! with coefficient 1, so the matrix is totally unimodular and every pivot is ±1. All numbers are
//! integers whose sums a float holds exactly, so nothing is ever rounded and no basis is singular.
//! Ties in the objective, which cycling needs, are broken. And only small programs are solved.

use std::collections::BTreeMap;
use std::panic::catch_unwind;

use minilp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem};

use super::filler::SmallItemFiller;
use super::request::FillRequest;
use crate::effort::Random;

/// Larger requests go to the flow.
const MOST_SHELVES: usize = 256;
/// Amounts are scaled to below 2^40, so that a sum over all rows and variables stays below 2^53. A unit
/// of fluid is worth as much, plus a tie-break.
const BITS: u32 = 40;

/// Places small items by the paper's linear programs, solved with `minilp`. This is the default.
///
/// The answer is made exact by [`FillRequest::complete`], which also takes over when a request is
/// too large for the simplex method to answer within a few milliseconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct LpFiller;

impl SmallItemFiller for LpFiller {
    fn fill(&self, request: &FillRequest) -> Vec<u128> {
        request.complete(solve(request).unwrap_or_default())
    }
}

/// An optimal vertex, exact unless the amounts had to be scaled down.
pub(super) fn solve(request: &FillRequest) -> Option<Vec<u128>> {
    if request.shelves.is_empty() || request.shelves.len() > MOST_SHELVES {
        return None;
    }
    // No limit above the total fluid can bind, so the total sets the scale.
    let total: u128 = request.fluids.iter().sum();
    let shift = (u128::BITS - total.leading_zeros()).saturating_sub(BITS);
    let scaled = |amount: u128| (amount.min(total) >> shift) as f64;

    let mut program = Problem::new(OptimizationDirection::Maximize);
    let variables: Vec<_> = (request.shelves.iter().zip(1..))
        .map(|(shelf, number)| program.add_var(worth(number), (0.0, scaled(shelf.room))))
        .collect();
    let mut rows = BTreeMap::new();
    for (shelf, &variable) in request.shelves.iter().zip(&variables) {
        let class_row = (shelf.class, request.fluids[shelf.class]);
        let bin_index = request.fluids.len() + shelf.bin;
        let bin_row = (bin_index, request.bin_rooms[shelf.bin]);
        for row in [class_row, bin_row] {
            let sum = rows.entry(row).or_insert_with(LinearExpr::empty);
            sum.add(variable, 1.0);
        }
    }
    for ((_, limit), sum) in rows {
        program.add_constraint(sum, ComparisonOp::Le, scaled(limit));
    }
    // No panic is known for such a program. Should there be one, the flow still gives an answer.
    let solution = catch_unwind(|| program.solve()).ok()?.ok()?;
    let amount = |&variable| (solution[variable] as u128) << shift;
    Some(variables.iter().map(amount).collect())
}

/// The objective's coefficient for a shelf. The tie-break is scrambled, as evenly spaced ones would
/// cancel around cycles of shelves.
fn worth(number: u64) -> f64 {
    // All tie-breaks together are worth less than a unit, so placing more fluid is always better.
    let tie_break = Random::new(number).bits() % ((1 << BITS) / (4 * MOST_SHELVES as u64));
    ((1 << BITS) + tie_break) as f64
}
