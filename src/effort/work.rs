//! What common steps cost, in the units of a [`Budget`](super::Budget). Each was timed in a release
//! build, and need only be right to a factor of two.

/// One step of a short search, whose data are in the cache.
pub(crate) const STEP: u64 = 25;
/// Finding, placing or judging one entry of a packing, or one look-up in a table.
pub(crate) const ENTRY: u64 = 60;
/// One construction with its sort, or one pass of exchanges, for each item type or entry.
pub(crate) const PASS: u64 = 300;
/// A search that a caller would not notice. It closes most problems of a few dozen items.
pub(crate) const BRIEF_SEARCH: u64 = 1_000_000;
/// A search of about 10 ms, for something that is wanted but not promised.
pub(crate) const SHORT_SEARCH: u64 = 10_000_000;
