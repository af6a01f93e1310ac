//! Choosing among packings of the same cost, once the cost is settled.
//!
//! The search goes in rounds, each twice as long as the last. In each, a quick heuristic comes first: exchanges
//! between two bins, or for few patterns the sequential heuristic. A small problem is then searched exhaustively,
//! which proves the choice, and a larger one a few bins at a time. For few patterns, that takes turns with annealing.
//!
//! The effort decides only after which step the search ends, never what a step does. So a run with more effort goes
//! through every packing of a run with less, and cannot end worse.

mod catalogue;
mod choice;
mod cover;
mod empty;
mod exhaustive;
mod neighbourhoods;
mod objective;
mod offcut;
mod overflow;

use crate::effort::Budget;
use crate::error::Error;
use crate::improve::{Exchange, anneal_patterns};
use crate::problem::{Origin, Packing, Problem};
use crate::search::Portfolio;
use choice::Choice;
pub(crate) use empty::use_all_bins;
pub use objective::Preference;

/// The usual work of a preference, and its part for each entry of the packing.
const WORK: u64 = 120_000_000;
const WORK_PER_ENTRY: u64 = 3_000;
/// Few patterns gains from more: so much for each pattern, up to a limit.
const WORK_PER_PATTERN: u64 = 10_000_000;
const MOST_PATTERN_WORK: u64 = 500_000_000;
/// No round is longer than this many times the usual work.
const MOST_SCALE: u64 = 1 << 10;

/// Replaces `packing` by the best under `preference` that `effort` times the usual work finds, with the same cost
/// and no more overflow. Says whether it has no overflow and is proved the best of such packings.
///
/// An instance with whole classes gives its `origin`. Classes of one size are one item type of `problem`, so bins
/// that look equal here can be several patterns to the caller. Few patterns are then counted as the caller's, and
/// never proved.
pub(crate) fn prefer(
    portfolio: &Portfolio,
    preference: Preference,
    effort: f64,
    problem: &Problem,
    origin: Option<&Origin<'_>>,
    packing: &mut Packing,
    budget: &mut Budget,
) -> Result<bool, Error> {
    if packing.bins() == 0 {
        return Ok(true);
    }
    let origin = origin.filter(|_| preference == Preference::FewPatterns);
    let mut choice = Choice::new(preference, problem, origin, std::mem::take(packing), budget);
    let patterns = choice.packing.iter().len() as u64;
    let usual = WORK_PER_ENTRY * choice.packing.entries().len() as u64
        + match preference {
            Preference::FewPatterns => (WORK_PER_PATTERN * patterns).clamp(WORK, MOST_PATTERN_WORK),
            _ => WORK,
        };
    let (mut left, mut scale) = ((usual as f64 * effort) as u64, 1);
    loop {
        let work = usual.saturating_mul(scale);
        choice.end = budget.spent().saturating_add(work.min(left));
        if !choice.is_open(budget) {
            break;
        }
        budget.within(work, |budget| match preference {
            Preference::FewPatterns => {
                patterns_round(&mut choice, work, scale, budget);
                Ok(())
            }
            _ => loads_round(portfolio, &mut choice, work, scale, budget),
        })?;
        (left, scale) = (left.saturating_sub(work), MOST_SCALE.min(2 * scale));
    }
    let is_proved;
    (*packing, is_proved) = choice.finish();
    Ok(is_proved)
}

/// One round for few patterns, of so much `work`, which is `scale` times the usual.
fn patterns_round(choice: &mut Choice<'_>, work: u64, scale: u64, budget: &mut Budget) {
    let turn = work / 20;
    budget.within(turn, |budget| neighbourhoods::start_afresh(choice, budget));
    search_exhaustively(choice, scale * WORK / 6, budget);
    while choice.is_open(budget) {
        budget.within(turn, |budget| {
            neighbourhoods::improve(choice, scale, budget)
        });
        if choice.is_open(budget) {
            let (limits, most) = (&choice.limits, budget.left().min(3 * turn));
            let found = anneal_patterns(choice.problem, limits, &choice.packing, most, budget);
            found.map(|found| choice.offer(found, budget));
        }
        budget.within(turn, |budget| neighbourhoods::start_afresh(choice, budget));
    }
}

/// One round for a long offcut or even loads, of so much `work`, which is `scale` times the usual.
fn loads_round(
    portfolio: &Portfolio,
    choice: &mut Choice<'_>,
    work: u64,
    scale: u64,
    budget: &mut Budget,
) -> Result<(), Error> {
    budget.within(work / 3, |budget| exchange(choice, budget));
    search_exhaustively(choice, work / 6, budget);
    if choice.preference == Preference::LongOffcut {
        budget.within(work / 3, |budget| {
            offcut::shorten_one_bin(portfolio, choice, scale, budget)
        })?;
    }
    neighbourhoods::improve(choice, scale, budget);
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

fn search_exhaustively(choice: &mut Choice<'_>, work: u64, budget: &mut Budget) {
    if !choice.is_open(budget) {
        return;
    }
    let (preference, problem, mut best) =
        (choice.preference, choice.problem, choice.packing.clone());
    let result = budget.within(work, |budget| {
        exhaustive::search(preference, problem, &mut best, budget)
    });
    if result.is_ok() {
        choice.least = objective::score(preference, problem, &best).value;
    }
    choice.offer(best, budget);
}
