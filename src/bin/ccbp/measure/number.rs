//! Numbers as people type them: `1,250.5`, `1.250,5`, `1 250`, `23 1/2`, `23½`.

use std::borrow::Cow;

use ccbp::{Error, Ratio, Size};

use super::Mark;
use super::unit::add;

pub const NOT_A_NUMBER: &str = "is not a number";
pub const TOO_LONG: &str = "has too many digits";

/// The digits of a float that can be trusted.
const FLOAT_DIGITS: usize = 15;

#[rustfmt::skip]
const FRACTIONS: [(char, &str); 9] = [
    ('¼', "1/4"), ('½', "1/2"), ('¾', "3/4"), ('⅓', "1/3"), ('⅔', "2/3"),
    ('⅛', "1/8"), ('⅜', "3/8"), ('⅝', "5/8"), ('⅞', "7/8"),
];

/// What may stand between thousands, whichever the decimal mark is.
const SPACERS: [char; 3] = [' ', '\'', '’'];

/// `text` with the look-alikes of digits, spaces and signs made ASCII, and `½` spelled out.
pub fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        match (c, FRACTIONS.iter().find(|(glyph, _)| *glyph == c)) {
            (_, Some((_, fraction))) => plain.extend([" ", fraction]),
            // The full-width forms, as East Asian keyboards type them.
            ('！'..='～', _) => plain.extend(char::from_u32(u32::from(c) - 0xfee0)),
            ('⁄', _) => plain.push('/'),
            ('−' | '–' | '‐' | '‑', _) => plain.push('-'),
            ('\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}', _) => {}
            _ if c.is_whitespace() => plain.push(' '),
            _ => plain.push(c),
        }
    }
    plain.trim().to_owned().into()
}

/// The value of digits with at most one decimal mark, which is how nearly every number is written.
#[inline(always)]
pub fn simple(text: &str, mark: Mark) -> Option<Size> {
    if !(1..=18).contains(&text.len()) {
        return None;
    }
    let decimal = mark.decimal() as u8;
    let (mut value, mut point) = (0, None);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => value = value * 10 + u64::from(byte - b'0'),
            _ if byte == decimal && point.is_none() && text.len() > 1 => point = Some(at),
            _ => return None,
        }
    }
    let Some(point) = point else {
        return Some(value.into());
    };
    let below = 10u64.pow((text.len() - point - 1) as u32);
    Size::new(Ratio::new_raw(value, below)).ok()
}

/// The value of `text`, which is [`plain`], and whether it had so many places that it was rounded up.
pub fn parse(text: &str, mark: Mark) -> Result<(Size, bool), &'static str> {
    if let Some(size) = simple(text, mark) {
        return Ok((size, false));
    }
    // A spreadsheet's apostrophe marks a cell as text.
    let text = text.strip_prefix('\'').unwrap_or(text);
    if let Some((whole, fraction)) = mixed(text) {
        let whole = ungrouped(whole, mark.thousands()).ok_or(NOT_A_NUMBER)?;
        let (whole, fraction) = (exact(&whole)?, exact(fraction)?);
        if !whole.ratio().is_integer() || fraction >= 1.into() {
            return Err(NOT_A_NUMBER);
        }
        return Ok((add(whole, fraction).ok_or(TOO_LONG)?, false));
    }
    let (whole, places) = text.split_at(text.find(mark.decimal()).unwrap_or(text.len()));
    let whole = ungrouped(whole, mark.thousands()).ok_or(NOT_A_NUMBER)?;
    let text = format!("{whole}{}", places.replacen(mark.decimal(), ".", 1));
    match exact(&text) {
        Err(TOO_LONG) => Ok((rounded_up(&text).ok_or(TOO_LONG)?, true)),
        exact => Ok((exact?, false)),
    }
}

fn exact(text: &str) -> Result<Size, &'static str> {
    text.parse().map_err(|error| match error {
        Error::InvalidSize { reason, .. } => reason,
        _ => NOT_A_NUMBER,
    })
}

/// A decimal of 15 digits that is no less than `text`. The float is off by less than half a unit
/// in that place and so is its printing, so adding one unit is enough.
fn rounded_up(text: &str) -> Option<Size> {
    let float = (text.parse::<f64>().ok()).filter(|float| (0.0..1e14).contains(float))?;
    let places = FLOAT_DIGITS - (float as u64).to_string().len();
    let unit = Size::new(Ratio::new(1, 10u64.pow(places as u32))).ok()?;
    add(exact(&format!("{:.places$}", float.abs())).ok()?, unit)
}

/// The parts of `23 1/2` or `23-1/2`.
fn mixed(text: &str) -> Option<(&str, &str)> {
    let (whole, fraction) = text.rsplit_once([' ', '-'])?;
    let whole = whole.trim_end_matches([' ', '-']);
    (!whole.is_empty() && fraction.contains('/')).then_some((whole, fraction))
}

/// Digits without their thousands separators, if those stand where they should. India groups by
/// two above the last three.
fn ungrouped(text: &str, thousands: char) -> Option<Cow<'_, str>> {
    let is_separator = |c: &char| *c == thousands || SPACERS.contains(c);
    let Some(separator) = text.chars().find(is_separator) else {
        return Some(text.into());
    };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let [first, middle @ .., last] = &Vec::from_iter(unsigned.split(separator))[..] else {
        return None;
    };
    let is_grouped_by = |width| middle.iter().all(|group| group.len() == width);
    let proper = (unsigned.chars()).all(|c| c.is_ascii_digit() || c == separator)
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && (is_grouped_by(3) || is_grouped_by(2))
        && last.len() == 3;
    proper.then(|| text.replace(separator, "").into())
}
