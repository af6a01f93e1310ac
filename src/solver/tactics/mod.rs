//! Closing the gap between a packing and a bound.
//!
//! A reduction that applies takes the whole run over. Otherwise the tactics take turns, since none is
//! best on every instance. The scheme is always among them, which makes the whole complete.

mod chain;
mod class_free;
mod classwise;
mod decomposition;
mod groups;
mod local;
mod one_type;
mod pairs;
mod passes;
mod patterns;
mod pour;
mod roundings;
mod scheduler;
mod scheme;
mod separate;

mod subsets;
mod tactic;
mod trials;

use super::incumbent::{Cutoff, Incumbent, Outcome};
use super::{Method, Solver};
use crate::bounds::{cheap_bound, simplest_bound};
use crate::effort::Budget;
use crate::error::Error;
use crate::primal::construct;
use crate::problem::{INFEASIBLE, Problem, Rules};
use scheduler::{Queue, take_turns};
use tactic::Reduction;

/// Above this many item types, a coarse LP is far quicker than a search that moves items one by one.
const MANY_ITEM_TYPES: usize = 2_000;

const REDUCTIONS: [Reduction; 4] = [
    one_type::REDUCTION,
    classwise::REDUCTION,
    separate::REDUCTION,
    pairs::REDUCTION,
];

/// A first packing and bound, in about the time of a sort.
pub(super) fn begin(
    solver: &Solver,
    problem: &Problem,
    rules: &Rules,
    cutoff: Cutoff,
    budget: &mut Budget,
) -> Outcome {
    if solver.method == Method::Scheme && !problem.item_types.is_empty() {
        let packing = construct(problem, rules, INFEASIBLE, budget);
        return Outcome::new(rules, packing, simplest_bound(problem)).into_fallback();
    }
    let bound = cheap_bound(problem);
    let target = match bound.cost >= cutoff.bound {
        true => INFEASIBLE,
        false => bound.cost.max(cutoff.cost),
    };
    Outcome::new(rules, construct(problem, rules, target, budget), bound)
}

/// Improves `incumbent` until it is done or `budget` is spent.
pub(super) fn close<'a>(
    solver: &'a Solver,
    incumbent: &mut Incumbent<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    if incumbent.is_done() || budget.spend(0).is_err() {
        return Ok(());
    }
    let problem = incumbent.problem;
    let (mut shortcuts, mut scheme) = (Queue::default(), Queue::default());
    if !scheme.add::<pour::Pour>(solver, incumbent) {
        scheme.add::<scheme::Scheme>(solver, incumbent);
    }
    if solver.method == Method::Scheme {
        return take_turns([shortcuts, scheme], incumbent, budget);
    }
    for reduction in REDUCTIONS {
        if solver.may_use(reduction.name, reduction.supports, problem)
            && (reduction.apply)(solver, incumbent, budget)?
        {
            return Ok(());
        }
    }
    shortcuts.add::<separate::Separate>(solver, incumbent);
    let is_large = problem.item_types.len() > MANY_ITEM_TYPES;
    if is_large {
        // Its program is small whatever the problem's size, and its bound may be all that is missing.
        shortcuts.add::<class_free::ClassFree>(solver, incumbent);
    }
    shortcuts.add::<decomposition::Decomposition>(solver, incumbent);
    if !is_large {
        shortcuts.add::<local::Local>(solver, incumbent);
    }
    shortcuts.add::<patterns::Patterns>(solver, incumbent);
    shortcuts.add::<groups::Groups>(solver, incumbent);
    shortcuts.add::<chain::Chain>(solver, incumbent);
    shortcuts.add::<classwise::Shelves>(solver, incumbent);
    if !is_large {
        shortcuts.add::<class_free::ClassFree>(solver, incumbent);
    } else {
        // With one class, the scheme is itself the class-free relaxation.
        let queue = match problem.classes.len() {
            1 => &mut scheme,
            _ => &mut shortcuts,
        };
        queue.add::<local::Local>(solver, incumbent);
    }

    take_turns([shortcuts, scheme], incumbent, budget)
}

/// Solves a problem of its own, as far as `budget` reaches, from `earlier` if there is one.
pub(super) fn solve_apart(
    solver: &Solver,
    problem: &Problem,
    rules: &Rules,
    cutoff: Cutoff,
    earlier: Option<Outcome>,
    budget: &mut Budget,
) -> Result<Outcome, Error> {
    let first = earlier.unwrap_or_else(|| begin(solver, problem, rules, cutoff, budget));
    let mut incumbent = Incumbent::new(problem, rules, cutoff, first);
    close(solver, &mut incumbent, budget)?;
    Ok(incumbent.best)
}
