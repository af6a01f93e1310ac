//! How the permitted overflow is shared between small items and rounding.
//!
//! Small items overfill a bounded number of places in a bin, and restoring lets each big item grow
//! in proportion to its rounded size. `docs/algorithm.md` proves that these two never exceed the
//! slack of a shelf, or of a bin of any type.

use crate::bounds::on_shelves;
use crate::problem::{BinType, Problem, Rules};

/// The slack of a shelf and of each type of bin.
pub(super) struct Allowance {
    containers: Vec<Container>,
    /// Whether small items become fluid. It would forget how many items it was, so under an item limit
    /// they are rounded down to nothing instead. Then each may overfill its place by 1 more.
    pub melts: bool,
}

/// A shelf or a bin.
struct Container {
    slack: u64,
    /// The most volume of items that it holds.
    volume: u64,
    /// The most small items that can overfill it at once.
    overfills: u64,
}

/// Rounding may hide `slack` units in every `volume` of rounded items.
#[derive(Clone, Copy, Default)]
pub(super) struct Growth {
    slack: u64,
    volume: u64,
}

impl Allowance {
    /// `rules` are the problem's, stretched.
    pub fn new(problem: &Problem, rules: &Rules) -> Self {
        let strict = &problem.rules;
        // The smallest divisor allows the fullest shelf, the most shelves and the most volume.
        let divisor = problem.smallest_divisor();
        let shelf = strict.shelf_room(divisor);
        let pitch = (shelf + divisor).max(1);
        let bin = |(bin, stretched): (&BinType, &BinType)| {
            let shelves = bin.capacity.saturating_sub(divisor).div_ceil(pitch);
            Container {
                slack: stretched.capacity - bin.capacity,
                volume: on_shelves(bin.capacity, shelf, divisor),
                overfills: strict.max_items().unwrap_or(shelves).max(1),
            }
        };
        let bins = strict.bin_types().iter().zip(rules.bin_types()).map(bin);
        let shelf = Container {
            slack: rules.shelf_capacity() - shelf,
            volume: shelf,
            overfills: strict.max_items().unwrap_or(1),
        };
        Self {
            containers: bins.chain([shelf]).collect(),
            melts: strict.max_items().is_none(),
        }
    }

    /// The largest size that can be small, with nothing left for rounding.
    pub fn largest_small(&self) -> u64 {
        let places = self.containers.iter();
        let excesses = places.map(|place| place.slack / place.overfills);
        let least = excesses.min().unwrap_or(0);
        least.saturating_add(self.melts.into())
    }

    /// What the tightest container has left once items up to the size `small` are small.
    pub fn growth(&self, small: u64) -> Growth {
        let left = |place: &Container| Growth {
            slack: place.slack - place.overfills * small.saturating_sub(self.melts.into()),
            volume: place.volume,
        };
        let cross = |a: Growth, b: Growth| (u128::from(a.slack) + 1) * u128::from(b.volume);
        let tighter = |a, b| if cross(a, b) <= cross(b, a) { a } else { b };
        (self.containers.iter().map(left)).fold(Growth::default(), tighter)
    }
}

impl Growth {
    /// Whether `size` may be rounded down to the smaller size `rounded`.
    pub fn allows(&self, size: u64, rounded: u64) -> bool {
        // Growth is a whole number, so staying below `slack` + 1 is enough.
        u128::from(size - rounded) * u128::from(self.volume)
            < (u128::from(self.slack) + 1) * u128::from(rounded)
    }
}

/// The rules whose slack is one part in `parts` of that of `rules`, rounded up.
pub(super) fn part_of_slack(problem: &Problem, rules: &Rules, parts: u32) -> Rules {
    let scale = |strict: u64, stretched: u64| strict + (stretched - strict).div_ceil(parts.into());
    let strict = &problem.rules;
    let bin_types = strict.bin_types().iter().zip(rules.bin_types());
    let bin_types = bin_types.map(|(bin, stretched)| BinType {
        capacity: scale(bin.capacity, stretched.capacity),
        ..*bin
    });
    let shelf_size = scale(strict.shelf_capacity(), rules.shelf_capacity());
    (rules.with_bin_types(bin_types)).with_shelves(rules.shelf_size().map(|_| shelf_size))
}
