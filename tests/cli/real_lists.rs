//! Cut lists and bar schedules, with the traps that they hold.

use crate::{items, says, solve};

const FLAGS: &str = "--capacity 100000";

#[test]
fn totals_are_not_items() {
    let rows = "name,length,qty\na,1000,1\nb,2000,2\n";
    for last in [
        "Total,3000,3",
        "Total,5000,",
        "Grand total: 3,,",
        "TOTAL (mm),2999.9,3",
        "Total,5 m,3",
        "Sub-total,,3",
        "Gesamtergebnis,3000,3",
        "Total shed,3000,3",
        ",3000,3",
        ",5000,",
    ] {
        let table = format!("{rows}{last}");
        assert_eq!(items(&table, FLAGS), "1×1000 a; 2×2000 b", "{last}");
        says(&table, FLAGS, "skipped 1 total: line 4");
    }
    let grouped = "material,length,qty\noak,1000,1\noak,2000,1\noak Total,1500,2\npine,500,1\npine Total,500,1\nGrand Total,3500,3";
    assert_eq!(items(grouped, FLAGS), "1×1000 oak; 1×2000 oak; 1×500 pine");
    says(grouped, FLAGS, "skipped 3 totals: lines 4, 6 and 7");
    says(grouped, FLAGS, "its 2 classes have no rule");
    assert_eq!(items("name,size\nTotal,7\na,3\nb,4", FLAGS), "1×3 a; 1×4 b");

    says(
        "name,size\na,3\nb,4\nTotal,9",
        FLAGS,
        "NOT the sum of the rows read: line 4",
    );
    solve("name,size\na,30\nTotal,4\nb,9", FLAGS)
        .refused("line 3, column 2: the row is labelled as a total");
    let films = "name,size\nAlien,3\nTotal Recall,9\ntest_total,12";
    assert_eq!(
        items(films, FLAGS),
        "1×3 Alien; 1×9 Total Recall; 1×12 test_total"
    );
    says(
        "size\n1\n2\n4\n7",
        FLAGS,
        "line 5 is read as an item; delete it if it is a total",
    );
}

#[test]
fn every_line_that_is_no_item_is_reported() {
    let table = "Shed\nKerf,3\nname,size,qty\na,5,1\nRoof,,\n# checked\n---,---,---\nname,size,qty\nb,6,1\nPrinted on Monday";
    assert_eq!(items(table, FLAGS), "1×5 a; 1×6 b");
    for note in [
        "skipped 2 lines above the table: lines 1 and 2",
        "skipped 3 remarks or subheadings: lines 5, 6 and 10",
        "skipped 1 ruled line: line 7",
        "skipped 1 repeat of the header: line 8",
    ] {
        says(table, FLAGS, note);
    }
    let flags = "--capacity 9 --skip-sizeless";
    solve("size,qty\n5,1\nqty,size\n2,7", flags).refused("line 3, column 1: another table begins");
    solve("a,5\nb,6\nname,size", flags).refused("line 3, column 1: another table begins");
    solve("name,size\n\"a,5\nb,6\nc\",7", flags).refused("takes in the rows after it");
}

#[test]
fn a_row_with_no_size_is_skipped_only_on_request() {
    let table = "No.;Designation;Quantity;Length\n1;side;2;2100\n2;hinge;4;\n3;pane;1;-";
    solve(table, FLAGS).refused("line 3, column 4: the size is missing; --skip-sizeless");
    let flags = format!("{FLAGS} --skip-sizeless");
    assert_eq!(items(table, &flags), "2×2100 side");
    says(table, &flags, "skipped 2 rows with no size: lines 3 and 4");
    solve(table.replace("2100", "21OO"), &flags).refused("\"21OO\" is not a number");
}

#[test]
fn ordinary_headings_are_understood() {
    for (header, row, read) in [
        ("Mark,Quantity,Bar Length", "1,48,4400", "48×4400 1"),
        (
            "Mark,Type,Quantity,Rebar Length(mm),Weight (kg)",
            "1,D16,48,4400,333.2",
            "48×4400 D16 1",
        ),
        (
            "Bar mark,Bar size,No. of bars,Length of each bar,Total length",
            "A,16,3,900,2700",
            "3×900 16 A",
        ),
        (
            "Label,Count,Bar Length,Total Bar Length",
            "B1,2,90,180",
            "2×90 B1",
        ),
        ("Longueur;Nombre", "1000;4", "4×1000"),
        ("Nombre;Longitud;Cantidad", "poste;1000;4", "4×1000 poste"),
        (
            "Pos.;Zuschnittlänge [mm];Anz.;Profil",
            "7;850;2;U50",
            "2×850 U50 7",
        ),
        (
            "| Profile | Amount | Length |\n|---|---|---|",
            "| 2020 | 2x | 235mm |",
            "2×235 2020",
        ),
        (
            "Designation,Material name,Stock length,Length,Q'ty",
            "leg,ash,6000,700,4",
            "4×700 ash leg",
        ),
        (
            "Part,Size,Length,No. off",
            "stud,2x4,96,12",
            "12×96 2x4 stud",
        ),
        (
            "Part name   Cut length   Qty",
            "top rail    1200         2",
            "2×1200 top rail",
        ),
        ("classname,name,time", "Api,login,1.5", "1×1.5 Api login"),
        (
            "No. of members,No. in each,Total no.,Length",
            "2,4,8,900",
            "8×900",
        ),
        (
            "Dia (mm),Nos,Cutting Length (m),Unit Weight (kg/m)",
            "12,10,4.25,0.888",
            "10×4.25 12",
        ),
        ("Count,Cut Length,Length", "2,190,200", "2×190"),
        (
            "Part;No.;Length;Weight",
            "a;4;5400;228\nb;2;3200;135",
            "4×5400 a; 2×3200 b",
        ),
        ("Folder,Size,Files", "Photos,12,1200", "1×12 Photos"),
        (
            "| Part | Length |\n|:--|--:|",
            "| **Leg** | `45` |",
            "1×45 Leg",
        ),
        ("Length,Number", "1000,4", "4×1000"),
        ("No.,Length", "4,1000", "1×1000"),
        ("Kappale,Mitta", "jalka,700", "1×700"),
    ] {
        assert_eq!(items(format!("{header}\n{row}"), FLAGS), read, "{header}");
    }
    for (table, flag) in [
        ("Width,Cutting Length\n5,900", "--size-column"),
        ("Length,Weight\n900,5", "--size-column"),
        ("Qty,Total length\n3,900", "--size-column"),
        (
            "Length,No. of members,No. of bars\n900,2,6",
            "--count-column",
        ),
        ("1200,4\n850,2", "--size-column 1 --count-column 2"),
        ("20 x 30\n40 x 25", "--size-column"),
    ] {
        solve(table, FLAGS).refused(flag);
    }
    says(
        "Qty,Length,Weight\n2,900,5",
        FLAGS,
        r#"taken from "Length" and not from "Weight""#,
    );
    says(
        "X,COPIES,NESTING_LENGTH\n9,2,-4",
        FLAGS,
        "NESTING_LENGTH is NOT kept",
    );
}

#[test]
fn lists_with_no_header_are_understood() {
    for (text, flags, read) in [
        ("4 x 1200\n12×850", FLAGS, "4×1200; 12×850"),
        ("1200mm x 4\n8mm x 12", FLAGS, "4×1200; 12×8"),
        ("4 @ 36\"\n2 @ 22 1/2\"", FLAGS, "4×36; 2×22.5"),
        ("post,1200,4 pcs", FLAGS, "4×1200 post"),
        (
            "spec/a_spec.rb:12.5\nspec/b_spec.rb:3",
            FLAGS,
            "1×12.5 spec/a_spec.rb; 1×3 spec/b_spec.rb",
        ),
        (
            "=== slowest durations ===\n3.01s call  a.py::t1\n1.20s call  a.py::t2",
            FLAGS,
            "1×3.01 a.py::t1; 1×1.2 a.py::t2",
        ),
        (
            "ok\tx/y/a\t0.5s\nok\tx/y/a/b\t12s\nok\tx/y/size\t(cached)",
            "--bins 2 --skip-sizeless",
            "1×0.5 x/y/a; 1×12 x/y/a/b",
        ),
        (
            "total 5G\n-rw- 1 me 4G Jan 5 old film.mkv\n-rw- 1 me 1G Jan 5 clip.avi",
            "--capacity 9G --size-column 4 --name-column 7",
            "1×4 old film.mkv; 1×1 clip.avi",
        ),
    ] {
        assert_eq!(items(text, flags), read, "{text}");
    }
}

#[test]
fn subheadings_can_be_the_classes() {
    let table =
        "Part,Qty,Length\n2x4 pine,,\nstud,1,92\n# checked\nplate,1,96\n2x6 pine:,,\nheader,2,39";
    says(
        table,
        FLAGS,
        "bins mix the rows of different subheadings; --max-classes 1",
    );
    assert_eq!(
        items(table, &format!("{FLAGS} --max-classes 1")),
        "1×92 2x4 pine stud; 1×96 2x4 pine plate; 2×39 2x6 pine header"
    );
}

#[test]
fn ditto_marks_repeat_the_cell_above() {
    for mark in ["\"", "〃", "\"\"\"\"", "ditto"] {
        let table =
            format!("material\tlength\tqty\noak\t1000\t2\n{mark}\t2000\t{mark}\n{mark}\t{mark}\t1");
        assert_eq!(
            items(&table, FLAGS),
            "2×1000 oak; 2×2000 oak; 1×2000 oak",
            "{mark}"
        );
        says(
            &table,
            FLAGS,
            "ditto marks repeat the cell above them, first on line 3",
        );
    }
}

#[test]
fn materials_do_not_mix_unnoticed() {
    let bins = |table: &str, flags: &str| {
        solve(table, &format!("{FLAGS} --json {flags}")).json()["bins"].clone()
    };
    let steel = "material,section,length\nS235,RHS 50,900\nS235,RHS 80,900\nS355,RHS 80,900";
    says(steel, FLAGS, "bins mix them; --max-classes 1");
    says(
        steel,
        FLAGS,
        r#"a bin may mix items that differ in "section""#,
    );
    assert_eq!(bins(steel, ""), 1);
    assert_eq!(bins(steel, "--max-classes 1"), 3);
    assert_eq!(bins(steel, "--max-classes 1 --class-column section"), 2);

    let boards = "length,width,thickness\n900,150,35\n900,100,35\n300,100,100\n200,100,35";
    let flags = "--size-column length --max-classes 1";
    says(
        boards,
        &format!("{FLAGS} {flags}"),
        r#"--class-column "width,thickness""#,
    );
    assert_eq!(
        bins(boards, &format!("{flags} --class-column width,thickness")),
        3
    );
    assert_eq!(
        bins(
            "length,material\n1,hêtre 2\n1,he\u{302}tre\u{a0}２",
            "--max-classes 1"
        ),
        1
    );
}
