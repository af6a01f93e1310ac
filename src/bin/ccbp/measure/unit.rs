//! The units that sizes may have, and exact conversion between them.

use ccbp::{Ratio, Size};

use Dimension::{Bytes, Cpu, Length, Mass, Time, Volume};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    Length,
    Mass,
    Bytes,
    Time,
    Volume,
    Cpu,
}

/// The symbol, the dimension, the size of the unit, and its other names in lower case. Sizes are in
/// micrometres, nanograms, bytes, nanoseconds, millilitres and millicores, which makes all of them whole.
type Definition = (&'static str, Dimension, u64, &'static [&'static str]);

#[rustfmt::skip]
const UNITS: [Definition; 42] = [
    ("mm", Length, 1_000, &["millimetre", "millimeter", "мм", "毫米"]),
    ("in", Length, 25_400, &["inch", "inches", "zoll"]),
    ("\"", Length, 25_400, &["″", "”", "“", "''", "’’", "′′"]),
    ("ft", Length, 304_800, &["foot", "feet"]),
    ("'", Length, 304_800, &["′", "’", "‘"]),
    ("B", Bytes, 1, &["byte", "octet"]),
    ("s", Time, 1_000_000_000, &["sec", "second", "sekunden", "seconde", "segundo"]),
    ("min", Time, 60_000_000_000, &["minute", "minuten", "minuto"]),
    ("h", Time, 3_600_000_000_000, &["hr", "hour", "stunden", "heure", "hora", "h:mm", "hh:mm"]),
    ("d", Time, 86_400_000_000_000, &["day"]),
    ("cm", Length, 10_000, &["centimetre", "centimeter", "см", "厘米", "公分"]),
    ("dm", Length, 100_000, &[]),
    ("m", Length, 1_000_000, &["metre", "meter", "mètre", "metro", "mtr", "lfm", "м", "米"]),
    ("km", Length, 1_000_000_000, &[]),
    ("yd", Length, 914_400, &["yard"]),
    ("mg", Mass, 1_000_000, &[]),
    ("g", Mass, 1_000_000_000, &["gram", "gramme"]),
    ("kg", Mass, 1_000_000_000_000, &["kilo", "kilogram", "кг"]),
    ("t", Mass, 1_000_000_000_000_000, &["tonne"]),
    ("oz", Mass, 28_349_523_125, &["ounce"]),
    ("lb", Mass, 453_592_370_000, &["pound"]),
    ("K", Bytes, 1 << 10, &[]),
    ("M", Bytes, 1 << 20, &[]),
    ("G", Bytes, 1 << 30, &[]),
    ("T", Bytes, 1 << 40, &[]),
    ("KiB", Bytes, 1 << 10, &["ki"]),
    ("MiB", Bytes, 1 << 20, &["mi"]),
    ("GiB", Bytes, 1 << 30, &["gi"]),
    ("TiB", Bytes, 1 << 40, &["ti"]),
    ("kB", Bytes, 1_000, &["kilobyte", "ko"]),
    ("MB", Bytes, 1_000_000, &["megabyte", "mo"]),
    ("GB", Bytes, 1_000_000_000, &["gigabyte"]),
    ("TB", Bytes, 1_000_000_000_000, &["terabyte"]),
    ("ns", Time, 1, &["nanosecond"]),
    ("µs", Time, 1_000, &["μs", "us", "microsecond"]),
    ("ms", Time, 1_000_000, &["msec", "millis", "millisecond"]),
    ("m", Time, 60_000_000_000, &[]),
    ("ml", Volume, 1, &[]),
    ("cl", Volume, 10, &[]),
    ("l", Volume, 1_000, &["litre", "liter"]),
    ("m", Cpu, 1, &["millicore"]),
    ("cores", Cpu, 1_000, &["core"]),
];

/// An index into [`UNITS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit(u8);

impl Unit {
    pub const MILLIMETRE: Self = Self(0);
    pub const INCH: Self = Self(1);
    pub const INCH_MARK: Self = Self(2);
    pub const FOOT: Self = Self(3);
    pub const BYTE: Self = Self(5);
    pub const SECOND: Self = Self(6);
    pub const MINUTE: Self = Self(7);
    pub const HOUR: Self = Self(8);
    pub const DAY: Self = Self(9);
    pub const MILLICORE: Self = Self(40);
    pub const CORE: Self = Self(41);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..UNITS.len() as u8).map(Self)
    }

    /// Letter case matters only where it tells two units apart, as `m` and `M`.
    pub fn named(word: &str) -> Option<Self> {
        if word.is_empty() || word.len() > 16 {
            return None;
        }
        let called = |word: &str| {
            Self::all().find(|unit| {
                unit.symbol().eq_ignore_ascii_case(word) || unit.definition().3.contains(&word)
            })
        };
        let exact = Self::all().find(|unit| unit.symbol().bytes().eq(word.bytes()));
        exact.or_else(|| {
            let word = word.trim_end_matches('.').to_lowercase();
            let singular = word.strip_suffix('s').filter(|word| word.len() > 1);
            called(&word).or_else(|| called(singular?))
        })
    }

    fn definition(self) -> &'static Definition {
        &UNITS[usize::from(self.0)]
    }

    pub fn symbol(self) -> &'static str {
        self.definition().0
    }

    pub fn dimension(self) -> Dimension {
        self.definition().1
    }

    /// Its size, to compare with that of another unit of the same dimension.
    pub fn factor(self) -> u64 {
        self.definition().2
    }

    /// Whether it is `K`, `M`, `G` or `T`, as `du -h` and `ls -lh` write.
    pub fn is_byte_letter(self) -> bool {
        self.dimension() == Bytes && self.symbol().len() == 1 && self != Self::BYTE
    }

    /// What the same symbol means in `dimension`: among times `m` is a minute, among bytes `g` is `G`.
    pub fn within(self, dimension: Dimension) -> Option<Self> {
        if self.dimension() == dimension {
            return Some(self);
        }
        Self::all().find(|unit| {
            unit.dimension() == dimension && unit.symbol().eq_ignore_ascii_case(self.symbol())
        })
    }

    /// Whether its symbol has a meaning in another dimension too.
    pub fn is_ambiguous(self) -> bool {
        matches!(self.symbol(), "m" | "M" | "g" | "G" | "t" | "T")
    }

    /// Both units in one dimension, if their symbols allow it.
    pub(super) fn beside(self, other: Self) -> Option<(Self, Self)> {
        (self.within(other.dimension()).map(|unit| (unit, other)))
            .or_else(|| Some((self, other.within(self.dimension())?)))
    }

    /// `value` of this unit, expressed in `other`.
    pub fn convert(self, value: Size, other: Self) -> Result<Size, String> {
        if self == other {
            return Ok(value);
        }
        let (from, to) = (self.beside(other))
            .ok_or_else(|| format!("cannot be converted to {}", other.name()))?;
        scale(value, from.factor(), to.factor())
            .ok_or_else(|| format!("has too many digits in {}", other.name()))
    }

    /// How a sentence or a flag spells it.
    pub fn name(self) -> &'static str {
        match self.symbol() {
            "\"" => "in",
            "'" => "ft",
            symbol => symbol,
        }
    }
}

/// `value` times `above` over `below`.
pub fn scale(value: Size, above: u64, below: u64) -> Option<Size> {
    let (numerator, denominator) = wide(value);
    fraction(numerator * above as u128, denominator * below as u128)
}

pub fn add(one: Size, other: Size) -> Option<Size> {
    let ((a, b), (c, d)) = (wide(one), wide(other));
    fraction((a * d).checked_add(c * b)?, b * d)
}

/// The numerator and the denominator, with room to multiply them.
fn wide(size: Size) -> (u128, u128) {
    let (above, below) = size.ratio().into_raw();
    (above.into(), below.into())
}

fn fraction(above: u128, below: u128) -> Option<Size> {
    let (above, below) = match (u64::try_from(above), u64::try_from(below)) {
        (Ok(_), Ok(_)) => (above, below),
        _ => Ratio::new(above, below).into_raw(),
    };
    let ratio = Ratio::<u64>::new_raw(above.try_into().ok()?, below.try_into().ok()?);
    Size::new(ratio).ok()
}
