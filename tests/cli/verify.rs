//! `ccbp verify`.

use serde_json::{Value, json};

use crate::{COIL_ORDER, Run, ccbp, command, finish};

const CLASSES: &str = "tests/data/format-1/classes.instance.json";
const STOCK: &str = "tests/data/format-2/stock.instance.json";

fn verify(instance: &str, result: &Value, flags: &str) -> Run {
    finish(
        &mut command(&format!("verify {instance} - {flags}")),
        result.to_string(),
    )
}

fn saved(name: &str) -> Value {
    serde_json::from_slice(
        &std::fs::read(format!("tests/data/format-1/{name}.result.json")).unwrap(),
    )
    .unwrap()
}

#[track_caller]
fn faulty(run: &Run, fault: &str) {
    assert!(
        run.code == 1 && run.out.contains(fault),
        "expected {fault:?}: {run:?}"
    );
}

fn with(mut result: Value, pointer: &str, value: Value) -> Value {
    *result.pointer_mut(pointer).unwrap() = value;
    result
}

#[test]
fn saved_and_fresh_results_hold() {
    for (instance, result, flags) in [
        ("shelves", "shelves", ""),
        ("classes", "classes", ""),
        ("classes", "balance", "--bins 3"),
    ] {
        let run = verify(
            &format!("tests/data/format-1/{instance}.instance.json"),
            &saved(result),
            flags,
        );
        assert!(
            run.code == 0 && run.out.contains("the packing is optimal"),
            "{run:?}"
        );
    }
    for (instance, flags) in [
        (COIL_ORDER, "--eps 0.02"),
        (COIL_ORDER, "--eps 0.05 --bins 3"),
        (
            "examples/data/cut-list.csv",
            "--bins 4 --kerf 3.2 --max-classes 2 --eps 0.01",
        ),
    ] {
        let result = ccbp(&format!("solve {instance} --json {flags}")).json();
        assert_eq!(verify(instance, &result, flags).code, 0, "{flags}");
    }
}

#[test]
fn the_library_reads_what_the_command_writes() {
    let instance = serde_json::from_slice(&std::fs::read(COIL_ORDER).unwrap()).unwrap();
    let run = ccbp(&format!("solve {COIL_ORDER} --json"));
    let solution: ccbp::Solution<ccbp::ShelfPacking> = serde_json::from_str(&run.out).unwrap();
    assert_eq!(solution, ccbp::Solver::new().ccsbp(&instance).unwrap());
    assert_eq!(
        verify(COIL_ORDER, &serde_json::to_value(&solution).unwrap(), "").code,
        0
    );
}

#[test]
fn every_false_claim_is_a_fault() {
    let weak = json!({"volume": {"shelves": []}});
    let false_proof = json!({"partition": {"bins": 9}});
    for (name, pointer, value, fault) in [
        (
            "classes",
            "/bins",
            json!(3),
            "`bins` is 3, but the patterns make 4",
        ),
        (
            "classes",
            "/lower_bound",
            json!(5),
            "the certificate proves only 4",
        ),
        (
            "classes",
            "/lower_bound",
            json!(3),
            "the status does not suit",
        ),
        (
            "classes",
            "/lower_bound",
            json!(null),
            "a status but no `lower_bound`",
        ),
        ("classes", "/certificate", json!(null), "no certificate"),
        (
            "classes",
            "/certificate/proof",
            weak.clone(),
            "the certificate proves only 3",
        ),
        (
            "classes",
            "/certificate/proof",
            false_proof,
            "the certificate is invalid",
        ),
        (
            "classes",
            "/patterns/0/items/0/item",
            json!(99),
            "pattern 0 names item 99",
        ),
        (
            "classes",
            "/patterns/0/items/0/count",
            json!(0),
            "but its count is",
        ),
        (
            "classes",
            "/patterns/0/items/0/count",
            json!(u64::MAX),
            "more than the 10/3 allowed",
        ),
        (
            "balance",
            "/max_load",
            json!(4),
            "`max_load` is 4, but the fullest bin holds 4.3",
        ),
        (
            "balance",
            "/load_bound",
            json!(4.4),
            "the certificate is invalid",
        ),
        (
            "balance",
            "/load_bound",
            json!(4.2),
            "the status does not suit",
        ),
        ("balance", "/max_bins", json!(2), "more than the 2 allowed"),
        (
            "balance",
            "/max_bins",
            json!(4),
            "the certificate is invalid",
        ),
        (
            "balance",
            "/certificate/proof",
            weak,
            "the certificate is invalid",
        ),
    ] {
        let result = with(saved(name), pointer, value);
        let flags = (result.get("max_bins")).map_or(String::new(), |bins| format!("--bins {bins}"));
        faulty(&verify(CLASSES, &result, &flags), fault);
    }
    faulty(
        &verify(CLASSES, &saved("classes"), "--max-classes 1"),
        "more than the limit of 1",
    );
    faulty(
        &verify(CLASSES, &saved("balance"), "--bins 4"),
        "for 3 bins, not 4",
    );
    faulty(
        &verify(CLASSES, &saved("classes"), "--bins 4"),
        "for the fewest bins",
    );
}

#[test]
fn a_result_cannot_grant_itself_overflow() {
    let result = with(
        with(saved("shelves"), "/eps", json!(0.01)),
        "/certificate",
        json!(null),
    );
    let bare = json!({"eps": 0.01, "patterns": result["patterns"]});
    let instance = "tests/data/format-1/shelves.instance.json";
    let strict = verify(instance, &bare, "--shelf-size 449.5");
    faulty(&strict, "holds 450, more than the 449.5 allowed");
    faulty(&strict, "made with --eps 0.01");
    let tolerant = verify(instance, &bare, "--shelf-size 449.5 --eps 0.01");
    assert_eq!(
        (tolerant.code, &*tolerant.out),
        (
            0,
            "The packing is valid: 8 bins, overflow within the tolerance. No bound is claimed.\n"
        )
    );
    faulty(
        &verify(instance, &saved("shelves"), "--shelf-size 449.5 --eps 0.01"),
        "the status does not suit",
    );
}

/// Verifies `result` against an instance given as JSON.
fn verify_json(instance: &Value, result: &Value, flags: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, instance.to_string()).unwrap();
    finish(
        command(&format!("verify {flags}"))
            .arg(file.path())
            .arg("-"),
        result.to_string(),
    )
}

#[test]
fn a_result_cannot_switch_the_capacity_off() {
    let items = json!([{"size": 6, "count": 3}]);
    let forged = json!({
        "status": "optimal", "max_bins": 1, "max_load": 18, "load_bound": 18,
        "patterns": [{"items": [{"item": 0, "count": 3}]}],
        "certificate": {"format": 1, "proof": {"volume": {"shelves": []}}},
    });
    let (bare, sized) = (
        json!({"items": items}),
        json!({"capacity": 10, "items": items}),
    );
    for (instance, flags) in [(&sized, ""), (&bare, "--capacity 10")] {
        let run = verify_json(instance, &forged, flags);
        faulty(&run, "holds 18, more than the 10 allowed");
        faulty(&run, "--bins 1");
    }
    let asked = verify_json(&sized, &forged, "--bins 1");
    assert!(
        asked.code == 0 && asked.out.contains("optimal"),
        "{asked:?}"
    );
    // With no capacity to break, the claims are checked, but the result does not choose the goal.
    let unasked = verify_json(&bare, &forged, "");
    assert!(
        unasked.code == 0 && !unasked.out.contains("optimal") && unasked.out.contains("--bins"),
        "{unasked:?}"
    );
}

#[test]
fn no_other_field_changes_a_rule() {
    let instance = json!({"capacity": 10, "items": [{"size": 6, "count": 2}]});
    let result = json!({
        "eps": 1, "scale": 2, "cost_scale": 0, "capacity": 12, "bin_types": [{"capacity": 12}],
        "patterns": [{"load": 10, "items": [{"item": 0, "count": 2, "size": 5}]}],
    });
    faulty(
        &verify_json(&instance, &result, ""),
        "holds 12, more than the 10 allowed",
    );
}

#[test]
fn a_result_with_bin_types_is_held_to_their_rules_and_costs() {
    let text = std::fs::read("tests/data/format-2/stock.result.json").unwrap();
    let saved: Value = serde_json::from_slice(&text).unwrap();
    for result in [&saved, &ccbp(&format!("solve {STOCK} --json")).json()] {
        let run = verify(STOCK, result, "");
        assert!(
            run.code == 0
                && run
                    .out
                    .contains("45.30 on the cost, so the packing is optimal"),
            "{run:?}"
        );
    }
    for (pointer, value, fault) in [
        (
            "/cost",
            json!(45.2),
            "`cost` is 45.20, but the patterns make 4 bins at a cost of 45.30",
        ),
        (
            "/lower_bound",
            json!(45.31),
            "the certificate proves only 45.30",
        ),
        ("/lower_bound", json!(45.2), "the status does not suit"),
        (
            "/patterns/0/bin_type",
            json!(3),
            "pattern 0 names bin type 3",
        ),
    ] {
        faulty(
            &verify(STOCK, &with(saved.clone(), pointer, value), ""),
            fault,
        );
    }
    faulty(
        &verify(STOCK, &saved, "--max-items 2"),
        "holds 3 items, more than the limit of 2",
    );

    let offcuts =
        json!({"patterns": [{"repeat": 2, "bin_type": 2, "items": [{"item": 0, "count": 2}]}]});
    let run = verify(STOCK, &offcuts, "");
    faulty(&run, "holds 5.805, more than the 3.25 allowed");
    faulty(
        &run,
        r#"holds the class "flat", but bin type 2 is for "tube" only"#,
    );
    faulty(&run, "2 bins of type 2 are used, more than the supply of 1");

    let fixed = json!({"max_bins": 4, "patterns": saved["patterns"]});
    faulty(&verify(STOCK, &fixed, ""), "the instance has bin types");
}

#[test]
fn faults_use_the_users_names() {
    let packing = json!({"patterns": [{"shelves": [{"items": [{"item": 0}, {"item": 3}]}]}]});
    let run = verify(COIL_ORDER, &packing, "");
    faulty(
        &run,
        r#"shelf 0 of pattern 0 mixes the classes "1.5 mm" and "0.8 mm""#,
    );
    faulty(
        &run,
        r#"item 0 ("door rail") is packed 1 times, but its count is 12"#,
    );
}

#[test]
fn an_unreadable_result_or_an_unfinished_check_is_not_a_fault() {
    verify(COIL_ORDER, &saved("classes"), "").refused("must have `shelves`");
    verify(CLASSES, &with(saved("classes"), "/format", json!(4)), "")
        .refused("format 4 is unknown");
    verify(
        CLASSES,
        &with(saved("balance"), "/max_bins", json!(null)),
        "",
    )
    .refused("--bins");
    let search = json!({"search": {"bins": 3, "classes": [{"class": 7, "rows": [[81, 5]], "fluid": 0}], "nodes": [{"leaf": {"rows": [1]}}]}});
    let run = verify(
        CLASSES,
        &with(saved("classes"), "/certificate/proof", search),
        "--work-limit 0",
    );
    assert!(run.code == 3 && run.out.contains("undecided"), "{run:?}");
}

#[test]
fn a_gap_is_checked_against_the_result_or_the_callers_own() {
    let instance = "tests/data/format-3/bars.instance.json";
    let saved = std::fs::read("tests/data/format-3/bars.result.json").unwrap();
    let saved: Value = serde_json::from_slice(&saved).unwrap();
    let fresh = ccbp(&format!("solve {instance} --gap 0.5 --json")).json();
    for result in [saved, fresh] {
        assert_eq!(
            (&result["format"], &result["status"]),
            (&json!(3), &json!("within_gap"))
        );
        serde_json::from_value::<ccbp::Solution<ccbp::BinPacking>>(result.clone()).unwrap();
        let run = verify(instance, &result, "");
        assert!(
            run.code == 0 && run.out.contains("% of the optimum"),
            "{run:?}"
        );
        faulty(&verify(instance, &result, "--gap 0.0001"), "status");
        faulty(
            &verify(instance, &with(result, "/status", json!("optimal")), ""),
            "status",
        );
    }
}

#[test]
fn a_run_that_is_stopped_names_the_gap_that_would_end_it() {
    let run = crate::solve(crate::hard(), "--work-limit 100000");
    assert!(run.err.contains("% above the bound; --gap "), "{run:?}");
}

#[test]
fn not_enough_bins_comes_with_a_certificate() {
    let instance = "tests/data/format-3/short.instance.json";
    let saved = std::fs::read_to_string("tests/data/format-3/short.result.json").unwrap();
    let fresh = ccbp(&format!("solve {instance} --json"));
    assert_eq!(fresh.code, 2, "{fresh:?}");
    for text in [saved, fresh.out] {
        let result: Value = serde_json::from_str(&text).unwrap();
        let run = verify(instance, &result, "");
        assert!(
            run.code == 0 && run.out.contains("not enough bins"),
            "{run:?}"
        );
        assert_eq!(verify(STOCK, &result, "").code, 1);
    }
    let overfull = ccbp(&format!("solve {instance} --eps 0.3 --method scheme"));
    assert!(
        !overfull.out.contains(&u64::MAX.to_string()),
        "{overfull:?}"
    );
}
