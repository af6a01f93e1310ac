//! The bin under construction: opening and closing its classes, and taking decisions back.

use super::{Found, Opened, Opening, Search, State, Step};
use crate::effort::{Budget, Exhausted, Sort, work};
use crate::scheme::configuration::{Configuration, densest_first};
use crate::scheme::pricing::layout::Gain;
use crate::scheme::pricing::tables::add_fluid;

impl Search<'_> {
    /// Drops the bin under construction for an empty one of this type.
    pub(super) fn begin(&mut self, bin_type: usize) -> State {
        self.bin_type = bin_type;
        self.layout.reset(&mut self.counters, bin_type);
        self.stack.clear();
        self.opened.clear();
        self.taken.clear();
        State {
            weight: self.bin().weight + self.layout.refund(self.layout.places),
            room: self.bin().capacity,
            slots: self.bin().slots,
            places: self.layout.places,
            ..State::default()
        }
    }

    /// `None` if the divisors and the reserve do not fit.
    pub(super) fn open(&mut self, mut state: State, opening: Opening) -> Option<State> {
        let (class, shelves) = (&self.layout.classes[opening.class], opening.shelves);
        let band = class.bands[opening.band];
        state.room = state.room.checked_sub(shelves * class.divisor)?;
        state.shelf_room =
            (state.room.min(band.most)).min(shelves.saturating_mul(class.shelf_room));
        let room_after =
            state.room - Some(band.least).filter(|&least| least <= state.shelf_room)?;
        state.weight += band.weight + self.count(&class.shelf, shelves, true);
        (state.class, state.shelves) = (opening.class, shelves);
        (state.slots, state.opened) = (state.slots - 1, state.opened + 1);
        if self.tables.grid.is_separate {
            self.bound_beyond(&state, room_after);
        }
        self.opened.push(Opened {
            class: opening.class,
            shelves,
            reserve: band.least,
            room_after,
            first_taken: state.taken,
            fluid: 0,
        });
        Some(state)
    }

    /// Sets `beyond` for the class that `state` opens, which leaves at most `room_after`.
    fn bound_beyond(&mut self, state: &State, room_after: u64) {
        let (grid, classes) = (self.tables.grid, &self.layout.classes);
        let next = match self.bin().is_reserved {
            true => classes.len(),
            false => state.class + 1,
        };
        let (start, cells) = (self.opened.len() * grid.width, grid.cells(state.room) + 1);
        self.beyond.resize(self.beyond.len().max(start + cells), 0);
        let line = &mut self.beyond[start..][..cells];
        line.copy_from_slice(&self.tables.onward(next, state.slots, 0)[..cells]);
        for earlier in self.opened.iter().filter(|earlier| earlier.fluid > 0) {
            let (class, amount) = (&classes[earlier.class], earlier.fluid.min(state.room));
            self.spare.resize(cells, 0);
            add_fluid(line, &mut self.spare, class, amount, grid.cell);
            self.work += 12 * work::vectorised(cells);
        }
        let most = line[grid.cells(room_after)];
        line[grid.cells(room_after)..].fill(most);
        self.work += work::vectorised(cells);
    }

    /// Adds copies of a group to the bin.
    #[inline]
    pub(super) fn take(&mut self, state: &mut State, index: usize, copies: u64) {
        let group = &self.layout.groups[index];
        self.taken.push((index, copies));
        state.taken += 1;
        state.weight += self.count(&group.gain, copies, true);
        state.room -= group.size * copies;
        state.shelf_room -= group.size * copies;
        state.places -= copies;
    }

    /// Ends the open class, records the bin if it is the best so far, and goes on to later classes.
    pub(super) fn close(&mut self, mut state: State, budget: &mut Budget) -> Result<(), Exhausted> {
        let class = &self.layout.classes[state.class];
        let opened = &mut self.opened[state.opened - 1];
        let taken = &self.taken[opened.first_taken..];
        let mut needed = u64::from(!taken.is_empty());
        if state.shelves > 1 {
            let sized = |&(group, n): &(usize, u64)| (self.layout.groups[group].size, n);
            let items = taken.iter().map(sized);
            if !(self.shelver).fit(items, state.shelves, class.shelf_room, budget)? {
                return Ok(());
            }
            needed = self.shelver.placed.last().map_or(0, |last| last.shelf + 1);
        }
        // Without its spare shelves the bin is no lighter, and the search reaches that one too.
        if needed < state.shelves && !class.wants_spare_shelves {
            return Ok(());
        }
        opened.fluid = class.fluid.min(state.shelf_room);
        state.room = state.room.min(opened.room_after);
        let weight = state.weight - self.layout.refund(state.places) + self.pour(state.room);
        if weight > self.floor {
            self.floor = weight;
            self.best.0.clone_from(&self.opened);
            self.best.1.clone_from(&self.taken);
        }
        (self.stack).push((state, Step::Open(Opening::first(state.class + 1))));
        Ok(())
    }

    /// The most that the fluid of the opened classes weighs in `room`, rounded up.
    fn pour(&self, mut room: u64) -> i64 {
        let class = |opened: &Opened| &self.layout.classes[opened.class];
        let density = |opened: &Opened| (class(opened).fluid_weight, class(opened).fluid);
        let mut wet = Vec::from_iter(self.opened.iter().filter(|opened| opened.fluid > 0));
        wet.order_by(|a, b| densest_first(density(a), density(b)));
        let mut weight = 0;
        for opened in wet {
            weight += class(opened).weigh_fluid(opened.fluid.min(room));
            room -= opened.fluid.min(room);
        }
        weight
    }

    #[inline]
    fn count(&mut self, gain: &Gain, number: u64, forward: bool) -> i64 {
        self.work += work::LOOKUP * gain.triggers.len() as u64;
        self.layout.count(&mut self.counters, gain, number, forward)
    }

    /// Takes back every decision made since `state`.
    #[inline]
    pub(super) fn rewind(&mut self, state: &State) {
        while let Some(&(group, copies)) = self.taken[state.taken..].last() {
            self.taken.pop();
            self.count(&self.layout.groups[group].gain, copies, false);
        }
        while let Some(&Opened { class, shelves, .. }) = self.opened[state.opened..].last() {
            self.opened.pop();
            self.count(&self.layout.classes[class].shelf, shelves, false);
        }
    }

    /// The best bin found, if any. It counts as a use of each of its groups.
    pub(super) fn take_best(&mut self) -> Option<Found> {
        let (layout, (opened, taken)) = (self.layout, &mut self.best);
        let mut bin = Configuration::new().with_bin_type(self.bin_type);
        let mut reserves = Vec::new();
        for (position, this) in opened.iter().enumerate() {
            let class = &layout.classes[this.class];
            let next = opened.get(position + 1);
            let end = next.map_or(taken.len(), |next| next.first_taken);
            let taken = &mut taken[this.first_taken..end];
            // The instance's groups are in order of falling size, which the layout's need not be.
            taken.order_by_key(|&(group, _)| layout.groups[group].index);
            taken
                .iter()
                .for_each(|&(group, _)| self.uses_left[group] -= 1);
            let sized = |&(group, n): &(usize, u64)| (layout.groups[group].size, n);
            let items = taken.iter().map(sized);
            // This repeats a search that succeeded within the budget.
            let unlimited = &mut Budget::unlimited();
            let fits = (self.shelver).fit(items, this.shelves, class.shelf_room, unlimited);
            debug_assert_eq!(fits, Ok(true));
            let mut shelves = self.shelver.placed.chunk_by(|a, b| a.shelf == b.shelf);
            for _ in 0..this.shelves {
                let shelf = shelves.next().unwrap_or_default().iter();
                let group = |item: usize| layout.groups[taken[item].0].index;
                bin.push_shelf(class.index, shelf.map(|at| (group(at.index), at.copies)));
            }
            reserves.extend((this.reserve > 0).then_some((class.index, this.reserve)));
        }
        opened.drain(..).next().map(|_| (bin, reserves))
    }
}
