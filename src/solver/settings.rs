//! The solver's settings.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::solution::Progress;
use super::tactics::TACTICS;
use crate::effort::{Budget, CancelToken};
use crate::error::Error;
use crate::lp::{LpFiller, SmallItemFiller};
use crate::model::{IntoTolerance, Tolerance};
use crate::polish::Preference;
use crate::scheme::enumeration::{ConfigEnumerator, KnapsackEnumerator};
use crate::search::{Method, Portfolio};

/// A solver with settings. By default it finds the optimum, with no overflow and no limit.
///
/// Without a time limit or cancelling, the same input gives the same output on every run.
#[derive(Clone)]
#[must_use]
pub struct Solver {
    pub(super) tolerance: Tolerance,
    pub(super) gap: Tolerance,
    pub(super) preference: Option<Preference>,
    pub(super) preference_effort: f64,
    pub(crate) portfolio: Portfolio,
    pub(super) on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    time_limit: Option<Duration>,
    work_limit: Option<u64>,
    cancel: Option<CancelToken>,
    /// The most threads, or 0 for no limit.
    threads: usize,
}

impl Solver {
    /// A solver with the default settings.
    pub fn new() -> Self {
        Self {
            tolerance: Tolerance::ZERO,
            gap: Tolerance::ZERO,
            preference: None,
            preference_effort: 1.0,
            portfolio: Portfolio {
                tactics: TACTICS.to_vec(),
                method: Method::Auto,
                enumerator: Arc::new(KnapsackEnumerator),
                filler: Arc::new(LpFiller),
            },
            on_progress: None,
            time_limit: None,
            work_limit: None,
            cancel: None,
            threads: 0,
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

    /// Stops once the cost is at most 1 + `gap` times the proved bound, with
    /// [`Status::WithinGap`](crate::Status::WithinGap). Unlike a tolerance, this lets nothing overflow. For a
    /// fixed number of bins it applies to the fullest load.
    ///
    /// ```
    /// use ccbp::{Instance, Solver, verify};
    ///
    /// let order = Instance::builder(6000).items(2210, 0, 900).items(1130, 0, 700).build()?;
    /// let solution = Solver::new().gap(0.01)?.ccbp(&order)?;
    /// assert!(100 * solution.cost() <= 101 * solution.lower_bound());
    /// verify::bin_packing(&order, solution.packing(), 0)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTolerance`] unless `gap` is a number from 0 to 1.
    pub fn gap(mut self, gap: impl IntoTolerance) -> Result<Self, Error> {
        self.gap = gap.into_tolerance()?;
        Ok(self)
    }

    /// Chooses which parts of the solver run.
    pub fn method(mut self, method: Method) -> Self {
        self.portfolio.method = method;
        self
    }

    /// Chooses among the packings of the same cost, once that cost is settled. The cost and the
    /// bound are as without a preference, and there is no more overflow.
    ///
    /// The [effort](Self::preference_effort) is bounded, and counts toward the limits.
    /// [`Solution::is_preference_proved`](crate::Solution::is_preference_proved)
    /// says whether no packing does better.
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

    /// Spends up to `times` the usual work on the [preference](Self::prefer). The usual is about half a
    /// second for few patterns, and a tenth of a second for the others.
    ///
    /// More effort never gives a worse plan, and a run that is stopped returns the best so far. With
    /// [`f64::INFINITY`], only a limit, cancelling or a proof ends the search. If `times` is negative or not
    /// a number, solving fails with [`Error::InvalidEffort`].
    ///
    /// ```
    /// use ccbp::{Instance, Preference, Solver};
    ///
    /// let order = Instance::builder(5600).items(1380, 0, 22).items(1520, 0, 25).items(1710, 0, 14).build()?;
    /// let patterns = |effort| {
    ///     let solver = Solver::new().prefer(Preference::FewPatterns).preference_effort(effort);
    ///     solver.ccbp(&order).map(|solution| solution.packing().patterns().count())
    /// };
    /// assert!(patterns(10.0)? <= patterns(0.1)?);
    /// # Ok::<(), ccbp::Error>(())
    /// ```
    pub fn preference_effort(mut self, times: impl Into<f64>) -> Self {
        self.preference_effort = times.into();
        self
    }

    /// Takes configurations from `enumerator`. With [`Method::Auto`], an easy instance may be
    /// solved without any.
    pub fn enumerator(mut self, enumerator: impl ConfigEnumerator + 'static) -> Self {
        self.portfolio.enumerator = Arc::new(enumerator);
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

    /// Works on at most `count` threads at a time. 0, the default, sets no limit. A run has use
    /// for two.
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
        self.portfolio.filler = Arc::new(filler);
        self
    }

    /// Switches a tactic off. This serves the crate's own tests and benchmarks, and is no part of
    /// its API.
    #[cfg(feature = "__ablation")]
    #[doc(hidden)]
    pub fn without_tactic(mut self, name: &str) -> Self {
        self.portfolio.tactics.retain(|tactic| tactic.name != name);
        self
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
            .field("gap", &self.gap)
            .field("method", &self.portfolio.method)
            .field("preference", &self.preference)
            .field("preference_effort", &self.preference_effort)
            .field("time_limit", &self.time_limit)
            .field("work_limit", &self.work_limit)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}
