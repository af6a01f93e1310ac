//! One cell: the text that a person sees in it, and what else its source knows.

use std::borrow::Cow;

use super::noise::{meant, printed};
use super::number_format::NumberFormat;
use crate::measure::is_number;

/// The most cells in a row: as many as a spreadsheet has.
pub const MAX_COLUMNS: usize = 16_384;

/// What is wrong with a formula that has no value, and the remedy.
pub const UNCOMPUTED: &str = "is a formula that was never computed; open the workbook in a spreadsheet, recalculate all cells and save it";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Text,
    /// Text that stood between quotes.
    Quoted,
    /// Stored as a number, so its point is a decimal point. Its format may put text around it.
    Number,
    /// Such a number, rid of the noise of floating point.
    Mended,
    /// A formula whose value was not saved.
    Uncomputed,
}

/// How a merged cell covers this one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Merge {
    #[default]
    None,
    /// This cell repeats its value.
    FromAbove,
    /// This cell is empty.
    FromLeft,
}

#[derive(Clone, Default)]
pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub kind: Kind,
    pub merge: Merge,
}

impl<'a> Cell<'a> {
    #[inline(always)]
    pub fn new(text: impl Into<Cow<'a, str>>, kind: Kind) -> Self {
        let (text, merge) = (text.into(), Merge::None);
        Self { text, kind, merge }
    }

    /// A number of a workbook, with all its digits and the text of its format.
    pub fn number(value: f64, is_formula: bool, format: &NumberFormat) -> Self {
        let meant = meant(value, is_formula);
        let kind = meant.map_or(Kind::Number, |_| Kind::Mended);
        Self::new(format.show(meant.unwrap_or(value), printed), kind)
    }

    /// A duration of a workbook, as a clock shows it.
    pub fn duration(seconds: f64) -> Self {
        let all = (seconds.abs() * 1000.0).round() as u64;
        let (whole, thousandths) = (all / 1000, all % 1000);
        let (hours, minutes, whole) = (whole / 3600, whole / 60 % 60, whole % 60);
        let sign = if seconds < 0.0 { "-" } else { "" };
        let text = format!("{sign}{hours}:{minutes:02}:{whole:02}.{thousandths:03}");
        Self::new(text, Kind::Number)
    }

    pub fn uncomputed() -> Self {
        Self::new("=formula", Kind::Uncomputed)
    }

    /// The letter that stands for the kind and the merge in the text of a sheet.
    pub fn tag(&self) -> char {
        char::from(b'a' + self.kind as u8 * 3 + self.merge as u8)
    }

    /// The cell that is stored as its [`Self::tag`] and its text, or as nothing.
    pub fn from_tagged(stored: &'a str) -> Self {
        use Kind::*;
        let tag = usize::from(stored.bytes().next().unwrap_or(b'a') - b'a');
        Self {
            text: stored.get(1..).unwrap_or("").into(),
            kind: [Text, Quoted, Number, Mended, Uncomputed][tag / 3],
            merge: [Merge::None, Merge::FromAbove, Merge::FromLeft][tag % 3],
        }
    }

    /// Whether it has a value that no merged cell has lent it.
    pub fn is_own(&self) -> bool {
        !self.text.is_empty() && self.merge == Merge::None
    }

    #[inline]
    pub fn is_stored_number(&self) -> bool {
        matches!(self.kind, Kind::Number | Kind::Mended)
    }

    pub fn is_number(&self) -> bool {
        self.is_stored_number() || is_number(&self.text)
    }

    /// Whether it stands for a value that cannot be known.
    pub fn is_unknown(&self) -> bool {
        self.kind == Kind::Uncomputed || is_error(&self.text)
    }

    /// The text without what a number format has put around it: `4` of `4 pcs`.
    #[inline]
    pub fn value(&self) -> &str {
        match self.is_stored_number() {
            true => self.parts()[1],
            false => &self.text,
        }
    }

    /// What stands before a stored number, the number, and what stands after it.
    pub fn parts(&self) -> [&str; 3] {
        let start = match self.text.starts_with('-') {
            true => None,
            false => self.text.find(|c: char| c.is_ascii_digit()),
        };
        let (before, rest) = self.text.split_at(start.unwrap_or(0));
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || ".:eE+-".contains(c));
        let number =
            rest[..rest.len() - after.len()].trim_end_matches(|c: char| !c.is_ascii_digit());
        [before, number, &rest[number.len()..]]
    }
}

/// Whether `text` is what a spreadsheet shows for a formula that fails: `#REF!`, `#N/A`, `Err:502`.
pub fn is_error(text: &str) -> bool {
    let is_code = |code: &str| {
        matches!(code, "N/A" | "NV" | "N/D")
            || (code.ends_with(['!', '?']) && !code.contains(char::is_lowercase))
    };
    text.strip_prefix('#').is_some_and(is_code) || text.starts_with("Err:5")
}

/// Whether `text` is a date as spreadsheets write them: `2025-01-02`, `1/2/25`, `02-Jan`, `Jan 85`.
pub fn is_date(text: &str) -> bool {
    const MONTHS: &str = "jan feb mar mrz apr may mai jun jul aug sep oct okt nov dec dez";
    let is_digits = |part: &str| part.len() <= 4 && part.parse::<u16>().is_ok();
    let is_month = |part: &str| {
        MONTHS
            .split(' ')
            .any(|month| part.eq_ignore_ascii_case(month))
    };
    ['-', '/', '.', ' '].into_iter().any(|separator| {
        match text.splitn(4, separator).collect::<Vec<_>>()[..] {
            [one, other] => {
                (is_digits(one) && is_month(other)) || (is_month(one) && is_digits(other))
            }
            [first, month, last] if separator != ' ' => {
                is_digits(first)
                    && ((is_digits(month) && month.len() <= 2) || is_month(month))
                    && is_digits(last)
            }
            _ => false,
        }
    })
}
