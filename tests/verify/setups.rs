//! The rules for classes with setups: groups that are refuted, and splits on a reserve.

use ccbp::{Certificate, Solver, verify};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::Case;
use crate::common::generate::with_setups;
use crate::forgery::tamper;
use crate::rules::{fails, proves, with};

/// The volume fits two bins, but no two items share one.
fn case() -> Case {
    Case::new(10, &[(5, 0, 2), (4, 1, 1)]).shelved(10, 1)
}

fn search(nodes: Value) -> Value {
    let classes = json!([{"class": 0, "rows": [[5, 2]], "fluid": 0}, {"class": 1, "rows": [[4, 1]], "fluid": 0}]);
    json!({"search": {"bins": 3, "classes": classes, "nodes": nodes}})
}

#[test]
fn a_refuted_group_costs_one_bin_more() {
    let by_visits = search(json!([{"leaf": {"rows": [5, 4], "visits": 1}}]));
    let linked =
        json!({"linked": {"bins": 3, "refuted": [{"classes": [0, 1], "proof": by_visits}]}});
    proves(&case(), &linked, 3);
    // Only a group has visits.
    fails(&case(), &by_visits, "a bin weighs 7");
    let twice = json!([
        linked["linked"]["refuted"][0],
        linked["linked"]["refuted"][0]
    ]);
    for (pointer, value, fault) in [
        ("bins", json!(4), "a partition costs 3"),
        ("refuted", json!([]), "a partition costs 2"),
        ("refuted", twice, "group 1 costs 3"),
        ("refuted/0/classes", json!([1, 0]), "ascend strictly"),
        ("refuted/0/classes", json!([0, 2]), "must have items"),
        ("refuted/0/classes", json!([]), "must have items"),
        (
            "refuted/0/proof",
            json!({"volume": {"shelves": []}}),
            "shows only 2 bins",
        ),
        (
            "refuted/0/proof/search/nodes/0/leaf/visits",
            json!(u64::MAX),
            "above 2^62",
        ),
    ] {
        fails(
            &case(),
            &with(&linked, &format!("/linked/{pointer}"), value),
            fault,
        );
    }
}

#[test]
fn a_reserve_is_at_least_the_load_and_takes_room() {
    let proof = search(json!([
        {"split": {"feature": {"reserve": {"class": 0, "at_least": 5}}, "at_most": 1}},
        {"leaf": {"rows": [1], "splits": [1]}},
        {"leaf": {"rows": [0, 1], "splits": [1]}},
    ]));
    proves(&case(), &proof, 3);
    for (field, value, fault) in [
        ("at_least", 6, "a bin weighs 1"),
        ("at_least", 4, "a bin weighs 2"),
        ("at_least", 0, "asks for nothing"),
        ("class", 2, "no class without fluid"),
    ] {
        let pointer = format!("/search/nodes/0/split/feature/reserve/{field}");
        fails(&case(), &with(&proof, &pointer, json!(value)), fault);
    }
    let wet = with(
        &proof,
        "/search/classes/0",
        json!({"class": 0, "rows": [[5, 1]], "fluid": 5}),
    );
    fails(&case(), &wet, "no class without fluid");
}

#[test]
fn no_tampering_with_the_solvers_groups_proves_too_much() {
    let (mut rng, mut linked, mut rejected) = (Rng::with_seed(1), 0, 0);
    for instance in (0..60).map(|seed| with_setups(seed).instance()) {
        let solution = Solver::new()
            .work_limit(100_000_000)
            .ccsbp(&instance)
            .unwrap();
        let certificate = serde_json::to_value(solution.certificate()).unwrap();
        if certificate["proof"].get("linked").is_none() {
            continue;
        }
        linked += 1;
        for _ in 0..100 {
            let mut forged = certificate.clone();
            tamper(&mut rng, &mut forged["proof"]);
            if let Ok(forged) = serde_json::from_value::<Certificate>(forged) {
                match verify::lower_bound(&instance, &forged) {
                    Ok(bins) => assert!(bins <= solution.packing().num_bins()),
                    Err(_) => rejected += 1,
                }
            }
        }
    }
    assert!(
        linked >= 2 && rejected >= 50,
        "{linked} proofs, {rejected} rejected"
    );
}
