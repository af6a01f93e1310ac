//! The approximation scheme: round, search the rounded instance, restore.
//!
//! Any rounding gives a valid bound, and a coarse one gives it far sooner. So as shortcuts, coarser
//! roundings run first, and so does the rounding of the sizes alone, with classes ignored.

use std::sync::Arc;

use super::Tactic;
use crate::branch::{BranchAndPrice, Halt};
use crate::budget::Budget;
use crate::certificate::{Bound, Proof};
use crate::problem::{Problem, Room};
use crate::rounding::{Rounding, round};
use crate::solver::standing::Standing;
use crate::{Method, Solver};

/// A rounding with no more rows than this is solved without a coarser one first.
const FEW_ROWS: usize = 400;
/// Each coarser rounding has at most one part in so many of the rows.
const COARSENING: usize = 3;

pub(super) struct Scheme<'a> {
    solver: &'a Solver,
    /// The finest first. The last is being searched.
    ladder: Vec<Rounding>,
    search: Option<BranchAndPrice>,
}

impl<'a> Scheme<'a> {
    pub fn new(solver: &'a Solver) -> Self {
        Self {
            solver,
            ladder: Vec::new(),
            search: None,
        }
    }
}

impl<'a> Tactic<'a> for Scheme<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let (problem, is_auto) = (standing.problem, self.solver.method == Method::Auto);
        if self.ladder.is_empty() {
            self.ladder = if is_auto {
                ladder(problem, standing.room, budget)
            } else {
                vec![round(problem, standing.room)]
            };
        }
        while let Some(rounding) = self.ladder.last().filter(|_| !standing.is_done()) {
            let search = match &mut self.search {
                Some(search) => search,
                none => {
                    let seeds = if is_auto {
                        rounding.configurations(problem, &standing.best.plan)
                    } else {
                        Vec::new()
                    };
                    none.insert(BranchAndPrice::new(
                        rounding.instance().clone(),
                        seeds,
                        Arc::clone(&self.solver.enumerator),
                    )?)
                }
            };
            let result = search.step(standing.target(), standing.ceiling(), budget);
            if let Some(search) = search.take_proof() {
                standing.offer_bound(
                    Bound {
                        bins: search.bins,
                        proof: Proof::Search(search),
                    },
                    budget,
                );
            }
            let Some(layout) = result? else {
                continue;
            };
            let bins = layout.iter().map(|entry| entry.1).sum::<u64>();
            crate::trace!("layout {bins} spent {}", budget.spent() / 1000);
            if bins < standing.best.bins() {
                match rounding.restore(problem, &layout, &*self.solver.filler, budget)? {
                    Some(plan) if standing.room.holds(problem.room_used(&plan)) => {
                        standing.offer_plan(plan, budget)
                    }
                    plan => standing.sketch = plan,
                }
            }
            if self.ladder.len() > 1 {
                (self.search, _) = (None, self.ladder.pop());
            }
        }
        Ok(())
    }
}

/// The bound of the configuration LP with all classes taken as one.
pub(super) struct Sizes<'a> {
    solver: &'a Solver,
    /// As in [`Scheme`], once it is set up.
    ladder: Option<Vec<Rounding>>,
    search: Option<BranchAndPrice>,
}

impl<'a> Sizes<'a> {
    pub fn new(solver: &'a Solver) -> Self {
        Self {
            solver,
            ladder: None,
            search: None,
        }
    }
}

impl<'a> Tactic<'a> for Sizes<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        let problem = standing.problem;
        if problem.classes.len() == 1 || problem.kinds.len() < crate::tune("SK", 50.0) as usize {
            return Ok(());
        }
        let ladder = self.ladder.get_or_insert_with(|| {
            let mut ladder = ladder(&problem.one_class(), standing.room, budget);
            ladder.retain(|rounding| 2 * rounding.instance().rows() <= problem.kinds.len());
            ladder
        });
        while !standing.is_done() {
            let search = match &mut self.search {
                Some(search) => search,
                none => {
                    let rounding = ladder.pop().map(|rounding| rounding.instance().clone());
                    match rounding.map(|rounded| {
                        BranchAndPrice::new(
                            rounded,
                            Vec::new(),
                            Arc::clone(&self.solver.enumerator),
                        )
                    }) {
                        Some(Ok(search)) => none.insert(search),
                        _ => break,
                    }
                }
            };
            let result = search.bound(standing.target(), standing.ceiling(), budget);
            if let Some(search) = search.take_proof() {
                standing.offer_bound(
                    Bound {
                        bins: search.bins,
                        proof: Proof::OneClass {
                            proof: Box::new(Proof::Search(search)),
                        },
                    },
                    budget,
                );
            }
            result?;
            self.search = None;
        }
        Ok(())
    }
}

/// The rounding for `room`, then ever coarser ones until one has few rows.
fn ladder(problem: &Problem, mut room: Room, budget: &mut Budget) -> Vec<Rounding> {
    let (strict, mut ladder) = (problem.strict_room(), vec![round(problem, room)]);
    let mut rows = ladder[0].instance().rows();
    // The coarsest has a slack of about a tenth.
    while rows > FEW_ROWS && room.bin - strict.bin < strict.bin / 16 && !budget.is_stopped() {
        let wider =
            |strict: u64, room: u64| strict + (2 * (room - strict)).max(strict.div_ceil(4096));
        room = Room {
            bin: wider(strict.bin, room.bin),
            shelf: wider(strict.shelf, room.shelf),
        };
        let rounding = round(problem, room);
        if rounding.instance().rows() * COARSENING <= rows {
            rows = rounding.instance().rows();
            ladder.push(rounding);
        }
    }
    ladder
}
