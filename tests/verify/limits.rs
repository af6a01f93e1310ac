//! The largest numbers, the deepest proofs and the limit on work.

use ccbp::verify::{self, Rejection};
use ccbp::{Certificate, Instance};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::certificate;
use crate::common::Case;

const MOST: u64 = Instance::MAX_SIZE;

fn check(case: &Case, proof: &Value, work_limit: u64) -> Result<u64, Rejection> {
    verify::lower_bound_within(&case.instance(), &certificate(proof), work_limit)
}

/// One leaf for a case of one class whose items are listed by falling size.
fn weights(case: &Case, bins: u64, leaf: Value) -> Value {
    let rows = Vec::from_iter(case.items.iter().map(|item| (item.0 + case.kerf, item.2)));
    let classes = json!([{"class": 0, "rows": rows, "fluid": 0}]);
    json!({"search": {"bins": bins, "classes": classes, "nodes": [{"leaf": leaf}]}})
}

#[test]
fn every_rule_copes_with_the_largest_numbers() {
    let copies = Instance::MAX_COPIES;
    let full = Case::new(MOST, &[(MOST, 0, copies)]);
    let kerf = Case {
        kerf: MOST,
        ..full.clone()
    };
    let shelved = Case::new(MOST, &[(1, 0, copies)]).shelved(u64::MAX, MOST - 1);
    for case in [full, kerf, shelved] {
        for proof in [
            json!({"volume": {"shelves": []}}),
            json!({"slots": {"bins": []}}),
            json!({"dual_feasible": {"threshold": 1, "parts": u32::MAX}}),
            json!({"partition": {"bins": copies}}),
            weights(
                &case,
                copies,
                json!({"rows": [1u64 << 62], "shelves": [1u64 << 62]}),
            ),
        ] {
            assert_eq!(
                check(&case, &proof, 100_000),
                Ok(copies),
                "{proof} on {case:?}"
            );
        }
        let beyond = weights(&case, u64::MAX, json!({"rows": [1u64 << 62]}));
        assert!(matches!(
            check(&case, &beyond, 100_000),
            Err(Rejection::InvalidCertificate { .. })
        ));
    }
}

#[test]
fn the_work_does_not_grow_with_the_copies_in_a_bin() {
    let case = Case::new(
        1_000_000_000_000,
        &[(7, 0, 1 << 40), (3, 0, 1 << 40), (0, 0, 1 << 40)],
    );
    assert_eq!(
        check(
            &case,
            &weights(&case, 11, json!({"rows": [7, 3]})),
            10_000_000
        ),
        Ok(11)
    );
}

#[test]
fn the_work_does_not_grow_with_the_capacity() {
    let mut rng = Rng::with_seed(1);
    let unit = 1_000_000_000;
    let items = (100..400)
        .rev()
        .map(|size| (size * unit + rng.u64(..unit), 0, 1));
    let case = Case::new(1000 * unit, &Vec::from_iter(items));
    let rows = Vec::from_iter(case.items.iter().map(|item| item.0 / unit));
    assert_eq!(
        check(
            &case,
            &weights(&case, 75, json!({"rows": rows})),
            10_000_000
        ),
        Ok(75)
    );
}

#[test]
fn shelves_bound_the_class_that_is_being_filled() {
    // Countless bins come close to the 880 units that two shelves carry.
    for unit in [1, 1_000_000_000] {
        let sizes = (10..70)
            .rev()
            .map(|size| (2 * size + size % 3 / 2) * unit + size % unit);
        let items = Vec::from_iter(sizes.map(|size| (size, 0, 1000)));
        let case = Case::new(1000 * unit, &items).shelved(450 * unit, 60 * unit);
        let rows = Vec::from_iter(items.iter().map(|item| item.0));
        let bins = rows.iter().sum::<u64>() * 1000 / (890 * unit);
        let proof = weights(&case, bins, json!({"rows": rows}));
        assert_eq!(check(&case, &proof, 30_000_000), Ok(bins));
    }
}

#[test]
fn a_hard_leaf_meets_the_limit() {
    // Two bins are too few only if no subset is exactly half of the volume.
    let mut rng = Rng::with_seed(2);
    let sizes = (100..160)
        .rev()
        .map(|size| (size << 40) + 4 * rng.u64(..1 << 38));
    let mut case = Case::new(0, &Vec::from_iter(sizes.map(|size| (size, 0, 1))));
    case.items[0].0 += 1;
    let total: u64 = case.items.iter().map(|item| item.0).sum();
    case.capacity = total.div_ceil(2);
    let rows = Vec::from_iter(case.items.iter().map(|item| item.0));
    let verdict = check(&case, &weights(&case, 3, json!({"rows": rows})), 2_000_000);
    assert!(
        matches!(
            verdict,
            Err(Rejection::WorkLimit {
                limit: 2_000_000,
                ..
            })
        ),
        "{verdict:?}"
    );
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let (case, depth) = (Case::new(10, &[(4, 0, 5)]), 20_000);
    let mut proof = weights(&case, 3, json!({"rows": [1]}));
    let nodes = proof["search"]["nodes"].as_array_mut().unwrap();
    let split = json!({"split": {"feature": {"shelves": {"class": 0}}, "at_most": 1}});
    *nodes = [vec![split; depth], vec![nodes[0].clone(); depth + 1]].concat();
    assert_eq!(check(&case, &proof, verify::DEFAULT_WORK_LIMIT), Ok(3));
}

#[test]
fn proofs_nest_sixteen_deep() {
    let nested = |depth: usize| {
        let (open, close) = (
            r#"{"one_class": {"proof": "#.repeat(depth - 1),
            "}}".repeat(depth - 1),
        );
        let text =
            format!(r#"{{"format": 1, "proof": {open}{{"partition": {{"bins": 1}}}}{close}}}"#);
        serde_json::from_str::<Certificate>(&text)
    };
    let instance = Case::new(10, &[(4, 0, 1)]).instance();
    assert_eq!(verify::lower_bound(&instance, &nested(16).unwrap()), Ok(1));
    assert!(nested(17).is_err() && nested(100_000).is_err());
}
