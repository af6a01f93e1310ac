//! `--trim`, `--whole-classes` and `--skip-oversize`.

use serde_json::{Value, json};

use crate::{Run, command, finish, items, says, solve};

const WHOLE: &str = "tests/data/format-3/whole.instance.json";
const FRAMES: &str = "name,length (mm),qty,class
rail,400,2,A
post,300,1,A
sill,500,1,B
shim,100,3,
beam,7000,2,C
cap,50,1,C
";

/// `ccbp verify` on an order and a result.
fn verify(order: &str, result: &Value, flags: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, result.to_string()).unwrap();
    let path = file.path().display();
    finish(&mut command(&format!("verify - {path} {flags}")), order)
}

/// The result, once `verify` has accepted it under the same flags.
#[track_caller]
fn verified(order: &str, flags: &str) -> Value {
    let result = solve(order, &format!("--json {flags}")).json();
    let run = verify(order, &result, flags);
    assert!(run.code == 0 && run.out.contains("is optimal"), "{run:?}");
    result
}

#[track_caller]
fn faulty(run: Run, fault: &str) {
    assert!(
        run.code == 1 && run.out.contains(fault),
        "expected {fault:?}: {run:?}"
    );
}

#[test]
fn the_trim_is_taken_from_every_bin_in_any_unit() {
    let order = "length (mm),qty\n495,4\n";
    assert_eq!(verified(order, "--capacity 1m --trim 1cm")["bins"], 2);
    assert_eq!(verified(order, "--capacity 1m --trim 10.5")["bins"], 4);
    // A type costs its full length, and one that the trim uses up is passed over.
    let types = "--bin-type 1000 --bin-type 500 --bin-type 8,cost=0 --trim 8";
    assert_eq!(verified(order, types)["cost"], 2000);
    says(order, "--bins 2 --trim 5", "--trim has no effect");
    assert_eq!(verified(order, "--bins 2 --trim 0.3")["max_load"], 990);
    solve(order, "--capacity 500 --trim 6").refused("the capacity 500 mm less the trim 6 mm");
    solve(order, "--capacity 500 --trim -1").refused("negative");
    solve(order, "--bin-type 1000,count=2 --trim 11").refused("less the trim of 11 mm");
}

#[test]
fn verify_holds_a_plan_and_its_bound_to_the_rules_that_it_is_given() {
    let order = "size,qty,class\n3,2,a\n3,2,b\n3,2,c\n";
    let plain = verified(order, "--capacity 9");
    for (rule, fault) in [
        ("--trim 1", "after the trim of 1"),
        ("--whole-classes", "must stay whole"),
    ] {
        let flags = format!("--capacity 9 {rule}");
        faulty(verify(order, &plain, &flags), fault);
        let result = verified(order, &flags);
        assert_eq!(result["bins"], 3);
        assert_eq!(verify(order, &result, "--capacity 9").code, 1);
    }
}

#[test]
fn a_saved_result_holds_and_a_split_class_is_named() {
    let order = std::fs::read_to_string(WHOLE).unwrap();
    let saved = std::fs::read(WHOLE.replace("instance", "result")).unwrap();
    let saved: Value = serde_json::from_slice(&saved).unwrap();
    assert_eq!(verify(&order, &saved, "").code, 0);
    assert_eq!(verified(&order, "")["bins"], saved["bins"]);
    let split = json!({"patterns": [{"repeat": 2, "items": [{"item": 0}]}]});
    faulty(
        verify(&order, &split, ""),
        "the class \"a\" must stay whole, but is in pattern 0, which repeats",
    );
}

#[test]
fn whole_classes_go_with_the_other_rules() {
    for (flags, field, value) in [
        ("--bins 2", "max_load", 14050),
        ("--bins 2 --divisor 0.25", "max_load", 14050),
        ("--bins 3 --kerf 2 --max-classes 2", "max_load", 14054),
        ("--capacity 15950", "bins", 1),
        ("--capacity 15950 --divisor 1", "bins", 2),
        ("--capacity 15950 --max-classes 1", "bins", 4),
        (
            "--bin-type 14050,class=C,cost=5 --bin-type 1100,cost=2",
            "cost",
            9,
        ),
    ] {
        let result = verified(FRAMES, &format!("--whole-classes {flags}"));
        assert_eq!(
            result[field].as_f64().map(|it| it as u64),
            Some(value),
            "{flags}"
        );
    }
    let flags = "--whole-classes --bins 2";
    assert_eq!(items(FRAMES, flags), items(FRAMES, "--bins 2"));
    says(
        FRAMES,
        flags,
        "line 5 has no class; the items of such rows go into any bins",
    );
    says("5 5 5", flags, "--whole-classes has no effect");
    assert_eq!(verified("5 5 5", flags)["max_load"], 10);
}

#[test]
fn what_whole_classes_do_not_go_with_is_named() {
    for (flags, cause) in [
        (
            "--capacity 8000",
            "line 6, column 2: the class \"C\" must stay whole but has 14050 mm",
        ),
        (
            "--bins 4 --max-items 2",
            "the class \"A\" must stay whole but has 3 items",
        ),
        ("--bins 4 --max-items 4", "with an item limit only if"),
        (
            "--bins 4 --shelf-size 8000",
            "the class \"C\" is more than the shelf size 8000 mm",
        ),
        (
            "--bins 3 --max-classes 1",
            "4 classes at 1 a bin need at least 4 bins",
        ),
        (
            "--bin-type 15000,count=1",
            "a whole class counts as one item",
        ),
    ] {
        solve(FRAMES, &format!("--whole-classes {flags}")).refused(cause);
    }
}

#[test]
fn floats_in_full_are_rounded_so_that_a_whole_class_can_be_held() {
    let order = "size,qty,class\n1.000000000000001,2000,a\n1,1,b\n";
    let flags = "--whole-classes --bins 8";
    says(order, flags, "rounded up");
    assert_eq!(verified(order, flags)["max_load"], 2000.002);
}

#[test]
fn oversize_items_are_left_out_on_request() {
    solve(FRAMES, "--capacity 1200").refused("--skip-oversize leaves out what fits no bin");
    let rest = "2×400 A rail; 1×300 A post; 1×500 B sill; 3×100 shim";
    for (flags, kept) in [
        ("--capacity 1200", format!("{rest}; 1×50 C cap")),
        ("--capacity 7000 --trim 1", format!("{rest}; 1×50 C cap")),
        ("--capacity 7000 --divisor 1", format!("{rest}; 1×50 C cap")),
        ("--bins 2 --shelf-size 500", format!("{rest}; 1×50 C cap")),
        (
            "--bin-type 1200 --bin-type 7000,count=0",
            format!("{rest}; 1×50 C cap"),
        ),
        ("--capacity 7000 --whole-classes", rest.into()),
        ("--bin-type 600,class=B", "1×500 B sill".into()),
    ] {
        let flags = format!("--skip-oversize {flags}");
        let listed = items(FRAMES, &flags);
        let packed = listed.split("; ").filter(|item| !item.starts_with("0×"));
        assert_eq!(itertools::join(packed, "; "), kept, "{flags}");
        verified(FRAMES, &flags);
    }
    let flags = "--skip-oversize --capacity 1200";
    let beams = json!([{"item": 4, "count": 2, "size": 7000, "class": "C", "name": "beam"}]);
    assert_eq!(verified(FRAMES, flags)["oversize"], beams);
    says(FRAMES, flags, "read 6 rows and 10 pieces");
    says(FRAMES, flags, "leaves out 1 row and 2 pieces; on line 6");
    verify(FRAMES, &verified(FRAMES, flags), "--capacity 1200").refused("--skip-oversize");
    says(
        FRAMES,
        "--skip-oversize --capacity 7000",
        "--skip-oversize has no effect",
    );
    solve(FRAMES, "--skip-oversize --capacity 10").refused("would leave out every item");
}

#[test]
fn many_oversize_items_are_left_out_in_one_pass() {
    let order = "5\n11\n".repeat(30_000);
    says(
        &order,
        "--format list --capacity 10 --skip-oversize --json",
        "leaves out 30000 rows",
    );
}

#[test]
fn the_tests_of_a_module_stay_on_one_shard() {
    let map = r#"{"a.py::A::x": 4, "a.py::B::y": 5, "b.py::x": 3, "lint": 2}"#;
    let table = "name,duration\na.py::A::x,4\na.py::B::y,5\nb.py::x,3\nlint,2";
    let flags = "--bins 2 --whole-classes";
    for order in [map, table] {
        assert_eq!(verified(order, "--bins 2")["max_load"], 7);
        assert_eq!(verified(order, flags)["max_load"], 9);
        says(order, flags, "its name up to the first ::");
    }
    let flags = format!("{flags} --class-column none");
    assert_eq!(verified(table, &flags)["max_load"], 7);
}
