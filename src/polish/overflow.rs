//! Removing overflow from a packing that meets its bound: by trimming, and then by a short search for
//! an optimum.

use super::squeeze::FEW_ITEM_TYPES;
use super::trim::trim;
use crate::construct::construct;
use crate::effort::{Budget, work};
use crate::error::Error;
use crate::problem::{INFEASIBLE, Problem};
use crate::search::{Cutoff, Outcome, Portfolio};

/// Lessens the overflow of `best`, which took so much work to close. If that was easy and some overflow is
/// left, looks for a packing with none. A higher bound helps too, since it allows more bins.
pub(crate) fn remove_overflow(
    portfolio: &Portfolio,
    problem: &Problem,
    best: &mut Outcome,
    spent: u64,
    budget: &mut Budget,
) -> Result<(), Error> {
    trim(problem, best, budget);
    let (strict, item_types) = (&problem.rules, problem.item_types.len());
    // The work that a proof needs grows with about the square of the item types, so a long search
    // seldom pays on more than a hundred.
    let hundreds_squared = (item_types as u64).pow(2).div_ceil(100 * 100).max(1);
    let allowance = (work::SHORT_SEARCH / hundreds_squared).max(work::BRIEF_SEARCH);
    if item_types > FEW_ITEM_TYPES
        || spent >= allowance
        || problem.fits(&best.packing, strict)
        || budget.is_stopped()
    {
        return Ok(());
    }
    let packing = construct(problem, strict, best.bound.cost, budget);
    let first = Some(Outcome::new(strict, packing, best.bound.clone()));
    let search =
        |budget: &mut Budget| portfolio.solve(problem, strict, Cutoff::NEVER, first, budget);
    match budget.within(allowance, search) {
        // The promise is met already, so a limit on memory is no obstacle.
        Err(Error::TooLarge { .. }) => return Ok(()),
        Err(error) => return Err(error),
        // The supply suffices only with overflow, so the packing in hand is the answer.
        Ok(found) if found.bound.cost == INFEASIBLE => return Ok(()),
        Ok(found) if found.is_closed() => *best = found,
        Ok(found) if found.bound.cost > best.bound.cost => best.bound = found.bound,
        Ok(_) => return Ok(()),
    }
    trim(problem, best, budget);
    Ok(())
}
