//! The depth-first search over bins: a class, its number of shelves, then copies of its rows.
//!
//! Fluid is poured last, dearest first. The stack is explicit, since a bin may hold thousands of
//! rows.

use std::cmp::Reverse;

use super::kernel::best_split;
use super::layout::Layout;
use super::shelving::{Placement, shelve};
use super::tables::{Tables, add_fluid, pass_work};
use crate::budget::{Budget, Exhausted};
use crate::enumeration::Configuration;
use crate::enumeration::column::densest_first;

const STEP_WORK: u64 = 20;
const LOOKUP_WORK: u64 = 3;

/// A bin under construction.
#[derive(Clone, Copy, Debug)]
struct State {
    /// Without fluid.
    weight: i64,
    room: u64,
    /// The room left on the shelves of the open part.
    shelf_room: u64,
    slots: usize,
    part: usize,
    /// How many of `Scratch::opened` and `Scratch::taken` are this bin's.
    opened: usize,
    taken: usize,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    /// Open `part` with this many shelves, or else try more shelves, or else a later part.
    Open {
        part: usize,
        shelves: u64,
    },
    /// Take a row of the open part from this one on, or else close the part.
    Rows {
        from: usize,
    },
    Copies {
        row: usize,
        least: u64,
        most: u64,
    },
}

#[derive(Clone, Copy, Debug)]
struct Opened {
    part: usize,
    shelves: u64,
    first_taken: usize,
    /// The fluid that it can take, once it is closed.
    fluid: u64,
}

/// The first decisions of some bins, and a bound on their weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start {
    bound: i64,
    part: usize,
    shelves: u64,
    row: Option<usize>,
}

/// Buffers that outlive a search, so that it does not allocate.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    stack: Vec<(State, Step)>,
    opened: Vec<Opened>,
    taken: Vec<(usize, u64)>,
    counters: Vec<u64>,
    best_opened: Vec<Opened>,
    best_taken: Vec<(usize, u64)>,
    uses: Vec<u8>,
    /// Per opened part: the bounds for the later parts together with the fluid of the earlier.
    beyond: Vec<i64>,
    spare: Vec<i64>,
    wet: Vec<Opened>,
    items: Vec<(u64, u64)>,
    placed: Vec<Placement>,
}

const BANNED: u8 = u8::MAX;

pub(super) struct Search<'a> {
    layout: &'a Layout,
    tables: &'a Tables,
    scratch: &'a mut Scratch,
    /// Only bins heavier than this are of interest.
    floor: i64,
    found: bool,
    work: u64,
}

impl<'a> Search<'a> {
    pub fn new(layout: &'a Layout, tables: &'a Tables, scratch: &'a mut Scratch) -> Self {
        scratch.opened.clear();
        scratch.taken.clear();
        scratch.counters.clear();
        scratch.counters.resize(layout.counters.len(), 0);
        scratch.uses.clear();
        scratch.uses.resize(layout.rows.len(), 0);
        scratch.spare.resize(tables.width(), 0);
        Self {
            layout,
            tables,
            scratch,
            floor: 0,
            found: false,
            work: 0,
        }
    }

    /// A bin heavier than `limit`, if there is one.
    pub fn any_above(
        &mut self,
        limit: i64,
        budget: &mut Budget,
    ) -> Result<Option<Configuration>, Exhausted> {
        self.scratch.stack.clear();
        self.scratch.stack.push((
            self.empty(),
            Step::Open {
                part: 0,
                shelves: 1,
            },
        ));
        (self.floor, self.found) = (limit, false);
        self.run(limit + 1, budget)?;
        Ok(self.configuration())
    }

    /// The ways to begin a bin that may end above `threshold`, most promising first.
    pub fn starts(&mut self, threshold: i64, budget: &mut Budget) -> Vec<Start> {
        let (mut starts, empty) = (Vec::new(), self.empty());
        'parts: for (index, part) in self.layout.parts.iter().enumerate() {
            for shelves in 1..=part.most_shelves {
                self.rewind(&empty);
                let state = self.open(empty, index, shelves);
                let rows = part
                    .rows
                    .clone()
                    .map(Some)
                    .chain(part.wants_spare_shelves.then_some(None));
                for row in rows {
                    let bound = match row {
                        Some(row) => self.bound_with(&state, row),
                        None => self.bound(&state, part.rows.end, 0),
                    };
                    if bound > threshold {
                        starts.push(Start {
                            bound,
                            part: index,
                            shelves,
                            row,
                        });
                    }
                }
                if budget.spend(std::mem::take(&mut self.work)).is_err() {
                    break 'parts;
                }
            }
        }
        starts.sort_by_key(|start| Reverse(start.bound));
        starts
    }

    /// The heaviest bin above `threshold` that begins with `start`, as far as `budget` reaches.
    pub fn best_from(
        &mut self,
        start: Start,
        threshold: i64,
        budget: &mut Budget,
    ) -> Option<Configuration> {
        self.found = false;
        if start
            .row
            .is_some_and(|row| self.scratch.uses[row] == BANNED)
        {
            return None;
        }
        // Aiming high first prunes nearly everything when the tables are exact.
        for floor in [
            start.bound - 1,
            threshold + (start.bound - threshold) / 2,
            threshold,
        ] {
            let empty = self.empty();
            self.rewind(&empty);
            let state = self.open(empty, start.part, start.shelves);
            let step = match start.row {
                Some(row) => Step::Copies {
                    row,
                    least: 1,
                    most: self.most_copies(&state, row),
                },
                None => Step::Rows {
                    from: self.layout.parts[start.part].rows.end,
                },
            };
            self.scratch.stack.clear();
            self.scratch.stack.push((state, step));
            self.floor = floor;
            let share = if floor == threshold {
                u64::MAX
            } else {
                budget.left() / 2
            };
            let _ = budget.within(share, |budget| self.run(start.bound, budget));
            if self.found {
                break;
            }
        }
        self.configuration()
    }

    /// Bans the rows of the bin just found once they have been in `most` such bins.
    pub fn count_uses(&mut self, most: u8) {
        for &(row, _) in &self.scratch.best_taken {
            let uses = &mut self.scratch.uses[row];
            *uses = if *uses + 1 >= most { BANNED } else { *uses + 1 };
        }
    }

    fn empty(&self) -> State {
        let (room, slots) = (self.layout.capacity, self.layout.slots);
        State {
            weight: 0,
            room,
            shelf_room: 0,
            slots,
            part: 0,
            opened: 0,
            taken: 0,
        }
    }

    /// Works through the stack, until a bin weighs `enough`.
    fn run(&mut self, enough: i64, budget: &mut Budget) -> Result<(), Exhausted> {
        while let Some((state, step)) = self.scratch.stack.pop().filter(|_| self.floor < enough) {
            self.rewind(&state);
            match step {
                Step::Open { part, shelves } => self.try_parts(state, part, shelves),
                Step::Rows { from } => self.try_rows(state, from, budget)?,
                Step::Copies { row, least, most } => self.try_copies(state, row, least, most),
            }
            budget.spend(STEP_WORK + std::mem::take(&mut self.work))?;
        }
        Ok(())
    }

    fn try_parts(&mut self, state: State, index: usize, shelves: u64) {
        let Some(part) = self.layout.parts.get(index).filter(|_| state.slots > 0) else {
            return;
        };
        let pending = self.scratch.opened.iter().filter(|opened| opened.fluid > 0);
        let fluid: i64 = pending
            .map(|o| self.layout.parts[o.part].weigh_fluid(o.fluid))
            .sum();
        let onward = self.tables.onward(index, state.slots)[self.tables.cells(state.room)];
        if state.weight + fluid + onward <= self.floor {
            return;
        }
        let fits = shelves * part.divisor <= state.room;
        let more = fits && shelves < part.most_shelves;
        let next = if more {
            (index, shelves + 1)
        } else {
            (index + 1, 1)
        };
        self.scratch.stack.push((
            state,
            Step::Open {
                part: next.0,
                shelves: next.1,
            },
        ));
        if fits {
            let state = self.open(state, index, shelves);
            self.scratch.stack.push((
                state,
                Step::Rows {
                    from: part.rows.start,
                },
            ));
        }
    }

    fn try_rows(
        &mut self,
        state: State,
        from: usize,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let rows = &self.layout.rows[from..self.layout.parts[state.part].rows.end];
        let end = from + rows.len();
        for row in from + rows.partition_point(|row| row.size > state.shelf_room)..end {
            if self.bound(&state, row, 0) <= self.floor {
                return Ok(());
            }
            if self.scratch.uses[row] != BANNED && self.bound_with(&state, row) > self.floor {
                self.scratch
                    .stack
                    .push((state, Step::Rows { from: row + 1 }));
                self.try_copies(state, row, 1, self.most_copies(&state, row));
                return Ok(());
            }
        }
        if self.bound(&state, end, 0) > self.floor {
            self.close(state, budget)
        } else {
            Ok(())
        }
    }

    /// Halves a range of counts until one is left, the larger half first.
    fn try_copies(&mut self, mut state: State, index: usize, mut least: u64, most: u64) {
        let row = &self.layout.rows[index];
        loop {
            if self.bound(&state, index + 1, row.size * least) + row.hope * most as i64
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
        self.scratch.taken.push((index, most));
        state.taken += 1;
        state.weight += row.weight * most as i64 + self.count(row.triggers.clone(), most, true);
        state.room -= row.size * most;
        state.shelf_room -= row.size * most;
        self.scratch
            .stack
            .push((state, Step::Rows { from: index + 1 }));
    }

    fn most_copies(&self, state: &State, index: usize) -> u64 {
        let row = &self.layout.rows[index];
        if row.most == 1 {
            1
        } else {
            row.most
                .min(state.shelf_room.checked_div(row.size).unwrap_or(u64::MAX))
        }
    }

    /// At least the weight of any bin that extends `state` with the row at `index` next.
    #[inline]
    fn bound_with(&mut self, state: &State, index: usize) -> i64 {
        let row = &self.layout.rows[index];
        if row.size > state.shelf_room {
            return 0;
        }
        // The row's own table allows further copies, and at worst one too many.
        self.bound(state, index + usize::from(row.most == 1), row.size) + row.hope
    }

    /// At least the weight of any bin that extends `state` from `row` on, with `used` less room.
    #[inline]
    fn bound(&mut self, state: &State, row: usize, used: u64) -> i64 {
        let within = self.tables.within(state.part, row, state.slots);
        let cells = self.tables.cells(state.room - used);
        if !self.tables.separate {
            self.work += LOOKUP_WORK;
            return state.weight + within[cells];
        }
        let own = self.tables.cells(state.shelf_room - used);
        let beyond = &self.scratch.beyond[(state.opened - 1) * self.tables.width()..];
        self.work += pass_work(own);
        state.weight + best_split(&within[..=own], &beyond[..=cells])
    }

    fn open(&mut self, mut state: State, index: usize, shelves: u64) -> State {
        let part = &self.layout.parts[index];
        state.weight +=
            part.shelf_weight * shelves as i64 + self.count(part.triggers.clone(), shelves, true);
        state.room -= shelves * part.divisor;
        state.shelf_room = state.room.min(shelves.saturating_mul(part.shelf_room));
        (state.part, state.slots, state.opened) = (index, state.slots - 1, state.opened + 1);
        let Scratch {
            opened,
            beyond,
            spare,
            ..
        } = &mut *self.scratch;
        if self.tables.separate {
            let cells = self.tables.cells(state.room) + 1;
            beyond.resize(beyond.len().max(state.opened * self.tables.width()), 0);
            let row = &mut beyond[opened.len() * self.tables.width()..][..cells];
            row.copy_from_slice(&self.tables.onward(index + 1, state.slots)[..cells]);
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
            self.work += pass_work(cells);
        }
        opened.push(Opened {
            part: index,
            shelves,
            first_taken: state.taken,
            fluid: 0,
        });
        state
    }

    /// Ends the open part, records the bin if it is the best so far, and goes on to later parts.
    fn close(&mut self, state: State, budget: &mut Budget) -> Result<(), Exhausted> {
        let part = &self.layout.parts[state.part];
        let Opened {
            shelves,
            first_taken,
            ..
        } = self.scratch.opened[state.opened - 1];
        let Scratch {
            taken,
            items,
            placed,
            opened,
            ..
        } = &mut *self.scratch;
        let mut needed = u64::from(taken.len() > first_taken);
        if shelves > 1 {
            items.clear();
            items.extend(
                taken[first_taken..]
                    .iter()
                    .map(|&(row, copies)| (self.layout.rows[row].size, copies)),
            );
            if !shelve(items, shelves, part.shelf_room, placed, budget)? {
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
        self.scratch.stack.push((
            state,
            Step::Open {
                part: state.part + 1,
                shelves: 1,
            },
        ));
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
    fn count(&mut self, triggers: std::ops::Range<usize>, number: u64, forward: bool) -> i64 {
        let mut change = 0;
        for trigger in &self.layout.triggers[triggers] {
            let step = if trigger.at_least == 0 {
                number
            } else {
                u64::from(number >= trigger.at_least)
            };
            let (term, counter) = (
                self.layout.counters[trigger.term],
                &mut self.scratch.counters[trigger.term],
            );
            let before = *counter / term.period;
            *counter = if forward {
                *counter + step
            } else {
                *counter - step
            };
            change += term.weight * ((*counter / term.period) as i64 - before as i64);
            self.work += LOOKUP_WORK;
        }
        change
    }

    /// Takes back every decision made since `state`.
    #[inline]
    fn rewind(&mut self, state: &State) {
        while let Some(&(row, copies)) = self.scratch.taken[state.taken..].last() {
            self.scratch.taken.pop();
            self.count(self.layout.rows[row].triggers.clone(), copies, false);
        }
        while let Some(&Opened { part, shelves, .. }) = self.scratch.opened[state.opened..].last() {
            self.scratch.opened.pop();
            self.count(self.layout.parts[part].triggers.clone(), shelves, false);
        }
    }

    /// The best bin found, if any.
    fn configuration(&mut self) -> Option<Configuration> {
        if !self.found {
            return None;
        }
        let Scratch {
            best_opened,
            best_taken,
            items,
            placed,
            ..
        } = &mut *self.scratch;
        let mut configuration = Configuration::new();
        for (index, opened) in best_opened.iter().enumerate() {
            let part = &self.layout.parts[opened.part];
            let end = best_opened
                .get(index + 1)
                .map_or(best_taken.len(), |next| next.first_taken);
            let taken = &best_taken[opened.first_taken..end];
            items.clear();
            items.extend(
                taken
                    .iter()
                    .map(|&(row, copies)| (self.layout.rows[row].size, copies)),
            );
            // This repeats a search that succeeded within the budget.
            let fits = shelve(
                items,
                opened.shelves,
                part.shelf_room,
                placed,
                &mut Budget::unlimited(),
            );
            debug_assert_eq!(fits, Ok(true));
            let mut shelves = placed.chunk_by(|a, b| a.shelf == b.shelf);
            for _ in 0..opened.shelves {
                let shelf = shelves.next().unwrap_or_default().iter();
                configuration.push_shelf(
                    part.class,
                    shelf.map(|p| (self.layout.rows[taken[p.index].0].group, p.copies)),
                );
            }
        }
        Some(configuration)
    }
}
