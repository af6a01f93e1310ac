//! `--prefer`.

use serde_json::Value;

use crate::solve;

const BARS: &str = "size,count\n700,21\n760,17\n800,7\n1280,7\n";

#[test]
fn the_plan_says_when_a_preference_is_proved() {
    let plan = |flags| solve(BARS, &format!("--capacity 6000 --kerf 4 {flags}")).out;
    assert!(!plan("").contains("Preference"));
    assert!(plan("--prefer offcut").contains("a long offcut: this plan is proved best."));
    assert!(plan("--prefer few-patterns").contains("few patterns: this plan is proved best."));
    let stopped = plan("--prefer few-patterns --work-limit 0");
    assert!(stopped.contains("few patterns: a better plan may exist."));
}

#[test]
fn a_preference_adds_no_field_to_a_result() {
    let result = |flags| solve(BARS, &format!("--json {flags}")).json();
    let fields = |result: &Value| Vec::from_iter(result.as_object().unwrap().keys().cloned());
    let (plain, even) = (result("--bins 50"), result("--bins 50 --prefer even"));
    assert_eq!(fields(&plain), fields(&even));
    assert_eq!((&even["format"], &even["bins"]), (&1.into(), &50.into()));
}

#[test]
fn the_effort_sets_the_work_of_a_preference() {
    let run = |flags| solve(BARS, &format!("--capacity 6000 --kerf 4 --json {flags}"));
    let patterns = |flags| run(flags).json()["patterns"].as_array().unwrap().len();
    assert!(patterns("--prefer few-patterns --effort 0") > 2);
    assert_eq!(patterns("--prefer few-patterns --effort 2.5"), 2);
    assert!(
        (run("--effort 2").err).contains("--effort has no effect, because there is no --prefer")
    );
    assert!((run("--prefer even --effort -1").err).contains("not negative"));
}
