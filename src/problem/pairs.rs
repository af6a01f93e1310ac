//! Martello and Toth's dominance for plain bin packing: bins of one or two items that some optimal
//! packing has. Taking them out leaves a smaller problem, often a much smaller one.

use std::collections::BTreeMap;

use super::item_types::{ItemType, Problem};
use super::packing::Packing;
use super::remainder::Remainder;
use crate::certificate::Pair;

/// The copies left of each size, and its item type.
type Stock = BTreeMap<u64, (u64, usize)>;

/// One pass from the largest item down: the pairs, and what their bins leave. `None` unless the
/// problem has such bins. The argument swaps items freely between bins, so the problem must be plain.
pub(crate) fn take_pairs(problem: &Problem) -> Option<(Vec<Pair>, Remainder<'_>)> {
    if problem.classes.len() != 1 || problem.volume() == 0 {
        return None;
    }
    let item_types = problem.item_types.iter().enumerate();
    let by_size = |(index, each): (usize, &ItemType)| (each.size, (each.count, index));
    let mut stock: Stock = item_types.clone().map(by_size).collect();
    let (mut pairs, mut packing) = (Vec::new(), Packing::default());
    for (index, &ItemType { size, .. }) in item_types {
        while let Some(pair) = dominant_pair(&stock, size, problem.rules.capacity() - size) {
            let second = pair.second.map(|size| (stock[&size].1, 1));
            packing.push_pattern([std::iter::once((index, 1)).chain(second)], pair.count);
            for size in std::iter::once(pair.first).chain(pair.second) {
                stock.entry(size).and_modify(|entry| entry.0 -= pair.count);
                if stock.get(&size).is_some_and(|entry| entry.0 == 0) {
                    stock.remove(&size);
                }
            }
            pairs.push(pair);
        }
    }
    let mut remainder = Remainder::new(problem, &problem.rules);
    (packing.iter()).for_each(|pattern| remainder.fix(pattern, pattern.repeat));
    (!pairs.is_empty()).then_some((pairs, remainder))
}

/// Taking items away never lets more of them fit, so a pair that is dominant stays so while it lasts.
fn dominant_pair(stock: &Stock, first: u64, room: u64) -> Option<Pair> {
    let copies = stock.get(&first)?.0;
    let fitting = stock.range(..=room);
    let others = fitting.map(|(&size, entry)| (size, entry.0 - u64::from(size == first)));
    let others = others.filter(|other| other.1 > 0);
    let pair = |second, count| Pair {
        first,
        second,
        count,
    };
    let Some((second, available)) = others.clone().next_back() else {
        return Some(pair(None, copies));
    };
    let sizes = others.flat_map(|(size, n)| (0..n).map(move |_| size));
    let smallest = Vec::from_iter(sizes.take(2));
    let two_fit = smallest.len() == 2 && smallest[0] + smallest[1] <= room;
    let count = match second == first {
        true => copies / 2,
        false => copies.min(available),
    };
    (second == room || !two_fit).then(|| pair(Some(second), count))
}
