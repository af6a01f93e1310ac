//! The units in which the program measures items and slots.
//!
//! Items are measured in *cells*. Slots are measured in a coarser unit, and only some of those widths
//! are used, a fixed ratio apart, so that there are a few hundred slots whatever the capacity.

use crate::effort::Sort;
use crate::problem::{Problem, Rules};

/// Tables over more cells than this would leave the processor's cache.
const MOST_CELLS: u64 = 1 << 15;

/// Which way sizes are rounded: down for a bound, up for a packing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Down,
    Up,
}

impl Direction {
    pub fn divide(self, size: u64, unit: u64) -> u64 {
        match self {
            Self::Down => size / unit,
            Self::Up => size.div_ceil(unit),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Grid {
    /// The size of a cell.
    pub cell: u64,
    /// The cells in a unit of slot width.
    pub ratio: u64,
    /// Sizes within one part in this many of each other are taken as equal.
    pub parts: u64,
    /// The widths that a slot may have, ascending from 0.
    pub widths: Vec<u32>,
    /// For each width, the position in `widths` of the largest that is no larger.
    below: Vec<u32>,
}

impl Grid {
    /// A grid on which each rounding changes a typical size by up to one part in `parts`. Its slots
    /// reach the capacities of `stretched`.
    pub fn new(problem: &Problem, stretched: &Rules, parts: u64) -> Self {
        let sizes = problem.item_types.iter().map(|item_type| item_type.size);
        let divisors = problem.classes.iter().map(|class| class.divisor);
        // Most problems come to 1 within a few sizes, and may have millions.
        let gcd = |factor, size| Some(num_integer::gcd(size, factor)).filter(|&factor| factor != 1);
        let factor = sizes.chain(divisors).try_fold(0, gcd).unwrap_or(1).max(1);
        let mean = (problem.volume() / u128::from(problem.copies().max(1))) as u64;
        let finest = stretched.shelf_capacity().div_ceil(MOST_CELLS);
        let cell = (mean / parts / factor).max(finest.div_ceil(factor)).max(1) * factor;

        let cells = stretched.capacity() / cell;
        let block = (stretched.shelf_capacity() / 2).max(mean) / cell;
        let ratio = (block / parts).max(cells.div_ceil(MOST_CELLS)).max(1);
        let widest = (cells / ratio) as u32;
        let next = |&width: &u32| Some(width + (width / parts as u32).max(1));
        let steps = std::iter::successors(Some(0), next).take_while(|&width| width < widest);
        let capacities = stretched.bin_types().iter();
        let whole = capacities.map(|bin_type| (bin_type.capacity / cell / ratio) as u32);
        let mut widths: Vec<u32> = steps.chain(whole).collect();
        widths.order_by(Ord::cmp);
        widths.dedup();
        let position = |width| widths.partition_point(|&other| other <= width) as u32 - 1;
        Self {
            cell,
            ratio,
            parts,
            below: (0..=widest).map(position).collect(),
            widths,
        }
    }

    /// The position in `widths` of the slot for a block of this width, which some bin can hold.
    pub fn slot(&self, width: u64, direction: Direction) -> usize {
        let below = self.below[width as usize] as usize;
        below + usize::from(direction == Direction::Up && u64::from(self.widths[below]) < width)
    }
}
