//! A packing in the solver's terms.

use std::ops::{Deref, DerefMut};

use crate::model::Patterns;

/// A packing of a [`Problem`](super::Problem). Its entries name item types, where those of a
/// caller's packing name items, and only [`Origin::restore`](super::origin::Origin::restore) turns the one
/// into the other. No shelf or pattern is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Packing(pub(super) Patterns);

impl Packing {
    /// No bins, with memory set aside for those of `other` and `extra` more of everything.
    pub fn with_capacity_of(other: &Self, extra: usize) -> Self {
        Self(Patterns::with_capacity_of(other, extra))
    }

    /// The same contents with every bin of this type.
    pub fn with_bin_type(&self, bin_type: usize) -> Self {
        let mut typed = Self::with_capacity_of(self, 0);
        for mut pattern in self.iter() {
            pattern.bin_type = bin_type;
            typed.push_copy(pattern, pattern.repeat);
        }
        typed
    }
}

impl Deref for Packing {
    type Target = Patterns;

    fn deref(&self) -> &Patterns {
        &self.0
    }
}

impl DerefMut for Packing {
    fn deref_mut(&mut self) -> &mut Patterns {
        &mut self.0
    }
}
