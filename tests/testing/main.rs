//! The `testing` module, used as its users would: on heuristics with planted faults.
#![cfg(feature = "proptest")]

mod bin_types;
mod claims;
#[path = "../common/mod.rs"]
mod common;
mod packers;
mod search;
mod strategies;

use ccbp::Instance;
use common::{Case, Offer};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestError, TestRunner};

/// proptest's defaults, but seeded and writing no files.
fn runner(seed: u64) -> TestRunner {
    TestRunner::new(Config {
        failure_persistence: None,
        rng_seed: RngSeed::Fixed(seed),
        ..Config::default()
    })
}

fn samples<S: Strategy>(strategy: S, count: usize) -> Vec<S::Value> {
    let mut runner = runner(0);
    let draw = |_| strategy.new_tree(&mut runner).unwrap().current();
    (0..count).map(draw).collect()
}

/// The message and the shrunk input of a test that must fail.
#[track_caller]
fn failure<S: Strategy>(
    seed: u64,
    strategy: S,
    test: impl Fn(&S::Value) -> TestCaseResult,
) -> (String, S::Value) {
    match runner(seed).run(&strategy, |value| test(&value)) {
        Err(TestError::Fail(reason, value)) => (reason.to_string(), value),
        other => panic!("no fault found with seed {seed}: {other:?}"),
    }
}

fn case_of(instance: &Instance) -> Case {
    let items = instance.items().iter();
    let offers = instance.bin_types().iter().map(|bin| Offer {
        capacity: bin.capacity(),
        cost: bin.get_cost(),
        count: bin.get_count(),
        class: bin.get_class(),
    });
    let loose = (items.clone().map(|item| item.class())).filter(|&class| !instance.is_whole(class));
    Case {
        bin_types: offers.filter(|_| instance.has_bin_types()).collect(),
        max_items: instance.max_items(),
        capacity: instance.capacity(),
        kerf: instance.kerf(),
        trim: instance.trim(),
        loose_classes: instance.has_whole_classes().then(|| loose.collect()),
        max_classes: instance.max_classes(),
        shelves: (instance.shelf_size()).map(|size| (size, instance.default_divisor())),
        class_divisors: instance.class_divisors().collect(),
        items: items.map(|i| (i.size(), i.class(), i.count())).collect(),
    }
}
