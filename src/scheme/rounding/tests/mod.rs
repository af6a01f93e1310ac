//! Rounding and restoring on planted packings, with fillers that split the fluid as badly as they
//! may. Plans are judged by a check written for these tests.

mod pouring;
mod restoring;
mod slack;

use std::collections::BTreeMap;

use itertools::Itertools;
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::runs::{Share, Vacancy};
use super::{Pouring, Rounding, round, shelving_rooms};
use crate::effort::Budget;
use crate::error::Error;
use crate::lp::{FillRequest, FlowFiller, LpFiller, SmallItemFiller};
use crate::problem::{Packing, Problem, Rules};
use crate::scheme::configuration::Configuration;

/// Spreads each class over all its shelves, which is as far from a vertex as an answer gets.
struct Spreader;

impl SmallItemFiller for Spreader {
    fn fill(&self, request: &FillRequest) -> Vec<u128> {
        let shelves = request.shelves();
        let counts = shelves.iter().map(|shelf| shelf.class()).counts();
        let share = |class: usize| request.fluids()[class] / counts[&class] as u128;
        request.complete(shelves.iter().map(|shelf| share(shelf.class())))
    }
}

const FILLERS: [&dyn SmallItemFiller; 3] = [&LpFiller, &FlowFiller, &Spreader];

fn seeded() -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32])
}

fn pick<T: Copy>(random: &mut TestRng, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())]
}

fn stretched(problem: &Problem, percent: u64) -> Rules {
    let stretch = |size: u64| size + (u128::from(size) * u128::from(percent) / 100) as u64;
    let strict = &problem.rules;
    problem
        .rules
        .resized(stretch(strict.capacity()), stretch(strict.shelf_capacity()))
}

/// Checks every rule, and returns the largest overflow of a bin.
fn judge(problem: &Problem, rules: &Rules, packing: &Packing) -> u64 {
    let mut packed = vec![0; problem.item_types.len()];
    let mut fullest = 0;
    for bin in packing.iter() {
        assert!(bin.repeat > 0 && bin.shelves().len() > 0);
        let class_of =
            |&(item_type, _): &(usize, u64)| problem.item_types[item_type].class as usize;
        let classes = bin.entries().iter().map(class_of).unique().count();
        assert!(classes <= problem.rules.max_classes().unwrap_or(usize::MAX));
        let mut total = 0;
        for shelf in bin.shelves() {
            let mut load = 0;
            for &(item_type, copies) in shelf {
                assert!(copies > 0);
                packed[item_type] += copies * bin.repeat;
                load += copies * problem.item_types[item_type].size;
            }
            match problem.rules.shelf_size() {
                Some(_) => assert!(shelf.iter().map(class_of).all_equal()),
                None => assert_eq!(bin.shelves().len(), 1),
            }
            assert!(
                load <= rules.shelf_capacity(),
                "a shelf holds {load} in {rules:?}"
            );
            total += load + problem.classes[class_of(&shelf[0])].divisor;
        }
        assert!(
            total <= rules.capacity(),
            "a bin holds {total} in {rules:?}"
        );
        fullest = fullest.max(total);
    }
    assert!(
        problem
            .item_types
            .iter()
            .map(|item_type| item_type.count)
            .eq(packed)
    );
    fullest.saturating_sub(problem.rules.capacity())
}

/// A shelf's class and its sizes.
type PlantedShelf = (usize, Vec<u64>);

/// Bins that are filled to the brim, and the problem that they are a packing of.
fn plant(random: &mut TestRng, percent: u64) -> (Problem, Vec<(Vec<PlantedShelf>, u64)>) {
    let unit = pick(random, &[1, 1, 1, 1 << 20, 1 << 48]);
    let capacity = unit * pick(random, &[20, 100, 1000]);
    let shelf_size = pick(random, &[0, 0, 0, 8, 15, 30, 49, 95, 100]) * (capacity / 20) / 5;
    let classes = pick(random, &[1, 2, 4, 12]);
    let limit = random.random_range(1..=classes);
    let divisors: Vec<u64> = (0..classes)
        .map(|_| pick(random, &[0, 1, capacity / 50, capacity / 7]) * shelf_size.min(1))
        .collect();
    let mut problem = Problem::new(
        Rules::plain(capacity)
            .with_shelves((shelf_size > 0).then_some(shelf_size))
            .with_max_classes((limit < classes).then_some(limit)),
    );
    let shelf_size = problem.rules.shelf_capacity();
    let dust = (shelf_size / 4 * percent / pick(random, &[25, 50, 100])).max(shelf_size / 60 + 1);
    let big_share = pick(random, &[0.0, 0.1, 0.6]);
    let mut counts = vec![BTreeMap::new(); classes];
    let mut bins = Vec::new();
    for _ in 0..random.random_range(1..8) {
        let repeat = pick(random, &[1, 1, 2, 3, 7, 1000, 1_000_000_000_000]);
        let open: Vec<usize> = (0..limit)
            .map(|_| random.random_range(0..classes))
            .collect();
        let (mut room, mut bin) = (capacity, Vec::new());
        for (turn, &class) in open.iter().cycle().take(16).enumerate() {
            if room <= divisors[class] {
                continue;
            }
            let parts = pick(random, &[1, limit.saturating_sub(turn).max(1) as u64]);
            let load = ((room - divisors[class]).div_ceil(parts)).min(shelf_size);
            room -= divisors[class] + load;
            let (mut left, mut sizes) = (load, Vec::new());
            while left > 0 {
                let size = if random.random_bool(big_share) {
                    random.random_range(1..=shelf_size)
                } else {
                    dust - random.random_range(0..=dust / 4)
                };
                sizes.push(size.min(left));
                *counts[class].entry(size.min(left)).or_insert(0) += repeat;
                left -= size.min(left);
            }
            bin.push((class, sizes));
        }
        bins.push((bin, repeat));
    }
    for (class, sizes) in counts.into_iter().enumerate() {
        problem.push_class(class as u32, divisors[class], sizes.into_iter().rev());
    }
    (problem, bins)
}

/// The planted bins with their items rounded down or removed.
fn configurations(
    problem: &Problem,
    rounding: &Rounding,
    bins: &[(Vec<PlantedShelf>, u64)],
) -> Vec<(Configuration, u64)> {
    let instance = &rounding.instance;
    let configuration = |bin: &[PlantedShelf]| {
        let mut configuration = Configuration::new();
        for (label, sizes) in bin {
            let is_it = |class: &crate::problem::Class| class.label as usize == *label;
            let class = problem.classes.iter().position(is_it).unwrap();
            let groups = instance.classes()[class].groups();
            let group = |&size| groups.clone().find(|&g| instance.groups()[g].size <= size);
            configuration.push_shelf(class, sizes.iter().filter_map(group).map(|g| (g, 1)));
        }
        configuration
    };
    let convert = |(bin, repeat): &(Vec<_>, u64)| (configuration(bin), *repeat);
    bins.iter().map(convert).collect()
}

fn restore(
    problem: &Problem,
    rules: &Rules,
    bins: &[(Configuration, u64)],
    filler: &dyn SmallItemFiller,
) -> Result<Option<Packing>, Error> {
    round(problem, rules).restore(problem, bins, filler, &mut Budget::unlimited())
}

fn plain(capacity: u64, item_types: &[(u64, u64)]) -> Problem {
    let mut problem = Problem::new(Rules::plain(capacity));
    problem.push_class(0, 0, item_types.iter().copied());
    problem
}

fn open_to(classes: impl IntoIterator<Item = usize>) -> Configuration {
    let mut configuration = Configuration::new();
    (classes.into_iter()).for_each(|class| configuration.push_shelf(class, []));
    configuration
}
