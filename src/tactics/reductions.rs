//! Problems that come down to a simpler one.

use crate::bounds::cost_of_bins;
use crate::certificate::{Bound, Proof};
use crate::effort::Budget;
use crate::error::Error;
use crate::problem::{BinType, INFEASIBLE, Problem, Rule, Rules, take_pairs};
use crate::search::{Cutoff, Figures, Incumbent, Portfolio};

/// When the largest bin type is also the cheapest, the least cost is the fewest bins of that type.
pub(crate) fn count_bins(
    portfolio: &Portfolio,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget,
) -> Result<bool, Error> {
    let strict = &incumbent.problem.rules;
    let Some(index) = dominant_type(strict).filter(|_| strict.has(Rule::BinTypes)) else {
        return Ok(false);
    };
    let BinType { cost, supply, .. } = strict.bin_types()[index];
    let supply = supply.unwrap_or(INFEASIBLE).min(INFEASIBLE - 1);
    let problem = Problem {
        rules: strict.counting(),
        ..incumbent.problem.clone()
    };
    let cutoff = Cutoff::new(
        (incumbent.target().checked_div(cost)).map_or(supply, |bins| bins.min(supply)),
        incumbent.ceiling().div_ceil(cost.max(1)).min(supply + 1),
    );
    // While no packing is known, a count within the gap could still exceed the supply.
    let cutoff = match incumbent.best.cost() {
        INFEASIBLE => cutoff,
        _ => cutoff.with_gap(incumbent.cutoff.gap),
    };
    let cost_of = |bins: u64| match bins <= supply {
        true => bins * cost,
        false => INFEASIBLE,
    };
    let translate = |counted: Figures| Figures {
        lower_bound: cost_of(counted.lower_bound),
        cost: cost_of(counted.bins),
        bins: counted.bins,
    };
    let task = (&problem, &incumbent.rules.counting());
    let counted = portfolio.solve_instead(incumbent, task, cutoff, &translate, budget)?;
    let bound = cost_of_bins(strict, counted.bound);
    incumbent.adopt(counted.packing.retyped(|_| index), bound, budget);
    Ok(true)
}

/// The type that is as good as any other in every way.
fn dominant_type(rules: &Rules) -> Option<usize> {
    let bin_types = rules.bin_types();
    let least_cost = bin_types.iter().map(|bin| bin.cost).min()?;
    bin_types.iter().position(|bin| {
        (bin.capacity, bin.cost, bin.class) == (rules.capacity(), least_cost, None)
            && (bin.supply.is_none() || bin_types.len() == 1)
    })
}

/// Solves what is left of a problem with one class once its dominant pairs are taken out. Under an item limit
/// that proves nothing, so it is only a try at the target, made where it saves many item types.
pub(crate) fn take_out_pairs(
    portfolio: &Portfolio,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget,
) -> Result<bool, Error> {
    let (problem, limit) = (incumbent.problem, incumbent.problem.rules.max_items());
    let may_help =
        limit.is_none_or(|limit| limit > 1 && problem.rules.cover(&incumbent.coarsest_rules()));
    let Some((pairs, remainder)) = may_help.then(|| take_pairs(problem)).flatten() else {
        return Ok(false);
    };
    let (taken, rest) = (remainder.fixed.bins(), remainder.rest());
    if limit.is_some() {
        if 3 * rest.problem.item_types.len() <= 2 * problem.item_types.len()
            && taken <= incumbent.target()
        {
            let cutoff = Cutoff::deciding(incumbent.target() - taken);
            let outcome = portfolio.solve(&rest.problem, &incumbent.rules, cutoff, None, budget)?;
            incumbent.offer_packing(rest.complete(remainder.fixed, &outcome.packing), budget);
        }
        return Ok(incumbent.is_done());
    }
    let [target, ceiling] =
        [incumbent.target(), incumbent.ceiling()].map(|cost| cost.saturating_sub(taken));
    let cutoff = Cutoff::new(target, ceiling).with_gap(incumbent.cutoff.gap);
    let translate = |rest: Figures| Figures {
        lower_bound: rest.lower_bound + taken,
        cost: rest.cost + taken,
        bins: rest.bins + taken,
    };
    let task = (&rest.problem, &incumbent.rules);
    let outcome = portfolio.solve_instead(incumbent, task, cutoff, &translate, budget)?;
    let packing = rest.complete(remainder.fixed, &outcome.packing);
    let (cost, rest) = (outcome.bound.cost + taken, Box::new(outcome.bound.proof));
    let proof = Proof::Paired { pairs, rest };
    incumbent.adopt(packing, Bound { cost, proof }, budget);
    Ok(true)
}
