//! The knapsack table of one stage: for each amount of room, the most weight that fits it.
//!
//! Room has up to three dimensions: cells, items and blocks. The last two are *layers*, and there is
//! only one of each where no rule limits them. A lot of copies is added in one vectorised pass, and a
//! bit for each pass and entry records whether it gained, so that any entry can be traced back.

use crate::effort::simd::dispatch;

/// The record of gains stops growing at 128 MB.
const MOST_GAINS: usize = 1 << 25;

/// An amount of room, or what something takes of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Extent {
    pub cells: usize,
    pub items: usize,
    pub blocks: usize,
}

impl Extent {
    pub fn times(self, copies: usize) -> Self {
        Self {
            cells: self.cells * copies,
            items: self.items * copies,
            blocks: self.blocks * copies,
        }
    }

    /// How many of `extent` fit, if it takes anything.
    pub fn holds(self, extent: Self) -> Option<usize> {
        let fitting = |room: usize, size: usize| room.checked_div(size).into_iter();
        let layers = fitting(self.items, extent.items).chain(fitting(self.blocks, extent.blocks));
        fitting(self.cells, extent.cells).chain(layers).min()
    }

    fn less(self, extent: Self) -> Self {
        Self {
            cells: self.cells - extent.cells,
            items: self.items - extent.items,
            blocks: self.blocks - extent.blocks,
        }
    }

    pub fn entries(self) -> usize {
        (self.cells + 1) * (self.items + 1) * (self.blocks + 1)
    }
}

/// Copies of one row that are taken or left together.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lot {
    pub row: u32,
    pub copies: u32,
    pub extent: Extent,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    room: Extent,
    weights: Vec<i32>,
    lots: Vec<Lot>,
    /// One copy of the table's shape for every 32 lots.
    gains: Vec<u32>,
    spare: Vec<i32>,
}

impl Table {
    pub fn reset(&mut self, room: Extent) {
        self.room = room;
        self.weights.clear();
        self.weights.resize(room.entries(), 0);
        self.lots.clear();
        self.gains.clear();
    }

    /// Whether it has no memory left for more lots.
    pub fn is_full(&self) -> bool {
        self.gains.len() > MOST_GAINS
    }

    /// Where the entries for so many blocks and items begin.
    fn line(&self, blocks: usize, items: usize) -> usize {
        (blocks * (self.room.items + 1) + items) * (self.room.cells + 1)
    }

    fn index(&self, at: Extent) -> usize {
        self.line(at.blocks, at.items) + at.cells
    }

    pub fn weight(&self, within: Extent) -> i32 {
        self.weights[self.index(within)]
    }

    /// The most by which the table exceeds `price` in any room beside `extent`, and that room if the excess
    /// is above `worth_finding`. `price` gives, for a number of items, what each number of cells costs.
    pub fn greatest_excess<'a>(
        &self,
        extent: Extent,
        price: impl Fn(usize) -> &'a [i32],
        worth_finding: Option<i32>,
    ) -> (i32, Option<Extent>) {
        let rest = self.room.less(extent);
        let lines = |items: usize| {
            let start = self.line(rest.blocks, items);
            let prices = &price(items + extent.items)[extent.cells..][..=rest.cells];
            (&self.weights[start..][..=rest.cells], prices)
        };
        let (mut excess, mut items) = (i32::MIN, 0);
        for other in 0..=rest.items {
            let (weights, prices) = lines(other);
            let most = greatest_difference(weights, prices);
            if most > excess {
                (excess, items) = (most, other);
            }
        }
        let room = worth_finding.filter(|&least| excess > least).map(|_| {
            let (weights, prices) = lines(items);
            Extent {
                cells: position_of(weights, prices, excess),
                items,
                ..rest
            }
        });
        (excess, room)
    }

    /// Lets every entry take `lot`, which fits the room.
    pub fn add(&mut self, lot: Lot, weight: i32) {
        let (entries, bit) = (self.weights.len(), 1u32 << (self.lots.len() % 32));
        if bit == 1 {
            self.gains.resize(self.gains.len() + entries, 0);
        }
        self.lots.push(lot);
        let (rest, shift) = (self.room.less(lot.extent), self.index(lot.extent));
        let first_gain = self.gains.len() - entries;
        // Later layers first, so that each reads what was there before.
        for blocks in (0..=rest.blocks).rev() {
            for items in (0..=rest.items).rev() {
                let start = self.line(blocks, items);
                let (below, weights) = if shift > rest.cells {
                    let (below, weights) = self.weights.split_at_mut(start + shift);
                    (&below[start..], weights)
                } else {
                    self.weights[start..=start + rest.cells].clone_into(&mut self.spare);
                    (&self.spare[..], &mut self.weights[start + shift..])
                };
                let gains = &mut self.gains[first_gain + start + shift..][..=rest.cells];
                raise(&mut weights[..=rest.cells], gains, below, weight, bit);
            }
        }
    }

    /// Appends the `(row, copies)` pairs of the heaviest choice within `room`.
    pub fn trace(&self, mut room: Extent, choice: &mut Vec<(u32, u32)>) {
        let mut end = self.lots.len();
        while end > 0 {
            let word = (end - 1) / 32;
            let earlier = u32::MAX >> (32 * (word + 1) - end);
            let gains = self.gains[word * self.weights.len() + self.index(room)] & earlier;
            end = 32 * word;
            if gains != 0 {
                end += gains.ilog2() as usize;
                let lot = self.lots[end];
                match choice.last_mut().filter(|last| last.0 == lot.row) {
                    Some(last) => last.1 += lot.copies,
                    None => choice.push((lot.row, lot.copies)),
                }
                room = room.less(lot.extent);
            }
        }
    }
}

// These loops go by index so that they vectorise whatever the build inlines.

fn raise(weights: &mut [i32], gains: &mut [u32], without: &[i32], weight: i32, bit: u32) {
    #[inline(always)]
    fn kernel(weights: &mut [i32], gains: &mut [u32], without: &[i32], weight: i32, bit: u32) {
        let (gains, without, mut cell) =
            (&mut gains[..weights.len()], &without[..weights.len()], 0);
        while cell < weights.len() {
            let (with, best) = (without[cell] + weight, weights[cell]);
            // A condition here would become a masked store, which some processors take long over.
            gains[cell] |= bit & ((best - with) >> 31) as u32;
            weights[cell] = if with > best { with } else { best };
            cell += 1;
        }
    }
    dispatch(
        #[inline(always)]
        move || kernel(weights, gains, without, weight, bit),
    );
}

fn greatest_difference(weights: &[i32], prices: &[i32]) -> i32 {
    dispatch(
        #[inline(always)]
        move || {
            let (prices, mut most, mut cell) = (&prices[..weights.len()], i32::MIN, 0);
            while cell < weights.len() {
                let difference = weights[cell] - prices[cell];
                most = if difference > most { difference } else { most };
                cell += 1;
            }
            most
        },
    )
}

/// The first position at which the weight is `excess` above the price, which is the most that any is.
fn position_of(weights: &[i32], prices: &[i32], excess: i32) -> usize {
    let (mut start, mut end) = (0, weights.len());
    while end - start > 1 {
        let middle = start.midpoint(end);
        match greatest_difference(&weights[start..middle], &prices[start..middle]) == excess {
            true => end = middle,
            false => start = middle,
        }
    }
    start
}
