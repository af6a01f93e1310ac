//! Objects and lists that are written as they are produced, without being collected.
//!
//! Compact formats such as MessagePack write a struct as a list, in which a field that is left out
//! shifts all that follow. They are given a map instead.

use serde::{Serialize, Serializer};

/// The list that a function's iterator gives.
pub struct Each<F>(pub F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Each<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

/// `object!("Name", { field: option, … })` is a value that writes the fields that are `Some`.
#[doc(hidden)]
#[cfg_attr(feature = "cli", macro_export)]
macro_rules! cli_object {
    ($name:literal, { $($field:ident: $value:expr),+ $(,)? }) => {{
        use serde::ser::{SerializeMap as _, SerializeStruct as _};

        #[allow(non_camel_case_types, reason = "each field's type is named after it")]
        struct Object<$($field),+> { $($field: Option<$field>),+ }

        #[allow(non_camel_case_types, reason = "each field's type is named after it")]
        impl<$($field: serde::Serialize),+> serde::Serialize for Object<$($field),+> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let present = 0 $(+ usize::from(self.$field.is_some()))+;
                if serializer.is_human_readable() {
                    let mut object = serializer.serialize_struct($name, present)?;
                    $(if let Some(value) = &self.$field {
                        object.serialize_field(stringify!($field), value)?;
                    })+
                    object.end()
                } else {
                    let mut object = serializer.serialize_map(Some(present))?;
                    $(if let Some(value) = &self.$field {
                        object.serialize_entry(stringify!($field), value)?;
                    })+
                    object.end()
                }
            }
        }

        Object { $($field: $value),+ }
    }};
}
pub(super) use cli_object as object;
