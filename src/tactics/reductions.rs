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

/// Solves what is left of a plain problem once its dominant pairs are taken out.
pub(crate) fn take_out_pairs(
    portfolio: &Portfolio,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget,
) -> Result<bool, Error> {
    let Some((pairs, remainder)) = take_pairs(incumbent.problem) else {
        return Ok(false);
    };
    let (taken, rest) = (remainder.fixed.bins(), remainder.rest());
    let cutoff = Cutoff::new(
        incumbent.target().saturating_sub(taken),
        incumbent.ceiling().saturating_sub(taken),
    );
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
