//! The optimum by trying every way to split the items. It has no bounds and no dominance rules.
//!
//! A *subset* says how many copies of each item are taken, as the digits of one number. Its load as
//! a single bin is tabulated; the fewest bins for a subset then follow from those of smaller ones.

use std::collections::BTreeSet;

use super::Case;

/// The load of a subset with too many classes.
const FORBIDDEN: u128 = u128::MAX;

/// The fewest bins.
pub fn optimum(case: &Case) -> u64 {
    let subsets = Subsets::new(case);
    let loads = subsets.loads();
    subsets.fewest_bins(&loads, case.capacity.into())
}

/// The least load of the fullest among `bins` bins, or none if no capacity would do.
pub fn lightest_fullest(case: &Case, bins: u64) -> Option<u128> {
    let subsets = Subsets::new(case);
    let loads = subsets.loads();
    let possible: BTreeSet<u128> = loads.iter().copied().filter(|&l| l != FORBIDDEN).collect();
    let possible = Vec::from_iter(possible);
    let first = possible.partition_point(|&load| subsets.fewest_bins(&loads, load) > bins);
    possible.get(first).copied()
}

struct Subsets<'a> {
    case: &'a Case,
    /// The place value of each item's digit, then the number of subsets.
    places: Vec<usize>,
}

impl<'a> Subsets<'a> {
    fn new(case: &'a Case) -> Self {
        let mut places = vec![1];
        for item in &case.items {
            places.push(places[places.len() - 1] * (item.2 as usize + 1));
        }
        Self { case, places }
    }

    fn len(&self) -> usize {
        self.places[self.case.items.len()]
    }

    fn copies(&self, subset: usize, item: usize) -> usize {
        subset % self.places[item + 1] / self.places[item]
    }

    /// The least load of each subset as one bin.
    fn loads(&self) -> Vec<u128> {
        let (case, items) = (self.case, &self.case.items);
        let mut volumes = vec![0; self.len()];
        for subset in 1..self.len() {
            let item = self.first_item(subset);
            volumes[subset] = volumes[subset - self.places[item]] + u128::from(items[item].0);
        }
        let mut shelves = vec![None; self.len()];
        let load = |subset: usize| {
            // The subset's part in each class.
            let mut parts: Vec<(u32, usize)> = Vec::new();
            let mut all = 0;
            for (item, &(_, class, _)) in items.iter().enumerate() {
                let copies = self.copies(subset, item);
                all += copies as u128;
                match parts.iter_mut().find(|part| part.0 == class) {
                    Some(part) => part.1 += copies * self.places[item],
                    None if copies > 0 => parts.push((class, copies * self.places[item])),
                    None => {}
                }
            }
            if parts.len() > case.max_classes.unwrap_or(usize::MAX) {
                return FORBIDDEN;
            }
            let mut load = volumes[subset] + all.saturating_sub(1) * u128::from(case.kerf);
            if let Some((size, _)) = case.shelves {
                for (class, part) in parts {
                    let needed = self.fewest(part, &volumes, size.into(), &mut shelves);
                    load += u128::from(needed) * u128::from(case.divisor(class));
                }
            }
            load
        };
        (0..self.len()).map(load).collect()
    }

    fn first_item(&self, subset: usize) -> usize {
        (0..).find(|&item| self.copies(subset, item) > 0).unwrap()
    }

    fn fewest_bins(&self, loads: &[u128], limit: u128) -> u64 {
        self.fewest(self.len() - 1, loads, limit, &mut vec![None; self.len()])
    }

    /// The fewest parts of `subset` with loads up to `limit`, or `u64::MAX`.
    fn fewest(&self, subset: usize, loads: &[u128], limit: u128, known: &mut [Option<u64>]) -> u64 {
        if subset == 0 {
            return 0;
        }
        if let Some(parts) = known[subset] {
            return parts;
        }
        // Some part has the first item. Grow it by items in order; a load never falls on the way.
        let first = self.first_item(subset);
        let mut growing = vec![(self.places[first], first)];
        let mut best = u64::MAX;
        while let Some((part, last)) = growing.pop() {
            if loads[part] > limit {
                continue;
            }
            let rest = subset - part;
            best = best.min(self.fewest(rest, loads, limit, known).saturating_add(1));
            for item in last..self.case.items.len() {
                if self.copies(rest, item) > 0 {
                    growing.push((part + self.places[item], item));
                }
            }
        }
        known[subset] = Some(best);
        best
    }
}
