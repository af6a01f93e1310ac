//! Solving what is left of a plain problem once its dominant pairs are taken out.

use super::{begin, close};
use crate::bounds::take_pairs;
use crate::budget::Budget;
use crate::certificate::{Bound, Proof};
use crate::solver::standing::{Enough, Standing};
use crate::{Error, Solver};

/// Returns false, having done nothing, if there are no such pairs.
pub(super) fn without_pairs(
    solver: &Solver,
    standing: &mut Standing<'_>,
    budget: &mut Budget,
) -> Result<bool, Error> {
    let Some(paired) = take_pairs(standing.problem) else {
        return Ok(false);
    };
    let taken = paired.plan.bins();
    let enough = Enough {
        bins: standing.target().saturating_sub(taken),
        bound: standing.ceiling().saturating_sub(taken),
        is_linked: false,
    };
    let (outer, known) = (
        standing.report,
        (standing.best.bound.bins, standing.best.plan.bins()),
    );
    let report = |bound: u64, bins: u64, work| {
        let now = (known.0.max(bound + taken), known.1.min(bins + taken));
        if let Some(report) = outer.filter(|_| now != known) {
            report(now.0, now.1, work);
        }
    };
    let mut rest = Standing::new(
        &paired.rest,
        standing.room,
        enough,
        begin(solver, &paired.rest, standing.room, enough, budget),
    );
    rest.report = Some(&report);
    rest.announce(budget);
    close(solver, &mut rest, budget)?;

    let mut plan = paired.plan;
    plan.append(&rest.best.plan, |kind| paired.kinds[kind]);
    let proof = Proof::Paired {
        pairs: paired.pairs,
        rest: Box::new(rest.best.bound.proof),
    };
    // The caller has heard of both already.
    standing.report = None;
    standing.offer_plan(plan, budget);
    standing.offer_bound(
        Bound {
            bins: rest.best.bound.bins + taken,
            proof,
        },
        budget,
    );
    standing.report = outer;
    Ok(true)
}
