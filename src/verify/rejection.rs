//! What a check found, as data. Messages are rendered from it.

use std::fmt;

/// Why a packing or a certificate was not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// A packing for a fixed number of bins has more.
    #[error("the packing has {used} bins, more than the {allowed} allowed")]
    #[non_exhaustive]
    TooManyBins {
        /// The bins of the packing.
        used: u64,
        /// The bins given.
        allowed: u64,
    },
    /// The packing breaks the rules of the instance.
    #[error("the packing is invalid: {}", summary(violations, *omitted))]
    #[non_exhaustive]
    InvalidPacking {
        /// The first 100 faults, never none: those of bins in order, then of supplies, then of items.
        violations: Vec<Violation>,
        /// How many more there are.
        omitted: u64,
    },

    /// A [`BinPacking`](crate::BinPacking) was given for an instance with shelves.
    #[error("the instance has shelves: call `verify::shelf_packing` with a `ShelfPacking`")]
    HasShelves,

    /// A [`ShelfPacking`](crate::ShelfPacking) was given for an instance without shelves.
    #[error("the instance has no shelves: call `verify::bin_packing` with a `BinPacking`")]
    HasNoShelves,

    /// The tolerance is not a number from 0 to 1.
    #[error(transparent)]
    InvalidTolerance(crate::error::Error),

    /// The certificate is malformed, or a step of its argument is false for this instance.
    #[error("the certificate is invalid at {place}: {reason}")]
    #[non_exhaustive]
    InvalidCertificate {
        /// The path to the faulty part, such as `slots, class 7, search, node 12`.
        place: String,
        /// What is wrong there.
        reason: String,
    },

    /// The check of a certificate was given up. The certificate may still be valid.
    #[error("checking the certificate takes more than the limit of {limit} units of work")]
    #[non_exhaustive]
    WorkLimit {
        /// The limit that was reached.
        limit: u64,
    },

    /// The check of a certificate was given up for want of memory. It may still be valid.
    #[error("checking the certificate takes more memory than the checker allows itself")]
    MemoryLimit,
}

impl Rejection {
    /// The faults found in a packing; none for any other kind of rejection.
    pub fn violations(&self) -> &[Violation] {
        match self {
            Self::InvalidPacking { violations, .. } => violations,
            _ => &[],
        }
    }
}

/// The outcome of a step of a check.
pub(super) type Checked<T = ()> = Result<T, Rejection>;

/// Rejects the certificate with this reason. The place is filled in on the way out.
macro_rules! reject {
    ($($reason:tt)+) => {{
        let (place, reason) = (String::new(), format!($($reason)+));
        return Err($crate::verify::Rejection::InvalidCertificate { place, reason });
    }};
}

/// Rejects the certificate with this reason unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($reason:tt)+) => {
        if !$condition {
            $crate::verify::rejection::reject!($($reason)+)
        }
    };
}
pub(super) use {ensure, reject};

pub(super) trait Locate {
    /// Records that a fault of a certificate lies inside `part`.
    fn within(self, part: impl fmt::Display) -> Self;
}

impl<T> Locate for Checked<T> {
    fn within(mut self, part: impl fmt::Display) -> Self {
        if let Err(Rejection::InvalidCertificate { place, .. }) = &mut self {
            let separator = if place.is_empty() { "" } else { ", " };
            *place = format!("{part}{separator}{place}");
        }
        self
    }
}

/// One fault of a packing.
///
/// Everything is numbered from 0. `bin` is a position in the packing's `patterns()`, which for a
/// packing made by `from_bins` is your own bin number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// A bin names an item that the instance does not have.
    #[error("bin {bin} names item {item}, which does not exist")]
    #[non_exhaustive]
    UnknownItem {
        /// The bin.
        bin: usize,
        /// The index that it names.
        item: usize,
    },

    /// A bin holds more than the capacity and the tolerance allow.
    #[error("bin {bin} holds {load}, which is {} more than the {limit} allowed", excess(*load, *limit))]
    #[non_exhaustive]
    OverfullBin {
        /// The bin.
        bin: usize,
        /// Its items, divisors and kerfs together, saturating.
        load: u128,
        /// The capacity less the trim, stretched by the tolerance.
        limit: u64,
    },

    /// A bin that is no longer than the trim has items, though they take no room.
    #[error("bin {bin} has items, but the trim leaves nothing of its type {bin_type}")]
    #[non_exhaustive]
    TrimmedAway {
        /// The bin.
        bin: usize,
        /// Its type.
        bin_type: usize,
    },

    /// A whole class is in more than one bin. Each class is reported once.
    #[error("class {class} must stay whole, but is in bin {first} and again in bin {bin}")]
    #[non_exhaustive]
    SplitClass {
        /// A second bin with the class. It equals `first` if that bin repeats.
        bin: usize,
        /// The class.
        class: u32,
        /// The first bin with the class.
        first: usize,
    },

    /// A shelf holds more than the shelf size and the tolerance allow.
    #[error(
        "shelf {shelf} of bin {bin} holds {load}, which is {} more than the {limit} allowed",
        excess(*load, *limit)
    )]
    #[non_exhaustive]
    OverfullShelf {
        /// The bin.
        bin: usize,
        /// The shelf's position in the bin.
        shelf: usize,
        /// Its items together, saturating.
        load: u128,
        /// The shelf size, stretched by the tolerance.
        limit: u64,
    },

    /// A shelf holds more than one class.
    #[error("shelf {shelf} of bin {bin} mixes classes {first} and {second}")]
    #[non_exhaustive]
    MixedShelf {
        /// The bin.
        bin: usize,
        /// The shelf's position in the bin.
        shelf: usize,
        /// The class of its first item.
        first: u32,
        /// The next class on it.
        second: u32,
    },

    /// A bin holds more classes than the limit.
    #[error("bin {bin} holds {classes} classes, more than the limit of {limit}")]
    #[non_exhaustive]
    TooManyClasses {
        /// The bin.
        bin: usize,
        /// The number of classes in it.
        classes: usize,
        /// The class limit.
        limit: usize,
    },

    /// A bin holds more copies of items than the limit.
    #[error("bin {bin} holds {items} items, more than the limit of {limit}")]
    #[non_exhaustive]
    TooManyItems {
        /// The bin.
        bin: usize,
        /// The copies in it.
        items: u128,
        /// The item limit.
        limit: u64,
    },

    /// A bin names a type that the instance does not have.
    #[error("bin {bin} is of type {bin_type}, which does not exist")]
    #[non_exhaustive]
    UnknownBinType {
        /// The bin.
        bin: usize,
        /// The index that it names.
        bin_type: usize,
    },

    /// A bin holds another class than the one that its type is reserved for.
    #[error("bin {bin} holds class {class}, but its type {bin_type} is for class {reserved} only")]
    #[non_exhaustive]
    ExcludedClass {
        /// The bin.
        bin: usize,
        /// Its type.
        bin_type: usize,
        /// The first other class in it.
        class: u32,
        /// The class that the type is reserved for.
        reserved: u32,
    },

    /// More bins of a type are used than there are.
    #[error("{used} bins of type {bin_type} are used, more than the supply of {count}")]
    #[non_exhaustive]
    SupplyExceeded {
        /// The type.
        bin_type: usize,
        /// The bins of that type in the packing.
        used: u128,
        /// The supply.
        count: u64,
    },

    /// Fewer copies of an item are packed than the instance has.
    #[error("item {item} is missing copies: {packed} packed of {count}")]
    #[non_exhaustive]
    MissingCopies {
        /// The item's index.
        item: usize,
        /// The copies in the packing.
        packed: u64,
        /// The copies in the instance.
        count: u64,
    },

    /// More copies of an item are packed than the instance has.
    #[error("item {item} has extra copies: {packed} packed of {count}")]
    #[non_exhaustive]
    ExtraCopies {
        /// The item's index.
        item: usize,
        /// The copies in the packing, saturating.
        packed: u64,
        /// The copies in the instance.
        count: u64,
    },
}

fn excess(load: u128, limit: u64) -> u128 {
    load.saturating_sub(limit.into())
}

/// The first few violations on one line, and how many others there are.
fn summary(violations: &[Violation], omitted: u64) -> String {
    const SHOWN: usize = 5;
    let (shown, hidden) = violations.split_at(violations.len().min(SHOWN));
    let shown = itertools::join(shown, "; ");
    match omitted.saturating_add(hidden.len() as u64) {
        0 => shown,
        more => format!("{shown}; and {more} more"),
    }
}
