//! The bin under construction: opening and closing its parts, and taking decisions back.

use super::{ByShelf, LOOKUP_WORK, Opened, Opening, Scratch, Search, State, Step, Taken};
use crate::effort::{Budget, Exhausted};
use crate::scheme::configuration::densest_first;
use crate::scheme::pricing::kernel::pass_work;
use crate::scheme::pricing::shelving::shelve;
use crate::scheme::pricing::tables::{UNLIMITED, add_fluid};

impl Search<'_> {
    /// `None` if its divisors and reserve do not fit.
    pub(super) fn open(&mut self, mut state: State, opening: Opening) -> Option<State> {
        let Opening {
            part: index,
            shelves,
            band,
        } = opening;
        let part = &self.layout.parts[index];
        let band = self.layout.bands[part.bands.start + band];
        state.room = state.room.checked_sub(shelves * part.divisor)?;
        state.shelf_room = state
            .room
            .min(shelves.saturating_mul(part.shelf_room))
            .min(band.most);
        let room_after =
            state.room - Some(band.least).filter(|&least| least <= state.shelf_room)?;
        state.weight += band.weight
            + part.shelf_weight * shelves as i64
            + self.count(part.triggers.clone(), shelves, true);
        (state.shelf_weight, state.shelves) = (self.tables.on_shelves(index, shelves), shelves);
        (state.part, state.slots, state.opened) = (index, state.slots - 1, state.opened + 1);
        let is_reserved = self.bin().is_reserved;
        let Scratch {
            opened,
            beyond,
            spare,
            ..
        } = &mut *self.scratch;
        let is_by_shelf = shelves > 1
            && !is_reserved
            && self.tables.shelves.has(index)
            && opened.iter().all(|earlier| earlier.fluid == 0);
        state.by_shelf = is_by_shelf.then_some(ByShelf {
            shelf: 0,
            first_taken: state.taken,
            room: state.shelf_room,
            tie: None,
            pending: 0,
        });
        if is_by_shelf {
            (state.shelf_room, state.shelf_weight) =
                (state.shelf_room.min(part.shelf_room), UNLIMITED);
        } else if self.tables.separate {
            let cells = self.tables.cells(state.room) + 1;
            beyond.resize(beyond.len().max(state.opened * self.tables.width()), 0);
            let row = &mut beyond[opened.len() * self.tables.width()..][..cells];
            let next = if is_reserved {
                self.layout.parts.len()
            } else {
                index + 1
            };
            row.copy_from_slice(&self.tables.onward(next, state.slots, state.items)[..cells]);
            for earlier in opened.iter().filter(|earlier| earlier.fluid > 0) {
                let part = &self.layout.parts[earlier.part];
                add_fluid(
                    row,
                    &mut spare[..cells],
                    part,
                    earlier.fluid.min(state.room),
                    self.tables.grid,
                );
                self.work += 12 * pass_work(cells);
            }
            let most = row[self.tables.cells(room_after)];
            row[self.tables.cells(room_after)..].fill(most);
            self.work += pass_work(cells);
        }
        opened.push(Opened {
            part: index,
            shelves,
            reserve: band.least,
            room_after,
            first_taken: state.taken,
            is_by_shelf,
            fluid: 0,
        });
        Some(state)
    }

    /// Ends the shelf that is being filled, or else the open part.
    pub(super) fn end_shelf(
        &mut self,
        mut state: State,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let has_next =
            |own: &ByShelf| own.shelf + 1 < state.shelves && own.first_taken < state.taken;
        let Some(ended) = state.by_shelf.filter(has_next) else {
            return self.close(state, budget);
        };
        let part = &self.layout.parts[state.part];
        state.shelf_room = ended.room.min(part.shelf_room);
        state.by_shelf = Some(ByShelf {
            shelf: ended.shelf + 1,
            first_taken: state.taken,
            tie: Some(ended.first_taken),
            ..ended
        });
        self.scratch.stack.push((
            state,
            Step::Rows {
                from: part.rows.start,
            },
        ));
        Ok(())
    }

    /// Adds copies of a row to the bin.
    #[inline]
    pub(super) fn take(&mut self, state: &mut State, index: usize, copies: u64) {
        let row = &self.layout.rows[index];
        let earned = self.hold(index, self.scratch.held[index] + copies);
        let mut shelf = 0;
        if let Some(own) = &mut state.by_shelf {
            let is_alike = |&tie: &usize| {
                let before = self.scratch.taken[tie];
                (before.row, before.copies) == (index, copies)
            };
            own.tie = own.tie.filter(is_alike).map(|tie| tie + 1);
            own.pending += (row.hope - row.weight) * copies as i64 - earned.max(0);
            own.room -= row.size * copies;
            shelf = own.shelf;
        }
        self.scratch.taken.push(Taken {
            row: index,
            copies,
            shelf,
        });
        state.taken += 1;
        state.weight += row.weight * copies as i64 + earned;
        state.room -= row.size * copies;
        state.shelf_room -= row.size * copies;
        state.shelf_weight -= (row.weight - self.tables.toll).max(0) * copies as i64;
        state.items -= copies;
    }

    /// Sets the copies of a row in the bin, and returns what that earns from the terms.
    #[inline]
    fn hold(&mut self, row: usize, copies: u64) -> i64 {
        let before = std::mem::replace(&mut self.scratch.held[row], copies);
        let triggers = &self.layout.rows[row].triggers;
        let mut earned = 0;
        if before > 0 {
            earned += self.count(triggers.clone(), before, false);
        }
        if copies > 0 {
            earned += self.count(triggers.clone(), copies, true);
        }
        earned
    }

    /// Ends the open part, records the bin if it is the best so far, and goes on to later parts.
    fn close(&mut self, mut state: State, budget: &mut Budget) -> Result<(), Exhausted> {
        let part = &self.layout.parts[state.part];
        let Opened {
            shelves,
            first_taken,
            room_after,
            ..
        } = self.scratch.opened[state.opened - 1];
        state.room = state.room.min(room_after);
        let Scratch {
            taken,
            items,
            placed,
            opened,
            ..
        } = &mut *self.scratch;
        let mut needed = taken[first_taken..].last().map_or(0, |last| last.shelf + 1);
        if state.by_shelf.take().is_none() && shelves > 1 {
            items.clear();
            items.extend(
                taken[first_taken..]
                    .iter()
                    .map(|own| (self.layout.rows[own.row].size, own.copies)),
            );
            if !shelve(items, shelves, part.shelf_room, placed, budget)? {
                self.scratch.misfits += 1;
                return Ok(());
            }
            needed = placed.last().map_or(0, |last| last.shelf + 1);
        }
        // The same bin without the spare shelves is no lighter, and is reached by itself.
        if needed < shelves && !part.wants_spare_shelves {
            return Ok(());
        }
        opened[state.opened - 1].fluid = part.fluid.min(state.shelf_room);
        let weight = state.weight + self.pour(state.room);
        if weight > self.floor {
            (self.floor, self.found) = (weight, true);
            self.scratch.best_opened.clone_from(&self.scratch.opened);
            self.scratch.best_taken.clone_from(&self.scratch.taken);
        }
        self.scratch
            .stack
            .push((state, Step::Open(Opening::first(state.part + 1))));
        Ok(())
    }

    /// The most that the fluid of the opened parts weighs in `room`, rounded up.
    fn pour(&mut self, mut room: u64) -> i64 {
        let Scratch { opened, wet, .. } = &mut *self.scratch;
        let parts = &self.layout.parts;
        let density = |opened: &Opened| (parts[opened.part].fluid_weight, parts[opened.part].fluid);
        wet.clear();
        wet.extend(opened.iter().filter(|opened| opened.fluid > 0));
        wet.sort_by(|a, b| densest_first(density(a), density(b)));
        let mut weight = 0;
        for opened in wet.iter() {
            weight += parts[opened.part].weigh_fluid(opened.fluid.min(room));
            room -= opened.fluid.min(room);
        }
        weight
    }

    /// Advances, or takes back, the counters that `number` copies or shelves touch. Returns the
    /// change in weight.
    #[inline]
    pub(super) fn count(
        &mut self,
        triggers: std::ops::Range<usize>,
        number: u64,
        forward: bool,
    ) -> i64 {
        self.work += LOOKUP_WORK * triggers.len() as u64;
        (self.layout).count(&mut self.scratch.counters, &triggers, number, forward)
    }

    /// Takes back every decision made since `state`.
    #[inline]
    pub(super) fn rewind(&mut self, state: &State) {
        while let Some(&Taken { row, copies, .. }) = self.scratch.taken[state.taken..].last() {
            self.scratch.taken.pop();
            self.hold(row, self.scratch.held[row] - copies);
        }
        while let Some(&Opened { part, shelves, .. }) = self.scratch.opened[state.opened..].last() {
            self.scratch.opened.pop();
            self.count(self.layout.parts[part].triggers.clone(), shelves, false);
        }
    }
}
