//! The best packing and the best bound of a run, and when they are good enough.
//!
//! Both are measured in cost. With one capacity a bin costs 1, so that is the number of bins.

use crate::certificate::{Bound, Proof};
use crate::effort::{Budget, least};
use crate::model::Tolerance;
use crate::problem::{INFEASIBLE, Packing, Problem, Rules, Space};
use crate::scheme::branch_and_price::Levels;

/// Told of the best packing and bound, and the work so far, whenever one of the two improves.
pub(crate) type Report<'a> = &'a (dyn Fn(Figures, u64) + Sync);

/// An [`Outcome`] in numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Figures {
    pub lower_bound: u64,
    pub cost: u64,
    pub bins: u64,
}

impl Figures {
    /// The higher bound and the cheaper packing of the two.
    pub fn best_with(self, other: Self) -> Self {
        Self {
            lower_bound: self.lower_bound.max(other.lower_bound),
            ..if other.cost < self.cost { other } else { self }
        }
    }
}

/// What ends a run, besides a packing that meets its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cutoff {
    /// A packing that costs at most this.
    pub cost: u64,
    /// A bound of at least this.
    pub bound: u64,
    /// A packing that costs at most this share more than the bound.
    pub gap: Tolerance,
    /// Whether the bound need only hold for packings of exactly `cost` bins in which the classes are
    /// *linked*: they cannot be divided into two sets that share no bin.
    pub is_linked: bool,
}

impl Cutoff {
    pub const NEVER: Self = Self {
        cost: 0,
        bound: INFEASIBLE,
        gap: Tolerance::ZERO,
        is_linked: false,
    };

    /// A packing that costs at most `cost`, or a bound of at least `bound`.
    pub fn new(cost: u64, bound: u64) -> Self {
        Self {
            cost,
            bound,
            ..Self::NEVER
        }
    }

    /// A packing that costs at most `cost`, or a proof that there is none.
    pub fn deciding(cost: u64) -> Self {
        Self::new(cost, cost.saturating_add(1))
    }

    pub fn with_gap(self, gap: Tolerance) -> Self {
        Self { gap, ..self }
    }

    /// A packing that costs this much ends a run that has proved `bound`.
    pub fn target(self, bound: u64) -> u64 {
        let within_gap = self.gap.stretch(bound).min(INFEASIBLE - 1);
        within_gap.max(bound).max(self.cost)
    }
}

/// A packing and a bound of one problem.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub packing: Packing,
    pub bound: Bound,
    /// What `packing` costs, or [`INFEASIBLE`] if it exceeds a supply.
    packing_cost: u64,
    /// Whether the packing is only there in case the run is stopped. It then never ends a run.
    is_fallback: bool,
}

impl Outcome {
    pub fn new(rules: &Rules, packing: Packing, bound: Bound) -> Self {
        Self {
            packing_cost: rules.cost(&packing),
            packing,
            bound,
            is_fallback: false,
        }
    }

    /// As [`new`](Self::new), with a packing that is returned only if the run is stopped.
    pub fn fallback(rules: &Rules, packing: Packing, bound: Bound) -> Self {
        Self {
            is_fallback: true,
            ..Self::new(rules, packing, bound)
        }
    }

    /// The cost of the packing, or [`INFEASIBLE`] if it does not count.
    pub fn cost(&self) -> u64 {
        if self.is_fallback {
            INFEASIBLE
        } else {
            self.packing_cost
        }
    }

    pub fn is_closed(&self) -> bool {
        self.cost() <= self.bound.cost
    }

    pub fn figures(&self) -> Figures {
        Figures {
            lower_bound: self.bound.cost,
            cost: self.packing_cost,
            bins: self.packing.bins(),
        }
    }
}

pub(crate) struct Incumbent<'a> {
    pub problem: &'a Problem,
    /// What packings must obey: the problem's rules, perhaps stretched.
    pub rules: Rules,
    pub cutoff: Cutoff,
    pub best: Outcome,
    pub report: Option<Report<'a>>,
}

impl<'a> Incumbent<'a> {
    pub fn new(problem: &'a Problem, rules: &Rules, cutoff: Cutoff, best: Outcome) -> Self {
        Self {
            problem,
            rules: rules.clone(),
            cutoff,
            best,
            report: None,
        }
    }

    /// A copy to work on beside this one. It reports nothing, and lacks the proof, which may be large. So only a higher
    /// bound may be taken from it.
    pub fn aside(&self) -> Self {
        let (cost, proof) = (self.best.bound.cost, Proof::Items {});
        let (packing, bound) = (self.best.packing.clone(), Bound { cost, proof });
        let best = Outcome {
            packing,
            bound,
            ..self.best
        };
        Self::new(self.problem, &self.rules, self.cutoff, best)
    }

    /// A packing that costs this much ends the run.
    pub fn target(&self) -> u64 {
        self.cutoff.target(self.best.bound.cost)
    }

    /// A bound up to this is of no use. Under a gap, any higher bound raises the target.
    pub fn floor(&self) -> u64 {
        match self.cutoff.gap {
            gap if gap == Tolerance::ZERO => self.target(),
            _ => self.best.bound.cost,
        }
    }

    /// A bound of this much ends the run.
    pub fn ceiling(&self) -> u64 {
        let (cost, cutoff) = (self.best.cost(), Cutoff::NEVER.with_gap(self.cutoff.gap));
        let ends_run = |bound| cutoff.target(bound as u64) >= cost;
        (least((cost / 2).into()..cost.into(), ends_run) as u64).min(self.cutoff.bound)
    }

    pub fn levels(&self) -> Levels {
        Levels {
            floor: self.floor(),
            target: self.target(),
            ceiling: self.ceiling(),
        }
    }

    /// The rules whose slack a bound may lose to rounding: the stretched ones, or more if the gap is larger.
    pub fn coarsest_rules(&self) -> Rules {
        let (strict, gap) = (&self.problem.rules, self.cutoff.gap);
        let half = |size: u64| size.midpoint(gap.stretch(size));
        let by_gap = strict.resized(half(strict.capacity()), half(strict.shelf_capacity()));
        match by_gap.cover(&self.rules) {
            true => by_gap,
            false => self.rules.clone(),
        }
    }

    pub fn is_done(&self) -> bool {
        self.best.cost() <= self.target() || self.best.bound.cost >= self.cutoff.bound
    }

    /// Keeps `packing`, which fits the rules but may exceed a supply, if it is the best so far.
    pub fn offer_packing(&mut self, packing: Packing, budget: &Budget) {
        let keeps_rules = |bin| Space::left_by(self.problem, &self.rules, bin).is_some();
        debug_assert!(packing.iter().all(keeps_rules));
        let (cost, best) = (self.rules.cost(&packing), self.best.packing_cost);
        if cost < best || (self.best.is_fallback && cost <= best.max(self.target())) {
            self.best.packing = packing;
            (self.best.packing_cost, self.best.is_fallback) = (cost, false);
            self.announce(budget);
        }
    }

    /// Keeps `bound` if it is the best so far.
    pub fn offer_bound(&mut self, bound: Bound, budget: &Budget) {
        if bound.cost > self.best.bound.cost {
            self.best.bound = bound;
            self.announce(budget);
        }
    }

    /// Takes the result of a reduction, whose progress the caller has heard of already.
    pub fn adopt(&mut self, packing: Packing, bound: Bound, budget: &Budget) {
        let report = self.report.take();
        self.offer_packing(packing, budget);
        self.offer_bound(bound, budget);
        self.report = report;
    }

    /// Tells `report` of the present figures, and from now on of every better ones.
    pub fn report_to(&mut self, report: Report<'a>, budget: &Budget) {
        self.report = Some(report);
        self.announce(budget);
    }

    fn announce(&self, budget: &Budget) {
        if let Some(report) = self.report {
            report(self.best.figures(), budget.spent());
        }
    }
}
