//! Lone classes that share a supply, which is all that keeps them from being separate problems.
//!
//! This is a Lagrangian relaxation of the supplies. Each shared type gets a surcharge, and each class
//! is solved alone, in whole bins, at the higher costs. So the bound has every class's integrality
//! gap, which one linear program over all classes lacks and one tree would have to prove for each
//! combination of the others. The packings that turn up give better surcharges, and are combined
//! into packings of the whole problem.

mod assignment;
mod master;
mod pool;

use super::parts::Parts;
use crate::construct::construct;
use crate::effort::{Budget, Halt};
use crate::problem::{INFEASIBLE, Problem, Rule, Rules};
use crate::search::{Cutoff, Incumbent, Passes, Portfolio, Started, Tactic, Task};
use assignment::Assignment;
use master::Master;
use pool::Pool;

/// So many times the surcharges move after a glance at each class, before any is solved in earnest.
const GLANCES: u32 = 4;
/// After that, they move once they promise this part of what solving the classes further could gain.
const WORTH_MOVING: i128 = 4;
/// Its turns are so many times the usual length, since the other tactics seldom close such a run.
const SHARE: u64 = 30;
/// Every class is solved with all open types, and giving types to its bins takes their number squared.
const MOST_OPEN_TYPES: usize = 2_000;

struct Separate<'a> {
    portfolio: &'a Portfolio,
    /// Each is one class.
    parts: Parts<'a>,
    pool: Pool<'a>,
    master: Master,
    surcharges: Vec<u64>,
    /// The classes at these surcharges.
    classes: Passes<'a>,
    /// Whether all classes were closed in the last pass, if its results are still to be used.
    finished_pass: Option<bool>,
    /// How often the surcharges have moved, or `GLANCES` once glancing is over.
    moves: u32,
}

pub(crate) fn start<'a>(portfolio: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, rules) = (incumbent.problem, &incumbent.rules);
    let open_types = rules.bin_types().iter().filter(|bin| bin.class.is_none());
    let applies = rules.has(Rule::BinTypes) && open_types.count() <= MOST_OPEN_TYPES;
    let parts = applies.then(|| Parts::new(problem))??;
    let separate = |parts| Box::new(Separate::new(portfolio, problem, parts, rules)) as _;
    parts.linked.is_empty().then(|| separate(parts))
}

impl<'p> Tactic<'p> for Separate<'_> {
    fn turn(&self, usual: u64) -> u64 {
        usual.saturating_mul(SHARE)
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'p>, budget: &mut Budget) -> Result<(), Halt> {
        // Overflow may let lone classes share a bin.
        let (problem, best) = (incumbent.problem, &incumbent.best.packing);
        let is_unmixed = (best.iter()).all(|bin| problem.only_label(bin.entries()).is_some());
        if is_unmixed && problem.fits(best, &self.pool.rules) {
            self.pool.add_parts(best);
        } else if self.pool.candidates[0].is_empty() {
            (self.pool).add_parts(&construct(problem, &problem.rules, INFEASIBLE, budget));
        }
        budget.spend(50 * incumbent.best.packing.entries().len() as u64)?;
        while !incumbent.is_done() {
            let is_closed = match self.finished_pass {
                Some(is_closed) => is_closed,
                None => self.pass(incumbent, budget)?,
            };
            self.finished_pass = Some(is_closed);
            let better = self.master.solve(&self.pool, &self.surcharges, budget)?;
            if let Some(packing) = self.pool.combine(self.master.choice(&self.pool)) {
                incumbent.offer_packing(packing, budget);
            }
            self.finished_pass = None;
            let estimate = |surcharges| self.master.estimate(&self.pool, surcharges);
            let gain = estimate(&better) - estimate(&self.surcharges);
            let is_glancing = self.moves < GLANCES;
            if gain > 0
                && (is_glancing || gain.saturating_mul(WORTH_MOVING) > self.classes.gap() as i128)
            {
                self.surcharges = better;
                self.classes.start_over();
                self.moves += 1;
            } else if is_closed {
                let problem = self.pool.problem;
                if problem.rules.cover(&self.pool.rules) {
                    break;
                }
                // Packings that overflow end the search for bounds early, and mislead the surcharges.
                *self = Self::new(self.portfolio, problem, self.parts.clone(), &problem.rules);
                (self.pool).add_parts(&construct(problem, &problem.rules, INFEASIBLE, budget));
            } else {
                self.moves = GLANCES;
            }
        }
        Ok(())
    }
}

impl<'a> Separate<'a> {
    /// The packings of the classes obey `rules`.
    fn new(
        portfolio: &'a Portfolio,
        problem: &'a Problem,
        parts: Parts<'a>,
        rules: &Rules,
    ) -> Self {
        Self {
            portfolio,
            parts,
            pool: Pool::new(problem, rules),
            master: Master::new(problem, rules),
            surcharges: vec![0; rules.bin_types().len()],
            classes: Passes::new(portfolio, problem.classes.len()).at_a_glance(),
            finished_pass: None,
            moves: 0,
        }
    }

    /// One more pass over the classes, whose bounds are offered and whose packings join the pool.
    /// Returns whether all are closed.
    fn pass(&mut self, incumbent: &mut Incumbent<'_>, budget: &mut Budget) -> Result<bool, Halt> {
        let (problem, surcharges) = (incumbent.problem, &self.surcharges);
        let assignment = Assignment::new(&self.pool.rules, surcharges);
        let task = |index: usize| {
            let (class, types) = (&problem.classes[index], self.parts.bin_types(index));
            let known = self.pool.packing_of(index, &assignment).map(|mut packing| {
                packing.rename(|item_type| item_type - class.item_types.start);
                packing.retyped(|bin_type| types.partition_point(|&other| other < bin_type))
            });
            Task {
                known,
                ..self.parts.task(index, &self.pool.rules, surcharges)
            }
        };
        let result = self.classes.pass(&task, Cutoff::NEVER, budget);
        if result.is_err() && !budget.is_stopped() {
            return result;
        }
        for index in 0..problem.classes.len() {
            if let Some(packing) = self.classes.packing(index) {
                self.pool.add(index, self.parts.restore(index, packing));
            }
        }
        incumbent.offer_bound(self.parts.bound(&self.classes, surcharges), budget);
        if result.is_err() {
            // The caller's limit has come, and this is the last chance to use the new packings.
            let cheapest = |class| self.pool.cheapest(class, &assignment).0;
            if let Some(packing) = self.pool.combine((0..problem.classes.len()).map(cheapest)) {
                incumbent.offer_packing(packing, budget);
            }
        }
        result
    }
}
