//! The class-group bound, and packings put together from its groups.
//!
//! The bound only counts, so a group may not really fit its bins. Each is therefore solved as a
//! problem of its own. One that fits is a part of a packing. One that is refuted costs a bin more,
//! in every partition that has it, which a tree over the whole problem would prove again and again.

use super::tactic::Tactic;
use super::trials::Trials;
use crate::bounds::Grouping;
use crate::effort::{Budget, Halt, Random};
use crate::problem::Rule;
use crate::solver::Solver;
use crate::solver::incumbent::Incumbent;

/// Its turns are so many times longer where groups matter, and so many times shorter elsewhere.
const SHARE: u64 = 3;
/// While the group bound is still to be computed, and once the usual turn exceeds `LONG_TURN`, the
/// factor is `LONG_SHARE` instead.
const LONG_TURN: u64 = 20_000_000;
const LONG_SHARE: u64 = 10;

pub(super) struct Groups<'a> {
    grouping: Option<Grouping>,
    /// Whether the bound has been offered since the last refutation.
    is_bounded: bool,
    /// Whether counting alone rules out one group of all classes.
    matters: bool,
    trials: Trials<'a>,
    random: Random,
}

impl<'a> Groups<'a> {
    pub fn new(solver: &'a Solver, incumbent: &Incumbent<'a>) -> Self {
        let trials = Trials::new(solver, incumbent);
        Self {
            grouping: None,
            is_bounded: false,
            matters: true,
            trials,
            random: Random::new(0),
        }
    }
}

impl<'a> Tactic<'a> for Groups<'a> {
    fn declaration() -> (&'static str, &'static [Rule]) {
        ("class groups", &[Rule::Shelves, Rule::ClassLimit])
    }

    fn start(solver: &'a Solver, incumbent: &Incumbent<'a>) -> Option<Self> {
        (!incumbent.cutoff.is_linked).then(|| Self::new(solver, incumbent))
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let problem = incumbent.problem;
        if self.grouping.is_none() {
            self.grouping = Grouping::new(problem, incumbent.best.bound.cost);
        }
        while let Some(grouping) = self.grouping.as_mut().filter(|_| !incumbent.is_done()) {
            if let Grouping::Exact(partition) = grouping {
                for (group, proof) in self.trials.refuted.drain(..) {
                    partition.refute(&group, proof);
                    self.is_bounded = false;
                }
            }
            if !self.is_bounded {
                if let Some(bound) =
                    grouping.bound(incumbent.best.bound.cost, incumbent.ceiling(), budget)?
                {
                    incumbent.offer_bound(bound, budget);
                }
                self.is_bounded = true;
                continue;
            }
            let target = incumbent.target();
            self.matters = Grouping::matters(problem, target);
            if !self.matters {
                break;
            }
            let groups = grouping.divide(
                target,
                &mut self.random,
                &mut |group, budget| self.trials.fits(group, budget),
                budget,
            );
            if let Some(groups) = groups? {
                incumbent.offer_packing(self.trials.assemble(&groups), budget);
            }
            budget.spend(1000)?;
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        // One tree over all classes settles the easy proofs sooner, and groups the hard ones.
        let share = if usual > LONG_TURN || !self.is_bounded {
            LONG_SHARE
        } else {
            SHARE
        };
        if self.matters {
            usual.saturating_mul(share)
        } else {
            usual / SHARE
        }
    }
}
