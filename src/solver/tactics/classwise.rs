//! Solving each class by itself: into bins when a bin holds one class, and into shelves for a
//! better count of divisors.

use super::{Tactic, solve_apart};
use crate::bounds::{slots_bound, volume_bound};
use crate::branch::Halt;
use crate::budget::Budget;
use crate::certificate::Bound;
use crate::problem::{Class, Plan, Problem, Room};
use crate::solver::standing::{Enough, Outcome, Standing};
use crate::{Error, Solver};

/// The work for each class in the first pass over them, and its part for each kind.
const FIRST_PASS: u64 = 2_000_000;
const FIRST_PASS_PER_KIND: u64 = 20_000;
/// A class starts over in each pass, so the passes grow quickly.
const GROWTH: u64 = 8;

/// A problem for each class, solved in passes so that a hard class does not hold up the others.
pub(super) struct Classwise<'a> {
    solver: &'a Solver,
    problem: &'a Problem,
    derive: fn(&Problem, &Class) -> Problem,
    rooms: Vec<Room>,
    outcomes: Vec<Option<Outcome>>,
    /// The classes still to be tried in this pass, last first, and those left for the next.
    waiting: Vec<usize>,
    open: Vec<usize>,
    scale: u64,
}

impl<'a> Classwise<'a> {
    pub fn new(
        solver: &'a Solver,
        problem: &'a Problem,
        derive: fn(&Problem, &Class) -> Problem,
        rooms: Vec<Room>,
    ) -> Self {
        let classes = problem.classes.len();
        Self {
            solver,
            problem,
            derive,
            rooms,
            outcomes: vec![None; classes],
            waiting: (0..classes).rev().collect(),
            open: Vec::new(),
            scale: 1,
        }
    }

    /// Finishes a pass. Returns whether every class is closed.
    pub fn pass(&mut self, budget: &mut Budget) -> Result<bool, Halt> {
        while let Some(&class) = self.waiting.last() {
            let alone = (self.derive)(self.problem, &self.problem.classes[class]);
            let is_last = self.waiting.len() == 1 && self.open.is_empty();
            let work = FIRST_PASS + FIRST_PASS_PER_KIND * alone.kinds.len() as u64;
            let allowance = if is_last {
                u64::MAX
            } else {
                work.saturating_mul(self.scale)
            };
            let earlier = self.outcomes[class].take();
            let solve = |budget: &mut Budget| {
                solve_apart(
                    self.solver,
                    &alone,
                    self.rooms[class],
                    Enough::NEVER,
                    earlier,
                    budget,
                )
            };
            let outcome = self.outcomes[class].insert(budget.within(allowance, solve)?);
            if !outcome.is_closed() {
                budget.spend(0)?;
                self.open.push(class);
            }
            self.waiting.pop();
            budget.spend(1000)?;
        }
        self.waiting.extend(self.open.drain(..).rev());
        self.scale = self.scale.saturating_mul(GROWTH);
        Ok(self.waiting.is_empty())
    }

    pub fn bound(&self, class: usize) -> Option<Bound> {
        self.outcomes[class]
            .as_ref()
            .map(|outcome| outcome.bound.clone())
    }

    /// Each class's plan, once all have one.
    pub fn plans(&self) -> Option<Vec<Plan>> {
        self.outcomes
            .iter()
            .map(|outcome| Some(outcome.as_ref()?.plan.clone()))
            .collect()
    }
}

/// With one class a bin, the classes are separate problems.
pub(super) fn one_class_a_bin(
    solver: &Solver,
    standing: &mut Standing<'_>,
    budget: &mut Budget,
) -> Result<(), Error> {
    let problem = standing.problem;
    let mut classes = Classwise::new(
        solver,
        problem,
        Problem::class_alone,
        vec![standing.room; problem.classes.len()],
    );
    loop {
        let result = classes.pass(budget);
        standing.offer_bound(slots_bound(problem, |class| classes.bound(class)), budget);
        if let Some(plans) = classes.plans() {
            let mut plan = Plan::default();
            for (class, part) in problem.classes.iter().zip(&plans) {
                plan.append(part, |kind| class.kinds.start + kind);
            }
            standing.offer_plan(plan, budget);
        }
        match result {
            Err(Halt::Fault(error)) => return Err(error),
            Ok(false) if !standing.is_done() => {}
            _ => return Ok(()),
        }
    }
}

/// The bound by volume, with the shelves that each class is proved to need.
pub(super) struct Shelves<'a>(Option<Classwise<'a>>);

impl<'a> Shelves<'a> {
    pub fn new(solver: &'a Solver, standing: &Standing<'a>) -> Self {
        let problem = standing.problem;
        let counts =
            |class: &Class| class.divisor > 0 && class.volume > problem.shelf_room(class).into();
        let applies = problem
            .shelf_size
            .is_some_and(|size| size < problem.capacity / 2)
            && problem.classes.iter().any(counts);
        Self(applies.then(|| {
            let slack = standing.room.shelf - problem.strict_room().shelf;
            let room = |class| problem.shelf_room(class) + slack / 4;
            let rooms = problem.classes.iter().map(|class| Room {
                bin: room(class),
                shelf: room(class),
            });
            Classwise::new(solver, problem, Problem::class_on_shelves, rooms.collect())
        }))
    }
}

impl<'a> Tactic<'a> for Shelves<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let Some(classes) = &mut self.0 else {
            return Ok(());
        };
        loop {
            let result = classes.pass(budget);
            standing.offer_bound(
                volume_bound(standing.problem, |class| classes.bound(class)),
                budget,
            );
            if standing.is_done() || result? {
                return Ok(());
            }
        }
    }

    fn turn(&self, usual: u64) -> u64 {
        usual / 4
    }
}
