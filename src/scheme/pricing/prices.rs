//! The linear program's prices, and the whole-number weights that stand for them in every proof.

use crate::certificate::Feature;
use crate::scheme::configuration::{Column, Demand, RoundedInstance};

/// A bin is worth a place in the program if it gains this much on its price.
const LEAST_GAIN: f64 = 1e-9;
/// No bin weighs more than about this, so that sums of a few bounds fit an `i64`.
const HEAVIEST: f64 = (1u64 << 59) as f64;

/// A count that a bin has, beyond its items.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Term {
    Feature(Feature),
    /// Its shelves of all classes.
    Shelves,
    /// Half its copies of these groups, rounded down. Never has a positive price.
    Pairs(Vec<usize>),
    /// The same with any divisor, and with groups that may be listed several times.
    Multiples(Vec<usize>, u32),
}

impl Term {
    pub fn of(&self, column: &Column) -> u64 {
        match self {
            Self::Feature(feature) => column.feature(feature),
            Self::Shelves => column.shares.iter().map(|share| share.shelves).sum(),
            Self::Pairs(groups) => column.pairs(groups),
            Self::Multiples(groups, modulus) => {
                groups
                    .iter()
                    .map(|&group| column.copies(group))
                    .sum::<u64>()
                    / u64::from(*modulus)
            }
        }
    }
}

/// What each part of a bin is worth, where the dearest bin costs 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prices {
    /// Per copy; not negative.
    pub groups: Vec<f64>,
    /// Per class, for a [portion](Demand::portion) of its fluid; not negative.
    pub fluids: Vec<f64>,
    /// Per [`Term`].
    pub terms: Vec<f64>,
    /// Per bin type: its cost, plus the price of using up its supply.
    pub bins: Vec<f64>,
}

/// [`Prices`], scaled and rounded toward zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weights {
    pub groups: Vec<i64>,
    pub fluids: Vec<i64>,
    pub terms: Vec<i64>,
    pub bins: Vec<i64>,
    /// The weight of a price of 1.
    pub unit: f64,
}

impl Prices {
    /// Moves these prices toward `other` by `share` of the way.
    pub fn blend(&mut self, other: &Self, share: f64) {
        let ours = self
            .groups
            .iter_mut()
            .chain(&mut self.fluids)
            .chain(&mut self.terms)
            .chain(&mut self.bins);
        let theirs = other.groups.iter().chain(&other.fluids).chain(&other.terms);
        ours.zip(theirs.chain(&other.bins))
            .for_each(|(price, other)| *price += share * (other - *price));
    }

    /// Scales the prices of what a bin holds.
    pub fn scale(&mut self, factor: f64) {
        let all = self
            .groups
            .iter_mut()
            .chain(&mut self.fluids)
            .chain(&mut self.terms);
        all.for_each(|price| *price *= factor);
    }
}

impl Weights {
    /// The finest weights under which no bin can overflow an `i64`.
    pub fn new(
        instance: &RoundedInstance,
        demand: &Demand,
        terms: &[Term],
        prices: &Prices,
    ) -> Self {
        // Summing over groups, instead of taking the best density, also covers coarse tables,
        // in which tiny items take no room.
        let dearest = prices.bins.iter().copied().fold(1.0, f64::max);
        let mut heaviest = dearest + prices.fluids.iter().sum::<f64>();
        let most =
            |group: usize| instance.most_copies(group).min(demand.groups[group]).max(1) as f64;
        heaviest += prices
            .groups
            .iter()
            .enumerate()
            .map(|(g, price)| price * most(g))
            .sum::<f64>();
        for (term, price) in terms.iter().zip(&prices.terms) {
            heaviest += price.abs()
                * match term {
                    Term::Feature(Feature::Shelves { class }) => {
                        instance.most_shelves(*class) as f64
                    }
                    Term::Feature(Feature::Reserve { .. } | Feature::Types { .. }) => 1.0,
                    Term::Feature(
                        Feature::Holds { rows, classes } | Feature::TypeHolds { rows, classes, .. },
                    ) => {
                        let shelves = classes
                            .iter()
                            .map(|&(class, _)| instance.most_shelves(class) as f64);
                        rows.iter()
                            .map(|&(group, _)| most(group))
                            .chain(shelves)
                            .fold(1.0, f64::max)
                    }
                    Term::Shelves => (0..instance.classes.len())
                        .map(|class| instance.most_shelves(class) as f64)
                        .sum(),
                    Term::Pairs(groups) | Term::Multiples(groups, _) => {
                        groups.iter().map(|&group| most(group)).sum()
                    }
                };
        }
        let unit = HEAVIEST / heaviest;
        let whole = |prices: &[f64]| prices.iter().map(|price| (price * unit) as i64).collect();
        Self {
            groups: whole(&prices.groups),
            fluids: whole(&prices.fluids),
            terms: whole(&prices.terms),
            bins: whole(&prices.bins),
            unit,
        }
    }

    /// A bin of this type is of use to the program if it weighs more than this.
    pub fn threshold(&self, bin_type: usize) -> i64 {
        self.bins[bin_type] + (LEAST_GAIN * self.unit) as i64
    }

    /// What `column` weighs, counting no more of a group than is wanted.
    pub fn of(&self, column: &Column, demand: &Demand, terms: &[Term], capacity: u64) -> i128 {
        let product = |weight: i64, count: u64| i128::from(weight) * i128::from(count);
        let groups = column
            .groups
            .iter()
            .map(|&(g, n)| product(self.groups[g], n.min(demand.groups[g])));
        let fluids = column.shares.iter().map(|share| {
            let portion = demand.portion(share.class, capacity);
            product(self.fluids[share.class], share.fluid.min(portion)) / i128::from(portion.max(1))
        });
        let terms = terms
            .iter()
            .zip(&self.terms)
            .map(|(term, &weight)| product(weight, term.of(column)));
        groups.chain(fluids).chain(terms).sum()
    }
}
