//! When to stop. Every phase counts its work here, so effort is shared out the same way on every
//! machine, and the clock is read only now and then.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::Error;

/// Work between two looks at the clock: about 0.1 ms.
const CHECK_INTERVAL: u64 = 100_000;

/// The [memory](Budget::memory) of a whole run.
const MEMORY: usize = 256 << 20;

/// Stops a running [`Solver`](crate::Solver) from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every solver that holds this token to return the best it has.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Cancels when the flag is set, which a signal handler can do.
impl From<Arc<AtomicBool>> for CancelToken {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// The caller's limit, or the current phase's allowance, ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

/// Why a piece of work ended early.
#[derive(Debug)]
pub(crate) enum Halt {
    Exhausted,
    Fault(Error),
}

impl From<Exhausted> for Halt {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

/// A meter for work. One unit is roughly a nanosecond of an optimised build.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    deadline: Option<Instant>,
    /// The caller's token, and those of the forks that led here.
    cancels: Vec<CancelToken>,
    work_limit: u64,
    spent: u64,
    /// The value of `spent` at which the current phase ends.
    phase_end: u64,
    /// The value of `spent` from which [`may_go_on`](Self::may_go_on) fails.
    pause_at: u64,
    next_check: u64,
    interrupted: bool,
    /// Whether a second thread may be started. What is done never depends on that, only when.
    has_spare_thread: bool,
    memory: usize,
}

impl Budget {
    pub fn new(
        deadline: Option<Instant>,
        work_limit: Option<u64>,
        cancel: Option<CancelToken>,
    ) -> Self {
        let work_limit = work_limit.unwrap_or(u64::MAX);
        Self {
            deadline,
            cancels: cancel.into_iter().collect(),
            work_limit,
            spent: 0,
            phase_end: work_limit,
            pause_at: u64::MAX,
            next_check: 0,
            interrupted: false,
            has_spare_thread: false,
            memory: MEMORY,
        }
    }

    pub fn unlimited() -> Self {
        Self::new(None, None, None)
    }

    /// Allows `threads` at a time, or any number for 0. A run never has use for more than two.
    pub fn with_threads(self, threads: usize) -> Self {
        Self {
            has_spare_thread: cfg!(feature = "parallel") && threads != 1,
            ..self
        }
    }

    /// Runs both: at the same time if there is a thread to spare, and else in this order.
    pub fn join<A, B: Send>(
        &mut self,
        first: impl FnOnce(&mut Self) -> A,
        mut second: impl FnMut() -> B + Send,
    ) -> (A, B) {
        let may_start = std::mem::take(&mut self.has_spare_thread);
        let (ours, theirs) = std::thread::scope(|scope| {
            let started =
                may_start.then(|| std::thread::Builder::new().spawn_scoped(scope, &mut second));
            let thread = started.and_then(Result::ok);
            (first(self), thread.map(|thread| thread.join()))
        });
        self.has_spare_thread = may_start;
        // A panic can only be that of a caller's enumerator or filler, and is the caller's to see.
        let theirs =
            theirs.map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (ours, theirs.unwrap_or_else(second))
    }

    /// A meter for work on the side, which also stops when `needless` is cancelled.
    pub fn fork(&self, needless: CancelToken) -> Self {
        let mut fork = self.clone();
        fork.cancels.push(needless);
        (fork.next_check, fork.has_spare_thread) = (0, false);
        fork
    }

    /// Records work, and fails if no more should be done.
    #[inline]
    pub fn spend(&mut self, work: u64) -> Result<(), Exhausted> {
        self.spent = self.spent.saturating_add(work);
        if self.spent >= self.next_check {
            self.look_around();
        }
        if self.interrupted || self.spent >= self.phase_end {
            Err(Exhausted)
        } else {
            Ok(())
        }
    }

    /// Records work that cannot be resumed, so that only the caller's limits make it fail.
    pub fn overspend(&mut self, work: u64) -> Result<(), Exhausted> {
        match self.spend(work) {
            Err(_) if !self.interrupted && self.spent < self.work_limit => Ok(()),
            result => result,
        }
    }

    /// Runs `phase` with an allowance of `work`, even if that outlasts the phase around it.
    pub fn on_credit<T>(&mut self, work: u64, phase: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.phase_end, self.work_limit);
        let result = self.within(work, phase);
        self.phase_end = outer;
        result
    }

    /// Runs `phase` with an allowance of at most `work`.
    pub fn within<T>(&mut self, work: u64, phase: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.phase_end;
        self.phase_end = outer.min(self.spent.saturating_add(work));
        let result = phase(self);
        self.phase_end = outer;
        result
    }

    /// The most bytes in the trees of a proof. Whatever else grows with the length of a search is held to a
    /// share of this, so that the memory of a run of any length has one limit.
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// Runs `phase` with so much [memory](Self::memory).
    pub fn with_memory<T>(&mut self, memory: usize, phase: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.memory, memory);
        let result = phase(self);
        self.memory = outer;
        result
    }

    /// Runs a search that is kept beside others, with an eighth of the memory.
    pub fn on_the_side<T>(&mut self, phase: impl FnOnce(&mut Self) -> T) -> T {
        self.with_memory(self.memory / 8, phase)
    }

    /// Runs `phase`, and asks it to pause after `work`. Unlike the end of an allowance, a pause waits
    /// for a point where nothing is lost by stopping.
    pub fn pausing_after<T>(&mut self, work: u64, phase: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.pause_at, self.spent.saturating_add(work));
        let result = phase(self);
        self.pause_at = outer;
        result
    }

    /// Fails if a pause is due. It is called where nothing is lost by stopping.
    pub fn may_go_on(&self) -> Result<(), Exhausted> {
        (self.spent < self.pause_at).then_some(()).ok_or(Exhausted)
    }

    /// Whether one of the caller's limits was reached, as opposed to a phase's allowance.
    pub fn is_stopped(&mut self) -> bool {
        self.look_around();
        self.interrupted || self.spent >= self.work_limit
    }

    /// Whether the caller has set a limit that will end the run by itself.
    pub fn is_limited(&self) -> bool {
        self.deadline.is_some() || self.work_limit < u64::MAX
    }

    /// Whether `work` more would be finished within the phase and before the deadline.
    pub fn affords(&self, work: u64) -> bool {
        let is_in_time = |deadline| Instant::now() + Duration::from_nanos(work) < deadline;
        work < self.left() && self.deadline.is_none_or(is_in_time)
    }

    /// The work left in the current phase.
    pub fn left(&self) -> u64 {
        self.phase_end.saturating_sub(self.spent)
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    #[cold]
    fn look_around(&mut self) {
        self.next_check = self.spent.saturating_add(CHECK_INTERVAL);
        self.interrupted |= self.cancels.iter().any(CancelToken::is_cancelled)
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline);
    }
}
