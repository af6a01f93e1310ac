//! Choosing what to branch on.
//!
//! Any feature whose sum over the solution's bins is fractional will do, and simple ones move the
//! bound most. If the bins of some configuration are fractional, then "holds at least a maximal
//! such configuration, in its type" is fractional too, so there is always a split. The features come
//! from a set that does not grow with the items, which `docs/algorithm.md` needs to bound the tree.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::master::{Constraint, Master, NEARLY, NEGLIGIBLE, Reason};
use crate::certificate::{Feature, Node};
use crate::effort::Sort;
use crate::model::Entry;
use crate::problem::Rule;
use crate::scheme::configuration::{Column, Cover};
use crate::scheme::pricing::Term;

/// Sums nearer than this to a whole number count as whole.
const WHOLE: f64 = 1e-4;
/// A reserve is split only at the ends of so many equal parts of a bin.
const RESERVE_PARTS: u64 = 1 << 16;
/// Pairs are formed among this many of a bin's groups, and of its classes.
const PAIRED: usize = 12;
/// Kinds of split are ranked, and each promises so many times the next: all bins; the bins of some
/// types, or a bin's worth of reserve; a class's shelves; a bin's worth of two items; two classes. With
/// setups, putting reserves first made proofs about ten times quicker than items or classes.
const RANK: f64 = 16.0;

/// A feature, and its sum over the bins of the solution, which is not a whole number.
#[derive(Clone)]
pub(super) struct Split {
    pub feature: Feature,
    sum: f64,
    /// A guess at how much it moves the bound.
    promise: f64,
}

impl Split {
    fn new(master: &Master, feature: Feature, sum: f64) -> Self {
        let instance = &master.instance;
        let worth = match &feature {
            Feature::Types { types } if types.len() == instance.bin_types().len() => RANK * RANK,
            Feature::Types { .. } | Feature::TypeHolds { .. } => RANK,
            Feature::Holds { rows, .. } if !rows.is_empty() => {
                instance.load(rows) as f64 / instance.capacity() as f64 / RANK
            }
            Feature::Holds { classes, .. } if classes.len() > 1 => 1.0 / (RANK * RANK),
            _ => 1.0,
        };
        let promise = distance(sum) * worth;
        Self {
            feature,
            sum,
            promise,
        }
    }

    /// This split in a proof.
    pub fn node(&self) -> Node {
        let (feature, at_most) = (self.feature.clone(), self.sum as u64);
        Node::Split { feature, at_most }
    }

    /// The constraint of the "more" side, or of the other.
    pub fn side(&self, more: bool) -> Constraint {
        let term = Term::Feature(self.feature.clone());
        match more {
            true => Constraint(term, self.sum as u64 + 1, Reason::AtLeast),
            false => Constraint(term, self.sum as u64, Reason::AtMost),
        }
    }

    /// How far that side moves the sum.
    pub fn moves(&self, more: bool) -> f64 {
        (f64::from(more) - self.sum.fract()).abs()
    }

    /// Whether it would only ask again what `earlier` did. The solution can dodge a split on a reserve
    /// by reserving a little more or less, and would go on doing so.
    pub fn repeats(&self, earlier: &Self) -> bool {
        let is_dodged = matches!((&self.feature, &earlier.feature),
            (Feature::Reserve { class: a, .. }, Feature::Reserve { class: b, .. }) if a == b);
        (is_dodged && (self.sum - earlier.sum).abs() < NEARLY)
            || (self.feature == earlier.feature && self.sum as u64 == earlier.sum as u64)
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
            *sums.entry(feature).or_insert(0.0) += bins * value as f64
        });
    }
    let fractional = sums.into_iter().filter(|entry| distance(entry.1) > WHOLE);
    let mut splits = type_splits(master);
    splits.extend(fractional.map(|(feature, sum)| Split::new(master, feature, sum)));
    if splits.is_empty() {
        return Vec::from_iter(whole_bin_split(master));
    }
    if master.instance.has_class_rules() {
        splits.extend(reserve_splits(master));
    }
    splits.order_by(|a, b| b.promise.total_cmp(&a.promise));
    splits
}

/// The most promising split on bin types, unless the bins of each type are whole.
pub(super) fn type_split(master: &Master) -> Option<Split> {
    (type_splits(master).into_iter()).max_by(|a, b| a.promise.total_cmp(&b.promise))
}

/// On the bins from each type in use up to the largest. Once these are whole, so are those of each type.
fn type_splits(master: &Master) -> Vec<Split> {
    let (instance, bin_types) = (&master.instance, master.instance.rules.bin_types());
    if !instance.rules.has(Rule::BinTypes) {
        return Vec::new();
    }
    let mut bins = vec![0.0; bin_types.len()];
    (master.solution()).for_each(|(column, amount)| bins[column.bin_type()] += amount);
    let from_cost = |least: f64| {
        let is_counted = |t: &usize| !instance.is_free(*t) && master.cost(*t) >= least;
        let mut order = Vec::from_iter((0..bins.len()).filter(is_counted));
        order.order_by_key(|&bin_type| bin_types[bin_type].capacity);
        let firsts = (0..order.len()).filter(|&first| first == 0 || bins[order[first - 1]] > WHOLE);
        let splits = firsts.filter_map(|first| {
            let mut types = order[first..].to_vec();
            types.sort_unstable();
            let sum = types.iter().map(|&bin_type| bins[bin_type]).sum();
            // The perturbations of all rows add up in such a sum.
            let is_fractional = distance(sum) > 2.0 * NEGLIGIBLE;
            is_fractional.then(|| Split::new(master, Feature::Types { types }, sum))
        });
        splits.collect_vec()
    };
    // The solution can meet a split that counts a far cheaper type with useless bins of that type, and
    // would go on doing so. Such types rank lower, and wait until the others are whole.
    let used = (0..bins.len()).filter(|&bin_type| bins[bin_type] > WHOLE);
    let splits = from_cost(used.map(|t| master.cost(t)).fold(0.0, f64::max) / RANK);
    match splits.is_empty() {
        true => from_cost(0.0),
        false => splits,
    }
}

/// A class's part of a column: the class, its reserve, and the column's bins.
type Reserve = (usize, u64, f64);

/// For each class, the best two splits on how many bins reserve at least some amount for it.
///
/// Splitting on two classes or items only makes the solution swap partners. These splits instead
/// decide the sizes of the parts that a class is cut into, whoever they are paired with.
fn reserve_splits(master: &Master) -> Vec<Split> {
    let (instance, mut reserves) = (&master.instance, Vec::new());
    for (column, bins) in master.solution() {
        let dry = (column.shares.iter()).filter(|share| instance.classes[share.class].fluid == 0);
        reserves.extend(dry.map(|share| (share.class, share.reserve, bins)));
    }
    reserves.order_by_key(|&(class, reserve, _)| (class, Reverse(reserve)));
    let (part, mut best) = (instance.capacity().div_ceil(RESERVE_PARTS), Vec::new());
    for reserves in reserves.chunk_by(|a, b| a.0 == b.0) {
        let (mut sum, mut splits) = (0.0, Vec::new());
        for (larger, smaller) in (1..reserves.len()).map(|at| reserves.split_at(at)) {
            let ((class, above, bins), below) = (larger[larger.len() - 1], smaller[0].1);
            sum += bins;
            let at_least = (above + below).div_ceil(2).next_multiple_of(part);
            if above >= at_least && above > below && distance(sum) > WHOLE {
                let down = displacement(larger.iter().rev(), sum - sum.floor(), at_least - 1);
                let none = [(class, 0, 1.0)];
                let up = displacement(smaller.iter().chain(&none), sum.ceil() - sum, at_least);
                splits.push(Split {
                    feature: Feature::Reserve { class, at_least },
                    sum,
                    promise: RANK * (down * up).sqrt() / instance.capacity() as f64,
                });
            }
        }
        splits.order_by(|a, b| b.promise.total_cmp(&a.promise));
        // Splits at the same whole number are much alike.
        splits.dedup_by_key(|split| split.sum as u64);
        best.extend(splits.into_iter().take(2));
    }
    best
}

/// How much reserve must change for the first `bins` of `reserves` to reach `goal`.
fn displacement<'a>(reserves: impl Iterator<Item = &'a Reserve>, mut bins: f64, goal: u64) -> f64 {
    let mut total = 0.0;
    for &(_, reserve, available) in reserves {
        total += available.min(bins) * reserve.abs_diff(goal) as f64;
        bins -= available.min(bins);
    }
    total
}

/// The solution with its bins rounded to whole numbers, equal configurations taken together, unless
/// the error of floats leaves an item out.
pub(super) fn rounded(master: &Master) -> Option<Cover> {
    let (mut left, mut cover) = (master.demand.clone(), Cover::new());
    for (column, bins) in by_contents(master).into_values().filter(|bin| bin.1 > 0.5) {
        left.remove(column, bins.round() as u64);
        cover.push((column.configuration.clone(), bins.round() as u64));
    }
    left.groups.iter().all(|&count| count == 0).then_some(cover)
}

/// Visits what `column` has of one class or two, and of two items.
fn simple_features(master: &Master, column: &Column, mut visit: impl FnMut(Feature, u64)) {
    let holds = |rows, classes| Feature::Holds { rows, classes };
    let shares = column.shares.iter().enumerate();
    for (index, share) in shares.filter(|_| master.instance.has_class_rules()) {
        let class = share.class;
        visit(Feature::Shelves { class }, share.shelves);
        if master.instance.most_shelves(class) > 1 {
            visit(holds(Vec::new(), vec![(class, 1)]), 1);
        }
        for other in column.shares[index + 1..].iter().take(PAIRED) {
            visit(holds(Vec::new(), vec![(class, 1), (other.class, 1)]), 1);
        }
    }
    let groups = &column.groups[..column.groups.len().min(PAIRED)];
    for (index, &(group, copies)) in groups.iter().enumerate() {
        if copies > 1 {
            visit(holds(vec![(group, 2)], Vec::new()), 1);
        }
        for &(other, _) in &groups[index + 1..] {
            visit(holds(vec![(group, 1), (other, 1)], Vec::new()), 1);
        }
    }
}

/// The most fractional split on the bins that hold at least all of some bin in use.
fn whole_bin_split(master: &Master) -> Option<Split> {
    let split = |(bin_type, rows, classes): Contents, names_type: bool| {
        let feature = match names_type {
            false => Feature::Holds { rows, classes },
            true => Feature::TypeHolds {
                bin_type,
                rows,
                classes,
            },
        };
        let values =
            (master.solution()).map(|(column, bins)| bins * column.feature(&feature) as f64);
        let sum = values.sum();
        Split::new(master, feature, sum)
    };
    // A split that names a type costs the checker a knapsack, so it comes last.
    [false, true].into_iter().find_map(|names_type| {
        let splits = (by_contents(master).into_keys()).map(|contents| split(contents, names_type));
        let best = splits.max_by(|a, b| distance(a.sum).total_cmp(&distance(b.sum)));
        best.filter(|best| distance(best.sum) > WHOLE)
    })
}

/// A bin's type, its `(group, copies)` and its `(class, shelves)`.
type Contents = (usize, Vec<Entry>, Vec<Entry>);

/// The solution's bins, summed over the columns that differ only in fluid or in arrangement.
fn by_contents(master: &Master) -> BTreeMap<Contents, (&Column, f64)> {
    let mut sums = BTreeMap::new();
    for (column, bins) in master.solution().filter(|used| !used.0.shares.is_empty()) {
        let classes = column.shares.iter().map(|of| (of.class, of.shelves));
        let contents = (column.bin_type(), column.groups.clone(), classes.collect());
        sums.entry(contents).or_insert((&**column, 0.0)).1 += bins;
    }
    sums
}

fn distance(value: f64) -> f64 {
    (value - value.round()).abs()
}
