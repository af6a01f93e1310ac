//! Choosing among packings of the same cost, once the cost is settled.
//!
//! A quick heuristic comes first: exchanges between two bins, or for few patterns the sequential
//! heuristic. A small problem is then searched exhaustively, which proves the choice, and a larger one
//! a few bins at a time.

mod catalogue;
mod choice;
mod cover;
mod empty;
mod exhaustive;
mod neighbourhoods;
mod objective;
mod offcut;
mod sequential;

use crate::effort::Budget;
use crate::error::Error;
use crate::improve::Exchange;
use crate::problem::{Packing, Problem};
use crate::search::Portfolio;
use choice::Choice;
pub(crate) use empty::use_all_bins;
pub use objective::Preference;

/// The work of a preference, and its part for each entry of the packing. No phase but the last may
/// take more than a third.
const WORK: u64 = 120_000_000;
const WORK_PER_ENTRY: u64 = 3_000;

/// Replaces `packing` by the best under `preference` that a bounded effort finds, with the same cost
/// and no more overflow. Says whether it has no overflow and is proved the best of such packings.
pub(crate) fn prefer(
    portfolio: &Portfolio,
    preference: Option<Preference>,
    problem: &Problem,
    packing: &mut Packing,
    budget: &mut Budget,
) -> Result<bool, Error> {
    let Some(preference) = preference else {
        return Ok(false);
    };
    if packing.bins() == 0 {
        return Ok(true);
    }
    let work = WORK + WORK_PER_ENTRY * packing.entries().len() as u64;
    let mut choice = Choice::new(preference, problem, std::mem::take(packing));
    budget.within(work, |budget| {
        search(portfolio, &mut choice, work / 3, budget)
    })?;
    let is_proved = choice.is_settled() && choice.overflow.is_none();
    *packing = choice.packing;
    Ok(is_proved)
}

fn search(
    portfolio: &Portfolio,
    choice: &mut Choice<'_>,
    phase: u64,
    budget: &mut Budget,
) -> Result<(), Error> {
    let is_open =
        |choice: &Choice<'_>, budget: &mut Budget| !choice.is_settled() && budget.spend(0).is_ok();
    if is_open(choice, budget) {
        budget.within(phase, |budget| match choice.preference {
            Preference::FewPatterns => neighbourhoods::start_afresh(choice, budget),
            _ => exchange(choice, budget),
        });
    }
    if is_open(choice, budget) {
        budget.within(phase / 2, |budget| search_exhaustively(choice, budget));
    }
    if is_open(choice, budget) && choice.preference == Preference::LongOffcut {
        budget.within(phase, |budget| {
            offcut::shorten_one_bin(portfolio, choice, budget)
        })?;
    }
    neighbourhoods::improve(choice, budget);
    Ok(())
}

fn exchange(choice: &mut Choice<'_>, budget: &mut Budget) {
    let problem = choice.problem;
    let mut exchange = Exchange::new(problem, &problem.rules, &choice.packing, budget);
    let enough = choice.least.unsigned_abs();
    match choice.preference {
        Preference::LongOffcut => exchange.gather_room(enough, budget),
        _ => exchange.narrow_spread(enough, budget),
    }
    choice.offer(exchange.packing(), budget);
}

fn search_exhaustively(choice: &mut Choice<'_>, budget: &mut Budget) {
    let mut best = choice.packing.clone();
    let result = exhaustive::search(choice.preference, choice.problem, &mut best, budget);
    if result.is_ok() {
        choice.least = objective::score(choice.preference, choice.problem, &best).value;
    }
    choice.offer(best, budget);
}
