//! The constructions, and the tactics that only find packings.

use ccbp::{Instance, Solver};

use crate::orders::{Order, Sharing};
use crate::{closes, needs};

/// Five bins of 1200 that are exactly full, with three shelves each.
fn planted(seed: u64) -> Instance {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut builder = Instance::builder(1200).shelves(450, 20);
    for _ in 0..5 {
        let (first, second) = (rng.u64(345..=450), rng.u64(345..=450));
        for mut left in [first, second, 1140 - first - second] {
            let class = rng.u32(..12);
            while left > 0 {
                let size = left.min(rng.u64(1..=110));
                builder = builder.item(size, class);
                left -= size;
            }
        }
    }
    builder.build().unwrap()
}

#[test]
fn planted_shelves_are_found_again() {
    for seed in 0..20 {
        assert!(
            closes(&Solver::new(), &planted(seed), 0.01, 5_000_000),
            "seed {seed}"
        );
    }
}

#[test]
fn patterns_fill_thousands_of_fine_bins_with_less_than_one_to_spare() {
    let order = Order {
        seed: 1,
        capacity: 1_000_000_000,
        most_copies: 500,
        ..Order::new(Sharing::Plain, 60, (0.01, 0.2))
    };
    needs("patterns", &order.instance(), 0.0, 6_000_000);
}

#[test]
fn local_search_saves_an_easy_bin() {
    let order = Order {
        seed: 7,
        capacity: 1000,
        classes: 25,
        ..Order::new(Sharing::ClassLimit(3), 200, (0.01, 0.3))
    };
    needs("local search", &order.instance(), 0.0, 1_000_000);
}

#[test]
fn own_bins_spend_few_setups() {
    let order = Order {
        seed: 13,
        capacity: 1000,
        classes: 5,
        ..Order::new(Sharing::Setups(0.2), 100, (0.18, 0.36))
    };
    needs("own bins", &order.instance(), 0.0, 20_000_000);
}

#[test]
fn annealing_finds_a_cheaper_mix_of_types() {
    let order = Order {
        seed: 1,
        more_types: 3,
        ..Order::new(Sharing::ClassLimit(3), 120, (0.1, 0.4))
    };
    needs("annealing", &order.instance(), 0.01, 40_000_000);
}

#[test]
fn annealing_saves_shelves_under_a_class_limit() {
    let order = Order {
        seed: 2,
        classes: 30,
        ..Order::new(Sharing::Shelves(0.3, 0.03, Some(3)), 300, (0.05, 1.0))
    };
    needs("annealing", &order.instance(), 0.0, 50_000_000);
}

#[test]
fn own_bins_keep_a_class_that_takes_no_room() {
    let order = Order {
        seed: 10,
        capacity: 1000,
        classes: 5,
        ..Order::new(Sharing::Setups(0.2), 100, (0.18, 0.36))
    };
    let order = order.instance();
    let items = (order.items().iter()).map(|item| (item.size(), item.class(), item.count()));
    let builder = Instance::builder(1000)
        .shelves(1000, order.default_divisor())
        .class_divisors(order.class_divisors());
    let builder = builder.items_from(items).class_divisor(9, 0).item(0, 9);
    needs("own bins", &builder.build().unwrap(), 0.0, 40_000_000);
}

/// Too little for any tactic to pack an order of this size.
const CONSTRUCTIONS_ONLY: u64 = 200_000;

#[test]
fn bins_run_out_of_room_and_places_together() {
    let order = Order {
        item_limit: Some(1.0),
        classes: 20,
        ..Order::new(Sharing::ClassLimit(3), 2000, (0.002, 0.08))
    };
    assert!(closes(
        &Solver::new(),
        &order.instance(),
        0.01,
        CONSTRUCTIONS_ONLY
    ));
}

#[test]
fn scarce_cheap_types_are_used_up() {
    let order = Order {
        more_types: 4,
        ..Order::new(Sharing::Plain, 1000, (0.01, 0.2))
    };
    assert!(closes(
        &Solver::new(),
        &order.instance(),
        0.01,
        CONSTRUCTIONS_ONLY
    ));
}

#[test]
fn bins_run_out_of_room_and_slots_together() {
    let order = Order {
        classes: 75,
        ..Order::new(Sharing::ClassLimit(2), 300, (0.01, 0.35))
    };
    assert!(closes(
        &Solver::new(),
        &order.instance(),
        0.01,
        2 * CONSTRUCTIONS_ONLY
    ));
}

#[test]
fn the_worst_bins_of_a_large_packing_are_packed_again() {
    let order = Order {
        classes: 1_000,
        capacity: 1_000_000_000,
        ..Order::new(Sharing::Shelves(0.375, 0.016, None), 10_000, (0.25, 0.75))
    };
    needs("worst bins", &order.instance(), 0.01, 20_000_000);
}
