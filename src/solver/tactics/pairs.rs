//! Solving what is left of a plain problem once its dominant pairs are taken out.

use super::tactic::Reduction;
use super::{begin, close};
use crate::certificate::{Bound, Proof};
use crate::effort::Budget;
use crate::error::Error;
use crate::problem::take_pairs;
use crate::solver::Solver;
use crate::solver::incumbent::{Cutoff, Figures, Incumbent};

/// The argument swaps items freely between bins, which any further rule may forbid.
pub(super) const REDUCTION: Reduction = Reduction {
    name: "pairs",
    supports: &[],
    apply: without_pairs,
};

fn without_pairs(
    solver: &Solver,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget,
) -> Result<bool, Error> {
    let Some(paired) = take_pairs(incumbent.problem) else {
        return Ok(false);
    };
    let taken = paired.packing.bins();
    let cutoff = Cutoff {
        cost: incumbent.target().saturating_sub(taken),
        bound: incumbent.ceiling().saturating_sub(taken),
        is_linked: false,
    };
    let (outer, known) = (incumbent.report, incumbent.best.figures());
    let report = |rest: Figures, work| {
        let figures = known.best_with(Figures {
            lower_bound: rest.lower_bound + taken,
            cost: rest.cost + taken,
            bins: rest.bins + taken,
        });
        if let Some(report) = outer.filter(|_| figures != known) {
            report(figures, work);
        }
    };
    let first = begin(solver, &paired.rest, &incumbent.rules, cutoff, budget);
    let mut rest = Incumbent::new(&paired.rest, &incumbent.rules, cutoff, first);
    rest.report = Some(&report);
    rest.announce(budget);
    close(solver, &mut rest, budget)?;

    let mut packing = paired.packing;
    packing.append(&rest.best.packing, |index| paired.item_types[index]);
    let bound = Bound {
        cost: rest.best.bound.cost + taken,
        proof: Proof::Paired {
            pairs: paired.pairs,
            rest: Box::new(rest.best.bound.proof),
        },
    };
    incumbent.adopt(packing, bound, budget);
    Ok(true)
}
