//! Sizes: an integer if whole, and otherwise a string, which no format rounds.

use std::fmt;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Size;

/// Every decimal of this many significant digits survives the trip through an `f64`.
const FLOAT_DIGITS: usize = 15;

impl Serialize for Size {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.ratio().into_raw() {
            (whole, 1) => serializer.serialize_u64(whole),
            _ => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Size {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(SizeVisitor)
    }
}

struct SizeVisitor;

impl Visitor<'_> for SizeVisitor {
    type Value = Size;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, or a string that holds one")
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Size, E> {
        Ok(value.into())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Size, E> {
        Size::new(value).map_err(E::custom)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Size, E> {
        let text = format!("{value:e}");
        let mantissa = text.bytes().take_while(|&byte| byte != b'e');
        if mantissa.filter(u8::is_ascii_digit).count() > FLOAT_DIGITS {
            return Err(E::custom(format_args!(
                "{value:?} has more than {FLOAT_DIGITS} digits and may have been rounded; write it as a string"
            )));
        }
        Size::new(value).map_err(E::custom)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Size, E> {
        text.parse().map_err(E::custom)
    }
}

/// A whole number, however it is spelled: `3`, `3.0` or `"3"`.
#[derive(Clone, Copy)]
pub(super) struct Whole(pub u64);

impl<'de> Deserialize<'de> for Whole {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let size = Size::deserialize(deserializer)?;
        match size.ratio().into_raw() {
            (whole, 1) => Ok(Self(whole)),
            _ => Err(de::Error::custom(format_args!(
                "{size} is not a whole number"
            ))),
        }
    }
}
