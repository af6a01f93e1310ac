//! Choosing what to branch on.
//!
//! Any feature whose sum over the solution's bins is fractional will do, and simple ones move the
//! bound most. If the bins of some configuration are fractional, then "holds at least a maximal
//! such configuration, in its type" is fractional too, so there is always a split. The features come
//! from a set that does not grow with the items, which `docs/algorithm.md` needs to bound the tree.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::master::{Constraint, Master, Reason};
use crate::certificate::Feature;
use crate::problem::Rule;
use crate::scheme::configuration::{Column, Cover};
use crate::scheme::pricing::Term;

/// Sums nearer than this to a whole number count as whole.
const WHOLE: f64 = 1e-4;
/// The same for sums over all columns of some types, in which the perturbations of all rows add up.
const WHOLE_MIX: f64 = 2e-3;
/// A reserve is split only at the ends of so many equal parts of a bin.
const RESERVE_PARTS: u64 = 1 << 16;
/// A type that costs so many times less than one in use is far cheaper.
const FAR_CHEAPER: f64 = 16.0;
/// Pairs are formed among this many of a bin's groups, and of its classes.
const PAIRED: usize = 12;
/// What a split promises: on a reserve or on two items, for each bin of room that it moves; on a
/// class's shelves; and on two classes. With setups, putting reserves first made proofs about ten
/// times quicker than putting items or classes first.
const RESERVE_PROMISE: f64 = 20.0;
const ITEMS_PROMISE: f64 = 0.1;
const SHELVES_PROMISE: f64 = 3.0;
const CLASSES_PROMISE: f64 = 0.01;
/// The same for the number of bins of all types, and of the larger types.
const BINS_PROMISE: f64 = 1000.0;
const TYPES_PROMISE: f64 = 30.0;

/// A feature, and its sum over the bins of the solution, which is not a whole number.
#[derive(Clone, Debug)]
pub(super) struct Split {
    pub feature: Feature,
    sum: f64,
}

impl Split {
    pub fn at_most(&self) -> u64 {
        self.sum as u64
    }

    /// The constraint of the "more" side, or of the other.
    pub fn side(&self, more: bool) -> Constraint {
        let reason = if more {
            Reason::AtLeast
        } else {
            Reason::AtMost
        };
        Constraint {
            term: Term::Feature(self.feature.clone()),
            limit: self.at_most() + u64::from(more),
            reason,
        }
    }

    /// How far that side moves the sum.
    pub fn moves(&self, more: bool) -> f64 {
        if more {
            1.0 - self.sum.fract()
        } else {
            self.sum.fract()
        }
    }

    /// Whether it would only ask again what `earlier` did. The solution can dodge a split on a reserve
    /// by reserving a little more or less, and would go on doing so.
    pub fn repeats(&self, earlier: &Self) -> bool {
        match (&self.feature, &earlier.feature) {
            (Feature::Reserve { class, .. }, Feature::Reserve { class: other, .. })
                if class == other && (self.sum - earlier.sum).abs() < 0.01 =>
            {
                true
            }
            _ => self.feature == earlier.feature && self.at_most() == earlier.at_most(),
        }
    }

    pub fn is_on_items(&self) -> bool {
        matches!(&self.feature, Feature::Holds { rows, .. } if !rows.is_empty())
    }
}

/// The splits that cut the solution off, most promising first.
pub(super) fn candidates(master: &Master) -> Vec<Split> {
    let mut sums = BTreeMap::new();
    for (column, bins) in master.solution() {
        simple_features(master, column, |feature, value| {
            *sums.entry(feature).or_insert(0.0) += bins * value
        });
    }
    sums.extend(
        type_features(master)
            .into_iter()
            .filter(|entry| distance(entry.1) > WHOLE_MIX),
    );
    let promise =
        |(feature, sum): (Feature, f64)| (distance(sum) * reach(master, &feature), feature, sum);
    let mut fractional: Vec<_> = sums
        .into_iter()
        .filter(|entry| distance(entry.1) > WHOLE)
        .map(promise)
        .collect();
    if fractional.is_empty() {
        return whole_bin_feature(master).into_iter().collect();
    }
    if master.instance.has_class_rules() {
        fractional.extend(reserve_features(master));
    }
    fractional.sort_by(|a, b| b.0.total_cmp(&a.0));
    fractional
        .into_iter()
        .map(|(_, feature, sum)| Split { feature, sum })
        .collect()
}

/// The most promising split on bin types, unless the bins of each type are whole.
pub(super) fn type_split(master: &Master) -> Option<Split> {
    let promise = |split: &Split| distance(split.sum) * reach(master, &split.feature);
    let splits = type_features(master)
        .into_iter()
        .map(|(feature, sum)| Split { feature, sum });
    splits
        .filter(|split| distance(split.sum) > WHOLE_MIX)
        .max_by(|a, b| promise(a).total_cmp(&promise(b)))
}

/// The bins from each type in use up to the largest. Once these are whole, so are those of each type.
fn type_features(master: &Master) -> Vec<(Feature, f64)> {
    let rules = &master.instance.rules;
    if !rules.has(Rule::BinTypes) {
        return Vec::new();
    }
    let mut bins = vec![0.0; rules.bin_types().len()];
    master
        .solution()
        .for_each(|(column, own)| bins[column.bin_type()] += own);
    let cost = |own: usize| rules.bin_types()[own].cost as f64;
    let used = (0..bins.len()).filter(|&own| bins[own] > WHOLE);
    let dearest = used.map(cost).fold(0.0, f64::max);
    let from_cost = |least: f64| {
        let order = (0..bins.len())
            .filter(|&own| !master.instance.is_free(own) && cost(own) >= least)
            .sorted_by_key(|&own| rules.bin_types()[own].capacity)
            .collect_vec();
        let firsts = (0..order.len()).filter(|&first| first == 0 || bins[order[first - 1]] > WHOLE);
        let feature = |first: usize| {
            let types = order[first..].iter().copied().sorted().collect_vec();
            let sum = types.iter().map(|&own| bins[own]).sum();
            (Feature::Types { types }, sum)
        };
        firsts.map(feature).collect_vec()
    };
    // The solution can meet a split that counts a far cheaper type with useless bins of that type, and
    // would go on doing so. Such types wait until the others are whole.
    let features = from_cost(dearest / FAR_CHEAPER);
    match features
        .iter()
        .any(|feature| distance(feature.1) > WHOLE_MIX)
    {
        true => features,
        false => from_cost(0.0),
    }
}

/// For each class, the best splits on how many bins reserve at least some amount for it, with their
/// promise and their sum.
///
/// Splitting on two classes or items only makes the solution swap partners. These splits instead
/// decide the sizes of the pieces that a class is cut into, whoever they are paired with.
fn reserve_features(master: &Master) -> Vec<(f64, Feature, f64)> {
    let mut pieces = Vec::new();
    for (column, bins) in master.solution() {
        let shares = column
            .shares
            .iter()
            .filter(|share| master.instance.classes[share.class].fluid == 0);
        pieces.extend(shares.map(|share| (share.class, share.reserve, bins)));
    }
    pieces.sort_by_key(|&(class, reserve, _)| (class, std::cmp::Reverse(reserve)));
    let part = master.instance.capacity().div_ceil(RESERVE_PARTS);
    let mut features = Vec::new();
    for pieces in pieces.chunk_by(|a, b| a.0 == b.0) {
        let (mut sum, mut own) = (0.0, Vec::new());
        for split in 1..pieces.len() {
            let (larger, smaller) = pieces.split_at(split);
            let ((class, above, bins), below) = (larger[split - 1], smaller[0].1);
            sum += bins;
            let at_least = (above + below).div_ceil(2).next_multiple_of(part);
            if above >= at_least && above > below && distance(sum) > WHOLE {
                let down = displacement(larger.iter().rev(), sum - sum.floor(), at_least - 1);
                let up = displacement(
                    smaller.iter().chain(&[(class, 0, 1.0)]),
                    sum.ceil() - sum,
                    at_least,
                );
                let promise =
                    RESERVE_PROMISE * (down * up).sqrt() / master.instance.capacity() as f64;
                own.push((promise, Feature::Reserve { class, at_least }, sum));
            }
        }
        own.sort_by(|a, b| b.0.total_cmp(&a.0));
        features.extend(own.into_iter().unique_by(|entry| entry.2 as u64).take(2));
    }
    features
}

/// How much reserve must change for the first `bins` of `pieces` to reach `goal`.
fn displacement<'a>(
    pieces: impl Iterator<Item = &'a (usize, u64, f64)>,
    mut bins: f64,
    goal: u64,
) -> f64 {
    let mut total = 0.0;
    for &(_, reserve, available) in pieces {
        total += available.min(bins) * reserve.abs_diff(goal) as f64;
        bins -= available.min(bins);
    }
    total
}

/// The solution with its bins rounded to whole numbers, equal configurations taken together, unless
/// the error of floats leaves an item out.
pub(super) fn rounded(master: &Master) -> Option<Cover> {
    let (mut left, mut cover) = (master.demand.clone(), Cover::new());
    for (column, bins) in by_contents(master)
        .into_values()
        .filter(|entry| entry.1 > 0.5)
    {
        left.remove(column, bins.round() as u64);
        cover.push((column.configuration.clone(), bins.round() as u64));
    }
    left.groups.iter().all(|&count| count == 0).then_some(cover)
}

fn simple_features(master: &Master, column: &Column, mut visit: impl FnMut(Feature, f64)) {
    let instance = &master.instance;
    if instance.has_class_rules() {
        for (index, share) in column.shares.iter().enumerate() {
            visit(
                Feature::Shelves { class: share.class },
                share.shelves as f64,
            );
            if instance.most_shelves(share.class) > 1 {
                visit(
                    Feature::Holds {
                        rows: Vec::new(),
                        classes: vec![(share.class, 1)],
                    },
                    1.0,
                );
            }
            for other in column.shares[index + 1..].iter().take(PAIRED) {
                visit(
                    Feature::Holds {
                        rows: Vec::new(),
                        classes: vec![(share.class, 1), (other.class, 1)],
                    },
                    1.0,
                );
            }
        }
    }
    let groups = &column.groups[..column.groups.len().min(PAIRED)];
    for (index, &(group, copies)) in groups.iter().enumerate() {
        if copies > 1 {
            visit(
                Feature::Holds {
                    rows: vec![(group, 2)],
                    classes: Vec::new(),
                },
                1.0,
            );
        }
        for &(other, _) in &groups[index + 1..] {
            visit(
                Feature::Holds {
                    rows: vec![(group, 1), (other, 1)],
                    classes: Vec::new(),
                },
                1.0,
            );
        }
    }
}

/// What a feature promises, for each unit that its sum is from a whole number.
fn reach(master: &Master, feature: &Feature) -> f64 {
    let instance = &master.instance;
    match feature {
        Feature::Shelves { .. } | Feature::Reserve { .. } => SHELVES_PROMISE,
        Feature::Types { types } if types.len() == instance.bin_types().len() => BINS_PROMISE,
        Feature::Types { .. } | Feature::TypeHolds { .. } => TYPES_PROMISE,
        Feature::Holds { rows, classes } if rows.is_empty() && classes.len() == 1 => {
            SHELVES_PROMISE
        }
        Feature::Holds { rows, .. } if rows.is_empty() => CLASSES_PROMISE,
        Feature::Holds { rows, .. } => {
            let load: u64 = rows
                .iter()
                .map(|&(group, copies)| instance.groups[group].size * copies)
                .sum();
            ITEMS_PROMISE * load as f64 / instance.capacity() as f64
        }
    }
}

fn whole_bin_feature(master: &Master) -> Option<Split> {
    let sum = |feature: &Feature| {
        master
            .solution()
            .map(|(column, bins)| bins * column.feature(feature) as f64)
            .sum()
    };
    let contents = by_contents(master).into_keys().collect_vec();
    let most_fractional = |features: Vec<Feature>| {
        let splits = features.into_iter().map(|feature| Split {
            sum: sum(&feature),
            feature,
        });
        let best = splits.max_by(|a, b| distance(a.sum).total_cmp(&distance(b.sum)));
        best.filter(|best| distance(best.sum) > WHOLE)
    };
    let in_any_type = |(_, rows, classes): Contents| Feature::Holds { rows, classes };
    let in_own_type = |(bin_type, rows, classes): Contents| Feature::TypeHolds {
        bin_type,
        rows,
        classes,
    };
    // A split that names a type costs the checker a knapsack of its own, so it comes last.
    most_fractional(contents.iter().cloned().map(in_any_type).collect())
        .or_else(|| most_fractional(contents.into_iter().map(in_own_type).collect()))
}

/// A bin's type, its `(group, copies)` and its `(class, shelves)`.
type Contents = (usize, Vec<(usize, u64)>, Vec<(usize, u64)>);

/// The solution's bins, summed over the columns that differ only in fluid or in arrangement.
fn by_contents(master: &Master) -> BTreeMap<Contents, (&Column, f64)> {
    let mut sums = BTreeMap::new();
    for (column, bins) in master
        .solution()
        .filter(|(column, _)| !column.shares.is_empty())
    {
        let classes = column
            .shares
            .iter()
            .map(|share| (share.class, share.shelves))
            .collect();
        let contents = (column.bin_type(), column.groups.clone(), classes);
        sums.entry(contents).or_insert((&**column, 0.0)).1 += bins;
    }
    sums
}

fn distance(value: f64) -> f64 {
    (value - value.round()).abs()
}
