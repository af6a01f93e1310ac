//! Trying recipes until one reaches the target.

use super::audition::Audition;
use super::recipe::{Recipe, recipes, restarts};
use super::{first_fit, unhurried};
use crate::budget::{Budget, Exhausted};
use crate::problem::{Plan, Problem, Room};

/// The least work of a recipe for each kind. It includes a sort, which cannot be interrupted, so a
/// recipe is not begun unless there is time for this much.
const LEAST_WORK_PER_KIND: u64 = 100;

/// The best of a few greedy plans within `room`, stopping at the first with at most `target` bins.
/// The first plan is finished whatever `budget` says.
pub(crate) fn construct(problem: &Problem, room: Room, target: u64, budget: &mut Budget) -> Plan {
    if target == u64::MAX {
        return unhurried(|budget| first_fit(problem, room, budget));
    }
    let mut order = Order::new(problem, room, target);
    let first = order.next(budget).unwrap_or(recipes(problem)[0]);
    let plan = unhurried(|budget| first.follow(problem, room, target, budget));
    improve(plan, order, problem, room, target, budget)
}

/// As [`construct`], but the first plan too is given up when `budget` is spent.
pub(super) fn best_of(
    problem: &Problem,
    room: Room,
    target: u64,
    budget: &mut Budget,
) -> Result<Plan, Exhausted> {
    let mut order = Order::new(problem, room, target);
    let first = order.next(budget).ok_or(Exhausted)?;
    let plan = first.follow(problem, room, target, budget)?;
    Ok(improve(plan, order, problem, room, target, budget))
}

fn improve(
    mut best: Plan,
    mut order: Order,
    problem: &Problem,
    room: Room,
    target: u64,
    budget: &mut Budget,
) -> Plan {
    let mut restarts = restarts(problem);
    while best.bins() > target
        && let Some(recipe) =
            (order.next(budget)).or_else(|| restarts.next().filter(|_| best.bins() - 1 == target))
        && budget.affords(LEAST_WORK_PER_KIND * problem.kinds.len() as u64)
        && let Ok(plan) = recipe.follow(problem, room, target, budget)
    {
        if plan.bins() < best.bins() {
            best = plan;
        }
    }
    best
}

/// The recipes still to be tried.
enum Order {
    All(std::slice::Iter<'static, Recipe>),
    Chosen(Box<Audition>),
}

impl Order {
    fn new(problem: &Problem, room: Room, target: u64) -> Self {
        match Audition::new(problem, room, target) {
            Some(audition) => Self::Chosen(Box::new(audition)),
            None => Self::All(recipes(problem).iter()),
        }
    }

    fn next(&mut self, budget: &mut Budget) -> Option<Recipe> {
        match self {
            Self::All(recipes) => recipes.next().copied(),
            Self::Chosen(audition) => audition.next(budget),
        }
    }
}
