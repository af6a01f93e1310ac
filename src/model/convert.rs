//! Exact conversions of the caller's numbers to sizes and tolerances.

use std::fmt;
use std::str::FromStr;

use num_rational::Ratio;

use super::size::{NEGATIVE, Size};
use super::tolerance::Tolerance;
use crate::error::Error;

mod sealed {
    pub trait Sealed<Target> {}
}

/// What can stand for a [`Size`]: an integer, a float, a [`Ratio`] of integers, or text.
pub trait IntoSize: sealed::Sealed<Size> {
    /// Converts exactly.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidSize`] if the value is negative, is not a number or has too many digits.
    fn into_size(self) -> Result<Size, Error>;
}

/// What can stand for a [`Tolerance`]: a float, an integer (0 or 1) or a [`Ratio`] of integers.
pub trait IntoTolerance: sealed::Sealed<Tolerance> {
    /// Converts exactly.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTolerance`] unless the value is a number from 0 to 1.
    fn into_tolerance(self) -> Result<Tolerance, Error>;
}

impl Size {
    /// Reads an integer, a float, a [`Ratio`] or text. A float means its shortest decimal.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidSize`] if the value is negative, is not a number or has too many digits.
    pub fn new(value: impl IntoSize) -> Result<Self, Error> {
        value.into_size()
    }
}

impl Tolerance {
    /// Reads a float, an integer or a [`Ratio`]. A float means its shortest decimal: `0.1` is 1/10.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTolerance`] unless the value is a number from 0 to 1.
    pub fn new(eps: impl IntoTolerance) -> Result<Self, Error> {
        eps.into_tolerance()
    }
}

fn invalid(given: impl fmt::Display, reason: &'static str) -> Error {
    Error::InvalidSize {
        given: format!("{:.60}", given.to_string()),
        reason,
    }
}

impl FromStr for Size {
    type Err = Error;

    #[inline]
    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse() {
            Ok(whole) => Ok(Self::whole(whole)),
            Err(_) => Self::parse(text).map_err(|reason| invalid(text, reason)),
        }
    }
}

macro_rules! convert {
    ($trait:ident::$method:ident -> $target:ty {
        $($($source:ty),+ => |$value:ident| $body:expr;)+
    }) => {$($(
        impl sealed::Sealed<$target> for $source {}

        impl $trait for $source {
            #[inline]
            fn $method(self) -> Result<$target, Error> {
                let $value = self;
                $body
            }
        }
    )+)+};
}

convert!(IntoSize::into_size -> Size {
    Size => |value| Ok(value);
    &str => |value| value.parse();
    f32, f64 => |value| format!("{value:?}").parse();
    i32, i64, u32, u64, usize => |value| {
        u64::try_from(value as i128).map(Size::whole).map_err(|_| invalid(value, NEGATIVE))
    };
    Ratio<i32>, Ratio<i64>, Ratio<u32>, Ratio<u64>, Ratio<usize> => |value| {
        let (above, below) = (*value.numer() as i128, *value.denom() as i128);
        let size = if above.signum() * below.signum() < 0 {
            Err(NEGATIVE)
        } else {
            Size::fraction(above.unsigned_abs(), below.unsigned_abs())
        };
        size.map_err(|reason| invalid(format_args!("{above}/{below}"), reason))
    };
});

convert!(IntoTolerance::into_tolerance -> Tolerance {
    Tolerance => |value| Ok(value);
    f32 => |value| Tolerance::from_float(value.into(), &format!("{value:e}"));
    f64 => |value| Tolerance::from_float(value, &format!("{value:e}"));
    i32, i64, u32, u64 => |value| Tolerance::from_fraction(value.into(), 1)
        .map_err(|_| Error::InvalidTolerance { given: value.to_string() });
    Ratio<i32>, Ratio<i64>, Ratio<u32>, Ratio<u64>, Ratio<usize> => |value| {
        Tolerance::from_fraction(*value.numer() as i128, *value.denom() as i128)
    };
});
