//! A packing as plain data, and the rules of the problem written out once more.

use std::collections::BTreeSet;

use ccbp::{BinPacking, Ratio, ShelfPacking};

use super::{Case, stretch};

/// `(item, copies)` pairs.
type Shelf = Vec<(usize, u64)>;

/// Patterns with their repeats and bin types. A bin without shelves is one shelf.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout(pub Vec<(Vec<Shelf>, u64, usize)>);

/// The fullest bin, the fullest of each type, and the fullest shelf.
#[derive(Clone, Debug, Default)]
pub struct Loads {
    pub bin: u128,
    pub by_type: Vec<u128>,
    pub shelf: u128,
}

impl From<&BinPacking> for Layout {
    fn from(packing: &BinPacking) -> Self {
        let patterns =
            (packing.patterns()).map(|(bin, n)| (vec![bin.items().to_vec()], n, bin.bin_type()));
        Self(patterns.collect())
    }
}

impl From<&ShelfPacking> for Layout {
    fn from(packing: &ShelfPacking) -> Self {
        let patterns = packing.patterns().map(|(bin, repeat)| {
            let shelves = bin.shelves().map(|shelf| shelf.items().to_vec());
            (shelves.collect(), repeat, bin.bin_type())
        });
        Self(patterns.collect())
    }
}

impl Layout {
    pub fn bins(&self) -> u64 {
        self.0.iter().map(|pattern| pattern.1).sum()
    }

    pub fn cost(&self, case: &Case) -> u64 {
        let offers = case.offers();
        self.0
            .iter()
            .map(|(_, repeat, bin_type)| repeat * offers[*bin_type].cost)
            .sum()
    }

    /// The loads, if every copy is packed once, every rule but the capacities holds, nothing is
    /// empty, and no pattern is listed twice in any order.
    pub fn loads(&self, case: &Case) -> Result<Loads, String> {
        let mut packed = vec![0u128; case.items.len()];
        let mut offers = case.offers();
        let mut most = Loads {
            by_type: vec![0; offers.len()],
            ..Loads::default()
        };
        let (mut seen, mut placed) = (BTreeSet::new(), BTreeSet::new());
        for (shelves, repeat, bin_type) in &self.0 {
            let (mut load, mut copies, mut classes) = (0, 0, BTreeSet::new());
            for shelf in shelves {
                if shelf.is_empty() || shelf.iter().any(|entry| entry.1 == 0) {
                    return Err(format!("an empty shelf or entry in {shelves:?}"));
                }
                let first = case.items[shelf[0].0].1;
                let mut volume = 0;
                for &(item, n) in shelf {
                    let (size, class, _) = case.items[item];
                    if case.shelves.is_some() && class != first {
                        return Err(format!("a mixed shelf in {shelves:?}"));
                    }
                    packed[item] += u128::from(n) * u128::from(*repeat);
                    volume += u128::from(n) * u128::from(size);
                    copies += u128::from(n);
                    classes.insert(class);
                }
                most.shelf = most.shelf.max(volume);
                load += volume + u128::from(case.divisor(first));
            }
            if *repeat == 0 || copies == 0 {
                return Err("an empty pattern".to_owned());
            }
            if classes.len() > case.max_classes.unwrap_or(usize::MAX) {
                return Err(format!("too many classes in {shelves:?}"));
            }
            if copies > case.max_items.unwrap_or(u64::MAX).into() {
                return Err(format!("too many items in {shelves:?}"));
            }
            for &class in classes.iter().filter(|&&class| case.is_whole(class)) {
                if !placed.insert(class) || *repeat > 1 {
                    return Err(format!("class {class} is split"));
                }
            }
            let offer = &mut offers[*bin_type];
            if offer.capacity <= case.trim {
                return Err(format!("the trim leaves nothing of type {bin_type}"));
            }
            if offer
                .class
                .is_some_and(|own| classes != BTreeSet::from([own]))
            {
                return Err(format!("type {bin_type} excludes a class of {shelves:?}"));
            }
            if let Some(left) = &mut offer.count {
                *left =
                    (left.checked_sub(*repeat)).ok_or(format!("too many of type {bin_type}"))?;
            }
            load += (copies - 1) * u128::from(case.kerf);
            most.bin = most.bin.max(load);
            most.by_type[*bin_type] = most.by_type[*bin_type].max(load);
            let mut sorted = shelves.clone();
            sorted.iter_mut().for_each(|shelf| shelf.sort_unstable());
            sorted.sort_unstable();
            if !seen.insert((sorted, bin_type)) {
                return Err(format!("the pattern {shelves:?} is listed twice"));
            }
        }
        let counts: Vec<u128> = case.items.iter().map(|item| item.2.into()).collect();
        if packed != counts {
            return Err(format!("the copies packed are {packed:?}"));
        }
        Ok(most)
    }
}

impl Loads {
    pub fn fit(&self, case: &Case, eps: Ratio<u64>) -> bool {
        let mut fullest = self.by_type.iter().zip(case.offers());
        fullest.all(|(&load, offer)| load <= stretch(offer.capacity.saturating_sub(case.trim), eps))
            && self.shelves_fit(case, eps)
    }

    pub fn shelves_fit(&self, case: &Case, eps: Ratio<u64>) -> bool {
        (case.shelves).is_none_or(|(size, _)| self.shelf <= stretch(size, eps))
    }
}
