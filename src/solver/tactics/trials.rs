//! Trying whether groups of classes fit their bins, a little longer each time.

use std::collections::BTreeMap;

use super::scheme::Scheme;
use super::solve_apart;
use crate::bounds::ClassGroup;
use crate::certificate::Proof;
use crate::effort::{Budget, Halt};
use crate::problem::{Packing, Problem, Rules};
use crate::solver::Solver;
use crate::solver::incumbent::{Cutoff, Incumbent, Outcome};

/// The work for each item type of a group, the first time that it is tried. Each trial doubles it.
const WORK_PER_ITEM_TYPE: u64 = 10_000;
/// The most searches that are kept from trial to trial. Any others start over.
const MOST_SEARCHES: usize = 48;

pub(super) struct Trials<'a> {
    solver: &'a Solver,
    problem: &'a Problem,
    rules: Rules,
    /// What is known of each group, and the work of its next trial.
    known: BTreeMap<ClassGroup, (Outcome, u64)>,
    searches: BTreeMap<ClassGroup, Scheme<'a>>,
    /// The groups that were shown not to fit since the partitions were last costed, with the proofs.
    pub refuted: Vec<(ClassGroup, Proof)>,
}

impl<'a> Trials<'a> {
    pub fn new(solver: &'a Solver, incumbent: &Incumbent<'a>) -> Self {
        Self {
            solver,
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
            let is_cut_short = budget.left() < work;
            let outcome = budget.within(work, |budget| self.trial(group, budget))?;
            if group.is_tight && outcome.bound.cost > group.bins {
                self.refuted
                    .push((group.clone(), outcome.bound.proof.clone()));
            }
            self.known.insert(
                group.clone(),
                (
                    outcome,
                    if is_cut_short {
                        work
                    } else {
                        work.saturating_mul(2)
                    },
                ),
            );
        }
        budget.spend(500)?;
        Ok(self.known[group].0.cost() <= group.bins)
    }

    /// The packings of groups that fit, together.
    pub fn assemble(&self, groups: &[ClassGroup]) -> Packing {
        let mut packing = Packing::default();
        for group in groups {
            let item_types: Vec<usize> = group
                .classes
                .iter()
                .flat_map(|&class| self.problem.classes[class].item_types.clone())
                .collect();
            packing.append(&self.known[group].0.packing, |item_type| {
                item_types[item_type]
            });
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
            return Ok(solve_apart(
                self.solver,
                &part,
                &self.rules,
                cutoff,
                None,
                budget,
            )?);
        };
        let mut incumbent = Incumbent::new(&part, &self.rules, cutoff, earlier);
        let mut search = self
            .searches
            .remove(group)
            .unwrap_or_else(|| Scheme::new(self.solver));
        match search.resume(&mut incumbent, budget) {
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
        let item_types = group
            .classes
            .iter()
            .map(|&class| self.problem.classes[class].item_types.len() as u64);
        match self.known.get(group) {
            Some((outcome, work)) => (outcome.bound.cost..outcome.cost())
                .contains(&group.bins)
                .then_some(*work),
            None => Some(WORK_PER_ITEM_TYPE * item_types.sum::<u64>()),
        }
    }
}
