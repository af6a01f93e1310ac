//! Finds a subtle fault in a shelf packer, and shrinks it to a few items.
//!
//! `cargo run --example find_a_fault --features proptest`

use ccbp::testing::{Claim, Instances};
use ccbp::{Instance, ShelfPacking};
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};

#[derive(Default)]
struct Bin {
    load: u64,
    shelves: Vec<Shelf>,
}

struct Shelf {
    class: u32,
    load: u64,
    items: Vec<usize>,
}

/// First fit. With `faulty`, a new shelf is taken to cost nothing if its class is already in the
/// bin, as it would with setups. That shows only when a class needs a second shelf in a bin that
/// ends up nearly full.
fn first_fit(instance: &Instance, faulty: bool) -> ShelfPacking {
    let shelf_size = instance.shelf_size().expect("the instance has shelves");
    let mut bins: Vec<Bin> = Vec::new();
    for (index, item) in instance.items().iter().enumerate() {
        let (size, class) = (item.size(), item.class());
        let takes = |shelf: &Shelf| shelf.class == class && shelf.load + size <= shelf_size;
        let cost = |bin: &Bin| {
            let paid = |shelf: &Shelf| takes(shelf) || (faulty && shelf.class == class);
            let open = bin.shelves.iter().any(paid);
            size + if open { 0 } else { instance.divisor(class) }
        };
        let fits = |bin: &Bin| bin.load + cost(bin) <= instance.capacity();
        let chosen = bins.iter().position(fits).unwrap_or(bins.len());
        if chosen == bins.len() {
            bins.push(Bin::default());
        }
        let bin = &mut bins[chosen];
        bin.load += cost(bin);
        if let Some(shelf) = bin.shelves.iter_mut().find(|shelf| takes(shelf)) {
            shelf.load += size;
            shelf.items.push(index);
        } else {
            let (load, items) = (size, vec![index]);
            bin.shelves.push(Shelf { class, load, items });
        }
    }
    let shelves = |bin: Bin| bin.shelves.into_iter().map(|shelf| shelf.items).collect();
    ShelfPacking::from_bins(bins.into_iter().map(shelves).collect())
}

fn main() {
    for (name, faulty) in [("faulty", true), ("repaired", false)] {
        // In a test, the `proptest!` macro sets up the runner.
        let mut runner = TestRunner::new(Config {
            failure_persistence: None,
            rng_seed: RngSeed::Fixed(1),
            ..Config::default()
        });
        let result = runner.run(&Instances::ccsbp(), |instance| {
            Claim::ratio(3, 1).check(&instance, &first_fit(&instance, faulty))
        });
        match result {
            Ok(()) => println!("The {name} packer passes every case."),
            Err(TestError::Fail(report, _)) => println!("The {name} packer fails: {report}"),
            Err(TestError::Abort(reason)) => println!("The test was given up: {reason}"),
        }
    }
}
