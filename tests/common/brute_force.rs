//! The optimum by trying every way to split the items. It has no bounds and no dominance rules.
//!
//! A *subset* says how many copies of each item are taken, as the digits of one number. Its load as
//! a single bin is tabulated; the fewest bins for a subset then follow from those of smaller ones.

use std::collections::{BTreeMap, BTreeSet};

use super::{Case, Offer};

/// The load of a subset with too many classes or items.
const FORBIDDEN: u128 = u128::MAX;

/// The optimum of a case that has no packing.
pub const NO_PACKING: u64 = u64::MAX;

/// The fewest bins, or with bin types the least cost.
pub fn optimum(case: &Case) -> u64 {
    let subsets = Subsets::new(case);
    let loads = subsets.loads();
    if case.bin_types.is_empty() {
        return subsets.fewest_bins(&loads, (case.capacity - case.trim).into());
    }
    subsets.cheapest(
        subsets.len() - 1,
        &loads,
        &mut case.offers(),
        &mut BTreeMap::new(),
    )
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

/// A bin: a number that names its contents, its load and its type.
pub type PlannedBin = (usize, u64, usize);

/// Calls `visit` with every packing that costs exactly `cost`.
pub fn for_each_packing(case: &Case, cost: u64, visit: &mut dyn FnMut(&[PlannedBin])) {
    let subsets = Subsets::new(case);
    let (all, loads) = (subsets.len() - 1, subsets.loads());
    subsets.split(all, cost, &loads, &mut Vec::new(), visit);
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
            if parts.len() > case.max_classes.unwrap_or(usize::MAX)
                || all > case.max_items.unwrap_or(u64::MAX).into()
            {
                return FORBIDDEN;
            }
            let mut load = volumes[subset] + all.saturating_sub(1) * u128::from(case.kerf);
            if let Some((size, _)) = case.shelves {
                for (class, part) in parts {
                    let needed = self.fewest(part, &volumes, size.into(), &|_| true, &mut shelves);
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

    /// Whether `part` has all or nothing of each whole class.
    fn splits_no_class(&self, part: usize) -> bool {
        let items = || self.case.items.iter().enumerate();
        let mut taken =
            items().filter(|(item, it)| self.case.is_whole(it.1) && self.copies(part, *item) > 0);
        taken.all(|(_, taken)| {
            items().all(|(item, it)| it.1 != taken.1 || self.copies(part, item) as u64 == it.2)
        })
    }

    fn fewest_bins(&self, loads: &[u128], limit: u128) -> u64 {
        let (allows, mut known) = (|part| self.splits_no_class(part), vec![None; self.len()]);
        self.fewest(self.len() - 1, loads, limit, &allows, &mut known)
    }

    /// The least cost of `subset` with what is left of the `offers`.
    fn cheapest(
        &self,
        subset: usize,
        loads: &[u128],
        offers: &mut [Offer],
        known: &mut BTreeMap<(usize, Vec<u64>), u64>,
    ) -> u64 {
        if subset == 0 {
            return 0;
        }
        let state = (
            subset,
            offers.iter().filter_map(|offer| offer.count).collect(),
        );
        if let Some(&cost) = known.get(&state) {
            return cost;
        }
        let (first, items) = (self.first_item(subset), &self.case.items);
        let mut growing = vec![(self.places[first], first, true)];
        let mut best = NO_PACKING;
        while let Some((part, last, is_one_class)) = growing.pop() {
            if loads[part] > self.case.capacity.into() {
                continue;
            }
            let rest = subset - part;
            for bin_type in 0..offers.len() {
                let offer = offers[bin_type];
                if self.case.holds(offer.capacity, loads[part])
                    && self.splits_no_class(part)
                    && offer.count != Some(0)
                    && (offer.class).is_none_or(|own| is_one_class && own == items[first].1)
                {
                    offers[bin_type].count = offer.count.map(|count| count - 1);
                    best = best.min(
                        self.cheapest(rest, loads, offers, known)
                            .saturating_add(offer.cost),
                    );
                    offers[bin_type] = offer;
                }
            }
            for item in (last..items.len()).filter(|&item| self.copies(rest, item) > 0) {
                let is_one_class = is_one_class && items[item].1 == items[first].1;
                growing.push((part + self.places[item], item, is_one_class));
            }
        }
        known.insert(state, best);
        best
    }

    /// Adds bins for `subset` to `bins` in every way, in falling order of their contents.
    fn split(
        &self,
        subset: usize,
        cost: u64,
        loads: &[u128],
        bins: &mut Vec<PlannedBin>,
        visit: &mut dyn FnMut(&[PlannedBin]),
    ) {
        if subset == 0 && cost == 0 {
            visit(bins);
        }
        let (items, offers) = (&self.case.items, self.case.offers());
        // The greatest part has the last item.
        let least = self.places.iter().rfind(|&&place| place <= subset);
        for part in *least.unwrap_or(&1)..=bins.last().map_or(subset, |bin| bin.0.min(subset)) {
            if (0..items.len()).any(|item| self.copies(part, item) > self.copies(subset, item)) {
                continue;
            }
            for (bin_type, offer) in offers.iter().enumerate() {
                let used = bins.iter().filter(|bin| bin.2 == bin_type).count() as u64;
                let admits = |item: usize| offer.class.is_none_or(|own| own == items[item].1);
                if loads[part] != FORBIDDEN
                    && self.case.holds(offer.capacity, loads[part])
                    && self.splits_no_class(part)
                    && offer.cost <= cost
                    && offer.count.is_none_or(|count| used < count)
                    && (0..items.len()).all(|item| self.copies(part, item) == 0 || admits(item))
                {
                    bins.push((part, loads[part] as u64, bin_type));
                    self.split(subset - part, cost - offer.cost, loads, bins, visit);
                    bins.pop();
                }
            }
        }
    }

    /// The fewest parts of `subset` with loads up to `limit`, each of which `allows` accepts, or `u64::MAX`.
    fn fewest(
        &self,
        subset: usize,
        loads: &[u128],
        limit: u128,
        allows: &dyn Fn(usize) -> bool,
        known: &mut [Option<u64>],
    ) -> u64 {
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
            if allows(part) {
                best = best.min(
                    self.fewest(rest, loads, limit, allows, known)
                        .saturating_add(1),
                );
            }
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
