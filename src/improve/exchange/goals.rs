//! Which bins to exchange between, for each goal.

use super::Exchange;
use super::split::Objective;
use crate::effort::{Budget, Exhausted};

/// One in so many exchanges on the side goes against the objective, so that the search moves on.
const CONTRARY: usize = 8;
/// The exchanges that may fail in a row, for each run.
const PATIENCE: u64 = 40;

impl Exchange<'_> {
    /// Levels the loads until the fullest is at most `enough`, or the budget is spent.
    pub fn lighten_fullest(&mut self, enough: u64, budget: &mut Budget) {
        self.repeat(u64::MAX, budget, |exchange, budget| {
            let (lightest, fullest) = exchange.extremes();
            (fullest.0 > enough).then(|| exchange.level([fullest.1, lightest.1], budget))
        });
    }

    /// Levels the loads until the fullest and the lightest differ by at most `enough`.
    pub fn narrow_spread(&mut self, enough: u64, budget: &mut Budget) {
        self.repeat(PATIENCE, budget, |exchange, budget| {
            let (lightest, fullest) = exchange.extremes();
            (fullest.0 - lightest.0 > enough).then(|| match exchange.random.below(2) {
                0 => exchange.level([fullest.1, lightest.1], budget),
                _ => exchange.level([lightest.1, fullest.1], budget),
            })
        });
    }

    /// Gathers room in one bin until it has `enough`.
    pub fn gather_room(&mut self, enough: u64, budget: &mut Budget) {
        self.repeat(PATIENCE, budget, |exchange, budget| {
            let &(room, roomiest) = exchange.by_room.last()?;
            (room < enough as i64).then(|| exchange.drain(roomiest, budget))
        });
    }

    /// Moves load out of overfull bins, while there are any and others have room.
    pub fn relieve(&mut self, budget: &mut Budget) {
        self.repeat(PATIENCE, budget, |exchange, budget| {
            let (least, most) = (*exchange.by_room.first()?, *exchange.by_room.last()?);
            let drawn = exchange.random.below(exchange.runs.len());
            let is_overfull = exchange.room(drawn) < 0;
            let run = if is_overfull { drawn } else { least.1 };
            (least.0 < 0 && most.0 > 0).then(|| exchange.drain(run, budget))
        });
    }

    /// Takes steps until there is none, or `patience` of them for each run have failed in a row.
    fn repeat(
        &mut self,
        patience: u64,
        budget: &mut Budget,
        mut step: impl FnMut(&mut Self, &mut Budget) -> Option<Result<bool, Exhausted>>,
    ) {
        let mut failures = 0;
        while failures < patience.saturating_mul(self.runs.len() as u64)
            && let Some(Ok(has_gained)) = step(self, budget)
        {
            failures = if has_gained { 0 } else { failures + 1 };
        }
    }

    /// Levels `run` with another, and two others with each other, which makes way for it later.
    /// Says whether `run` gained.
    fn level(
        &mut self,
        [run, opposite]: [usize; 2],
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let partner = self.partner(run, opposite);
        let has_gained = self.exchange([run, partner], Objective::Level, budget)?;
        let first = self.random.below(self.runs.len());
        let second = self.partner(first, opposite);
        self.exchange([first, second], Objective::Level, budget)?;
        Ok(has_gained)
    }

    /// Drains `run` into another, and gathers the room of two others in one, where it is of more
    /// use. Says whether `run` gained.
    fn drain(&mut self, run: usize, budget: &mut Budget) -> Result<bool, Exhausted> {
        let roomiest = self.by_room.iter().rev().find(|other| other.1 != run);
        let roomiest = roomiest.map_or(run, |other| other.1);
        let partner = self.partner(run, roomiest);
        let has_gained = self.exchange([run, partner], Objective::Drain, budget)?;
        let first = self.random.below(self.runs.len());
        let mut others = [first, self.partner(first, roomiest)];
        if self.room(others[0]) < self.room(others[1]) {
            others.reverse();
        }
        // Now and then the room is shared out again, so that it can gather in another way.
        let objective =
            [Objective::Level, Objective::Drain][usize::from(self.random.below(CONTRARY) > 0)];
        if !others.contains(&run) && !has_gained {
            self.exchange(others, objective, budget)?;
        }
        Ok(has_gained)
    }
}
