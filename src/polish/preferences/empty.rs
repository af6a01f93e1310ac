//! Giving every one of a fixed number of bins something to hold.

use crate::model::{Pattern, Patterns};
use crate::problem::copies_in;

/// Moves single copies into bins of their own until there are `bins`, or every copy is alone. No
/// bin gets fuller, and each new one is as light as a part of an old one.
pub(crate) fn use_all_bins(patterns: &mut Patterns, bins: u64) {
    let mut missing = bins.saturating_sub(patterns.bins());
    if missing == 0 {
        return;
    }
    let mut spread = Patterns::default();
    for pattern in patterns.iter() {
        let spare = copies_in(pattern.entries()) - 1;
        // Every bin of the run gives `each` copies, and `more` of them give another.
        let each = spare.min(missing / pattern.repeat);
        missing -= each * pattern.repeat;
        let more = if each < spare { missing } else { 0 };
        missing -= more;
        give(pattern, each + 1, more, &mut spread);
        give(pattern, each, pattern.repeat - more, &mut spread);
    }
    spread.merge_equal(|_| false);
    *patterns = spread;
}

/// Writes `repeat` bins of `pattern` without their first `copies` copies, and a bin for each of those.
fn give(pattern: Pattern<'_>, mut copies: u64, repeat: u64, spread: &mut Patterns) {
    if repeat == 0 {
        return;
    }
    let mut kept = Vec::new();
    for shelf in pattern.shelves() {
        let mut entries = Vec::new();
        for &(item, count) in shelf {
            let given = count.min(copies);
            copies -= given;
            if given > 0 {
                spread.push_pattern([[(item, 1)]], given * repeat);
            }
            entries.extend((given < count).then_some((item, count - given)));
        }
        kept.extend((!entries.is_empty()).then_some(entries));
    }
    spread.push_pattern(kept, repeat);
}
