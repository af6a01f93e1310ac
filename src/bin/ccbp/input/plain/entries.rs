//! The entries of a JSON object or list, with their values left as slices of the file.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::source::MAX_ROWS;

#[derive(Deserialize)]
pub struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// The entries of an object, or of a list, whose names are empty. Equal names are all kept.
#[derive(Default)]
pub struct Entries<'a> {
    pub all: Vec<(Cow<'a, str>, &'a str)>,
    pub is_list: bool,
}

/// A string's content, or any other value as it is written.
pub fn text(value: &str) -> Cow<'_, str> {
    let string = value
        .starts_with('"')
        .then(|| serde_json::from_str(value).ok());
    string.flatten().map_or(value.into(), |Text(text)| text)
}

impl<'de: 'a, 'a> Deserialize<'de> for Entries<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Collect(&[]))
    }
}

/// Collects entries, and gives up at one of these keys before its value is read.
pub struct Collect(pub &'static [&'static str]);

impl<'de> Visitor<'de> for Collect {
    type Value = Entries<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut all = Vec::new();
        // One entry too many is kept, so that the list can be refused.
        while let Some(value) = list.next_element::<&RawValue>()? {
            all.extend((all.len() <= MAX_ROWS).then_some(("".into(), value.get())));
        }
        Ok(Entries { all, is_list: true })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (mut all, is_list) = (Vec::new(), false);
        while let Some(Text(key)) = map.next_key()? {
            if self.0.contains(&&*key) {
                return Err(A::Error::custom("this is an instance"));
            }
            let value: &RawValue = map.next_value()?;
            all.extend((all.len() <= MAX_ROWS).then_some((key, value.get())));
        }
        Ok(Entries { all, is_list })
    }
}
