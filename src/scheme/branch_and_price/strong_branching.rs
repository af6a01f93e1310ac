//! Choosing among splits by what they do to the bound. A few are tried (strong branching), and what
//! each gained is remembered (pseudocosts), so that none is tried twice.
//!
//! This pays for splits on items, whose promise says little. For splits on a class, the trials cost
//! more than they save.

use std::collections::BTreeMap;

use super::generation::{Aim, Generator, Pricer, slack};
use super::split::Split;
use crate::certificate::Feature;
use crate::effort::{Budget, Halt};

/// The most splits that are tried at one node.
const TRIALS: usize = 4;
/// Smaller gains all count as this.
const LEAST_GAIN: f64 = 1e-5;

/// For each feature and side: the sum of its gains for each unit that it moved, and their number.
#[derive(Default)]
pub(super) struct Pseudocosts(BTreeMap<Feature, [(f64, u32); 2]>);

impl Pseudocosts {
    pub fn has(&self, split: &Split) -> bool {
        self.0.contains_key(&split.feature)
    }

    /// Records what one side of `split` has gained.
    pub fn add(&mut self, split: &Split, more: bool, gain: f64) {
        let side = &mut self.0.entry(split.feature.clone()).or_default()[usize::from(more)];
        *side = (side.0 + gain / split.moves(more).max(0.01), side.1 + 1);
    }

    /// Moves the records of `other` here.
    pub fn absorb(&mut self, other: &mut Self) {
        for (feature, theirs) in std::mem::take(&mut other.0) {
            for (ours, theirs) in self.0.entry(feature).or_default().iter_mut().zip(theirs) {
                *ours = (ours.0 + theirs.0, ours.1 + theirs.1);
            }
        }
    }
}

/// What one side of `split` should gain by the records in `history`, if there are any.
fn expected_gain(history: [&Pseudocosts; 2], split: &Split, more: bool) -> Option<f64> {
    let records = history.iter().filter_map(|own| own.0.get(&split.feature));
    let sides = records.map(|sides| sides[usize::from(more)]);
    let (sum, count) = sides.reduce(|a, b| (a.0 + b.0, a.1 + b.1))?;
    Some(sum / f64::from(count) * split.moves(more))
}

/// The choice of one node's split. It can be stopped and resumed.
pub(super) struct StrongBranching {
    objective: f64,
    /// A side that is pruned counts as gaining this.
    most_gain: f64,
    /// The splits still to be tried, last first.
    waiting: Vec<Split>,
    best: (f64, Split),
    /// The side being solved, and the gain of the "at most" side once that is known.
    trial: Option<Generator>,
    first_gain: Option<f64>,
}

impl StrongBranching {
    /// A choice among `splits`, most promising first, at a node with this objective. There is at
    /// least one.
    pub fn new(splits: Vec<Split>, history: [&Pseudocosts; 2], objective: f64, aim: Aim) -> Self {
        let mut choice = Self {
            objective,
            most_gain: 1.5 * (aim.settle - objective + 1e-3),
            waiting: Vec::new(),
            best: (LEAST_GAIN * LEAST_GAIN, splits[0].clone()),
            trial: None,
            first_gain: None,
        };
        if splits.len() == 1 {
            return choice;
        }
        for split in splits {
            match [false, true].map(|more| expected_gain(history, &split, more)) {
                [Some(at_most), Some(more)] => choice.consider([at_most, more], split),
                _ if choice.waiting.len() < TRIALS => choice.waiting.insert(0, split),
                _ => {}
            }
        }
        choice
    }

    /// Finishes the trials at `node`, and returns the best split.
    pub fn finish(
        &mut self,
        node: &Generator,
        aim: Aim,
        learnt: &mut Pseudocosts,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<Split, Halt> {
        while let Some(split) = self.waiting.last().cloned() {
            let gain = self.try_side(node, &split, aim, pricer, budget)?;
            if let Some(first) = self.first_gain.take() {
                learnt.add(&split, false, first);
                learnt.add(&split, true, gain);
                self.consider([first, gain], split);
                self.waiting.pop();
                if first.min(gain) >= self.most_gain {
                    self.waiting.clear();
                }
            } else {
                self.first_gain = Some(gain);
            }
            budget.spend(node.master.copy_work())?;
        }
        Ok(self.best.1.clone())
    }

    /// The gain of the side of `split` that is next.
    fn try_side(
        &mut self,
        node: &Generator,
        split: &Split,
        aim: Aim,
        pricer: &mut Pricer,
        budget: &mut Budget,
    ) -> Result<f64, Halt> {
        let trial = self.trial.get_or_insert_with(|| {
            let mut side = node.clone();
            side.constrain(|_, _| true, vec![split.side(self.first_gain.is_some())]);
            side
        });
        let aim = Aim {
            prove: false,
            ..aim
        };
        let objective = trial.optimise(aim, pricer, budget)?;
        self.trial = None;
        Ok(match objective > aim.settle + slack(objective) {
            true => self.most_gain,
            false => (objective - self.objective).max(0.0),
        })
    }

    fn consider(&mut self, gains: [f64; 2], split: Split) {
        let score = gains
            .iter()
            .map(|gain| gain.min(self.most_gain).max(LEAST_GAIN))
            .product();
        if score > self.best.0 {
            self.best = (score, split);
        }
    }
}
