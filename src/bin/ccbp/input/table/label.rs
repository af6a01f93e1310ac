//! The words that label a row as a total.

use crate::measure::Unit;

#[rustfmt::skip]
const TOTALS: [&str; 26] = [
    "total", "totals", "subtotal", "subtotals", "grandtotal", "sum", "summe", "gesamt", "gesamtsumme",
    "zwischensumme", "ergebnis", "gesamtergebnis", "totale", "totaal", "subtotaal", "totaux", "somme", "suma", "summa",
    "totalt", "razem", "celkem", "итого", "всего", "合计", "合計",
];

/// Words that may stand beside one of those in a label that says no more.
#[rustfmt::skip]
const COMPANIONS: [&str; 19] = [
    "grand", "sub", "sous", "general", "général", "overall", "all", "of", "length", "size", "weight", "time", "duration",
    "qty", "quantity", "count", "pieces", "pcs", "items",
];

/// Why a row may be a total. The greater is the surer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Label {
    /// It has no name, although the row before it has.
    Blank,
    /// `oak Total`
    Partial,
    /// `Grand total:`
    Plain,
}

/// Whether `cell` begins or ends with a word for a total, and whether that is all it says.
#[inline(always)]
pub fn label(cell: &str) -> Option<Label> {
    may_be_label(cell).then(|| label_in_words(cell))?
}

/// A glance at both ends of a cell, which dismisses nearly all cells of a table.
#[inline(always)]
fn may_be_label(cell: &str) -> bool {
    let bytes = cell.as_bytes();
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || !byte.is_ascii();
    let Some(first) = bytes.iter().position(is_letter) else {
        return false;
    };
    let last = bytes.iter().rposition(is_letter).unwrap_or(first);
    let letters = &bytes[first..=last];
    let (Some(start), Some(end)) = (letters.first_chunk::<3>(), letters.last_chunk::<3>()) else {
        return false;
    };
    let [start, end] = [start, end].map(|three| three.map(|byte| byte | 0x20));
    #[rustfmt::skip]
    let is_latin_label =
        matches!(&start, b"tot" | b"sub" | b"gra" | b"sum" | b"som" | b"ges" | b"zwi" | b"erg" | b"raz" | b"cel" | b"ove")
        || matches!(&end, b"tal" | b"als" | b"sum" | b"mme" | b"amt" | b"nis" | b"ale" | b"aal" | b"aux" | b"uma" | b"mma" | b"alt" | b"zem" | b"kem");
    let is_other_script = !(start[0] | end[2]).is_ascii();
    is_latin_label
        || matches!(bytes, [.., b')' | b']'])
        || (is_other_script && ["го", "ГО", "合"].iter().any(|part| cell.contains(part)))
}

#[inline(never)]
fn label_in_words(cell: &str) -> Option<Label> {
    // In a path or an identifier such as `test_total`, no word stands alone.
    let words = (cell.split([' ', '-', ':', '\u{a0}']))
        .map(|word| word.trim_matches(|c: char| !c.is_alphanumeric() && !"/_\\".contains(c)))
        .filter(|word| word.contains(char::is_alphabetic));
    let words: Vec<String> = words.take(8).map(str::to_lowercase).collect();
    let is_total = |word: &String| TOTALS.contains(&word.as_str());
    let is_neutral = |word: &String| {
        is_total(word) || COMPANIONS.contains(&word.as_str()) || Unit::named(word).is_some()
    };
    if words.iter().any(is_total) && words.iter().all(is_neutral) && words != ["sum"] {
        Some(Label::Plain)
    } else {
        let ends = [words.first()?, words.last()?];
        ends.into_iter().any(is_total).then_some(Label::Partial)
    }
}
