//! When the largest bin type is also the cheapest, the least cost is the fewest bins of that type.

use super::tactic::Reduction;
use super::{begin, close};
use crate::bounds::cost_of_bins;
use crate::effort::Budget;
use crate::error::Error;
use crate::problem::{BinType, INFEASIBLE, Problem, Rule, Rules};
use crate::solver::Solver;
use crate::solver::incumbent::{Cutoff, Figures, Incumbent};

pub(super) const REDUCTION: Reduction = Reduction {
    name: "one type",
    supports: Rule::ALL,
    apply: count_bins,
};

/// The type that is as good as any other in every way.
fn dominant_type(rules: &Rules) -> Option<usize> {
    let bin_types = rules.bin_types();
    let least_cost = bin_types.iter().map(|bin_type| bin_type.cost).min()?;
    bin_types.iter().position(|bin_type| {
        (bin_type.capacity, bin_type.cost, bin_type.class) == (rules.capacity(), least_cost, None)
            && (bin_type.supply.is_none() || bin_types.len() == 1)
    })
}

fn count_bins(
    solver: &Solver,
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
    let cutoff = Cutoff {
        cost: (incumbent.target().checked_div(cost)).map_or(supply, |bins| bins.min(supply)),
        bound: incumbent.ceiling().div_ceil(cost.max(1)).min(supply + 1),
        is_linked: false,
    };
    let cost_of = |bins: u64| match bins <= supply {
        true => bins * cost,
        false => INFEASIBLE,
    };
    let (outer, known) = (incumbent.report, incumbent.best.figures());
    let report = |counted: Figures, work| {
        let figures = known.best_with(Figures {
            lower_bound: cost_of(counted.lower_bound),
            cost: cost_of(counted.bins),
            bins: counted.bins,
        });
        if let Some(report) = outer.filter(|_| figures != known) {
            report(figures, work);
        }
    };
    let rules = incumbent.rules.counting();
    let first = begin(solver, &problem, &rules, cutoff, budget);
    let mut counting = Incumbent::new(&problem, &rules, cutoff, first);
    counting.report = Some(&report);
    counting.announce(budget);
    close(solver, &mut counting, budget)?;

    let packing = counting.best.packing.with_bin_type(index);
    incumbent.adopt(packing, cost_of_bins(strict, counting.best.bound), budget);
    Ok(true)
}
