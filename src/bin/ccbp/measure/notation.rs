//! Writing sizes as the user writes them.

use ccbp::Size;

use super::{Dimension, Mark, Style, Unit, float, is_decimal, scale};
use crate::message::{clip, printable};

/// The finest division of an inch that is written as a fraction.
const FINEST_FRACTION: u64 = 128;

/// The finest division of a length that people are shown although no decimal is exact: an inch in feet.
const FINEST_RECURRING: u64 = 12;

#[derive(Clone, Debug, Default)]
pub struct Notation {
    /// The unit that sizes are held in, if it is one that we know.
    pub unit: Option<Unit>,
    /// That unit as the file spells it.
    pub label: String,
    pub style: Style,
    /// The decimal mark, if the file shows one, and whether semicolons separate its cells.
    pub mark: Option<Mark>,
    pub has_semicolons: bool,
    /// Where sizes are bytes in several units, those to choose from, smallest first.
    pub byte_units: Vec<Unit>,
    /// Whether some price is no whole number, so that all costs are money with cents.
    pub has_cents: bool,
}

impl Notation {
    /// A size for a column or a sum, where a plain unit goes without saying.
    pub fn short(&self, size: Size) -> String {
        self.readable(size, Self::unrounded)
    }

    /// A size with its unit.
    pub fn long(&self, size: Size) -> String {
        match self.label.as_str() {
            label if label.is_empty() || self.with_own_units(size).is_some() => self.short(size),
            label => format!("{} {}", self.short(size), clip(&printable(label), 20)),
        }
    }

    /// A size for a table that is read again: exact, and in the unit that the heading names.
    pub fn exact(&self, size: Size) -> String {
        match self.is_length() {
            true => self.unrounded(size),
            false => self.with_mark(self.number(size)),
        }
    }

    /// A cost for people. Where bins have no prices it is a length.
    pub fn cost(&self, cost: Size) -> String {
        self.readable(cost, Self::exact_cost)
    }

    /// A cost, with at least two places if the prices have cents.
    pub fn exact_cost(&self, cost: Size) -> String {
        let text = cost.to_string();
        let (whole, places) = text.split_once('.').unwrap_or((&text, ""));
        self.with_mark(match self.has_cents && is_decimal(cost) {
            true => format!("{whole}.{places:0<2}"),
            false => text,
        })
    }

    /// Whether sizes are lengths, or may be for want of a unit.
    pub fn is_length(&self) -> bool {
        (self.unit).is_none_or(|unit| unit.dimension() == Dimension::Length)
    }

    /// Whether `size` is written with a fraction such as 3/8.
    pub fn is_fraction(&self, size: Size) -> bool {
        let below = *size.ratio().denom();
        let is_usual = below.is_power_of_two() && below <= FINEST_FRACTION;
        let wanted = matches!(self.style, Style::Fraction | Style::FeetAndInches);
        wanted && below > 1 && (is_usual || (!is_decimal(size) && !self.is_unwieldy(size)))
    }

    /// `text`, whose numbers have a decimal point, with the user's mark.
    pub fn with_mark(&self, text: String) -> String {
        match self.mark {
            Some(Mark::Comma) => text.replace('.', ","),
            _ => text,
        }
    }

    /// Whether `size` is a length that no tape shows, as 6 m is 30000/127 in.
    fn is_unwieldy(&self, size: Size) -> bool {
        let has_length_unit = self.unit.is_some() && self.is_length();
        has_length_unit && *size.ratio().denom() > FINEST_RECURRING && !is_decimal(size)
    }

    /// The `text` of `size`. If that is unwieldy, it is rounded to six digits and marked so.
    fn readable(&self, size: Size, text: fn(&Self, Size) -> String) -> String {
        let rounded = || format!("{:.5e}", float(size)).parse();
        match self.is_unwieldy(size).then(rounded) {
            Some(Ok(rounded)) => format!("~{}", text(self, rounded)),
            _ => text(self, size),
        }
    }

    fn unrounded(&self, size: Size) -> String {
        let text = self.with_own_units(size);
        self.with_mark(text.unwrap_or_else(|| self.number(size)))
    }

    fn number(&self, size: Size) -> String {
        let (above, below) = size.ratio().into_raw();
        match (above / below, above % below) {
            _ if !self.is_fraction(size) => size.to_string(),
            (0, rest) => format!("{rest}/{below}"),
            (whole, rest) => format!("{whole} {rest}/{below}"),
        }
    }

    /// `None` if the size is a number that the unit merely follows.
    fn with_own_units(&self, size: Size) -> Option<String> {
        let unit = self.unit?;
        let is_time = unit.dimension() == Dimension::Time;
        match self.style {
            _ if !self.byte_units.is_empty() => self.bytes(size, unit),
            Style::FeetAndInches if unit.factor() == Unit::INCH.factor() => {
                let (feet, inches) = divide(size, 12)?;
                let (inches, marks) = (self.number(inches), unit == Unit::INCH_MARK);
                let [foot, inch] = if marks { ["'", "\""] } else { [" ft", " in"] };
                Some(match (feet, inches.as_str()) {
                    (0, _) => format!("{inches}{inch}"),
                    (_, "0") => format!("{feet}{foot}"),
                    _ => format!("{feet}{foot} {inches}{inch}"),
                })
            }
            Style::MinutesAndSeconds | Style::ShortClock | Style::Clock if is_time => {
                self.time(unit.convert(size, Unit::SECOND).ok()?)
            }
            _ if unit.is_byte_letter() || matches!(unit.symbol(), "\"" | "'") => {
                Some(format!("{}{}", self.number(size), unit.symbol()))
            }
            _ => None,
        }
    }

    fn time(&self, seconds: Size) -> Option<String> {
        let (all_minutes, seconds) = divide(seconds, 60)?;
        let (hours, minutes) = (all_minutes / 60, all_minutes % 60);
        let zero = if seconds < 10.into() { "0" } else { "" };
        Some(match self.style {
            Style::ShortClock => format!("{all_minutes}:{zero}{seconds}"),
            Style::Clock => format!("{hours}:{minutes:02}:{zero}{seconds}"),
            _ if all_minutes == 0 => format!("{seconds}s"),
            _ => {
                let parts = [(hours.into(), 'h'), (minutes.into(), 'm'), (seconds, 's')];
                let shown = parts.into_iter().filter(|part| part.0 > Size::ZERO);
                shown
                    .map(|(value, unit)| format!("{value}{unit}"))
                    .collect()
            }
        })
    }

    /// In the largest unit that it fills. A sum that needs over three places is marked as rounded.
    fn bytes(&self, size: Size, unit: Unit) -> Option<String> {
        let converted = |to: Unit| Some((scale(size, unit.factor(), to.factor())?, to));
        let (value, unit) = (self.byte_units.iter().rev())
            .filter_map(|&to| converted(to))
            .find(|(value, _)| *value >= 1.into())
            .or_else(|| converted(self.byte_units[0]))?;
        let space = if unit.is_byte_letter() { "" } else { " " };
        Some(match 1000 % value.ratio().denom() {
            0 => format!("{value}{space}{}", unit.symbol()),
            _ => format!("~{:.2}{space}{}", float(value), unit.symbol()),
        })
    }
}

/// The whole multiples of `divisor` in `size`, and the rest.
fn divide(size: Size, divisor: u64) -> Option<(u64, Size)> {
    let (above, below) = size.ratio().into_raw();
    let quotient = above / below / divisor;
    let rest = above - quotient * divisor * below;
    Some((quotient, scale(rest.into(), 1, below)?))
}
