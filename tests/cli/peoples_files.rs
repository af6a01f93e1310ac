//! Small files of the kinds that people have, with their right values in `cases.json`.

use serde_json::Value;

use crate::{command, finish};

const FOLDER: &str = "tests/data/peoples-files";

/// The patterns of the cases are plain words, perhaps in either letter case.
fn mentions(message: &str, pattern: &Value) -> bool {
    let words = pattern.as_str().unwrap().trim_start_matches("(?i)");
    message.to_lowercase().contains(words)
}

#[test]
fn each_file_gives_its_plan_or_the_refusal_that_is_as_good() {
    let cases = std::fs::read_to_string(format!("{FOLDER}/cases.json")).unwrap();
    let cases: Vec<Value> = serde_json::from_str(&cases).unwrap();
    assert_eq!(cases.len(), 22);
    for case in cases {
        let [file, flags] = ["file", "flags"].map(|key| case[key].as_str().unwrap());
        let mut command = command(&format!("solve {file} --json {flags}"));
        let run = finish(command.current_dir(FOLDER), "");
        let message = run.err.replace(file, "");
        if run.code == 2 && case["or_refusal"].is_string() {
            assert!(mentions(&message, &case["or_refusal"]), "{run:?}");
            continue;
        }
        let mut plan = run.json();
        let copies = |pattern: &Value| {
            let entries = pattern["items"].as_array().unwrap().iter();
            let copies = entries.map(|entry| entry["count"].as_u64().unwrap());
            pattern["repeat"].as_u64().unwrap() * copies.sum::<u64>()
        };
        let patterns = plan["patterns"].as_array().unwrap();
        plan["copies"] = patterns.iter().map(copies).sum::<u64>().into();
        for key in ["copies", "bins", "cost", "max_load"] {
            let is_right = case[key].is_null() || case[key].as_f64() == plan[key].as_f64();
            assert!(is_right, "{key} of {case}: {run:?}");
        }
        let is_told = case["note"].is_null() || mentions(&message, &case["note"]);
        assert!(is_told, "{case}: {run:?}");
    }
}
