//! Several problems, solved in passes of growing length so that a hard one does not hold up the others.

use super::incumbent::{Cutoff, Outcome};
use super::portfolio::Portfolio;
use crate::certificate::Bound;
use crate::effort::{Budget, Halt, work};
use crate::problem::{INFEASIBLE, Packing, Problem, Rules};

/// A *glance* at a problem does little more than construct a packing. These are the glances that a problem
/// usually gets in the first pass. They close most.
const FIRST_PASS: u64 = 64;
/// Its tactics start over in each pass, so the passes grow quickly.
const GROWTH: u64 = 8;

/// One of the problems.
pub(crate) struct Task {
    pub problem: Problem,
    /// What its packings must obey.
    pub rules: Rules,
    /// A packing to beat.
    pub known: Option<Packing>,
}

impl Task {
    pub fn new(problem: Problem, rules: Rules) -> Self {
        let known = None;
        Self {
            problem,
            rules,
            known,
        }
    }
}

pub(crate) struct Passes<'a> {
    portfolio: &'a Portfolio,
    outcomes: Vec<Option<Outcome>>,
    /// The tasks still to be tried in this pass, last first, and those left for the next.
    waiting: Vec<usize>,
    open: Vec<usize>,
    /// What a task gets in this pass.
    glances: u64,
    /// The bytes in the proofs of `outcomes`.
    bytes: usize,
}

impl<'a> Passes<'a> {
    pub fn new(portfolio: &'a Portfolio, tasks: usize) -> Self {
        Self {
            portfolio,
            outcomes: vec![None; tasks],
            waiting: (0..tasks).rev().collect(),
            open: Vec::new(),
            glances: FIRST_PASS,
            bytes: 0,
        }
    }

    /// Makes the first pass a single glance.
    pub fn at_a_glance(self) -> Self {
        Self { glances: 1, ..self }
    }

    /// Forgets all results after a pass, so that it is made again for other tasks.
    pub fn start_over(&mut self) {
        *self = Self {
            glances: self.glances / GROWTH,
            ..Self::new(self.portfolio, self.outcomes.len())
        };
    }

    /// Finishes a pass, in which `task` gives each task by its index. Returns whether all are closed.
    /// `cutoff` is that of all tasks together. Each of them is closed once it is within its gap.
    pub fn pass(
        &mut self,
        task: &dyn Fn(usize) -> Task,
        cutoff: Cutoff,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        let own = Cutoff::NEVER.with_gap(cutoff.gap);
        while let Some(&index) = self.waiting.last() {
            let task = task(index);
            let (problem, rules) = (&task.problem, &task.rules);
            let glance = work::PASS * (100 + problem.item_types.len() as u64);
            // The last open task has no other to hold up.
            let is_last = self.waiting.len() == 1 && self.open.is_empty();
            let (work, cutoff) = match is_last && self.glances >= FIRST_PASS {
                true => (u64::MAX, self.left_for(index, cutoff)),
                false => (glance.saturating_mul(self.glances), own),
            };
            let (portfolio, earlier) = (self.portfolio, self.outcomes[index].take());
            let bytes = |outcome: &Outcome| outcome.bound.proof.tree_bytes();
            self.bytes -= earlier.as_ref().map_or(0, bytes);
            let solve = |budget: &mut Budget| {
                let begin = || portfolio.begin(problem, rules, cutoff, budget);
                let mut first = earlier.unwrap_or_else(begin);
                if let Some(known) = task.known.filter(|known| rules.cost(known) < first.cost()) {
                    first = Outcome::new(rules, known, first.bound);
                }
                portfolio.solve(problem, rules, cutoff, Some(first), budget)
            };
            let memory = budget.memory().saturating_sub(self.bytes);
            let outcome = budget.with_memory(memory, |budget| budget.within(work, solve))?;
            self.bytes += bytes(&outcome);
            let outcome = self.outcomes[index].insert(outcome);
            if outcome.cost() > own.target(outcome.bound.cost) {
                budget.spend(0)?;
                self.open.push(index);
            }
            self.waiting.pop();
            budget.spend(1000)?;
        }
        self.waiting.extend(self.open.drain(..).rev());
        self.glances = self.glances.saturating_mul(GROWTH);
        Ok(self.waiting.is_empty())
    }

    /// What the other tasks, which are closed, leave of `cutoff`.
    fn left_for(&self, task: usize, cutoff: Cutoff) -> Cutoff {
        let (before, after) = (&self.outcomes[..task], &self.outcomes[task + 1..]);
        (before.iter().chain(after).flatten()).fold(cutoff, |left, other| Cutoff {
            cost: left.cost.saturating_sub(other.cost()),
            bound: match left.bound {
                INFEASIBLE => INFEASIBLE,
                bound => bound.saturating_sub(other.bound.cost),
            },
            ..left
        })
    }

    pub fn bound(&self, task: usize) -> Option<Bound> {
        Some(self.outcomes[task].as_ref()?.bound.clone())
    }

    pub fn packing(&self, task: usize) -> Option<&Packing> {
        Some(&self.outcomes[task].as_ref()?.packing)
    }

    /// The packing of each task, once all have one.
    pub fn packings(&self) -> Option<Vec<Packing>> {
        let packing = |task| self.packing(task).cloned();
        (0..self.outcomes.len()).map(packing).collect()
    }

    /// By how much the packings of all tasks cost more than their bounds.
    pub fn gap(&self) -> u128 {
        let gap = |outcome: &Outcome| u128::from(outcome.cost().saturating_sub(outcome.bound.cost));
        self.outcomes.iter().flatten().map(gap).sum()
    }
}
