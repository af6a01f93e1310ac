//! The `serde` forms of instances, packings, results and certificates, which `docs/file-formats.md`
//! specifies. They need a self-describing format, such as JSON.

mod certificate;
mod instance;
mod packing;
mod result;
mod size;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The field `format`. It is written first, so a later format is refused before it is misread.
#[derive(Clone, Copy, Default)]
struct Format;

impl Format {
    const VERSION: u64 = 1;
}

impl Serialize for Format {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(Self::VERSION)
    }
}

impl<'de> Deserialize<'de> for Format {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u64::deserialize(deserializer)? {
            Self::VERSION => Ok(Self),
            other => Err(D::Error::custom(format_args!(
                "format {other} is unknown; this version of ccbp reads format {}",
                Self::VERSION
            ))),
        }
    }
}

/// A sequence that is written as it is produced, without being collected.
struct Each<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Each<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}
