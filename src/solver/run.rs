//! One run on a reduced problem: a short try with no overflow, the search within the tolerance,
//! then a short effort to use less of it, which ends with a longer try to use none.

use super::incumbent::{Cutoff, Figures, Incumbent, Outcome};
use super::tactics::{begin, close, solve_apart};
use super::trim::{construct_sparingly, trim};
use super::{Goal, Method, Progress, Solver};
use crate::bounds::{cheap_bound, fewest_shelves, volume_bound};
use crate::effort::Budget;
use crate::error::Error;
use crate::primal::construct;
use crate::problem::{INFEASIBLE, Problem, Rules};

/// The work of the first try with no overflow, and the most item types for which it is made.
const FIRST_STRICT_WORK: u64 = 300_000;
const STRICT_ITEM_TYPES: usize = 5_000;
/// The work of the second try, up to so many item types and on very many. On random orders, the two
/// tries find 97% of the optima that take 10^7 units of work to prove.
const MOST_STRICT_WORK: u64 = 10_000_000;
const FEW_ITEM_TYPES: u64 = 100;
const LEAST_STRICT_WORK: u64 = 1_200_000;
/// The most shelves that a packing may list, beyond two for each item type.
const MOST_SHELVES: u128 = 1 << 24;

pub(super) fn run(
    solver: &Solver,
    problem: &Problem,
    rules: &Rules,
    goal: Goal,
    budget: &mut Budget,
) -> Result<Outcome, Error> {
    check_length(problem)?;
    let cutoff = match goal {
        Goal::Fewest => Cutoff::NEVER,
        Goal::AtMost(bins) => Cutoff::deciding(bins),
    };
    let report = |figures: Figures, work| {
        // A packing that exceeds a supply is no packing to the caller.
        if let Some(callback) = solver
            .on_progress
            .as_ref()
            .filter(|_| figures.cost < INFEASIBLE)
        {
            callback(Progress {
                lower_bound: figures.lower_bound,
                cost: figures.cost,
                bins: figures.bins,
                work,
            });
        }
    };
    let strict = &problem.rules;
    let is_trimmed = goal == Goal::Fewest && solver.method == Method::Auto;
    let first_rules = if is_trimmed && problem.item_types.len() <= STRICT_ITEM_TYPES {
        strict
    } else {
        rules
    };
    let first = if is_trimmed && !strict.cover(first_rules) {
        let bound = cheap_bound(problem);
        let packing = construct_sparingly(problem, rules, bound.cost, budget);
        Outcome::new(rules, packing, bound)
    } else {
        begin(solver, problem, first_rules, cutoff, budget)
    };
    let mut incumbent = Incumbent::new(problem, first_rules, cutoff, first);
    incumbent.report = Some(&report);
    incumbent.announce(budget);
    let (start, mut strict_best) = (budget.spent(), None);
    if !first_rules.cover(rules) {
        budget.within(FIRST_STRICT_WORK, |budget| {
            close(solver, &mut incumbent, budget)
        })?;
        incumbent.rules = rules.clone();
        if !incumbent.is_done() && !budget.is_stopped() {
            strict_best = Some(incumbent.best.clone());
            let packing = construct(problem, rules, incumbent.target(), budget);
            incumbent.offer_packing(packing, budget);
        }
    }
    close(solver, &mut incumbent, budget)?;
    // With no limit, `Ok` must mean the whole promise.
    if !incumbent.is_done() && !budget.is_limited() && budget.spend(0).is_ok() {
        return Err(Error::Internal {
            reason: "the search ended with a gap".to_owned(),
        });
    }
    if is_trimmed && incumbent.is_done() {
        let is_easy = budget.spent() - start < strict_work(problem);
        trim(problem, &mut incumbent.best, budget);
        if let Some(earlier) = strict_best.filter(|_| is_easy) {
            retry_strictly(solver, &mut incumbent, earlier, budget)?;
        }
    }
    Ok(incumbent.best)
}

/// The work of the second try with no overflow. The work that a proof needs grows with about the
/// square of the item types, so a long try seldom pays on many.
fn strict_work(problem: &Problem) -> u64 {
    let item_types = (problem.item_types.len() as u64).max(FEW_ITEM_TYPES);
    (MOST_STRICT_WORK * FEW_ITEM_TYPES.pow(2) / item_types.pow(2)).max(LEAST_STRICT_WORK)
}

/// If the packing still overflows, goes on from `earlier`, whose packing does not. Takes the result if
/// it is optimal, and otherwise any better bound, which allows less overflow.
fn retry_strictly(
    solver: &Solver,
    incumbent: &mut Incumbent<'_>,
    mut earlier: Outcome,
    budget: &mut Budget,
) -> Result<(), Error> {
    let (problem, strict) = (incumbent.problem, &incumbent.problem.rules);
    if problem.fits(&incumbent.best.packing, strict) {
        return Ok(());
    }
    earlier.bound = incumbent.best.bound.clone();
    let outcome = match budget.within(strict_work(problem), |budget| {
        solve_apart(
            solver,
            problem,
            strict,
            Cutoff::NEVER,
            Some(earlier),
            budget,
        )
    }) {
        // The promise is met already, so a limit on memory is no obstacle.
        Err(Error::TooLarge { .. }) => return Ok(()),
        outcome => outcome?,
    };
    if outcome.bound.cost == INFEASIBLE {
        // The supply suffices only with overflow, so the packing in hand is the answer.
        return Ok(());
    }
    if outcome.is_closed() {
        incumbent.best = outcome;
    } else if outcome.bound.cost > incumbent.best.bound.cost {
        incumbent.best.bound = outcome.bound;
    } else {
        return Ok(());
    }
    trim(problem, &mut incumbent.best, budget);
    Ok(())
}

/// Equal bins are listed once, but equal shelves in one bin are not, so huge counts on tiny shelves
/// could fill the memory.
fn check_length(problem: &Problem) -> Result<(), Error> {
    if problem.rules.shelf_size().is_none() {
        return Ok(());
    }
    let shelves: u128 = problem
        .classes
        .iter()
        .map(|class| u128::from(fewest_shelves(problem, class)))
        .sum();
    let per_bin = shelves.div_ceil(volume_bound(problem, |_| None).cost.max(1).into());
    let patterns = 2 * problem.item_types.len() as u128;
    let (value, limit) = (shelves.min(per_bin * patterns), MOST_SHELVES + patterns);
    if value > limit && per_bin > 64 {
        return Err(Error::TooLarge {
            what: "the number of shelves that the packing would list",
            value,
            limit,
        });
    }
    Ok(())
}
