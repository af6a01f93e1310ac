//! Sharing the work among tactics, in rounds of growing length.
//!
//! In a long round, the scheme works from the standing at the start of the round, and what it finds
//! is merged in at the end. So it can run beside the others on a second thread, and the result is the
//! same either way.

use super::Tactic;
use crate::Error;
use crate::branch::Halt;
use crate::budget::{Budget, CancelToken};
use crate::solver::standing::Standing;

/// The work of the first turn, and its part for each kind.
const FIRST_TURN: u64 = 100_000;
const FIRST_TURN_PER_KIND: u64 = 1_000;
/// Even a turn that does nothing costs this, so that it brings a limit nearer.
const TURN_WORK: u64 = 200;
/// A shorter turn is not worth waking a thread for.
const LEAST_TURN_APART: u64 = 600_000;
/// With more kinds, one lane usually ends the run, and the other would only double the memory.
const MOST_KINDS_APART: usize = 50_000;
/// Beyond this many bins, floats may no longer tell one count from the next.
const MOST_BINS: u64 = 1 << 46;
/// If the scheme cannot be relied on and the caller has set no limit, the run gets this much work.
const PATIENCE: u64 = 20_000_000_000;

/// Tactics that take their turns one after another.
#[derive(Default)]
pub(super) struct Lane<'a> {
    tactics: Vec<Box<dyn Tactic<'a> + 'a>>,
    /// Why one of them had to give up.
    obstacle: Option<Error>,
}

impl<'a> Lane<'a> {
    pub fn add(&mut self, tactic: impl Tactic<'a> + 'a) {
        self.tactics.push(Box::new(tactic));
    }

    fn length(&self, usual: u64) -> u64 {
        self.tactics
            .iter()
            .fold(0, |sum, tactic| sum.saturating_add(tactic.turn(usual)))
    }

    /// Gives each tactic a turn, unless the run ends first.
    fn round(
        &mut self,
        usual: u64,
        standing: &mut Standing<'a>,
        budget: &mut Budget,
    ) -> Result<(), Error> {
        let mut index = 0;
        while let Some(tactic) = self.tactics.get_mut(index)
            && !standing.is_done()
            && budget.spend(TURN_WORK).is_ok()
        {
            match budget.within(tactic.turn(usual), |budget| {
                tactic.advance(standing, budget)
            }) {
                Err(Halt::Exhausted) => index += 1,
                Err(Halt::Fault(error @ Error::TooLarge { .. })) => {
                    self.obstacle = Some(error);
                    self.tactics.remove(index);
                }
                Err(Halt::Fault(error)) => return Err(error),
                Ok(()) => drop(self.tactics.remove(index)),
            }
        }
        Ok(())
    }
}

/// Runs both lanes until `standing` is done or `budget` is spent. The second has the scheme, so only
/// its obstacle can stand in the way of the promise.
pub(super) fn take_turns<'a>(
    [mut first, mut second]: [Lane<'a>; 2],
    standing: &mut Standing<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    let mut usual = FIRST_TURN + FIRST_TURN_PER_KIND * standing.problem.kinds.len() as u64;
    let (start, bins) = (budget.spent(), standing.best.bound.bins);
    let what = "the number of bins, which leaves a gap too fine for the linear program,";
    second.obstacle = (bins > MOST_BINS).then(|| Error::TooLarge {
        what,
        value: bins.into(),
        limit: MOST_BINS.into(),
    });
    while !standing.is_done() && budget.spend(0).is_ok() {
        let lengths = [first.length(usual), second.length(usual)];
        let is_over = lengths == [0; 2];
        if let Some(obstacle) = &second.obstacle
            && !budget.is_limited()
            && (is_over || budget.spent() - start > PATIENCE)
        {
            return Err(obstacle.clone());
        }
        if is_over {
            break;
        } else if lengths[0] > 0
            && lengths[1] >= LEAST_TURN_APART
            && lengths[0].saturating_add(lengths[1]) < budget.left()
            && standing.problem.kinds.len() <= MOST_KINDS_APART
        {
            round_apart(&mut first, &mut second, usual, standing, budget)?;
        } else {
            first.round(usual, standing, budget)?;
            second.round(usual, standing, budget)?;
        }
        usual = usual.saturating_add(usual / 2);
    }
    Ok(())
}

fn round_apart<'a>(
    first: &mut Lane<'a>,
    second: &mut Lane<'a>,
    usual: u64,
    standing: &mut Standing<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    let needless = CancelToken::new();
    let (mut aside, mut aside_budget) = (
        Standing {
            report: None,
            ..standing.clone()
        },
        budget.fork(needless.clone()),
    );
    let (start, sketch) = (budget.spent(), standing.sketch.clone());
    let ours = || {
        let result = first.round(usual, standing, budget);
        if result.is_err() || standing.is_done() {
            needless.cancel();
        }
        result
    };
    let (ours, theirs) = join(ours, || second.round(usual, &mut aside, &mut aside_budget));
    if needless.is_cancelled() {
        return ours;
    }
    // The caller's next look at the budget sees whether this used it up.
    let _ = budget.spend(aside_budget.spent() - start);
    standing.offer_bound(aside.best.bound, budget);
    standing.offer_plan(aside.best.plan, budget);
    if aside.sketch != sketch {
        standing.sketch = aside.sketch;
    }
    theirs
}

#[cfg(feature = "parallel")]
use rayon::join;

#[cfg(not(feature = "parallel"))]
fn join<A, B>(first: impl FnOnce() -> A, second: impl FnOnce() -> B) -> (A, B) {
    (first(), second())
}
