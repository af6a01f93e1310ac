//! Classes and bins in cells of the largest bin.

use crate::bounds::on_shelves;
use crate::problem::Rules;

/// What a class's shelves take, in cells: the divisor, and a full shelf with its divisor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Shelving {
    divisor: usize,
    pitch: usize,
}

/// What is left of a class, as far as the program can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Kind {
    /// So many cells of volume.
    Fluid(Shelving, u128),
    /// A class, and a subset of its items.
    Items(usize, usize),
}

#[derive(Clone)]
pub(super) struct Grid {
    pub rules: Rules,
    /// In the largest bin.
    pub cells: usize,
    /// Whether classes are rounded down and bins up, as a bound needs. A packing needs the opposite.
    pub is_relaxed: bool,
}

impl Shelving {
    /// The width of a portion with this volume.
    pub fn width(self, volume: usize) -> usize {
        volume + self.divisor * volume.div_ceil((self.pitch - self.divisor).max(1)).max(1)
    }

    /// The most volume in a portion of this width.
    pub fn volume(self, width: usize) -> usize {
        let (shelf, divisor) = (self.pitch - self.divisor, self.divisor);
        on_shelves(width as u64, shelf as u64, divisor as u64) as usize
    }
}

impl Grid {
    /// With about so many cells. A capacity that is not much more is measured exactly.
    pub fn new(rules: &Rules, cells: u64, is_relaxed: bool) -> Self {
        let is_exact = rules.capacity() <= cells + cells / 2;
        Self {
            rules: rules.clone(),
            cells: if is_exact { rules.capacity() } else { cells } as usize,
            is_relaxed,
        }
    }

    fn measure(&self, size: u128, rounds_up: bool) -> u128 {
        let (cells, capacity) = (self.cells as u128, u128::from(self.rules.capacity()));
        let part = size % capacity * cells + if rounds_up { capacity - 1 } else { 0 };
        size / capacity * cells + part / capacity
    }

    /// The cells in a bin or shelf of this size.
    pub fn room(&self, size: u64) -> usize {
        self.measure(size.into(), self.is_relaxed) as usize
    }

    /// The cells that a load takes.
    pub fn load(&self, load: u128) -> u128 {
        self.measure(load, !self.is_relaxed)
    }

    /// The size of so many cells.
    pub fn size(&self, cells: usize) -> u64 {
        (u128::from(self.rules.capacity()) * cells as u128 / self.cells as u128) as u64
    }

    /// What rounding takes off the divisors that a class cannot do without is added to its volume.
    pub fn fluid(&self, volume: u128, divisor: u64) -> Kind {
        let room = self.rules.shelf_room(divisor);
        let shelves = volume.div_ceil(room.max(1).into()).max(1);
        let load = self.load(volume + shelves * u128::from(divisor));
        let shelving = Shelving {
            divisor: self.measure(divisor.into(), false) as usize,
            pitch: self.room(room + divisor),
        };
        Kind::Fluid(shelving, load - shelves * shelving.divisor as u128)
    }
}
