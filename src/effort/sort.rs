//! A stable sort that is compiled once.
//!
//! The standard sorts are compiled anew for every closure, at several kilobytes each. This one sorts
//! positions through a comparison behind a pointer, which is about half as fast. So a hot loop
//! should rather sort plain integers or tuples with `sort_unstable`.

use std::cmp::Ordering;

/// Up to this many elements are sorted by insertion, which needs no memory.
const SHORT: usize = 12;

pub(crate) trait Sort<T> {
    /// As [`slice::sort_by`].
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// As [`slice::sort_by_key`].
    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> Sort<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if self.len() <= SHORT {
            for mut place in 1..self.len() {
                while place > 0 && compare(&self[place - 1], &self[place]).is_gt() {
                    self.swap(place - 1, place);
                    place -= 1;
                }
            }
            return;
        }
        let swaps = sorting_swaps(self.len(), &|a, b| compare(&self[a], &self[b]));
        for (place, other) in swaps.into_iter().enumerate() {
            self.swap(place, other);
        }
    }
}

/// For each place in turn, the place to swap it with.
#[inline(never)]
fn sorting_swaps(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    for place in 0..length {
        // An element that was at an earlier place has been swapped away, perhaps several times.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::Sort;
    use crate::effort::Random;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        let mut random = Random::new(1);
        for length in (0..40).chain([1000]) {
            let mut ours: Vec<_> = (0..length).map(|place| (random.below(9), place)).collect();
            let mut standard = ours.clone();
            ours.order_by_key(|element| element.0);
            standard.sort_by_key(|element| element.0);
            assert_eq!(ours, standard);
        }
    }
}
