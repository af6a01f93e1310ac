//! Whether one class's items in a bin fit a given number of shelves: a small exact bin packing.
//!
//! Shelves are filled one at a time, greedily first, and the search backs up when the room wasted
//! on them exceeds what the items leave free.

use std::collections::BTreeSet;

use super::grid::MOST_ENTRIES;
use crate::effort::{Budget, Exhausted, work};
use crate::problem::copies_fitting;

/// `copies` of the item at `index` stand on `shelf`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub shelf: u64,
    pub index: usize,
    pub copies: u64,
    /// The shelf's room, and the waste still affordable, before these copies.
    room: u64,
    slack: u128,
}

/// Keeps its lists from call to call, so that it does not allocate.
#[derive(Default)]
pub(super) struct Shelver {
    /// The sizes, with the copies that are not placed yet.
    items: Vec<(u64, u64)>,
    /// After a success, in the order of the shelves.
    pub placed: Vec<Placement>,
}

impl Shelver {
    /// Places `items`, which are `(size, copies)` by falling size, on at most `shelves` shelves.
    pub fn fit(
        &mut self,
        items: impl Iterator<Item = (u64, u64)>,
        shelves: u64,
        shelf_room: u64,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        self.items.clear();
        self.items.extend(items);
        self.placed.clear();
        let Self { items, placed } = self;
        let load: u64 = items.iter().map(|&(size, copies)| size * copies).sum();
        let Some(mut slack) =
            (u128::from(shelves) * u128::from(shelf_room)).checked_sub(load.into())
        else {
            return Ok(false);
        };
        let mut larger = 0;
        for &(size, copies) in items.iter().filter(|item| item.0 > 0) {
            larger += copies;
            if larger > shelves.saturating_mul(shelf_room / size) {
                return Ok(false);
            }
        }
        let (mut shelf, mut room, mut next) = (0, shelf_room, 0);
        // The copies left after so many shelves, once the search has had to back up.
        let (mut seen, mut has_failed) = (BTreeSet::new(), false);
        loop {
            budget.spend(10 + 4 * items.len() as u64)?;
            for (index, (size, left)) in items.iter_mut().enumerate().skip(next) {
                if *left > 0 && *size <= room {
                    let copies = copies_fitting(*left, *size, room);
                    placed.push(Placement {
                        shelf,
                        index,
                        copies,
                        room,
                        slack,
                    });
                    *left -= copies;
                    room -= *size * copies;
                }
            }
            let Some(&(smallest, _)) = items.iter().rfind(|item| item.1 > 0) else {
                return Ok(true);
            };
            // A shelf with room for another item need not be tried: moving the item there never hurts.
            let mut is_new = || {
                let state: Vec<u64> = items.iter().map(|item| item.1).chain([shelf]).collect();
                let _ = budget.spend(work::BIN);
                let has_memory = seen.len() * state.len() < MOST_ENTRIES / 8;
                !seen.contains(&state) && (!has_memory || seen.insert(state))
            };
            if smallest > room
                && slack >= room.into()
                && shelf + 1 < shelves
                && (!has_failed || shelf == 0 || is_new())
            {
                (shelf, slack, room, next) = (shelf + 1, slack - u128::from(room), shelf_room, 0);
                continue;
            }
            has_failed = true;
            loop {
                let Some(last) = placed.pop() else {
                    return Ok(false);
                };
                // The largest item left must stand somewhere, so let it be on this shelf.
                let opens_shelf = placed.last().map(|before| before.shelf) != Some(last.shelf);
                let is_smallest = last.index + 1 == items.len();
                if is_smallest || (opens_shelf && last.copies == 1) {
                    items[last.index].1 += last.copies;
                    continue;
                }
                items[last.index].1 += 1;
                let copies = last.copies - 1;
                placed.extend((copies > 0).then_some(Placement { copies, ..last }));
                room = last.room - items[last.index].0 * copies;
                (shelf, slack, next) = (last.shelf, last.slack, last.index + 1);
                break;
            }
        }
    }
}
