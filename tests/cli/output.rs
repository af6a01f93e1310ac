//! The plan as text, JSON and CSV, and what all forms share.

use serde_json::json;

use crate::{COIL_ORDER, ccbp, command, finish, hard, solve};

const RAILS: &str = "name,length (mm),qty,class\nrail,49.25,4,oak";

#[test]
fn the_plan_groups_bins_and_speaks_the_users_unit() {
    assert_eq!(
        solve(RAILS, "--capacity 100 --kerf 0.5").out,
        "Kerf: 0.5 mm a cut.\n\n\
         Bins 1-2 (2 alike): 98.5 of 100 mm, kerf 1, offcut 0.5\n  2 × 49.25  rail  [oak]\n\n\
         The longest offcut is in each of bins 1-2: 0.5 mm.\n\
         Of 200 mm in all: items 197, kerf 2, offcuts 1.\n\
         Total waste, with the kerf: 2 mm (1.0%).\n\
         4 items in 2 bins of 100 mm; the items fill 98.5%.\n\
         Optimal: it is proved that no plan has fewer than 2 bins.\n"
    );
    assert!(
        solve(RAILS, "--capacity 100 --shelf-size 50 --divisor 0.75")
            .out
            .starts_with("Bins 1-2 (2 alike): 100 of 100 mm, full\n  2 shelves of oak, each 49.25 + divisor 0.75\n    1 × 49.25  rail\n")
    );
    assert!(
        solve(RAILS, "--bins 3")
            .out
            .ends_with("with 3 bins, it is proved that the fullest holds at least 98.5 mm.\n")
    );
}

#[test]
fn the_plan_answers_in_the_users_notation() {
    for (table, flags, start) in [
        (
            "length,qty\n90 3/32\",2",
            "--capacity 20ft",
            "Bin 1: 180 3/16\" of 240\", 59 13/16\" free\n  2 × 90 3/32\"\n",
        ),
        (
            "length\n1' 6 1/8\"",
            "--capacity 8ft",
            "Bin 1: 1' 6 1/8\" of 8', 6' 5 7/8\" free\n",
        ),
        (
            "length;qty\n12,5;1",
            "--capacity 20",
            "Bin 1: 12,5 of 20, 7,5 free\n",
        ),
        (
            "32K\ta\n1.5G\tb",
            "--capacity 2G",
            "Bin 1: ~1.50G of 2G, ~511.97M free\n  1 × 1.5G  b\n  1 ×  32K  a\n",
        ),
        ("duration\n1m30s\n45s", "--bins 1", "Bin 1: 2m15s\n"),
        ("duration\n0:40:00\n0:25:05", "--bins 1", "Bin 1: 1:05:05\n"),
    ] {
        let plan = solve(table, flags).out;
        assert!(plan.starts_with(start), "{plan}");
    }
}

#[test]
fn bins_that_look_the_same_are_printed_once() {
    let plan = |table: &str, flags| solve(table, flags).out;
    let rows = "size\n6\n4\n6\n4\n6\n4\n7";
    let text = plan(rows, "--capacity 10");
    assert!(
        text.contains("(3 alike): 10 of 10, full\n  1 × 6\n  1 × 4\n\n"),
        "{text}"
    );
    let lightest = text.lines().find(|line| line.ends_with("3 free")).unwrap();
    let number = lightest.split([' ', ':']).nth(1).unwrap();
    assert!(
        text.contains(&format!("The longest offcut is in bin {number}: 3.")),
        "{text}"
    );
    assert!(plan(rows, "--capacity 10 --svg -").contains("(3 alike)"));
    assert!(plan(rows, "--capacity 12 --shelf-size 7 --divisor 1").contains("(3 alike)"));

    let named = "name,size,qty\nleft,5,3\nright,5,3";
    let text = plan(named, "--capacity 10");
    assert!(
        text.starts_with("Bins 1-3 (3 alike): 10 of 10, full\n"),
        "{text}"
    );
    let text = plan(named, "--capacity 5");
    assert!(
        text.contains(
            "(6 alike): 5 of 5, full\n  1 × 5  by bin:\n           bins 1-3: 1 × left\n           bins 4-6: 1 × right\n"
        ),
        "{text}"
    );
    // Each of a fixed number of bins keeps a list of its own.
    assert!(!plan("name,size\na,5\nb,5", "--bins 2").contains("alike"));
}

#[test]
fn with_one_class_to_a_bin_the_plan_goes_class_by_class() {
    let plan = solve(
        "size,class\n6,oak\n9,pine\n7,oak",
        "--capacity 10 --max-classes 1",
    )
    .out;
    let (oak, pine) = plan.split_once("== pine ==\n\nBin 3: 9 of 10").unwrap();
    assert!(
        oak.starts_with("== oak ==\n\nBin 1: ") && oak.contains("Bin 2: "),
        "{plan}"
    );
    assert!(
        pine.contains("\noak: 2 bins\npine: 1 bin\n3 items in 3 bins"),
        "{plan}"
    );
}

#[test]
fn a_spreadsheet_gets_a_table_that_it_opens_rightly() {
    let table = "name,class,size\nTür,1/2,1/3";
    assert!(
        solve(table, "--capacity 1 --csv")
            .out
            .ends_with("\n0,1,,0,Tür,1/2,1/3,1,1/3,0,\n")
    );
    let sheet = solve(table, "--capacity 1 --spreadsheet").out;
    assert!(sheet.starts_with("\u{feff}pattern,"), "{sheet}");
    assert!(
        sheet.contains(",Tür,\"=\"\"1/2\"\"\",0.3333333333333333,1,"),
        "{sheet}"
    );
    let german = solve("name;size\na;2,5", "--capacity 3 --spreadsheet").out;
    assert!(german.ends_with("\n0;1;;0;a;;2,5;1;2,5;0;\n"), "{german}");
}

#[test]
fn the_plan_is_the_same_on_any_number_of_threads() {
    let plan = |threads| ccbp(&format!("solve {COIL_ORDER} --json --threads {threads}")).json();
    assert_eq!(plan(1), plan(3));
}

#[test]
fn a_thread_that_cannot_start_leaves_its_work_to_the_caller() {
    let args = "solve - --json --work-limit 30000000";
    let usual = finish(&mut command(args), hard());
    // No system has a stack of this size.
    let stack = usize::MAX / 4;
    let alone = finish(
        command(args).env("RUST_MIN_STACK", stack.to_string()),
        hard(),
    );
    assert_eq!((usual.code, alone.code), (3, 3), "{}", alone.err);
    assert!(alone.out == usual.out, "the plans differ");
}

#[test]
fn overflow_is_shown_in_every_form() {
    let run = |form: &str| solve(hard(), &format!("--eps 20% --time-limit none {form}"));
    let result = run("--json").json();
    assert_eq!(result["status"], "within_tolerance");
    let patterns = result["patterns"].as_array().unwrap().iter();
    let fullest = patterns
        .max_by_key(|pattern| pattern["load"].as_u64())
        .unwrap();
    let load = fullest["load"].as_u64().unwrap();
    let excess = load - 1_000_000_000;
    assert_eq!(fullest["overflow"], excess);
    let hundredths = excess.div_ceil(100_000);
    let amount = format!("{excess} ({}.{:02}%)", hundredths / 100, hundredths % 100);
    let text = run("").out;
    assert!(text.contains(&format!("{load} of 1000000000, OVER by {amount}")));
    assert!(text.contains(&format!("OVERFLOW: bins by up to {amount}.")));
    assert!(run("--csv").out.contains(&format!(",{load},{excess},\n")));
    assert!(run("--svg -").out.contains(">overflow<"));
}

#[test]
fn a_bin_overflows_what_its_trim_leaves_and_a_batch_has_no_limit_of_its_own() {
    let run = |flags| {
        solve(
            hard(),
            &format!("--eps 20% --time-limit none --json {flags}"),
        )
        .json()
    };
    for flags in ["--format bpp --capacity 1000000007 --trim 7", "--divisor 0"] {
        let result = run(flags);
        assert_eq!(result["status"], "within_tolerance");
        for pattern in result["patterns"].as_array().unwrap() {
            let excess = pattern["load"]
                .as_u64()
                .unwrap()
                .saturating_sub(1_000_000_000);
            assert_eq!(pattern["overflow"].as_u64().unwrap_or(0), excess);
            assert!(pattern["shelves"][0]["overflow"].is_null(), "{pattern}");
        }
    }
}

#[test]
fn a_stopped_scheme_is_not_told_to_allow_a_gap() {
    let note = solve(hard(), "--method scheme --work-limit 1").err;
    assert!(
        note.contains("use --method auto") && !note.contains("--gap"),
        "{note}"
    );
}

#[test]
fn json_and_csv_carry_names_and_exact_loads() {
    let result = solve(RAILS, "--capacity 100 --json").json();
    let item = json!({"item": 0, "count": 2, "size": 49.25, "class": "oak", "name": "rail"});
    assert_eq!(
        result["patterns"],
        json!([{"repeat": 2, "load": 98.5, "items": [item]}])
    );
    assert_eq!(
        solve("size,qty\n1/3,2", "--capacity 1 --json").json()["patterns"][0]["load"],
        "2/3"
    );
    assert_eq!(
        solve(RAILS, "--capacity 100 --csv").out,
        "pattern,repeat,shelf,item,name,class,size,count,bin_load,bin_overflow,shelf_overflow\n0,2,,0,rail,oak,49.25,2,98.5,0,\n"
    );
}

#[test]
fn users_text_stays_text() {
    let name = "=1+1;@A1 </title><b>&amp;\u{1b}[2J\u{9b}\u{202e}\u{ffff}\"";
    let instance = json!({"name": name, "unit": name, "capacity": 5, "items": [{"size": 4, "name": name, "class": name}]});
    let run = |form| solve(instance.to_string(), form);
    for form in ["", "--csv", "--svg -", "--json", "--capacity 1"] {
        let run = run(form);
        assert!(
            !(run.out + &run.err).contains(['\u{1b}', '\u{9b}', '\u{202e}']),
            "{form}"
        );
    }
    assert!(run("--csv").out.contains(",\"'=1+1;'@A1 "));
    assert_eq!(
        run("--json").json()["patterns"][0]["items"][0]["name"],
        name
    );
    let svg = run("--svg -").out;
    let drawing = roxmltree::Document::parse(&svg).unwrap();
    assert!(!drawing.descendants().any(|node| node.has_tag_name("b")));
    assert!(drawing.descendants().any(|node| {
        node.text()
            .is_some_and(|text| text.contains("</title><b>&amp;"))
    }));
}

#[test]
fn the_samples_are_solved() {
    let coils = ccbp(&format!("solve {COIL_ORDER}"));
    assert!(
        coils
            .out
            .ends_with("Optimal: it is proved that no plan has fewer than 8 bins.\n"),
        "{coils:?}"
    );
    let cuts = |bins| {
        ccbp(&format!(
            "solve examples/data/cut-list.csv {bins} --kerf 3.2 --json"
        ))
        .json()
    };
    let one_length = cuts("--capacity 4800 --max-classes 1");
    assert!(
        one_length["status"] == "optimal" && one_length["bins"] == 18,
        "{one_length}"
    );
    assert_eq!(
        cuts("--bin-types examples/data/stock.csv")["status"],
        "optimal"
    );
    assert_eq!(
        ccbp("solve examples/data/test-timings.json --bins 3 --json").json()["status"],
        "optimal"
    );
}
