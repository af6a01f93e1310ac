//! The class-group bound, and packings put together from its groups.

use std::collections::BTreeMap;

use super::{Tactic, solve_apart};
use crate::Solver;
use crate::bounds::{ClassGroup, Grouping};
use crate::branch::Halt;
use crate::budget::Budget;
use crate::problem::Plan;
use crate::random::Random;
use crate::solver::standing::{Enough, Outcome, Standing};

/// The work for each kind of a group, the first time that it is tried.
const WORK_PER_KIND: u64 = 10_000;

pub(super) struct Groups<'a> {
    solver: &'a Solver,
    grouping: Option<Grouping>,
    is_bounded: bool,
    /// What is known of each group, and how often it was tried.
    tried: BTreeMap<ClassGroup, (Outcome, u32)>,
    random: Random,
}

impl<'a> Groups<'a> {
    pub fn new(solver: &'a Solver) -> Self {
        Self {
            solver,
            grouping: None,
            is_bounded: false,
            tried: BTreeMap::new(),
            random: Random::new(0),
        }
    }
}

impl<'a> Tactic<'a> for Groups<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, room) = (standing.problem, standing.room);
        if self.grouping.is_none() {
            self.grouping = Grouping::new(problem, standing.best.bound.bins);
        }
        let Some(grouping) = &mut self.grouping else {
            return Ok(());
        };
        if !self.is_bounded {
            standing.offer_bound(grouping.bound(standing.ceiling(), budget)?, budget);
            crate::trace!("groups bounded {}", budget.spent() / 1000);
            self.is_bounded = true;
        }
        while !standing.is_done() && Grouping::matters(problem, standing.target()) {
            let mut accept = |group: &ClassGroup, budget: &mut Budget| {
                let (earlier, tries) = self.tried.remove(group).unzip();
                let (part, tries) = (problem.some_classes(&group.classes), tries.unwrap_or(0));
                let work = (crate::tune("GW", WORK_PER_KIND as f64) as u64
                    * part.kinds.len() as u64)
                    << tries.min(20);
                let enough = Enough::deciding(group.bins);
                let outcome = budget.within(work, |budget| {
                    solve_apart(self.solver, &part, room, enough, earlier, budget)
                })?;
                let fits = outcome.bins() <= group.bins;
                crate::trace!(
                    "group {} classes {} bins: {fits} bound {} spent {}",
                    group.classes.len(),
                    group.bins,
                    outcome.bound.bins,
                    budget.spent() / 1000
                );
                self.tried.insert(group.clone(), (outcome, tries + 1));
                budget.spend(1000)?;
                Ok::<_, Halt>(fits)
            };
            if let Some(groups) =
                grouping.divide(standing.target(), &mut self.random, &mut accept, budget)?
            {
                let mut plan = Plan::default();
                for group in &groups {
                    let kinds: Vec<usize> = group
                        .classes
                        .iter()
                        .flat_map(|&class| problem.classes[class].kinds.clone())
                        .collect();
                    plan.append(&self.tried[group].0.plan, |kind| kinds[kind]);
                }
                standing.offer_plan(plan, budget);
            }
            budget.spend(1000)?;
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        (usual as f64 * crate::tune("GT", 2.0)) as u64
    }
}
