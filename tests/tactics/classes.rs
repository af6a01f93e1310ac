//! The reductions, and the tactics that take classes one at a time or in groups.

use ccbp::{BinType, Error, Instance, Solver, verify};

use crate::orders::{Order, Sharing};
use crate::{closes, needs};

fn order(seed: u64, sharing: Sharing, rows: usize, sizes: (f64, f64), classes: u32) -> Order {
    Order {
        seed,
        classes,
        ..Order::new(sharing, rows, sizes)
    }
}

/// The items of `order` in other bins.
fn in_bin_types(order: &Order, bin_types: impl IntoIterator<Item = BinType>) -> Instance {
    let mut builder = Instance::with_bin_types(bin_types);
    if let Sharing::ClassLimit(limit) = order.sharing {
        builder = builder.max_classes(limit);
    }
    for item in order.instance().items() {
        builder = builder.items(item.size(), item.class(), item.count());
    }
    builder.build().unwrap()
}

fn large_items() -> Order {
    order(9, Sharing::Plain, 300, (0.2, 0.8), 1)
}

fn small_classes() -> Order {
    order(3, Sharing::ClassLimit(1), 100, (0.2, 0.7), 25)
}

#[test]
fn dominant_pairs_are_taken_out() {
    needs("pairs", &large_items().instance(), 0.0, 1_000_000);
}

#[test]
fn a_type_that_is_best_in_every_way_leaves_only_bins_to_count() {
    let bin_types = [BinType::new(100_000).cost(5), BinType::new(60_000).cost(7)];
    needs(
        "one type",
        &in_bin_types(&large_items(), bin_types),
        0.0,
        1_000_000,
    );
}

#[test]
fn with_one_class_a_bin_the_gaps_of_the_classes_add_up() {
    let order = Order {
        most_copies: 10,
        ..order(0, Sharing::ClassLimit(1), 300, (0.1, 0.6), 30)
    };
    needs("independent parts", &order.instance(), 0.0, 20_000_000);
}

#[test]
fn a_few_classes_with_setups_divide_into_groups() {
    let order = Order {
        capacity: 200,
        ..order(31, Sharing::Setups(0.2), 40, (0.15, 0.3), 8)
    };
    needs("class groups", &order.instance(), 0.0, 8_000_000);
}

#[test]
fn many_classes_of_about_a_bin_are_cut_into_portions() {
    let order = Order {
        capacity: 100,
        ..order(0, Sharing::ClassLimit(2), 200, (0.05, 0.25), 60)
    };
    needs("portions", &order.instance(), 0.0, 8_000_000);
}

#[test]
fn classes_share_a_supply_through_surcharges() {
    let order = Order {
        more_types: 3,
        ..small_classes()
    };
    needs("separate classes", &order.instance(), 0.01, 2_000_000);
}

#[test]
fn each_class_uses_its_own_offcuts() {
    let offcut = |class: u32| {
        BinType::new(50_000 + 1_500 * u64::from(class))
            .cost(100)
            .count(1)
            .class(class)
    };
    let bars = [
        BinType::new(100_000).cost(1000),
        BinType::new(70_000).cost(750),
    ];
    let instance = in_bin_types(
        &small_classes(),
        bars.into_iter().chain((0..25).map(offcut)),
    );
    assert!(closes(&Solver::new(), &instance, 0.0, 4_000_000));
}

#[test]
fn classes_that_each_fit_the_supply_may_not_fit_it_together() {
    let bin_types = [
        BinType::new(100_000).count(30),
        BinType::new(70_000).count(20),
    ];
    let instance = in_bin_types(&small_classes(), bin_types);
    let result = Solver::new().work_limit(8_000_000).ccbp(&instance);
    let Err(Error::NotEnoughSupply { certificate, .. }) = result else {
        panic!("{result:?}");
    };
    assert_eq!(verify::lower_bound(&instance, &certificate), Ok(u64::MAX));
}
