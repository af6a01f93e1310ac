//! One of the numbers that a bin picks, and what it weighs.

use std::ops::Range;

use num_integer::Integer;

/// A class whose reserve is from `least` to `most` gains `weight`.
#[derive(Clone, Copy)]
pub(super) struct Band {
    pub least: u64,
    pub most: u64,
    pub weight: i128,
}

impl Band {
    /// The reserves from 0 to `most`, which gain nothing.
    pub fn up_to(most: u64) -> Self {
        Self {
            least: 0,
            most,
            weight: 0,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Pick {
    Shelves,
    /// One of the stage's `bands`, counted from 1. A class that has this stage cannot pass it by.
    Band,
    #[default]
    Copies,
    Fluid,
}

#[derive(Default)]
pub(super) struct Stage {
    pub pick: Pick,
    /// The position of the row or the class in the certificate.
    pub origin: usize,
    /// The room that each unit takes.
    pub size: u64,
    /// For each unit; for a fluid, for each portion. Only shelves can weigh less than 0.
    pub weight: i128,
    /// So many units fit a bin.
    pub most: u64,
    /// For a fluid, the units in a portion, and [`Scale::rate`](super::scale::Scale::rate).
    pub portion: u64,
    pub rate: u128,
    /// For a row, sizes fall from here to this stage.
    pub run_end: usize,
    pub bands: Vec<Band>,
    /// The conditions with a demand here, and the least that each asks.
    pub conditions: Vec<(usize, u64)>,
    /// The sum of the gains of the conditions whose first demand is here.
    pub bonus: i128,
    pub cuts: Vec<usize>,
    /// The stages of its class.
    pub class: Range<usize>,
    /// Whether the class may gain from a shelf that stays empty.
    pub is_rewarded: bool,
    /// Whether the search fills the shelves of the class one by one.
    pub is_by_shelf: bool,
    /// If the shelves of the class restrict it, the most room that its rows and fluid can take.
    pub reach: Option<u64>,
}

impl Stage {
    pub fn new(pick: Pick, origin: usize, size: u64, weight: i128, most: u64) -> Self {
        Self {
            pick,
            origin,
            size,
            weight,
            most,
            ..Self::default()
        }
    }

    /// The weight of so many shelves or copies. Only a loss can saturate, and a loss that large
    /// outweighs all gains.
    pub fn weigh(&self, units: u64) -> i128 {
        match i64::try_from(self.weight) {
            Ok(small) => i128::from(small) * i128::from(units),
            Err(_) => self.weight.saturating_mul(units.into()),
        }
    }

    /// What so many units count against the item limit.
    pub fn items(&self, units: u64) -> u64 {
        if self.pick == Pick::Copies { units } else { 0 }
    }

    /// The most that any of its bands gains.
    pub fn best_band(&self) -> i128 {
        self.bands.iter().map(|band| band.weight).fold(0, i128::max)
    }

    /// The weight of so much fluid, rounded up.
    pub fn weigh_fluid(&self, amount: u64) -> i128 {
        Integer::div_ceil(&self.weigh(amount), &self.portion.into())
    }

    /// Whether this fluid is poured before `other`.
    pub fn is_denser(&self, other: &Self) -> bool {
        (self.weigh(other.portion), other.origin) > (other.weigh(self.portion), self.origin)
    }
}
