//! Whether one class's items in a bin fit a given number of shelves: a small exact bin packing.
//!
//! Shelves are filled one at a time, greedily first, and the search backs up when the room wasted
//! on them exceeds what the items leave free.

use std::collections::BTreeSet;

use crate::effort::{Budget, Exhausted};

/// The most numbers in all the states that are remembered as dead ends.
const MOST_REMEMBERED: usize = 1 << 21;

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

/// Places `items`, which are `(size, copies)` by falling size, on at most `shelves` shelves.
/// Uses up the copies, and on success leaves the placements in shelf order.
pub(super) fn shelve(
    items: &mut [(u64, u64)],
    shelves: u64,
    shelf_room: u64,
    placed: &mut Vec<Placement>,
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    placed.clear();
    let load: u128 = items
        .iter()
        .map(|&(size, copies)| u128::from(size) * u128::from(copies))
        .sum();
    let Some(mut slack) = (u128::from(shelves) * u128::from(shelf_room)).checked_sub(load) else {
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
                let copies = room.checked_div(*size).map_or(*left, |fit| fit.min(*left));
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
            let _ = budget.spend(200);
            if seen.len() * state.len() < MOST_REMEMBERED {
                seen.insert(state)
            } else {
                !seen.contains(&state)
            }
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
            let opens_shelf = placed
                .last()
                .is_none_or(|before| before.shelf != last.shelf);
            let is_smallest = last.index + 1 == items.len();
            if is_smallest || (opens_shelf && last.copies == 1) {
                items[last.index].1 += last.copies;
                continue;
            }
            items[last.index].1 += 1;
            if last.copies > 1 {
                placed.push(Placement {
                    copies: last.copies - 1,
                    ..last
                });
            }
            room = last.room - items[last.index].0 * (last.copies - 1);
            (shelf, slack, next) = (last.shelf, last.slack, last.index + 1);
            break;
        }
    }
}
