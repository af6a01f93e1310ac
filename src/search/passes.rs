//! Several problems, solved in passes of growing length so that a hard one does not hold up the others.

use super::incumbent::{Cutoff, Outcome};
use super::portfolio::Portfolio;
use crate::certificate::Bound;
use crate::effort::{Budget, Halt, work};
use crate::problem::{Packing, Problem, Rules};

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

pub(crate) struct Passes<'a> {
    portfolio: &'a Portfolio,
    outcomes: Vec<Option<Outcome>>,
    /// The tasks still to be tried in this pass, last first, and those left for the next.
    waiting: Vec<usize>,
    open: Vec<usize>,
    /// What a task gets in this pass.
    glances: u64,
}

impl<'a> Passes<'a> {
    pub fn new(portfolio: &'a Portfolio, tasks: usize) -> Self {
        Self {
            portfolio,
            outcomes: vec![None; tasks],
            waiting: (0..tasks).rev().collect(),
            open: Vec::new(),
            glances: FIRST_PASS,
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
    pub fn pass(
        &mut self,
        task: &dyn Fn(usize) -> Task,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        while let Some(&index) = self.waiting.last() {
            let task = task(index);
            let (problem, rules) = (&task.problem, &task.rules);
            let glance = work::PASS * (100 + problem.item_types.len() as u64);
            // The last open task has no other to hold up.
            let is_last = self.waiting.len() == 1 && self.open.is_empty();
            let work = match is_last && self.glances >= FIRST_PASS {
                true => u64::MAX,
                false => glance.saturating_mul(self.glances),
            };
            let (portfolio, earlier) = (self.portfolio, self.outcomes[index].take());
            let outcome = budget.within(work, |budget| {
                let begin = || portfolio.begin(problem, rules, Cutoff::NEVER, budget);
                let mut first = earlier.unwrap_or_else(begin);
                if let Some(known) = task.known.filter(|known| rules.cost(known) < first.cost()) {
                    first = Outcome::new(rules, known, first.bound);
                }
                portfolio.solve(problem, rules, Cutoff::NEVER, Some(first), budget)
            })?;
            if !self.outcomes[index].insert(outcome).is_closed() {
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
