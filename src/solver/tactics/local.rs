//! Local search, from the best packing so far.

use super::Tactic;
use crate::branch::Halt;
use crate::budget::Budget;
use crate::search::LocalSearch;
use crate::solver::standing::Standing;

/// With no more kinds, the LP will soon do better, so finding something earns no longer turns.
const FEW_KINDS: usize = 400;
/// Its turns shorten while it finds nothing, down to one part in so many.
const LEAST_SHARE: u64 = 16;

#[derive(Default)]
pub(super) struct Local<'a> {
    search: Option<LocalSearch<'a>>,
    starts: u64,
    /// The turns since it last found a better packing.
    idle: u32,
}

impl<'a> Tactic<'a> for Local<'a> {
    fn advance(&mut self, standing: &mut Standing<'a>, budget: &mut Budget) -> Result<(), Halt> {
        self.idle += 1;
        let sketch = standing.sketch.take();
        self.search
            .take_if(|search| search.bins() >= standing.best.bins() || sketch.is_some());
        if self.search.is_none() {
            self.starts += 1;
            let start = |plan| LocalSearch::new(standing.problem, standing.room, plan, self.starts);
            self.search = sketch
                .as_ref()
                .and_then(start)
                .or_else(|| start(&standing.best.plan));
        }
        let Some(search) = &mut self.search else {
            return Err(Halt::Exhausted);
        };
        while !standing.is_done() {
            // Writing a plan down takes a pass over the bins, so a wide gap is closed in strides.
            let bins = standing.best.bins();
            let result = search.run(bins - (bins - standing.target()).div_ceil(4), budget);
            if result.is_ok() || search.bins() + 1 < bins {
                standing.offer_plan(search.plan(), budget);
            }
            if standing.best.bins() < bins && standing.problem.kinds.len() > FEW_KINDS {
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
