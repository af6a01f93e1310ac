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
    /// A small item overfills its place by at most its size less this: 1 for fluid, and 0 under an
    /// item limit, where it is rounded down to nothing.
    spared: u64,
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
#[derive(Clone, Copy)]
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
        let bin = |(own, stretched): (&BinType, &BinType)| {
            let shelves = own.capacity.saturating_sub(divisor).div_ceil(pitch);
            Container {
                slack: stretched.capacity - own.capacity,
                volume: on_shelves(own.capacity, shelf, divisor),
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
            spared: strict.max_items().is_none().into(),
        }
    }

    /// The largest size that can be small, with nothing left for rounding.
    pub fn largest_small(&self) -> u64 {
        let excesses = self.containers.iter().map(|own| own.slack / own.overfills);
        excesses.min().unwrap_or(0).saturating_add(self.spared)
    }

    /// What the tightest container has left once items up to the size `small` are small.
    pub fn growth(&self, small: u64) -> Growth {
        let left = |own: &Container| Growth {
            slack: own.slack - own.overfills * small.saturating_sub(self.spared),
            volume: own.volume,
        };
        let cross = |a: Growth, b: Growth| (u128::from(a.slack) + 1) * u128::from(b.volume);
        let tighter = |a, b| if cross(a, b) <= cross(b, a) { a } else { b };
        let unlimited = Growth {
            slack: 0,
            volume: 0,
        };
        self.containers.iter().map(left).fold(unlimited, tighter)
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

/// The rules whose slack is `numerator` / `denominator` times that of `rules`, rounded up.
///
/// Rounding for more slack gives fewer groups and bounds that are just as valid, but its packings
/// are sure to fit only those wider rules.
pub(crate) fn scale_slack(
    problem: &Problem,
    rules: &Rules,
    numerator: u32,
    denominator: u32,
) -> Rules {
    /// Keeps the load of any bin within a `u64`.
    const MOST_SLACK: u128 = 1 << 62;
    let scale = |strict: u64, stretched: u64| {
        let slack = u128::from(stretched - strict) * u128::from(numerator);
        strict + slack.div_ceil(denominator.into()).min(MOST_SLACK) as u64
    };
    let strict = &problem.rules;
    let bin_types = strict.bin_types().iter().zip(rules.bin_types());
    let bin_types = bin_types.map(|(own, stretched)| BinType {
        capacity: scale(own.capacity, stretched.capacity),
        ..*own
    });
    let shelf_size = scale(strict.shelf_capacity(), rules.shelf_capacity());
    (rules.with_bin_types(bin_types)).with_shelves(rules.shelf_size().map(|_| shelf_size))
}
