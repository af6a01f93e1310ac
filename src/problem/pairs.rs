//! Martello and Toth's dominance for plain bin packing: bins of one or two items that some optimal
//! packing has. Taking them out leaves a smaller problem, often a much smaller one.

use std::collections::BTreeMap;

use super::packing::Packing;
use super::problem::Problem;
use super::rules::Rules;
use crate::certificate::Pair;

pub(crate) struct Paired {
    pub pairs: Vec<Pair>,
    /// The bins of the pairs.
    pub packing: Packing,
    pub rest: Problem,
    /// The original index of each item type of `rest`.
    pub item_types: Vec<usize>,
}

/// The copies left of each size, and its item type.
type Stock = BTreeMap<u64, (u64, usize)>;

/// One pass from the largest item down. `None` unless the problem is plain and has such bins.
pub(crate) fn take_pairs(problem: &Problem) -> Option<Paired> {
    let [class] = problem.classes.as_slice() else {
        return None;
    };
    if !problem.rules.are_among(&[]) || class.volume == 0 {
        return None;
    }
    let item_types = problem.item_types.iter().enumerate();
    let mut stock: Stock = item_types
        .clone()
        .map(|(index, item_type)| (item_type.size, (item_type.count, index)))
        .collect();
    let (mut pairs, mut packing) = (Vec::new(), Packing::default());
    for (index, item_type) in item_types {
        while let Some(pair) = dominant_pair(
            &stock,
            item_type.size,
            problem.rules.capacity() - item_type.size,
        ) {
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
    let mut rest = Problem::new(Rules::plain(problem.rules.capacity()));
    rest.push_class(
        class.label,
        0,
        stock.iter().rev().map(|(&size, entry)| (size, entry.0)),
    );
    let item_types = stock.values().rev().map(|entry| entry.1).collect();
    (!pairs.is_empty()).then_some(Paired {
        pairs,
        packing,
        rest,
        item_types,
    })
}

/// Taking items away never lets more of them fit, so a pair that is dominant stays so while it lasts.
fn dominant_pair(stock: &Stock, first: u64, room: u64) -> Option<Pair> {
    let copies = stock.get(&first)?.0;
    let others = stock
        .range(..=room)
        .map(|(&size, entry)| (size, entry.0 - u64::from(size == first)));
    let others = others.filter(|other| other.1 > 0);
    let Some((second, available)) = others.clone().next_back() else {
        return Some(Pair {
            first,
            second: None,
            count: copies,
        });
    };
    let smallest: Vec<u64> = others
        .flat_map(|(size, n)| (0..n).map(move |_| size))
        .take(2)
        .collect();
    let two_fit = smallest.len() == 2 && smallest[0] + smallest[1] <= room;
    let count = if second == first {
        copies / 2
    } else {
        copies.min(available)
    };
    (second == room || !two_fit).then_some(Pair {
        first,
        second: Some(second),
        count,
    })
}
