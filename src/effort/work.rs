//! What common steps cost, in the units of a [`Budget`](super::Budget). Each was timed in a release
//! build, and need only be right to a factor of two.

/// Reading one number, in a loop that does little else.
pub(crate) const LOOKUP: u64 = 3;
/// One step of a short search, whose data are in the cache.
pub(crate) const STEP: u64 = 25;
/// Finding, placing or judging one entry of a packing, or one look-up in a table.
pub(crate) const ENTRY: u64 = 60;
/// One construction with its sort, or one pass of exchanges, for each item type or entry.
pub(crate) const PASS: u64 = 300;
/// Building, checking or taking apart one bin of a linear program.
pub(crate) const BIN: u64 = 250;
/// Setting one row of a linear program up, or looking through it for cuts and splits.
pub(crate) const ROW: u64 = 1000;
/// A search that a caller would not notice. It closes most problems of a few dozen items.
pub(crate) const BRIEF_SEARCH: u64 = 1_000_000;
/// A search of about 10 ms, for something that is wanted but not promised.
pub(crate) const SHORT_SEARCH: u64 = 10_000_000;

/// One vectorised loop over so many numbers.
pub(crate) fn vectorised(numbers: usize) -> u64 {
    10 + numbers as u64 / 4
}
