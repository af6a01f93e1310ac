//! Which class a bin takes next, so that it runs out of room and of slots together.
//!
//! A bin takes the lightest classes whole, as long as the heaviest could still fill it, and cuts at
//! most one. So nearly every slot finishes a class. Each choice costs O(log Q) for Q classes.

use std::collections::BTreeSet;

use super::dealing::{has_quota, room_for};
use super::packer::Packer;

/// How many classes are tried for one place in a bin, which keeps each choice short.
const TRIED: usize = 64;

/// The classes that have copies left, by their *load*: volume and divisors.
pub(super) struct ClassQueue {
    by_load: BTreeSet<(u64, usize)>,
    /// Per class, its load when it was last queued.
    loads: Vec<u64>,
    /// Whether classes are kept whole to save divisors, with no thought for slots.
    spares_divisors: bool,
}

impl ClassQueue {
    pub fn new(packer: &Packer<'_>, spares_divisors: bool) -> Self {
        let classes = 0..packer.problem.classes.len();
        let loads: Vec<_> = classes.map(|class| load(packer, class)).collect();
        let by_load = (loads.iter().copied().zip(0..))
            .filter(|&(_, class)| packer.unpacked.has_copies(class))
            .collect();
        Self {
            by_load,
            loads,
            spares_divisors,
        }
    }

    /// The next class for a bin that may leave `waste` unused and is followed by `later_bins`, and
    /// whether all of it should fit. The class is out of the queue until it is put back.
    pub fn pop(
        &mut self,
        packer: &Packer<'_>,
        waste: u64,
        later_bins: u64,
    ) -> Option<(usize, bool)> {
        let &heaviest = self.by_load.last()?;
        let lightest_from = |load| *self.by_load.range((load, 0)..).next().unwrap_or(&heaviest);
        let free = room(packer);
        let chosen = match packer.space.slots().checked_sub(1)? {
            _ if self.spares_divisors => (self.least_cutting(packer, waste))
                .or_else(|| costing_no_shelf(&self.by_load, packer))
                .unwrap_or(heaviest),
            // It must be cut anyway, and the bins of the lightest classes have most room for it.
            0 if heaviest.0 > packer.capacity() => heaviest,
            0 => {
                let limit = packer.problem.rules.max_classes().unwrap_or(usize::MAX) as u64;
                let may_cut = later_bins.saturating_mul(limit) >= self.by_load.len() as u64;
                match self.by_load.range(..(free + 1, 0)).next_back() {
                    Some(&whole) if !may_cut || free - whole.0 <= 2 * waste => whole,
                    _ => heaviest,
                }
            }
            later_slots => {
                let wanted = free.saturating_sub(waste);
                lightest_from(wanted.saturating_sub(later_slots.saturating_mul(heaviest.0)))
            }
        };
        self.by_load.remove(&chosen);
        Some((chosen.1, chosen.0 <= free))
    }

    /// For a bin with a class limit and one or two slots: the class that completes it best, or leaves
    /// just the room for another whole one. `unused_by` says what a cut of a class leaves of the bin.
    /// As [`Self::pop`], but `None` if it has no opinion.
    pub fn pop_completing(
        &mut self,
        packer: &Packer<'_>,
        waste: u64,
        mut unused_by: impl FnMut(usize) -> u64,
    ) -> Option<(usize, bool)> {
        let room = room(packer);
        let within = |room: u64| self.by_load.range(..(room + 1, 0));
        let chosen = match packer.space.slots() {
            2 => *within(room / 2).take(TRIED).find(|first| {
                let second = within(room - first.0).rev().find(|second| second != first);
                second.is_some_and(|second| room - first.0 - second.0 <= waste)
            })?,
            1 => {
                // A whole class saves a slot, which is worth some room.
                let whole = within(room).next_back();
                let mut best = whole.map(|&whole| ((room - whole.0).saturating_sub(waste), whole));
                for &heavy in self.by_load.range((room + 1, 0)..).rev().take(TRIED) {
                    if best.is_some_and(|best| best.0 <= waste / 2) {
                        break;
                    }
                    let unused = unused_by(heavy.1);
                    let earlier = best.filter(|best| best.0 <= unused);
                    best = earlier.or(Some((unused, heavy)));
                }
                best?.1
            }
            _ => return None,
        };
        self.by_load.remove(&chosen);
        Some((chosen.1, chosen.0 <= room))
    }

    /// A class that fills the bin, or else the heaviest that leaves room for another whole one.
    /// `None` if no class fits whole.
    fn least_cutting(&self, packer: &Packer<'_>, waste: u64) -> Option<(u64, usize)> {
        let heaviest_within = |room: u64| self.by_load.range(..(room + 1, 0)).next_back().copied();
        let (lightest, heaviest) = (self.by_load.first()?.0, self.by_load.last()?.0);
        if packer.is_bin_empty() && heaviest > packer.capacity() {
            // Staying with one class until it is lighter than a bin keeps its sizes in the cache.
            let mut heavy = self.by_load.range((packer.capacity() + 1, 0)..);
            return heavy.next().copied();
        }
        let whole = heaviest_within(room(packer))?;
        if room(packer) - whole.0 <= waste {
            return Some(whole);
        }
        heaviest_within(room(packer) - lightest).or(Some(whole))
    }

    /// Queues what is left of `class`, whether or not it was popped.
    pub fn put_back(&mut self, packer: &Packer<'_>, class: usize) {
        self.by_load.remove(&(self.loads[class], class));
        if packer.unpacked.has_copies(class) {
            self.loads[class] = load(packer, class);
            self.by_load.insert((self.loads[class], class));
        }
    }
}

/// A heavy class that fits the bin whole, or can be cut to fit it and needs no more shelves.
fn costing_no_shelf(by_load: &BTreeSet<(u64, usize)>, packer: &Packer<'_>) -> Option<(u64, usize)> {
    let is_free = |&(load, class): &(u64, usize)| {
        let divisor = packer.problem.classes[class].divisor;
        let shelves = |load: u64| load.div_ceil((packer.rules.shelf_capacity() + divisor).max(1));
        let free = room(packer);
        load <= free || free > divisor && shelves(free) + shelves(load - free) == shelves(load)
    };
    by_load.iter().rev().take(TRIED).copied().find(is_free)
}

fn load(packer: &Packer<'_>, class: usize) -> u64 {
    let mut load = packer.unpacked.of_class(class).total.volume;
    let divisor = packer.problem.classes[class].divisor;
    if divisor > 0 {
        let shelves = load
            .div_ceil(packer.rules.shelf_capacity().max(1).into())
            .max(1);
        load += shelves * u128::from(divisor);
    }
    let copies = packer.unpacked.of_class(class).total.copies;
    (load.max(room_for(packer, copies)).try_into()).unwrap_or(u64::MAX)
}

/// The room in the open bin, or that which its places stand for if that is less.
fn room(packer: &Packer<'_>) -> u64 {
    match has_quota(packer) {
        true => room_for(packer, packer.space.places()).min(packer.space.room.into()) as u64,
        false => packer.space.room,
    }
}
