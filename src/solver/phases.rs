//! The phases of a run, from an instance to a verified solution.

use super::settings::Solver;
use super::solution::{Progress, PublicPacking, Solution, Status};
use crate::bounds::{cheap_bound, fewest_shelves};
use crate::certificate::Certificate;
use crate::construct::Job;
use crate::effort::Budget;
use crate::error::Error;
use crate::model::{BinPacking, Instance, ShelfPacking, Tolerance};
use crate::polish::{construct_sparingly, prefer, remove_overflow};
use crate::problem::{
    Class, Folded, INFEASIBLE, Origin, Packing, Problem, Rules, Space, binding_rules,
    check_shelves_listed, reduce,
};
use crate::search::{Cutoff, Figures, Incumbent, Method, Outcome};

/// With no more shelves of a class than this in a bin, a packing is about as long as its instance.
const FEW_SHELVES_IN_A_BIN: u128 = 64;

impl Solver {
    /// Solves an instance without shelves.
    ///
    /// # Errors
    ///
    /// [`Error::HasShelves`], or a fault in a caller's enumerator or filler. With no time or work limit,
    /// [`Error::TooLarge`] if the tolerance is too fine for the solver's memory.
    pub fn ccbp(&self, instance: &Instance) -> Result<Solution<BinPacking>, Error> {
        let cutoff = Cutoff::NEVER.with_gap(self.gap);
        self.solve(instance, cutoff, &mut self.budget())
    }

    /// Solves an instance with shelves.
    ///
    /// # Errors
    ///
    /// As [`ccbp`](Self::ccbp), with [`Error::HasNoShelves`]. Also [`Error::TooLarge`] if the packing would
    /// list tens of millions of shelves.
    pub fn ccsbp(&self, instance: &Instance) -> Result<Solution<ShelfPacking>, Error> {
        let cutoff = Cutoff::NEVER.with_gap(self.gap);
        self.solve(instance, cutoff, &mut self.budget())
    }

    /// One run, which `cutoff` may end early. docs/solver.md describes these phases under the same numbers.
    pub(crate) fn solve<P: PublicPacking>(
        &self,
        instance: &Instance,
        cutoff: Cutoff,
        budget: &mut Budget,
    ) -> Result<Solution<P>, Error> {
        // 1. Reduce.
        P::accept(instance)?;
        self.check_effort()?;
        let folded = Folded::new(instance)?;
        let (problem, origin) = reduce(&folded.instance);
        let rules = binding_rules(&folded.instance, self.tolerance);
        check_length(&problem)?;
        // 2. Construct and bound.
        let mut best = self.begin(&problem, &rules, cutoff, budget);
        // 3. Close the gap.
        let start = budget.spent();
        best = self.close(&problem, &rules, cutoff, best, budget)?;
        // 4. Remove overflow.
        if self.spares_overflow(cutoff) && best.is_closed() {
            let spent = budget.spent() - start;
            remove_overflow(&self.portfolio, &problem, &mut best, spent, budget)?;
        }
        let Outcome {
            mut packing, bound, ..
        } = best;
        let (cost, certificate) = (rules.cost(&packing), origin.certificate(bound.proof));
        if cost == INFEASIBLE {
            return Err(no_packing(bound.cost, certificate));
        }
        // 5. Prefer.
        let of_wholes = instance.has_whole_classes().then_some(&origin);
        let is_preference_proved = self.choose(&problem, of_wholes, &mut packing, budget)?;
        // 6. Restore and verify.
        let (status, tolerance) = match problem.fits(&packing, &problem.rules) {
            _ if cost > cutoff.gap.stretch(bound.cost) => (Status::LimitReached, self.tolerance),
            _ if cost > bound.cost => (Status::WithinGap, self.tolerance),
            true => (Status::Optimal, Tolerance::ZERO),
            false => (Status::WithinTolerance, self.tolerance),
        };
        let packing = P::wrap(folded.unfold(origin.restore(&problem, packing)));
        packing.check(instance, tolerance).map_err(internal)?;
        Ok(Solution {
            has_bin_types: instance.has_bin_types(),
            cost,
            packing,
            lower_bound: bound.cost,
            status,
            is_preference_proved,
            certificate,
        })
    }

    /// Whether the run spends work on using less of the tolerance than it may.
    fn spares_overflow(&self, cutoff: Cutoff) -> bool {
        cutoff == Cutoff::NEVER.with_gap(cutoff.gap) && self.portfolio.method == Method::Auto
    }

    pub(super) fn check_effort(&self) -> Result<(), Error> {
        if self.preference_effort >= 0.0 {
            return Ok(());
        }
        let given = self.preference_effort.to_string();
        Err(Error::InvalidEffort { given })
    }

    /// Calls [`prefer`] if there is a preference, and says whether its choice is proved best.
    pub(super) fn choose(
        &self,
        problem: &Problem,
        origin: Option<&Origin<'_>>,
        packing: &mut Packing,
        budget: &mut Budget,
    ) -> Result<bool, Error> {
        let (portfolio, effort) = (&self.portfolio, self.preference_effort);
        self.preference.map_or(Ok(false), |preference| {
            prefer(
                portfolio, preference, effort, problem, origin, packing, budget,
            )
        })
    }

    /// A first packing within `rules`, and a first bound.
    fn begin(
        &self,
        problem: &Problem,
        rules: &Rules,
        cutoff: Cutoff,
        budget: &mut Budget,
    ) -> Outcome {
        if !self.spares_overflow(cutoff) || problem.rules.cover(rules) {
            return self.portfolio.begin(problem, rules, cutoff, budget);
        }
        let bound = cheap_bound(problem);
        let job = Job::new(problem, rules, cutoff.target(bound.cost));
        Outcome::new(rules, construct_sparingly(job, budget), bound)
    }

    /// Has the tactics improve on `first`, and tells the caller of their progress.
    pub(super) fn close(
        &self,
        problem: &Problem,
        rules: &Rules,
        cutoff: Cutoff,
        first: Outcome,
        budget: &mut Budget,
    ) -> Result<Outcome, Error> {
        let report = |figures: Figures, work| {
            // A packing that exceeds a supply is no packing to the caller.
            if let Some(callback) = &self.on_progress
                && figures.cost < INFEASIBLE
            {
                callback(Progress { figures, work });
            }
        };
        let mut incumbent = Incumbent::new(problem, rules, cutoff, first);
        incumbent.report_to(&report, budget);
        self.portfolio.close(&mut incumbent, budget)?;
        // With no limit, `Ok` must mean the whole promise.
        if !incumbent.is_done() && !budget.is_limited() && budget.spend(0).is_ok() {
            return Err(internal("the search ended with a gap"));
        }
        Ok(incumbent.best)
    }
}

/// The error of a run that has no packing within the supplies.
fn no_packing(lower_bound: u64, certificate: Certificate) -> Error {
    let certificate = Box::new(certificate);
    match lower_bound {
        INFEASIBLE => Error::NotEnoughSupply { certificate },
        _ => Error::StoppedWithoutPacking {
            lower_bound,
            certificate,
        },
    }
}

pub(super) fn internal(reason: impl ToString) -> Error {
    Error::Internal {
        reason: reason.to_string(),
    }
}

/// Refuses a problem whose packings would list too many shelves.
pub(super) fn check_length(problem: &Problem) -> Result<(), Error> {
    if problem.rules.shelf_size().is_none() {
        return Ok(());
    }
    // Equal bins are listed once, so a class has about two patterns for each of its item types.
    let places = Space::empty(&problem.rules.counting(), 0).places();
    let listed = |class: &Class| {
        let width = (problem.shelf_room(class) + class.divisor).max(1);
        let in_bin = u128::from(problem.rules.capacity().div_ceil(width).min(places));
        let shelves = u128::from(fewest_shelves(problem, class));
        (in_bin.min(shelves) > FEW_SHELVES_IN_A_BIN)
            .then(|| shelves.min(in_bin * 2 * class.item_types.len() as u128))
    };
    let listed = problem.classes.iter().filter_map(listed).sum();
    check_shelves_listed(listed, 2 * problem.item_types.len())
}
