//! Sharing the work among tactics, in rounds of growing length.
//!
//! In a long round, the scheme works from the incumbent at the start of the round, and what it finds
//! is merged in at the end. So it can run beside the others on a second thread, and the result is the
//! same either way.

use super::incumbent::Incumbent;
use crate::effort::{Budget, CancelToken, Halt};
use crate::error::Error;

/// The work of the first turn, for each item type and for a hundred more.
const FIRST_TURN_PER_ITEM_TYPE: u64 = 1_000;
/// Even a turn that does nothing costs this, so that it brings a limit nearer.
const TURN_WORK: u64 = 200;
/// A shorter turn is not worth waking a thread for.
const LEAST_TURN_SIDE_BY_SIDE: u64 = 600_000;
/// Once the usual turn is longer than this, the scheme gets as much work as the others beside it, up to so many
/// usual turns. Its thread would otherwise idle for half of a long run.
const LONG_TURN: u64 = 10_000_000;
const MOST_TURNS: u64 = 3;
/// With more item types, one queue usually ends the run, and the other would only double the memory.
const MOST_ITEM_TYPES_SIDE_BY_SIDE: usize = 50_000;
/// Beyond this many bins, or steps of cost, floats may no longer tell one count from the next.
const MOST_STEPS: u64 = 1 << 46;
/// Beyond this many steps of cost for one bin, two mixes of types may seem to cost the same.
const MOST_STEPS_PER_BIN: u64 = 1 << 24;
/// If the scheme cannot be relied on and the caller has set no limit, the run gets this much work.
const PATIENCE: u64 = 20_000_000_000;

/// A way to improve a packing or a bound. It works in turns, and goes on where it left off.
pub(crate) trait Tactic<'a>: Send {
    /// Works until the run is done or `budget` is spent. Returning `Ok` before that means that it
    /// has nothing more to give.
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt>;

    /// The length of its next turn, given the usual length.
    fn turn(&self, usual: u64) -> u64 {
        usual
    }
}

/// Tactics that take their turns one after another.
pub(super) struct Queue<'a> {
    tactics: Vec<Box<dyn Tactic<'a> + 'a>>,
    /// Why one of them had to give up.
    obstacle: Option<Error>,
    /// The [memory](Budget::memory) of each.
    memory: usize,
}

impl<'a> Queue<'a> {
    pub fn new(tactics: impl IntoIterator<Item = Box<dyn Tactic<'a> + 'a>>, memory: usize) -> Self {
        Self {
            tactics: tactics.into_iter().collect(),
            obstacle: None,
            memory,
        }
    }

    fn length(&self, usual: u64) -> u64 {
        let turns = self.tactics.iter().map(|tactic| tactic.turn(usual));
        turns.fold(0, u64::saturating_add)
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
            let turn = tactic.turn(usual);
            let advance = |budget: &mut Budget| {
                budget.within(turn, |budget| tactic.advance(incumbent, budget))
            };
            match budget.with_memory(self.memory, advance) {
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
    mut first: Queue<'a>,
    mut second: Queue<'a>,
    incumbent: &mut Incumbent<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    let mut usual = FIRST_TURN_PER_ITEM_TYPE * (100 + incumbent.problem.item_types.len() as u64);
    let start = budget.spent();
    second.obstacle = too_fine_for_floats(incumbent);
    while !incumbent.is_done() && budget.spend(0).is_ok() {
        let lengths = [first.length(usual), second.length(usual)];
        let is_over = lengths == [0; 2];
        let longest = usual.saturating_mul(if usual > LONG_TURN { MOST_TURNS } else { 1 });
        let turn_aside = lengths[0].clamp(usual, longest);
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
            && lengths[0].saturating_add(second.length(turn_aside)) < budget.left()
            && incumbent.problem.item_types.len() <= MOST_ITEM_TYPES_SIDE_BY_SIDE
        {
            let turns = [usual, turn_aside];
            round_side_by_side(&mut first, &mut second, turns, incumbent, budget)?;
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
    [usual, turn_aside]: [u64; 2],
    incumbent: &mut Incumbent<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    let needless = CancelToken::new();
    let (mut aside, mut aside_budget) = (incumbent.aside(), budget.fork(needless.clone()));
    let start = budget.spent();
    let ours = |budget: &mut Budget| {
        let result = first.round(usual, incumbent, budget);
        if result.is_err() || incumbent.is_done() {
            needless.cancel();
        }
        result
    };
    let theirs = || second.round(turn_aside, &mut aside, &mut aside_budget);
    let (ours, theirs) = budget.join(ours, theirs);
    if needless.is_cancelled() {
        return ours;
    }
    // The caller's next look at the budget sees whether this used it up.
    let _ = budget.spend(aside_budget.spent() - start);
    incumbent.offer_bound(aside.best.bound, budget);
    incumbent.offer_packing(aside.best.packing, budget);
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
