//! The solver's settings, and the steps that every run shares: reduce, solve, restore, verify.

mod balance;
mod exchange;
mod incumbent;
mod part;
mod preferences;
mod run;
mod solution;
mod tactics;
mod trim;

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::effort::{Budget, CancelToken};
use crate::error::Error;
use crate::lp::{LpFiller, SmallItemFiller};
use crate::model::{BinPacking, Instance, IntoTolerance, Patterns, ShelfPacking, Tolerance};
use crate::problem::{INFEASIBLE, Problem, Rule, binding_rules, reduce};
use crate::scheme::enumeration::{ConfigEnumerator, KnapsackEnumerator};
use crate::verify;
pub use balance::Balance;
use incumbent::Outcome;
pub use preferences::Preference;
pub use solution::{Progress, Solution, Status};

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

/// A solver with settings. By default it finds the optimum, with no overflow and no limit.
///
/// Without a time limit or cancelling, the same input gives the same output on every run.
#[derive(Clone)]
#[must_use]
pub struct Solver {
    tolerance: Tolerance,
    method: Method,
    preference: Option<Preference>,
    enumerator: Arc<dyn ConfigEnumerator>,
    time_limit: Option<Duration>,
    work_limit: Option<u64>,
    cancel: Option<CancelToken>,
    /// The most threads, or 0 for all cores.
    threads: usize,
    on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    filler: Arc<dyn SmallItemFiller>,
    /// The names of the tactics that are switched off, to measure what they buy.
    disabled: Vec<String>,
}

/// What a run is after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// A packing with no more bins than the bound, with as little overflow as a short effort gives.
    Fewest,
    /// A packing with at most this many bins, or else a bound above it.
    AtMost(u64),
}

/// What the solver needs of the two kinds of packing.
pub(crate) trait PublicPacking: Sized {
    fn accept(instance: &Instance) -> Result<(), Error>;
    fn wrap(patterns: Patterns) -> Self;
    fn stored(&self) -> &Patterns;
    fn check(&self, instance: &Instance, tolerance: Tolerance) -> Result<(), verify::Rejection>;
}

impl Solver {
    /// A solver with the default settings.
    pub fn new() -> Self {
        Self {
            tolerance: Tolerance::ZERO,
            method: Method::Auto,
            preference: None,
            enumerator: Arc::new(KnapsackEnumerator),
            time_limit: None,
            work_limit: None,
            cancel: None,
            threads: 0,
            on_progress: None,
            filler: Arc::new(LpFiller),
            disabled: Vec::new(),
        }
    }

    /// Lets bins and shelves hold up to 1 + `eps` times their size.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTolerance`] unless `eps` is a number from 0 to 1.
    pub fn tolerance(mut self, eps: impl IntoTolerance) -> Result<Self, Error> {
        self.tolerance = eps.into_tolerance()?;
        Ok(self)
    }

    /// Chooses which parts of the solver run.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Chooses among the packings of the same cost, once that cost is settled. The cost and the
    /// bound are as without a preference, and there is no more overflow.
    ///
    /// The effort is bounded, at about a tenth of a second for ordinary orders, and counts toward
    /// the limits. [`Solution::is_preference_proved`] says whether no packing does better.
    ///
    /// ```
    /// use ccbp::{Instance, Preference, Solver};
    ///
    /// let order = Instance::builder(10).items(4, 0, 3).items(3, 0, 3).build()?;
    /// let solution = Solver::new().prefer(Preference::FewPatterns).ccbp(&order)?;
    /// assert_eq!((solution.cost(), solution.packing().patterns().count()), (3, 1));
    /// assert!(solution.is_preference_proved());
    /// # Ok::<(), ccbp::Error>(())
    /// ```
    pub fn prefer(mut self, preference: Preference) -> Self {
        self.preference = Some(preference);
        self
    }

    /// Takes configurations from `enumerator`. With [`Method::Auto`], an easy instance may be
    /// solved without any.
    pub fn enumerator(mut self, enumerator: impl ConfigEnumerator + 'static) -> Self {
        self.enumerator = Arc::new(enumerator);
        self
    }

    /// Stops after `limit` with the best packing and bound so far. A first packing is always
    /// finished and verified, however short the limit. On `wasm32-unknown-unknown`, which has no
    /// clock, this is a [work limit](Self::work_limit) of one unit for each nanosecond.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Stops after this much work, at the same point on every machine. A unit is very roughly a
    /// nanosecond of an optimised build; what it buys may change between releases.
    pub fn work_limit(mut self, units: u64) -> Self {
        self.work_limit = Some(units);
        self
    }

    /// Works on at most `count` threads at a time. 0, the default, stands for all cores.
    ///
    /// The output is the same for every count. Without the feature `parallel` this has no effect,
    /// and all work is done on the calling thread.
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = count;
        self
    }

    /// Stops when `token` is cancelled.
    pub fn cancel_token(mut self, token: CancelToken) -> Self {
        self.cancel = Some(token);
        self
    }

    /// Calls `callback` once there is a packing, and again as the packing or the bound improves.
    pub fn on_progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.on_progress = Some(Arc::new(callback));
        self
    }

    /// Places the scheme's small items with `filler` in place of [`LpFiller`]. Under
    /// [`Method::Auto`] the shortcuts often end a run before it is asked.
    pub fn filler(mut self, filler: impl SmallItemFiller + 'static) -> Self {
        self.filler = Arc::new(filler);
        self
    }

    /// Solves an instance without shelves.
    ///
    /// # Errors
    ///
    /// [`Error::HasShelves`], or a fault in a caller's enumerator or filler. With no time or work limit,
    /// [`Error::TooLarge`] if the tolerance is too fine for the solver's memory.
    pub fn ccbp(&self, instance: &Instance) -> Result<Solution<BinPacking>, Error> {
        self.solve(instance, Goal::Fewest, &mut self.budget())
    }

    /// Solves an instance with shelves.
    ///
    /// # Errors
    ///
    /// As [`ccbp`](Self::ccbp), with [`Error::HasNoShelves`]. Also [`Error::TooLarge`] if the packing would
    /// list tens of millions of shelves.
    pub fn ccsbp(&self, instance: &Instance) -> Result<Solution<ShelfPacking>, Error> {
        self.solve(instance, Goal::Fewest, &mut self.budget())
    }

    /// Switches a tactic off. This serves the crate's own tests and benchmarks, and is no part of
    /// its API.
    #[cfg(feature = "__ablation")]
    #[doc(hidden)]
    pub fn without_tactic(mut self, name: &str) -> Self {
        self.disabled.push(name.to_owned());
        self
    }

    /// Whether a tactic is switched on, and supports every rule of `problem`.
    fn may_use(&self, name: &str, supports: &[Rule], problem: &Problem) -> bool {
        problem.rules.are_among(supports) && !self.disabled.iter().any(|off| off == name)
    }

    /// The limits, with the clock starting now.
    pub(crate) fn budget(&self) -> Budget {
        if cfg!(all(target_family = "wasm", target_os = "unknown")) {
            // There is no clock, and asking for it panics. A unit of work stands for a nanosecond.
            let nanos = (self.time_limit).and_then(|limit| u64::try_from(limit.as_nanos()).ok());
            let work_limit = nanos.into_iter().chain(self.work_limit).min();
            return Budget::new(None, work_limit, self.cancel.clone());
        }
        let deadline = self
            .time_limit
            .and_then(|limit| Instant::now().checked_add(limit));
        Budget::new(deadline, self.work_limit, self.cancel.clone()).with_threads(self.threads)
    }

    pub(crate) fn solve<P: PublicPacking>(
        &self,
        instance: &Instance,
        goal: Goal,
        budget: &mut Budget,
    ) -> Result<Solution<P>, Error> {
        P::accept(instance)?;
        let (problem, origin) = reduce(instance);
        let rules = binding_rules(instance, self.tolerance);
        let Outcome {
            mut packing, bound, ..
        } = run::run(self, &problem, &rules, goal, budget)?;
        let cost = rules.cost(&packing);
        if cost == INFEASIBLE {
            let certificate = Box::new(origin.certificate(bound.proof));
            return Err(match bound.cost {
                INFEASIBLE => Error::NotEnoughSupply { certificate },
                lower_bound => Error::StoppedWithoutPacking {
                    lower_bound,
                    certificate,
                },
            });
        }
        let is_preference_proved = match self.preference {
            Some(preference) => {
                preferences::prefer(self, preference, &problem, &mut packing, budget)?
            }
            None => false,
        };
        let status = if cost > bound.cost {
            Status::LimitReached
        } else if problem.fits(&packing, &problem.rules) {
            Status::Optimal
        } else {
            Status::WithinTolerance
        };
        let packing = P::wrap(origin.restore(&problem, packing));
        let claimed = if status == Status::Optimal {
            Tolerance::ZERO
        } else {
            self.tolerance
        };
        packing
            .check(instance, claimed)
            .map_err(|fault| Error::Internal {
                reason: fault.to_string(),
            })?;
        Ok(Solution {
            has_bin_types: instance.has_bin_types(),
            cost,
            packing,
            lower_bound: bound.cost,
            status,
            is_preference_proved,
            certificate: origin.certificate(bound.proof),
        })
    }
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("tolerance", &self.tolerance)
            .field("method", &self.method)
            .field("preference", &self.preference)
            .field("time_limit", &self.time_limit)
            .field("work_limit", &self.work_limit)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl PublicPacking for BinPacking {
    fn accept(instance: &Instance) -> Result<(), Error> {
        instance
            .shelf_size()
            .map_or(Ok(()), |_| Err(Error::HasShelves))
    }

    fn wrap(patterns: Patterns) -> Self {
        Self(patterns)
    }

    fn stored(&self) -> &Patterns {
        &self.0
    }

    fn check(&self, instance: &Instance, tolerance: Tolerance) -> Result<(), verify::Rejection> {
        verify::bin_packing(instance, self, tolerance)
    }
}

impl PublicPacking for ShelfPacking {
    fn accept(instance: &Instance) -> Result<(), Error> {
        instance.shelf_size().map(|_| ()).ok_or(Error::HasNoShelves)
    }

    fn wrap(patterns: Patterns) -> Self {
        Self(patterns)
    }

    fn stored(&self) -> &Patterns {
        &self.0
    }

    fn check(&self, instance: &Instance, tolerance: Tolerance) -> Result<(), verify::Rejection> {
        verify::shelf_packing(instance, self, tolerance)
    }
}
