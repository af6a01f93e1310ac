//! Trying whether groups of classes fit their bins, a little longer each time.

use std::collections::BTreeMap;

use super::partition::ClassGroup;
use crate::certificate::Proof;
use crate::effort::{Budget, Halt};
use crate::problem::{Packing, Problem, Rules};
use crate::search::{Cutoff, Incumbent, Outcome, Portfolio, Tactic};
use crate::tactics::scheme::Scheme;

/// The work for each item type of a group, the first time that it is tried. Each trial doubles it.
const WORK_PER_ITEM_TYPE: u64 = 10_000;
/// The most searches that are kept from trial to trial. Any others start over.
const MOST_SEARCHES: usize = 48;
/// The most groups of which anything is remembered from one division to the next.
const MOST_KNOWN: usize = 10_000;

pub(super) struct Trials<'a> {
    portfolio: &'a Portfolio,
    problem: &'a Problem,
    rules: Rules,
    /// What is known of each group, and the work of its next trial.
    known: BTreeMap<ClassGroup, (Outcome, u64)>,
    searches: BTreeMap<ClassGroup, Scheme<'a>>,
    /// The groups that were shown not to fit since the partitions were last costed, with the proofs.
    pub refuted: Vec<(ClassGroup, Proof)>,
}

impl<'a> Trials<'a> {
    pub fn new(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Self {
        Self {
            portfolio,
            problem: incumbent.problem,
            rules: incumbent.rules.clone(),
            known: BTreeMap::new(),
            searches: BTreeMap::new(),
            refuted: Vec::new(),
        }
    }

    /// Whether `group` is known to fit, after one more trial if it is open.
    pub fn fits(&mut self, group: &ClassGroup, budget: &mut Budget) -> Result<bool, Halt> {
        if let Some(work) = self.next_work(group) {
            // A trial that the turn cuts short is made again at the same length.
            let next = work.saturating_mul(if budget.left() < work { 1 } else { 2 });
            let trial =
                |budget: &mut Budget| budget.within(work, |budget| self.trial(group, budget));
            let mut outcome = budget.on_the_side(trial)?;
            // A lower bound is known by its cost alone from here on, and ends no trial.
            let proof = std::mem::replace(&mut outcome.bound.proof, Proof::Items {});
            if group.is_tight && outcome.bound.cost > group.bins {
                self.refuted.push((group.clone(), proof));
            }
            self.known.insert(group.clone(), (outcome, next));
        }
        budget.spend(500)?;
        Ok(self.known[group].0.cost() <= group.bins)
    }

    /// Forgets all trials if there have been very many.
    pub fn make_room(&mut self) {
        if self.known.len() > MOST_KNOWN {
            (self.known, self.searches) = Default::default();
        }
    }

    /// The packings of groups that fit, together.
    pub fn assemble(&self, groups: &[ClassGroup]) -> Packing {
        let mut packing = Packing::default();
        for group in groups {
            let item_types: Vec<usize> = self.item_types(group).collect();
            packing.append(&self.known[group].0.packing, |index| item_types[index]);
        }
        packing
    }

    /// The first trial of a group has all tactics. The later ones go on with branch-and-price alone.
    fn trial(&mut self, group: &ClassGroup, budget: &mut Budget) -> Result<Outcome, Halt> {
        let part = self.problem.some_classes(&group.classes);
        let cutoff = Cutoff {
            is_linked: group.is_tight,
            ..Cutoff::deciding(group.bins)
        };
        let Some((earlier, _)) = self.known.remove(group) else {
            let outcome = (self.portfolio).solve(&part, &self.rules, cutoff, None, budget);
            return Ok(outcome?);
        };
        let mut incumbent = Incumbent::new(&part, &self.rules, cutoff, earlier);
        let search = self.searches.remove(group);
        let mut search = search.unwrap_or_else(|| Scheme::new(self.portfolio));
        match search.advance(&mut incumbent, budget) {
            Err(Halt::Fault(error)) => return Err(error.into()),
            Err(Halt::Exhausted) if self.searches.len() < MOST_SEARCHES => {
                drop(self.searches.insert(group.clone(), search))
            }
            _ => {}
        }
        Ok(incumbent.best)
    }

    /// `None` if the group is decided.
    fn next_work(&self, group: &ClassGroup) -> Option<u64> {
        let Some((outcome, work)) = self.known.get(group) else {
            return Some(WORK_PER_ITEM_TYPE * self.item_types(group).count() as u64);
        };
        ((outcome.bound.cost..outcome.cost()).contains(&group.bins)).then_some(*work)
    }

    fn item_types(&self, group: &ClassGroup) -> impl Iterator<Item = usize> {
        (group.classes.iter()).flat_map(|&class| self.problem.classes[class].item_types.clone())
    }
}
