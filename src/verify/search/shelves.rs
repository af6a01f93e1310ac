//! Whether some rows fit a number of shelves: a small exact bin packing.
//!
//! Counting refutes the plain cases. Otherwise shelves are filled one by one, each starting with the
//! largest item left and ending only when nothing more fits.

use std::collections::BTreeSet;

use crate::verify::rejection::{Checked, Rejection};
use crate::verify::work::Work;

/// The most placements on the stack, and the most numbers in all remembered states.
const MOST_PLACEMENTS: usize = 1 << 20;
const MOST_REMEMBERED: usize = 1 << 21;

/// Where the filling stands.
#[derive(Clone, Copy)]
struct Position {
    /// On the open shelf.
    room: u64,
    unopened: u64,
    /// The room that may still be wasted.
    spare: u128,
}

/// Some copies of a row, put on the open shelf.
struct Placement {
    row: usize,
    copies: u64,
    fewest: u64,
    before: Position,
}

/// `rows` are `(size, copies)`, none larger than `shelf_size`, and their volume fits the shelves.
pub(super) fn fit(
    rows: &mut Vec<(u64, u64)>,
    shelves: u64,
    shelf_size: u64,
    work: &mut Work,
) -> Checked<bool> {
    rows.retain(|row| row.0 > 0);
    if shelves == 1 || rows.is_empty() {
        return Ok(true);
    }
    work.spend(rows.len(), 30)?;
    rows.sort_unstable_by(|a, b| b.cmp(a));
    let (mut copies, mut spare) = (0, u128::from(shelves) * u128::from(shelf_size));
    for &(size, count) in rows.iter() {
        copies += count;
        if copies.div_ceil(shelf_size / size) > shelves {
            return Ok(false);
        }
        spare -= u128::from(size) * u128::from(count);
    }
    // From here on, `rows` has the copies that are not placed yet.
    let mut at = Position {
        room: 0,
        unopened: shelves,
        spare,
    };
    let mut stack: Vec<Placement> = Vec::new();
    let mut tried = BTreeSet::new();
    loop {
        work.spend(rows.len() + 10, 2)?;
        let from = stack.last().map_or(0, |last| last.row + 1);
        let mut next = (from..rows.len())
            .find(|&row| rows[row].1 > 0 && rows[row].0 <= at.room)
            .map(|row| (row, 0));
        if next.is_none() {
            let Some(largest) = rows.iter().position(|row| row.1 > 0) else {
                return Ok(true);
            };
            let full = rows.iter().all(|&(size, left)| left == 0 || size > at.room);
            if full && at.unopened > 0 && at.spare >= at.room.into() {
                work.spend(rows.len() + 10, 20)?;
                let state: Vec<u64> = rows.iter().map(|row| row.1).chain([at.unopened]).collect();
                if !tried.contains(&state) {
                    if tried.len() * state.len() < MOST_REMEMBERED {
                        tried.insert(state);
                    }
                    at.spare -= u128::from(at.room);
                    (at.room, at.unopened) = (shelf_size, at.unopened - 1);
                    next = Some((largest, 1));
                }
            }
        }
        let placement = if let Some((row, fewest)) = next {
            let copies = rows[row].1.min(at.room / rows[row].0);
            rows[row].1 -= copies;
            // Fewer copies of the smallest row would leave room for one of them.
            let is_last = row + 1 == rows.len();
            let fewest = if is_last { copies } else { fewest };
            Placement {
                row,
                copies,
                fewest,
                before: at,
            }
        } else {
            while let Some(done) = stack.pop_if(|last| last.copies == last.fewest) {
                rows[done.row].1 += done.copies;
            }
            let Some(mut last) = stack.pop() else {
                return Ok(false);
            };
            rows[last.row].1 += 1;
            last.copies -= 1;
            last
        };
        at = placement.before;
        at.room -= rows[placement.row].0 * placement.copies;
        if stack.len() == MOST_PLACEMENTS {
            return Err(Rejection::MemoryLimit);
        }
        stack.push(placement);
    }
}
