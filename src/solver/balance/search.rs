//! The best packing and the best bound of a balancing run, and the probes that improve them.

use std::ops::Range;

use super::capacities::{self, Answer, Oracle};
use crate::bounds::cheap_bound;
use crate::certificate::Proof;
use crate::effort::{Budget, least, work};
use crate::error::Error;
use crate::improve::Exchange;
use crate::model::{Instance, Tolerance};
use crate::polish::{Preference, use_all_bins};
use crate::problem::{Origin, Packing, Problem, Rules, binding_rules};
use crate::search::{Cutoff, Method};
use crate::solver::phases::check_length;
use crate::solver::settings::Solver;

/// Exchanges add two loads, and take their differences, in 64 bits.
const MOST_EXCHANGED_LOAD: u128 = 1 << 61;
/// Exchanges go on for at most so many slices of work, while each takes one part in `LEAST_GAIN` off
/// the excess of the fullest bin, or off that of all bins.
const MOST_SLICES: u32 = 32;
const LEAST_GAIN: u128 = 8;

/// The reduced instance, at any capacity. Capacities and loads are the caller's, without the kerf that
/// the problem adds to every bin.
pub(super) struct Resizable {
    pub problem: Problem,
    /// The strict rules, and those with stretched shelves, at the largest capacity.
    widest: [Rules; 2],
    /// How much fuller than the bound a bin may be: by the tolerance or by the gap.
    tolerance: Tolerance,
    kerf: u64,
    smallest: u64,
}

impl Resizable {
    /// `problem` is that of `instance`, which has the largest capacity.
    pub fn new(
        instance: &Instance,
        problem: Problem,
        tolerance: Tolerance,
        gap: Tolerance,
    ) -> Self {
        let sizes = problem.item_types.iter().map(|item_type| item_type.size);
        Self {
            widest: [problem.rules.clone(), binding_rules(instance, tolerance)],
            tolerance: tolerance.max(gap),
            kerf: instance.kerf(),
            smallest: sizes.min().unwrap_or(0),
            problem,
        }
    }

    /// Sets the capacity of the problem, which every item fits, and returns its stretched rules.
    pub fn resize(&mut self, capacity: u64) -> Rules {
        let [strict, stretched] =
            [capacity, self.tolerance.stretch(capacity)].map(|capacity| capacity + self.kerf);
        let fitting = stretched.checked_div(self.smallest).unwrap_or(u64::MAX);
        self.problem.rules = self.widest[0].with_capacity(strict, fitting);
        self.widest[1].with_capacity(stretched, fitting)
    }

    /// The load of the fullest bin, which a first packing may take beyond 64 bits.
    pub fn fullest(&self, packing: &Packing) -> u128 {
        let problem = &self.problem;
        let of_shelf = |shelf: &[(usize, u64)]| {
            let sizes =
                (shelf.iter()).map(|&(index, n)| u128::from(problem.size(index)) * u128::from(n));
            sizes.sum::<u128>() + u128::from(problem.class_of(shelf[0].0).divisor)
        };
        let loads = packing.iter().map(|bin| bin.shelves().map(of_shelf).sum());
        let fullest: u128 = loads.max().unwrap_or(0);
        fullest.saturating_sub(self.kerf.into())
    }
}

pub(super) struct Search<'a> {
    pub solver: &'a Solver,
    pub resizable: Resizable,
    pub bins: u64,
    pub packing: Packing,
    /// The load of the fullest bin of `packing`.
    pub fullest: u128,
    pub lower_bound: u64,
    /// That capacity `lower_bound` − 1 is too small, unless the bound needs no proof.
    pub proof: Option<Proof>,
}

impl Search<'_> {
    /// Closes the gap between the packing and the bound, as far as `budget` reaches.
    pub fn close(&mut self, budget: &mut Budget) -> Result<(), Error> {
        // Every probe writes its packing out, and huge counts on shelves make that the larger part.
        let entries = self.packing.entries().len();
        self.bisect_cheaply(budget);
        capacities::close(self, entries as u64, budget)
    }

    /// Chooses among the packings with no fuller bin, and says whether the choice is proved best.
    pub fn apply_preference(
        &mut self,
        origin: Option<&Origin<'_>>,
        budget: &mut Budget,
    ) -> Result<bool, Error> {
        if self.solver.preference == Some(Preference::Even) {
            use_all_bins(&mut self.packing, self.bins);
        }
        // With shelves that overflow, the fullest bin may be below the bound, but it holds any item.
        self.resizable.resize((self.fullest as u64).max(1));
        let (solver, problem) = (self.solver, &self.resizable.problem);
        let is_proved = solver.choose(problem, origin, &mut self.packing, budget)?;
        self.fullest = self.resizable.fullest(&self.packing);
        Ok(is_proved)
    }

    /// Raises the bound to `estimate` if a cheap bound refutes the capacity below it, and says whether
    /// it is that high now.
    pub fn try_bound(&mut self, estimate: u64) -> bool {
        if estimate > self.lower_bound {
            self.resizable.resize(estimate - 1);
            let bound = cheap_bound(&self.resizable.problem);
            if bound.cost > self.bins {
                (self.lower_bound, self.proof) = (estimate, Some(bound.proof));
            }
        }
        self.lower_bound >= estimate
    }

    /// Raises the bound as far as cheap bounds take it, which needs no packings. A small part of the
    /// tolerance is near enough.
    fn bisect_cheaply(&mut self, budget: &mut Budget) {
        let work = work::ENTRY * self.resizable.problem.item_types.len() as u64;
        let precision =
            (self.resizable.tolerance.stretch(self.lower_bound) - self.lower_bound) / 16;
        let mut end = self.open().end;
        let mut estimate = self.lower_bound + precision + 1;
        while estimate <= end && budget.spend(work).is_ok() {
            if !self.try_bound(estimate) {
                end = estimate - 1;
            }
            estimate = self.lower_bound + ((end - self.lower_bound) / 2).max(precision) + 1;
        }
    }

    /// Keeps `packing`, which has few enough bins, unless its fullest is heavier.
    pub fn offer(&mut self, packing: Packing) {
        let fullest = self.resizable.fullest(&packing);
        if fullest <= self.fullest {
            (self.packing, self.fullest) = (packing, fullest);
        }
    }
}

impl Oracle for Search<'_> {
    fn open(&self) -> Range<u64> {
        let tolerance = self.resizable.tolerance;
        let capacities = self.lower_bound.into()..u128::from(Instance::MAX_SIZE) + 1;
        let is_matched = |capacity| u128::from(tolerance.stretch(capacity as u64)) >= self.fullest;
        self.lower_bound..least(capacities, is_matched) as u64
    }

    fn probe(&mut self, capacity: u64, budget: &mut Budget) -> Result<Answer, Error> {
        let rules = self.resizable.resize(capacity);
        let (problem, cutoff) = (&self.resizable.problem, Cutoff::deciding(self.bins));
        check_length(problem)?;
        let first = self.solver.portfolio.begin(problem, &rules, cutoff, budget);
        let outcome = self.solver.close(problem, &rules, cutoff, first, budget)?;
        Ok(if outcome.packing.bins() <= self.bins {
            self.offer(outcome.packing);
            Answer::Packed
        } else if outcome.bound.cost > self.bins {
            (self.lower_bound, self.proof) = (capacity + 1, Some(outcome.bound.proof));
            Answer::Refuted
        } else {
            Answer::Undecided
        })
    }

    fn improve(&mut self, slice: u64, budget: &mut Budget) {
        let (problem, rules) = (&self.resizable.problem, &self.resizable.widest[0]);
        if self.fullest > MOST_EXCHANGED_LOAD || self.solver.portfolio.method == Method::Scheme {
            return;
        }
        let mut exchange = Exchange::new(problem, rules, &self.packing, budget);
        exchange.add_bins(0, self.bins - self.packing.bins());
        let enough = self.resizable.tolerance.stretch(self.lower_bound) + self.resizable.kerf;
        let gaps = |exchange: &Exchange<'_>| {
            let highest = exchange.fullest().saturating_sub(enough);
            [highest.into(), exchange.excess(enough)]
        };
        for _ in 0..MOST_SLICES {
            let before = gaps(&exchange);
            budget.within(slice, |budget| exchange.lighten_fullest(enough, budget));
            let after = gaps(&exchange);
            if (0..2).all(|gap| after[gap] * LEAST_GAIN >= before[gap] * (LEAST_GAIN - 1)) {
                break;
            }
        }
        self.offer(exchange.packing());
    }
}
