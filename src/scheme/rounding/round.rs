//! Choosing the small items and the groups, in a few passes over the item types.
//!
//! Small items and rounding compete for the same slack, and the best split depends on the sizes
//! that occur. So a few thresholds are tried, each is charged only for the largest small item that
//! it really has, and the one that leaves the fewest groups wins.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;

use super::allowance::{Allowance, Growth};
use crate::problem::{Class, ItemType, Problem, Rules};
use crate::scheme::configuration::RoundedInstance;

/// The thresholds tried are 1/8, 2/8, … 8/8 of the largest possible. None is 0, so that a bin holds
/// a bounded number of big items.
const THRESHOLDS: u64 = 8;

/// A [`RoundedInstance`], and what is needed to undo it.
#[derive(Clone, Debug)]
pub(crate) struct Rounding {
    pub instance: RoundedInstance,
    /// What a restored packing fits.
    pub(super) rules: Rules,
    /// The item types in each group.
    pub(super) members: Vec<Range<usize>>,
    /// The item types of each class that are fluid.
    pub(super) small: Vec<Range<usize>>,
}

/// Rounds as coarsely as `rules` allow, which are the problem's, stretched. If they are no wider,
/// each item type is the group of the same index. Classes keep their indices.
pub(crate) fn round(problem: &Problem, rules: &Rules) -> Rounding {
    let allowance = Allowance::new(problem, rules);
    let small = match problem.rules.cover(rules) {
        true => 0,
        false => choose_small(problem, &allowance),
    };
    let growth = allowance.growth(small);
    let mut rounding = Rounding {
        instance: RoundedInstance::empty(problem.rules.clone()),
        rules: rules.clone(),
        members: Vec::new(),
        small: Vec::new(),
    };
    for class in &problem.classes {
        let (big, mut small) = split(problem, class, small, &allowance);
        let first = rounding.members.len();
        (rounding.members).extend(group(problem, big.clone(), &growth));
        if !allowance.melts && !small.is_empty() {
            rounding.members.push(small.clone());
            small.start = small.end;
        }
        let groups = rounding.members[first..].iter().map(|members| {
            let item_types = &problem.item_types[members.clone()];
            let count = item_types.iter().map(|item_type| item_type.count).sum();
            let smallest = problem.item_types[members.end - 1].size;
            (if members.end <= big.end { smallest } else { 0 }, count)
        });
        let volume =
            |item_type: &ItemType| u128::from(item_type.size) * u128::from(item_type.count);
        let fluid = problem.item_types[small.clone()].iter().map(volume).sum();
        (rounding.instance).push_class(class.label, class.divisor, groups, fluid);
        rounding.small.push(small);
    }
    rounding
}

/// The size of the largest small item, or 0 for none. Among equals, the most fluid wins.
fn choose_small(problem: &Problem, allowance: &Allowance) -> u64 {
    let largest = u128::from(allowance.largest_small());
    let largest_up_to = |threshold: u64| {
        let first = |class| split(problem, class, threshold, allowance).1.next();
        let item_types = problem.classes.iter().filter_map(first);
        item_types.map(|item_type| problem.size(item_type)).max()
    };
    let count_groups = |small: u64| {
        let growth = allowance.growth(small);
        let count =
            |class| group(problem, split(problem, class, small, allowance).0, &growth).count();
        problem.classes.iter().map(count).sum::<usize>()
    };
    (1..=THRESHOLDS)
        .map(|step| (largest * u128::from(step)).div_ceil(THRESHOLDS.into()) as u64)
        .map(|threshold| largest_up_to(threshold).unwrap_or(0))
        .dedup()
        .min_by_key(|&small| (count_groups(small), Reverse(small)))
        .unwrap_or(0)
}

/// The big and the small item types of a class. Where they melt, an item of size 0 is big: as
/// fluid it would vanish, and its class would get no place in any bin.
fn split(
    problem: &Problem,
    class: &Class,
    small: u64,
    allowance: &Allowance,
) -> (Range<usize>, Range<usize>) {
    let Range { start, end } = class.item_types;
    let is_big =
        |item_type: &ItemType| item_type.size > small || (allowance.melts && item_type.size == 0);
    let middle = start + problem.item_types[start..end].partition_point(is_big);
    (start..middle, middle..end)
}

/// Cuts `item_types` into the fewest groups: each starts at the largest size left, and reaches down as
/// far as that size may be rounded.
fn group(
    problem: &Problem,
    mut item_types: Range<usize>,
    growth: &Growth,
) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let (largest, others) = problem.item_types[item_types.clone()].split_first()?;
        let joins = |item_type: &&ItemType| growth.allows(largest.size, item_type.size);
        let start = item_types.start;
        item_types.start += 1 + others.iter().take_while(joins).count();
        Some(start..item_types.start)
    })
}
