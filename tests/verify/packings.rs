//! Each way of corrupting a packing, and what is reported about it.

use ccbp::verify::{self, Rejection, Violation::*};
use ccbp::{BinPacking, Instance, Ratio, ShelfPacking};

use crate::common::Case;

/// The verdict must be a rejection with exactly these violations.
macro_rules! assert_violations {
    ($verdict:expr, $($violation:pat),+) => {
        let rejection = $verdict.unwrap_err();
        assert!(matches!(rejection.violations(), [$($violation),+]), "{rejection:?}");
    };
}

fn classes(bins: &[&[usize]], eps: f64) -> Result<(), Rejection> {
    let case = Case::new(
        100,
        &[(60, 0, 1), (40, 1, 2), (5, 2, 1), (0, 3, 1), (900, 4, 0)],
    )
    .limited(2);
    let packing = BinPacking::from_bins(bins.iter().map(|bin| bin.to_vec()).collect());
    verify::bin_packing(&case.instance(), &packing, eps)
}

fn shelves(bins: &[&[&[usize]]], eps: f64) -> Result<(), Rejection> {
    let mut case = Case::new(100, &[(20, 0, 2), (25, 1, 2), (0, 2, 1)])
        .shelved(40, 5)
        .limited(2);
    case.class_divisors.insert(1, 30);
    let bins = bins
        .iter()
        .map(|bin| bin.iter().map(|shelf| shelf.to_vec()).collect());
    verify::shelf_packing(
        &case.instance(),
        &ShelfPacking::from_bins(bins.collect()),
        eps,
    )
}

#[test]
fn valid_packings_pass() {
    assert_eq!(classes(&[&[0, 1], &[1, 2], &[3], &[]], 0.0), Ok(()));
    assert_eq!(
        shelves(&[&[&[0, 0], &[1]], &[&[1], &[2], &[]]], 0.0),
        Ok(())
    );
    let nothing = Case::new(1, &[]).instance();
    assert_eq!(
        verify::bin_packing(&nothing, &BinPacking::from_bins(vec![]), 0),
        Ok(())
    );
}

#[test]
fn every_copy_is_packed_once() {
    assert_violations!(
        classes(&[&[0, 1], &[2, 3]], 0.0),
        MissingCopies {
            item: 1,
            packed: 1,
            count: 2,
            ..
        }
    );
    assert_violations!(
        classes(&[&[0, 1], &[1, 2]], 0.0),
        MissingCopies {
            item: 3,
            packed: 0,
            ..
        }
    );
    assert_violations!(
        classes(&[&[0, 1], &[1, 2], &[2, 3]], 0.0),
        ExtraCopies {
            item: 2,
            packed: 2,
            count: 1,
            ..
        }
    );
    assert_violations!(
        classes(&[&[0, 1], &[1, 2], &[3, 5]], 0.0),
        UnknownItem {
            bin: 2,
            item: 5,
            ..
        }
    );
    assert_violations!(
        classes(&[&[0, 1], &[1, 2], &[3, 4]], 0.0),
        OverfullBin { bin: 2, .. },
        ExtraCopies {
            item: 4,
            count: 0,
            ..
        }
    );
}

#[test]
fn a_bin_overflows_only_within_the_tolerance() {
    let bins: &[&[usize]] = &[&[2, 3], &[0, 1, 1]];
    assert_eq!(classes(bins, 0.4), Ok(()));
    assert_violations!(
        classes(bins, 0.3999),
        OverfullBin {
            bin: 1,
            load: 140,
            limit: 139,
            ..
        }
    );
}

#[test]
fn the_last_unit_of_a_huge_bin_counts() {
    let half = 1 << 59;
    let instance = Case::new(2 * half, &[(half, 0, 1), (half + 1, 0, 1)]).instance();
    let packing = BinPacking::from_bins(vec![vec![0, 1]]);
    let check = |parts| verify::bin_packing(&instance, &packing, Ratio::new(1, parts));
    assert_eq!(check(2 * half), Ok(()));
    assert_violations!(check(2 * half + 1), OverfullBin { .. });
}

#[test]
fn the_class_limit_has_no_slack() {
    assert_violations!(
        classes(&[&[0], &[1, 2, 1, 3]], 1.0),
        TooManyClasses {
            bin: 1,
            classes: 3,
            limit: 2,
            ..
        }
    );
    assert_violations!(
        shelves(&[&[&[0, 0], &[1], &[2]], &[&[1]]], 1.0),
        TooManyClasses { bin: 0, .. }
    );
}

#[test]
fn a_shelf_has_one_class_and_a_size() {
    assert_violations!(
        shelves(&[&[&[1]], &[&[1]], &[&[0], &[0, 2]]], 1.0),
        MixedShelf {
            bin: 2,
            shelf: 1,
            first: 0,
            second: 2,
            ..
        }
    );
    let bins: &[&[&[usize]]] = &[&[&[0, 0]], &[&[2], &[1, 1]]];
    assert_eq!(shelves(bins, 0.25), Ok(()));
    assert_violations!(
        shelves(bins, 0.24),
        OverfullShelf {
            bin: 1,
            shelf: 1,
            load: 50,
            limit: 49,
            ..
        }
    );
}

#[test]
fn every_shelf_costs_its_own_divisor() {
    assert_violations!(
        shelves(&[&[&[0], &[0], &[1]], &[&[1], &[2]]], 0.0),
        OverfullBin {
            bin: 0,
            load: 105,
            ..
        }
    );
    assert_violations!(
        shelves(&[&[&[0, 0], &[2]], &[&[1], &[1]]], 0.0),
        OverfullBin {
            bin: 1,
            load: 110,
            ..
        }
    );
    assert_violations!(
        shelves(&[&[&[0, 0], &[1], &[]], &[&[1], &[2]]], 0.0),
        OverfullBin { load: 105, .. }
    );
}

#[test]
fn the_kerf_is_lost_between_items() {
    let check = |kerf| {
        let instance = Instance::builder(100)
            .kerf(kerf)
            .item(100, 0)
            .items(30, 0, 3)
            .build()
            .unwrap();
        verify::bin_packing(
            &instance,
            &BinPacking::from_bins(vec![vec![0], vec![1, 1, 1]]),
            0,
        )
    };
    assert_eq!(check(5), Ok(()));
    assert_violations!(
        check(6),
        OverfullBin {
            bin: 1,
            load: 102,
            ..
        }
    );
}

#[test]
fn repeats_multiply_and_never_wrap() {
    let instance = Case::new(10, &[(0, 0, 1 << 40)]).instance();
    let check = |patterns| verify::bin_packing(&instance, &BinPacking::from_patterns(patterns), 0);
    let all = (vec![(0, 1 << 20)], 1 << 20);
    assert_eq!(check(vec![all.clone()]), Ok(()));
    assert_violations!(
        check(vec![(vec![(0, 1 << 20)], (1 << 20) - 1)]),
        MissingCopies { .. }
    );
    assert_violations!(
        check(vec![all.clone(), (vec![(0, 1 << 32)], 1 << 32)]),
        ExtraCopies {
            packed: u64::MAX,
            ..
        }
    );
    assert_violations!(
        check(vec![all, (vec![(7, 1)], 0)]),
        UnknownItem {
            bin: 1,
            item: 7,
            ..
        }
    );
}

#[test]
fn the_call_must_suit_the_instance() {
    let plain = Case::new(10, &[]);
    let shelved = plain.clone().shelved(5, 1).instance();
    assert_eq!(
        verify::bin_packing(&shelved, &BinPacking::from_bins(vec![]), 0),
        Err(Rejection::HasShelves)
    );
    assert_eq!(
        verify::shelf_packing(&plain.instance(), &ShelfPacking::from_bins(vec![]), 0),
        Err(Rejection::HasNoShelves)
    );
    for eps in [-0.1, 1.1, f64::NAN] {
        assert!(matches!(
            classes(&[], eps),
            Err(Rejection::InvalidTolerance(_))
        ));
    }
}

#[test]
fn a_long_list_of_faults_is_cut_short() {
    let instance = Case::new(10, &[(1, 0, 1); 250]).instance();
    let rejection = verify::bin_packing(&instance, &BinPacking::from_bins(vec![]), 0).unwrap_err();
    assert_eq!(rejection.violations().len(), 100);
    assert!(matches!(
        rejection,
        Rejection::InvalidPacking { omitted: 150, .. }
    ));
    assert!(
        rejection
            .to_string()
            .ends_with("item 4 is missing copies: 0 packed of 1; and 245 more")
    );
}
