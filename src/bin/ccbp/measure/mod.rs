//! Sizes as people write them, in cells and in flags: `1812,5`, `2.4 m`, `1' 6 1/8"`, `21G`, `1m30s`,
//! `0:04:10`, `PT1H30M`. They are read exactly, and `notation` writes them back in the same way.

mod mark;
mod notation;
mod number;
#[cfg(test)]
mod tests;
mod unit;

use ccbp::Size;

pub use mark::Mark;
pub use notation::Notation;
pub use number::NOT_A_NUMBER;
use number::TOO_LONG;
pub use unit::{Dimension, Unit, scale};

/// No size with a unit is longer, and the parts of one are read by recursion.
const MAX_LENGTH: usize = 80;

/// How a size is written. Where an order has several, its plan uses the last of this list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Style {
    #[default]
    Decimal,
    /// `23 1/2`
    Fraction,
    /// `1' 11 1/2"`
    FeetAndInches,
    /// `1m30s`
    MinutesAndSeconds,
    /// `1:30`
    ShortClock,
    /// `0:01:30`
    Clock,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measure {
    pub value: Size,
    /// Of several, as in `1' 6"`, the smallest.
    pub unit: Option<Unit>,
    pub style: Style,
    /// Whether it had more places than a [`Size`] holds, and was rounded up.
    pub rounded: bool,
    /// Whether it was marked as approximate, as in `~ 36"`.
    pub approximate: bool,
}

impl From<Size> for Measure {
    fn from(value: Size) -> Self {
        Self {
            value,
            unit: None,
            style: Style::Decimal,
            rounded: false,
            approximate: false,
        }
    }
}

impl Measure {
    /// What `text` says if `mark` is the decimal mark, or what is wrong with it.
    #[inline]
    pub fn parse(text: &str, mark: Mark) -> Result<Self, &'static str> {
        match number::simple(text, mark) {
            Some(value) => Ok(value.into()),
            None => Self::parse_any(text, mark),
        }
    }

    /// Parses in place, which spares a million rows the copying.
    #[inline(always)]
    pub fn read(&mut self, text: &str, mark: Mark) -> Result<(), &'static str> {
        match number::simple(text, mark) {
            Some(value) => *self = value.into(),
            None => *self = Self::parse_any(text, mark)?,
        }
        Ok(())
    }

    fn parse_any(text: &str, mark: Mark) -> Result<Self, &'static str> {
        // The commonest form with a unit.
        let is_numeric = |byte: &u8| matches!(byte, b'0'..=b'9' | b'.' | b',');
        let (number, word) = text.split_at(text.bytes().take_while(is_numeric).count());
        let word = word.strip_prefix(' ').unwrap_or(word);
        if word.bytes().all(|byte| byte.is_ascii_alphabetic())
            && let Some(value) = number::simple(number, mark)
            && let Some(unit) = Unit::named(word)
        {
            return Ok(Self::from(value).with_unit(unit));
        }
        let plain = number::plain(text);
        let text = without_tilde(&plain);
        let mut measure = if text.contains(':') {
            clock(text, mark)
        } else if text.len() > MAX_LENGTH {
            bare(text, mark)
        } else if let Some(parts) = text.strip_prefix('P') {
            iso_duration(parts, mark)
        } else {
            with_units(text, mark)
        }?;
        measure.approximate = text.len() < plain.len();
        Ok(measure)
    }

    fn with_unit(mut self, unit: Unit) -> Self {
        self.unit = Some(unit);
        self
    }
}

/// Whether `text` is a size, perhaps a negative one, with either decimal mark. `P1D` is more often
/// the mark of a part than a day.
pub fn is_number(text: &str) -> bool {
    let text = text.strip_prefix('-').unwrap_or(text);
    if text.starts_with('P') && !text.contains('T') {
        return false;
    }
    Measure::parse(text, Mark::Point).is_ok() || Measure::parse(text, Mark::Comma).is_ok()
}

/// Whether `text` was surely meant as a size, even if it is none.
pub fn begins_with_digit(text: &str) -> bool {
    without_tilde(&number::plain(text))
        .trim_start_matches(['-', '+', '.', ',', '\''])
        .starts_with(|c: char| c.is_ascii_digit())
}

/// For telling kinds of rows apart and choosing places. No fit may depend on it.
pub fn float(size: Size) -> f64 {
    let (above, below) = size.ratio().into_raw();
    above as f64 / below as f64
}

/// Whether `size` is written with no slash.
pub fn is_decimal(size: Size) -> bool {
    !size.to_string().contains('/')
}

pub fn whole(size: Size) -> Option<u64> {
    size.ratio().is_integer().then(|| *size.ratio().numer())
}

fn without_tilde(text: &str) -> &str {
    (text.strip_prefix(['~', '≈'])).map_or(text, str::trim_start)
}

fn bare(text: &str, mark: Mark) -> Result<Measure, &'static str> {
    let (value, rounded) = number::parse(text, mark)?;
    let mut measure = Measure::from(value);
    measure.rounded = rounded;
    if text.contains('/') {
        measure.style = Style::Fraction;
    }
    Ok(measure)
}

fn is_unit_character(c: char) -> bool {
    c.is_alphabetic() || matches!(c, '"' | '\'' | '″' | '′' | '”' | '“' | '’' | '‘')
}

/// A number, a number and its unit, or several of those.
fn with_units(text: &str, mark: Mark) -> Result<Measure, &'static str> {
    let number = (text.strip_suffix('.').unwrap_or(text)).trim_end_matches(is_unit_character);
    let simple = match Unit::named(&text[number.len()..]) {
        Some(unit) => bare(number.trim_end(), mark).map(|measure| measure.with_unit(unit)),
        None => bare(text, mark),
    };
    match simple {
        Err(NOT_A_NUMBER) => compound(text, mark),
        simple => simple,
    }
}

/// `1' 6"`, `2 lb 4 oz` or `1h30m5s`: a number and its unit, then the rest in a smaller unit.
fn compound(text: &str, mark: Mark) -> Result<Measure, &'static str> {
    let (number, rest) = text.split_at(text.find(is_unit_character).ok_or(NOT_A_NUMBER)?);
    let (word, rest) = rest.split_at(rest.find(|c| !is_unit_character(c)).ok_or(NOT_A_NUMBER)?);
    let large = Unit::named(word).ok_or(NOT_A_NUMBER)?;
    let head = bare(number.trim_end(), mark)?;
    let rest = rest.strip_prefix(". ").unwrap_or(rest);
    let tail = with_units(rest.trim_start_matches([' ', '-']), mark)?;

    let in_feet = large.factor() == Unit::FOOT.factor();
    // `5' 6` has inches, but `1'2345` is a number with a slip in it.
    let inches = Some(Unit::INCH_MARK).filter(|_| in_feet && tail.value < 12.into());
    let small = tail.unit.or(inches).ok_or(NOT_A_NUMBER)?;
    let (small, large) = small.beside(large).ok_or(NOT_A_NUMBER)?;
    if large.factor() <= small.factor() || large.dimension() == Dimension::Bytes {
        return Err(NOT_A_NUMBER);
    }
    let converted = scale(head.value, large.factor(), small.factor()).ok_or(TOO_LONG)?;
    // The rest is less than one of the large unit. This refuses a range such as `2m-2400mm`.
    if scale(tail.value, small.factor(), large.factor()).is_none_or(|part| part > 1.into()) {
        return Err(NOT_A_NUMBER);
    }
    let (unit, style) = match small.dimension() {
        // The `m` of `1h30m` must not be taken for a metre later.
        Dimension::Time if small.is_ambiguous() => (Unit::MINUTE, Style::MinutesAndSeconds),
        Dimension::Time => (small, Style::MinutesAndSeconds),
        _ if in_feet => (small, Style::FeetAndInches),
        _ => (small, tail.style),
    };
    Ok(Measure {
        value: unit::add(converted, tail.value).ok_or(TOO_LONG)?,
        unit: Some(unit),
        style,
        rounded: head.rounded || tail.rounded,
        approximate: false,
    })
}

/// A duration of ISO 8601 after its `P`, such as `1DT1H30M`, in the smallest of its units.
fn iso_duration(text: &str, mark: Mark) -> Result<Measure, &'static str> {
    let (days, time) = text.split_once('T').unwrap_or((text, ""));
    // Years and months have no fixed length, but some programs write that there are none.
    let days = days.trim_start_matches("0Y").trim_start_matches("0M");
    let days = days.split_inclusive('D').map(|part| (part, false));
    let time = (time.split_inclusive(['H', 'M', 'S'])).map(|part| (part, true));
    let mut sum: Option<Measure> = None;
    for (part, is_time) in days.chain(time) {
        let unit = match (part.chars().last(), is_time) {
            (Some('D'), false) => Unit::DAY,
            (Some('H'), true) => Unit::HOUR,
            (Some('M'), true) => Unit::MINUTE,
            (Some('S'), true) => Unit::SECOND,
            _ => return Err(NOT_A_NUMBER),
        };
        let mut part = bare(&part[..part.len() - 1], mark)?.with_unit(unit);
        if let Some((earlier, Some(larger))) = sum.map(|sum| (sum.value, sum.unit)) {
            if larger.factor() <= unit.factor() {
                return Err(NOT_A_NUMBER);
            }
            let earlier = scale(earlier, larger.factor(), unit.factor()).ok_or(TOO_LONG)?;
            part.value = unit::add(earlier, part.value).ok_or(TOO_LONG)?;
        }
        part.style = Style::MinutesAndSeconds;
        sum = Some(part);
    }
    sum.ok_or(NOT_A_NUMBER)
}

/// `h:mm:ss` or `m:ss`, in seconds, which may have decimals.
fn clock(text: &str, mark: Mark) -> Result<Measure, &'static str> {
    let whole = |part: &str| {
        let digits = part.bytes().all(|byte| byte.is_ascii_digit());
        (part.parse::<u32>().ok().filter(|_| digits).map(u64::from)).ok_or(NOT_A_NUMBER)
    };
    // Python writes `2 days, 1:30:00`, and pandas the same with no comma.
    let (days, text) = (text.split_once(" day")).map_or(("0", text), |(days, rest)| {
        (days, rest.trim_start_matches(['s', ',', ' ']))
    });
    let (before, last) = text.rsplit_once(':').ok_or(NOT_A_NUMBER)?;
    let (minutes, style) = match before.split_once(':') {
        Some((_, minutes)) if whole(minutes)? >= 60 => return Err(NOT_A_NUMBER),
        Some((hours, minutes)) => (whole(hours)? * 60 + whole(minutes)?, Style::Clock),
        None => (whole(before)?, Style::ShortClock),
    };
    let digits = last.split(mark.decimal()).next().unwrap_or(last);
    if digits.len() != 2 || whole(digits)? >= 60 || last.contains(['e', 'E', '/']) {
        return Err(NOT_A_NUMBER);
    }
    let mut time = bare(last, mark)?.with_unit(Unit::SECOND);
    time.value =
        unit::add((whole(days)? * 86_400 + minutes * 60).into(), time.value).ok_or(TOO_LONG)?;
    Ok(Measure { style, ..time })
}

/// A count such as `4`, `4x`, `×4`, `4 pcs` or `4 off`.
#[inline]
pub fn parse_count(text: &str, mark: Mark) -> Result<u64, &'static str> {
    #[rustfmt::skip]
    const WORDS: [&str; 15] = [
        "", "x", "×", "pc", "pcs", "piece", "pieces", "off", "no", "nos", "nr", "ea", "st", "stk", "stück",
    ];
    const NOT_WHOLE: &str = "is not a whole number";
    if let Some(value) = number::simple(text, mark) {
        return whole(value).ok_or(NOT_WHOLE);
    }
    let text = number::plain(text);
    let is_letter = |c: char| c.is_alphabetic() || c == '×';
    let number = text.trim_end_matches('.').trim_end_matches(is_letter);
    if !WORDS.contains(&text[number.len()..].to_lowercase().trim_end_matches('.')) {
        return Err(NOT_A_NUMBER);
    }
    let number = number.strip_prefix(['x', 'X', '×']).unwrap_or(number);
    let (value, rounded) = number::parse(number.trim(), mark)?;
    // `4/2` is more likely four of one thing and two of another than it is 2.
    (whole(value).filter(|_| !rounded && !number.contains('/'))).ok_or(NOT_WHOLE)
}
