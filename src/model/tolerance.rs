//! The permitted overflow, as an exact fraction.

use num_rational::Ratio;

use crate::error::Error;

/// How far a bin or shelf may overflow, as an exact fraction from 0 to 1 of its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tolerance(
    // The numerator fits a `u64`, so its product with any size fits a `u128`.
    Ratio<u128>,
);

impl Tolerance {
    /// No overflow.
    pub const ZERO: Self = Self(Ratio::new_raw(0, 1));

    /// The fraction, in lowest terms.
    pub fn ratio(self) -> Ratio<u128> {
        self.0
    }

    /// The most that something of nominal `size` may hold: ⌊(1 + eps) · size⌋, saturating.
    pub fn stretch(self, size: u64) -> u64 {
        size.saturating_add((u128::from(size) * self.0.numer() / self.0.denom()) as u64)
    }

    pub(super) fn from_fraction(numerator: i128, denominator: i128) -> Result<Self, Error> {
        let negative = numerator != 0 && (numerator < 0) != (denominator < 0);
        let (above, below) = (numerator.unsigned_abs(), denominator.unsigned_abs());
        if negative || below == 0 || above > below {
            return Err(Error::InvalidTolerance {
                given: format!("{numerator}/{denominator}"),
            });
        }
        Ok(Self(Ratio::new(above, below)))
    }

    /// `text` is the shortest form of a float, as `{:e}` prints it.
    pub(super) fn from_float(value: f64, text: &str) -> Result<Self, Error> {
        let invalid = || Error::InvalidTolerance {
            given: value.to_string(),
        };
        if !(0.0..=1.0).contains(&value) {
            return Err(invalid());
        }
        let unsigned = text.trim_start_matches('-');
        let (mantissa, exponent) = unsigned.split_once('e').ok_or_else(invalid)?;
        let digits = mantissa.replace('.', "");
        let exponent: i32 = exponent.parse().map_err(|_| invalid())?;
        let numerator: u64 = digits.parse().map_err(|_| invalid())?;
        let places = (digits.len() as i32 - 1 - exponent).unsigned_abs();
        // Past 38 places the value is below 10^-21, which adds nothing to any `u64`.
        let denominator = 10u128.checked_pow(places);
        Ok(denominator.map_or(Self::ZERO, |power| {
            Self(Ratio::new(numerator.into(), power))
        }))
    }
}
