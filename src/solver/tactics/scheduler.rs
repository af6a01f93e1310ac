//! Sharing the work among tactics, in rounds of growing length.
//!
//! In a long round, the scheme works from the incumbent at the start of the round, and what it finds
//! is merged in at the end. So it can run beside the others on a second thread, and the result is the
//! same either way. Long searches of the scheme's tree take further threads by themselves.

use super::tactic::Tactic;
use crate::effort::{Budget, CancelToken, Halt};
use crate::error::Error;
use crate::solver::Solver;
use crate::solver::incumbent::Incumbent;

/// The work of the first turn, and its part for each item type.
const FIRST_TURN: u64 = 100_000;
const FIRST_TURN_PER_ITEM_TYPE: u64 = 1_000;
/// Even a turn that does nothing costs this, so that it brings a limit nearer.
const TURN_WORK: u64 = 200;
/// A shorter turn is not worth waking a thread for.
const LEAST_TURN_SIDE_BY_SIDE: u64 = 600_000;
/// With more item types, one queue usually ends the run, and the other would only double the memory.
const MOST_ITEM_TYPES_SIDE_BY_SIDE: usize = 50_000;
/// Beyond this many bins, or steps of cost, floats may no longer tell one count from the next.
const MOST_STEPS: u64 = 1 << 46;
/// The same for the cost of one bin, beyond which two mixes of types may seem to cost the same.
const MOST_STEPS_PER_BIN: u64 = 1 << 24;
/// If the scheme cannot be relied on and the caller has set no limit, the run gets this much work.
const PATIENCE: u64 = 20_000_000_000;

/// Tactics that take their turns one after another.
#[derive(Default)]
pub(super) struct Queue<'a> {
    tactics: Vec<Box<dyn Tactic<'a> + 'a>>,
    /// Why one of them had to give up.
    obstacle: Option<Error>,
}

impl<'a> Queue<'a> {
    /// Adds a tactic if it applies, and says whether it does.
    pub fn add<T: Tactic<'a> + 'a>(
        &mut self,
        solver: &'a Solver,
        incumbent: &Incumbent<'a>,
    ) -> bool {
        let (name, supports) = T::declaration();
        let is_usable = solver.may_use(name, supports, incumbent.problem);
        let Some(tactic) = is_usable.then(|| T::start(solver, incumbent)).flatten() else {
            return false;
        };
        self.tactics.push(Box::new(tactic));
        true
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
        incumbent: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<(), Error> {
        let mut index = 0;
        while let Some(tactic) = self.tactics.get_mut(index)
            && !incumbent.is_done()
            && budget.spend(TURN_WORK).is_ok()
        {
            match budget.within(tactic.turn(usual), |budget| {
                tactic.advance(incumbent, budget)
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

/// Runs both queues until `incumbent` is done or `budget` is spent. The second has the scheme, so only
/// its obstacle can stand in the way of the promise.
pub(super) fn take_turns<'a>(
    [mut first, mut second]: [Queue<'a>; 2],
    incumbent: &mut Incumbent<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    let mut usual =
        FIRST_TURN + FIRST_TURN_PER_ITEM_TYPE * incumbent.problem.item_types.len() as u64;
    let start = budget.spent();
    second.obstacle = too_fine_for_floats(incumbent);
    while !incumbent.is_done() && budget.spend(0).is_ok() {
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
            && lengths[1] >= LEAST_TURN_SIDE_BY_SIDE
            && lengths[0].saturating_add(lengths[1]) < budget.left()
            && incumbent.problem.item_types.len() <= MOST_ITEM_TYPES_SIDE_BY_SIDE
        {
            round_side_by_side(&mut first, &mut second, usual, incumbent, budget)?;
        } else {
            first.round(usual, incumbent, budget)?;
            second.round(usual, incumbent, budget)?;
        }
        usual = usual.saturating_add(usual / 2);
    }
    Ok(())
}

/// One round of both queues, the second on a copy of `incumbent`. If the first ends the run, the
/// second is cancelled and nothing of it is kept, so it does not matter how far it got.
fn round_side_by_side<'a>(
    first: &mut Queue<'a>,
    second: &mut Queue<'a>,
    usual: u64,
    incumbent: &mut Incumbent<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    let needless = CancelToken::new();
    let (mut aside, mut aside_budget) = (
        Incumbent {
            report: None,
            ..incumbent.clone()
        },
        budget.fork(needless.clone()),
    );
    let (start, sketch) = (budget.spent(), incumbent.sketch.clone());
    let threads = budget.threads();
    let ours = || {
        let result = first.round(usual, incumbent, budget);
        if result.is_err() || incumbent.is_done() {
            needless.cancel();
        }
        result
    };
    let theirs = || second.round(usual, &mut aside, &mut aside_budget);
    let (ours, theirs) = threads.join(ours, theirs);
    if needless.is_cancelled() {
        return ours;
    }
    // The caller's next look at the budget sees whether this used it up.
    let _ = budget.spend(aside_budget.spent() - start);
    incumbent.offer_bound(aside.best.bound, budget);
    incumbent.offer_packing(aside.best.packing, budget);
    if aside.sketch != sketch {
        incumbent.sketch = aside.sketch;
    }
    theirs
}

/// The error for a run whose costs have more digits than the linear program can tell apart.
fn too_fine_for_floats(incumbent: &Incumbent<'_>) -> Option<Error> {
    let rules = &incumbent.rules;
    let dearest = rules.bin_types().iter().map(|bin_type| bin_type.cost).max();
    let limits = [
        (incumbent.best.bound.cost, MOST_STEPS),
        (dearest.unwrap_or(0), MOST_STEPS_PER_BIN),
    ];
    let steps = limits.map(|(cost, limit)| (cost / rules.cost_step(), limit));
    let (value, limit) = steps.into_iter().find(|(steps, limit)| steps > limit)?;
    Some(Error::TooLarge {
        what: "the number of bins or steps of cost, which leaves a gap too fine for the linear program,",
        value: value.into(),
        limit: limit.into(),
    })
}
