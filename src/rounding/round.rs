//! Choosing the small items and the groups, in a few passes over the kinds.
//!
//! Small items and rounding compete for the same slack, and the best split depends on the sizes
//! that occur. So a few thresholds are tried, each is charged only for the largest small item that
//! it really has, and the one that leaves the fewest groups wins.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;

use super::RoundedInstance;
use super::allowance::{Allowance, Growth};
use crate::problem::{Class, Kind, Problem, Room};

/// The thresholds tried are 1/8, 2/8, … 8/8 of the largest possible. None is 0, so that a bin holds
/// a bounded number of big items.
const THRESHOLDS: u64 = 8;

/// A [`RoundedInstance`], and what is needed to undo it.
#[derive(Clone, Debug)]
pub(crate) struct Rounding {
    pub(super) instance: RoundedInstance,
    /// What a restored plan fits.
    pub(super) room: Room,
    /// The kinds in each group.
    pub(super) members: Vec<Range<usize>>,
    /// The small kinds of each class.
    pub(super) small: Vec<Range<usize>>,
}

/// Rounds as coarsely as `room` allows. `room` is at least the strict room; if it is no more, each
/// kind is the group of the same index. Classes keep their indices.
pub(crate) fn round(problem: &Problem, room: Room) -> Rounding {
    let allowance = Allowance::new(problem, room);
    let small = if room == problem.strict_room() {
        0
    } else {
        choose_small(problem, &allowance)
    };
    let growth = allowance.growth(small);
    let mut rounding = Rounding {
        instance: RoundedInstance::empty(problem),
        room,
        members: Vec::new(),
        small: Vec::new(),
    };
    for class in &problem.classes {
        let (big, small) = split(problem, class, small);
        let first = rounding.members.len();
        rounding.members.extend(group(problem, big, &growth));
        let groups = rounding.members[first..].iter().map(|members| {
            let kinds = &problem.kinds[members.clone()];
            let count = kinds.iter().map(|kind| kind.count).sum();
            (problem.kinds[members.end - 1].size, count)
        });
        let volume = |kind: &Kind| u128::from(kind.size) * u128::from(kind.count);
        let fluid = problem.kinds[small.clone()].iter().map(volume).sum();
        (rounding.instance).push_class(class.label, class.divisor, groups, fluid);
        rounding.small.push(small);
    }
    rounding
}

impl Rounding {
    /// What its restored plans fit.
    pub fn room(&self) -> Room {
        self.room
    }
    pub fn instance(&self) -> &RoundedInstance {
        &self.instance
    }
}

/// The size of the largest small item, or 0 for none. Among equals, the most fluid wins.
fn choose_small(problem: &Problem, allowance: &Allowance) -> u64 {
    let largest = u128::from(allowance.largest_small());
    let largest_up_to = |threshold: u64| {
        let first = |class| split(problem, class, threshold).1.next();
        let kinds = problem.classes.iter().filter_map(first);
        kinds.map(|kind| problem.kinds[kind].size).max()
    };
    let count_groups = |small: u64| {
        let growth = allowance.growth(small);
        let count = |class| group(problem, split(problem, class, small).0, &growth).count();
        problem.classes.iter().map(count).sum::<usize>()
    };
    (1..=THRESHOLDS)
        .map(|step| (largest * u128::from(step)).div_ceil(THRESHOLDS.into()) as u64)
        .map(|threshold| largest_up_to(threshold).unwrap_or(0))
        .dedup()
        .min_by_key(|&small| (count_groups(small), Reverse(small)))
        .unwrap_or(0)
}

/// The big and the small kinds of a class. An item of size 0 is big: as fluid it would vanish, and
/// its class would get no place in any bin.
fn split(problem: &Problem, class: &Class, small: u64) -> (Range<usize>, Range<usize>) {
    let Range { start, end } = class.kinds;
    let is_big = |kind: &Kind| kind.size > small || kind.size == 0;
    let middle = start + problem.kinds[start..end].partition_point(is_big);
    (start..middle, middle..end)
}

/// Cuts `kinds` into the fewest groups: each starts at the largest size left, and reaches down as
/// far as that size may be rounded.
fn group(
    problem: &Problem,
    mut kinds: Range<usize>,
    growth: &Growth,
) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let (largest, others) = problem.kinds[kinds.clone()].split_first()?;
        let joins = |kind: &&Kind| growth.allows(largest.size, kind.size);
        let start = kinds.start;
        kinds.start += 1 + others.iter().take_while(joins).count();
        Some(start..kinds.start)
    })
}
