//! The linear program's prices, and the whole-number weights that stand for them in every proof.

use crate::certificate::Feature;
use crate::scheme::configuration::{Column, Demand, RoundedInstance};

/// Four times what any bin weighs, so that sums of a few bounds fit an `i64`.
pub(crate) const UNLIMITED: i64 = 1 << 61;

/// A count that a bin has, beyond its items. A side constraint limits its sum over all bins.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Term {
    Feature(Feature),
    /// Its shelves of all classes.
    Shelves,
    /// Its copies of these groups, which may be listed several times, divided by a modulus and
    /// rounded down. It never has a positive price.
    Multiples(Vec<usize>, u32),
}

/// What a term can count: a class, and its shelves (`None`) or the copies of one of its groups.
pub(super) type Counted = (usize, Option<usize>);

impl Term {
    pub fn of(&self, column: &Column) -> u64 {
        match self {
            Self::Feature(feature) => column.feature(feature),
            Self::Shelves => column.shares.iter().map(|share| share.shelves).sum(),
            Self::Multiples(groups, modulus) => {
                let copies = groups.iter().map(|&group| column.copies(group));
                copies.sum::<u64>() / u64::from(*modulus)
            }
        }
    }

    /// What it counts, each with the number that a bin must reach, or 0 if every one counts.
    pub(super) fn counted(&self, instance: &RoundedInstance) -> Vec<(Counted, u64)> {
        let copies = |&(group, n): &(usize, u64)| ((instance.groups[group].class, Some(group)), n);
        let shelves = |&(class, n): &(usize, u64)| ((class, None), n);
        match self {
            Self::Feature(Feature::Shelves { class }) => vec![shelves(&(*class, 0))],
            Self::Feature(Feature::Reserve { .. } | Feature::Types { .. }) => Vec::new(),
            Self::Feature(
                Feature::Holds { rows, classes } | Feature::TypeHolds { rows, classes, .. },
            ) => (rows.iter().map(copies).chain(classes.iter().map(shelves))).collect(),
            Self::Shelves => Vec::from_iter((0..instance.classes.len()).map(|c| ((c, None), 0))),
            Self::Multiples(groups, _) => groups.iter().map(|&group| copies(&(group, 0))).collect(),
        }
    }
}

/// What each part of a bin is worth.
#[derive(Clone, Debug, Default)]
pub(crate) struct Values<T> {
    /// Per copy; not negative.
    pub groups: Vec<T>,
    /// Per class, for a [portion](Demand::portion) of its fluid; not negative.
    pub fluids: Vec<T>,
    /// Per [`Term`].
    pub terms: Vec<T>,
    /// Per bin type: its cost, plus the price of using up its supply.
    pub bins: Vec<T>,
}

/// The dearest bin costs 1.
pub(crate) type Prices = Values<f64>;
/// [`Prices`], scaled and rounded toward zero.
pub(crate) type Weights = Values<i64>;

impl Prices {
    /// Moves these prices toward `other` by `share` of the way.
    pub fn blend(&mut self, other: &Self, share: f64) {
        let ours = [
            &mut self.groups,
            &mut self.fluids,
            &mut self.terms,
            &mut self.bins,
        ];
        let theirs = [&other.groups, &other.fluids, &other.terms, &other.bins];
        for (price, other) in ours.into_iter().flatten().zip(theirs.into_iter().flatten()) {
            *price += share * (other - *price);
        }
    }

    /// Scales the prices of what a bin holds.
    pub fn scale(&mut self, factor: f64) {
        for list in [&mut self.groups, &mut self.fluids, &mut self.terms] {
            list.iter_mut().for_each(|price| *price *= factor);
        }
    }

    /// The finest weights under which no bin can overflow, and the weight of a price of 1.
    pub(super) fn weights(
        &self,
        instance: &RoundedInstance,
        demand: &Demand,
        terms: &[Term],
    ) -> (Weights, f64) {
        // Summing over groups, instead of taking the best density, also covers coarse tables,
        // in which tiny items take no room.
        let copies = |group| instance.most_copies(group).min(demand.groups[group]).max(1) as f64;
        let most = |((class, group), _): (Counted, u64)| {
            group.map_or_else(|| instance.most_shelves(class) as f64, copies)
        };
        let mut heaviest = self.bins.iter().copied().fold(1.0, f64::max);
        heaviest += self.fluids.iter().sum::<f64>();
        for (group, price) in self.groups.iter().enumerate() {
            heaviest += price * copies(group);
        }
        for (term, price) in terms.iter().zip(&self.terms).filter(|term| *term.1 != 0.0) {
            let count: f64 = term.counted(instance).into_iter().map(most).sum();
            heaviest += price.abs() * count.max(1.0);
        }
        let unit = (UNLIMITED / 4) as f64 / heaviest;
        let whole = |prices: &[f64]| prices.iter().map(|price| (price * unit) as i64).collect();
        let weights = Weights {
            groups: whole(&self.groups),
            fluids: whole(&self.fluids),
            terms: whole(&self.terms),
            bins: whole(&self.bins),
        };
        (weights, unit)
    }
}
