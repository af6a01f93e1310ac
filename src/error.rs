//! Why a call was refused.

use crate::certificate::Certificate;

/// Bad input, a fault in a caller's plug-in, or no packing to return. Reaching a limit with a packing
/// in hand is a [`Status`](crate::Status).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The capacity is 0, or that of a bin type is.
    #[error("the capacity is 0; a bin must hold something")]
    ZeroCapacity,

    /// The class limit is 0.
    #[error("the class limit is 0; a bin must admit at least one class")]
    ZeroClassLimit,

    /// The item limit is 0.
    #[error("the item limit is 0; a bin must admit at least one item")]
    ZeroItemLimit,

    /// The list of bin types is empty.
    #[error("there are no bin types; at least one is needed")]
    NoBinTypes,

    /// Every bin type is reserved for another class than an item's.
    #[error("item {item} is of class {class}, but every bin type is reserved for another class")]
    #[non_exhaustive]
    NoBinTypeForClass {
        /// The item's index.
        item: usize,
        /// Its class.
        class: u32,
    },

    /// The bins on offer cannot hold the items without overflow.
    #[error("the supply of bins is not enough for the items")]
    #[non_exhaustive]
    NotEnoughSupply {
        /// The proof. For it, [`verify::lower_bound`](crate::verify::lower_bound) returns `u64::MAX`.
        certificate: Box<Certificate>,
    },

    /// The run was stopped before it found a packing within the supply of bins, or proved that
    /// there is none.
    #[error("stopped before any packing within the supply of bins was found; one may still exist")]
    #[non_exhaustive]
    StoppedWithoutPacking {
        /// No packing without overflow costs less than this.
        lower_bound: u64,
        /// The proof of that bound.
        certificate: Box<Certificate>,
    },

    /// A function of [`heuristics`](crate::heuristics) used up the bins that the next item fits.
    #[error("the heuristic ran out of bins; a packing within the supply may still exist")]
    OutOfBins,

    /// The builder that was given to an [`ItemList`](crate::ItemList) as its rules has items.
    #[error("the rules for an item list must have no items of their own")]
    RulesHaveItems,

    /// Items were to be spread over a fixed number of bins, but the instance has several bin types,
    /// or one with a smaller supply.
    #[error("a fixed number of bins cannot be combined with several bin types or a smaller supply")]
    BalancingWithBinTypes,

    /// An item does not fit an empty bin.
    #[error("item {item} has size {size}, more than the capacity {capacity}{}", less(*trim, *divisor))]
    #[non_exhaustive]
    ItemExceedsBin {
        /// The item's index.
        item: usize,
        /// Its size.
        size: u64,
        /// The divisor of its class, or 0 without shelves.
        divisor: u64,
        /// The largest capacity of a bin that admits its class.
        capacity: u64,
        /// What that bin loses first.
        trim: u64,
    },

    /// A whole class does not fit an empty bin.
    #[error(
        "class {class} must stay whole but has size {size}, more than the capacity {capacity}{}",
        less(*trim, *divisor)
    )]
    #[non_exhaustive]
    ClassExceedsBin {
        /// The class.
        class: u32,
        /// Its copies together, with a kerf between neighbours, saturating.
        size: u128,
        /// Its divisor, or 0 without shelves.
        divisor: u64,
        /// The largest capacity of a bin that admits it.
        capacity: u64,
        /// What that bin loses first.
        trim: u64,
    },

    /// A whole class has more copies than a bin may hold.
    #[error(
        "class {class} must stay whole but has {items} items, more than the limit of {max_items}"
    )]
    #[non_exhaustive]
    ClassExceedsItemLimit {
        /// The class.
        class: u32,
        /// Its copies.
        items: u128,
        /// The item limit.
        max_items: u64,
    },

    /// A whole class would need several shelves, which is not supported.
    #[error(
        "whole classes can be combined with shelves only if each fits one shelf, but class {class} has size {size}, more than the shelf size {shelf_size}"
    )]
    #[non_exhaustive]
    WholeClassesWithShelves {
        /// The class.
        class: u32,
        /// Its copies together.
        size: u128,
        /// The most that a shelf holds.
        shelf_size: u64,
    },

    /// The item limit allows some whole classes together, but not as many others. That is not supported.
    #[error(
        "whole classes can be combined with an item limit only if it amounts to a limit on the classes in a bin, as when all have equally many items"
    )]
    WholeClassesWithItemLimit,

    /// An item does not fit an empty shelf.
    #[error("item {item} has size {size}, more than the shelf size {shelf_size}")]
    #[non_exhaustive]
    ItemExceedsShelf {
        /// The item's index.
        item: usize,
        /// Its size.
        size: u64,
        /// The most that a shelf holds.
        shelf_size: u64,
    },

    /// A number is beyond the documented limits.
    #[error("{what} is {value}, above the limit of {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// Which number.
        what: &'static str,
        /// Its value.
        value: u128,
        /// The largest value accepted.
        limit: u128,
    },

    /// A value is negative, is not a number, or has more digits than a [`Size`](crate::Size) holds.
    #[error("{given:?} {reason}")]
    #[non_exhaustive]
    InvalidSize {
        /// The start of the value, as text.
        given: String,
        /// What is wrong with it, such as `is negative`.
        reason: &'static str,
    },

    /// No common unit makes all sizes whole and keeps them within the limits.
    #[error(
        "sizes as fine as {finest} and as large as {largest} need more than 18 digits in a common unit; round them to fewer places"
    )]
    #[non_exhaustive]
    TooFine {
        /// The size with the largest denominator.
        finest: crate::model::Size,
        /// The largest size.
        largest: crate::model::Size,
    },

    /// An error whose sizes are the caller's, multiplied by `factor` to make them whole.
    #[error("{error} (in units of 1/{factor})")]
    #[non_exhaustive]
    Scaled {
        /// The factor of the [`Scale`](crate::Scale).
        factor: u64,
        /// The error.
        error: Box<Error>,
    },

    /// Both a kerf and shelves were given.
    #[error("a kerf cannot be combined with shelves")]
    KerfWithShelves,

    /// A class has a divisor, but the instance has no shelves.
    #[error("class {class} has a divisor, but the instance has no shelves")]
    #[non_exhaustive]
    DivisorWithoutShelves {
        /// The class.
        class: u32,
    },

    /// The tolerance is negative, above 1 or not a number.
    #[error("the tolerance {given} is not a number from 0 to 1")]
    #[non_exhaustive]
    InvalidTolerance {
        /// The value, as text.
        given: String,
    },

    /// The effort for a preference is negative or not a number.
    #[error("the effort {given} is not a number of at least 0")]
    #[non_exhaustive]
    InvalidEffort {
        /// The value, as text.
        given: String,
    },

    /// A CCBP function was called on an instance with shelves.
    #[error("the instance has shelves: call `ccsbp`, not `ccbp`")]
    HasShelves,

    /// A CCSBP function was called on an instance without shelves.
    #[error("the instance has no shelves: call `ccbp`, not `ccsbp`")]
    HasNoShelves,

    /// Items were to be spread over no bins.
    #[error("the number of bins is 0, but there are items to pack")]
    NoBins,

    /// A fixed number of bins has too few class slots, whatever their capacity.
    #[error(
        "{classes} classes at {max_classes} a bin need at least {needed} bins, more than the {bins} given"
    )]
    #[non_exhaustive]
    TooFewBins {
        /// The bins given.
        bins: u64,
        /// The fewest bins with a slot for every class.
        needed: u64,
        /// The classes that have copies.
        classes: usize,
        /// The class limit, or if all classes are whole the most of them that both limits allow.
        max_classes: usize,
    },

    /// A fixed number of bins has too few places for the items, whatever their capacity. A whole
    /// class counts as one item, and the limit as the most such items that it allows.
    #[error(
        "{items} items at {max_items} a bin need at least {needed} bins, more than the {bins} given"
    )]
    #[non_exhaustive]
    TooFewPlaces {
        /// The bins given.
        bins: u64,
        /// The fewest bins with a place for every item.
        needed: u64,
        /// The copies of all items.
        items: u64,
        /// The item limit.
        max_items: u64,
    },

    /// A fixed number of bins has enough class slots and enough places, but no packing keeps both
    /// limits, whatever the capacity.
    #[error(
        "the class limit and the item limit together need at least {needed} bins, more than the {bins} given"
    )]
    #[non_exhaustive]
    TooFewBinsForLimits {
        /// The bins given.
        bins: u64,
        /// A lower bound on the bins that keep both limits.
        needed: u64,
        /// The proof of `needed`, for [`verify::lower_bound`](crate::verify::lower_bound). It speaks
        /// of an instance with the same classes, counts and class limit, in which every size is 1
        /// and the capacity is the item limit. Whole classes count as in [`Error::TooFewPlaces`].
        certificate: Box<Certificate>,
    },

    /// A strategy or a claim of the `testing` module has settings that cannot be met.
    #[error("invalid test setting: {reason}")]
    #[non_exhaustive]
    InvalidTestSetting {
        /// Which setting, and why.
        reason: String,
    },

    /// A caller's `ConfigEnumerator` offered something that is not a feasible bin.
    #[error("the configuration enumerator is faulty: {reason}")]
    #[non_exhaustive]
    FaultyEnumerator {
        /// The rule that the configuration breaks.
        reason: String,
    },

    /// A caller's `SmallItemFiller` lost small items or overfilled a bin.
    #[error("the small-item filler is faulty: {reason}")]
    #[non_exhaustive]
    FaultyFiller {
        /// The rule that its answer breaks.
        reason: String,
    },

    /// The solver's answer failed its own check and was withheld. This is a bug in this crate.
    #[error("internal fault, no answer is given: {reason}")]
    #[non_exhaustive]
    Internal {
        /// What the check found.
        reason: String,
    },
}

fn less(trim: u64, divisor: u64) -> String {
    match (trim, divisor) {
        (0, 0) => String::new(),
        (0, _) => format!(" less its divisor {divisor}"),
        (_, 0) => format!(" less the trim {trim}"),
        _ => format!(" less the trim {trim} and its divisor {divisor}"),
    }
}
