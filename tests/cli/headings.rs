//! Columns that no heading accounts for, faults that come several at a time, and idle flags.

use crate::{Run, items, says, solve};

const FLAGS: &str = "--capacity 6000";
const APART: &str = "--capacity 6000 --max-classes 1";

fn with_stock(stock: &str, flags: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, stock).unwrap();
    let flags = format!("--json --bin-types {} {flags}", file.path().display());
    solve("Length,Qty,Material\n2400,4,oak", &flags)
}

#[test]
fn a_column_that_looks_like_a_second_class_is_joined_or_named_beside_the_result() {
    let table = |heading: &str, one: &str, other: &str| {
        format!(
            "Grade,Length,{heading}\nS235,9,{one}\nS235,8,{other}\nS235,7,{one}\nS235,6,{other}"
        )
    };
    for (one, other) in [("IPE 200", "HEA160"), ("W8x10", "L3x3x1/4"), ("Ø12", "Ø16")] {
        let table = table("Kesit", one, other);
        assert_eq!(solve(&table, &format!("{APART} --json")).json()["bins"], 2);
        says(&table, APART, "part of the class; --class-column");
    }
    let is_doubted = |table: &str, flags: &str| {
        let run = solve(table, &format!("{APART} --count-column none {flags}"));
        assert_eq!(run.code, 0, "{run:?}");
        let last = run.out.lines().last().unwrap();
        last.starts_with("CHECK") && last.contains("--class-column \"Grade,")
    };
    for (heading, one, other) in [
        ("Çap", "12", "16"),
        ("Kind", "angle", "flat"),
        ("Name", "2x4 stud", "2x6 stud"),
        ("Type", "T", "R"),
    ] {
        assert!(is_doubted(&table(heading, one, other), ""), "{heading}");
        assert!(!is_doubted(
            &table(heading, one, other),
            "--class-column Grade"
        ));
    }
    for (heading, one, other) in [
        ("Kind", "flat", "flat"),
        ("Name", "post", "rail"),
        ("Price", "3", "4"),
        ("Floor", "1", "2"),
        ("Shape code", "00", "21"),
    ] {
        assert!(!is_doubted(&table(heading, one, other), ""), "{heading}");
    }
    assert!(is_doubted("Grade,Length,Bar\n60,9,#4\n60,8,#5", ""));
    // What varies only with the class tells nothing more, and a late change is seen too.
    assert!(!is_doubted(
        "Grade,Length,Kind\nA,9,x\nA,8,x\nB,7,y\nB,6,y",
        ""
    ));
    assert!(is_doubted(
        &format!("Grade,Length,Kind\n{}A,9,y", "A,9,x\n".repeat(300)),
        ""
    ));
}

#[test]
fn counts_are_not_lost() {
    for heading in [
        "數量",
        "個数",
        "수량",
        "Adet",
        "Số lượng",
        "จำนวน",
        "Ποσότητα",
        "Кількість",
        "الكمية",
    ] {
        assert_eq!(
            items(format!("Length,{heading}\n5,4"), FLAGS),
            "4×5",
            "{heading}"
        );
    }
    for (headings, read) in [
        ("No. of members,Bars in each", "12×5"),
        ("No. in each,No. of footings", "12×5"),
        ("Qty per door,Doors", "12×5"),
        ("Qty/set,Sets", "12×5"),
        ("Qty,Pieces per box", "3×5 4"),
        ("Qty,Member", "3×5 4"),
        ("No. of beams,Bars/beam", "12×5"),
        ("Windows,Qty each", "12×5"),
        ("Qty,Holes each", "3×5"),
        ("Pieces,Holes per piece", "3×5"),
        ("Floor,Angle", "1×5"),
    ] {
        assert_eq!(
            items(format!("Length,{headings}\n5,3,4"), FLAGS),
            read,
            "{headings}"
        );
    }
    assert_eq!(items("Length,Qty,Sets,Total qty\n5,3,4,13", FLAGS), "13×5");
    assert_eq!(
        items("Length,No. of members,No. in each,Qty\n5,3,4,12", FLAGS),
        "12×5"
    );
    solve("Length,Qty Ground,Qty Second\n5,3,4", FLAGS).refused("also adds A,B");
    assert_eq!(
        items("Length,1,2\n5,3,4", "--capacity 9 --count-column 1,2"),
        "7×5"
    );
    for (flag, cause) in [("1,2", "names the column of sizes"), ("A,A", "twice")] {
        solve(
            "Length,A\n5,3",
            &format!("{FLAGS} --size-column 1 --count-column {flag}"),
        )
        .refused(cause);
    }
    assert_eq!(items("Length,Qty,Sets\n5,3,1", FLAGS), "3×5");
    solve("Length,Qty,Sets\n5,3,4", FLAGS).refused("--count-column \"Qty*Sets\", or \"Qty\" if");
    assert_eq!(
        items(
            "Length,Qty,Sets\n5,3,4",
            "--capacity 9 --count-column Qty*Sets"
        ),
        "12×5"
    );

    says(
        "Length,No. of frames,Studs per frame\n5,3,4",
        FLAGS,
        "if the count is a product",
    );
    solve("Qty,,Length\n4,,1\n,,2\n,,3", FLAGS).refused("the count is missing");
    solve("Length,,Qty\n1,,4\n2\n3", FLAGS).refused("the count is missing");

    let floors = "Length,A,B\n5,2,\n6,-,3\n7,,";
    solve(floors, FLAGS).refused("--count-column \"A,B\", and otherwise --count-column none");
    assert_eq!(items(floors, "--capacity 9 --count-column A,B"), "2×5; 3×6");
    assert_eq!(
        items(floors, "--capacity 9 --count-column none"),
        "1×5; 1×6; 1×7"
    );
    solve(floors, "--capacity 9 --count-column A*B")
        .refused("line 2, column 3: the count is missing");
    assert_eq!(items("Seq,Length\n1,5\n2,6\n3,8", FLAGS), "1×5; 1×6; 1×8");
    assert!(
        solve("weight,crates\n5,3", FLAGS)
            .out
            .contains("CHECK: each row is one item")
    );
}

#[test]
fn only_a_point_or_a_comma_bears_on_the_decimal_mark() {
    for length in ["6\u{a0}000", "6\u{202f}000", "6000½", "６０００"] {
        with_stock(&format!("Length;Price\n{length};1,250"), "").refused("--decimal-mark");
        let told = format!("Length;Price\n{length};1,250\n10;0,5");
        assert_eq!(with_stock(&told, "").json()["cost"], 2.5);
    }
    // A size that reads the same with either mark settles nothing.
    with_stock("Length;Price\n6000 mm.;1,250", "--unit mm").refused("--decimal-mark");
}

#[test]
fn the_columns_of_stock_can_be_named() {
    let stock = "sort,bar,have,rate,tag\nash,9600,9,1,x\noak,4800,1,2,y\noak,2400,9,3,z";
    with_stock(stock, "").refused("choose one with --bin-types-size-column");
    let size = "--bin-types-size-column bar";
    assert!(
        with_stock(stock, size)
            .err
            .contains("holds costs or supplies, give --bin-types-cost-column")
    );
    let flags = format!(
        "{size} --bin-types-cost-column 4 --bin-types-count-column have --bin-types-class-column sort --bin-types-name-column none"
    );
    assert_eq!(with_stock(stock, &flags).json()["cost"], 8);
    let open = "Length,Qty,Price\n2400,unlimited,5\n2500,unlimited,6\n4800,1,1";
    assert_eq!(with_stock(open, "").json()["cost"], 11);
    with_stock(stock, "--bin-types-size-column ram")
        .refused("--bin-types-size-column ram names none");
    with_stock("Length,Price,Cost\n6000,1,2", "").refused("choose with --bin-types-cost-column");
    says(
        "size\n1",
        "--capacity 5 --bin-types-cost-column a",
        "there is no --bin-types",
    );
}

#[test]
fn all_faulty_rows_are_listed_up_to_a_screenful() {
    let errors = |run: Run| run.err.lines().filter(|it| it.starts_with("error")).count();
    for (text, count) in [
        ("Length,Qty\n5x,1\n5,1\n6,many\n,2", 3),
        ("Length\n7000\n5\n8000", 2),
        ("Length (mm)\n1 kg\n5\n2 s", 2),
        (r#"{"a": 1, "b": "x", "c": 2, "d": null, "e": 3}"#, 2),
        (
            r#"{"items": [{"size": -1}, {"size": 1}, {"size": "x"}]}"#,
            2,
        ),
        (&format!("Length\n1\n{}", "5x\n".repeat(20)), 20),
        (&format!("Length\n1\n{}", "5x\n".repeat(500)), 21),
        (&format!("Length\n{}", "7000\n".repeat(500)), 21),
    ] {
        assert_eq!(errors(solve(text, FLAGS)), count, "{text}");
    }
    assert_eq!(errors(with_stock("Length,Price\n6000,x\n5y,1", "")), 2);
}

#[test]
fn a_date_and_a_header_that_lies_too_low_are_named() {
    for date in ["2025-01-02", "1/2/25", "02-Jan", "Jan 85", "03.05.2025"] {
        let table = format!("Length,Width,Qty\n{date},5,1");
        solve(&table, FLAGS).refused("could be the size");
        solve(&table, "--capacity 9 --size-column Length --skip-sizeless").refused("but a date");
    }
    solve(format!("Part,Length\n{}b,5", "a,\n".repeat(150)), FLAGS).refused("the size is missing");
    for title in ["A word on safety\n", "Setting,3\n"] {
        let table = title.repeat(150) + "Part,Length,Qty\na,5,1";
        solve(table, FLAGS).refused("line 151, column 1: the header seems to be here");
    }
}

#[test]
fn a_flag_with_no_effect_gets_a_note() {
    let (map, table) = (r#"{"a": 4, "b": 5}"#, "size,class\n4,a\n5,b");
    for (text, flag) in [
        (map, "--max-classes 1"),
        (map, "--class-column a"),
        (map, "--size-column a"),
        (map, "--decimal-mark comma"),
        ("4 5 6 7 8", "--count-column 2"),
        (table, "--max-classes 2"),
        (table, "--max-items 2"),
        (table, "--skip-sizeless"),
        ("\u{feff}size\n4", "--encoding gbk"),
    ] {
        let name = flag.split(' ').next().unwrap();
        says(
            text,
            &format!("--bins 2 {flag}"),
            &format!("{name} has no effect"),
        );
    }
    let run = solve(
        table,
        "--bins 2 --max-classes 1 --max-items 1 --size-column size",
    );
    assert!(run.code == 0 && !run.err.contains("no effect"), "{run:?}");
}
