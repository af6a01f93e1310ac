//! Sizes that need not be whole, held exactly.

use std::fmt;

use num_rational::Ratio;

/// The most decimal places that are printed. 10<sup>19</sup> is the last power of ten in a `u64`.
const MAX_PLACES: u32 = 19;

const NOT_A_NUMBER: &str = "is not a number";
pub(super) const NEGATIVE: &str = "is negative";
const TOO_LONG: &str = "has too many digits";

/// An exact size in the caller's own unit: a fraction of two `u64`s.
///
/// It is parsed from text such as `12`, `0.35`, `1.5e3` or `1/3`. It prints as a decimal where 19
/// places are enough, and as a fraction otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Size(pub(super) Ratio<u64>);

impl Size {
    /// Nothing.
    pub const ZERO: Self = Self::whole(0);

    /// The fraction, in lowest terms.
    pub fn ratio(self) -> Ratio<u64> {
        self.0
    }

    pub(super) const fn whole(value: u64) -> Self {
        Self(Ratio::new_raw(value, 1))
    }

    pub(super) fn fraction(numerator: u128, denominator: u128) -> Result<Self, &'static str> {
        if denominator == 0 {
            return Err(NOT_A_NUMBER);
        }
        // Reducing in 64 bits is several times faster.
        if let (Ok(above), Ok(below)) = (numerator.try_into(), denominator.try_into()) {
            return Ok(Self(Ratio::new(above, below)));
        }
        let (above, below) = Ratio::new(numerator, denominator).into_raw();
        match (above.try_into(), below.try_into()) {
            (Ok(above), Ok(below)) => Ok(Self(Ratio::new_raw(above, below))),
            _ => Err(TOO_LONG),
        }
    }

    pub(super) fn parse(text: &str) -> Result<Self, &'static str> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let size = match unsigned.split_once('/') {
            Some((above, below)) => Self::fraction(digits(above, "")?, digits(below, "")?)?,
            None => Self::decimal(unsigned)?,
        };
        if text.starts_with('-') && size != Self::ZERO {
            return Err(NEGATIVE);
        }
        Ok(size)
    }

    fn decimal(text: &str) -> Result<Self, &'static str> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent: i32 = exponent.parse().map_err(|_| NOT_A_NUMBER)?;
        let (whole, places) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let kept = places.trim_end_matches('0');
        let is_bare = whole.is_empty() && !places.is_empty();
        let whole = if is_bare { "0" } else { whole };
        let value = digits(whole, kept)?;
        if value == 0 {
            return Ok(Self::ZERO);
        }
        let shift = i64::from(exponent) - kept.len() as i64;
        let places = u32::try_from(shift.unsigned_abs()).map_err(|_| TOO_LONG)?;
        let power = 10u128.checked_pow(places).ok_or(TOO_LONG)?;
        if shift < 0 {
            Self::fraction(value, power)
        } else {
            Self::fraction(value.checked_mul(power).ok_or(TOO_LONG)?, 1)
        }
    }
}

/// The number that the digits of `first` and then of `second` spell.
fn digits(first: &str, second: &str) -> Result<u128, &'static str> {
    let all = || first.bytes().chain(second.bytes());
    if first.is_empty() || !all().all(|byte| byte.is_ascii_digit()) {
        return Err(NOT_A_NUMBER);
    }
    all()
        .try_fold(0u128, |value, byte| {
            value.checked_mul(10)?.checked_add((byte - b'0').into())
        })
        .ok_or(TOO_LONG)
}

impl From<u64> for Size {
    fn from(value: u64) -> Self {
        Self::whole(value)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (above, below) = self.0.into_raw();
        if below == 1 {
            return above.fmt(f);
        }
        let text = match (1..=MAX_PLACES).find(|&places| 10u64.pow(places) % below == 0) {
            Some(places) => {
                let rest = above % below * (10u64.pow(places) / below);
                format!("{}.{rest:01$}", above / below, places as usize)
            }
            None => format!("{above}/{below}"),
        };
        f.pad_integral(true, "", &text)
    }
}
