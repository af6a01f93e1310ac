//! What a person sees in a sheet is what is read, from xlsx and from ods alike.

mod random;
mod write;

use crate::workbooks::{ODS_END, archive, ods, ods_rows};
use crate::{items, solve};
use write::{Cell, Sheet, Value, Writer};

const FLAGS: &str = "--capacity 6000";

impl Sheet {
    /// Changes the cells of a column from the second row on.
    fn with(mut self, column: usize, change: impl Fn(&mut Cell)) -> Self {
        (self.rows[1..].iter_mut()).for_each(|row| change(&mut row[column]));
        self
    }

    fn formatted(self, column: usize, before: &'static str, after: &'static str) -> Self {
        self.with(column, |cell| cell.format = Some((before, after)))
    }

    fn uncomputed(self, column: usize, writer: Writer) -> Self {
        Self { writer, ..self }.with(column, |cell| cell.formula = Some("1+1".into()))
    }

    #[track_caller]
    fn reads(&self, flags: &str, read: &str) -> &Self {
        for book in self.both() {
            assert_eq!(items(book, flags), read);
        }
        self
    }

    #[track_caller]
    fn says(&self, flags: &str, note: &str) {
        for run in self.both().map(|book| solve(book, flags)) {
            assert!(run.code == 0 && run.err.contains(note), "{run:?}");
        }
    }

    #[track_caller]
    fn refused(&self, flags: &str, cause: &str) {
        (self.both().iter()).for_each(|book| solve(book, flags).refused(cause));
    }

    /// Has `check` look at a run that takes this sheet for the stock of four pieces of 2400 mm.
    fn as_stock(&self, flags: &str, check: impl Fn(crate::Run)) {
        for book in self.both() {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, book).unwrap();
            let flags = format!("--json --bin-types {} {flags}", file.path().display());
            check(solve("Length (mm),Qty,Material\n2400,4,oak", &flags));
        }
    }
}

#[test]
fn a_formula_that_was_never_computed_is_refused_wherever_it_matters() {
    let flags = "--capacity 6000 --max-classes 1 --skip-sizeless";
    for writer in [Writer::ScriptWithNoValues, Writer::ScriptWithZeros] {
        let table = "Part|Cut length|Amount|Material|Width|Price\na|5|2|oak|9|1\nb|6|1|ash|9|1";
        let sheet = |column| Sheet::new(table).uncomputed(column, writer);
        let chosen = format!("{flags} --size-column B");
        sheet(1).refused(
            &chosen,
            "cell B3: the size is a formula that was never computed; open",
        );
        sheet(1).refused(flags, "could be the size");
        sheet(2).refused(&chosen, "cell C2: the count is a formula");
        sheet(3).refused(&chosen, "cell D2: the class is a formula");
        sheet(5).reads(&chosen, "2×5 oak a; 1×6 ash b");
        (sheet(0).reads(&chosen, "2×5 oak; 1×6 ash")).says(&chosen, "left empty, first on row 2");

        let mut sheet = Sheet {
            writer,
            ..Sheet::new("Part|Length|Qty\na|5|2\nTotal|10|2")
        };
        (sheet.rows[2][1..].iter_mut()).for_each(|cell| cell.formula = Some("5*2".into()));
        sheet.reads(FLAGS, "2×5 a");
        sheet.rows[2][0] = Cell::default();
        sheet.refused(FLAGS, "cell B3: the size is a formula");
        sheet.rows[2][1].formula = Some("SUM(B2:B2)".into());
        sheet.reads(FLAGS, "2×5 a").says(FLAGS, "1 total: row 3");
        sheet.rows[0][2].formula = Some("\"Qty\"".into());
        sheet.refused(FLAGS, "cell C1: the heading is a formula");

        let stock =
            |column| Sheet::new("Length|In stock|Price\n6000|5|9").uncomputed(column, writer);
        stock(1).as_stock("", |run| run.refused("cell B2: the count is a formula"));
        stock(2).as_stock("", |run| run.refused("cell C2: the cost is a formula"));
    }
    // A zero that an office program computed is a zero.
    let sheet = Sheet::new("Length|Qty\n5|0\n6|1").uncomputed(1, Writer::Office);
    (sheet.reads(FLAGS, "1×6")).says(FLAGS, "are 0 by a formula");
}

#[test]
fn a_merged_cell_holds_for_each_of_its_rows() {
    Sheet::new("Dia|Length|Qty\n12|5|2\n^|6|^\n16|^|1").reads(FLAGS, "2×5 12; 2×6 12; 1×6 16");
    // A row that is two rows high is one item, whatever stands beside it.
    Sheet::new("Part|Length|Qty\na|5|2\n^|^|^\nb|6|1").reads(FLAGS, "2×5 a; 1×6 b");
    let tall = Sheet::new("Part|Length|Qty|Remarks\na|5|2|sand\n^|^|^|paint");
    (tall.reads(FLAGS, "2×5 a")).says(FLAGS, "1 row merged into the one above: row 3");
    Sheet::new("Part|Length|Qty\na|5|2\nb|^|^")
        .refused(FLAGS, "cell C3: the count \"2\" is merged down");
    Sheet::new("Part|<|Length|<\na|<|5|<\nRoof|<|<|<\nb|<|6|<").reads(FLAGS, "1×5 a; 1×6 b");
    Sheet::new("Length|<|Qty\n5|6|1").refused(FLAGS, "could be the size");
    let stock = Sheet::new("Material|Length|Price\nash|5000|1\n^|4800|1\noak|6000|9\n^|4800|7");
    stock.as_stock("", |run| assert_eq!(run.json()["cost"], 14));
}

#[test]
fn a_header_may_have_several_rows() {
    let flags = "--capacity 6000mm";
    for (header, row, read) in [
        (
            "Part|Size (m)|<|Qty\n^|Thickness|Length|^",
            "a|0.1|2.4|3",
            "3×2.4 0.1 a",
        ),
        ("Part|Length|<|Qty\n^|Each|Total|^", "a|5|15|3", "3×5 a"),
        ("Part|Length|<|Qty\n^|Stock|Cut|^", "a|6000|5|3", "3×5 a"),
        ("Part|Cut|No. of\n^|length|pieces", "a|5|3", "3×5 a"),
        (
            "Part|Size|<|Qty\n^|Length|Dia|^\n^|cm|mm|^",
            "a|500|12|3",
            "3×500 12 a",
        ),
        (
            "Part|Dimensions (cm)|<|Qty\n^|L|T|^",
            "a|500|2|3",
            "3×500 a",
        ),
        ("Stock list|<|<\nPart|Length|Qty", "a|5|3", "3×5 a"),
        (
            "|Dimensions (cm)|<|\nPart|Length|Dia|Qty",
            "a|500|2|3",
            "3×500 2 a",
        ),
    ] {
        Sheet::new(&format!("{header}\n{row}")).reads(flags, read);
        let csv = format!("{header}\n{row}").replace(['^', '<'], "");
        assert_eq!(items(csv.replace('|', ","), flags), read);
    }
    for title in ["Material: oak,,", ",Qty,Length (mm)"] {
        crate::says(
            &format!("{title}\n,Qty,Length (mm)\na,3,5"),
            flags,
            "from \"Length (mm)\", counts from \"Qty\", names",
        );
    }
    for (second, cause) in [
        ("shelf,TBD,,ask", "line 2"),
        ("rail,full length,,", "line 2"),
    ] {
        solve(format!("Part,Length,Qty,\n{second}\npost,200,2,"), flags).refused(cause);
    }
    assert_eq!(
        items(
            "Length (cm),Qty\nWidth 90 mm,\n100,2",
            "--capacity 1m --max-classes 1"
        ),
        "2×100 Width 90 mm"
    );
    let floors = Sheet::new("Length|Floor|<\n^|Ground|1\n5|2|\n6|1|3");
    floors.refused(FLAGS, "--count-column \"Floor Ground,Floor 1\"");
    floors.reads("--capacity 9 --count-column Ground,C", "2×5; 4×6");
    solve(Sheet::new("Length (m)|Qty\n^|^\n7|1").ods(), flags)
        .refused("more than the capacity 6 m");
}

#[test]
fn a_number_format_is_part_of_what_a_cell_says() {
    let sheet = || Sheet::new("Length|Qty|Dia\n2.4|2|12");
    let flags = "--capacity 6000mm";
    sheet()
        .formatted(0, "", " m")
        .refused("--capacity 2000mm", "2.4 m, more than the capacity 2 m");
    sheet()
        .formatted(0, "L = ", " [m]")
        .refused("--capacity 2000mm", "more than the capacity 2 m");
    sheet()
        .formatted(0, "", "\"")
        .refused("--capacity 60mm", "more than the capacity");
    sheet()
        .formatted(1, "×", " Stk.")
        .formatted(2, "T", "")
        .reads(flags, "2×2.4 T12");
    sheet()
        .formatted(0, "", " m")
        .says(FLAGS, "6000 in the flags is read in m");
    let coded = sheet().formatted(0, "S355 ", "").formatted(1, "L1: ", "");
    coded.reads(FLAGS, "2×2.4 12");
    let unknown = sheet().formatted(0, "", " shaku");
    unknown
        .reads(FLAGS, "2×2.4 12")
        .refused(flags, "name theirs with --unit");

    let stock = || Sheet::new("Length|Price\n4.8|9.5").formatted(0, "", " m");
    (stock().formatted(1, "R$ ", "")).as_stock("", |run| assert_eq!(run.json()["cost"], 19));
    (stock().formatted(1, "", " €/m")).as_stock("", |run| run.refused("is not a plain number"));
}

#[test]
fn noise_is_rounded_away_and_real_digits_are_kept() {
    let sheet =
        |size: f64| Sheet::new("Length|Qty\n1|2").with(0, |cell| cell.value = Value::Number(size));
    (sheet(1050.4 - 1000.0).reads(FLAGS, "2×50.4")).says(FLAGS, "noise of floating point");
    sheet(1000.3 - 950.0).reads(FLAGS, "2×50.3");
    sheet(50.400_000_1).reads(FLAGS, "2×50.4000001");
    sheet(100.0 / 3.0).reads("--capacity 100", "2×33.3333333333333");
    let count = Sheet::new("Length|Qty\n5|2").with(1, |cell| {
        cell.value = Value::Number((1000.3 - 1000.0) * 10.0)
    });
    count.reads(FLAGS, "3×5");
    // In text, the digits are what a person sees.
    crate::says(
        "size\n50.400000000000091",
        "--capacity 60",
        "is not taken for 50.4;",
    );
}

#[test]
fn notes_beside_the_table_and_unused_rows_are_no_items() {
    for table in [
        "Length|Qty\n5|2||Check the saw\n|||Total|16\n6|1",
        "Length|Qty\n5|2|sand it\n6|1\n||call first",
        "Length|Qty||Material|Price\n5|2||oak|9\n6|1||Total",
        "|||Length|Qty\nKerf|3||5|2\nSaw|1\nTotal|||6|1",
        "Length|Qty\n5|2\n6|1\n#DIV/0!|0\n-3|0\n|0\n0|\n#DIV/0!|",
        "Length|Qty|Total\n5|2|10\n6|1|6\n||0\n||0",
    ] {
        Sheet::new(table).reads(FLAGS, "2×5; 1×6");
    }
    Sheet::new("Length\n5||Total|11\n6\n||Check").reads(FLAGS, "1×5; 1×6");
    Sheet::new("Length|Qty\n1|1\n2|2\n5|3|Total").reads(FLAGS, "1×1; 2×2");
    Sheet::new("Part|Length|Qty\na|5 m|2\nb|-|-\nc|9000|0").reads("--capacity 6m", "2×5 a");
    Sheet::new("Length|Qty\n5|2\n6OO|-").refused(FLAGS, "cell A3");
    Sheet::new("Length\n5|2\n6|4").refused(FLAGS, "if any of column 2 holds counts");
    Sheet::new("Part|Length|Qty\na|5|2\nb|#DIV/0!|1").refused(FLAGS, "cell B3");
    Sheet::new("Length|Material\n5|#DIV/0!")
        .refused("--capacity 9 --max-classes 1", "error of a formula");
    assert_eq!(
        items("Length,Qty\n5,2,,Check the saw\n6,1", FLAGS),
        "2×5; 1×6"
    );
    solve("Length,Qty\n5,1\n12,0,4", FLAGS).refused("beyond the table's 2 columns");
}

#[test]
fn hidden_rows_are_read_and_named() {
    let mut sheet = Sheet::new("Length\n5\n6\n7");
    sheet.hidden.push(2);
    (sheet.reads(FLAGS, "1×5; 1×6; 1×7")).says(FLAGS, "hidden rows are read like the others: 3");
}

#[test]
fn any_part_may_be_utf_16() {
    for (mark, order) in [
        ("\u{feff}", u16::to_le_bytes as fn(_) -> _),
        ("", u16::to_be_bytes),
    ] {
        let recode = |(name, xml): (String, String)| {
            let xml = format!(r#"{mark}<?xml version="1.0" encoding="UTF-16"?>{xml}"#);
            (name, Vec::from_iter(xml.encode_utf16().flat_map(order)))
        };
        let mut parts = Sheet::new("Part|Length\nTür|5").xlsx_parts();
        parts.push(("customXml/item1.xml".into(), "<unclosed>".into()));
        let parts = Vec::from_iter(parts.into_iter().map(recode));
        assert_eq!(items(archive(&parts), FLAGS), "1×5 Tür");
    }
}

#[test]
fn ods_has_cells_with_no_type_comments_and_any_number_of_rows() {
    let rows = [
        "<table:table-cell><text:p>Length</text:p></table:table-cell>|Material",
        "<table:table-cell><text:p>5</text:p></table:table-cell>|<table:table-cell><office:annotation><text:p>ask</text:p></office:annotation><text:p>red<text:s/><text:span>oak</text:span></text:p></table:table-cell>",
        r#"<table:table-cell office:value-type="float" office:value="0.456"><text:p>0.46 m</text:p></table:table-cell>|ash"#,
    ];
    let gap = r#"<table:table-row table:number-rows-repeated="1100000"><table:table-cell/></table:table-row>"#;
    let book = ods(&format!(
        "{}{gap}{}{ODS_END}",
        ods_rows(&rows[..2].join("\n")),
        ods_rows(rows[2])
    ));
    assert_eq!(
        items(book, "--capacity 6m --unit mm"),
        "1×5 red oak; 1×456 ash"
    );
}
