//! Sharing the work among tactics, in rounds of growing length.
//!
//! In a long round, the later tactics work from the incumbent at the start of the round, and what they find
//! is merged in at the end. So they can run beside the earlier ones on a second thread, and the result is the
//! same either way.

use super::incumbent::Incumbent;
use crate::effort::{Budget, CancelToken, Halt};
use crate::error::Error;

/// The work of the first turn, for each item type and for a hundred more.
const FIRST_TURN_PER_ITEM_TYPE: u64 = 1_000;
/// Even a turn that does nothing costs this, so that it brings a limit nearer.
const TURN_WORK: u64 = 200;
/// A shorter turn is not worth waking a thread for.
const LEAST_TURN_SIDE_BY_SIDE: u128 = 600_000;
/// With more item types, the first tactics usually end the run, and the others would only double the memory.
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

/// A tactic that has started.
pub(super) struct Runner<'a> {
    /// Until it has nothing more to give.
    tactic: Option<Box<dyn Tactic<'a> + 'a>>,
    /// Its [memory](Budget::memory).
    memory: usize,
    /// Why it had to give up.
    obstacle: Option<Error>,
}

impl<'a> Runner<'a> {
    pub fn new(tactic: Option<Box<dyn Tactic<'a> + 'a>>, memory: usize) -> Self {
        Self {
            tactic,
            memory,
            obstacle: None,
        }
    }

    fn turn(&self, usual: u64) -> u64 {
        self.tactic.as_ref().map_or(0, |tactic| tactic.turn(usual))
    }
}

/// Gives each of `runners` a turn, unless the run ends first.
fn round<'a>(
    runners: &mut [Runner<'a>],
    usual: u64,
    incumbent: &mut Incumbent<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    for runner in runners {
        let turn = runner.turn(usual);
        if let Some(tactic) = &mut runner.tactic
            && !incumbent.is_done()
            && budget.spend(TURN_WORK).is_ok()
        {
            let advance = |budget: &mut Budget| {
                budget.within(turn, |budget| tactic.advance(incumbent, budget))
            };
            match budget.with_memory(runner.memory, advance) {
                Err(Halt::Exhausted) => continue,
                Err(Halt::Fault(error @ Error::TooLarge { .. })) => runner.obstacle = Some(error),
                Err(Halt::Fault(error)) => return Err(error),
                Ok(()) => {}
            }
            runner.tactic = None;
        }
    }
    Ok(())
}

/// Runs `runners` and then `scheme` in turns, until `incumbent` is done or `budget` is spent. Only an obstacle
/// to the scheme can stand in the way of the promise.
pub(super) fn take_turns<'a>(
    mut runners: Vec<Runner<'a>>,
    mut scheme: Runner<'a>,
    incumbent: &mut Incumbent<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    let item_types = incumbent.problem.item_types.len();
    let mut usual = FIRST_TURN_PER_ITEM_TYPE * (100 + item_types as u64);
    let start = budget.spent();
    scheme.obstacle = too_fine_for_floats(incumbent);
    runners.push(scheme);
    while !incumbent.is_done() && budget.spend(0).is_ok() {
        let is_over = runners.iter().all(|runner| runner.tactic.is_none());
        if let Some(obstacle) = &runners[runners.len() - 1].obstacle
            && !budget.is_limited()
            && (is_over || budget.spent() - start > PATIENCE)
        {
            return Err(obstacle.clone());
        }
        // The round is split where its longer part is shortest.
        let turn = |runner: &Runner<'_>| u128::from(runner.turn(usual));
        let length = |part: &[Runner<'_>]| part.iter().map(turn).sum::<u128>();
        let parts = |split: usize| (length(&runners[..split]), length(&runners[split..]));
        let split = (0..runners.len()).min_by_key(|&split| parts(split).0.max(parts(split).1));
        let (split, (first, second)) = (split.unwrap_or(0), parts(split.unwrap_or(0)));
        if is_over {
            break;
        } else if first > 0
            && second >= LEAST_TURN_SIDE_BY_SIDE
            && first + second < budget.left().into()
            && item_types <= MOST_ITEM_TYPES_SIDE_BY_SIDE
        {
            round_side_by_side(runners.split_at_mut(split), usual, incumbent, budget)?;
        } else {
            round(&mut runners, usual, incumbent, budget)?;
        }
        usual = usual.saturating_add(usual / 2);
    }
    Ok(())
}

/// One round, in which the second part works on a copy of `incumbent`. If the first ends the run, the
/// second is cancelled and nothing of it is kept, so it does not matter how far it got.
fn round_side_by_side<'a>(
    (first, second): (&mut [Runner<'a>], &mut [Runner<'a>]),
    usual: u64,
    incumbent: &mut Incumbent<'a>,
    budget: &mut Budget,
) -> Result<(), Error> {
    let needless = CancelToken::new();
    let (mut aside, mut aside_budget) = (incumbent.aside(), budget.fork(needless.clone()));
    let start = budget.spent();
    let ours = |budget: &mut Budget| {
        let result = round(first, usual, incumbent, budget);
        if result.is_err() || incumbent.is_done() {
            needless.cancel();
        }
        result
    };
    let theirs = || round(second, usual, &mut aside, &mut aside_budget);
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
