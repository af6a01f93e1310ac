//! The depth-first search over bins: a class, its number of shelves, then copies of its rows.
//!
//! A class's copies are either chosen together and then fitted onto its shelves, or, where there are
//! tables for it, chosen *shelf by shelf* in falling lexicographic order of the shelves.
//!
//! Fluid is poured last, dearest first. The stack is explicit, since a bin may hold thousands of
//! rows.

mod bin;
mod steps;

use std::cmp::Reverse;

use super::layout::{Bin, Layout};
use super::shelving::{Placement, shelve};
use super::tables::Tables;
use crate::effort::{Budget, Exhausted};
use crate::scheme::configuration::Configuration;

const STEP_WORK: u64 = 20;
const LOOKUP_WORK: u64 = 3;
/// About the steps that lead to one choice of items.
const STEPS_PER_MISFIT: u64 = 20;

/// A bin under construction.
#[derive(Clone, Copy, Debug)]
struct State {
    /// Without fluid.
    weight: i64,
    room: u64,
    /// The room left on the shelves of the open part, or on the one that is being filled.
    shelf_room: u64,
    /// The weight that those shelves can still take, and their number.
    shelf_weight: i64,
    shelves: u64,
    /// The classes and the copies that may still be added.
    slots: usize,
    items: u64,
    part: usize,
    /// How many of `Scratch::opened` and `Scratch::taken` are this bin's.
    opened: usize,
    taken: usize,
    by_shelf: Option<ByShelf>,
}

/// Where a search shelf by shelf stands.
#[derive(Clone, Copy, Debug)]
struct ByShelf {
    /// The shelf that is being filled, from 0, and its first entry in `Scratch::taken`.
    shelf: u64,
    first_taken: usize,
    /// The room left on all shelves of the part.
    room: u64,
    /// While the shelf is like the one before: the entry of that one which the next must not exceed.
    tie: Option<usize>,
    /// The bonuses that copies already taken may yet earn with those on later shelves.
    pending: i64,
}

/// Copies of a row. Only a search shelf by shelf gives them a shelf other than 0.
#[derive(Clone, Copy, Debug)]
struct Taken {
    row: usize,
    copies: u64,
    shelf: u64,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    /// Open a part this way, or else the next way, or else a later part.
    Open(Opening),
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

/// A way to open a part: its shelves, and which of its bands holds its reserve.
#[derive(Clone, Copy, Debug)]
struct Opening {
    part: usize,
    shelves: u64,
    band: usize,
}

impl Opening {
    fn first(part: usize) -> Self {
        Self {
            part,
            shelves: 1,
            band: 0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Opened {
    part: usize,
    shelves: u64,
    /// Its least reserve, and the room that this leaves.
    reserve: u64,
    room_after: u64,
    first_taken: usize,
    is_by_shelf: bool,
    /// The fluid that it can take, once it is closed.
    fluid: u64,
}

/// The first decisions of some bins, and a bound on their weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start {
    bin_type: usize,
    /// Only bins heavier than this are wanted.
    threshold: i64,
    bound: i64,
    opening: Opening,
    row: Option<usize>,
}

/// Buffers that outlive a search, so that it does not allocate.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    stack: Vec<(State, Step)>,
    opened: Vec<Opened>,
    taken: Vec<Taken>,
    /// Per row: its copies in `taken`.
    held: Vec<u64>,
    counters: Vec<u64>,
    best_opened: Vec<Opened>,
    best_taken: Vec<Taken>,
    uses: Vec<u8>,
    /// Per opened part: the bounds for the later parts together with the fluid of the earlier.
    beyond: Vec<i64>,
    spare: Vec<i64>,
    wet: Vec<Opened>,
    items: Vec<(u64, u64)>,
    placed: Vec<Placement>,
    /// The steps taken, and those that met items which do not fit their shelves.
    steps: u64,
    misfits: u64,
}

impl Scratch {
    /// Whether it was shelves that made the searches since the last call long. No grid sees those.
    pub fn is_held_up_by_shelves(&mut self) -> bool {
        std::mem::take(&mut self.misfits) * STEPS_PER_MISFIT > std::mem::take(&mut self.steps)
    }
}

/// A bin, and the least reserve of some of its classes.
pub(super) type Found = (Configuration, Vec<(usize, u64)>);

const BANNED: u8 = u8::MAX;

pub(super) struct Search<'a> {
    layout: &'a Layout,
    tables: &'a Tables,
    scratch: &'a mut Scratch,
    bin_type: usize,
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
        scratch.held.clear();
        scratch.held.resize(layout.rows.len(), 0);
        scratch.uses.clear();
        scratch.uses.resize(layout.rows.len(), 0);
        scratch.spare.resize(tables.width(), 0);
        Self {
            layout,
            tables,
            scratch,
            bin_type: 0,
            floor: 0,
            found: false,
            work: 0,
        }
    }

    /// A bin of this type that is heavier than `limit`, if there is one.
    pub fn any_above(
        &mut self,
        bin_type: usize,
        limit: i64,
        budget: &mut Budget,
    ) -> Result<Option<Found>, Exhausted> {
        let empty = self.begin(bin_type);
        if empty.weight > limit {
            return Ok(Some((
                Configuration::new().with_bin_type(bin_type),
                Vec::new(),
            )));
        }
        let first = Opening::first(self.bin().parts.start);
        self.scratch.stack.push((empty, Step::Open(first)));
        (self.floor, self.found) = (limit, false);
        self.run(limit + 1, budget)?;
        Ok(self.best())
    }

    /// The ways to begin a bin that may end above the threshold of its type, most promising first.
    pub fn starts(&mut self, thresholds: &[i64], budget: &mut Budget) -> Vec<Start> {
        let mut starts = Vec::new();
        for (bin_type, &threshold) in thresholds.iter().enumerate() {
            if self
                .list_starts(bin_type, threshold, &mut starts, budget)
                .is_err()
            {
                break;
            }
        }
        starts.sort_by_key(|start| Reverse(start.bound - start.threshold));
        starts
    }

    fn list_starts(
        &mut self,
        bin_type: usize,
        threshold: i64,
        starts: &mut Vec<Start>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let empty = self.begin(bin_type);
        let mut opening = Opening::first(self.bin().parts.start);
        while opening.part < self.bin().parts.end {
            self.rewind(&empty);
            if self.bound_onward(&empty, opening.part) <= threshold {
                break;
            }
            if let Some(state) = self.open(empty, opening) {
                let part = &self.layout.parts[opening.part];
                let rows = part.rows.clone().map(Some);
                for row in rows.chain(part.wants_spare_shelves.then_some(None)) {
                    let bound = match row {
                        Some(row) => self.bound_with(&state, row),
                        None => self.bound(&state, part.rows.end, 0, 0),
                    };
                    if bound > threshold {
                        starts.push(Start {
                            bin_type,
                            threshold,
                            bound,
                            opening,
                            row,
                        });
                    }
                }
            }
            budget.spend(STEP_WORK + std::mem::take(&mut self.work))?;
            opening = self.after(opening, empty.room);
        }
        Ok(())
    }

    /// The heaviest bin above its threshold that begins with `start`, as far as `budget` reaches.
    pub fn best_from(&mut self, start: Start, budget: &mut Budget) -> Option<Found> {
        self.found = false;
        if start
            .row
            .is_some_and(|row| self.scratch.uses[row] == BANNED)
        {
            return None;
        }
        let threshold = start.threshold;
        // Aiming high first prunes nearly everything when the tables are exact.
        for floor in [
            start.bound - 1,
            threshold + (start.bound - threshold) / 2,
            threshold,
        ] {
            let empty = self.begin(start.bin_type);
            let state = self.open(empty, start.opening)?;
            let step = match start.row {
                Some(row) => Step::Copies {
                    row,
                    least: 1,
                    most: self.most_copies(&state, row),
                },
                None => Step::Rows {
                    from: self.layout.parts[start.opening.part].rows.end,
                },
            };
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
        self.best()
    }

    /// Bans the rows of the bin just found once they have been in `most` such bins.
    pub fn count_uses(&mut self, most: u8) {
        for &Taken { row, .. } in &self.scratch.best_taken {
            let uses = &mut self.scratch.uses[row];
            *uses = if *uses >= most - 1 { BANNED } else { *uses + 1 };
        }
    }

    fn bin(&self) -> &'a Bin {
        &self.layout.bins[self.bin_type]
    }

    /// Drops the bin under construction for an empty one of this type.
    fn begin(&mut self, bin_type: usize) -> State {
        self.bin_type = bin_type;
        let bin = self.bin();
        let empty = State {
            weight: bin.weight,
            room: bin.capacity,
            shelf_room: 0,
            shelf_weight: 0,
            shelves: 0,
            slots: if bin.is_reserved {
                1
            } else {
                self.layout.slots
            },
            items: self.layout.items,
            part: 0,
            opened: 0,
            taken: 0,
            by_shelf: None,
        };
        self.rewind(&empty);
        for (counter, term) in self.scratch.counters.iter_mut().zip(&self.layout.counters) {
            *counter = u64::from(term.bin_type == Some(bin_type));
        }
        self.scratch.stack.clear();
        empty
    }

    /// The best bin found, if any.
    fn best(&mut self) -> Option<Found> {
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
        let mut configuration = Configuration::new().with_bin_type(self.bin_type);
        for (index, opened) in best_opened.iter().enumerate() {
            let part = &self.layout.parts[opened.part];
            let end = best_opened
                .get(index + 1)
                .map_or(best_taken.len(), |next| next.first_taken);
            let taken = &mut best_taken[opened.first_taken..end];
            let on_shelves: Vec<Taken> = if opened.is_by_shelf {
                taken.to_vec()
            } else {
                // Groups are in order of falling size, which rows need not be.
                taken.sort_unstable_by_key(|own| self.layout.rows[own.row].group);
                items.clear();
                items.extend(
                    taken
                        .iter()
                        .map(|own| (self.layout.rows[own.row].size, own.copies)),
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
                let place = |own: &Placement| Taken {
                    row: taken[own.index].row,
                    copies: own.copies,
                    shelf: own.shelf,
                };
                placed.iter().map(place).collect()
            };
            let mut shelves = on_shelves.chunk_by(|a, b| a.shelf == b.shelf);
            for _ in 0..opened.shelves {
                let shelf = shelves.next().unwrap_or_default().iter();
                configuration.push_shelf(
                    part.class,
                    shelf.map(|own| (self.layout.rows[own.row].group, own.copies)),
                );
            }
        }
        let reserves = best_opened.iter().filter(|opened| opened.reserve > 0);
        Some((
            configuration,
            reserves
                .map(|opened| (self.layout.parts[opened.part].class, opened.reserve))
                .collect(),
        ))
    }
}
