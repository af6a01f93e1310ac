//! What a number format adds to a number: the `m` of `0.00" m"`, or the `T` of `"T"0`.
//!
//! How it rounds and groups the digits is left aside, since the stored number is the exact one.

use super::noise::printed;
use crate::measure::Unit;

/// What one section of a format code has said so far.
#[derive(Default)]
struct Section {
    /// Whether it has a condition that the number fails.
    is_refused: bool,
    /// The text before the digits and after them, and which of the two is being read.
    sides: [String; 2],
    side: usize,
    /// Whether text stands among the digits, as in `0"."000" m"`.
    is_split: bool,
    /// The number is shown divided by this power of 1000.
    thousands: i32,
}

/// `value` with the text that the first section of `code` whose condition holds puts around it,
/// as the text before it and the rest.
pub fn show(value: f64, code: &str) -> [String; 2] {
    // No spreadsheet allows a longer code.
    let code = String::from_iter(code.chars().take(255)).replace("General", "0");
    let (mut chars, mut section) = (code.chars(), Section::default());
    while let Some(c) = chars.next() {
        let text = &mut section.sides[section.side];
        match c {
            ';' if section.is_refused => section = Section::default(),
            ';' => break,
            '"' => text.extend(chars.by_ref().take_while(|&c| c != '"')),
            '\\' => text.extend(chars.next()),
            '[' => {
                let condition: String = chars.by_ref().take_while(|&c| c != ']').collect();
                section.is_refused |= fails(value, &condition);
                // A currency is its symbol and a locale, and a unit may pose as one: `[$m-407]`.
                text.extend(
                    condition
                        .strip_prefix('$')
                        .and_then(|it| it.split('-').next()),
                );
            }
            // The next character only pads the cell.
            '_' | '*' => _ = chars.next(),
            '0'..='9' | '#' | '?' => {
                let among = std::mem::take(&mut section.sides[1]);
                section.is_split |= !among.trim_matches([' ', '\u{a0}', '/']).is_empty();
                (section.side, section.thousands) = (1, 0);
            }
            ',' => section.thousands += 1,
            '.' | '/' | '%' | '@' | 'E' | '+' | '-' => {}
            _ => text.push(c),
        }
    }
    let ([before, after], digits) = (section.sides, printed(value));
    let is_unit = Unit::named(after.trim()).is_some_and(|unit| !unit.is_byte_letter());
    let rest = match (section.thousands, section.is_split) {
        _ if section.side == 0 || section.is_refused || value < 0.0 => {
            return [String::new(), digits];
        }
        // The stored number is not in that unit, so the question mark makes it one that is unknown.
        (_, true) if is_unit => format!("{digits}{after}?"),
        (0, _) => digits + &after,
        (power, _) if is_unit => printed(value / 1000f64.powi(power)) + &after,
        // Text such as `K` only says that the number is shown in thousands.
        _ => digits,
    };
    [before, rest]
}

/// Whether `value` fails a condition such as `>=1000`. A colour or a currency is no condition.
fn fails(value: f64, condition: &str) -> bool {
    let bound = condition.trim_start_matches(['<', '>', '=']);
    let signs = &condition[..condition.len() - bound.len()];
    // In ASCII, `<`, `=` and `>` are in the order of their meanings.
    let fails = |bound| (signs.chars()).all(|sign| sign.cmp(&'=') != value.total_cmp(&bound));
    !signs.is_empty() && bound.trim().parse().is_ok_and(fails)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_adds_its_text_and_keeps_every_digit() {
        for (code, value, shown) in [
            ("General", 2.456, "2.456"),
            ("0.0\" m\"", 2.456, "2.456 m"),
            ("General\\ \\m\\m", 7.0, "7 mm"),
            ("#,##0\" mm\";[Red]\\-#,##0\" mm\"", 2400.0, "2400 mm"),
            ("# ?/?\\\"", 23.5, "23.5\""),
            ("\"Ø\"0", 12.0, "Ø12"),
            ("_(* #,##0_);_(* (#,##0);_(* \"-\"_);_(@_)", 5.0, "5 "),
            ("#,##0.00\\ [$€-407]", 9.5, "9.5 €"),
            ("0.000,\" m\"", 2400.0, "2.4 m"),
            ("0.0,\"K\"", 2400.0, "2400"),
            ("[<1000]0\" mm\";0.00,\" m\"", 900.0, "900 mm"),
            ("[<1000]0\" mm\";0.00,\" m\"", 1000.0, "1 m"),
            ("0\".\"000\" m\"", 2400.0, "2400 m?"),
            ("0.0,\" Tsd\"", 2400.0, "2400"),
            (";;;", 3.0, "3"),
        ] {
            assert_eq!(show(value, code).concat().trim(), shown.trim(), "{code}");
        }
    }
}
