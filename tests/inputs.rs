//! The public API as documented: what is accepted, and what is refused with which words.

mod common;

use std::time::Duration;

use ccbp::{
    BinPacking, Error, Instance, InstanceBuilder, Method, Ratio, ShelfPacking, Solver, Status,
    dual_ptas, exact, verify,
};
use common::{Case, keep_promise};

#[test]
fn the_api_example_runs() -> Result<(), Box<dyn std::error::Error>> {
    let duration = Duration::from_secs(3600);
    let inst = Instance::builder(1200)
        .shelves(450, 20)
        .item(310, 0)
        .items(85, 1, 40)
        .build()?;

    let packing: ShelfPacking = dual_ptas::ccsbp(&inst, 0.01)?;
    verify::shelf_packing(&inst, &packing, 0.01)?;
    let bins: u64 = packing.num_bins();
    assert_eq!(bins, 4);
    assert_eq!(dual_ptas::ccsbp(&inst, Ratio::new(1, 100))?, packing);

    let solution = Solver::new()
        .tolerance(0.01)?
        .time_limit(duration)
        .ccsbp(&inst)?;
    assert_eq!(solution.packing().num_bins(), 4);
    assert_eq!(solution.lower_bound(), 4);
    assert_eq!(solution.status(), Status::Optimal);
    assert_eq!(verify::lower_bound(&inst, solution.certificate())?, 4);
    verify::shelf_packing(&inst, &exact::ccsbp(&inst)?, 0)?;
    Ok(())
}

#[test]
fn items_keep_their_order_and_packings_can_be_walked() -> Result<(), Box<dyn std::error::Error>> {
    let builder = Instance::builder(10).max_classes(2);
    let inst = builder.item(2, 9).items(7, 4, 3).item(2, 9).build()?;
    assert_eq!((inst.capacity(), inst.max_classes()), (10, Some(2)));
    let items = inst.items().iter();
    let items: Vec<_> = items.map(|i| (i.size(), i.class(), i.count())).collect();
    assert_eq!(items, [(2, 9, 1), (7, 4, 3), (2, 9, 1)]);

    let packing = exact::ccbp(&inst)?;
    let bins: Vec<Vec<usize>> = packing.bins().map(|bin| bin.indices().collect()).collect();
    assert_eq!(bins.len(), 3);
    verify::bin_packing(&inst, &BinPacking::from_bins(bins), 0)?;
    Ok(())
}

/// Both methods meet the promise, with and without a tolerance.
#[track_caller]
fn accepted(case: Case, optimum: u64) {
    for method in [Method::Auto, Method::Scheme] {
        for eps in [Ratio::from(0), Ratio::new(1, 10), Ratio::from(1)] {
            let outcome = keep_promise(&case, &Solver::new().method(method), eps, optimum);
            assert!(outcome.layout.0.len() <= 100, "{case:?}");
        }
    }
}

#[test]
fn no_items_need_no_bins() {
    accepted(Case::new(10, &[]), 0);
    accepted(Case::new(10, &[]).limited(1).shelved(5, 1), 0);
}

#[test]
fn size_zero_still_takes_a_bin_a_slot_and_a_shelf() {
    accepted(Case::new(10, &[(0, 0, 5)]), 1);
    accepted(Case::new(10, &[(0, 0, 5), (10, 0, 2)]), 2);
    let three = Case::new(10, &[(0, 0, 5), (0, 1, 1), (0, 2, 1)]);
    accepted(three.clone().limited(2), 2);
    accepted(three.clone().shelved(0, 0), 1);
    accepted(three.clone().shelved(5, 4), 2);
    accepted(three.shelved(5, 10), 3);
}

#[test]
fn count_zero_takes_nothing() {
    accepted(Case::new(10, &[(4, 0, 0)]), 0);
    accepted(
        Case::new(10, &[(4, 0, 0), (5, 1, 2), (99, 2, 0)]).limited(1),
        1,
    );
}

#[test]
fn a_shelf_may_be_larger_than_the_bin() {
    for size in [11, u64::MAX] {
        accepted(Case::new(10, &[(4, 0, 4), (1, 0, 1)]).shelved(size, 2), 3);
    }
}

#[test]
fn the_divisor_may_be_zero() {
    accepted(Case::new(10, &[(3, 0, 2), (2, 1, 2)]).shelved(3, 0), 1);
}

#[test]
fn the_class_limit_may_exceed_the_classes() {
    for limit in [3, usize::MAX] {
        accepted(Case::new(10, &[(3, 0, 2), (2, 1, 2)]).limited(limit), 1);
    }
}

#[test]
fn classes_may_be_any_numbers() {
    let items = [(1, u32::MAX, 1), (1, 0, 1), (1, 1 << 31, 1)];
    accepted(Case::new(10, &items).limited(2), 2);
}

#[test]
fn an_item_as_large_as_the_bin_fits_despite_the_kerf() {
    let mut case = Case::new(10, &[(10, 0, 1), (4, 0, 2), (5, 0, 2)]);
    case.kerf = 2;
    accepted(case, 4);
}

#[test]
fn huge_sizes_and_counts_are_accepted() {
    const MANY: u64 = 1_000_000_000_000;
    for half in [1 << 53, Instance::MAX_SIZE / 2] {
        let case = Case::new(2 * half, &[(half + 1, 0, MANY), (half - 1, 1, MANY)]);
        accepted(case.clone(), MANY);
        accepted(case.clone().limited(1), MANY + MANY / 2);
        accepted(case.shelved(2 * half, 1), MANY + MANY / 2);
    }
    let most = Instance::MAX_COPIES;
    accepted(Case::new(Instance::MAX_SIZE, &[(1, 0, most)]), 1);
    accepted(Case::new(Instance::MAX_SIZE, &[(most, 0, most)]), most);
    accepted(Case::new(1, &[(1, 0, most)]), most);
}

#[track_caller]
fn refused(builder: InstanceBuilder, message: &str) {
    assert_eq!(builder.build().unwrap_err().to_string(), message);
}

#[test]
fn an_item_that_fits_nowhere_is_named_with_its_numbers() {
    let bin = || Instance::builder(100).item(1, 0);
    refused(
        bin().item(101, 0),
        "item 1 has size 101, more than the capacity 100",
    );
    refused(
        bin().shelves(40, 5).item(41, 0),
        "item 1 has size 41, more than the shelf size 40",
    );
    refused(
        bin().shelves(200, 5).item(95, 0).item(96, 0),
        "item 2 has size 96, more than the capacity 100 less its divisor 5",
    );
    refused(
        bin()
            .shelves(90, 5)
            .class_divisor(7, 30)
            .item(71, 0)
            .item(71, 7),
        "item 2 has size 71, more than the capacity 100 less its divisor 30",
    );
    let widest = bin().shelves(90, u64::MAX).build();
    assert!(matches!(widest, Err(Error::ItemExceedsBin { item: 0, .. })));
}

#[test]
fn impossible_rules_are_refused() {
    let bin = || Instance::builder(100);
    assert_eq!(Instance::builder(0).build(), Err(Error::ZeroCapacity));
    assert_eq!(bin().max_classes(0).build(), Err(Error::ZeroClassLimit));
    assert_eq!(
        bin().shelves(9, 1).kerf(1).build(),
        Err(Error::KerfWithShelves)
    );
    refused(
        bin().class_divisor(3, 1),
        "class 3 has a divisor, but the instance has no shelves",
    );
}

#[test]
fn totals_beyond_the_limits_are_refused() {
    let (size, copies) = (Instance::MAX_SIZE, Instance::MAX_COPIES);
    for (builder, expected) in [
        (Instance::builder(size + 1), u128::from(size) + 1),
        (Instance::builder(9).kerf(u64::MAX), u64::MAX.into()),
        (
            Instance::builder(9).items(1, 0, copies).item(1, 0),
            u128::from(copies) + 1,
        ),
        (
            Instance::builder(9).items(1, 0, u64::MAX).item(1, 0),
            1 << 64,
        ),
    ] {
        let error = builder.build().unwrap_err();
        assert!(matches!(error, Error::TooLarge { value, .. } if value == expected));
    }
}

#[test]
fn a_tolerance_outside_zero_to_one_is_refused() {
    let plain = Case::new(10, &[(5, 0, 1)]);
    let (plain, shelved) = (plain.instance(), plain.shelved(5, 1).instance());
    for eps in [
        -0.01,
        -f64::MIN_POSITIVE,
        1.0 + f64::EPSILON,
        f64::NAN,
        f64::INFINITY,
    ] {
        let error = dual_ptas::ccbp(&plain, eps).unwrap_err();
        assert!(
            matches!(&error, Error::InvalidTolerance { given, .. } if *given == eps.to_string())
        );
        assert_eq!(dual_ptas::ccsbp(&shelved, eps).unwrap_err(), error);
        assert_eq!(Solver::new().tolerance(eps).unwrap_err(), error);
    }
    for eps in [Ratio::new(-1, 2), Ratio::new(3, 2), Ratio::new_raw(1, 0)] {
        let result = dual_ptas::ccbp(&plain, eps);
        assert!(matches!(result, Err(Error::InvalidTolerance { .. })));
    }
    for eps in [0.0, -0.0, f64::MIN_POSITIVE, 1e-30, 1.0] {
        assert_eq!(dual_ptas::ccbp(&plain, eps).unwrap().num_bins(), 1);
    }
}

#[test]
fn a_float_tolerance_is_its_shortest_decimal() {
    // As binary fractions 0.1 is above a tenth and 0.3 below three tenths, which shows at this size.
    const TENTH: u64 = 100_000_000_000_000_000;
    let both = BinPacking::from_bins(vec![vec![0, 1]]);
    for (eps, tenths) in [(0.1, 1), (0.3, 3)] {
        for over in [0, 1] {
            let items = [(10 * TENTH, 0, 1), (tenths * TENTH + over, 0, 1)];
            let result = verify::bin_packing(&Case::new(10 * TENTH, &items).instance(), &both, eps);
            assert_eq!(result.is_ok(), over == 0);
        }
    }
}

#[test]
fn the_wrong_function_names_the_right_one() {
    let plain = Case::new(10, &[(5, 0, 1)]);
    let (plain, shelved) = (plain.instance(), plain.shelved(5, 1).instance());
    for error in [dual_ptas::ccbp(&shelved, 0.1), exact::ccbp(&shelved)] {
        assert!(error.unwrap_err().to_string().contains("call `ccsbp`"));
    }
    for error in [dual_ptas::ccsbp(&plain, 0.1), exact::ccsbp(&plain)] {
        assert!(error.unwrap_err().to_string().contains("call `ccbp`"));
    }
}
