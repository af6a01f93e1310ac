//! A packing as plain data, and the rules of the problem written out once more.

use std::collections::BTreeSet;

use ccbp::{BinPacking, Ratio, ShelfPacking};

use super::{Case, stretch};

/// `(item, copies)` pairs.
type Shelf = Vec<(usize, u64)>;

/// Patterns with their repeats. A bin without shelves is one shelf.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout(pub Vec<(Vec<Shelf>, u64)>);

/// The fullest bin and the fullest shelf.
#[derive(Clone, Copy, Debug, Default)]
pub struct Loads {
    pub bin: u128,
    pub shelf: u128,
}

impl From<&BinPacking> for Layout {
    fn from(packing: &BinPacking) -> Self {
        let patterns = packing.patterns();
        Self(
            patterns
                .map(|(bin, n)| (vec![bin.items().to_vec()], n))
                .collect(),
        )
    }
}

impl From<&ShelfPacking> for Layout {
    fn from(packing: &ShelfPacking) -> Self {
        let patterns = packing.patterns().map(|(bin, repeat)| {
            let shelves = bin.shelves().map(|shelf| shelf.items().to_vec());
            (shelves.collect(), repeat)
        });
        Self(patterns.collect())
    }
}

impl Layout {
    pub fn bins(&self) -> u64 {
        self.0.iter().map(|pattern| pattern.1).sum()
    }

    /// The loads, if every copy is packed once, the class rules hold, nothing is empty, and no
    /// pattern is listed twice in any order.
    pub fn loads(&self, case: &Case) -> Result<Loads, String> {
        let mut packed = vec![0u128; case.items.len()];
        let mut most = Loads::default();
        let mut seen = BTreeSet::new();
        for (shelves, repeat) in &self.0 {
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
            most.bin = most.bin.max(load + (copies - 1) * u128::from(case.kerf));
            let mut sorted = shelves.clone();
            sorted.iter_mut().for_each(|shelf| shelf.sort_unstable());
            sorted.sort_unstable();
            if !seen.insert(sorted) {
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
    pub fn fit(self, case: &Case, eps: Ratio<u64>) -> bool {
        self.bin <= stretch(case.capacity, eps) && self.shelves_fit(case, eps)
    }

    pub fn shelves_fit(self, case: &Case, eps: Ratio<u64>) -> bool {
        (case.shelves).is_none_or(|(size, _)| self.shelf <= stretch(size, eps))
    }
}
