//! The choice among packings of the same cost, held to the brute force.

mod common;
#[allow(dead_code, reason = "the benchmarks use the rest")]
#[path = "../benches/workload/orders.rs"]
mod orders;

use std::collections::BTreeSet;

use ccbp::Preference::{self, Even, FewPatterns, LongOffcut};
use ccbp::{BinType, Error, Instance, Ratio, Solver, Status};
use common::brute_force::{self, PlannedBin};
use common::generate::{cases, cases_with_types};
use common::layout::Layout;
use common::{Case, Offer, solve, try_solve};
use fastrand::Rng;
use orders::{Order, Sharing};

const PREFERENCES: [Preference; 3] = [LongOffcut, FewPatterns, Even];
const EXACT: Ratio<u64> = Ratio::new_raw(0, 1);

/// What `preference` makes as small as it can.
fn objective(preference: Preference, case: &Case, bins: &[PlannedBin]) -> i128 {
    let loads = || bins.iter().map(|bin| i128::from(bin.1));
    let excess = |bin: &PlannedBin| i128::from(bin.1) - i128::from(case.offers()[bin.2].capacity);
    match preference {
        LongOffcut => bins.iter().map(excess).min().unwrap_or(0),
        FewPatterns => BTreeSet::from_iter(bins).len() as i128,
        _ => loads().max().unwrap_or(0) - loads().min().unwrap_or(0),
    }
}

/// One bin of each pattern.
fn patterns(case: &Case, layout: &Layout) -> Vec<PlannedBin> {
    let load_of = |shelf: &Vec<(usize, u64)>| {
        let sizes = (shelf.iter()).map(|&(item, n)| (case.items[item].0 + case.kerf) * n);
        sizes.sum::<u64>() + case.divisor(case.items[shelf[0].0].1)
    };
    let bins = layout.0.iter().enumerate();
    bins.map(|(index, (shelves, _, bin_type))| {
        let load = shelves.iter().map(load_of).sum::<u64>() - case.kerf;
        (index, load, *bin_type)
    })
    .collect()
}

/// Solves exactly, with every check. Gives the cost, the objective and whether that is proved best.
fn choose(case: &Case, preference: Preference) -> (u64, i128, bool) {
    let (solver, instance) = (Solver::new().prefer(preference), case.instance());
    let outcome = solve(case, &solver, EXACT);
    let is_proved = match case.shelves {
        None => solver.ccbp(&instance).unwrap().is_preference_proved(),
        Some(_) => solver.ccsbp(&instance).unwrap().is_preference_proved(),
    };
    let value = objective(preference, case, &patterns(case, &outcome.layout));
    (outcome.layout.cost(case), value, is_proved)
}

fn cutting(capacity: u64, kerf: u64, items: &[(u64, u64)]) -> Case {
    let items: Vec<_> = items.iter().map(|&(size, n)| (size, 0, n)).collect();
    Case {
        kerf,
        ..Case::new(capacity, &items)
    }
}

#[test]
fn a_bar_order_gets_its_longest_offcut_and_its_fewest_patterns() {
    let case = cutting(6000, 4, &[(700, 21), (760, 17), (800, 7), (1280, 7)]);
    assert_eq!(choose(&case, LongOffcut), (8, 700 - 6000, true));
    assert_eq!(choose(&case, FewPatterns), (8, 2, true));
}

#[test]
fn a_roll_order_gets_its_fewest_patterns() {
    let sizes = [1380, 1520, 1560, 1710, 1820, 1880];
    let items: Vec<_> = sizes.into_iter().zip([22, 25, 12, 14, 18, 18]).collect();
    assert_eq!(
        choose(&cutting(5600, 0, &items), FewPatterns),
        (35, 4, true)
    );
}

#[test]
fn every_preference_agrees_with_the_brute_force() {
    let mut improved = [0; 3];
    for mut case in cases(21, 80, 150).chain(cases_with_types(22, 120, 80)) {
        // Items of one size may count as the same, and those of size 0 do not count.
        let mut sizes = BTreeSet::from([0]);
        (case.items).retain(|item| item.2 > 0 && sizes.insert(item.0));
        case.items
            .iter_mut()
            .for_each(|item| item.2 = item.2.min(6));
        let Ok(plain) = try_solve(&case, &Solver::new(), EXACT) else {
            continue;
        };
        let (cost, mut best) = (plain.layout.cost(&case), [i128::MAX; 3]);
        brute_force::for_each_packing(&case, cost, &mut |bins| {
            for (best, preference) in best.iter_mut().zip(PREFERENCES) {
                *best = objective(preference, &case, bins).min(*best);
            }
        });
        for (index, preference) in PREFERENCES.into_iter().enumerate() {
            let expected = (cost, best[index], true);
            assert_eq!(
                choose(&case, preference),
                expected,
                "{preference:?}, {case:?}"
            );
            let before = objective(preference, &case, &patterns(&case, &plain.layout));
            improved[index] += u32::from(best[index] < before);
        }
    }
    assert!(improved.iter().all(|&count| count >= 10), "{improved:?}");
}

/// The worst and the total overflow of the bins, and the fullest shelf if it overflows.
fn overflow(case: &Case, layout: &Layout) -> [u128; 3] {
    let excess = |bin: &PlannedBin| u128::from(bin.1.saturating_sub(case.offers()[bin.2].capacity));
    let bins = patterns(case, layout);
    let total = (bins.iter()).map(|bin| excess(bin) * u128::from(layout.0[bin.0].1));
    let shelf_size = case.shelves.map_or(u64::MAX, |shelves| shelves.0);
    let shelf = (layout.loads(case).unwrap().shelf).saturating_sub(shelf_size.into());
    [
        bins.iter().map(excess).max().unwrap_or(0),
        total.sum(),
        shelf,
    ]
}

#[test]
fn a_preference_keeps_the_cost_and_the_bound_and_adds_no_overflow() {
    let mut rng = Rng::with_seed(23);
    let mut overfull = 0;
    for (round, mut case) in cases_with_types(23, 90, 20_000).enumerate() {
        (case.items.iter_mut()).for_each(|item| item.2 *= rng.u64(1..=[3, 40, 1 << 20][round % 3]));
        let (eps, preference) = (Ratio::new(1, 5), PREFERENCES[round / 3 % 3]);
        let solver = Solver::new().work_limit([1_000_000, 4_000_000][round % 2]);
        let Ok(plain) = try_solve(&case, &solver, eps) else {
            continue;
        };
        let chosen = solve(&case, &solver.prefer(preference), eps);
        let context = format!("{preference:?}, {case:?}");
        assert_eq!(
            chosen.layout.cost(&case),
            plain.layout.cost(&case),
            "{context}"
        );
        assert_eq!(chosen.certificate, plain.certificate, "{context}");
        let [before, after] = [&plain, &chosen].map(|own| overflow(&case, &own.layout));
        assert!(
            (0..3).all(|figure| after[figure] <= before[figure]),
            "{context}"
        );
        overfull += u32::from(plain.status == Status::WithinTolerance);
    }
    assert!(overfull >= 3, "{overfull}");
}

/// The patterns, the lightest load and the spread, with and without a preference, and whether it is proved.
fn large_order(instance: &Instance, preference: Preference) -> ([[u64; 3]; 2], bool) {
    let solver = Solver::new().work_limit(15_000_000);
    let solutions =
        [solver.clone(), solver.prefer(preference)].map(|own| own.ccbp(instance).unwrap());
    let figures = solutions.each_ref().map(|solution| {
        assert_eq!(solution.status(), Status::Optimal);
        let loads = || (solution.packing().patterns()).map(|(bin, _)| bin.load(instance));
        let lightest = loads().min().unwrap();
        [
            loads().count() as u64,
            lightest,
            loads().max().unwrap() - lightest,
        ]
    });
    assert!(!solutions[0].is_preference_proved());
    (figures, solutions[1].is_preference_proved())
}

#[test]
fn orders_too_large_to_search_are_improved() {
    let order = Order::new(Sharing::Plain, 100, (0.02, 0.2));
    let ([before, after], is_proved) = large_order(&order.instance(), Even);
    assert!(
        before[2] > 1000 && after[2] <= 1 && is_proved,
        "{before:?} {after:?}"
    );
    let ([before, after], is_proved) = large_order(&order.instance(), LongOffcut);
    assert!(after[1] < before[1] && is_proved, "{before:?} {after:?}");

    let counted = Order {
        rows: 40,
        most_copies: 30,
        ..order
    };
    let ([before, after], is_proved) = large_order(&counted.instance(), FewPatterns);
    assert!(
        3 * after[0] < 2 * before[0] && !is_proved,
        "{before:?} {after:?}"
    );
}

/// An order of 20 sizes in 4 classes under each rule, which no search proves.
fn orders_under_each_rule() -> Vec<Case> {
    let mut rng = Rng::with_seed(24);
    let items = (0..20).map(|index| {
        (
            300 + 97 * index + rng.u64(..90),
            rng.u32(..4),
            rng.u64(5..40),
        )
    });
    let plain = Case::new(10_000, &Vec::from_iter(items));
    let with = |rule: fn(&mut Case)| {
        let mut case = plain.clone();
        rule(&mut case);
        case
    };
    vec![
        with(|case| case.kerf = 5),
        with(|case| case.trim = 150),
        with(|case| case.max_classes = Some(2)),
        with(|case| case.max_items = Some(6)),
        with(|case| case.shelves = Some((10_000, 40))),
        with(|case| case.shelves = Some((4_000, 20))),
        with(|case| case.bin_types = vec![Offer::new(10_000, 10), Offer::new(7_000, 7)]),
    ]
}

/// The objective of a plan that has passed every check.
fn reached(case: &Case, preference: Preference, solver: Solver) -> i128 {
    let outcome = solve(case, &solver.prefer(preference), Ratio::new(1, 100));
    objective(preference, case, &patterns(case, &outcome.layout))
}

#[test]
fn a_little_effort_saves_patterns_under_every_rule() {
    let mut totals = [0, 0];
    for case in orders_under_each_rule() {
        let [before, after] = [0.0, 0.2]
            .map(|effort| reached(&case, FewPatterns, Solver::new().preference_effort(effort)));
        assert!(after < before, "{before}, {after}, {case:?}");
        totals = [totals[0] + before, totals[1] + after];
    }
    assert!(2 * totals[1] < totals[0], "{totals:?}");
}

#[test]
fn more_effort_or_a_later_stop_is_never_worse() {
    let cases = orders_under_each_rule();
    for (case, preference) in [
        (0, Even),
        (2, FewPatterns),
        (1, LongOffcut),
        (5, Even),
        (6, FewPatterns),
    ] {
        let run = |solver| reached(&cases[case], preference, solver);
        let by_effort =
            [0.0, 0.001, 0.02, 0.1].map(|effort| run(Solver::new().preference_effort(effort)));
        let endless = Solver::new().preference_effort(f64::INFINITY);
        let by_stop = [5, 10, 20].map(|work| run(endless.clone().work_limit(work * 1_000_000)));
        let context = format!("{case}, {preference:?}: {by_effort:?}, {by_stop:?}");
        assert!(by_effort.is_sorted_by(|a, b| a >= b), "{context}");
        assert!(by_stop.is_sorted_by(|a, b| a >= b), "{context}");
        assert!(by_effort[3].max(by_stop[2]) < by_effort[0], "{context}");
    }
}

#[test]
fn more_effort_changes_a_plan_only_for_a_better_one() {
    let sizes = [204, 419, 276, 288, 280, 299];
    let items = Vec::from_iter(sizes.into_iter().zip([5, 17, 12, 17, 15, 15]));
    let order = cutting(1000, 0, &items).instance();
    let balances = [0.001, 0.01, 0.03].map(|effort| {
        let solver = Solver::new().prefer(FewPatterns).preference_effort(effort);
        let solver = solver.tolerance(0.03).unwrap();
        solver.balance_ccbp(&order, 12).unwrap()
    });
    for pair in balances.windows(2) {
        let [less, more] = [pair[0].packing(), pair[1].packing()];
        assert!(less == more || more.patterns().count() < less.patterns().count());
    }
}

#[test]
fn few_patterns_are_counted_with_whole_classes_apart() {
    // Each whole class has the size of a loose item.
    for (loose, wholes) in [
        ([(19, 5), (33, 11), (42, 6)], [33, 33, 42]),
        ([(36, 19), (34, 4), (17, 14)], [17, 36, 17]),
        ([(23, 18), (18, 8), (31, 17)], [31, 23, 18]),
    ] {
        let order = (Instance::builder(100).whole_classes().loose_class(0))
            .items_from(loose.map(|(size, count)| (size, 0, count)))
            .items_from((1..).zip(wholes).map(|(class, size)| (size, class, 1)))
            .build()
            .unwrap();
        let patterns = [0.0, 0.001, 0.01, 1.0].map(|effort| {
            let solver = Solver::new().prefer(FewPatterns).preference_effort(effort);
            let (plan, balance) = (solver.ccbp(&order), solver.balance_ccbp(&order, 8));
            let (plan, balance) = (plan.unwrap(), balance.unwrap());
            assert!(!plan.is_preference_proved() && !balance.is_preference_proved());
            [plan.packing(), balance.packing()].map(|packing| packing.patterns().count())
        });
        let is_no_worse = |a: &[usize; 2], b: &[usize; 2]| b[0] <= a[0] && b[1] <= a[1];
        assert!(patterns.is_sorted_by(is_no_worse), "{patterns:?}");
    }
}

#[test]
fn an_effort_that_is_no_amount_is_refused() {
    // It has no packing, which the solver would find out if it started.
    let none = Instance::with_bin_types([BinType::new(10).count(0)]);
    let order = none.item(4, 0).build().unwrap();
    for effort in [-1.0, f64::NAN] {
        let solver = Solver::new().prefer(Even).preference_effort(effort);
        let errors = [
            solver.ccbp(&order).err(),
            solver.balance_ccbp(&order, 0).err(),
        ];
        let is_named = |error| matches!(error, &Some(Error::InvalidEffort { .. }));
        assert!(errors.iter().all(is_named), "{errors:?}");
    }
}

#[test]
fn few_patterns_copes_with_wide_bins_and_huge_counts() {
    let tiny = Vec::from_iter((1..=300).map(|size| (size, 0, 7)));
    let many = [
        (4_100, 0, 1 << 50),
        (2_300, 1, 3 << 48),
        (1_700, 0, 5 << 47),
        (0, 1, 1 << 50),
    ];
    let cases = [
        Case::new(110_000, &tiny),
        Case {
            shelves: Some((300, 1)),
            ..Case::new(110_000, &tiny)
        },
        Case {
            max_items: Some(5),
            ..Case::new(10_000, &many)
        },
    ];
    for case in cases {
        let [before, after] = [0.0, 0.3]
            .map(|effort| reached(&case, FewPatterns, Solver::new().preference_effort(effort)));
        assert!(after <= before, "{before}, {after}");
    }
}
