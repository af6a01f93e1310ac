//! The class-group bound, and packings put together from its groups.
//!
//! The bound only counts, so a group may not really fit its bins. Each is therefore solved as a
//! problem of its own. One that fits is a part of a packing. One that is refuted costs a bin more,
//! in every partition that has it, which a tree over the whole problem would prove again and again.

use super::partition::{self, Partition};
use super::trials::Trials;
use crate::effort::{Budget, Halt, Random};
use crate::problem::Problem;
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// Its turns are so many times the usual.
const SHARE: u64 = 3;
/// While the group bound is still to be computed, and once the usual turn exceeds `LONG_TURN`, the
/// factor is `LONG_SHARE` instead.
const LONG_TURN: u64 = 20_000_000;
const LONG_SHARE: u64 = 10;

struct Groups<'a> {
    partition: Partition,
    /// Whether the bound has been offered since the last refutation.
    is_bounded: bool,
    trials: Trials<'a>,
    random: Random,
}

/// A group that is being tried is not divided again.
pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let problem = incumbent.problem;
    let applies = !incumbent.cutoff.is_linked
        && problem.classes.len() <= partition::MOST_CLASSES
        && matters(problem, incumbent.best.bound.cost);
    let groups = || Groups {
        partition: Partition::new(problem),
        is_bounded: false,
        trials: Trials::new(portfolio, incumbent),
        random: Random::new(0),
    };
    applies.then(|| Box::new(groups()) as _)
}

impl<'a> Tactic<'a> for Groups<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, partition) = (incumbent.problem, &mut self.partition);
        while !incumbent.is_done() {
            for (group, proof) in self.trials.refuted.drain(..) {
                partition.refute(&group, proof);
                self.is_bounded = false;
            }
            if !self.is_bounded {
                let bound = partition.bound(incumbent.ceiling(), budget)?;
                if bound.proof.tree_bytes() > budget.memory() {
                    break;
                }
                incumbent.offer_bound(bound, budget);
                self.is_bounded = true;
                continue;
            }
            let target = incumbent.target();
            if !matters(problem, target) {
                break;
            }
            self.trials.make_room();
            let fits = &mut |group: &_, budget: &mut _| self.trials.fits(group, budget);
            if let Some(groups) = partition.divide(target, &mut self.random, fits, budget)? {
                incumbent.offer_packing(self.trials.assemble(&groups), budget);
            }
            budget.spend(1000)?;
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        // One tree over all classes settles the easy proofs sooner, and groups the hard ones.
        let is_long = usual > LONG_TURN || !self.is_bounded;
        usual.saturating_mul(if is_long { LONG_SHARE } else { SHARE })
    }
}

/// False if one group of all classes fits `bins` bins, so that groups have nothing to say.
fn matters(problem: &Problem, bins: u64) -> bool {
    problem.classes.len() > 1
        && problem.rules.max_classes() != Some(1)
        && !partition::fits_connected(problem, bins)
}
