//! Several types of bin and an item limit: the flags, the table of stock, the formats and the plan.

use std::io::Write;

use serde_json::json;

use crate::{Run, ccbp, items, solve};

const RAILS: &str = "name,length (mm),qty,class\nrail,2000,4,oak";
const TYPES: &str = "--bin-type 6m,cost=25.5,name=bar --bin-type 2100,cost=4,count=1,class=oak";

fn file(text: &str) -> tempfile::NamedTempFile {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(text.as_bytes()).unwrap();
    file
}

fn with_stock(order: &str, stock: &str, flags: &str) -> Run {
    let stock = file(stock);
    solve(
        order,
        &format!("--bin-types {} {flags}", stock.path().display()),
    )
}

#[test]
fn every_form_shows_the_types_and_the_cost() {
    let run = |form: &str| solve(RAILS, &format!("{TYPES} {form}"));
    assert_eq!(
        run("").out,
        "Bin 1 \"bar\": 6000 of 6000 mm, full\n  3 × 2000  rail  [oak]\n\n\
         Bin 2 for oak: 2000 of 2100 mm, 100 free\n  1 × 2000  rail  [oak]\n\n\
         The longest offcut is in bin 2: 100 mm.\n\
         Fetch 1 × 6000 mm \"bar\": cost 25.50\n\
         Fetch 1 × 2100 mm for oak, of 1 on hand: cost 4.00\n\
         4 items in 2 bins, at a total cost of 29.50; the items fill 98.7%.\n\
         Optimal: it is proved that no plan costs less than 29.50.\n"
    );
    let table = run("--csv").out;
    assert!(
        table.contains(",bin_type,bin_name,bin_capacity,bin_cost\n"),
        "{table}"
    );
    assert!(
        table.contains(",0,bar,6000,25.5\n") && table.contains(",1,,2100,4\n"),
        "{table}"
    );
    let drawing = run("--svg -").out;
    assert!(drawing.contains("Bin 2 for oak") && drawing.contains("2000 of 2100"));

    let (order, result) = (file(RAILS), file(&run("--json").out));
    let verified = ccbp(&format!(
        "verify {} {} {TYPES}",
        order.path().display(),
        result.path().display()
    ));
    assert!(
        verified.code == 0 && verified.out.contains("optimal"),
        "{verified:?}"
    );
}

#[test]
fn types_that_differ_only_in_cost_are_told_apart() {
    let flags = "--bin-type 4000,cost=0,count=1 --bin-type 4000,cost=7";
    let plan = solve(RAILS, flags).out;
    for line in [
        "Bin 1 at 0: 4000 of 4000 mm",
        "Bin 2 at 7: 4000 of 4000 mm",
        "Fetch 1 × 4000 mm at 7: cost 7\n",
    ] {
        assert!(plan.contains(line), "{plan}");
    }
}

#[test]
fn stock_comes_from_a_table_or_from_json() {
    for (stock, cost) in [
        (
            "Name,Stock length (m),Price,On hand\nbar,6,$25.50,\noffcut,2.1,$4,1",
            json!(29.5),
        ),
        (
            "Länge;Preis;Anzahl;Material\n6000;25,50 €;;\n2100;4;1;oak\n2100;1;9;ash",
            json!(29.5),
        ),
        ("ID,X,COST,COPIES\n0,6000,-1,-1\n1,2100,1000,1", json!(7000)),
        ("6000\n2100", json!(8100)),
        // packingsolver has one bin of each type unless it is told otherwise.
        ("ID,X\n0,2000\n1,2100\n2,4500", json!(8600)),
    ] {
        assert_eq!(
            with_stock(RAILS, stock, "--json").json()["cost"],
            cost,
            "{stock}"
        );
    }
    with_stock(RAILS, "length,price\n6000,", "").refused("line 2, column 2: the cost is missing");
    with_stock(RAILS, "a,b\n6000,2", "").refused("no column is headed capacity");
    assert!(
        with_stock(RAILS, "X,COPIES,COPIES_MIN\n6000,9,1", "")
            .err
            .contains("COPIES_MIN is NOT kept")
    );

    let instance = r#"{"bin_types": [{"capacity": 10}, {"capacity": 4, "cost": 1.5, "count": 1}],
        "max_items": 2, "items": [{"size": 3, "count": 3}]}"#;
    assert_eq!(solve(instance, "--json").json()["cost"], 11.5);
    assert_eq!(solve(instance, "--capacity 9 --json").json()["bins"], 2);
    assert_eq!(
        solve(instance, "--capacity 9 --max-items 3 --json").json()["bins"],
        1
    );
}

#[test]
fn the_formats_with_bin_types_are_detected() {
    for (format, text, read, cost) in [
        (
            "bin-types",
            "3\t2\t1\t4\n10\t7\t6\t5\t\n5\t5\t4\t\n",
            "1×5; 1×5; 1×4",
            12,
        ),
        // Three colours do not go on one slab.
        (
            "steel-mill",
            "2 5 9\n3\n3\n4\t1\n3\t2\n2\t3\n",
            "1×4 1; 1×3 2; 1×2 3",
            10,
        ),
    ] {
        assert_eq!(items(text, ""), read);
        assert_eq!(
            solve(text, &format!("--json --format {format}")).json()["cost"],
            cost
        );
    }
}

#[test]
fn a_short_supply_is_explained() {
    for (order, flags, cause) in [
        (
            "size,qty\n4,5",
            "--bin-type 9,count=2",
            "the items take 20 and the bins hold 18, so at least 2 is missing",
        ),
        (
            "size,qty\n6,3",
            "--bin-type 10,count=2 --bin-type 5",
            "has 3 items of 6 or more, and the bins have room for only 2",
        ),
        (
            "size,qty\n1,7",
            "--bin-type 10,count=2 --max-items 3",
            "7 items at 3 to a bin need 3 bins, and the supply is 2",
        ),
        (
            "size,class\n1,a\n1,b",
            "--bin-type 10,count=1 --max-classes 1",
            "2 classes at 1 to a bin need 2 bins",
        ),
        (
            "size,class\n6,a\n6,a\n1,b",
            "--bin-type 10,count=1,class=a --bin-type 10,class=b",
            "for the class \"a\", the items take 12",
        ),
    ] {
        solve(order, flags).refused(cause);
    }
}

#[test]
fn a_stop_before_any_plan_says_so() {
    // The items fill the supply exactly, three to a bin.
    let run = solve(
        crate::hard(),
        "--format bpp --bin-type 1000000000,count=300 --work-limit 1",
    );
    assert!(
        run.code == 3 && run.out.is_empty() && run.err.contains("No plan: stopped"),
        "{run:?}"
    );
}

#[test]
fn what_cannot_be_meant_is_refused() {
    for (flags, cause) in [
        (
            "--bins 2 --bin-type 6000 --bin-type 4000",
            "cannot be combined with several bin types",
        ),
        ("--bins 2 --bin-type 6000,count=1", "a smaller supply"),
        ("--capacity 6000 --bin-type 4000", "cannot be used with"),
        (
            "--bin-type 6000,price=3",
            "expected cost=, count=, class= or name=",
        ),
        ("--bin-type 6,000", "expected cost="),
        (
            "--bin-type 6000,class=ash",
            r#"is of the class "oak", but there are bins only for "ash""#,
        ),
        (
            "--bin-type 1000 --bin-type 6000,class=ash",
            "more than the 1000 mm of the largest bin for it",
        ),
        ("--capacity 6000 --max-items 0", "the item limit is 0"),
    ] {
        solve(RAILS, flags).refused(cause);
    }
}

#[test]
fn an_item_limit_holds_with_a_capacity_and_with_a_fixed_number_of_bins() {
    assert_eq!(
        solve(RAILS, "--capacity 8000 --max-items 3 --json").json()["bins"],
        2
    );
    assert_eq!(
        solve("[9, 1, 1, 1]", "--bins 2 --max-items 2 --json").json()["max_load"],
        10
    );
}
