//! The plan as text, JSON, CSV and SVG.

use serde_json::json;

use crate::{COIL_ORDER, ccbp, hard, solve};

const RAILS: &str = "name,length (mm),qty,class\nrail,49.25,4,oak";

#[test]
fn the_plan_groups_bins_and_speaks_the_users_unit() {
    assert_eq!(
        solve(RAILS, "--capacity 100 --kerf 0.5").out,
        "Bins 1-2 (2 alike): 99 of 100 mm, 1 free\n  2 × 49.25  rail  [oak]\n\n\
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
fn drawings_stay_small_and_on_the_page() {
    let distinct = |count: u32| {
        (0..count).fold("size,class\n".to_owned(), |table, n| {
            table + &format!("{},{n}\n", 50_001 + n)
        })
    };
    for (table, says) in [
        ("size\n".to_owned(), "nothing to pack"),
        (
            "size,qty\n0,1000000000000\n0.0001,1000000000000".to_owned(),
            "capacity 100000",
        ),
        (distinct(100), "pale: 84 more"),
        (distinct(6001), "Only the first 6000 patterns"),
    ] {
        let svg = solve(table, "--capacity 100000 --svg -").out;
        assert!(svg.contains(says) && svg.len() < 1_500_000, "{says}");
        let drawing = roxmltree::Document::parse(&svg).unwrap();
        let number = |node: roxmltree::Node, name| {
            node.attribute(name)
                .and_then(|value| value.parse::<f64>().ok())
                .unwrap_or(0.0)
        };
        for node in drawing
            .descendants()
            .filter(|node| node.has_tag_name("rect"))
        {
            for (start, length) in [("x", "width"), ("y", "height")] {
                assert!(
                    number(node, start) + number(node, length)
                        <= number(drawing.root_element(), length),
                    "{node:?}"
                );
            }
        }
    }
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
    let cuts = ccbp("solve examples/data/cut-list.csv --capacity 6000 --kerf 3.2 --json").json();
    assert!(cuts["status"] == "optimal" && cuts["bins"] == 13);
}
