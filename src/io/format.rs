//! The field `format`. It is written first, so that a later format is refused before it is misread.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::scalar::Scalar;
use crate::solver::Status;

/// The version of a form. Each file is written in the oldest that can express it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    /// What version 0.1 reads.
    One = 1,
    /// Adds bin types, the item limit and further rules of proof.
    Two = 2,
    /// Adds the trim, whole classes, `within_gap`, `not_enough_bins` and further rules of proof.
    Three = 3,
}

impl Format {
    /// The format of a file that has, or does not have, something of format 2.
    pub fn needed(is_beyond_one: bool) -> Self {
        if is_beyond_one { Self::Two } else { Self::One }
    }

    /// The format of a result.
    pub fn of_result(status: Status, has_bin_types: bool) -> Self {
        match status {
            Status::WithinGap => Self::Three,
            _ => Self::needed(has_bin_types),
        }
    }
}

impl Serialize for Format {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(*self as u64)
    }
}

impl<'de> Deserialize<'de> for Format {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Scalar::deserialize(deserializer)?;
        match value.whole("format") {
            Ok(1) => Ok(Self::One),
            Ok(2) => Ok(Self::Two),
            Ok(3) => Ok(Self::Three),
            _ => {
                let reason = "is unknown; this version of ccbp reads formats 1 to 3";
                Err(D::Error::custom(value.invalid("format", reason).message))
            }
        }
    }
}
