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

use super::passes::{Part, Passes};
use super::tactic::{Reduction, Tactic};
use crate::certificate::{Bound, ClassProof, Proof};
use crate::effort::{Budget, Halt};
use crate::error::Error;
use crate::model::Instance;
use crate::problem::{BinType, INFEASIBLE, Packing, Problem, Rule, Rules};
use crate::solver::Solver;
use crate::solver::incumbent::Incumbent;
use assignment::Assignment;
use master::{Master, is_shared, refund};
use pool::Pool;

const NAME: &str = "separate classes";

/// So many times the surcharges move after a glance at each class, before any is solved in earnest.
const GLANCES: u32 = 4;
/// After that, they move once they promise this part of what solving the classes further could gain.
const WORTH_MOVING: i128 = 4;
/// Its turns are so many times the usual length, since the other tactics seldom close such a run.
const SHARE: u64 = 30;

/// Where no supply is shared, nothing links the classes, so this alone is complete.
pub(super) const REDUCTION: Reduction = Reduction {
    name: NAME,
    supports: Rule::ALL,
    apply: solve_unlinked,
};

pub(super) struct Separate<'a> {
    pool: Pool<'a>,
    master: Master,
    surcharges: Vec<u64>,
    /// The classes at these surcharges.
    classes: Passes<'a>,
    /// Whether all classes were closed in the last pass, if its results are still to be used.
    finished_pass: Option<bool>,
    glances: u32,
}

fn solve_unlinked(
    solver: &Solver,
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget,
) -> Result<bool, Error> {
    if incumbent.rules.bin_types().iter().any(is_shared) {
        return Ok(false);
    }
    let Some(mut separate) = Separate::start(solver, incumbent) else {
        return Ok(false);
    };
    match separate.run(incumbent, budget) {
        Err(Halt::Fault(error)) => Err(error),
        _ => Ok(true),
    }
}

impl<'a> Tactic<'a> for Separate<'a> {
    fn declaration() -> (&'static str, &'static [Rule]) {
        (NAME, Rule::ALL)
    }

    fn start(solver: &'a Solver, incumbent: &Incumbent<'a>) -> Option<Self> {
        let problem = incumbent.problem;
        if problem.rules.max_classes() != Some(1) || !problem.rules.has(Rule::BinTypes) {
            return None;
        }
        Some(Self {
            pool: Pool::new(problem, &incumbent.rules),
            master: Master::new(problem, &incumbent.rules),
            surcharges: vec![0; problem.rules.bin_types().len()],
            classes: Passes::new(solver, problem.classes.len()).at_a_glance(),
            finished_pass: None,
            glances: 0,
        })
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        self.run(incumbent, budget)
    }

    fn turn(&self, usual: u64) -> u64 {
        usual.saturating_mul(SHARE)
    }
}

impl Separate<'_> {
    fn run(&mut self, incumbent: &mut Incumbent<'_>, budget: &mut Budget) -> Result<(), Halt> {
        self.pool.add_parts(&incumbent.best.packing);
        budget.spend(50 * incumbent.best.packing.entries().len() as u64)?;
        while !incumbent.is_done() {
            let is_closed = match self.finished_pass {
                Some(is_closed) => is_closed,
                None => self.pass(incumbent, budget)?,
            };
            self.finished_pass = Some(is_closed);
            let better = self.master.solve(&self.pool, &self.surcharges, budget)?;
            let choice = self.master.choice(incumbent.problem.classes.len());
            if let Some(packing) = self.pool.combine(choice, budget)? {
                incumbent.offer_packing(packing, budget);
            }
            self.finished_pass = None;
            let estimate = |surcharges| self.master.estimate(&self.pool, surcharges);
            let gain = estimate(&better) - estimate(&self.surcharges);
            let is_glancing = self.glances < GLANCES;
            if gain > 0
                && (is_glancing || gain.saturating_mul(WORTH_MOVING) > self.classes.gap() as i128)
            {
                self.surcharges = better;
                self.classes.start_over();
                self.glances += 1;
            } else if is_closed {
                break;
            } else {
                self.glances = GLANCES;
            }
        }
        Ok(())
    }

    /// One more pass over the classes, whose bounds are offered and whose packings join the pool.
    /// Returns whether all are closed.
    fn pass(&mut self, incumbent: &mut Incumbent<'_>, budget: &mut Budget) -> Result<bool, Halt> {
        let (problem, surcharges) = (incumbent.problem, &self.surcharges);
        let assignment = Assignment::new(&incumbent.rules, surcharges);
        let part = |class: usize| {
            let (own, types) = (&problem.classes[class], admitting(problem, class));
            let mut alone = problem.class_alone(own);
            alone.rules = charged(&alone.rules, &types, surcharges);
            let known = self.pool.packing_of(class, &assignment).map(|packing| {
                let bin_type = |bin_type| types.partition_point(|&other| other < bin_type);
                renamed(
                    &packing,
                    |item_type| item_type - own.item_types.start,
                    bin_type,
                )
            });
            Part {
                problem: alone,
                rules: charged(&incumbent.rules.with_max_classes(None), &types, surcharges),
                known,
            }
        };
        let result = self.classes.pass(part, budget);
        if result.is_err() && !budget.is_stopped() {
            return result;
        }
        for (class, own) in problem.classes.iter().enumerate() {
            if let Some(packing) = self.classes.packing(class) {
                let types = admitting(problem, class);
                let item_type = |item_type| own.item_types.start + item_type;
                self.pool.add(
                    class,
                    renamed(packing, item_type, |bin_type| types[bin_type]),
                );
            }
        }
        incumbent.offer_bound(self.bound(problem), budget);
        if result.is_err() {
            // The caller's limit has come, and this is the last chance to use the new packings.
            if let Some(packing) = self.pool.cheapest_together(&assignment) {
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
                classes.push(ClassProof {
                    class: class.label,
                    proof,
                });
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

/// The same bins with other numbers for their item types and bin types.
fn renamed(
    packing: &Packing,
    item_type: impl Fn(usize) -> usize,
    bin_type: impl Fn(usize) -> usize,
) -> Packing {
    let mut copy = Packing::with_capacity_of(packing, 0);
    for mut pattern in packing.iter() {
        pattern.bin_type = bin_type(pattern.bin_type);
        copy.push_copy(pattern, pattern.repeat);
    }
    copy.rename(item_type);
    copy
}
