//! Repacking a few dozen bins at a time into one bin fewer, with the whole solver.
//!
//! The LP is the best way to pack, but its cost grows with the cube of its rows. Here it stays small
//! however large the problem is. No bound is kept, so each part may treat the room as its capacity.

use std::collections::BTreeMap;

use super::{Tactic, solve_apart};
use crate::Solver;
use crate::branch::Halt;
use crate::budget::Budget;
use crate::model::Pattern;
use crate::problem::{Plan, Problem};
use crate::random::Random;
use crate::solver::standing::{Enough, Standing};

/// About the entries of a part. A problem must have a few times as many kinds.
const ENTRIES: usize = 160;
pub(super) const FEWEST_KINDS: usize = 3 * ENTRIES;
/// A part is drawn from about this many times its bins, half of it from the lightest of them.
const POOL: usize = 4;
/// The work of one part.
const WORK: u64 = 40_000_000;

pub(super) struct Parts<'a> {
    solver: &'a Solver,
    random: Random,
    /// The parts since the last that saved a bin.
    failures: u64,
}

impl<'a> Parts<'a> {
    pub fn new(solver: &'a Solver) -> Self {
        Self {
            solver,
            random: Random::new(0),
            failures: 0,
        }
    }

    /// Some patterns that share classes, many of them light, in ascending order.
    fn choose(&mut self, problem: &Problem, plan: &Plan) -> Vec<usize> {
        let patterns = plan.iter().len();
        let load = |index: usize| problem.room_of(plan.get(index)).bin;
        let classes_of = |pattern: Pattern<'_>| {
            pattern
                .entries()
                .iter()
                .map(|&(kind, _)| problem.kinds[kind].class as usize)
                .collect::<Vec<_>>()
        };
        let (mut is_chosen, mut kinds) = (vec![false; problem.classes.len()], 0);
        for _ in 0..ENTRIES {
            let light = (0..POOL)
                .map(|_| self.random.below(patterns))
                .min_by_key(|&index| load(index))
                .unwrap_or(0);
            for class in classes_of(plan.get(light)) {
                kinds += if std::mem::replace(&mut is_chosen[class], true) {
                    0
                } else {
                    problem.classes[class].kinds.len()
                };
            }
            if kinds >= POOL * ENTRIES / 2 {
                break;
            }
        }
        let is_related = |&index: &usize| {
            plan.get(index)
                .entries()
                .iter()
                .any(|&(kind, _)| is_chosen[problem.kinds[kind].class as usize])
        };
        let mut pool: Vec<usize> = (0..patterns).filter(is_related).collect();
        let leading = |pool: &[usize], entries: usize| {
            let mut sum = 0;
            let is_within = |&&index: &&usize| {
                sum += plan.get(index).entries().len();
                sum <= entries
            };
            pool.iter().take_while(is_within).count()
        };
        self.random.choose(&mut pool, POOL * ENTRIES);
        pool.truncate(leading(&pool, POOL * ENTRIES));
        pool.sort_by_cached_key(|&index| load(index));
        let lightest = leading(&pool, ENTRIES / 2);
        self.random.choose(&mut pool[lightest..], ENTRIES);
        pool.truncate(leading(&pool, ENTRIES));
        pool.sort_unstable();
        pool
    }
}

impl<'a> Tactic<'a> for Parts<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, room) = (standing.problem, standing.room);
        let applies = problem.kinds.len() >= FEWEST_KINDS && room.bin <= Problem::MAX_CAPACITY;
        while applies && !standing.is_done() {
            budget.spend(10_000 + 20 * problem.kinds.len() as u64)?;
            let plan = &standing.best.plan;
            let chosen = self.choose(problem, plan);
            let mut counts = BTreeMap::new();
            for &(kind, copies) in chosen.iter().flat_map(|&index| plan.get(index).entries()) {
                *counts.entry(kind).or_insert(0) += copies;
            }
            let (kinds, counts): (Vec<usize>, Vec<u64>) = counts.into_iter().unzip();
            let part = problem.some_kinds(&kinds, &counts, room);
            let enough = Enough::deciding((chosen.len() as u64).saturating_sub(1));
            let solve = |budget: &mut Budget| {
                solve_apart(self.solver, &part, part.strict_room(), enough, None, budget)
            };
            let repacked = budget.within(WORK, solve)?.plan;
            self.failures += 1;
            if repacked.bins() < chosen.len() as u64 {
                let mut better = Plan::with_capacity_of(plan, ENTRIES);
                for (index, pattern) in plan.iter().enumerate() {
                    let repeat = pattern.repeat - u64::from(chosen.binary_search(&index).is_ok());
                    if repeat > 0 {
                        better.push_copy(pattern, repeat);
                    }
                }
                better.append(&repacked, |kind| kinds[kind]);
                standing.offer_plan(better, budget);
                self.failures = 0;
            }
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        usual.saturating_mul(4) / (1 + self.failures / 4).min(16)
    }
}
