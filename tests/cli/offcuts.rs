//! `--min-offcut` and `--offcuts`: the rack that one job leaves is the stock of the next.

use std::fs;

use serde_json::json;

use crate::{Folder, solve};

const POSTS: &str = "name,length (mm),qty,material\npost,2000,2,oak\nrail,3000,1,ash";
const RACK: &str = "name,length (m),price,on hand,material\n\
                    beam,6,25.5,3,oak\nbeam,3.2,9,,ash\nplank,2,1,5,elm\n";

#[test]
fn what_is_left_after_the_last_cut_is_an_offcut_from_the_least_length_on() {
    for (flags, end) in [
        ("--min-offcut 29.5", "kerf 0.5, offcut 29.5"),
        ("--min-offcut 29.5000001", "kerf 0.5, waste 29.5"),
        (
            "--min-offcut 2cm --trim 9.5",
            "kerf 0.5, trim 9.5, offcut 20",
        ),
        (
            "--min-offcut 2cm --trim 9.6",
            "kerf 0.5, trim 9.6, waste 19.9",
        ),
        // The last cut takes what there is.
        ("--min-offcut 0 --trim 29.8", "kerf 0.2, trim 29.8, full"),
    ] {
        let flags = format!("--capacity 100 --kerf 0.5 {flags}");
        let plan = solve("length (mm)\n70", &flags).out;
        assert!(
            plan.contains(&format!("Bin 1: 70 of 100 mm, {end}\n")),
            "{plan}"
        );
    }
}

#[test]
fn one_job_leaves_the_stock_of_the_next() {
    for next in ["rack.csv", "next.csv", "next.xlsx"] {
        let folder = Folder::with(&[("rack.csv", RACK)]);
        let job = |order, rack: &str, to: &str| {
            let flags =
                format!("--bin-types {rack} --kerf 4 --min-offcut 500 --offcuts {to} --json");
            folder.solve(order, &flags).json()["cost"].clone()
        };
        assert_eq!(job(POSTS, "rack.csv", next), 34.5);
        // This fits the offcut exactly, and an offcut of oak will not do for ash.
        let order = "length (mm),material\n1992,oak\n1000,ash";
        assert_eq!(job(order, next, next), 9);
        assert_eq!(
            job("length (mm),material\n6000,oak", next, "last.csv"),
            25.5
        );
        assert_eq!(
            folder.read("last.csv"),
            "Name,Length (mm),Cost,On hand,Material\n\
             beam,6000,25.50,1,oak\nbeam,3200,9.00,,ash\nplank,2000,1.00,5,elm\n\
             beam offcut,2196,0.00,1,ash\n"
        );
    }
}

#[test]
fn a_capacity_becomes_unlimited_stock_and_a_rule_gives_offcuts_their_material() {
    let folder = Folder::with(&[]);
    let rack = |flags| {
        folder
            .solve(POSTS, &format!("{flags} -o plan.txt --offcuts -"))
            .out
    };
    assert_eq!(
        rack("--capacity 8m --max-classes 1"),
        "Name,Length (mm),On hand,Material\n,8000,,\noffcut,5000,1,ash\noffcut,4000,1,oak\n"
    );
    assert_eq!(
        rack("--capacity 8m"),
        "Name,Length (mm),On hand\n,8000,\noffcut,1000,1\n"
    );
    assert_eq!(
        rack("--bin-type 7m,count=1"),
        "Name,Length (mm),On hand\n,7000,0\n"
    );
    assert_eq!(
        rack("--bin-type 8m --bin-type 8m --bin-type 1m,count=2,name=offcut"),
        "Name,Length (mm),On hand\n,8000,\noffcut,1000,3\n"
    );
}

#[test]
fn the_offcuts_of_an_order_in_one_material_will_not_do_for_another() {
    let folder = Folder::with(&[]);
    let order = |material| format!("length,material\n3,{material}");
    folder.solve(&order("oak"), "--capacity 8 --offcuts rack.csv");
    for (material, cost) in [("oak", 5), ("ash", 8)] {
        let run = folder.solve(&order(material), "--bin-types rack.csv --json");
        assert_eq!(run.json()["cost"], cost);
    }
}

#[test]
fn a_length_that_no_tape_shows_is_rounded_for_people_only() {
    for (order, shown) in [
        ("10", "10 of ~236.22 in, kerf 0.125, offcut ~226.095"),
        ("10 1/2", "10 1/2 of ~236.22 in, kerf 1/8, offcut ~225.595"),
        (
            "1' 2\"",
            "of ~19 ft 8.22 in, kerf 1/8 in, offcut ~18 ft 6.095 in",
        ),
    ] {
        let order = format!("length (in)\n{order}");
        let run = |form| solve(&order, &format!("--bin-type 6m --kerf 0.125 {form}")).out;
        let plan = run("");
        assert!(plan.contains(shown) && !plan.contains("/127"), "{plan}");
        assert!(run("--csv").contains("30000/127") && run("--json").contains("30000/127"));
    }
}

#[test]
fn the_totals_add_up_with_overflow_too() {
    let flags = "--bin-type 10,count=1 --trim 1 --kerf 0.1 --eps 5%";
    let plan = solve("length (m);qty\n4,5;2", flags).out;
    for line in [
        "OVER by 0,1 (1,12%)",
        "Of 10 m in all: items 9, kerf 0,1, trim 1, less overflow 0,1.",
    ] {
        assert!(plan.contains(line), "{plan}");
    }
}

#[test]
fn verify_prints_money_as_the_plan_does() {
    let folder = Folder::with(&[("rack.csv", RACK)]);
    folder.solve(POSTS, "--bin-types rack.csv -o plan.json");
    let verdict = (folder.run("verify - plan.json --bin-types rack.csv", POSTS)).out;
    assert_eq!(verdict.matches(" of 34.50").count(), 2, "{verdict}");
}

/// Each order leaves an offcut that the next fills exactly.
#[test]
fn every_notation_and_name_comes_back_exactly() {
    for (heading, first, second, capacity, written) in [
        (
            "length,class",
            "1' 6 1/8\",oak",
            "6' 5 7/8\",oak",
            "8ft",
            "6' 5 7/8",
        ),
        (
            "length (in),class",
            "23 3/32,007",
            "72 29/32,007",
            "96",
            "72 29/32",
        ),
        (
            "length (m);class",
            "4,8750;Tür",
            "1,1250;Tür",
            "6",
            ";1,1250;",
        ),
        (
            "length (m);class",
            "4.8750;1/2",
            "1.1250;1/2",
            "6",
            ";1.1250;",
        ),
        ("size,class", "1/3,=A1", "2/3,=A1", "1", "2/3,1,\u{2060}=A1"),
        (
            "length (in),class",
            "1,\"a, b\"",
            "4873/127,\"a, b\"",
            "1m",
            "(mm),On hand,Material\n,1000,,\noffcut,974.6,",
        ),
        ("length (ft),class", "1in,a", "95/12,a", "8", "offcut,95,"),
        ("length (in),class", "1/3,a", "2/3,a", "1", "offcut,2/3,"),
        (
            "size,class",
            "1,\"oak\n90x90\"",
            "2,\"oak\n90x90\"",
            "3",
            "oak 90x90",
        ),
        (
            "size,class",
            "1K,a\n1G,a",
            "1048575K,a",
            "2G",
            "Capacity (K)",
        ),
        ("duration,class", "1m30s,a", "8m30s,a", "10min", "510"),
        (
            "size,class",
            "1,a",
            "999999999999999998,a",
            "999999999999999999",
            "98,",
        ),
    ] {
        let folder = Folder::with(&[]);
        for rack in ["rack.csv", "rack.xlsx"] {
            let flags = format!("--capacity {capacity} --max-classes 1 --offcuts {rack} --json");
            folder.solve(&format!("{heading}\n{first}"), &flags).json();
            let flags = format!("--bin-types {rack} --min-offcut 0 --json");
            let result = folder.solve(&format!("{heading}\n{second}"), &flags).json();
            let bin = &result["patterns"][0];
            assert_eq!(
                (&bin["bin_type"], &bin["offcut"]),
                (&json!(1), &json!(null)),
                "{first}"
            );
        }
        assert!(
            folder.read("rack.csv").contains(written),
            "{}",
            folder.read("rack.csv")
        );
    }
}

#[test]
fn nothing_is_lost_to_the_next_rack() {
    let placed = "length (mm),on hand,aisle\n6000,9,B2\n";
    let folder = Folder::with(&[
        ("rack.csv", RACK),
        ("order.csv", POSTS),
        ("placed.csv", placed),
        (
            "headed.csv",
            "name,length (mm),qty\nOak\nbar,6000,9\nAsh\nbar,6000,9\n",
        ),
        ("noted.csv", "length (mm),qty\n6000,9,,keep two for Smith\n"),
    ]);
    folder.solve(POSTS, "--capacity 6m -o sheets.xlsx");
    for (flags, cause) in [
        ("rack.csv --offcuts order.csv", "it is the input file"),
        ("rack.csv -o rack.csv", "it is the input file"),
        (
            "rack.csv -o a.csv --offcuts a.csv",
            "the plan and the offcuts cannot",
        ),
        ("rack.csv --offcuts -", "the plan and the offcuts cannot"),
        ("placed.csv --offcuts placed.csv", "not read would be lost"),
        ("headed.csv --offcuts headed.csv", "not read would be lost"),
        ("noted.csv --offcuts noted.csv", "not read would be lost"),
        (
            "rack.csv --offcuts rack.csv --bin-types-count-column 4",
            "no longer be those that the flags name",
        ),
        (
            "sheets.xlsx --offcuts sheets.xlsx",
            "other sheets would be lost",
        ),
        ("rack.csv --offcuts rack.csv --trim 1m", "more than"),
    ] {
        folder
            .run(&format!("solve order.csv --bin-types {flags}"), "")
            .refused(cause);
    }
    if fs::exists("/dev/full").unwrap() {
        let run = folder.solve(
            POSTS,
            "--bin-types rack.csv --offcuts rack.csv -o /dev/full",
        );
        run.refused("cannot write /dev/full");
    }
    assert_eq!(
        [folder.read("rack.csv"), folder.read("placed.csv")],
        [RACK, placed]
    );
}

#[test]
fn json_and_csv_show_the_trim_the_offcuts_and_what_is_left_out() {
    let order = "name,length (mm),qty\npost,60,2\nmast,95,3\nrail,85,1";
    let flags = "--capacity 100 --kerf 2 --trim 10 --min-offcut 20 --skip-oversize";
    let run = |form| solve(order, &format!("{flags} {form}"));
    let result = run("--json").json();
    assert_eq!(
        (&result["trim"], &result["min_offcut"]),
        (&json!(10), &json!(20))
    );
    assert_eq!(
        result["oversize"],
        json!([{"item": 1, "count": 3, "size": 95, "name": "mast"}])
    );
    let patterns = result["patterns"].as_array().unwrap().iter();
    let ends = Vec::from_iter(patterns.map(|it| json!([it["load"], it["offcut"], it["waste"]])));
    assert_eq!(ends, [json!([85, null, 3]), json!([60, 28, null])]);
    assert_eq!(
        Vec::from_iter(
            run("--csv")
                .out
                .lines()
                .map(|line| line.splitn(4, ',').last().unwrap())
        ),
        [
            "item,name,class,size,count,bin_load,bin_overflow,shelf_overflow,\
             first_bin,bin_kerf,bin_trim,bin_offcut,bin_waste,left_out",
            "2,rail,,85,1,85,0,,1,2,10,0,3,0",
            "0,post,,60,1,60,0,,2,2,10,28,0,0",
            "1,mast,,95,0,,,,,,,,,3",
        ]
    );
    for shown in [run("").out, run("--svg -").out, run("--csv").err] {
        for line in [
            "Kerf: 2 mm a cut. Trim: 10 mm a bin, both ends together. Offcuts: 20 mm or more.",
            "LEFT OUT as oversize: 3 × 95 mm mast",
            "Of 300 mm in all: items 205, kerf 6, trim 30, offcuts 56, waste 3.",
            "Total waste, with the kerf and trim: 39 mm (13.0%).",
        ] {
            assert!(shown.contains(line), "{line}: {shown}");
        }
    }
}

#[test]
fn totals_beyond_64_bits_are_shown_in_every_form() {
    let folder = Folder::with(&[]);
    let order = "size,qty\n600000000000000,100000000000000001";
    let flags = "--capacity 1000000000000000 --kerf 1 --offcuts rack.csv --svg a.svg -o a.xlsx";
    let run = folder.solve(order, flags);
    assert!(
        run.code == 0 && run.err.contains("Of ~1.000e32 in all"),
        "{run:?}"
    );
    assert!(
        folder
            .read("rack.csv")
            .ends_with("offcut,399999999999999,100000000000000001\n")
    );
}

/// Runs each command of the manual's job, and compares what it prints.
#[test]
fn the_job_in_the_manual_is_true() {
    let folder = Folder::with(&[]);
    for name in ["gates.xlsx", "rack.csv"] {
        fs::copy(format!("examples/data/{name}"), folder.path(name)).unwrap();
    }
    let manual = include_str!("../../docs/bin-types.md").replace('\r', "");
    let sessions = manual.split("```console\n$ ").skip(1);
    let steps = Vec::from_iter(sessions.map(|rest| rest.split_once("```").unwrap().0));
    assert_eq!(steps.len(), 4);
    for step in steps {
        let (command, printed) = step.split_once('\n').unwrap();
        let out = match command.split_once(' ').unwrap() {
            ("cat", name) => folder.read(name).replace('\r', ""),
            (_, args) => {
                let run = folder.run(args, "");
                assert_eq!(run.code, 0, "{run:?}");
                run.out
            }
        };
        assert_eq!(out, printed, "{command}");
    }
}
