//! Kinds of input that defeat a plain branch-and-price. Each must close within a work limit.

mod common;

use ccbp::{Error, Method, Ratio, Solver, Status};
use common::generate::with_setups;
use common::{Case, Offer, Outcome, solve};

const EXACT: Ratio<u64> = Ratio::new_raw(0, 1);
const TRILLION: u64 = 1_000_000_000_000;

#[track_caller]
fn close(case: &Case, method: Method, eps: Ratio<u64>) -> Outcome {
    let outcome = solve(
        case,
        &Solver::new().method(method).work_limit(100_000_000),
        eps,
    );
    assert_ne!(outcome.status, Status::LimitReached, "{method:?}, {case:?}");
    outcome
}

#[test]
fn huge_counts_leave_no_gap() {
    let cases = [
        (
            Case::new(44, &[(36, 0, 3), (21, 5, 47_473_094_303_711)]),
            3 + 23_736_547_151_856,
        ),
        (
            Case::new(1685, &[(1142, 0, 116_328_647), (106, 0, 42_858_851)]),
            116_328_647,
        ),
        (
            Case::new(315, &[(62, 0, 303_843_004), (39, 0, 102_354_870_103_408)]).shelved(314, 4),
            14_622_167_706_631,
        ),
    ];
    for (case, optimum) in cases {
        for method in [Method::Auto, Method::Scheme] {
            assert_eq!(close(&case, method, EXACT).lower_bound, optimum, "{case:?}");
        }
    }
}

#[test]
fn a_gap_finer_than_floats_is_closed_or_refused() {
    // A bin holds 333,333,333,333 of the first, so the LP is above 5 by a part in 10^12.
    let case = Case::new(TRILLION, &[(3, 0, TRILLION), (2, 1, TRILLION)]).limited(1);
    assert_eq!(close(&case, Method::Auto, EXACT).lower_bound, 6);
    let refusal = Solver::new().method(Method::Scheme).ccbp(&case.instance());
    assert!(
        matches!(refusal, Err(Error::TooLarge { .. })),
        "{refusal:?}"
    );
}

#[test]
fn items_do_not_flow_from_shelf_to_shelf() {
    let cases = [
        // One item to a shelf, and 15 shelves to a bin.
        (
            Case::new(620, &[(29, 1, 24), (29, 0, 19)]).shelved(36, 10),
            3,
        ),
        (
            Case::new(792, &[(21, 0, 24), (29, 0, 14)]).shelved(36, 4),
            2,
        ),
        (
            Case::new(658, &[(10, 0, 3_182_150), (9, 0, 7_318_948)]).shelved(33, 6),
            180_693,
        ),
    ];
    for (case, optimum) in cases {
        for method in [Method::Auto, Method::Scheme] {
            assert_eq!(close(&case, method, EXACT).lower_bound, optimum, "{case:?}");
        }
    }
}

#[test]
fn a_shelf_holds_no_more_than_its_class() {
    // Three classes leave a bin at 840, and four divisors leave room for 936.
    let items: Vec<_> = (0..700).map(|class| (1, class, 268)).collect();
    let case = Case::new(1000, &items).shelved(375, 16);
    let outcome = solve(&case, &Solver::new().work_limit(0), EXACT);
    assert_eq!(outcome.lower_bound, (700 * 268u64).div_ceil(936));
}

#[test]
fn setups_are_proved_by_reserves_and_by_refuting_groups() {
    let mut proofs = String::new();
    for case in (0..60).map(with_setups) {
        let [auto, scheme] =
            [Method::Auto, Method::Scheme].map(|method| close(&case, method, EXACT));
        assert_eq!(auto.lower_bound, scheme.lower_bound, "{case:?}");
        proofs += &format!("{:?}{:?}", auto.certificate, scheme.certificate);
    }
    assert!(proofs.contains("Reserve") && proofs.contains("Linked"));
}

#[test]
fn the_shelves_to_be_listed_are_counted_class_by_class() {
    // One bin would list 2^35 shelves, although the mean bin has two.
    let lopsided = ccbp::Instance::builder(1 << 35)
        .shelves(1, 0)
        .class_divisor(0, (1 << 35) - 1)
        .items(1, 0, 1 << 40)
        .items(1, 1, 1 << 35)
        .build()
        .unwrap();
    assert!(matches!(
        Solver::new().ccsbp(&lopsided),
        Err(Error::TooLarge { .. })
    ));
    // The item limit keeps a bin to four shelves.
    let limited = ccbp::Instance::builder(1 << 40)
        .shelves(1, 0)
        .max_items(4)
        .items(1, 0, 1 << 30)
        .build()
        .unwrap();
    assert_eq!(Solver::new().ccsbp(&limited).unwrap().cost(), 1 << 28);
}

#[test]
fn an_item_counts_together_with_its_divisor() {
    // Two of these fit a bin, but not with a divisor for each.
    let builder = ccbp::Instance::builder(100)
        .shelves(80, 10)
        .class_divisor(1, 0);
    let instance = builder.items(41, 0, 20).item(1, 1).build().unwrap();
    let solution = Solver::new()
        .work_limit(1_000_000)
        .ccsbp(&instance)
        .unwrap();
    assert_eq!((solution.cost(), solution.status()), (20, Status::Optimal));
    assert_eq!(
        ccbp::verify::lower_bound(&instance, solution.certificate()),
        Ok(20)
    );
}

#[test]
fn a_rack_of_thousands_of_offcuts_is_used_within_little_work() {
    let mut rng = fastrand::Rng::with_seed(1);
    let offcut = |_| Offer::new(rng.u64(1000..5000), 1).count(1);
    let mut offers = Vec::from_iter((0..6000).map(offcut));
    offers.push(Offer::new(6000, 10));
    let items = Vec::from_iter((0..10_000).map(|_| (rng.u64(200..3000), 0, 1)));
    let case = Case::typed(&offers, &items);
    let outcome = solve(&case, &Solver::new().work_limit(2_000_000), EXACT);
    // The offcuts hold all of it, so new bars are an exception.
    assert!(outcome.layout.cost(&case) < 2 * outcome.lower_bound);
}

#[test]
fn a_dive_keeps_to_what_is_left_of_the_supplies() {
    let short = [(557, 53, 4), (779, 49, 4), (615, 34, 9)];
    let short = short.map(|(capacity, cost, count)| Offer::new(capacity, cost).count(count));
    let sizes = [313, 209, 300, 167, 196, 114, 222, 148];
    let items = sizes.into_iter().zip([7, 5, 6, 20, 7, 14, 3, 14]);
    let items = Vec::from_iter(items.map(|(size, count)| (size, 0, count)));
    let case = Case::typed(&[&[Offer::new(1000, 100)], &short[..]].concat(), &items);
    let solver = Solver::new().method(Method::Scheme).work_limit(2_000_000);
    let outcome = solve(&case, &solver, EXACT);
    assert_eq!(
        (outcome.status, outcome.lower_bound),
        (Status::Optimal, 1055)
    );
}
