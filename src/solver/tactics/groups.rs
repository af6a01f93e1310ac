//! The class-group bound, and packings put together from its groups.
//!
//! The bound only counts, so a group may not really fit its bins. Each is therefore solved as a
//! problem of its own. One that fits is a part of a packing. One that is refuted costs a bin more,
//! in every partition that has it, which a tree over the whole problem would prove again and again.

use std::collections::BTreeMap;

use super::{Tactic, solve_apart};
use crate::Solver;
use crate::bounds::{ClassGroup, Grouping, Partition};
use crate::branch::Halt;
use crate::budget::Budget;
use crate::certificate::Proof;
use crate::problem::{Plan, Problem, Room};
use crate::random::Random;
use crate::solver::standing::{Enough, Outcome, Standing};

/// The work for each kind of a group, the first time that it is tried.
const WORK_PER_KIND: u64 = 10_000;
/// A group starts over each time, so its work grows this many times.
const GROWTH: u64 = 4;
/// Its turns are so many times longer where groups matter, and so many times shorter elsewhere.
const SHARE: u64 = 3;
/// Trying the groups in order gets so many times the work of dividing the classes at random.
const SURVEY_SHARE: u64 = 8;

pub(super) struct Groups<'a> {
    grouping: Option<Grouping>,
    is_bounded: bool,
    /// Whether counting alone rules out one group of all classes.
    matters: bool,
    trials: Trials<'a>,
    /// The work that went into dividing the classes, and into trying groups in order.
    dividing: u64,
    surveying: u64,
    random: Random,
}

struct Trials<'a> {
    solver: &'a Solver,
    problem: &'a Problem,
    room: Room,
    /// What is known of each group, and the work of its next trial.
    known: BTreeMap<ClassGroup, (Outcome, u64)>,
    /// Those that the bound has yet to hear of.
    refuted: Vec<(ClassGroup, Proof)>,
}

impl<'a> Groups<'a> {
    pub fn new(solver: &'a Solver, standing: &Standing<'a>) -> Self {
        let trials = Trials {
            solver,
            problem: standing.problem,
            room: standing.room,
            known: BTreeMap::new(),
            refuted: Vec::new(),
        };
        Self {
            grouping: None,
            is_bounded: false,
            matters: true,
            trials,
            dividing: 0,
            surveying: 0,
            random: Random::new(0),
        }
    }
}

impl<'a> Tactic<'a> for Groups<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let problem = standing.problem;
        if self.grouping.is_none() {
            self.grouping = Grouping::new(problem, standing.best.bound.bins);
        }
        while let Some(grouping) = self.grouping.as_mut().filter(|_| !standing.is_done()) {
            if let Grouping::Exact(partition) = grouping {
                for (group, proof) in self.trials.refuted.drain(..) {
                    partition.refute(&group, proof);
                    self.is_bounded = false;
                }
            }
            if !self.is_bounded {
                if let Some(bound) =
                    grouping.bound(standing.best.bound.bins, standing.ceiling(), budget)?
                {
                    standing.offer_bound(bound, budget);
                }
                self.is_bounded = true;
                continue;
            }
            let (start, target) = (budget.spent(), standing.target());
            self.matters = Grouping::matters(problem, target);
            if let Grouping::Exact(partition) = grouping
                && Partition::is_worth_refuting(problem)
                && self.surveying <= self.dividing.saturating_mul(SURVEY_SHARE)
            {
                let result = self.trials.survey(partition, target, budget);
                self.surveying += budget.spent() - start;
                if result? {
                    continue;
                }
            } else if !self.matters && !Partition::is_worth_refuting(problem) {
                break;
            }
            let start = budget.spent();
            let groups = grouping.divide(
                target,
                &mut self.random,
                &mut |group, budget| self.trials.fits(group, budget),
                budget,
            );
            self.dividing += budget.spent() - start;
            if let Some(groups) = groups? {
                standing.offer_plan(self.trials.assemble(&groups), budget);
            }
            budget.spend(1000)?;
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        if self.matters {
            usual.saturating_mul(SHARE)
        } else {
            usual / SHARE
        }
    }
}

impl Trials<'_> {
    /// Tries the cheapest open group of any partition into `bins` bins. Returns false if none is open.
    fn survey(
        &mut self,
        partition: &Partition,
        bins: u64,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        let mut open: Vec<_> = partition
            .critical(bins)
            .filter_map(|group| Some((self.next_work(&group)?, group)))
            .collect();
        budget.spend(10_000 + 300 * open.len() as u64)?;
        open.sort_unstable();
        for (_, group) in open.iter().take(8) {
            self.fits(group, budget)?;
            if !self.refuted.is_empty() {
                break;
            }
        }
        Ok(!open.is_empty())
    }

    /// `None` if the group is decided.
    fn next_work(&self, group: &ClassGroup) -> Option<u64> {
        let kinds = group
            .classes
            .iter()
            .map(|&class| self.problem.classes[class].kinds.len() as u64);
        match self.known.get(group) {
            Some((outcome, work)) => (outcome.bound.bins..outcome.bins())
                .contains(&group.bins)
                .then_some(*work),
            None => Some(WORK_PER_KIND * kinds.sum::<u64>()),
        }
    }

    fn fits(&mut self, group: &ClassGroup, budget: &mut Budget) -> Result<bool, Halt> {
        if let Some(work) = self.next_work(group) {
            let (part, earlier) = (
                self.problem.some_classes(&group.classes),
                self.known.remove(group).map(|known| known.0),
            );
            let enough = Enough {
                is_linked: group.is_tight,
                ..Enough::deciding(group.bins)
            };
            let is_cut_short = budget.left() < work;
            let outcome = budget.within(work, |budget| {
                solve_apart(self.solver, &part, self.room, enough, earlier, budget)
            })?;
            if group.is_tight && outcome.bound.bins > group.bins {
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
                        work.saturating_mul(GROWTH)
                    },
                ),
            );
        }
        budget.spend(500)?;
        Ok(self.known[group].0.bins() <= group.bins)
    }

    fn assemble(&self, groups: &[ClassGroup]) -> Plan {
        let mut plan = Plan::default();
        for group in groups {
            let kinds: Vec<usize> = group
                .classes
                .iter()
                .flat_map(|&class| self.problem.classes[class].kinds.clone())
                .collect();
            plan.append(&self.known[group].0.plan, |kind| kinds[kind]);
        }
        plan
    }
}
