//! Numbers as people type them: `1,250.5`, `1.250,5`, `1 250`, `23 1/2`, `1200 mm`.

use std::borrow::Cow;

use ccbp::{Error, Ratio, Size};

use crate::args::Mark;

pub const NOT_A_NUMBER: &str = "is not a number";

#[rustfmt::skip]
const UNITS: [&str; 36] = [
    "mm", "cm", "dm", "m", "in", "inch", "inches", "\"", "″", "ft", "feet", "mg", "g", "kg", "t", "lb",
    "lbs", "oz", "ml", "l", "b", "bytes", "kb", "mb", "gb", "tb", "kib", "mib", "gib", "tib", "ms", "s",
    "sec", "seconds", "min", "h",
];

const FRACTIONS: [(char, &str); 7] = [
    ('¼', "1/4"),
    ('½', "1/2"),
    ('¾', "3/4"),
    ('⅛', "1/8"),
    ('⅜', "3/8"),
    ('⅝', "5/8"),
    ('⅞', "7/8"),
];

/// What may stand between thousands, whichever the decimal mark is.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

pub fn is_unit(word: &str) -> bool {
    UNITS.iter().any(|unit| unit.eq_ignore_ascii_case(word))
}

/// A cell's number and the unit after it, which may be nothing.
pub fn split_unit(cell: &str) -> (&str, &str) {
    let number = cell.trim_end_matches(|c: char| c.is_alphabetic() || matches!(c, '"' | '″'));
    match &cell[number.len()..] {
        unit if !unit.is_empty() && !number.is_empty() && is_unit(unit) => {
            (number.trim_end(), unit)
        }
        _ => (cell, ""),
    }
}

/// The number in a count such as `4x`, `×4` or `4 pcs`.
pub fn without_times(cell: &str) -> &str {
    const TIMES: [char; 3] = ['x', 'X', '×'];
    let ends = cell
        .strip_suffix("pcs")
        .or_else(|| cell.strip_suffix(TIMES));
    ends.or_else(|| cell.strip_prefix(TIMES))
        .unwrap_or(cell)
        .trim()
}

pub fn is_number(cell: &str) -> bool {
    let (number, _) = split_unit(cell.strip_prefix('-').unwrap_or(cell));
    parse(number, Mark::Point).is_ok() || parse(number, Mark::Comma).is_ok()
}

/// The value of `text` if `mark` is the decimal mark, or what is wrong with it.
pub fn parse(text: &str, mark: Mark) -> Result<Size, &'static str> {
    let size = |text: &str| {
        text.parse::<Size>().map_err(|error| match error {
            Error::InvalidSize { reason, .. } => reason,
            _ => NOT_A_NUMBER,
        })
    };
    if text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || (byte == b'.' && mark == Mark::Point))
    {
        return size(text);
    }
    if text.contains(|c| narrow(c).is_some()) {
        return parse(
            &text
                .chars()
                .map(|c| narrow(c).unwrap_or(c))
                .collect::<String>(),
            mark,
        );
    }
    // A spreadsheet's apostrophe marks a cell as text.
    let text = text.strip_prefix('\'').unwrap_or(text);
    if let Some((whole, fraction)) = mixed(text) {
        let (whole, fraction) = (size(whole)?.ratio(), size(fraction)?.ratio());
        if !whole.is_integer() || fraction.to_integer() > 0 {
            return Err(NOT_A_NUMBER);
        }
        let above = whole
            .numer()
            .checked_mul(*fraction.denom())
            .and_then(|n| n.checked_add(*fraction.numer()));
        let sum = above.and_then(|above| Size::new(Ratio::new(above, *fraction.denom())).ok());
        return sum.ok_or("has too many digits");
    }
    let (decimal, thousands) = if mark == Mark::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let (whole, places) = text
        .split_once(decimal)
        .map_or((text, None), |(whole, places)| (whole, Some(places)));
    let whole = ungrouped(whole, thousands).ok_or(NOT_A_NUMBER)?;
    match places {
        Some(places) => size(&format!("{whole}.{places}")),
        None => size(&whole),
    }
}

/// The digit for a full-width one, as East Asian keyboards type them.
fn narrow(c: char) -> Option<char> {
    char::from_digit(u32::from(c).checked_sub('０'.into())?, 10)
}

/// The parts of `23 1/2`, `23-1/2` or `23½`.
fn mixed(text: &str) -> Option<(&str, &str)> {
    let glyph = FRACTIONS
        .iter()
        .find_map(|&(glyph, fraction)| Some((text.strip_suffix(glyph)?.trim_end(), fraction)));
    let glyph =
        glyph.map(|(whole, fraction)| (if whole.is_empty() { "0" } else { whole }, fraction));
    glyph.or_else(|| {
        text.split_once([' ', '-'])
            .filter(|(whole, fraction)| !whole.is_empty() && fraction.contains('/'))
    })
}

/// Digits without their thousands separators, if those stand where they should. India groups by
/// two above the last three.
fn ungrouped(text: &str, thousands: char) -> Option<Cow<'_, str>> {
    let Some(separator) = text
        .chars()
        .find(|&c| c == thousands || SPACERS.contains(&c))
    else {
        return Some(text.into());
    };
    let groups: Vec<&str> = text
        .strip_prefix(['+', '-'])
        .unwrap_or(text)
        .split(separator)
        .collect();
    let [first, middle @ .., last] = &groups[..] else {
        return None;
    };
    let proper = groups
        .iter()
        .all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && [3, 2]
            .iter()
            .any(|&width| middle.iter().all(|group| group.len() == width))
        && last.len() == 3;
    proper.then(|| text.replace(separator, "").into())
}
