//! Seeded random instances for the tests of reductions, cheap bounds and constructions.

use std::ops::Range;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::effort::Random;
use crate::model::Patterns;
use crate::{BinPacking, Instance, InstanceBuilder, ShelfPacking, Tolerance, verify};

pub(crate) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Every rule, with many ties, sizes and counts of 0, and units and counts up to the limits.
pub(crate) fn instances() -> impl Strategy<Value = Instance> {
    let count = prop_oneof![4 => Just(1u64), 3 => 0..6u64, 1 => 1..1u64 << 54];
    let items = prop::collection::vec((0..=60u64, 0..5u32, count, 0..3u64), 0..30);
    let shelves = prop::option::of((0..=70u64, 0..12u64, 0..30u64));
    let unit = prop::sample::select(vec![1, 1, 1000, 1 << 54]);
    let rules = (prop::option::of(1..4usize), shelves, 0..3u64);
    (1..=60u64, unit, 1..5u64, rules, items).prop_map(|(capacity, unit, shrink, rules, items)| {
        let (limit, shelves, kerf) = rules;
        let mut builder = Instance::builder(capacity * unit);
        if let Some(limit) = limit {
            builder = builder.max_classes(limit);
        }
        let (shelf, divisor, own) = shelves.unwrap_or((capacity, 0, 0));
        let (divisor, own) = (divisor.min(capacity), own.min(capacity));
        builder = match shelves {
            Some(_) => (builder.shelves(shelf * unit, divisor * unit)).class_divisor(7, own * unit),
            None => builder.kerf(kerf / 2 * unit),
        };
        for (size, class, count, less) in items {
            let class = 7 * class;
            let most = shelf.min(capacity - if class == 7 { own } else { divisor });
            let size = (size % (most + 1) / shrink * unit).saturating_sub(less / 2);
            builder = builder.items(size, class, count);
        }
        builder.build().unwrap()
    })
}

/// Panics unless `patterns` is a valid packing in the form that the solver promises.
pub(crate) fn assert_valid(instance: &Instance, patterns: Patterns, tolerance: Tolerance) {
    let mut seen = std::collections::BTreeSet::new();
    for pattern in patterns.iter() {
        assert!(pattern.repeat > 0 && !pattern.entries().is_empty());
        let mut shelves: Vec<_> = pattern.shelves().map(<[_]>::to_vec).collect();
        for shelf in &mut shelves {
            shelf.sort_unstable();
            assert!(!shelf.is_empty() && shelf.iter().all(|entry| entry.1 > 0));
            assert!(shelf.windows(2).all(|pair| pair[0].0 < pair[1].0));
        }
        shelves.sort_unstable();
        assert!(
            seen.insert((pattern.bin_type, shelves)),
            "a pattern is listed twice"
        );
    }
    match instance.shelf_size() {
        Some(_) => verify::shelf_packing(instance, &ShelfPacking(patterns), tolerance).unwrap(),
        None => verify::bin_packing(instance, &BinPacking(patterns), tolerance).unwrap(),
    }
}

/// Adds single items of random sizes and classes.
pub(crate) fn uniform(
    builder: InstanceBuilder,
    items: usize,
    classes: usize,
    sizes: Range<u64>,
) -> Instance {
    let mut random = Random::new(1);
    let add = |builder: InstanceBuilder, _| {
        let size = sizes.start + random.bits() % (sizes.end - sizes.start);
        builder.item(size, random.below(classes) as u32)
    };
    (0..items).fold(builder, add).build().unwrap()
}
