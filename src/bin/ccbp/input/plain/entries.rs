//! The entries of a JSON object or list, with their values left as slices of the file.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::source::MAX_ROWS;

#[derive(Deserialize)]
pub struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// The entries of an object or of a list, whose names are empty. Equal names are all kept.
pub struct Entries<'a>(pub Vec<(Cow<'a, str>, &'a RawValue)>);

/// A string's content, or any other value as it is written.
pub fn text(value: &RawValue) -> Cow<'_, str> {
    match value.get() {
        string if string.starts_with('"') => {
            serde_json::from_str(string).map_or(string.into(), |Text(text)| text)
        }
        other => other.into(),
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Entries<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Collect { refuses: &[] })
    }
}

pub struct Collect {
    /// Keys at which to give up, before their value is read.
    pub refuses: &'static [&'static str],
}

impl<'de> Visitor<'de> for Collect {
    type Value = Entries<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(value) = list.next_element()? {
            if entries.len() == MAX_ROWS {
                return Err(A::Error::custom(format!(
                    "there are more than {MAX_ROWS} items"
                )));
            }
            entries.push(("".into(), value));
        }
        Ok(Entries(entries))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        // One entry too many is kept, for the order to refuse by name.
        while let Some(Text(key)) = map.next_key()? {
            if self.refuses.contains(&&*key) {
                return Err(A::Error::custom("this is an instance"));
            }
            let value = map.next_value()?;
            entries.extend((entries.len() <= MAX_ROWS).then_some((key, value)));
        }
        Ok(Entries(entries))
    }
}
