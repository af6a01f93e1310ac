//! Choosing what to branch on.
//!
//! Any feature whose sum over the solution's bins is fractional will do, and simple ones move the
//! bound most. If the bins of some configuration are fractional, then "holds at least a maximal
//! such configuration" is fractional too, so there is always a split. For fixed eps and classes
//! there are constantly many features, each with at most n values, so the tree is polynomial in n.

use std::collections::BTreeMap;

use super::Layout;
use super::master::Master;
use crate::certificate::Feature;
use crate::enumeration::Column;

/// Sums nearer than this to a whole number count as whole.
const WHOLE: f64 = 1e-4;
/// Pairs are formed among this many of a bin's groups, and of its classes.
const PAIRED: usize = 12;

/// The fractional features of the solution with their sums, most promising first.
pub(super) fn candidates(master: &Master) -> Vec<(Feature, f64)> {
    let mut sums = BTreeMap::new();
    for (column, bins) in master.solution() {
        simple_features(master, column, |feature, value| {
            *sums.entry(feature).or_insert(0.0) += bins * value
        });
    }
    let mut fractional: Vec<_> = sums
        .into_iter()
        .filter(|entry| distance(entry.1) > WHOLE)
        .collect();
    if fractional.is_empty() {
        return whole_bin_feature(master).into_iter().collect();
    }
    let promise = |(feature, sum): &(Feature, f64)| distance(*sum) * reach(master, feature);
    fractional.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
    fractional
}

/// The solution with its bins rounded to whole numbers, equal configurations taken together, unless
/// the error of floats leaves an item out.
pub(super) fn rounded(master: &Master) -> Option<Layout> {
    let (mut left, mut layout) = (master.demand.clone(), Layout::new());
    for (column, bins) in by_contents(master)
        .into_values()
        .filter(|entry| entry.1 > 0.5)
    {
        left.remove(column, bins.round() as u64);
        layout.push((column.configuration.clone(), bins.round() as u64));
    }
    left.groups
        .iter()
        .all(|&count| count == 0)
        .then_some(layout)
}

fn simple_features(master: &Master, column: &Column, mut visit: impl FnMut(Feature, f64)) {
    let instance = &master.instance;
    if instance.shelf_size.is_some() || instance.max_classes.is_some() {
        for (index, share) in column.shares.iter().enumerate() {
            visit(
                Feature::Shelves { class: share.class },
                share.shelves as f64,
            );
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

/// Roughly the share of a bin that a feature decides.
fn reach(master: &Master, feature: &Feature) -> f64 {
    let instance = &master.instance;
    match feature {
        Feature::Shelves { .. } => crate::tune("RS", 0.6),
        Feature::Holds { rows, .. } if rows.is_empty() => crate::tune("RC", 0.4),
        Feature::Holds { rows, .. } => {
            let load: u64 = rows
                .iter()
                .map(|&(group, copies)| instance.groups[group].size * copies)
                .sum();
            load as f64 / instance.capacity as f64
        }
    }
}

fn whole_bin_feature(master: &Master) -> Option<(Feature, f64)> {
    let sum = |feature: &Feature| {
        master
            .solution()
            .map(|(column, bins)| bins * column.feature(feature) as f64)
            .sum()
    };
    let sums = by_contents(master)
        .into_keys()
        .map(|feature| (sum(&feature), feature));
    let best = sums.max_by(|a: &(f64, _), b| distance(a.0).total_cmp(&distance(b.0)))?;
    (distance(best.0) > WHOLE).then_some((best.1, best.0))
}

/// The solution's bins, summed over the columns that differ only in fluid or in arrangement.
fn by_contents(master: &Master) -> BTreeMap<Feature, (&Column, f64)> {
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
        let contents = Feature::Holds {
            rows: column.groups.clone(),
            classes,
        };
        sums.entry(contents).or_insert((&**column, 0.0)).1 += bins;
    }
    sums
}

fn distance(value: f64) -> f64 {
    (value - value.round()).abs()
}
