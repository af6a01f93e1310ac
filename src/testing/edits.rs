//! The edits by which an instance shrinks. Each makes it strictly simpler, so shrinking ends.
//!
//! By default proptest allows only four tries for each case of the test, so the edits that remove
//! items come first, and those that make numbers smaller only once no item can go.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use itertools::Itertools;

use super::draft::Draft;

/// Up to this many items, every pair is tried; their number grows with the square.
pub(super) const PAIRS_UP_TO: usize = 14;

/// The numbers of only so many items are lowered. proptest runs out of tries long before the last.
const LOWERED_UP_TO: usize = 256;

/// Is handed the edits to a draft one by one, and breaks when it has found one to try.
pub(super) type Visitor<'a> = &'a mut dyn FnMut(&dyn Fn(&mut Draft)) -> ControlFlow<()>;

/// The edits that leave every planted bin full, so that the optimum stays known.
pub(super) fn of_planted(draft: &Draft, visit: Visitor<'_>) -> ControlFlow<()> {
    for run in runs(draft.bins() as usize) {
        visit(&|draft| {
            let bins = run.start as u64..run.end as u64;
            draft.items.retain(|item| !bins.contains(&item.bin));
            for item in draft.items.iter_mut().filter(|item| item.bin >= bins.end) {
                item.bin -= bins.end - bins.start;
            }
        })?;
    }
    for ((place, into), (other, from)) in draft.places().into_iter().tuple_windows() {
        if place == other {
            visit(&|draft| draft.merge(into, from))?;
        }
    }
    rename_classes(draft, visit)
}

/// The edits to an instance that has no planted packing.
pub(super) fn of_any(draft: &Draft, visit: Visitor<'_>) -> ControlFlow<()> {
    remove_items(draft, visit)?;
    for bin in 0..draft.bin_types.len() {
        // The main type stays, since every item fits it.
        if draft.main_type() != Some(bin) {
            visit(&|draft| _ = draft.bin_types.remove(bin))?;
        }
        visit(&|draft| draft.bin_types[bin].count = None)?;
        visit(&|draft| draft.bin_types[bin].class = None)?;
    }
    rename_classes(draft, visit)?;
    for item in 0..draft.items.len() {
        visit(&|draft| draft.items[item].class = 0)?;
    }
    for class in draft.class_divisors.keys() {
        visit(&|draft| _ = draft.class_divisors.remove(class))?;
    }
    let smaller = [4, 6, 10, 12, 20, 30, 60, 100, 1000, draft.capacity / 2];
    for capacity in smaller.into_iter().filter(|&to| to < draft.capacity) {
        visit(&|draft| draft.scale_to(capacity))?;
    }
    for (position, &mut value) in numbers(&mut draft.clone()).into_iter().enumerate() {
        // With every halving on offer, a pass at least halves the distance to any threshold.
        let halves = (1..u64::BITS).map(|shift| value >> shift);
        let steps = [value, value.saturating_sub(1)].into_iter().chain(halves);
        for step in steps.filter(|&step| step > 0).dedup() {
            visit(&|draft| {
                *numbers(draft)[position] -= step;
                draft.items.retain(|item| item.count > 0);
            })?;
        }
    }
    ControlFlow::Continue(())
}

fn remove_items(draft: &Draft, visit: Visitor<'_>) -> ControlFlow<()> {
    let items = draft.items.len();
    for run in runs(items) {
        visit(&|draft| _ = draft.items.drain(run.clone()))?;
    }
    let paired = if items <= PAIRS_UP_TO { items } else { 0 };
    let pairs = || (0..paired).flat_map(|b| (0..b).map(move |a| (a, b)));
    let both_ways = || pairs().flat_map(|(a, b)| [(a, b), (b, a)]);
    for (first, second) in pairs() {
        visit(&|draft| _ = [second, first].map(|item| draft.items.remove(item)))?;
    }
    for (into, from) in both_ways() {
        visit(&|draft| draft.merge(into, from))?;
    }
    // An item goes, and its size is taken from the capacity and from another item.
    for (item, other) in both_ways() {
        visit(&|draft| {
            let size = draft.items[item].size;
            if size <= draft.items[other].size {
                draft.capacity -= size;
                draft.items[other].size -= size;
                draft.items.remove(item);
            }
        })?;
    }
    ControlFlow::Continue(())
}

fn rename_classes(draft: &Draft, visit: Visitor<'_>) -> ControlFlow<()> {
    let mut classes = BTreeSet::new();
    classes.extend(draft.items.iter().map(|item| item.class));
    for (rank, class) in (0..).zip(classes) {
        for lower in [0, rank / 2, rank].into_iter().dedup() {
            visit(&|draft| draft.rename(class, lower))?;
        }
    }
    ControlFlow::Continue(())
}

/// The numbers that may be lowered, those of the rules first.
fn numbers(draft: &mut Draft) -> Vec<&mut u64> {
    let mut numbers = vec![&mut draft.trim, &mut draft.kerf, &mut draft.divisor];
    numbers.extend(draft.max_classes.iter_mut().chain(&mut draft.max_items));
    numbers.extend(draft.shelf_size.iter_mut().chain([&mut draft.capacity]));
    for bin in &mut draft.bin_types {
        numbers.extend((bin.capacity != Draft::MAIN).then_some(&mut bin.capacity));
        numbers.extend([&mut bin.cost].into_iter().chain(&mut bin.count));
    }
    for item in draft.items.iter_mut().take(LOWERED_UP_TO) {
        numbers.extend([&mut item.count, &mut item.size]);
    }
    numbers
}

/// The whole of `0..length`, then its halves, and so on down to single positions.
fn runs(length: usize) -> impl Iterator<Item = Range<usize>> {
    let widths = std::iter::successors(Some(length.max(1)), |&w| (w > 1).then(|| w.div_ceil(2)));
    widths.flat_map(move |width| {
        ((0..length).step_by(width)).map(move |start| start..length.min(start + width))
    })
}
