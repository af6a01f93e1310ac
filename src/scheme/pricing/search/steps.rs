//! The choices of the search, and the bounds that prune them.

use std::ops::Range;

use super::{BANNED, LOOKUP_WORK, Opening, STEP_WORK, Search, State, Step};
use crate::effort::{Budget, Exhausted};
use crate::scheme::pricing::kernel::{best_split, pass_work};
use crate::scheme::pricing::layout::Row;

/// The most rows that are judged by the table of the first of them.
const SKIM_LENGTH: usize = 32;

impl Search<'_> {
    /// Works through the stack, until a bin weighs `enough`.
    pub(super) fn run(&mut self, enough: i64, budget: &mut Budget) -> Result<(), Exhausted> {
        while let Some((state, step)) = self.scratch.stack.pop().filter(|_| self.floor < enough) {
            self.rewind(&state);
            self.scratch.steps += 1;
            match step {
                Step::Open(opening) => self.try_parts(state, opening),
                Step::Rows { from } => self.try_rows(state, from, budget)?,
                Step::Copies { row, least, most } => self.try_copies(state, row, least, most),
            }
            budget.spend(STEP_WORK + std::mem::take(&mut self.work))?;
        }
        Ok(())
    }

    fn try_parts(&mut self, state: State, opening: Opening) {
        if state.slots == 0 || opening.part >= self.bin().parts.end {
            return;
        }
        let part = &self.layout.parts[opening.part];
        let pending = self.scratch.opened.iter().filter(|opened| opened.fluid > 0);
        let fluid: i64 = pending
            .map(|o| self.layout.parts[o.part].weigh_fluid(o.fluid))
            .sum();
        if self.bound_onward(&state, opening.part) + fluid <= self.floor {
            return;
        }
        self.scratch
            .stack
            .push((state, Step::Open(self.after(opening, state.room))));
        if let Some(state) = self.open(state, opening) {
            self.scratch.stack.push((
                state,
                Step::Rows {
                    from: part.rows.start,
                },
            ));
        }
    }

    /// The next opening that may fit `room`.
    pub(super) fn after(&self, opening: Opening, room: u64) -> Opening {
        let part = &self.layout.parts[opening.part];
        if opening.band + 1 < part.bands.len() {
            Opening {
                band: opening.band + 1,
                ..opening
            }
        } else if opening.shelves < part.most_shelves
            && (opening.shelves + 1) * part.divisor <= room
        {
            Opening {
                shelves: opening.shelves + 1,
                band: 0,
                ..opening
            }
        } else {
            Opening::first(opening.part + 1)
        }
    }

    fn try_rows(
        &mut self,
        state: State,
        from: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let from = self.tie(&state).map_or(from, |(row, _)| row.max(from));
        let part = &self.layout.parts[state.part];
        let (middle, end) = (part.plain.max(from), part.rows.end);
        for run in [from..middle, middle..end] {
            let rows = &self.layout.rows[run.clone()];
            let is_too_large = |row: &Row| row.size > state.shelf_room || state.items == 0;
            let mut row = run.start + rows.partition_point(is_too_large);
            while row < run.end {
                if self.bound(&state, row, 0, 0) <= self.floor {
                    return Ok(());
                }
                let stop = run.end.min(row + SKIM_LENGTH);
                row = self.skim(&state, row..stop);
                if row == stop {
                    continue;
                }
                if self.scratch.uses[row] != BANNED
                    && self.scratch.held[row] < self.layout.rows[row].most
                    && self.bound_with(&state, row) > self.floor
                {
                    let later = Step::Rows { from: row + 1 };
                    self.scratch.stack.push((state, later));
                    self.try_copies(state, row, 1, self.most_copies(&state, row));
                    return Ok(());
                }
                row += 1;
            }
        }
        if self.bound(&state, end, 0, 0) > self.floor {
            self.end_shelf(state, budget)
        } else {
            Ok(())
        }
    }

    /// The earliest row that keeps the shelves in order, and the most copies of that row.
    #[inline]
    fn tie(&self, state: &State) -> Option<(usize, u64)> {
        let own = state.by_shelf?;
        Some(match own.tie? {
            tie if tie == own.first_taken => (self.layout.parts[state.part].rows.end, 0),
            tie => (self.scratch.taken[tie].row, self.scratch.taken[tie].copies),
        })
    }

    /// Skips the `rows` that cannot help even by the table of the first, and returns the next. One
    /// table stays in the cache, while each row's own would be a miss.
    #[inline]
    fn skim(&mut self, state: &State, rows: Range<usize>) -> usize {
        if self.tables.separate {
            return rows.start;
        }
        let items = state.items - 1;
        let within = self
            .tables
            .within(state.part, rows.start, state.slots, items);
        let needed = self.floor - state.weight - self.tables.refund(items);
        let cells = self.tables.cells(state.room);
        let costs = self.tables.row_cells[rows.clone()].iter();
        let mut offers = costs.zip(&self.layout.rows[rows.clone()]);
        let skipped = offers.position(|(&cost, row)| row.hope + within[cells - cost] > needed);
        let skipped = skipped.unwrap_or(rows.len());
        self.work += LOOKUP_WORK + skipped as u64 * self.tables.slowdown();
        rows.start + skipped
    }

    /// Halves a range of counts until one is left, the larger half first.
    fn try_copies(&mut self, mut state: State, index: usize, mut least: u64, most: u64) {
        let row = &self.layout.rows[index];
        loop {
            if self.bound(&state, index + 1, row.size * least, least) + row.hope * most as i64
                <= self.floor
            {
                return;
            }
            if least == most {
                break;
            }
            let middle = least + (most - least) / 2;
            self.scratch.stack.push((
                state,
                Step::Copies {
                    row: index,
                    least,
                    most: middle,
                },
            ));
            least = middle + 1;
        }
        self.take(&mut state, index, most);
        self.scratch
            .stack
            .push((state, Step::Rows { from: index + 1 }));
    }

    pub(super) fn most_copies(&self, state: &State, index: usize) -> u64 {
        let row = &self.layout.rows[index];
        if row.most == 1 {
            1
        } else {
            let fit = |room: u64| room.checked_div(row.size).unwrap_or(u64::MAX);
            let tie = self.tie(state).filter(|tie| tie.0 == index);
            let on_each = if state.shelves > 1 {
                fit(self.layout.parts[state.part].shelf_room)
            } else {
                u64::MAX
            };
            (row.most - self.scratch.held[index])
                .min(tie.map_or(u64::MAX, |tie| tie.1))
                .min(state.items)
                .min(fit(state.shelf_room))
                .min(on_each.saturating_mul(state.shelves))
        }
    }

    /// At least the weight of any bin that extends `state` with the row at `index` next.
    #[inline]
    pub(super) fn bound_with(&mut self, state: &State, index: usize) -> i64 {
        let row = &self.layout.rows[index];
        if row.size > state.shelf_room {
            return 0;
        }
        // The row's own table allows further copies, and at worst one too many.
        self.bound(state, index + usize::from(row.most == 1), row.size, 1) + row.hope
    }

    /// At least the weight of any bin that extends `state` with `part` or later ones, less the fluid
    /// of its open parts.
    #[inline]
    pub(super) fn bound_onward(&self, state: &State, part: usize) -> i64 {
        let onward = self.tables.onward(part, state.slots, state.items);
        state.weight + onward[self.tables.cells(state.room)] + self.tables.refund(state.items)
    }

    /// At least the weight of any bin that extends `state` from `row` on, with `used` less room and
    /// so many `copies` fewer.
    #[inline]
    pub(super) fn bound(&mut self, state: &State, row: usize, used: u64, copies: u64) -> i64 {
        let items = state.items - copies;
        let within = self.tables.within(state.part, row, state.slots, items);
        let mut weight = state.weight + self.tables.refund(items);
        let cells = self.tables.cells(state.room - used);
        if !self.tables.separate {
            self.work += LOOKUP_WORK * self.tables.slowdown();
            return weight + within[cells];
        }
        let own = self.tables.cells(state.shelf_room - used);
        let beyond = match &state.by_shelf {
            Some(own) => {
                weight += own.pending;
                (self.tables.shelves).rest(state.part, state.shelves - 1 - own.shelf, state.slots)
            }
            None => &self.scratch.beyond[(state.opened - 1) * self.tables.width()..],
        };
        if beyond[cells - own] == beyond[cells] {
            self.work += 2 * LOOKUP_WORK;
            return weight + within[own].min(state.shelf_weight) + beyond[cells];
        }
        self.work += pass_work(own);
        if within[own] <= state.shelf_weight {
            return weight + best_split(&within[..=own], &beyond[..=cells]);
        }
        let full = within[..own].partition_point(|&weight| weight < state.shelf_weight);
        weight
            + best_split(&within[..full], &beyond[..=cells])
                .max(state.shelf_weight + beyond[cells - full])
    }
}
