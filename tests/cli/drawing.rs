//! The plan as a drawing.

use roxmltree::{Document, Node};

use crate::{COIL_ORDER, ccbp, solve};

/// A4, in the drawing's quarters of a millimetre, and a margin that printers can keep.
const PAGE: [f64; 2] = [840.0, 1188.0];
const MARGIN: f64 = 40.0;

fn texts(svg: &str) -> Vec<String> {
    let drawing = Document::parse(svg).unwrap();
    let texts = drawing
        .descendants()
        .filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().into()).collect()
}

/// A table of `count` items that need a bin each.
fn distinct(count: u32) -> String {
    let rows = (0..count).map(|n| format!("{},{n}\n", 50_001 + n));
    rows.fold("size,class\n".to_owned(), |table, row| table + &row)
}

#[test]
fn every_piece_offcut_and_material_is_named() {
    let material = "aluminium 6060 T6, 50 x 50 x 3, anodised natural";
    let order = format!(
        "name,length (mm),qty,material\nrail,2900,1,\"{material}\"\nshim,2,3,\"{material}\""
    );
    let svg = solve(order, "--capacity 6m --kerf 3 --max-classes 1 --svg -").out;
    let texts = texts(&svg);
    for text in [
        &format!("Bin 1 for {material}"),
        "2906 of 6000 mm, kerf 12, offcut 3082",
        "1 × 2900 rail; 3 × 2 shim",
        "3082",
    ] {
        assert!(texts.iter().any(|it| it == text), "{text}: {texts:?}");
    }
    // The swatch of the kerf, and a cut.
    assert!(svg.matches(r##"fill="#000""##).count() >= 2, "{svg}");
}

#[test]
fn bins_with_different_names_have_bars_of_their_own() {
    let svg = solve("name,size,qty\nleft,5,3\nright,5,1", "--capacity 5 --svg -").out;
    let bars = "Bins 1-3 (3 alike)|5|left|5 of 5, full|Bin 4|5|right";
    assert!(texts(&svg).join("|").ends_with(bars), "{svg}");
}

#[test]
fn drawings_stay_small_and_within_the_margins_of_their_pages() {
    let crowded = (1..9000).fold("name,size\n".to_owned(), |table, n| {
        table + &format!("part {n},1\n")
    });
    for (table, says) in [
        ("size\n".to_owned(), "nothing to pack"),
        (
            "size,qty\n0,1000000000000\n0.0001,1000000000000".to_owned(),
            "× 0.0001",
        ),
        (crowded, "The text plan lists the rest."),
        (distinct(300), "Page 2 of "),
        (distinct(2001), "Only bins 1 to 2000 are drawn"),
    ] {
        let svg = solve(table, "--capacity 100000 --svg -").out;
        assert!(svg.contains(says) && svg.len() < 1_500_000, "{says}");
        let drawing = Document::parse(&svg).unwrap();
        let number = |node: Node, name| node.attribute(name).map_or(0.0, |it| it.parse().unwrap());
        for node in drawing.descendants().filter(|node| node.has_attribute("x")) {
            for (page, [start, length]) in PAGE.into_iter().zip([["x", "width"], ["y", "height"]]) {
                let start = number(node, start) % page;
                assert!(
                    MARGIN <= start && start + number(node, length) <= page - MARGIN,
                    "{node:?}"
                );
            }
        }
    }
}

#[test]
fn the_drawing_in_the_manual_is_of_the_sample() {
    let [shown, drawn] = [
        include_str!("../../docs/plan.svg"),
        &ccbp(&format!("solve {COIL_ORDER} --svg -")).out,
    ];
    // Which of the optimal plans it shows does not matter.
    assert_eq!(texts(shown)[..9], texts(drawn)[..9]);
}
