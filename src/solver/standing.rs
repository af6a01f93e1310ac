//! The best packing and the best bound of a run, and when they are good enough.

use crate::branch::SizePrices;
use crate::budget::Budget;
use crate::certificate::Bound;
use crate::problem::{Plan, Problem, Room};

/// Told the bound, the bins and the work so far, whenever one of the first two improves.
pub(super) type Report<'a> = &'a (dyn Fn(u64, u64, u64) + Sync);

/// What ends a run, besides a packing that meets its bound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Enough {
    /// A packing with at most this many bins.
    pub bins: u64,
    /// A bound of at least this.
    pub bound: u64,
    /// Whether the bound need only hold for packings that link all classes in exactly `bins` bins.
    pub is_linked: bool,
}

impl Enough {
    pub const NEVER: Self = Self {
        bins: 0,
        bound: u64::MAX,
        is_linked: false,
    };

    /// A packing in `bins` bins, or a proof that there is none.
    pub fn deciding(bins: u64) -> Self {
        Self {
            bins,
            bound: bins.saturating_add(1),
            is_linked: false,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Outcome {
    pub plan: Plan,
    pub bound: Bound,
    /// Whether the plan is only there in case the run is stopped. Such a plan never ends a run.
    pub is_fallback: bool,
}

impl Outcome {
    /// The bins of the plan, if it counts.
    pub fn bins(&self) -> u64 {
        if self.is_fallback {
            u64::MAX
        } else {
            self.plan.bins()
        }
    }

    pub fn is_closed(&self) -> bool {
        self.bins() <= self.bound.bins
    }
}

#[derive(Clone)]
pub(super) struct Standing<'a> {
    pub problem: &'a Problem,
    pub room: Room,
    pub enough: Enough,
    pub best: Outcome,
    /// A packing to repair: it has few bins, but may overflow the room.
    pub sketch: Option<Plan>,
    /// What the LP over the sizes alone pays for each size, which is a good start for the real one.
    pub size_prices: Option<SizePrices>,
    pub report: Option<Report<'a>>,
}

impl<'a> Standing<'a> {
    pub fn new(problem: &'a Problem, room: Room, enough: Enough, best: Outcome) -> Self {
        Self {
            problem,
            room,
            enough,
            best,
            sketch: None,
            size_prices: None,
            report: None,
        }
    }

    /// A packing with this many bins ends the run.
    pub fn target(&self) -> u64 {
        self.best.bound.bins.max(self.enough.bins)
    }

    /// A bound of this many bins ends the run.
    pub fn ceiling(&self) -> u64 {
        self.best.bins().min(self.enough.bound)
    }

    pub fn is_done(&self) -> bool {
        self.best.bins() <= self.target() || self.best.bound.bins >= self.enough.bound
    }

    /// Keeps `plan`, which fits the room, if it is the best so far.
    pub fn offer_plan(&mut self, plan: Plan, budget: &Budget) {
        debug_assert!(self.room.holds(self.problem.room_used(&plan)));
        if plan.bins() < self.best.plan.bins()
            || (self.best.is_fallback && plan.bins() <= self.best.plan.bins().max(self.target()))
        {
            (self.best.plan, self.best.is_fallback) = (plan, false);
            self.announce(budget);
        }
    }

    /// Keeps `bound` if it is the best so far.
    pub fn offer_bound(&mut self, bound: Bound, budget: &Budget) {
        if bound.bins > self.best.bound.bins {
            self.best.bound = bound;
            self.announce(budget);
        }
    }

    pub fn announce(&self, budget: &Budget) {
        if let Some(report) = self.report {
            report(self.best.bound.bins, self.best.plan.bins(), budget.spent());
        }
    }
}
