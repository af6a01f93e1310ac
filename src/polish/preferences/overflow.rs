//! The overflow of a packing, which a preference may move about but never add to.

use crate::problem::{Packing, Problem, Rules};

/// The sum by which bins overflow, and that by which shelves do.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Overflow([u128; 2]);

impl Overflow {
    pub fn of(problem: &Problem, packing: &Packing) -> Self {
        let (rules, mut sums) = (&problem.rules, [0; 2]);
        let shelf_size = rules.shelf_size().unwrap_or(u64::MAX);
        for pattern in packing.iter() {
            let excess = |load: u64, limit| {
                u128::from(load.saturating_sub(limit)) * u128::from(pattern.repeat)
            };
            sums[0] += excess(
                problem.load_of(pattern).bin,
                rules.bin_types()[pattern.bin_type].capacity,
            );
            for shelf in pattern.shelves() {
                sums[1] += excess(problem.volume_of(shelf), shelf_size);
            }
        }
        Self(sums)
    }

    pub fn is_none(self) -> bool {
        self == Self::default()
    }

    pub fn is_within(self, other: Self) -> bool {
        std::iter::zip(self.0, other.0).all(|(ours, theirs)| ours <= theirs)
    }
}

/// The rules with each type of bin, and the shelves, stretched just enough for `packing`.
pub(super) fn stretched_to_worst(problem: &Problem, packing: &Packing) -> Rules {
    let rules = &problem.rules;
    let (mut bin_types, mut shelf_size) = (rules.bin_types().to_vec(), rules.shelf_size());
    for pattern in packing.iter() {
        let (load, capacity) = (
            problem.load_of(pattern),
            &mut bin_types[pattern.bin_type].capacity,
        );
        *capacity = load.bin.max(*capacity);
        shelf_size = shelf_size.map(|size| size.max(load.shelf));
    }
    rules.with_bin_types(bin_types).with_shelves(shelf_size)
}

/// The rules with bins and shelves stretched by their mean overflow in `packing`, which is not empty. Bins that
/// overflow can seldom be replaced within the strict rules.
pub(super) fn stretched_to_mean(problem: &Problem, packing: &Packing) -> Rules {
    let (rules, Overflow(sums)) = (&problem.rules, Overflow::of(problem, packing));
    let shelves = (packing.iter()).map(|bin| bin.shelves().len() as u128 * u128::from(bin.repeat));
    rules.resized(
        rules.capacity() + (sums[0] / u128::from(packing.bins())) as u64,
        rules.shelf_capacity() + (sums[1] / shelves.sum::<u128>()) as u64,
    )
}
