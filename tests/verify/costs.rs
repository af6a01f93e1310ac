//! What the rules prove under bin types and an item limit, and each way of getting it wrong.

use ccbp::{Certificate, Instance, Solver, verify};
use serde_json::{Value, json};

use crate::certificate;
use crate::common::{Case, Offer};
use crate::rules::{fails, proves, with};

const LONG: Offer = Offer {
    capacity: 10,
    cost: 10,
    count: None,
    class: None,
};

/// The optimum is two long bins and the short one, for 24.
fn case() -> Case {
    Case::typed(&[LONG, Offer::new(7, 4).count(1)], &[(4, 0, 5)])
}

fn at_most(max_items: u64, mut case: Case) -> Case {
    case.max_items = Some(max_items);
    case
}

fn search(bound: u64, rows: Value, nodes: Value) -> Value {
    let classes = json!([{"class": 0, "rows": rows, "fluid": 0}]);
    json!({"search": {"bins": bound, "classes": classes, "nodes": nodes}})
}

fn by_bins(proof: Value) -> Value {
    json!({"bins": {"proof": proof}})
}

fn volume() -> Value {
    json!({"volume": {"shelves": []}})
}

#[test]
fn rules_that_count_bins_reach_bin_types_only_through_bins() {
    let thirds = json!({"dual_feasible": {"threshold": 0, "parts": 2}});
    for proof in [
        volume(),
        thirds.clone(),
        json!({"items": {}}),
        json!({"with_divisors": {"proof": by_bins(volume())}}),
        json!({"slots": {"bins": []}}),
        json!({"partition": {"bins": 1}}),
        json!({"linked": {"bins": 1, "refuted": []}}),
        json!({"groups": {"weights": [1], "unit": 1, "grid": 1}}),
        json!({"paired": {"pairs": [], "rest": by_bins(volume())}}),
    ] {
        fails(&case(), &proof, "counts bins");
    }
    proves(&case(), &by_bins(volume()), 14);
    proves(&case(), &by_bins(thirds.clone()), 24);
    let scarce = Case::typed(&[LONG.count(2)], &[(4, 0, 5)]);
    proves(&scarce, &by_bins(thirds), u64::MAX);
}

#[test]
fn capacity_is_bought_in_whole_bins() {
    let claim = |cost: u64| json!({"capacity": {"cost": cost, "shelves": []}});
    proves(&case(), &claim(20), 20);
    fails(&case(), &claim(21), "bins that cost 20, less than 21");
    proves(&case().shelved(8, 1), &claim(24), 24);
    let scarce = Case::typed(&[LONG.count(1), Offer::new(7, 0).count(1)], &[(4, 0, 5)]);
    proves(&scarce, &claim(u64::MAX), u64::MAX);
}

#[test]
fn a_bin_carries_only_what_its_shelves_hold() {
    let claim = |cost: u64| json!({"carried": {"cost": cost}});
    // Shelves of 6 with divisors of 2 hold 6 in a long bin and 5 in the short one, so three bins lack 1.
    let case = Case::typed(&[LONG, Offer::new(7, 4).count(1)], &[(1, 0, 18)]);
    let shelved = case.clone().shelved(6, 2);
    proves(&shelved, &claim(30), 30);
    fails(&shelved, &claim(31), "bins that cost 30, less than 31");
    let by_capacity = json!({"capacity": {"cost": 30, "shelves": []}});
    fails(&shelved, &by_capacity, "bins that cost 24");
    let at_once = Solver::new().work_limit(0).ccsbp(&shelved.instance());
    assert_eq!(at_once.unwrap().lower_bound(), 30);
    proves(&case, &claim(20), 20);
    fails(&case, &claim(21), "bins that cost 20");
    assert_eq!(json!(certificate(&claim(1)))["format"], 3);
}

#[test]
fn a_leaf_limits_each_type() {
    let leaf = json!([{"leaf": {"rows": [1], "limits": [2, 1]}}]);
    let proof = search(24, json!([[4, 5]]), leaf);
    proves(&case(), &proof, 24);
    for (pointer, value, fault) in [
        ("bins", json!(25), "bins that cost 24"),
        ("nodes/0/leaf/limits", json!([2]), "type 1: a bin weighs 1"),
        (
            "nodes/0/leaf/limits",
            json!([1, 1]),
            "type 0: a bin weighs 2",
        ),
        ("nodes/0/leaf/limits", json!([2, 3]), "bins that cost 14"),
        ("nodes/0/leaf/limits", json!([2, 1, 0]), "3 limits for 2"),
    ] {
        let forged = with(&proof, &format!("/search/{pointer}"), value);
        fails(&case(), &forged, fault);
    }
    fails(&Case::new(10, &[(4, 0, 5)]), &proof, "no bin types");
}

#[test]
fn a_reserved_type_holds_its_own_class_until_classes_are_forgotten() {
    let offers = [LONG, Offer::new(8, 1).class(1)];
    let case = Case::typed(&offers, &[(4, 0, 4), (4, 1, 1)]);
    let leaf = json!([{"leaf": {"rows": [1], "limits": [2, 0]}}]);
    let proof = search(20, json!([[4, 4]]), leaf);
    proves(&case, &proof, 20);
    fails(&case, &json!({"one_class": {"proof": proof}}), "type 1");
}

#[test]
fn a_split_counts_the_bins_of_some_types() {
    // Seven items go three to a long bin and two to a short one.
    let case = Case::typed(&[Offer::new(9, 9), Offer::new(6, 7)], &[(3, 0, 7)]);
    let nodes = json!([
        {"split": {"feature": {"types": {"types": [0]}}, "at_most": 1}},
        {"leaf": {"rows": [1], "splits": [1], "limits": [2, 2]}},
        {"leaf": {"rows": [1], "splits": [1], "limits": [4, 2]}},
    ]);
    let proof = search(21, json!([[3, 7]]), nodes);
    proves(&case, &proof, 21);
    for (pointer, value, fault) in [
        ("0/split/feature/types/types", json!([]), "asks for nothing"),
        ("0/split/feature/types/types", json!([2]), "must exist"),
        ("0/split/feature/types/types", json!([0, 0]), "ascend"),
        ("0/split/feature/types/types", json!([1]), "a bin weighs 3"),
        ("2/leaf/limits", json!([3, 2]), "node 2, type 0"),
        ("2/leaf", json!({"splits": [1]}), "an empty bin"),
    ] {
        let forged = with(&proof, &format!("/search/nodes/{pointer}"), value);
        fails(&case, &forged, fault);
    }
}

#[test]
fn separate_classes_pay_surcharges_that_the_supply_refunds() {
    let offers = [LONG, Offer::new(7, 4).count(1)];
    let case = Case::typed(&offers, &[(5, 0, 1), (5, 1, 1), (5, 2, 1)]).limited(1);
    let classes = [0, 1, 2].map(|class| json!({"class": class, "proof": by_bins(volume())}));
    let charged =
        |surcharges: &[u64]| json!({"separate": {"surcharges": surcharges, "classes": classes}});
    proves(&case, &charged(&[]), 12);
    proves(&case, &charged(&[0, 6]), 24);
    // 30 less 9 is rounded up, as every cost is even.
    proves(&case, &charged(&[0, 9]), 22);
    proves(&case, &charged(&[0, 1 << 63]), 0);
    fails(&case, &charged(&[1]), "endless supply");
    fails(&case, &charged(&[0, 0, 0]), "3 surcharges for 2");
    fails(&case, &charged(&[0, u64::MAX]), "2^64");
    fails(&case.clone().limited(2), &charged(&[]), "several classes");

    let mut reserved = case;
    reserved.bin_types[1].class = Some(2);
    proves(&reserved, &charged(&[]), 24);
}

#[test]
fn subsets_heed_the_supplies_that_they_name() {
    let heeding = |limited: &[usize]| json!({"subsets": {"limited": limited}});
    proves(&case(), &heeding(&[]), 20);
    proves(&case(), &heeding(&[1]), 24);
    for limited in [&[0][..], &[2], &[1, 1]] {
        fails(&case(), &heeding(limited), "must have a supply");
    }
    let (two, huge) = ([(1, 0, 1), (1, 1, 1)], [(1, 0, 1 << 40), (2, 0, 1 << 40)]);
    fails(&Case::new(10, &two), &heeding(&[]), "one class");
    fails(&Case::new(10, &huge), &heeding(&[]), "2^20 subsets");
}

#[test]
fn only_an_item_that_has_a_shelf_to_itself_brings_its_divisor() {
    let halves = json!({"dual_feasible": {"threshold": 0, "parts": 1}});
    let proof = json!({"with_divisors": {"proof": halves}});
    let six_of_size_4 = |shelf_size| Case::new(10, &[(4, 0, 6)]).shelved(shelf_size, 2);
    proves(&six_of_size_4(7), &proof, 6);
    proves(&six_of_size_4(8), &proof, 0);
}

#[test]
fn the_item_limit_counts_rows_of_any_size_and_no_fluid() {
    let plain = Case::new(10, &[(1, 0, 4), (0, 0, 3)]);
    let (limited, items) = (at_most(2, plain.clone()), json!({"items": {}}));
    proves(&limited, &items, 4);
    fails(&plain, &items, "no item limit");
    let paired = json!({"paired": {"pairs": [], "rest": items}});
    fails(&limited, &paired, "no item limit");

    let leaf = json!([{"leaf": {"rows": [1, 1]}}]);
    let rows = search(4, json!([[1, 4], [0, 3]]), leaf);
    proves(&limited, &rows, 4);
    fails(&at_most(3, plain), &rows, "a bin weighs 3");
    let fluid = search(2, json!([]), json!([{"leaf": {"fluids": [4]}}]));
    let fluid = with(&fluid, "/search/classes/0/fluid", json!(4));
    fails(&limited, &fluid, "a bin weighs 4");
}

#[test]
fn a_load_bound_heeds_the_item_limit() {
    // With two items a bin, the large one has company.
    let plain = Case::new(100, &[(9, 0, 1), (1, 0, 3)]);
    let leaf = json!([{"leaf": {"rows": [2, 1]}}]);
    let proof = certificate(&search(3, json!([[9, 1], [1, 3]]), leaf));
    let check = |case: &Case, load| verify::load_bound(&case.instance(), 2, load, &proof);
    assert_eq!(check(&at_most(2, plain.clone()), 10), Ok(()));
    assert!(check(&at_most(2, plain.clone()), 11).is_err());
    assert!(check(&plain, 10).is_err());
}

#[test]
fn a_large_item_limit_is_checked_with_little_work() {
    // Weights are sizes plus a constant, so both the capacity and the limit bind the heaviest bin.
    const CAPACITY: u64 = 1_000_000_000;
    for max_items in [3, 12, 100, 3000] {
        let mean = CAPACITY / max_items;
        let rows = Vec::from_iter(
            (0..150)
                .rev()
                .map(|step| (mean / 2 + step * (mean / 149) - step * step % 97, 5000)),
        );
        let items = Vec::from_iter(rows.iter().map(|&(size, count)| (size, 0, count)));
        let weights = Vec::from_iter(rows.iter().map(|&(size, _)| size + mean));
        let total: u64 = weights.iter().map(|weight| weight * 5000).sum();
        let bins = total.div_ceil(2 * CAPACITY);
        let proof = search(bins, json!(rows), json!([{"leaf": {"rows": weights}}]));
        let instance = at_most(max_items, Case::new(CAPACITY, &items)).instance();
        let verdict = verify::lower_bound_within(&instance, &certificate(&proof), 20_000_000);
        assert_eq!(verdict, Ok(bins), "{max_items}");
    }
}

#[test]
fn only_what_format_1_lacks_makes_a_certificate_format_2() {
    let split = json!({"split": {"feature": {"types": {"types": [0]}}, "at_most": 1}});
    let old = search(1, json!([]), json!([{"leaf": {}}]));
    for (proof, format) in [
        (json!({"one_class": {"proof": old}}), 1),
        (
            json!({"slots": {"bins": [{"class": 0, "proof": {"items": {}}}]}}),
            2,
        ),
        (by_bins(volume()), 2),
        (json!({"capacity": {"cost": 1, "shelves": []}}), 2),
        (json!({"separate": {"surcharges": [], "classes": []}}), 2),
        (search(1, json!([]), json!([{"leaf": {"limits": [1]}}])), 2),
        (search(1, json!([]), json!([split])), 2),
    ] {
        assert_eq!(json!(certificate(&proof))["format"], format, "{proof}");
        let as_old = serde_json::from_value::<Certificate>(json!({"format": 1, "proof": proof}));
        assert_eq!(as_old.is_ok(), format == 1, "{proof}");
    }
}

#[test]
fn saved_certificates_of_format_2_hold() {
    let saved = include_str!("../data/format-2/proofs.json");
    let samples: Vec<(Instance, Certificate, u64)> = serde_json::from_str(saved).unwrap();
    for (instance, certificate, bound) in &samples {
        assert_eq!(verify::lower_bound(instance, certificate), Ok(*bound));
    }
    let written = serde_json::to_string(&samples).unwrap();
    assert_eq!(written, saved.split_whitespace().collect::<String>());
}
