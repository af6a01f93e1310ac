//! The choices of the search, and the bounds that prune them.

use super::{Opened, Opening, Search, State, Step};
use crate::effort::{Budget, Exhausted, work};
use crate::problem::copies_fitting;
use crate::scheme::pricing::kernel::best_split;
use crate::scheme::pricing::layout::PricedGroup;

impl Search<'_> {
    /// Searches from `first` on for ever heavier bins above `floor`, until one weighs `enough`.
    pub(super) fn run(
        &mut self,
        first: (State, Step),
        floor: i64,
        enough: i64,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        self.stack.push(first);
        self.floor = floor;
        while let Some((state, step)) = self.stack.pop().filter(|_| self.floor < enough) {
            self.rewind(&state);
            match step {
                Step::Open(opening) => self.try_classes(state, opening),
                Step::Groups(from) => self.try_groups(state, from, budget)?,
                Step::Copies(group, least, most) => self.try_copies(state, group, least, most),
            }
            budget.spend(work::STEP + std::mem::take(&mut self.work))?;
        }
        Ok(())
    }

    fn try_classes(&mut self, state: State, opening: Opening) {
        if state.slots == 0 || opening.class >= self.bin().classes.end {
            return;
        }
        let classes = &self.layout.classes;
        let pending = self.opened.iter().filter(|opened| opened.fluid > 0);
        let weigh = |opened: &Opened| classes[opened.class].weigh_fluid(opened.fluid);
        if self.bound_onward(&state, opening.class) + pending.map(weigh).sum::<i64>() > self.floor {
            let next = self.after(opening, state.room);
            self.stack.push((state, Step::Open(next)));
            let state = self.open(state, opening);
            let first = classes[opening.class].groups.start;
            self.stack.extend(state.zip(Some(Step::Groups(first))));
        }
    }

    /// The next opening that may fit `room`.
    pub(super) fn after(&self, mut opening: Opening, room: u64) -> Opening {
        let class = &self.layout.classes[opening.class];
        opening.band += 1;
        if opening.band == class.bands.len() {
            (opening.shelves, opening.band) = (opening.shelves + 1, 0);
            if opening.shelves > class.most_shelves || opening.shelves * class.divisor > room {
                return Opening::first(opening.class + 1);
            }
        }
        opening
    }

    fn try_groups(
        &mut self,
        state: State,
        from: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let class = &self.layout.classes[state.class];
        let (middle, end) = (class.plain.max(from), class.groups.end);
        let is_too_large = |group: &PricedGroup| group.size > state.shelf_room || state.places == 0;
        for run in [from..middle, middle..end] {
            let too_large = self.layout.groups[run.clone()].partition_point(is_too_large);
            for group in run.start + too_large..run.end {
                if self.bound(&state, group, (0, 0)) <= self.floor {
                    return Ok(());
                }
                if self.uses_left[group] > 0 && self.bound_with(&state, group) > self.floor {
                    self.stack.push((state, Step::Groups(group + 1)));
                    self.try_copies(state, group, 1, self.most_copies(&state, group));
                    return Ok(());
                }
            }
        }
        if self.bound(&state, end, (0, 0)) > self.floor {
            self.close(state, budget)?;
        }
        Ok(())
    }

    /// Halves a range of counts until one is left, the larger half first.
    fn try_copies(&mut self, mut state: State, index: usize, mut least: u64, most: u64) {
        let group = &self.layout.groups[index];
        let gain = |least: u64| (group.gain.most * least as i64).max(group.gain.most * most as i64);
        while self.bound(&state, index + 1, (group.size * least, least)) + gain(least) > self.floor
        {
            if least == most {
                self.take(&mut state, index, most);
                return self.stack.push((state, Step::Groups(index + 1)));
            }
            let middle = least.midpoint(most);
            self.stack.push((state, Step::Copies(index, least, middle)));
            least = middle + 1;
        }
    }

    pub(super) fn most_copies(&self, state: &State, index: usize) -> u64 {
        let group = &self.layout.groups[index];
        let class = &self.layout.classes[state.class];
        let copies = copies_fitting(group.copies.min(state.places), group.size, state.shelf_room);
        match state.shelves {
            1 => copies,
            n => copies.min(copies_fitting(copies, group.size, class.shelf_room).saturating_mul(n)),
        }
    }

    /// At least the weight of any bin that extends `state` with the group at `index` next.
    #[inline]
    pub(super) fn bound_with(&mut self, state: &State, index: usize) -> i64 {
        let group = &self.layout.groups[index];
        if group.size > state.shelf_room {
            return 0;
        }
        // The line of the group itself allows further copies, and at worst one too many.
        let from = index + usize::from(group.copies == 1);
        self.bound(state, from, (group.size, 1)) + group.gain.most
    }

    /// At least the weight of any bin that extends `state` with `class` or later ones, less the fluid
    /// of the classes that it has.
    #[inline]
    pub(super) fn bound_onward(&self, state: &State, class: usize) -> i64 {
        let line = self.tables.onward(class, state.slots, state.places);
        state.weight + line[self.tables.grid.cells(state.room)]
    }

    /// At least the weight of any bin that extends `state` from `group` on, with `used` less room and so many `copies` more.
    #[inline]
    pub(super) fn bound(&mut self, state: &State, group: usize, (used, copies): (u64, u64)) -> i64 {
        let (tables, grid) = (self.tables, &self.tables.grid);
        let within = tables.within(state.class, group, state.slots, state.places - copies);
        let cells = grid.cells(state.room - used);
        if !grid.is_separate {
            self.work += work::LOOKUP * tables.slowdown();
            return state.weight + within[cells];
        }
        let on_shelves = grid.cells(state.shelf_room - used);
        let beyond = &self.beyond[(state.opened - 1) * grid.width..][..=cells];
        if beyond[cells - on_shelves] == beyond[cells] {
            self.work += 2 * work::LOOKUP;
            return state.weight + within[on_shelves] + beyond[cells];
        }
        self.work += work::vectorised(on_shelves);
        state.weight + best_split(&within[..=on_shelves], beyond)
    }
}
