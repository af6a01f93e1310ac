//! Runs of the annealer from the best packing. Each run that fails makes the next one longer.

use crate::effort::{Budget, Halt, Random, work};
use crate::improve::Annealer;
use crate::problem::{INFEASIBLE, Rule};
use crate::search::{Incumbent, Portfolio, Started, Tactic};

/// With fewer item types, branch-and-price needs no help.
const FEWEST_ITEM_TYPES: usize = 24;
/// The moves for each copy in the first run.
const FIRST_LENGTH: u64 = 50;
/// It gets a usual turn for so many item types, within these limits on them.
const ITEM_TYPES_PER_SHARE: u64 = 150;
const ITEM_TYPES: (u64, u64) = (150, 1800);
/// Its turns halve after every so many failures in a row, twice at most.
const PATIENCE: u32 = 5;

struct Annealing<'a> {
    run: Option<Annealer<'a>>,
    /// The moves for each copy in a run.
    length: u64,
    failures: u32,
    /// Its first turns, in 64ths of the usual.
    share: u64,
    random: Random,
}

pub(crate) fn start<'a>(_: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, rules) = (incumbent.problem, &incumbent.problem.rules);
    let item_types = (problem.item_types.len() as u64).clamp(ITEM_TYPES.0, ITEM_TYPES.1);
    // It is best where classes share bins, and only guesses which mix of bin types will do.
    let is_unshared = rules.are_among(&[Rule::BinTypes]) || rules.max_classes() == Some(1);
    let part = if is_unshared { 6 } else { 1 } << u32::from(rules.has(Rule::BinTypes));
    let tactic = Annealing {
        run: None,
        length: FIRST_LENGTH,
        failures: 0,
        share: 64 * item_types / ITEM_TYPES_PER_SHARE / part,
        random: Random::new(0),
    };
    let applies = problem.item_types.len() >= FEWEST_ITEM_TYPES && Annealer::can_take(problem);
    applies.then(|| Box::new(tactic) as _)
}

impl<'a> Tactic<'a> for Annealing<'a> {
    fn advance(&mut self, incumbent: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Halt> {
        while !incumbent.is_done() {
            let (best, rules) = (incumbent.best.cost(), &incumbent.rules);
            if self.run.as_ref().is_none_or(|run| run.cost >= best) {
                let work = work::PASS * incumbent.problem.copies() + rules.bin_types().len() as u64;
                // Other tactics settle easy problems sooner, so it waits for longer turns.
                if best == INFEASIBLE || !budget.affords(work.max(work::BRIEF_SEARCH / 2)) {
                    return Err(Halt::Exhausted);
                }
                budget.spend(work)?;
                // The target may be out of reach, so after a failure it aims at a half or a quarter of the gap.
                let saving = ((best - incumbent.target()) >> (self.failures % 3)).max(1);
                let (packing, seed) = (&incumbent.best.packing, self.random.bits());
                let mut run = Annealer::new(incumbent.problem, rules, packing, seed);
                run.undercut(best - saving, budget)?;
                self.run = Some(run);
            }
            let run = self.run.as_mut().map(|run| run.cool(self.length, budget));
            if let Some(packing) = run.transpose()?.flatten() {
                incumbent.offer_packing(packing, budget);
            }
            let longer = self.length.saturating_mul(3) / 2;
            (self.failures, self.length) = match incumbent.best.cost() < best {
                true => (0, self.length),
                false => (self.failures.saturating_add(1), longer),
            };
            self.run = None;
            budget.spend(0)?;
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        (usual / 64).saturating_mul(self.share) >> (self.failures / PATIENCE).min(2)
    }
}
