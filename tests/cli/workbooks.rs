//! Workbooks in the formats xlsx and ods, made here from their XML.

use std::io::{Cursor, Write};

use itertools::Itertools;
use zip::write::SimpleFileOptions;

use crate::{items, solve};

const FLAGS: &str = "--capacity 6000";
const CUTS: &str = "Cut list\n\nPart|Length|Qty\nrail|1.125|3\nslat|0.30000000000000004|2";
const READ: &str = "3×1.125 rail; 2×0.3 slat";

pub fn archive(parts: &[(String, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name.as_str(), SimpleFileOptions::default())
            .unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The XML of a sheet whose cells are between bars. A cell that begins with `<` is its own XML.
fn sheet(rows: &str) -> String {
    let cell = |text: &str| match text {
        "" => "<c/>".into(),
        _ if text.starts_with('<') => text.into(),
        _ if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let rows = rows
        .lines()
        .map(|row| format!("<row>{}</row>", row.split('|').map(cell).join("")));
    format!("<sheetData>{}</sheetData>", rows.format(""))
}

/// Style 1 is a date and style 2 a duration.
fn xlsx_parts(sheets: &[(&str, String)]) -> Vec<(String, String)> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let numbered = || sheets.iter().zip(1..);
    let listed = numbered()
        .map(|((name, _), n)| format!(r#"<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>"#));
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{TYPES}/{kind}" Target="{target}"/>"#)
    };
    let links = numbered().map(|(_, n)| {
        link(
            &format!("r{n}"),
            "worksheet",
            &format!("worksheets/sheet{n}.xml"),
        )
    });
    let styles = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="46"/></cellXfs></styleSheet>"#;
    let mut parts = vec![
        (
            "_rels/.rels".into(),
            format!(
                "<Relationships>{}</Relationships>",
                link("r1", "officeDocument", "xl/workbook.xml")
            ),
        ),
        (
            "xl/workbook.xml".into(),
            format!(
                r#"<workbook xmlns:r="{TYPES}"><sheets>{}</sheets></workbook>"#,
                listed.format("")
            ),
        ),
        (
            "xl/_rels/workbook.xml.rels".into(),
            format!("<Relationships>{}</Relationships>", links.format("")),
        ),
        ("xl/styles.xml".into(), styles.into()),
    ];
    parts.extend(numbered().map(|((_, xml), n)| {
        (
            format!("xl/worksheets/sheet{n}.xml"),
            format!("<worksheet>{xml}</worksheet>"),
        )
    }));
    parts
}

fn xlsx(rows: &str) -> Vec<u8> {
    archive(&xlsx_parts(&[("Cuts", sheet(rows))]))
}

pub fn ods_rows(rows: &str) -> String {
    let cell = |text: &str| match text.parse::<f64>() {
        _ if text.starts_with('<') => text.into(),
        Ok(_) => format!(r#"<table:table-cell office:value-type="float" office:value="{text}"/>"#),
        _ => format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        ),
    };
    let row = |row: &str| {
        format!(
            "<table:table-row>{}</table:table-row>",
            row.split('|').map(cell).join("")
        )
    };
    rows.lines().map(row).join("")
}

pub fn ods(content: &str) -> Vec<u8> {
    archive(&[
        (
            "mimetype".into(),
            "application/vnd.oasis.opendocument.spreadsheet".to_owned(),
        ),
        (
            "META-INF/manifest.xml".into(),
            "<manifest:manifest/>".into(),
        ),
        (
            "content.xml".into(),
            format!(r#"<office:document-content><table:table table:name="Cuts">{content}"#),
        ),
    ])
}

pub const ODS_END: &str = "</table:table></office:document-content>";

#[test]
fn both_formats_read_like_a_table() {
    // LibreOffice pads a sheet with empty cells to its very end.
    let padding = r#"<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>"#;
    assert_eq!(items(xlsx(CUTS), FLAGS), READ);
    assert_eq!(
        items(ods(&format!("{}{padding}{ODS_END}", ods_rows(CUTS))), FLAGS),
        READ
    );
    assert_eq!(
        items(
            xlsx(CUTS),
            &format!("{FLAGS} --size-column B --name-column A")
        ),
        READ
    );
    assert_eq!(items(xlsx("size\n7\n8"), FLAGS), "1×7; 1×8");
    solve(xlsx(&CUTS.replace("1.125", "n/a")), FLAGS)
        .refused(r#"sheet "Cuts", cell B4: the size "n/a""#);
}

#[test]
fn cells_mean_what_the_spreadsheet_shows() {
    // A stored number says nothing about the mark in a number that was typed as text.
    assert_eq!(items(xlsx("size\n2.5\n1,5"), FLAGS), "1×2.5; 1×1.5");
    solve(xlsx("size\n2.5\n1,250"), FLAGS).refused("--decimal-mark");
    solve(xlsx("size\n3\n<c s=\"1\"><v>45659</v></c>"), FLAGS)
        .refused("\"2025-01-02\" is not a number");
    solve(xlsx("size|qty\n3|1\n<c t=\"e\"><v>#REF!</v></c>|2"), FLAGS)
        .refused("\"#REF!\" is not a number");
    assert_eq!(
        items(xlsx("duration\n<c s=\"2\"><v>0.0625</v></c>"), "--bins 1"),
        "1×5400"
    );
    let time = r#"duration
<table:table-cell office:value-type="time" office:time-value="PT01H30M00.0004S"/>"#;
    assert_eq!(
        items(ods(&(ods_rows(time) + ODS_END)), "--bins 1"),
        "1×5400.0004"
    );

    let merged = sheet("material|size|name\noak|1|a\n|2|\n|3|\npine|4|b")
        + r#"<mergeCells><mergeCell ref="A2:A4"/><mergeCell ref="C2:C3"/></mergeCells>"#;
    assert_eq!(
        items(archive(&xlsx_parts(&[("Cuts", merged)])), FLAGS),
        "1×1 oak a; 1×2 oak a; 1×3 oak; 1×4 pine b"
    );
}

#[test]
fn the_sheet_is_chosen_by_flag_unless_only_one_lists_items() {
    let book = |last: &str| {
        let sheets = [
            ("Cover", sheet("Order|17")),
            ("Cuts", sheet(CUTS)),
            ("Last", sheet(last)),
        ];
        archive(&xlsx_parts(&sheets))
    };
    assert_eq!(items(book(""), FLAGS), READ);
    assert!(
        solve(book(""), FLAGS)
            .err
            .contains(r#"only this sheet is read, and not "Cover""#)
    );
    let two = book("size\n9");
    solve(&two, FLAGS).refused(r#"the sheets "Cuts" and "Last"; choose with --sheet"#);
    assert_eq!(items(&two, &format!("{FLAGS} --sheet cuts")), READ);
    assert_eq!(items(&two, &format!("{FLAGS} --sheet 3")), "1×9");
    solve(&two, &format!("{FLAGS} --sheet Parts"))
        .refused("--sheet Parts names none of its sheets");
    solve("size\n1", &format!("{FLAGS} --sheet 1")).refused("no workbook");
}

/// The archive with the unpacked size of its last part replaced.
fn claiming(mut archive: Vec<u8>, size: u32) -> Vec<u8> {
    let entry = archive
        .windows(4)
        .rposition(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    archive[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
    archive
}

#[test]
fn a_small_workbook_cannot_stand_for_a_huge_table() {
    const TOO_LARGE: &str = "larger than the limit of 1 GiB";
    solve(claiming(xlsx(CUTS), 1 << 31), FLAGS).refused(TOO_LARGE);
    solve(claiming(xlsx(CUTS), 20), FLAGS).refused("a damaged workbook");

    let mut parts = xlsx_parts(&[("Cuts", sheet(CUTS))]);
    parts.push((
        "xl/sharedStrings.xml".into(),
        r#"<sst uniqueCount="99999999999999"/>"#.into(),
    ));
    solve(archive(&parts), FLAGS).refused(TOO_LARGE);

    let repeated = r#"<table:table-row table:number-rows-repeated="1000000"><table:table-cell table:number-columns-repeated="90" office:value="1"/></table:table-row>"#;
    let spaces = ods_rows(r#"a<text:s text:c="2000000000"/>"#);
    let long = r#"<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1"><text:p>1<text:s text:c="1000000"/>m</text:p></table:table-cell></table:table-row>"#;
    for content in [repeated, &spaces, long] {
        solve(ods(&format!("{content}{ODS_END}")), FLAGS).refused(TOO_LARGE);
    }
    // Two cells span the whole sheet.
    let far = "size|name\n5|a\n<c r=\"XFD1048576\" t=\"inlineStr\"><is><t># end</t></is></c>";
    assert_eq!(items(xlsx(far), FLAGS), "1×5 a");
}

#[test]
fn what_is_no_whole_workbook_is_refused() {
    solve(ods(&ods_rows(CUTS)), FLAGS).refused("a part is cut short");
    solve(&xlsx(CUTS)[..300], FLAGS).refused("a damaged workbook");
    solve(archive(&[("word/document.xml".into(), "<a/>")]), FLAGS).refused("a Word document");
    solve(b"\xd0\xcf\x11\xe0\xa1\xb1", FLAGS).refused("such as an xls workbook");
}
