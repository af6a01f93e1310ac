//! Numbers and names, kept as the file spells them so that no float rounds a decimal.
//!
//! serde has no exact decimal. serde_json hands over a value's own text when it is asked for a
//! newtype of a special name, so that is tried first. Other formats, and values that serde has
//! buffered for `flatten` or a tagged enum, give integers, floats and strings.
//!
//! The library never names the crate `serde_json`. That would bring its `impl PartialEq<Value> for
//! u64` into every dependent crate, where `assert_eq!(n, list.iter().sum())` would stop compiling.

use std::any::type_name;
use std::borrow::Cow;
use std::fmt;

use serde::de::{self, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::Size;

/// serde_json gives text as a map of one entry under either key. The second stands for a number if
/// any crate in the build has switched on its feature `arbitrary_precision`.
const RAW_VALUE: &str = "$serde_json::private::RawValue";
const NUMBER: &str = "$serde_json::private::Number";

/// Every decimal of this many significant digits survives the trip through an `f64`.
const FLOAT_DIGITS: usize = 15;

/// A value as JSON text. It borrows from the file where it can.
#[derive(Clone)]
pub struct Scalar<'a>(pub(super) Cow<'a, str>);

/// A value that cannot mean what its field asks for.
pub struct Fault<'a> {
    /// The value, as a slice of the file if the file was read from a string.
    pub at: Option<&'a str>,
    /// What is wrong.
    pub message: String,
}

impl<'a> Scalar<'a> {
    /// The value as a slice of the file, if the file was read from a string.
    pub fn place(&self) -> Option<&'a str> {
        match self.0 {
            Cow::Borrowed(text) => Some(text),
            Cow::Owned(_) => None,
        }
    }

    /// A number, bare or in a string. `what` names the field in a fault.
    pub fn size(&self, what: &str) -> Result<Size, Fault<'a>> {
        let parsed = match self.0.starts_with('"') {
            true => self.text(what)?.trim().parse(),
            false => self.0.parse(),
        };
        parsed.map_err(|error| self.fault(format!("the {what} {error}")))
    }

    /// A whole number, however it is spelled: `3`, `3.0` or `"3"`.
    pub fn whole(&self, what: &str) -> Result<u64, Fault<'a>> {
        match self.size(what)?.ratio().into_raw() {
            (whole, 1) => Ok(whole),
            _ => Err(self.invalid(what, "is not a whole number")),
        }
    }

    /// A string or an integer as text, so that `7` and `"7"` are one class.
    pub fn text(&self, what: &str) -> Result<Cow<'a, str>, Fault<'a>> {
        let plain = (self.place().and_then(inside_quotes)).filter(|inside| !inside.contains('\\'));
        if let Some(plain) = plain {
            Ok(plain.into())
        } else if let Some(inside) = inside_quotes(&self.0) {
            (unescape(inside).map(Cow::from))
                .ok_or_else(|| self.invalid(what, "is not valid Unicode"))
        } else if (self.0.bytes()).all(|byte| byte.is_ascii_digit() || byte == b'-') {
            Ok(self.0.clone())
        } else {
            Err(self.invalid(what, "is neither a string nor an integer"))
        }
    }

    pub(super) fn invalid(&self, what: &str, reason: &str) -> Fault<'a> {
        self.fault(format!("the {what} {:.60} {reason}", self.0))
    }

    pub(super) fn fault(&self, message: String) -> Fault<'a> {
        let at = self.place();
        Fault { at, message }
    }
}

fn inside_quotes(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"')
}

/// What the inside of a JSON string spells. None if it has half a surrogate pair.
fn unescape(mut rest: &str) -> Option<String> {
    let mut units = Vec::new();
    while let Some((before, escape)) = rest.split_once('\\') {
        let (unit, length) = match escape.bytes().next()? {
            b'u' => (u16::from_str_radix(escape.get(1..5)?, 16).ok()?, 5),
            b'b' => (0x08, 1),
            b't' => (0x09, 1),
            b'n' => (0x0a, 1),
            b'f' => (0x0c, 1),
            b'r' => (0x0d, 1),
            itself => (itself.into(), 1),
        };
        units.extend(before.encode_utf16().chain([unit]));
        rest = escape.get(length..)?;
    }
    units.extend(rest.encode_utf16());
    String::from_utf16(&units).ok()
}

/// Whether a serializer or deserializer with this error type is serde_json's, or wraps it.
pub(super) fn is_json<E>() -> bool {
    type_name::<E>().starts_with("serde_json::")
}

impl<'de: 'a, 'a> Deserialize<'de> for Scalar<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if is_json::<D::Error>() {
            deserializer.deserialize_newtype_struct(RAW_VALUE, JsonText)
        } else {
            deserializer.deserialize_any(JsonText)
        }
        .map(Self)
    }
}

#[derive(Deserialize)]
#[serde(transparent)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// Spells any value as JSON. Lists and objects are never numbers or names, so they are cut short.
struct JsonText;

impl<'de> Visitor<'de> for JsonText {
    type Value = Cow<'de, str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number or a string")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Self::Value, D::Error> {
        inner.deserialize_any(self)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Self::Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_u128<E>(self, value: u128) -> Result<Self::Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        let text = format!("{value:e}");
        let mantissa = text.bytes().take_while(|&byte| byte != b'e');
        if mantissa.filter(u8::is_ascii_digit).count() > FLOAT_DIGITS {
            return Err(E::custom(format_args!(
                "{value:?} has more than {FLOAT_DIGITS} digits and may have been rounded; write it as a string"
            )));
        }
        Ok(format!("{value:?}").into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(format!("\"{}\"", text.replace('\\', r"\\")).into())
    }

    /// MessagePack writes a `u128` as 16 bytes.
    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Self::Value, E> {
        match bytes.try_into() {
            Ok(bytes) => self.visit_u128(u128::from_be_bytes(bytes)),
            Err(_) => Err(E::invalid_type(de::Unexpected::Bytes(bytes), &self)),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        IgnoredAny.visit_seq(list)?;
        Ok(String::from("[…]").into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        if let Some(Text(key)) = map.next_key()? {
            if key == RAW_VALUE || key == NUMBER {
                return map.next_value().map(|Text(text)| text);
            }
            map.next_value::<IgnoredAny>()?;
            IgnoredAny.visit_map(map)?;
        }
        Ok(String::from("{…}").into())
    }
}

/// An integer if whole, and otherwise a string, which no format rounds.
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
        let size = Scalar::deserialize(deserializer)?.size("size");
        size.map_err(|fault| de::Error::custom(fault.message))
    }
}
