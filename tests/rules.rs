//! The trim and whole classes, held to the brute force together with every other rule.

mod common;

use ccbp::Preference::{Even, FewPatterns, LongOffcut};
use ccbp::verify::{self, Rejection, Violation};
use ccbp::{
    BinPacking, BinType, Error, Instance, InstanceBuilder, ItemList, Method, Ratio, ShelfPacking,
    Solver, dual_ptas, heuristics,
};
use common::brute_force::{self, NO_PACKING, PlannedBin};
use common::generate::cases_with_trim_or_whole_classes;
use common::layout::Layout;
use common::{Case, Offer, keep_promise, try_solve};
use fastrand::Rng;

const EXACT: Ratio<u64> = Ratio::new_raw(0, 1);

/// Seeded cases that the library takes. It may refuse only those with an item limit.
fn cases(seed: u64, count: usize, subsets: u64) -> impl Iterator<Item = Case> {
    cases_with_trim_or_whole_classes(seed, count, subsets).filter(|case| {
        match case.try_instance() {
            Ok(_) => true,
            Err(Error::ClassExceedsItemLimit { .. } | Error::WholeClassesWithItemLimit) => false,
            Err(error) => panic!("{error}: {case:?}"),
        }
    })
}

fn whole(case: Case, loose: &[u32]) -> Case {
    let loose_classes = Some(loose.to_vec());
    Case {
        loose_classes,
        ..case
    }
}

fn violations(result: Result<(), Rejection>) -> Vec<Violation> {
    match result {
        Ok(()) => Vec::new(),
        Err(Rejection::InvalidPacking { violations, .. }) => violations,
        Err(other) => panic!("{other}"),
    }
}

#[test]
fn the_brute_force_knows_some_optima() {
    let plain = Case::new(9, &[(3, 0, 2), (3, 1, 2), (3, 2, 2)]);
    let types = [Offer::new(10, 10), Offer::new(7, 4), Offer::new(1, 0)];
    let typed = Case::typed(&types, &[(6, 0, 1), (0, 1, 1)]).limited(1);
    for (case, optimum, in_two) in [
        (plain.clone(), 2, 9),
        (
            Case {
                trim: 1,
                ..plain.clone()
            },
            3,
            9,
        ),
        (whole(plain.clone(), &[]), 3, 12),
        (whole(plain, &[2]), 2, 9),
        (typed.clone(), 4, 6),
        (
            Case {
                trim: 1,
                ..typed.clone()
            },
            8,
            6,
        ),
        (Case { trim: 2, ..typed }, 14, 6),
    ] {
        assert_eq!(brute_force::optimum(&case), optimum, "{case:?}");
        assert_eq!(
            brute_force::lightest_fullest(&case, 2),
            Some(in_two),
            "{case:?}"
        );
    }
}

#[test]
fn both_methods_keep_the_promise() {
    let (mut trim_matters, mut whole_matters, mut limited, mut short) = (0, 0, 0, 0);
    for (round, case) in cases(1, 700, 400).enumerate() {
        let optimum = brute_force::optimum(&case);
        for method in [Method::Auto, Method::Scheme] {
            let solver = Solver::new().method(method);
            if optimum == NO_PACKING {
                let result = try_solve(&case, &solver, EXACT);
                let Err(Error::NotEnoughSupply { certificate, .. }) = result else {
                    panic!("{result:?}: {case:?}");
                };
                assert_eq!(
                    verify::lower_bound(&case.instance(), &certificate),
                    Ok(u64::MAX)
                );
                short += 1;
                continue;
            }
            for eps in [EXACT, Ratio::new(1, [50, 10, 3, 1][round % 4])] {
                keep_promise(&case, &solver, eps, optimum);
            }
        }
        let is_easier = |eased: Case| u32::from(brute_force::optimum(&eased) < optimum);
        trim_matters += is_easier(Case {
            trim: 0,
            ..case.clone()
        });
        whole_matters += is_easier(Case {
            loose_classes: None,
            ..case.clone()
        });
        limited += u32::from(case.max_items.is_some() && case.loose_classes.is_some());
    }
    let counts = [trim_matters, whole_matters, limited, short];
    assert!(counts.iter().all(|&count| count >= 15), "{counts:?}");
}

#[test]
fn an_item_limit_is_kept_exactly_or_refused() {
    let mut rng = Rng::with_seed(2);
    let (mut taken, mut refused) = (0, 0);
    for _ in 0..600 {
        let class = |class| (rng.u64(0..=3), class, rng.u64(1..=3));
        let items = Vec::from_iter((0..4).map(class));
        let mut case = whole(Case::new(20, &items), &[rng.u32(0..8)]);
        case.max_items = Some(rng.u64(3..=9));
        case.max_classes = rng.bool().then(|| rng.usize(1..=3));
        match case.try_instance() {
            Ok(_) => {
                keep_promise(&case, &Solver::new(), EXACT, brute_force::optimum(&case));
                taken += 1;
            }
            Err(error) => {
                assert_eq!(error, Error::WholeClassesWithItemLimit);
                let are_alike = items
                    .iter()
                    .all(|it| it.2 == items[0].2 && case.is_whole(it.1));
                assert!(!are_alike, "{case:?}");
                refused += 1;
            }
        }
    }
    assert!(taken >= 100 && refused >= 100, "{taken}, {refused}");
}

#[test]
fn the_heuristics_keep_both_rules() {
    let mut packed = 0;
    for case in cases(3, 400, 10_000) {
        let instance = case.instance();
        let layouts = match case.shelves {
            None => [
                heuristics::first_fit_decreasing,
                heuristics::best_fit_decreasing,
            ]
            .map(|pack| pack(&instance).map(|packing| Layout::from(&packing))),
            Some(_) => [
                heuristics::first_fit_decreasing_shelves,
                heuristics::best_fit_decreasing_shelves,
            ]
            .map(|pack| pack(&instance).map(|packing| Layout::from(&packing))),
        };
        for layout in layouts {
            let Ok(layout) = layout else {
                assert!(
                    case.bin_types.iter().any(|offer| offer.count.is_some()),
                    "{case:?}"
                );
                continue;
            };
            let loads = layout
                .loads(&case)
                .unwrap_or_else(|e| panic!("{e}: {case:?}"));
            assert!(loads.fit(&case, EXACT), "{case:?}");
            packed += 1;
        }
    }
    assert!(packed >= 500, "{packed}");
}

#[test]
fn a_preference_keeps_both_rules_and_is_best_where_it_says_so() {
    let mut proved = 0;
    for mut case in cases(5, 200, 100).filter(|case| case.shelves.is_none()) {
        case.items.retain(|item| item.0 > 0);
        let optimum = brute_force::optimum(&case);
        let Some(instance) = case.try_instance().ok().filter(|_| optimum != NO_PACKING) else {
            continue;
        };
        let offers = case.offers();
        let room = |bin: &PlannedBin| offers[bin.2].capacity - case.trim - bin.1;
        let mut longest = 0;
        brute_force::for_each_packing(&case, optimum, &mut |bins| {
            longest = bins.iter().map(room).fold(longest, u64::max);
        });
        for preference in [LongOffcut, FewPatterns, Even] {
            keep_promise(&case, &Solver::new().prefer(preference), EXACT, optimum);
        }
        let solution = Solver::new().prefer(LongOffcut).ccbp(&instance).unwrap();
        if solution.is_preference_proved() {
            let rooms = solution
                .packing()
                .patterns()
                .map(|(bin, _)| bin.free_room(&instance));
            assert_eq!(rooms.max().unwrap_or(0), longest, "{case:?}");
            proved += 1;
        }
    }
    assert!(proved >= 40, "{proved}");
}

#[test]
fn the_checker_agrees_with_the_rules_on_any_packing() {
    let mut rng = Rng::with_seed(7);
    let (mut valid, mut split) = (0, 0);
    for mut case in cases(8, 400, 200).filter(|case| case.shelves.is_none()) {
        case.bin_types.clear();
        let instance = case.instance();
        for _ in 0..10 {
            // Most copies go to the bin of their class.
            let mut bins = vec![Vec::new(); 12];
            for (item, &(_, class, count)) in case.items.iter().enumerate() {
                for _ in 0..count {
                    let stray = rng.u8(0..6) == 0;
                    bins[if stray {
                        rng.usize(..12)
                    } else {
                        class as usize % 12
                    }]
                    .push(item);
                }
            }
            bins.retain(|bin| !bin.is_empty());
            let packing = BinPacking::from_bins(bins);
            let loads = Layout::from(&packing).loads(&case);
            if loads.as_ref().is_err_and(|fault| fault.contains("twice")) {
                continue;
            }
            let found = violations(verify::bin_packing(&instance, &packing, 0));
            let is_valid = loads.is_ok_and(|loads| loads.fit(&case, EXACT));
            assert_eq!(found.is_empty(), is_valid, "{packing:?}, {case:?}");
            valid += u32::from(is_valid);
            split += u32::from(matches!(found[..], [Violation::SplitClass { .. }]));
        }
    }
    assert!(valid >= 200 && split >= 100, "{valid}, {split}");
}

#[test]
fn a_class_is_split_by_a_repeat_but_not_by_shelves() {
    let builder = || Instance::builder(10).whole_classes().items(2, 7, 2);
    let repeated = BinPacking::from_patterns(vec![(vec![(0, 1)], 2)]);
    let found = violations(verify::bin_packing(
        &builder().build().unwrap(),
        &repeated,
        1,
    ));
    assert!(
        matches!(found[..], [Violation::SplitClass { class: 7, .. }]),
        "{found:?}"
    );
    let loose = builder().loose_class(7).build().unwrap();
    assert_eq!(verify::bin_packing(&loose, &repeated, 0), Ok(()));

    let shelved = builder().shelves(5, 1).build().unwrap();
    let together = ShelfPacking::from_bins(vec![vec![vec![0], vec![0]]]);
    assert_eq!(verify::shelf_packing(&shelved, &together, 0), Ok(()));
    let apart = ShelfPacking::from_bins(vec![vec![vec![0]], vec![vec![0]]]);
    assert!(verify::shelf_packing(&shelved, &apart, 0).is_err());
}

#[test]
fn the_tolerance_stretches_only_what_the_trim_leaves() {
    let one_bin = BinPacking::from_bins(vec![vec![0, 1]]);
    for (second, is_valid) in [(50, true), (51, false)] {
        let instance = Instance::builder(200)
            .trim(100)
            .sizes([60, second])
            .build()
            .unwrap();
        assert_eq!(
            verify::bin_packing(&instance, &one_bin, 0.1).is_ok(),
            is_valid
        );
        assert_eq!(instance.capacity(), 200);
    }
}

#[test]
fn a_type_no_longer_than_the_trim_holds_nothing() {
    let types = [BinType::new(5), BinType::new(20)];
    let instance = Instance::with_bin_types(types)
        .trim(5)
        .item(0, 0)
        .build()
        .unwrap();
    assert_eq!(Solver::new().ccbp(&instance).unwrap().cost(), 20);
    let in_first = BinPacking::from_bins(vec![vec![0]]);
    let found = violations(verify::bin_packing(&instance, &in_first, 1));
    assert!(
        matches!(found[..], [Violation::TrimmedAway { .. }]),
        "{found:?}"
    );

    let empty = Instance::builder(5).trim(9).build().unwrap();
    assert_eq!(dual_ptas::ccbp(&empty, 0.1).unwrap().num_bins(), 0);
}

#[test]
fn what_fits_no_bin_or_is_not_supported_is_named() {
    let most = Instance::MAX_SIZE;
    let pair = || Instance::builder(10).whole_classes().items(4, 7, 2);
    let reserved = [
        BinType::new(5),
        BinType::new(7).class(7),
        BinType::new(9).class(1),
    ];
    let refusals: [(InstanceBuilder, &str); 11] = [
        (
            Instance::builder(10).trim(2).item(9, 0),
            "size 9, more than the capacity 10 less the trim 2",
        ),
        (
            Instance::builder(10).trim(10).item(0, 0),
            "less the trim 10",
        ),
        (Instance::builder(10).trim(most + 1), "the trim"),
        (
            pair().kerf(3),
            "class 7 must stay whole but has size 11, more than the capacity 10",
        ),
        (
            pair().trim(1).shelves(10, 2),
            "less the trim 1 and its divisor 2",
        ),
        (
            Instance::with_bin_types(reserved)
                .whole_classes()
                .items(4, 7, 2),
            "more than the capacity 7",
        ),
        (
            pair().max_items(1),
            "class 7 must stay whole but has 2 items",
        ),
        (
            pair().shelves(7, 0),
            "only if each fits one shelf, but class 7",
        ),
        (
            pair().max_items(2).item(1, 0).item(1, 1),
            "with an item limit",
        ),
        (
            pair()
                .kerf(most)
                .items(10, 7, u64::MAX)
                .items(9, 7, u64::MAX),
            "class 7",
        ),
        (pair().items(0, 7, u64::MAX), "the total count"),
    ];
    for (builder, words) in refusals {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn the_copies_of_a_whole_class_cost_no_time() {
    let each = 1 << 57;
    let classes = (0..4).map(|class| (2, class, each));
    let builder = Instance::builder(Instance::MAX_SIZE)
        .trim(1)
        .whole_classes();
    let instance = builder.items_from(classes).build().unwrap();
    assert_eq!(dual_ptas::ccbp(&instance, 0).unwrap().num_bins(), 2);
    let balance = Solver::new().balance_ccbp(&instance, 2).unwrap();
    assert_eq!(balance.max_load(), 4 * each);
}

#[test]
fn an_item_list_gets_its_own_items_back() {
    let tests = [("io", 30), ("ui", 40), ("io", 30), ("db", 50), ("ui", 10)];
    let list = ItemList::new(&tests, |test| test.1).class(|test| test.0);
    let rules = Instance::builder(105).trim(5).whole_classes();
    let packed = list.pack(rules, &Solver::new()).unwrap();
    let mut bins = Vec::from_iter(packed.bins().map(|bin| {
        let mut names = Vec::from_iter(bin.copies().map(|test| test.0));
        names.sort_unstable();
        (names, bin.free_room())
    }));
    bins.sort_unstable();
    assert_eq!(bins, [(vec!["db", "ui", "ui"], 0), (vec!["io", "io"], 40)]);
}
