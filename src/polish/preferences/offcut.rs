//! A long offcut as a question for the solver: do the items fit if one bin is shorter?

use super::choice::Choice;
use super::objective::load_step;
use crate::effort::{Budget, work};
use crate::error::Error;
use crate::problem::{BinType, Problem};
use crate::search::{Cutoff, Method, Portfolio};

/// Bisects on the load of the lightest bin, where all bins are of one type. A proof that a load is
/// too low raises [`Choice::least`]. Each question gets `scale` short searches.
pub(super) fn shorten_one_bin(
    portfolio: &Portfolio,
    choice: &mut Choice<'_>,
    scale: u64,
    budget: &mut Budget,
) -> Result<(), Error> {
    let (problem, bins) = (choice.problem, choice.packing.bins());
    if !matches!(problem.rules.bin_types(), [only] if only.cost > 0) {
        return Ok(());
    }
    let portfolio = Portfolio {
        method: Method::Auto,
        ..portfolio.clone()
    };
    let (capacity, step) = (problem.rules.capacity() as i64, load_step(problem) as i64);
    // Values below `floor` are refuted, or were too hard to decide.
    let (mut floor, mut is_first) = (choice.least, true);
    while floor < choice.score.value && choice.is_open(budget) {
        // The packing in hand is often the best, which the first question would show.
        let halfway = (choice.score.value - floor) / step / 2;
        let below = if is_first { 0 } else { halfway };
        let value = (choice.score.value - (below + 1) * step).max(floor);
        let shortened = with_short_bin(problem, (capacity + value).max(1) as u64);
        let (rules, cost) = (&shortened.rules, 2 * bins - 1);
        let outcome = budget.within(scale * work::SHORT_SEARCH, |budget| {
            let _ = budget.spend(work::SHORT_SEARCH / 100);
            portfolio.solve(&shortened, rules, Cutoff::deciding(cost), None, budget)
        });
        let outcome = match outcome {
            Err(Error::TooLarge { .. }) => return Ok(()),
            outcome => outcome?,
        };
        if outcome.bound.cost > cost {
            choice.least = choice.least.max(value + 1);
        } else if outcome.cost() <= cost {
            choice.offer(outcome.packing.retyped(|_| 0), budget);
        }
        if choice.score.value > value {
            floor = value + step;
        }
        is_first = false;
    }
    // Loads between two multiples of the step do not occur.
    choice.least += (-(capacity + choice.least)).rem_euclid(step);
    Ok(())
}

/// The problem with one more type: a single bin of capacity `load`, at half the cost of the others.
fn with_short_bin(problem: &Problem, load: u64) -> Problem {
    let whole = BinType {
        cost: 2,
        ..BinType::unit(problem.rules.capacity())
    };
    let short = BinType {
        supply: Some(1),
        ..BinType::unit(load)
    };
    Problem {
        rules: problem.rules.with_bin_types([whole, short]),
        ..problem.clone()
    }
}
