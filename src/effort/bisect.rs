//! Bisection.

use std::ops::Range;

/// The first value in `range` that is `enough`, or its end. Every later value must be so too.
pub(crate) fn least(range: Range<u128>, enough: impl Fn(u128) -> bool) -> u128 {
    let Range { mut start, mut end } = range;
    while start < end {
        let middle = start + (end - start) / 2;
        if enough(middle) {
            end = middle;
        } else {
            start = middle + 1;
        }
    }
    start
}
