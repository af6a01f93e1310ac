//! Changes to an instance that must leave its optimum alone, or never raise it. These need no
//! brute force, so their inputs are larger.

mod common;

use ccbp::{Instance, Ratio, Solver, Status};
use common::generate::{cases, shuffle};
use common::{Case, solve};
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
