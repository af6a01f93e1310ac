//! Bins of one or two items that some optimal packing has. Each entry costs a few look-ups in a tree.
//!
//! Taking items out only makes the conditions on a pair easier to meet, so of several equal bins
//! only the first needs the test.

use std::collections::BTreeMap;
use std::iter::repeat_n;

use super::rejection::{Checked, Locate, ensure, reject};
use super::view::{ItemType, View};
use super::work::Work;
use crate::certificate::Pair;

/// The copies left of each size that has any.
type Copies = BTreeMap<u64, u64>;

/// The number of bins taken out, and the items left.
pub(super) fn take_out(
    view: &View<'_>,
    pairs: &[Pair],
    work: &mut Work,
) -> Checked<(u128, Vec<ItemType>)> {
    let is_plain = view.classes.len() <= 1 && view.shelf_size.is_none();
    ensure!(is_plain, "pairs need one class and no shelves");
    work.spend(view.item_types().count(), 50)?;
    work.spend(pairs.len(), 200)?;
    let (mut left, mut bins) = (Copies::new(), 0);
    left.extend(view.item_types().map(|item| (item.size, item.count)));
    left.remove(&0);
    for (index, pair) in pairs.iter().enumerate().filter(|(_, pair)| pair.count > 0) {
        take_pair(&mut left, pair, view.capacity).within(format_args!("pair {index}"))?;
        bins += u128::from(pair.count);
    }
    let class = view.classes.first().map_or(0, |class| class.label);
    let item_type = |(size, count)| ItemType { size, count, class };
    Ok((bins, left.into_iter().rev().map(item_type).collect()))
}

fn take_pair(left: &mut Copies, pair: &Pair, capacity: u64) -> Checked {
    let first = pair.first;
    take(left, first, 1)?;
    let room = capacity - first;
    match (pair.second, left.range(..=room).next_back()) {
        (None, None) => {}
        (Some(second), Some((&largest, _))) if second == largest => {
            // If any two fit, the two smallest do.
            let mut rising =
                (left.iter()).flat_map(|(&size, &n)| repeat_n(size, n.min(2) as usize));
            let two_fit = (rising.next().zip(rising.next())).is_some_and(|(a, b)| a + b <= room);
            let is_best = second == room || !two_fit;
            ensure!(is_best, "two items fit beside {first} together");
            take(left, second, pair.count)?;
        }
        (_, Some((largest, _))) => {
            reject!("the largest item that fits beside {first} is {largest}")
        }
        (Some(_), None) => reject!("no item fits beside {first}"),
    }
    take(left, first, pair.count - 1)
}

fn take(left: &mut Copies, size: u64, count: u64) -> Checked {
    match left.get(&size).unwrap_or(&0).checked_sub(count) {
        None => reject!("too few items of size {size} are left"),
        Some(0) => left.remove(&size),
        Some(rest) => left.insert(size, rest),
    };
    Ok(())
}
