//! Bin types under a class limit of 1: the classes are separate problems but for the supplies.
//!
//! This is a Lagrangian relaxation of the supplies. Each shared type gets a surcharge, and each class
//! is solved alone, in whole bins, at the higher costs. So the bound has every class's integrality
//! gap, which one linear program over all classes lacks and one tree would have to prove for each
//! combination of the others. The packings that turn up give better surcharges, and are combined
//! into packings of the whole problem.

mod assignment;
mod master;
mod pool;

use crate::certificate::{Bound, ClassProof, Proof};
use crate::construct::construct;
use crate::effort::{Budget, Halt};
use crate::model::Instance;
use crate::problem::{BinType, INFEASIBLE, Problem, Rule, Rules};
use crate::search::{Incumbent, Passes, Portfolio, Started, Tactic, Task};
use assignment::Assignment;
use master::{Master, refund};
use pool::Pool;

/// So many times the surcharges move after a glance at each class, before any is solved in earnest.
const GLANCES: u32 = 4;
/// After that, they move once they promise this part of what solving the classes further could gain.
const WORTH_MOVING: i128 = 4;
/// Its turns are so many times the usual length, since the other tactics seldom close such a run.
const SHARE: u64 = 30;

struct Separate<'a> {
    portfolio: &'a Portfolio,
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
    let applies = problem.rules.max_classes() == Some(1) && problem.rules.has(Rule::BinTypes);
    applies.then(|| Box::new(Separate::new(portfolio, problem, rules)) as _)
}

impl<'p> Tactic<'p> for Separate<'_> {
    fn turn(&self, usual: u64) -> u64 {
        usual.saturating_mul(SHARE)
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'p>, budget: &mut Budget) -> Result<(), Halt> {
        if incumbent
            .problem
            .fits(&incumbent.best.packing, &self.pool.rules)
        {
            self.pool.add_parts(&incumbent.best.packing);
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
                *self = Self::new(self.portfolio, problem, &problem.rules);

                self.pool
                    .add_parts(&construct(problem, &problem.rules, INFEASIBLE, budget));
            } else {
                self.moves = GLANCES;
            }
        }
        Ok(())
    }
}

impl<'a> Separate<'a> {
    /// The packings of the classes obey `rules`.
    fn new(portfolio: &'a Portfolio, problem: &'a Problem, rules: &Rules) -> Self {
        Self {
            portfolio,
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
            let (class, types) = (&problem.classes[index], admitting(problem, index));
            let mut alone = problem.class_alone(class);
            alone.rules = charged(&alone.rules, &types, surcharges);
            let known = self.pool.packing_of(index, &assignment).map(|mut packing| {
                packing.rename(|item_type| item_type - class.item_types.start);
                packing.retyped(|bin_type| types.partition_point(|&other| other < bin_type))
            });
            Task {
                problem: alone,
                rules: charged(&self.pool.rules.with_max_classes(None), &types, surcharges),
                known,
            }
        };
        let result = self.classes.pass(&task, budget);
        if result.is_err() && !budget.is_stopped() {
            return result;
        }
        for (index, class) in problem.classes.iter().enumerate() {
            if let Some(packing) = self.classes.packing(index) {
                let types = admitting(problem, index);
                let mut packing = packing.retyped(|bin_type| types[bin_type]);
                packing.rename(|item_type| class.item_types.start + item_type);
                self.pool.add(index, packing);
            }
        }
        incumbent.offer_bound(self.bound(problem), budget);
        if result.is_err() {
            // The caller's limit has come, and this is the last chance to use the new packings.
            let cheapest = |class| self.pool.cheapest(class, &assignment).0;
            if let Some(packing) = self.pool.combine((0..problem.classes.len()).map(cheapest)) {
                incumbent.offer_packing(packing, budget);
            }
        }
        result
    }

    fn bound(&self, problem: &Problem) -> Bound {
        let (mut total, mut classes) = (0u128, Vec::new());
        for (index, class) in problem.classes.iter().enumerate() {
            if let Some(Bound { cost, proof }) = self.classes.bound(index) {
                total += u128::from(cost);
                let class = class.label;
                classes.push(ClassProof { class, proof });
            }
        }
        let net = total.saturating_sub(refund(&problem.rules, &self.surcharges));
        let cost = net.next_multiple_of(problem.rules.cost_step().into());
        Bound {
            // No packing costs more, so a higher bound shows that there is none.
            cost: if cost > Instance::MAX_COST.into() {
                INFEASIBLE
            } else {
                cost as u64
            },
            proof: Proof::Separate {
                surcharges: self.surcharges.clone(),
                classes,
            },
        }
    }
}

/// The bin types that admit `class`, in order.
fn admitting(problem: &Problem, class: usize) -> Vec<usize> {
    let (bin_types, label) = (problem.rules.bin_types(), problem.classes[class].label);
    (0..bin_types.len())
        .filter(|&index| bin_types[index].admits(label))
        .collect()
}

/// `rules` with only these `types`, which are open to all and cost their surcharges more.
fn charged(rules: &Rules, types: &[usize], surcharges: &[u64]) -> Rules {
    rules.with_bin_types(types.iter().map(|&index| BinType {
        cost: rules.bin_types()[index].cost + surcharges[index],
        class: None,
        ..rules.bin_types()[index]
    }))
}
