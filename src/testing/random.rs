//! Random numbers, and sizes of the kinds that break packers.
//!
//! Everything is drawn as a `u64`, so that a seed means the same on every platform.

use std::ops::{Bound, RangeBounds};

use fastrand::Rng;

use super::invalid;
use crate::error::Error;

/// An inclusive range, which may be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    pub low: u64,
    pub high: u64,
}

impl Span {
    /// The part of `range` up to `most`.
    pub fn new(range: impl RangeBounds<u64>, most: u64) -> Self {
        let low = match range.start_bound() {
            Bound::Included(&low) => low,
            Bound::Excluded(&low) => low.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let high = match range.end_bound() {
            Bound::Included(&high) => high,
            Bound::Excluded(0) => return Self { low: 1, high: 0 },
            Bound::Excluded(&high) => high - 1,
            Bound::Unbounded => most,
        };
        let high = high.min(most);
        Self { low, high }
    }

    pub fn at_least(self, low: u64) -> Self {
        let low = self.low.max(low);
        Self { low, ..self }
    }

    pub fn contains(self, value: u64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn non_empty(self, what: &str) -> Result<Self, Error> {
        let empty = || invalid(format!("the range for {what} has no usable value"));
        (self.low <= self.high).then_some(self).ok_or_else(empty)
    }

    pub fn uniform(self, rng: &mut Rng) -> u64 {
        rng.u64(self.low..=self.high)
    }

    /// A value whose distance from the low end has each number of bits equally often.
    pub fn skewed(self, rng: &mut Rng) -> u64 {
        let width = self.high - self.low;
        let shift = rng.u32(0..=width.max(1).ilog2());
        self.low + rng.u64(0..=width >> shift)
    }
}

/// A position in a list of `length` above 0.
pub(super) fn index(rng: &mut Rng, length: usize) -> usize {
    rng.u64(0..length as u64) as usize
}

pub(super) fn shuffle<T>(rng: &mut Rng, list: &mut [T]) {
    for last in 1..list.len() {
        list.swap(last, index(rng, last + 1));
    }
}

/// Draws one or more sizes from a family, given the room above 0 that they have and the kerf. They may
/// lie a little outside `1..=room`.
pub(super) type Style = fn(&mut Rng, u64, u64) -> Vec<u64>;

pub(super) fn style(rng: &mut Rng) -> Style {
    match index(rng, 10) {
        0 => |rng, room, _| vec![rng.u64(1..=room)],
        // Just over, at or just under a half, a third, a quarter or a fifth.
        1 | 2 => |rng, room, kerf| {
            let share = (room + kerf) / rng.u64(2..=5);
            vec![(share + rng.u64(0..=3)).saturating_sub(kerf + 1)]
        },
        // From a fifth to a half, where greedy rules waste most.
        3 | 4 => |rng, room, _| vec![rng.u64(room / 5..=room / 2)],
        // Two to four that fill the room exactly.
        5 | 6 => |rng, room, kerf| {
            let parts = rng.u64(2..=4);
            cut(rng, room, kerf, parts)
        },
        // A run of one size.
        7 => |rng, room, _| {
            let size = room / rng.u64(2..=8) + rng.u64(0..=room / 8);
            vec![size; rng.u64(2..=9) as usize]
        },
        // Dust, and large items.
        8 => |rng, room, _| vec![rng.u64(0..=room / 20)],
        _ => |rng, room, _| vec![room - rng.u64(0..=room / 2) * rng.u64(0..=1)],
    }
}

/// At most `parts` sizes above 0 that fill `room` exactly, with a kerf between neighbours.
pub(super) fn cut(rng: &mut Rng, room: u64, kerf: u64, parts: u64) -> Vec<u64> {
    let parts = parts.clamp(1, (room + kerf) / (1 + kerf));
    let mut spare = room + kerf - parts * (1 + kerf);
    // Nearly equal parts are the hardest to put together again.
    let spread = [1, 2, 8][index(rng, 3)];
    let mut sizes = Vec::new();
    for left in (2..=parts).rev() {
        let share = spare / left;
        let extra = rng.u64(share - share / spread..=share + share / spread);
        sizes.push(1 + extra);
        spare -= extra;
    }
    sizes.push(1 + spare);
    sizes
}
