//! Choosing among splits by what they do to the bound. A few are tried (strong branching), and what
//! each gained is remembered (pseudocosts), so that none is tried twice.
//!
//! This pays for splits on items, whose promise says little. For splits on a class, the trials cost
//! more than they save.

use std::collections::BTreeMap;

use super::generation::{Generator, Goal, Job, whole};
use super::master::{NEARLY, NEGLIGIBLE};
use super::split::Split;
use crate::certificate::Feature;
use crate::effort::Halt;

/// The most splits that are tried at one node.
const TRIALS: usize = 4;

#[derive(Default)]
pub(super) struct Pseudocosts {
    /// For each feature and side: the sum of its gains for each unit that it moved, and their number.
    gains: BTreeMap<Feature, [(f64, u32); 2]>,
    /// The sides tried for the present choice, which may have been stopped and begun again.
    tried: usize,
}

impl Pseudocosts {
    /// Records the objectives before and after one side of a split, if its feature was ever tried.
    pub fn update(&mut self, split: &Split, more: bool, [before, after]: [f64; 2], goal: Goal) {
        if let Some(sides) = self.gains.get_mut(&split.feature) {
            let (sum, count) = &mut sides[usize::from(more)];
            let gain = (after - before).min(most_gain(before, goal)).max(0.0);
            (*sum, *count) = (*sum + gain / split.moves(more).max(NEARLY), *count + 1);
        }
    }

    fn expected_gain(&self, split: &Split, more: bool) -> Option<f64> {
        let (sum, count) = self.gains.get(&split.feature)?[usize::from(more)];
        (count > 0).then(|| sum / f64::from(count) * split.moves(more))
    }

    /// The best of `splits`, which are most promising first, at a `node` with this objective.
    pub fn choose<'a>(
        &mut self,
        splits: &'a [Split],
        node: &Generator,
        objective: f64,
        job: &mut Job,
    ) -> Result<&'a Split, Halt> {
        let mut goal = job.goal;
        // A side that gains nothing must not hide what the other gains.
        let (least, most) = (NEARLY * NEGLIGIBLE, most_gain(objective, goal));
        let mut best = (least * least, &splits[0]);
        goal.must_prove = false;
        for split in splits {
            let mut score = 1.0;
            for more in [false, true] {
                if self.tried < 2 * TRIALS && self.expected_gain(split, more).is_none() {
                    let mut side = node.clone();
                    side.add(split.side(more));
                    let after = side.optimise(&mut job.pricer.job(goal, job.budget))?;
                    let is_closed = whole(after) > goal.known;
                    let after = if is_closed { f64::MAX } else { after };
                    self.gains.entry(split.feature.clone()).or_default();
                    self.update(split, more, [objective, after], goal);
                    self.tried += 1;
                    job.budget.spend(node.master.copy_work())?;
                }
                score *= (self.expected_gain(split, more)).map_or(0.0, |g| g.min(most).max(least));
            }
            if score > best.0 {
                best = (score, split);
            }
            if score >= (1.0 - NEARLY) * most * most {
                break;
            }
        }
        self.tried = 0;
        Ok(best.1)
    }
}

/// What a side that is pruned counts as gaining, from this objective.
fn most_gain(objective: f64, goal: Goal) -> f64 {
    1.5 * (goal.known as f64 - objective + NEGLIGIBLE)
}
