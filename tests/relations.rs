//! Changes to an instance that must leave its optimum alone, or never raise it. These need no
//! brute force, so their inputs are larger.

mod common;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ccbp::{Instance, Ratio, Solver, Status};
use common::generate::{cases, shuffle};
use common::{Case, Offer, solve};
use fastrand::Rng;

const SUBSETS: u64 = 1 << 15;

fn optimum(case: &Case) -> u64 {
    let outcome = solve(case, &Solver::new(), Ratio::from(0));
    assert_eq!(outcome.status, Status::Optimal, "{case:?}");
    outcome.lower_bound
}

#[test]
fn order_names_and_the_grouping_of_copies_change_nothing() {
    let mut rng = Rng::with_seed(1);
    for case in cases(21, 100, SUBSETS) {
        let best = optimum(&case);

        let mut reordered = case.clone();
        shuffle(&mut rng, &mut reordered.items);
        assert_eq!(optimum(&reordered), best, "{reordered:?}");

        // An odd factor permutes the numbers.
        let (factor, offset) = (rng.u32(..) | 1, rng.u32(..));
        let rename = |class: u32| class.wrapping_mul(factor).wrapping_add(offset);
        let mut renamed = case.clone();
        (renamed.items.iter_mut()).for_each(|item| item.1 = rename(item.1));
        let divisors = case.class_divisors.iter();
        renamed.class_divisors = divisors.map(|(&class, &d)| (rename(class), d)).collect();
        assert_eq!(optimum(&renamed), best, "{renamed:?}");

        let mut single = case.clone();
        let copies = |&(size, class, count): &_| (0..count).map(move |_| (size, class, 1));
        single.items = case.items.iter().flat_map(copies).collect();
        assert_eq!(optimum(&single), best, "{single:?}");
    }
}

#[test]
fn the_unit_changes_nothing() {
    for case in cases(22, 60, SUBSETS) {
        let best = optimum(&case);
        for capacity in [1_000_000_000_000, 1 << 53, Instance::MAX_SIZE / 2] {
            let factor = capacity / case.capacity;
            let mut scaled = case.scaled(factor);
            assert_eq!(optimum(&scaled), best, "{scaled:?}");
            // Room that no item can use, which hides the common factor from the capacity.
            scaled.capacity += factor - 1;
            assert_eq!(optimum(&scaled), best, "{scaled:?}");
        }
    }
}

#[test]
fn loosening_a_rule_never_raises_the_optimum() {
    let loosenings: [fn(&mut Case); 8] = [
        |case| case.capacity += 1 + case.capacity / 10,
        |case| case.kerf = 0,
        |case| case.max_classes = case.max_classes.map(|limit| limit + 1),
        |case| case.shelves = case.shelves.map(|(size, divisor)| (2 * size, divisor)),
        |case| case.shelves = case.shelves.map(|(size, divisor)| (size, divisor / 2)),
        |case| (case.shelves, case.class_divisors) = Default::default(),
        |case| case.items.iter_mut().for_each(|item| item.0 -= item.0 / 8),
        |case| case.items.truncate(case.items.len().saturating_sub(1)),
    ];
    let mut lowered = [0; 8];
    for case in cases(23, 200, SUBSETS) {
        let best = optimum(&case);
        for (loosen, lowered) in loosenings.iter().zip(&mut lowered) {
            let mut looser = case.clone();
            loosen(&mut looser);
            if looser != case {
                let bins = optimum(&looser);
                assert!(bins <= best, "{case:?} became {looser:?}");
                *lowered += u32::from(bins < best);
            }
        }
    }
    assert!(lowered.iter().all(|&count| count > 0), "{lowered:?}");
}

/// Six materials, each with two lengths of stock that are reserved for it.
fn materials(rng: &mut Rng) -> Case {
    let (mut offers, mut items) = (Vec::new(), Vec::new());
    for class in 0..6 {
        offers.push(Offer::new(6000, rng.u64(580..620)).class(class));
        offers.push(Offer::new(rng.u64(3000..5000), 450).count(3).class(class));
        items.extend((0..8).map(|_| (rng.u64(400..2900), class, rng.u64(1..=6))));
    }
    Case::typed(&offers, &items)
}

/// The optimum, and the work until it was proved.
fn optimum_and_work(case: &Case) -> (u64, u64) {
    let work = Arc::new(AtomicU64::new(0));
    let seen = work.clone();
    let solver = Solver::new().on_progress(move |now| seen.store(now.work(), Ordering::Relaxed));
    let outcome = solve(case, &solver.work_limit(500_000_000), Ratio::from(0));
    assert_eq!(outcome.status, Status::Optimal, "{case:?}");
    (outcome.lower_bound, work.load(Ordering::Relaxed))
}

#[test]
fn a_rule_that_cannot_bind_changes_neither_the_status_nor_much_of_the_work() {
    let mut rng = Rng::with_seed(2);
    let reserved = Vec::from_iter((0..6).map(|_| materials(&mut rng)));
    for case in reserved.into_iter().chain(cases(24, 60, SUBSETS)) {
        let (mut classes, mut items) = (case.clone(), case.clone());
        let is_reserved = case.bin_types.iter().any(|offer| offer.class.is_some());
        let most_classes = if is_reserved { 1 } else { case.items.len() + 1 };
        classes.max_classes = case.max_classes.or(Some(most_classes));
        items.max_items = Some(1 + case.items.iter().map(|item| item.2).sum::<u64>());
        let (best, work) = optimum_and_work(&case);
        for limited in [classes, items] {
            let (same, other) = optimum_and_work(&limited);
            assert_eq!(same, best, "{limited:?}");
            assert!(
                work.max(other) <= 2 * work.min(other) + 10_000,
                "{work}, {other}: {limited:?}"
            );
        }
    }
}
