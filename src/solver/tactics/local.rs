//! Local search, from the best packing so far.

use super::tactic::Tactic;
use crate::effort::{Budget, Halt};
use crate::primal::LocalSearch;
use crate::problem::{INFEASIBLE, Rule};
use crate::solver::Solver;
use crate::solver::incumbent::Incumbent;

/// With no more item types, the LP will soon do better, so finding something earns no longer turns.
const FEW_ITEM_TYPES: usize = 400;
/// Its turns shorten while it finds nothing, down to one part in so many.
const LEAST_SHARE: u64 = 16;

#[derive(Default)]
pub(super) struct Local<'a> {
    search: Option<LocalSearch<'a>>,
    starts: u64,
    /// The turns since it last found a better packing.
    idle: u32,
    /// How many times the stride has been halved, since turns ended before they made one.
    halvings: u32,
}

impl<'a> Tactic<'a> for Local<'a> {
    fn declaration() -> (&'static str, &'static [Rule]) {
        ("local search", Rule::ALL)
    }

    fn start(_: &'a Solver, _: &Incumbent<'a>) -> Option<Self> {
        Some(Self::default())
    }

    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        self.idle += 1;
        let sketch = incumbent.sketch.take();
        self.search
            .take_if(|search| search.cost() >= incumbent.best.cost() || sketch.is_some());
        if self.search.is_none() {
            self.starts += 1;
            let start = |packing| {
                LocalSearch::new(incumbent.problem, &incumbent.rules, packing, self.starts)
            };
            self.search = sketch
                .as_ref()
                .and_then(start)
                .or_else(|| start(&incumbent.best.packing));
        }
        let Some(search) = &mut self.search else {
            return Err(Halt::Exhausted);
        };
        while !incumbent.is_done() {
            // Writing a packing down takes a pass over the bins, so a wide gap is closed in strides.
            let (cost, step) = (incumbent.best.cost(), incumbent.rules.cost_step());
            let stride = match cost {
                INFEASIBLE => 1,
                _ => ((cost - incumbent.target()).div_ceil(4) >> self.halvings)
                    .next_multiple_of(step),
            };
            let result = search.run(cost.saturating_sub(stride.max(step)), budget);
            if result.is_ok() || search.cost().saturating_add(step) < cost {
                incumbent.offer_packing(search.packing(), budget);
            }
            if incumbent.rules.has(Rule::BinTypes) {
                self.halvings = match result {
                    Ok(()) => self.halvings.saturating_sub(1),
                    Err(_) => self.halvings + u32::from(stride > step),
                };
            }
            if incumbent.best.cost() < cost && incumbent.problem.item_types.len() > FEW_ITEM_TYPES {
                self.idle = self.idle.min(1);
            }
            result?;
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        usual / u64::from(1 + self.idle + self.idle.saturating_sub(2)).min(LEAST_SHARE)
    }
}
