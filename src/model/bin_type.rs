//! Types of bin: a capacity, a cost, perhaps a supply, and perhaps one class that the type is for.

use super::convert::IntoSize;
use super::size::Size;
use crate::error::Error;

/// A type of bin, for [`Instance::with_bin_types`](super::Instance::with_bin_types).
///
/// ```
/// use ccbp::BinType;
///
/// let bar = BinType::new(6000);
/// assert_eq!((bar.get_cost(), bar.get_count()), (6000, None));
///
/// let offcut = BinType::new(4481).cost(0).count(1).class(7);
/// assert_eq!((offcut.capacity(), offcut.get_class()), (4481, Some(7)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct BinType {
    pub(crate) capacity: u64,
    pub(crate) cost: u64,
    pub(crate) count: Option<u64>,
    pub(crate) class: Option<u32>,
}

impl BinType {
    /// Bins that hold `capacity` and cost as much. There are any number of them, for any class.
    pub const fn new(capacity: u64) -> Self {
        Self {
            capacity,
            cost: capacity,
            count: None,
            class: None,
        }
    }

    /// Sets what one bin costs. It may be 0.
    pub const fn cost(mut self, cost: u64) -> Self {
        self.cost = cost;
        self
    }

    /// Limits the supply to `count` bins.
    pub const fn count(mut self, count: u64) -> Self {
        self.count = Some(count);
        self
    }

    /// Reserves the type for items of `class`.
    pub const fn class(mut self, class: u32) -> Self {
        self.class = Some(class);
        self
    }

    /// What one bin holds, divisors included.
    pub const fn capacity(&self) -> u64 {
        self.capacity
    }

    /// What one bin costs.
    pub const fn get_cost(&self) -> u64 {
        self.cost
    }

    /// The supply, if it is limited.
    pub const fn get_count(&self) -> Option<u64> {
        self.count
    }

    /// The class that the type is reserved for, if any.
    pub const fn get_class(&self) -> Option<u32> {
        self.class
    }

    /// Whether items of `class` may go into bins of this type.
    pub fn admits(&self, class: u32) -> bool {
        self.class.is_none_or(|reserved| reserved == class)
    }
}

/// A [`BinType`] whose capacity and cost may be decimals or fractions, for
/// [`Instance::scaled_with_bin_types`](super::Instance::scaled_with_bin_types).
#[derive(Clone, Debug)]
#[must_use]
pub struct ScaledBinType {
    pub(crate) capacity: Result<Size, Error>,
    pub(crate) cost: Result<Size, Error>,
    pub(crate) count: Option<u64>,
    pub(crate) class: Option<u32>,
}

impl ScaledBinType {
    /// Bins that hold `capacity` and cost as much. There are any number of them, for any class.
    pub fn new(capacity: impl IntoSize) -> Self {
        let capacity = capacity.into_size();
        Self {
            cost: capacity.clone(),
            capacity,
            count: None,
            class: None,
        }
    }

    /// Sets what one bin costs. It may be 0.
    pub fn cost(mut self, cost: impl IntoSize) -> Self {
        self.cost = cost.into_size();
        self
    }

    /// Limits the supply to `count` bins.
    pub fn count(mut self, count: u64) -> Self {
        self.count = Some(count);
        self
    }

    /// Reserves the type for items of `class`.
    pub fn class(mut self, class: u32) -> Self {
        self.class = Some(class);
        self
    }
}
