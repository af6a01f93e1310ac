//! One cell: the text that a person sees in it, and what else its source knows.

use std::borrow::Cow;

use super::noise::meant;
use super::number_format::show;
use crate::measure::{Mark, is_number, parse_count};
use crate::source::letters;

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
    /// A formula whose saved value is 0. That may be a script's placeholder that was saved again.
    Zero,
    /// A formula whose value was not saved.
    Uncomputed,
}

#[derive(Clone, Default)]
pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub kind: Kind,
    /// Whether a merged cell covers it. Below that cell it has its value, and to the right it is empty.
    pub is_covered: bool,
    /// For a stored number, the length of the text that its format puts before it.
    pub start: u8,
}

impl<'a> Cell<'a> {
    pub const UNCOMPUTED: Self = Self::new(Cow::Borrowed("=formula"), Kind::Uncomputed);

    #[inline(always)]
    pub const fn new(text: Cow<'a, str>, kind: Kind) -> Self {
        Self {
            text,
            kind,
            is_covered: false,
            start: 0,
        }
    }

    #[inline(always)]
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Self::new(text.into(), Kind::Text)
    }

    /// A number of a workbook, with all its digits and the text of its `format`.
    pub fn number(value: f64, is_formula: bool, format: &str) -> Self {
        let meant = meant(value, is_formula);
        let kind = match meant {
            Some(_) => Kind::Mended,
            None if is_formula && value == 0.0 => Kind::Zero,
            None => Kind::Number,
        };
        let [before, rest] = show(meant.unwrap_or(value), format);
        // The length is stored as one printable letter.
        let before = format!("{:.20}", before.trim_start());
        let mut cell = Self::new(format!("{before}{rest}").into(), kind);
        cell.start = before.len() as u8;
        cell
    }

    /// A formula with no value, in `column` from 0. One that adds up its own column is a total.
    pub fn uncomputed(formula: &str, column: usize) -> Self {
        let plain = formula.replace(|c: char| !c.is_ascii_alphabetic() && c != ':', "");
        let range = format!("{0}:{0}", letters(column + 1));
        match plain.trim_start_matches("of:").strip_suffix(&range) {
            Some("SUM" | "SUBTOTAL") => Self::new("Total".into(), Kind::Uncomputed),
            _ => Self::UNCOMPUTED,
        }
    }

    /// A duration of a workbook, as a clock shows it.
    pub fn duration(seconds: f64) -> Self {
        let all = (seconds.abs() * 1000.0).round() as u64;
        let (whole, thousandths) = (all / 1000, all % 1000);
        let (hours, minutes, whole) = (whole / 3600, whole / 60 % 60, whole % 60);
        let sign = if seconds < 0.0 { "-" } else { "" };
        let text = format!("{sign}{hours}:{minutes:02}:{whole:02}.{thousandths:03}");
        Self::new(text.into(), Kind::Number)
    }

    /// The two letters that stand for all but the text, where a sheet is stored.
    pub fn tag(&self) -> [char; 2] {
        let kind = 2 * self.kind as u8 + u8::from(self.is_covered);
        [b'a' + kind, b'!' + self.start].map(char::from)
    }

    pub fn with_tag(text: &'a str, tag: &[u8]) -> Self {
        use Kind::*;
        let kind = [Text, Quoted, Number, Mended, Zero, Uncomputed][usize::from(tag[0] - b'a') / 2];
        let mut cell = Self::new(text.into(), kind);
        (cell.is_covered, cell.start) = ((tag[0] - b'a') % 2 == 1, tag[1] - b'!');
        cell
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// Whether it has a value that no merged cell has lent it.
    pub fn is_own(&self) -> bool {
        !self.is_empty() && !self.is_covered
    }

    #[inline]
    pub fn is_stored_number(&self) -> bool {
        matches!(self.kind, Kind::Number | Kind::Mended | Kind::Zero)
    }

    pub fn is_number(&self) -> bool {
        self.is_stored_number() || is_number(&self.text)
    }

    /// Its value as a count, with whichever decimal mark makes it one.
    pub fn count(&self) -> Option<u64> {
        let read = |mark| parse_count(self.value(), mark).ok();
        read(Mark::Point).or_else(|| read(Mark::Comma))
    }

    /// Whether it is what a spreadsheet shows for a formula that fails: `#REF!`, `#N/A`, `Err:502`.
    #[inline]
    pub fn is_error(&self) -> bool {
        match self.text.strip_prefix('#') {
            Some("N/A" | "NV" | "N/D") => true,
            Some(code) => code.ends_with(['!', '?']) && !code.contains(char::is_lowercase),
            None => self.text.starts_with("Err:5"),
        }
    }

    /// Whether it stands for a value that cannot be known.
    #[inline]
    pub fn is_unknown(&self) -> bool {
        self.kind == Kind::Uncomputed || self.is_error()
    }

    /// Whether it is a date as spreadsheets write them: `2025-01-02`, `1/2/25`, `02-Jan`, `Jan 85`.
    pub fn is_date(&self) -> bool {
        const MONTHS: &str = "jan feb mar mrz apr may mai jun jul aug sep oct okt nov dec dez";
        let kind = |part: &str| match part.parse::<u16>() {
            Ok(_) if part.len() <= 2 => 'd',
            Ok(_) if part.len() == 4 => 'y',
            _ if MONTHS.split(' ').any(|it| part.eq_ignore_ascii_case(it)) => 'm',
            _ => '?',
        };
        ['-', '/', '.', ' '].into_iter().any(|separator| {
            let kinds: String = self.text.splitn(4, separator).map(kind).collect();
            let is_numeric = matches!(&*kinds, "ydd" | "ddy" | "ddd") && separator != ' ';
            is_numeric || matches!(&*kinds, "dm" | "md" | "my" | "dmd" | "dmy")
        })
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
        let is_digit = |c: char| c.is_ascii_digit();
        let (before, rest) =
            (self.text.split_at_checked(self.start.into())).unwrap_or(("", &self.text));
        let mut words = rest.split(|c| !is_digit(c) && !".:eE+-".contains(c));
        let number = (words.next().unwrap_or(rest)).trim_end_matches(|c| !is_digit(c));
        [before, number, &rest[number.len()..]]
    }
}
