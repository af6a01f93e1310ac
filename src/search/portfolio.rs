//! The tactics of a solver, as data, and the one way to have a problem solved by them.
//!
//! A tactic that needs a smaller problem solved asks the portfolio that started it. So no tactic
//! knows another, or the solver.

use std::sync::Arc;

use super::incumbent::{Cutoff, Figures, Incumbent, Outcome};
use super::scheduler::{Runner, Tactic, take_turns};
use crate::bounds::{cheap_bound, simplest_bound};
use crate::construct::construct;
use crate::effort::Budget;
use crate::error::Error;
use crate::lp::SmallItemFiller;
use crate::problem::{INFEASIBLE, Problem, Remainder, Rule, Rules};
use crate::scheme::enumeration::ConfigEnumerator;

/// Which parts of the solver run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Cheap bounds and searches first, then the scheme for whatever they leave open.
    #[default]
    Auto,
    /// The approximation scheme alone. The promise is the same, but it is usually much slower.
    Scheme,
}

/// A tactic that is ready for its first turn, or `None` if it has nothing to offer on the problem.
pub(crate) type Started<'a> = Option<Box<dyn Tactic<'a> + 'a>>;

#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// Turns the problem into easier ones, and solves those in its place. It returns false, having
    /// done nothing, if it does not apply.
    Reduction(fn(&Portfolio, &mut Incumbent<'_>, &mut Budget) -> Result<bool, Error>),
    /// Takes turns with the others, and is often quicker than the scheme.
    Shortcut(for<'a> fn(&'a Portfolio, &Incumbent<'a>) -> Started<'a>),
    /// Is sure to close the gap in the end. Only the first that starts is used.
    Scheme(for<'a> fn(&'a Portfolio, &Incumbent<'a>) -> Started<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct TacticEntry {
    /// Its name in the manual.
    #[cfg_attr(not(feature = "__ablation"), allow(dead_code))]
    pub name: &'static str,
    /// The rules under which it is sound. Under any other it is not started.
    pub rules: &'static [Rule],
    pub role: Role,
}

#[derive(Clone)]
pub(crate) struct Portfolio {
    /// In the order of their turns.
    pub tactics: Vec<TacticEntry>,
    pub method: Method,
    pub enumerator: Arc<dyn ConfigEnumerator>,
    pub filler: Arc<dyn SmallItemFiller>,
}

impl Portfolio {
    /// A first packing within `rules` and a first bound, in about the time of a sort.
    pub fn begin(
        &self,
        problem: &Problem,
        rules: &Rules,
        cutoff: Cutoff,
        budget: &mut Budget,
    ) -> Outcome {
        if self.method == Method::Scheme && !problem.item_types.is_empty() {
            let packing = construct(problem, rules, INFEASIBLE, budget);
            return Outcome::fallback(rules, packing, simplest_bound(problem));
        }
        let bound = cheap_bound(problem);
        let target = match bound.cost >= cutoff.bound {
            true => INFEASIBLE,
            false => cutoff.target(bound.cost),
        };
        Outcome::new(rules, construct(problem, rules, target, budget), bound)
    }

    /// Improves `incumbent` until it is done or `budget` is spent. A reduction that applies takes the
    /// whole run over. Otherwise the tactics take turns, since none is best on every problem.
    pub fn close<'a>(
        &'a self,
        incumbent: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<(), Error> {
        if incumbent.is_done() || budget.spend(0).is_err() {
            return Ok(());
        }
        let (mut shortcuts, mut scheme) = (Vec::new(), None);
        let rules = &incumbent.problem.rules;
        let memory = budget.on_the_side(|budget| budget.memory());
        for tactic in (self.tactics.iter()).filter(|tactic| rules.are_among(tactic.rules)) {
            match tactic.role {
                Role::Scheme(start) => scheme = scheme.or_else(|| start(self, incumbent)),
                _ if self.method == Method::Scheme => {}
                Role::Reduction(apply) if apply(self, incumbent, budget)? => return Ok(()),
                Role::Reduction(_) => {}
                Role::Shortcut(start) => {
                    shortcuts.push(Runner::new(start(self, incumbent), memory))
                }
            }
        }
        let scheme = Runner::new(scheme, budget.memory());
        take_turns(shortcuts, scheme, incumbent, budget)
    }

    /// Solves a problem within `rules`, as far as `cutoff` asks and `budget` reaches. It goes on from
    /// `earlier` if there is one.
    pub fn solve(
        &self,
        problem: &Problem,
        rules: &Rules,
        cutoff: Cutoff,
        earlier: Option<Outcome>,
        budget: &mut Budget,
    ) -> Result<Outcome, Error> {
        let first = earlier.unwrap_or_else(|| self.begin(problem, rules, cutoff, budget));
        let mut incumbent = Incumbent::new(problem, rules, cutoff, first);
        self.close(&mut incumbent, budget)?;
        Ok(incumbent.best)
    }

    /// Spends up to `work`, even beyond the turn, on packing what `remainder` leaves, and offers the whole to
    /// `incumbent`.
    pub fn complete(
        &self,
        remainder: &Remainder<'_>,
        work: u64,
        incumbent: &mut Incumbent<'_>,
        budget: &mut Budget,
    ) -> Result<(), Error> {
        let (rest, fixed) = (remainder.rest(), incumbent.rules.cost(&remainder.fixed));
        let [target, to_beat] =
            [incumbent.target(), incumbent.best.cost()].map(|cost| cost.saturating_sub(fixed));
        let (problem, cutoff) = (&rest.problem, Cutoff::new(target, to_beat));
        // With no bin fixed, a search would come to this point again.
        let work = work * remainder.fixed.bins().min(1);
        let outcome = budget.on_credit(work, |budget| {
            self.solve(problem, &problem.rules, cutoff, None, budget)
        })?;
        if outcome.cost() < to_beat {
            let packing = rest.complete(remainder.fixed.clone(), &outcome.packing);
            incumbent.offer_packing(packing, budget);
        }
        Ok(())
    }

    /// As [`solve`](Self::solve), for a problem that stands in for that of `outer`. The caller hears of
    /// its progress, as `translate` puts it in the terms of `outer`.
    pub fn solve_instead(
        &self,
        outer: &Incumbent<'_>,
        (problem, rules): (&Problem, &Rules),
        cutoff: Cutoff,
        translate: &(dyn Fn(Figures) -> Figures + Sync),
        budget: &mut Budget,
    ) -> Result<Outcome, Error> {
        let (outer_report, known) = (outer.report, outer.best.figures());
        let report = |figures, work| {
            let figures = known.best_with(translate(figures));
            if let Some(report) = outer_report.filter(|_| figures != known) {
                report(figures, work);
            }
        };
        let first = self.begin(problem, rules, cutoff, budget);
        let mut incumbent = Incumbent::new(problem, rules, cutoff, first);
        incumbent.report_to(&report, budget);
        self.close(&mut incumbent, budget)?;
        Ok(incumbent.best)
    }
}
