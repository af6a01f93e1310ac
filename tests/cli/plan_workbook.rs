//! `-o plan.xlsx`, and the endings that are refused.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

use calamine::{Data, Reader, Xlsx, open_workbook};
use itertools::Itertools;

use crate::Folder;

/// Each sheet under its name, a row to a line. Text is in quotes, and a number is bare.
fn sheets(order: &str, flags: &str) -> Vec<String> {
    let folder = Folder::with(&[]);
    let run = folder.solve(order, &format!("{flags} -o plan.xlsx"));
    assert_eq!(run.code, 0, "{run:?}");
    let mut book: Xlsx<_> = open_workbook(folder.path("plan.xlsx")).unwrap();
    let cell = |cell: &Data| match cell {
        Data::String(text) => format!("'{text}'"),
        Data::Float(number) => number.to_string(),
        Data::Empty => "-".into(),
        other => panic!("{other:?}"),
    };
    let mut sheets = Vec::new();
    for (name, cells) in book.worksheets() {
        assert!(book.worksheet_formula(&name).unwrap().is_empty());
        let rows = cells.rows().map(|row| row.iter().map(cell).join(" "));
        sheets.push(format!("{name}\n{}", rows.format("\n")));
    }
    sheets
}

#[test]
fn a_workbook_has_the_cuts_the_stock_and_the_offcuts() {
    let order =
        "name,length (mm),qty,material\n007,40.5,4,1/2\n=A1,30,1,ash\n+x,20,1,ash\nmast,200,2,ash";
    let flags = "--bin-type 100,cost=2.5,count=5,name=1e3 --max-classes 1 \
                 --kerf 1 --trim 4 --min-offcut 20 --skip-oversize";
    let sheets = sheets(order, flags);
    assert_eq!(
        sheets[..4],
        [
            "Cuts\n\
             'First bin' 'Last bin' 'Bins' 'Stock' 'Stock length (mm)' 'Name' 'Material' 'Length (mm)' \
             'In each bin' 'Kerf (mm)' 'Trim (mm)' 'Offcut (mm)' 'Waste (mm)'\n\
             1 2 2 '1e3' 100 '007' '1/2' 40.5 2 2 4 - 13\n\
             3 3 1 '1e3' 100 '=A1' 'ash' 30 1 2 4 44 -\n\
             3 3 1 '1e3' 100 '+x' 'ash' 20 1 - - - -",
            "Fetch\n\
             'Stock' 'Material' 'Length (mm)' 'Bins' 'On hand' 'Cost of each' 'Cost'\n\
             '1e3' '1/2' 100 2 5 2.5 5\n\
             '1e3' 'ash' 100 1 5 2.5 2.5",
            "Offcuts\n\
             'First bin' 'Last bin' 'Name' 'Material' 'Length (mm)' 'Count'\n\
             3 3 '1e3 offcut' 'ash' 44 1",
            "Left out\n'Name' 'Material' 'Length (mm)' 'Count'\n'mast' 'ash' 200 2",
        ]
    );
    assert!(
        sheets[4].ends_with("no plan costs less than 7.50.'"),
        "{sheets:?}"
    );
}

#[test]
fn a_workbook_has_the_columns_that_its_rules_need() {
    let order = "name,duration (s),qty,class\nt,4,2,a";
    assert_eq!(
        sheets(order, "--bins 1 --shelf-size 5 --divisor 1")[0],
        "Cuts\n\
         'First bin' 'Last bin' 'Bins' 'Shelf' 'Name' 'Class' 'Size (s)' 'In each bin' 'Load (s)' 'Divisors (s)'\n\
         1 1 1 1 't' 'a' 4 1 10 2\n\
         1 1 1 2 't' 'a' 4 1 - -"
    );
    assert!(sheets("size\n", "--capacity 5")[3].contains("nothing to pack"));
}

#[test]
fn what_a_cell_cannot_hold_is_neither_rounded_nor_fatal() {
    let order = format!("name,size,qty\n{},3,10000000000000001", "😀".repeat(20_000));
    let cuts = &sheets(&order, "--capacity 3")[0];
    assert!(cuts.contains("\n1 '10000000000000001' ") && cuts.contains("😀…'"));

    let order = "1\n".repeat(1 << 20);
    let run = Folder::with(&[]).solve(&order, "--capacity 9 -o plan.xlsx");
    run.refused("more than the 1048575 rows of a sheet");
}

#[test]
fn the_same_plan_is_the_same_bytes() {
    let folder = Folder::with(&[]);
    let bytes = || {
        folder.solve("name,size\na,3\nb,4", "--capacity 5 -o plan.xlsx");
        fs::read(folder.path("plan.xlsx")).unwrap()
    };
    let first = bytes();
    // A zip file keeps times to two seconds.
    sleep(Duration::from_millis(2100));
    assert!(first == bytes());
}

#[test]
fn an_ending_that_promises_another_format_is_refused_before_the_order_is_read() {
    let folder = Folder::with(&[]);
    for flags in [
        "-o plan.pdf",
        "-o plan.ODS",
        "-o plan.docx",
        "-o plan.xls --csv",
        "-o plan.xlsx --json",
        "--svg plan.png",
        "--svg plan.xlsx",
        "--offcuts rack.ods",
        "--offcuts rack.json",
    ] {
        let run = folder.run(&format!("solve missing.csv {flags}"), "");
        run.refused("its ending promises the format");
    }
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 0);
}

#[test]
fn an_ending_that_is_true_of_the_output_is_not_refused() {
    let folder = Folder::with(&[]);
    for (flags, name, start) in [
        ("--json -o", "plan.yaml", "{"),
        ("--svg", "plan.html", "<svg"),
        ("--svg", "plan.XML", "<svg"),
        ("-o", "plan.2026-01-02", "Bin 1"),
    ] {
        folder.solve("size\n3", &format!("--capacity 5 {flags} {name}"));
        assert!(folder.read(name).starts_with(start), "{name}");
    }
}
