//! Where a search begins: at an empty bin for a proof, or at a promising first group for a column.

use std::cmp::Reverse;

use super::{Found, Opening, Search, Step};
use crate::effort::{Budget, Exhausted, Sort, work};
use crate::scheme::configuration::Configuration;

/// The first decisions of some bins, and a bound on their weight.
#[derive(Clone, Copy)]
pub(in super::super) struct Start {
    bin_type: usize,
    /// Only bins heavier than this are wanted.
    threshold: i64,
    bound: i64,
    opening: Opening,
    group: Option<usize>,
}

impl Search<'_> {
    /// A bin of this type that is heavier than `limit`, if there is one.
    pub fn above(
        &mut self,
        bin_type: usize,
        limit: i64,
        budget: &mut Budget,
    ) -> Result<Option<Found>, Exhausted> {
        let empty = self.begin(bin_type);
        if self.bin().weight > limit {
            let bin = Configuration::new().with_bin_type(bin_type);
            return Ok(Some((bin, Vec::new())));
        }
        let first = Opening::first(self.bin().classes.start);
        self.run((empty, Step::Open(first)), limit, limit + 1, budget)?;
        Ok(self.take_best())
    }

    /// The ways to begin a bin that may end above the threshold of its type, most promising first.
    pub fn starts(&mut self, thresholds: &[i64], budget: &mut Budget) -> Vec<Start> {
        let mut starts = Vec::new();
        for (bin_type, &threshold) in thresholds.iter().enumerate() {
            let (empty, classes) = (self.begin(bin_type), &self.bin().classes);
            let mut opening = Opening::first(classes.start);
            while opening.class < classes.end
                && self.bound_onward(&empty, opening.class) > threshold
                && budget
                    .spend(work::STEP + std::mem::take(&mut self.work))
                    .is_ok()
            {
                self.rewind(&empty);
                if let Some(state) = self.open(empty, opening) {
                    let class = &self.layout.classes[opening.class];
                    let groups = class.groups.clone().map(Some);
                    for group in groups.chain(class.wants_spare_shelves.then_some(None)) {
                        let bound = match group {
                            Some(group) => self.bound_with(&state, group),
                            None => self.bound(&state, class.groups.end, (0, 0)),
                        };
                        starts.extend((bound > threshold).then_some(Start {
                            bin_type,
                            threshold,
                            bound,
                            opening,
                            group,
                        }));
                    }
                }
                opening = self.after(opening, empty.room);
            }
        }
        starts.order_by_key(|start| Reverse(start.bound - start.threshold));
        starts
    }

    /// The heaviest bin above its threshold that begins with `start`, as far as `budget` reaches.
    pub fn best_from(&mut self, start: Start, budget: &mut Budget) -> Option<Found> {
        if start.group.is_some_and(|group| self.uses_left[group] == 0) {
            return None;
        }
        let (low, high) = (start.threshold, start.bound);
        // Aiming high first prunes nearly everything when the tables are exact.
        let floors = [high - 1, low + (high - low) / 2, low];
        floors.into_iter().find_map(|floor| {
            let empty = self.begin(start.bin_type);
            let state = self.open(empty, start.opening)?;
            let step = match start.group {
                Some(group) => Step::Copies(group, 1, self.most_copies(&state, group)),
                None => Step::Groups(self.layout.classes[state.class].groups.end),
            };
            let share = budget.left() / if floor == low { 1 } else { 2 };
            let _ = budget.within(share, |budget| self.run((state, step), floor, high, budget));
            self.take_best()
        })
    }
}
