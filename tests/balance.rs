//! A fixed number of bins, held to the brute force.

mod common;

use std::time::Duration;

use ccbp::verify::{self, Rejection, Violation};
use ccbp::{CancelToken, Error, Instance, Method, Preference, Ratio, Solver, Status};
use common::generate::{blurred, cases, cases_with_trim_or_whole_classes, limit_items};
use common::{Case, Outcome, brute_force, stretch};
use fastrand::Rng;

const EXACT: Ratio<u64> = Ratio::new_raw(0, 1);

/// Balances, and checks all that must hold of any answer. Also gives the fullest load.
fn balance(
    case: &Case,
    bins: u64,
    solver: &Solver,
    eps: Ratio<u64>,
) -> Result<(Outcome, u64), Error> {
    let (instance, solver) = (case.instance(), solver.clone().tolerance(eps)?);
    let context = format!("{bins} bins, eps {eps}, {solver:?}, {case:?}");
    macro_rules! outcome {
        ($balance:expr $(, $eps:expr)?) => {{
            let balance = $balance?;
            assert_eq!(balance.verify(&instance, bins $(, $eps)?), Ok(()), "{context}");
            let outcome = Outcome {
                layout: balance.packing().into(),
                lower_bound: balance.lower_bound(),
                status: balance.status(),
                certificate: balance.certificate().clone(),
            };
            (outcome, balance.max_load())
        }};
    }
    let (outcome, max_load) = match case.shelves {
        None => outcome!(solver.balance_ccbp(&instance, bins)),
        Some(_) => outcome!(solver.balance_ccsbp(&instance, bins), eps),
    };
    let loads = (outcome.layout.loads(case)).unwrap_or_else(|e| panic!("{e}: {context}"));
    let bound = outcome.lower_bound;
    assert!(outcome.layout.bins() <= bins, "{context}");
    assert!(loads.shelves_fit(case, eps), "{context}");
    assert_eq!(loads.bin, max_load.into(), "{context}");
    let status = if max_load == bound && loads.shelves_fit(case, EXACT) {
        Status::Optimal
    } else if loads.bin <= stretch(bound, eps) {
        Status::WithinTolerance
    } else {
        Status::LimitReached
    };
    assert_eq!(outcome.status, status, "{context}");
    Ok((outcome, max_load))
}

#[test]
fn the_fullest_bin_agrees_with_the_brute_force() {
    let mut rng = Rng::with_seed(1);
    let (mut refused, mut certified) = (0, 0);
    for (round, mut case) in cases(11, 150, 300).enumerate() {
        if round % 7 == 0 {
            case = blurred(&mut rng, &case, 1_000_000_007);
        }
        let bins = rng.u64(1..=5);
        let solver = Solver::new().method([Method::Auto, Method::Auto, Method::Scheme][round % 3]);
        let Some(best) = brute_force::lightest_fullest(&case, bins) else {
            let result = balance(&case, bins, &solver, EXACT);
            assert!(matches!(result, Err(Error::TooFewBins { .. })), "{case:?}");
            refused += 1;
            continue;
        };
        let context = format!("{bins} bins, {case:?}");
        let (exact, load) = balance(&case, bins, &solver, EXACT).expect(&context);
        assert_eq!(
            (exact.status, load.into()),
            (Status::Optimal, best),
            "{context}"
        );
        let too_much = verify::load_bound(&case.instance(), bins, load + 1, &exact.certificate);
        assert!(too_much.is_err(), "{context}");
        let largest = case.items.iter().map(|i| i.0 + case.divisor(i.1)).max();
        certified += u32::from(load > largest.unwrap_or(0));

        let eps = Ratio::new(1, [100, 10, 3, 1][round % 4]);
        let (near, _) = balance(&case, bins, &solver, eps).expect(&context);
        assert_ne!(near.status, Status::LimitReached, "eps {eps}, {context}");
        assert!(best >= near.lower_bound.into(), "eps {eps}, {context}");
        assert_eq!(balance(&case, bins, &solver, eps).unwrap().0, near);
    }
    assert!(refused >= 5 && certified >= 80, "{refused}, {certified}");
}

#[test]
fn whole_classes_agree_with_the_brute_force_and_the_trim_is_idle() {
    let mut rng = Rng::with_seed(3);
    let (mut refused, mut matters) = (0, 0);
    for (round, mut case) in cases_with_trim_or_whole_classes(15, 400, 300).enumerate() {
        case.bin_types.clear();
        if case.try_instance().is_err() {
            continue;
        }
        let bins = rng.u64(1..=4);
        let context = format!("{bins} bins, {case:?}");
        let mut solver = Solver::new().method([Method::Auto, Method::Scheme][round % 2]);
        if round % 5 == 0 {
            solver = solver.prefer(Preference::Even);
        }
        let exact = balance(&case, bins, &solver, EXACT);
        let Some(best) = brute_force::lightest_fullest(&case, bins) else {
            match exact {
                Err(Error::TooFewBins { needed, .. }) => assert!(needed > bins, "{context}"),
                Err(Error::TooFewPlaces { .. } | Error::TooFewBinsForLimits { .. }) => {
                    assert!(case.max_items.is_some(), "{context}");
                }
                other => panic!("{other:?}: {context}"),
            }
            refused += 1;
            continue;
        };
        let (exact, load) = exact.expect(&context);
        assert_eq!(
            (exact.status, load.into()),
            (Status::Optimal, best),
            "{context}"
        );
        let too_much = verify::load_bound(&case.instance(), bins, load + 1, &exact.certificate);
        assert!(too_much.is_err(), "{context}");
        let (near, _) = balance(&case, bins, &solver, Ratio::new(1, 10)).expect(&context);
        assert!(
            near.status != Status::LimitReached && best >= near.lower_bound.into(),
            "{context}"
        );

        case.loose_classes = None;
        if brute_force::lightest_fullest(&case, bins) < Some(best) {
            matters += 1;
            let unearned = verify::load_bound(&case.instance(), bins, load, &exact.certificate);
            assert!(unearned.is_err(), "{context}");
        }
    }
    assert!(refused >= 20 && matters >= 20, "{refused}, {matters}");
}

#[test]
fn an_item_limit_agrees_with_the_brute_force() {
    let mut rng = Rng::with_seed(2);
    let mut refused = 0;
    for (round, mut case) in cases(13, 150, 200).enumerate() {
        limit_items(&mut rng, &mut case);
        let copies: u64 = case.items.iter().map(|item| item.2).sum();
        let bins = (copies.div_ceil(case.max_items.unwrap()) + rng.u64(0..=1)).max(1);
        let context = format!("{bins} bins, {case:?}");
        let stopped = balance(&case, bins, &Solver::new().work_limit(0), EXACT);
        let Some(best) = brute_force::lightest_fullest(&case, bins) else {
            use Error::{TooFewBins, TooFewBinsForLimits};
            let is_refused = matches!(stopped, Err(TooFewBins { .. } | TooFewBinsForLimits { .. }));
            assert!(is_refused, "{context}");
            refused += 1;
            continue;
        };
        assert!(best >= stopped.expect(&context).0.lower_bound.into());
        let eps = [EXACT, EXACT, Ratio::new(1, 10)][round % 3];
        let (outcome, load) = balance(&case, bins, &Solver::new(), eps).expect(&context);
        assert_ne!(outcome.status, Status::LimitReached, "{context}");
        assert!(best >= outcome.lower_bound.into(), "{context}");
        assert!(eps > EXACT || best == load.into(), "{context}");
    }
    assert!((1..50).contains(&refused), "{refused}");
}

#[test]
fn slots_and_places_can_suffice_apart_and_not_together() {
    let items = |size| [(size, 0, 3), (size, 5, 3), (size, 6, 3), (size, 9, 1)];
    let mut case = Case::new(99, &items(7)).limited(2);
    case.max_items = Some(5);
    let run = |bins| balance(&case, bins, &Solver::new(), EXACT).map(|found| found.1);
    let Err(Error::TooFewBinsForLimits {
        needed: 3,
        certificate,
        ..
    }) = run(2)
    else {
        panic!("{:?}", run(2));
    };
    let counted = Case::new(5, &items(1)).limited(2).instance();
    assert_eq!(verify::lower_bound(&counted, &certificate), Ok(3));
    assert_eq!(run(3), Ok(28));

    case.max_classes = None;
    assert_eq!(
        (balance(&case, 1, &Solver::new(), EXACT).unwrap_err()).to_string(),
        "10 items at 5 a bin need at least 2 bins, more than the 1 given"
    );
}

#[test]
fn an_item_limit_holds_with_huge_counts() {
    const MANY: u64 = 1_000_000_000_000;
    let mut case = Case::new(99, &[(9, 0, MANY), (1, 1, 5 * MANY)]);
    case.max_items = Some(3);
    let solver = Solver::new().work_limit(20_000_000);
    let (outcome, load) = balance(&case, 2 * MANY, &solver, EXACT).unwrap();
    assert_eq!((outcome.status, load), (Status::Optimal, 11));
}

#[test]
fn sizes_of_many_digits_are_levelled_exactly() {
    let mut rng = Rng::with_seed(3);
    let mut size = |digits: u32| rng.u64(10u64.pow(digits - 1)..10u64.pow(digits));
    let items: Vec<_> = (0..120).map(|index| (size(4 + index % 3), 0, 1)).collect();
    let total: u64 = items.iter().map(|item| item.0).sum();
    let solver = Solver::new().work_limit(60_000_000);
    let (outcome, load) = balance(&Case::new(1 << 30, &items), 8, &solver, EXACT).unwrap();
    assert_eq!((outcome.status, load), (Status::Optimal, total.div_ceil(8)));
}

#[test]
fn even_loads_leave_no_bin_empty() {
    for (round, case) in cases(14, 100, 100).enumerate() {
        let (bins, copies) = (
            2 + round as u64 % 9,
            case.items.iter().map(|item| item.2).sum(),
        );
        // A stopped run makes no effort, but still uses every bin.
        let solver = Solver::new().work_limit([0, 50_000_000][round % 2]);
        let Ok((plain, plain_load)) = balance(&case, bins, &solver, EXACT) else {
            continue;
        };
        let (even, load) = balance(&case, bins, &solver.prefer(Preference::Even), EXACT).unwrap();
        assert_eq!(even.layout.bins(), bins.min(copies), "{case:?}");
        assert!(load <= plain_load && even.lower_bound == plain.lower_bound);
    }
}

#[test]
fn even_loads_level_the_bins_that_the_fullest_leaves_free() {
    let jobs = Case::new(100, &[(100, 0, 1), (7, 0, 4), (5, 0, 4), (3, 0, 4)]).instance();
    let solver = Solver::new().prefer(Preference::Even);
    let balance = solver.balance_ccbp(&jobs, 5).unwrap();
    let mut loads: Vec<u64> = (balance.packing().bins().map(|bin| bin.load(&jobs))).collect();
    loads.sort_unstable();
    assert_eq!(loads, [15, 15, 15, 15, 100]);
    assert!(balance.is_preference_proved());
}

#[test]
fn every_stop_gives_a_valid_packing_and_bound() {
    let token = CancelToken::new();
    token.cancel();
    let solvers = [
        Solver::new().cancel_token(token),
        Solver::new().time_limit(Duration::ZERO),
        Solver::new().work_limit(0),
        Solver::new().work_limit(20_000),
    ];
    let mut stopped = 0;
    for (round, case) in cases(12, 240, 300).enumerate() {
        let bins = 1 + round as u64 % 7;
        let Some(best) = brute_force::lightest_fullest(&case, bins) else {
            continue;
        };
        let (outcome, load) = balance(&case, bins, &solvers[round % 4], EXACT).unwrap();
        assert!(best >= outcome.lower_bound.into(), "{bins} bins, {case:?}");
        assert!(u128::from(load) <= 3 * best, "{bins} bins, {case:?}");
        stopped += u32::from(outcome.status == Status::LimitReached);
    }
    assert!(stopped >= 40, "{stopped}");
}

#[test]
fn the_capacity_of_the_instance_is_ignored() {
    for capacity in [7, 1000, Instance::MAX_SIZE] {
        let case = Case::new(capacity, &[(7, 0, 2), (5, 1, 2), (4, 2, 3)]);
        assert_eq!(balance(&case, 2, &Solver::new(), EXACT).unwrap().1, 18);
    }
}

#[test]
fn kerfs_alone_make_a_load() {
    for (kerf, bins, load) in [(1, 7, 0), (1, 4, 1), (3, 2, 9), (0, 1, 0)] {
        let mut case = Case::new(5, &[(0, 0, 7)]);
        case.kerf = kerf;
        let (outcome, found) = balance(&case, bins, &Solver::new(), EXACT).unwrap();
        assert_eq!((outcome.status, found), (Status::Optimal, load));
    }
}

#[test]
fn huge_counts_cost_nothing() {
    const MANY: u64 = 1_000_000_000_000;
    let plain = Case::new(10, &[(3, 0, MANY), (2, 1, MANY)]);
    for (case, bins, load) in [
        (plain.clone(), 5, MANY),
        (plain.clone(), MANY, 5),
        (plain.clone(), u64::MAX, 3),
        (plain.clone().limited(1), 6, MANY),
        (plain.clone().limited(1), 5, MANY + 2),
        (plain.clone().limited(1), 2, 3 * MANY),
        (plain.shelved(3, 1), MANY / 2, 14),
    ] {
        let solver = Solver::new().work_limit(20_000_000);
        let (outcome, found) = balance(&case, bins, &solver, EXACT).unwrap();
        assert_eq!(
            (outcome.status, found),
            (Status::Optimal, load),
            "{bins} bins, {case:?}"
        );
    }
}

#[test]
fn loads_beyond_the_limit_are_refused() {
    const MAX: u64 = Instance::MAX_SIZE;
    let run = |case: &Case, bins| balance(case, bins, &Solver::new(), EXACT).map(|found| found.1);
    let too_large = |result| matches!(result, Err(Error::TooLarge { .. }));
    assert_eq!(run(&Case::new(MAX, &[(MAX / 2, 0, 4)]), 2), Ok(MAX));
    assert!(too_large(run(&Case::new(MAX, &[(MAX, 0, MAX)]), 3)));
    // The volume would fit, so only the search finds this out.
    assert!(too_large(run(&Case::new(MAX, &[(MAX / 2 + 1, 0, 3)]), 2)));
    let stopped = Solver::new().work_limit(0);
    let three = Case::new(MAX, &[(MAX / 2 + 1, 0, 3)]).instance();
    assert!(matches!(
        stopped.balance_ccbp(&three, 2),
        Err(Error::TooLarge { .. })
    ));
    let shelves = Case::new(10, &[(3, 0, 1 << 40)]).shelved(3, 1);
    assert!(too_large(run(&shelves, 2)));
}

#[test]
fn impossible_requests_say_why() {
    let run = |case: &Case, bins| balance(case, bins, &Solver::new(), EXACT).map(|found| found.1);
    let case = Case::new(9, &[(1, 0, 1), (0, 1, 1), (1, 2, 1), (1, 3, 0)]).limited(2);
    assert_eq!(
        run(&case, 1).unwrap_err().to_string(),
        "3 classes at 2 a bin need at least 2 bins, more than the 1 given"
    );
    assert_eq!(run(&case, 0), Err(Error::NoBins));
    assert_eq!(run(&Case::new(9, &[(1, 0, 0)]), 0), Ok(0));
    let solver = Solver::new();
    let wrong = solver.balance_ccsbp(&case.instance(), 2);
    assert_eq!(wrong.unwrap_err(), Error::HasNoShelves);
    let wrong = solver.balance_ccbp(&case.shelved(5, 1).instance(), 2);
    assert_eq!(wrong.unwrap_err(), Error::HasShelves);
}

#[test]
fn a_certificate_proves_no_more_than_it_should() {
    let instance = Case::new(9, &[(5, 0, 3)]).instance();
    let balance = Solver::new().balance_ccbp(&instance, 2).unwrap();
    let check = |bins, load| verify::load_bound(&instance, bins, load, balance.certificate());
    assert_eq!(check(2, 10), Ok(()));
    assert_eq!(check(3, 5), Ok(()));
    for (bins, load) in [(2, 11), (3, 10), (3, 6), (2, u64::MAX)] {
        let result = check(bins, load);
        assert!(matches!(result, Err(Rejection::InvalidCertificate { .. })));
    }
}

#[test]
fn an_answer_is_rejected_for_another_instance() {
    let shelved = |items: &[_], size| Case::new(99, items).shelved(size, 1).instance();
    let solver = Solver::new().tolerance(0.02).unwrap();
    let balance = solver
        .balance_ccsbp(&shelved(&[(20, 0, 3)], 40), 2)
        .unwrap();
    assert_eq!(balance.max_load(), 41);
    let verify = |items: &[_], size| balance.verify(&shelved(items, size), 2, 0.1).unwrap_err();
    // The tolerance would cover this, but it is not for the fullest load.
    let heavier = verify(&[(21, 0, 3)], 50);
    assert!(matches!(
        heavier.violations(),
        [Violation::OverfullBin { .. }]
    ));
    let narrower = verify(&[(20, 0, 3)], 36);
    assert!(matches!(
        narrower.violations(),
        [Violation::OverfullShelf { .. }]
    ));
    let more = verify(&[(20, 0, 4)], 40);
    assert!(matches!(
        more.violations(),
        [Violation::MissingCopies { .. }]
    ));
    let fewer = balance
        .verify(&shelved(&[(20, 0, 3)], 40), 1, 0.1)
        .unwrap_err();
    assert!(fewer.to_string().contains("the packing has 2"), "{fewer}");
    let lighter = verify(&[(10, 0, 3)], 40);
    assert!(matches!(lighter, Rejection::InvalidCertificate { .. }));
}

#[test]
fn an_item_limit_holds_in_a_fixed_number_of_bins() {
    let mut rng = Rng::with_seed(2);
    let (mut refused, mut binding) = (0, 0);
    for (round, mut case) in cases(21, 200, 200).enumerate() {
        let bins = rng.u64(1..=5);
        let unlimited = brute_force::lightest_fullest(&case, bins);
        let share = (case.items.iter().map(|item| item.2).sum::<u64>()).div_ceil(bins);
        case.max_items = Some(
            (share + [0, 1, 1, 1, 2][round / 5 % 5])
                .saturating_sub(1)
                .max(1),
        );
        let solver = Solver::new().method([Method::Auto, Method::Auto, Method::Scheme][round % 3]);
        let context = format!("{bins} bins, {solver:?}, {case:?}");
        let Some(best) = brute_force::lightest_fullest(&case, bins) else {
            let error = balance(&case, bins, &solver, EXACT).expect_err(&context);
            assert!(
                !matches!(error, Error::Internal { .. } | Error::TooLarge { .. }),
                "{error}: {context}"
            );
            refused += 1;
            continue;
        };
        binding += u32::from(Some(best) > unlimited);
        let (exact, load) = balance(&case, bins, &solver, EXACT).expect(&context);
        assert_eq!(
            (exact.status, load.into()),
            (Status::Optimal, best),
            "{context}"
        );

        let eps = Ratio::new(1, [100, 10, 3, 1][round % 4]);
        let (near, _) = balance(&case, bins, &solver, eps).expect(&context);
        assert_ne!(near.status, Status::LimitReached, "eps {eps}, {context}");
        assert!(best >= near.lower_bound.into(), "eps {eps}, {context}");
    }
    assert!(refused >= 20 && binding >= 10, "{refused}, {binding}");
}
