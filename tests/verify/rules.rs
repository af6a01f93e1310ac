//! What each rule proves, and each way of getting it wrong.

use ccbp::{Certificate, Instance, verify};
use serde_json::{Value, json};

use crate::certificate;
use crate::common::{Case, Offer, brute_force};

#[track_caller]
pub fn proves(case: &Case, proof: &Value, bins: u64) {
    assert_eq!(
        verify::lower_bound(&case.instance(), &certificate(proof)),
        Ok(bins),
        "{proof}"
    );
}

#[track_caller]
pub fn fails(case: &Case, proof: &Value, fault: &str) {
    let verdict = verify::lower_bound(&case.instance(), &certificate(proof));
    let rejection = verdict.expect_err(fault).to_string();
    assert!(
        rejection.contains(fault),
        "expected `{fault}`, found `{rejection}`"
    );
}

/// `proof` with the value at `pointer` replaced.
pub fn with(proof: &Value, pointer: &str, value: Value) -> Value {
    let mut proof = proof.clone();
    *proof.pointer_mut(pointer).expect(pointer) = value;
    proof
}

fn volume() -> Value {
    json!({"volume": {"shelves": []}})
}

fn dual_feasible(threshold: u64, parts: u32) -> Value {
    json!({"dual_feasible": {"threshold": threshold, "parts": parts}})
}

#[test]
fn the_examples_of_the_manual_hold() {
    let manual = include_str!("../../docs/certificates.md");
    let blocks = (manual.split("```json").skip(1)).map(|rest| rest.split_once("```").unwrap().0);
    let (mut instance, mut bounds) = (None::<Instance>, Vec::new());
    for block in blocks {
        if block.contains(r#""proof""#) {
            let certificate: Certificate = serde_json::from_str(block).unwrap();
            bounds.push(verify::lower_bound(
                instance.as_ref().unwrap(),
                &certificate,
            ));
        } else {
            instance = Some(serde_json::from_str(block).unwrap());
        }
    }
    assert_eq!(bounds, [Ok(4), Ok(4), Ok(24)]);
}

#[test]
fn volume_counts_kerfs_divisors_and_what_a_bin_carries() {
    proves(&Case::new(10, &[(99, 0, 0)]), &volume(), 0);
    proves(&Case::new(10, &[(0, 0, 5)]), &volume(), 1);
    let mut case = Case::new(10, &[(2, 0, 10)]);
    proves(&case, &volume(), 2);
    case.kerf = 2;
    proves(&case, &volume(), 4);
    proves(
        &Case::new(10, &[(1, 0, 1), (1, 1, 1), (1, 2, 1)]).shelved(99, 3),
        &volume(),
        2,
    );
    // One shelf of 4 is all that a bin carries.
    proves(&Case::new(10, &[(4, 0, 9)]).shelved(4, 5), &volume(), 9);
}

#[test]
fn inner_proofs_count_shelves_and_bins_of_a_class() {
    let case = Case::new(20, &[(6, 3, 5), (6, 8, 5)])
        .shelved(10, 3)
        .limited(1);
    let halves = |class| json!({"class": class, "proof": dual_feasible(5, 0)});
    proves(&case, &volume(), 5);
    let wide = Case {
        capacity: 13,
        ..case.clone()
    };
    proves(&wide, &volume(), 6);
    proves(
        &wide,
        &json!({"volume": {"shelves": [halves(3), halves(8)]}}),
        7,
    );
    proves(&wide, &json!({"slots": {"bins": []}}), 6);
    proves(&wide, &json!({"slots": {"bins": [halves(8)]}}), 8);
    proves(
        &wide.clone().limited(9),
        &json!({"slots": {"bins": [halves(3), halves(8)]}}),
        5,
    );

    fails(
        &case,
        &json!({"slots": {"bins": [halves(3), halves(3)]}}),
        "ascending",
    );
    fails(
        &case,
        &json!({"volume": {"shelves": [halves(8), halves(3)]}}),
        "ascending",
    );
    fails(
        &case,
        &json!({"slots": {"bins": [halves(4)]}}),
        "class 4 has no items",
    );
    let wrong = json!({"volume": {"shelves": [{"class": 8, "proof": dual_feasible(6, 0)}]}});
    fails(
        &case,
        &wrong,
        "at volume, class 8, dual_feasible: the threshold 6",
    );
}

#[test]
fn dual_feasible_functions_spare_exact_fits() {
    proves(&Case::new(12, &[(5, 0, 9)]), &dual_feasible(0, 2), 5);
    proves(&Case::new(12, &[(4, 0, 9)]), &dual_feasible(0, 2), 3);
    proves(
        &Case::new(11, &[(6, 0, 4), (5, 0, 9)]),
        &dual_feasible(6, 0),
        4,
    );
    proves(
        &Case::new(11, &[(7, 0, 4), (5, 0, 9)]),
        &dual_feasible(5, 0),
        9,
    );
    fails(
        &Case::new(10, &[(5, 0, 4)]),
        &dual_feasible(6, 0),
        "above half",
    );
}

fn paired(first: u64, second: Option<u64>, count: u64) -> Value {
    json!({"paired": {"pairs": [{"first": first, "second": second, "count": count}], "rest": volume()}})
}

#[test]
fn pairs_must_be_safe_to_take_out() {
    let case = Case::new(
        20,
        &[
            (18, 0, 2),
            (14, 0, 2),
            (11, 0, 1),
            (9, 0, 1),
            (4, 0, 3),
            (0, 0, 1),
        ],
    );
    proves(&case, &paired(18, None, 2), 5);
    proves(&case, &paired(14, Some(4), 2), 5);
    proves(&case, &paired(11, Some(9), 1), 5);

    fails(&case, &paired(18, None, 3), "too few items of size 18");
    fails(&case, &paired(17, None, 1), "too few items of size 17");
    fails(&case, &paired(18, Some(4), 1), "no item fits");
    fails(
        &case,
        &paired(14, None, 1),
        "the largest item that fits beside 14 is 4",
    );
    fails(
        &case,
        &paired(11, Some(4), 1),
        "the largest item that fits beside 11 is 9",
    );
    fails(&case, &paired(4, Some(14), 1), "two items fit");
    fails(
        &Case::new(10, &[(5, 0, 3)]),
        &paired(5, Some(5), 2),
        "too few items of size 5",
    );
    fails(
        &Case::new(10, &[(5, 0, 2)]).shelved(5, 0),
        &paired(5, Some(5), 1),
        "no shelves",
    );

    let classes = Case::new(10, &[(5, 0, 1), (5, 1, 1)]).limited(1);
    fails(&classes, &paired(5, Some(5), 1), "one class");
    proves(
        &classes,
        &json!({"one_class": {"proof": paired(5, Some(5), 1)}}),
        1,
    );
}

#[test]
fn one_class_has_the_smallest_divisor() {
    let mut case = Case::new(10, &[(1, 0, 1), (4, 1, 4)]).shelved(10, 9);
    case.class_divisors.insert(1, 1);
    proves(&case, &json!({"one_class": {"proof": volume()}}), 2);
}

#[test]
fn groups_of_classes_cost_whole_bins() {
    // Any two classes overflow a bin, and three need two bins to be linked.
    let case = Case::new(10, &[0, 1, 2, 3, 4].map(|class| (1, class, 6))).limited(2);
    let groups = json!({"groups": {"weights": [2, 2, 2, 2, 2], "unit": 3, "grid": 1}});
    proves(&case, &groups, 4);
    fails(
        &case,
        &with(&groups, "/groups/weights/4", json!(3)),
        "3 classes costs 2 but weighs 7",
    );
    fails(
        &case,
        &with(&groups, "/groups/grid", json!(5)),
        "2 classes costs 1 but weighs 4",
    );
    fails(
        &case,
        &with(&groups, "/groups/weights", json!([2])),
        "1 weights for 5 classes",
    );
    fails(&case, &with(&groups, "/groups/unit", json!(0)), "above 0");
    fails(&case, &with(&groups, "/groups/grid", json!(0)), "above 0");
    fails(&case.clone().limited(1), &groups, "at least two classes");
    fails(
        &case.clone().limited(3),
        &groups,
        "5 classes costs 3 but weighs 10",
    );

    let partition = |bins: u64| json!({"partition": {"bins": bins}});
    proves(&case, &partition(4), 4);
    fails(&case, &partition(5), "a partition costs 4");
    fails(&case, &partition(u64::MAX), "a partition costs 4");
    fails(&Case::new(10, &[]), &partition(1), "a partition costs 0");
    let many = Vec::from_iter((0..17).map(|class| (1, class, 1)));
    fails(&Case::new(10, &many), &partition(1), "more than 16");
}

#[test]
fn a_relaxation_asks_no_more_than_the_instance() {
    let case = Case::new(10, &[(5, 0, 1), (4, 0, 4), (1, 0, 2), (1, 7, 1)]);
    let search = json!({"search": {
        "bins": 3,
        "classes": [{"class": 0, "rows": [[4, 5], [1, 1]], "fluid": 2}, {"class": 7, "rows": [], "fluid": 1}],
        "nodes": [{"leaf": {"rows": [1]}}],
    }});
    proves(&case, &search, 3);
    for (pointer, value, fault) in [
        ("0/rows/0", json!([4, 6]), "only 5 items"),
        ("0/rows/0", json!([5, 5]), "only 1 items"),
        ("0/rows/1", json!([2, 1]), "only 0 items"),
        ("0/rows/1", json!([4, 1]), "descending"),
        ("0/rows/1", json!([1, 0]), "no copies"),
        ("0/fluid", json!(3), "leave only 2"),
        ("1/class", json!(0), "ascending"),
        ("1/class", json!(6), "class 6 has no items"),
    ] {
        fails(
            &case,
            &with(&search, &format!("/search/classes/{pointer}"), value),
            fault,
        );
    }
}

#[test]
fn a_tree_is_whole_and_every_leaf_holds() {
    let case = Case::new(10, &[(4, 0, 5), (1, 1, 1), (1, 2, 1)]).limited(2);
    let split = json!({"split": {"feature": {"shelves": {"class": 0}}, "at_most": 2}});
    let few = json!({"leaf": {"rows": [1], "splits": [2]}});
    let many = json!({"leaf": {"shelves": [0, 1, 1], "splits": [1]}});
    let kept = |class, row: [u64; 2]| json!({"class": class, "rows": [row], "fluid": 0});
    let classes = [kept(0, [4, 5]), kept(1, [1, 1]), kept(2, [1, 1])];
    let search = json!({"search": {"bins": 3, "classes": classes, "nodes": [split, few, many]}});
    proves(&case, &search, 3);
    fails(
        &case.clone().limited(3),
        &search,
        "node 2: a bin weighs 3, more than the limit of 2",
    );

    let holds = |rows: Value, classes: Value| json!({"holds": {"rows": rows, "classes": classes}});
    let cut = |rows: Value, weight: u64| json!({"cuts": [{"rows": rows, "weight": weight}]});
    let heavy = (1 << 62) + 1;
    for (pointer, value, fault) in [
        (
            "bins",
            json!(4),
            "node 2: a bin weighs 2, more than the limit of 1",
        ),
        ("nodes", json!([]), "lacks a leaf"),
        ("nodes", json!([split, few]), "lacks a leaf"),
        (
            "nodes",
            json!([split, few, many, many]),
            "node 3 comes after the end",
        ),
        (
            "nodes",
            json!([split, many, few]),
            "node 1: the total weight is 0",
        ),
        (
            "nodes/0/split/at_most",
            json!(3),
            "node 1: the total weight is -1",
        ),
        ("nodes/0/split/at_most", json!(1), "node 2: a bin weighs 2"),
        (
            "nodes/0/split/feature/shelves/class",
            json!(1),
            "node 1: a bin weighs",
        ),
        (
            "nodes/0/split/feature/shelves/class",
            json!(3),
            "no class at position 3",
        ),
        (
            "nodes/0/split/feature",
            holds(json!([]), json!([])),
            "asks for nothing",
        ),
        (
            "nodes/0/split/feature",
            holds(json!([[0, 0]]), json!([])),
            "rows must exist",
        ),
        (
            "nodes/0/split/feature",
            holds(json!([[3, 1]]), json!([])),
            "rows must exist",
        ),
        (
            "nodes/0/split/feature",
            holds(json!([]), json!([[3, 1]])),
            "classes must exist",
        ),
        (
            "nodes/0/split/feature",
            holds(json!([[0, 1], [0, 1]]), json!([])),
            "ascending",
        ),
        ("nodes/1/leaf", json!({}), "the total weight is 0"),
        (
            "nodes/1/leaf/rows",
            json!([1, 0, 0, 0]),
            "`rows` has 4 weights",
        ),
        ("nodes/1/leaf/rows", json!([heavy]), "above 2^62"),
        (
            "nodes/1/leaf/splits",
            json!([2, 0]),
            "`splits` has 2 weights",
        ),
        (
            "nodes/1/leaf",
            json!({"fluids": [0, 0, 0, 0]}),
            "`fluids` has 4 weights",
        ),
        (
            "nodes/2/leaf/shelves",
            json!([0, 1, 1, 1]),
            "`shelves` has 4 weights",
        ),
        (
            "nodes/1/leaf",
            cut(json!([0, 0]), 1),
            "cut 0 must exist and ascend",
        ),
        (
            "nodes/1/leaf",
            cut(json!([3]), 1),
            "cut 0 must exist and ascend",
        ),
        ("nodes/1/leaf", cut(json!([0]), heavy), "above 2^62"),
    ] {
        fails(
            &case,
            &with(&search, &format!("/search/{pointer}"), value),
            fault,
        );
    }
}

fn one_leaf(bins: u64, classes: Value, leaf: Value) -> Value {
    json!({"bins": bins, "classes": classes, "nodes": [{"leaf": leaf}]})
}

#[test]
fn a_cut_charges_for_each_pair() {
    let case = Case::new(10, &[(4, 0, 5)]);
    let leaf = json!({"rows": [1], "cuts": [{"rows": [0], "weight": 1}]});
    let search = |bins| json!({"search": one_leaf(bins, json!([{"class": 0, "rows": [[4, 5]], "fluid": 0}]), leaf.clone())});
    proves(&case, &search(3), 3);
    fails(
        &case,
        &search(4),
        "a bin weighs 1, more than the limit of 0",
    );
}

#[test]
fn rows_stand_whole_on_shelves() {
    // Three of 4 would fit two shelves of 6 by volume.
    let case = Case::new(14, &[(4, 0, 6)]).shelved(6, 1);
    let search = json!({"search": one_leaf(3, json!([{"class": 0, "rows": [[4, 6]], "fluid": 0}]), json!({"rows": [1]}))});
    proves(&case, &search, 3);
    fails(
        &Case {
            capacity: 15,
            ..case
        },
        &search,
        "3 × shelf of the class at position 0, 3 × row 0",
    );
}

#[test]
fn fluid_is_weighed_by_the_portion() {
    // The portions are 10 and 3, so every unit weighs 1.
    let case = Case::new(10, &[(1, 0, 18), (1, 1, 3)]);
    let classes =
        json!([{"class": 0, "rows": [], "fluid": 18}, {"class": 1, "rows": [], "fluid": 3}]);
    let search = json!({"search": one_leaf(3, classes, json!({"fluids": [10, 3]}))});
    proves(&case, &search, 3);
    fails(
        &case,
        &with(&search, "/search/nodes/0/leaf/fluids/1", json!(6)),
        "a bin weighs 13, more than the limit of 11",
    );
}

#[test]
fn poured_classes_bring_their_divisors() {
    let case = Case::new(20, &[(6, 0, 5)]).shelved(10, 3);
    let fluid = json!([{"class": 0, "rows": [], "fluid": 45}]);
    let shelves = json!([{"class": 0, "proof": dual_feasible(5, 0)}]);
    let poured = json!({"poured": {"shelves": shelves, "search": one_leaf(3, fluid, json!({"fluids": [20]}))}});
    proves(&case, &poured, 3);
    assert_eq!(brute_force::optimum(&case), 3);
    fails(
        &case,
        &with(&poured, "/poured/shelves", json!([])),
        "leave only 39",
    );
    fails(
        &case,
        &with(&poured, "/poured/search/classes/0/rows", json!([[6, 1]])),
        "only 0 items",
    );
}

#[test]
fn a_load_bound_needs_an_item_a_crowd_or_a_proof() {
    let holds = |case: &Case, bins, load| {
        verify::load_bound(&case.instance(), bins, load, &certificate(&volume())).is_ok()
    };
    let mut case = Case::new(9, &[(9, 0, 1), (2, 0, 6)]);
    for (bins, load) in [(1, 21), (2, 11), (3, 9)] {
        assert!(holds(&case, bins, load) && !holds(&case, bins, load + 1));
    }
    assert!(!holds(&case, 1, u64::MAX));
    case.items = vec![(0, 0, 5)];
    case.kerf = 1 << 60;
    assert!(holds(&case, 2, 1 << 61) && !holds(&case, 2, (1 << 61) + 1));
}

#[test]
fn stages_counts_neither_dropped_items_nor_portions_that_are_no_blocks() {
    // One bin holds it all. The items of 5 are dropped, so their shelf must not count.
    let case = Case::new(100, &[(60, 0, 1), (5, 0, 2)]).shelved(60, 0);
    let class = json!({"sizes": [[60, 0]], "shelf": 1, "slots": [], "portion": 0});
    let proof = json!({"stages": {"cost": 1, "cell": 1, "ratio": 1, "limits_classes": false, "limits_items": false,
        "classes": [class], "shelves": [], "slots": [[60, 0, 1]], "limits": [1]}});
    proves(&case, &proof, 1);
    let two = with(&proof, "/stages/cost", json!(2));
    fails(&case, &two, "cost");
    fails(
        &case,
        &with(&two, "/stages/classes/0/portion", json!(9)),
        "cost",
    );
}

#[test]
fn a_refusal_of_the_outermost_rule_names_its_place() {
    let case = Case::typed(&[Offer::new(10, 2)], &[(4, 0, 1)]);
    fails(&case, &volume(), "at its outermost rule:");
}
