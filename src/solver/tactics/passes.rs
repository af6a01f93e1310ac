//! A problem for each class, solved in passes of growing length so that a hard class does not hold
//! up the others.

use super::{begin, solve_apart, subsets};
use crate::certificate::Bound;
use crate::effort::{Budget, Halt};
use crate::error::Error;
use crate::problem::{Packing, Problem, Rule, Rules};
use crate::solver::Solver;
use crate::solver::incumbent::{Cutoff, Outcome};

/// The work of a glance at a class, and its part for each item type.
const GLANCE: u64 = 31_250;
const GLANCE_PER_ITEM_TYPE: u64 = 312;
/// The glances that a class usually gets in the first pass. They close most classes.
const FIRST_PASS: u64 = 64;
/// A class starts over in each pass, so the passes grow quickly.
const GROWTH: u64 = 8;

/// A table over subsets is sure to close its class, so it may take so many times the work of a pass.
/// It cannot be interrupted, so it never takes more than about 10 ms.
const ENUMERATION_SHARE: u64 = 4;
const MOST_ENUMERATION: u64 = 10_000_000;

/// One class as a problem of its own.
pub(super) struct Part {
    pub problem: Problem,
    /// What its packings must obey.
    pub rules: Rules,
    /// A packing to beat.
    pub known: Option<Packing>,
}

pub(super) struct Passes<'a> {
    solver: &'a Solver,
    outcomes: Vec<Option<Outcome>>,
    /// The classes still to be tried in this pass, last first, and those left for the next.
    waiting: Vec<usize>,
    open: Vec<usize>,
    /// What a class gets in this pass.
    glances: u64,
}

impl<'a> Passes<'a> {
    pub fn new(solver: &'a Solver, classes: usize) -> Self {
        Self {
            solver,
            outcomes: vec![None; classes],
            waiting: (0..classes).rev().collect(),
            open: Vec::new(),
            glances: FIRST_PASS,
        }
    }

    /// The same with a first pass that does little more than construct a packing.
    pub fn at_a_glance(self) -> Self {
        Self { glances: 1, ..self }
    }

    /// Forgets all results after a pass, so that it is made again for other problems.
    pub fn start_over(&mut self) {
        *self = Self {
            glances: self.glances / GROWTH,
            ..Self::new(self.solver, self.outcomes.len())
        };
    }

    /// Finishes a pass, in which `part` gives the problem of a class. Returns whether every class is
    /// closed.
    pub fn pass(
        &mut self,
        part: impl Fn(usize) -> Part,
        budget: &mut Budget,
    ) -> Result<bool, Halt> {
        while let Some(&class) = self.waiting.last() {
            let part = part(class);
            let glance = GLANCE + GLANCE_PER_ITEM_TYPE * part.problem.item_types.len() as u64;
            let is_last = self.waiting.len() == 1 && self.open.is_empty();
            let work = match is_last && self.glances >= FIRST_PASS {
                true => u64::MAX,
                false => glance.saturating_mul(self.glances),
            };
            let earlier = self.outcomes[class].take();
            let outcome = match part.enumerate(self.solver, work, budget) {
                Some(outcome) => outcome,
                None => budget.within(work, |budget| part.solve(self.solver, earlier, budget))?,
            };
            if !self.outcomes[class].insert(outcome).is_closed() {
                budget.spend(0)?;
                self.open.push(class);
            }
            self.waiting.pop();
            budget.spend(1000)?;
        }
        self.waiting.extend(self.open.drain(..).rev());
        self.glances = self.glances.saturating_mul(GROWTH);
        Ok(self.waiting.is_empty())
    }

    pub fn bound(&self, class: usize) -> Option<Bound> {
        Some(self.outcomes[class].as_ref()?.bound.clone())
    }

    pub fn packing(&self, class: usize) -> Option<&Packing> {
        Some(&self.outcomes[class].as_ref()?.packing)
    }

    /// By how much the packings of all classes cost more than their bounds.
    pub fn gap(&self) -> u128 {
        let gap = |outcome: &Outcome| u128::from(outcome.cost().saturating_sub(outcome.bound.cost));
        self.outcomes.iter().flatten().map(gap).sum()
    }
}

impl Part {
    /// The exact answer for a small class under bin types, if it takes little more than `work`.
    fn enumerate(&self, solver: &Solver, work: u64, budget: &mut Budget) -> Option<Outcome> {
        let applies = self.rules.has(Rule::BinTypes)
            && solver.may_use(subsets::NAME, Rule::ALL, &self.problem);
        let allowance = work
            .saturating_mul(ENUMERATION_SHARE)
            .min(MOST_ENUMERATION)
            .min(budget.left());
        applies.then(|| subsets::solve(&self.problem, &self.rules, allowance, budget))?
    }

    fn solve(
        self,
        solver: &Solver,
        earlier: Option<Outcome>,
        budget: &mut Budget,
    ) -> Result<Outcome, Error> {
        let Self {
            problem,
            rules,
            known,
        } = self;
        let mut first =
            earlier.unwrap_or_else(|| begin(solver, &problem, &rules, Cutoff::NEVER, budget));
        if let Some(known) = known.filter(|known| rules.cost(known) < first.cost()) {
            first = Outcome::new(&rules, known, first.bound);
        }
        solve_apart(solver, &problem, &rules, Cutoff::NEVER, Some(first), budget)
    }
}
