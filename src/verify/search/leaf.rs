//! The weights of one leaf: their form, their total, and what the splits above add to a bin.

use std::collections::BTreeMap;

use super::relaxation::Relaxation;
use crate::certificate::{Cut, Feature, Leaf};
use crate::verify::rejection::{Checked, Rejection, ensure};
use crate::verify::work::Work;

const MOST_WEIGHT: u64 = 1 << 62;

/// One step on the way from the root to a leaf.
pub(super) struct Side<'a> {
    pub feature: &'a Feature,
    pub at_most: u64,
    /// Whether this is the "more than" side.
    pub more: bool,
}

/// What a bin gains or loses for holding at least so many copies of some rows, and shelves of some
/// classes. Both lists have `(index, least)`.
pub(super) struct Condition<'a> {
    /// The only type of bin that it applies to.
    pub bin_type: Option<usize>,
    pub rows: &'a [(usize, u64)],
    pub classes: &'a [(usize, u64)],
    pub weight: i128,
}

/// How the splits and cuts bear on a row or a class.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Plain,
    /// A condition or a cut names it.
    Named,
    /// It may earn a gain even if it weighs nothing itself.
    Rewarded,
}

pub(super) struct Weights<'a> {
    pub leaf: &'a Leaf,
    /// Per class, for each shelf, with the splits on its shelves counted in.
    pub shelves: Vec<i128>,
    pub conditions: Vec<Condition<'a>>,
    /// Per class, what a bin gains or loses for reserving at least so much.
    pub reserves: Vec<BTreeMap<u64, i128>>,
    /// What a bin gains or loses for being of each type.
    pub bin_types: Vec<i128>,
    pub row_roles: Vec<Role>,
    pub class_roles: Vec<Role>,
    /// The length of all these lists together, which the work of a knapsack follows.
    pub entries: usize,
    /// The least that a packing weighs.
    pub total: i128,
}

/// The entry of a list that may stop early.
pub(super) fn entry(list: &[u64], index: usize) -> i128 {
    list.get(index).map_or(0, |&weight| weight.into())
}

pub(super) fn modulus(cut: &Cut) -> u64 {
    cut.modulus.map_or(2, u64::from)
}

pub(super) fn too_heavy() -> Rejection {
    Rejection::InvalidCertificate {
        place: String::new(),
        reason: "the weights add up to too much to be checked".to_owned(),
    }
}

impl<'a> Weights<'a> {
    pub fn new(
        relaxation: &Relaxation,
        path: &[Side<'a>],
        leaf: &'a Leaf,
        work: &mut Work,
    ) -> Checked<Self> {
        let in_cuts: usize = leaf.cuts.iter().map(|cut| cut.rows.len() + 1).sum();
        let entries =
            relaxation.rows.len() + relaxation.classes.len() + leaf.splits.len() + in_cuts + 10;
        work.spend(entries + relaxation.bin_types.len(), 50)?;
        check_form(relaxation, path.len(), leaf)?;

        let shelf_weight = |class| entry(&leaf.shelves, class) + i128::from(leaf.visits);
        let mut weights = Self {
            leaf,
            shelves: (0..relaxation.classes.len()).map(shelf_weight).collect(),
            conditions: Vec::new(),
            reserves: vec![BTreeMap::new(); relaxation.classes.len()],
            bin_types: vec![0; relaxation.bin_types.len()],
            row_roles: vec![Role::Plain; relaxation.rows.len()],
            class_roles: vec![Role::Plain; relaxation.classes.len()],
            entries,
            total: contents(relaxation, leaf),
        };
        weights.count(leaf.visits.into(), relaxation.visits as i128)?;
        for (side, &weight) in path.iter().zip(&leaf.splits).filter(|split| *split.1 > 0) {
            let weight = i128::from(weight) * if side.more { 1 } else { -1 };
            weights.count(weight, i128::from(side.at_most) + i128::from(side.more))?;
            weights.add_split(side.feature, weight, work)?;
        }
        for cut in leaf.cuts.iter().filter(|cut| cut.weight > 0) {
            let mut copies = 0;
            for &row in &cut.rows {
                copies += i128::from(relaxation.rows[row].1);
                weights.row_roles[row] = weights.row_roles[row].max(Role::Named);
            }
            weights.count(-i128::from(cut.weight), copies / i128::from(modulus(cut)))?;
        }
        Ok(weights)
    }

    /// Lets a bin gain `weight` for each unit of `feature`.
    fn add_split(&mut self, feature: &'a Feature, weight: i128, work: &mut Work) -> Checked {
        let is_gain = weight > 0;
        let role = if is_gain { Role::Rewarded } else { Role::Named };
        match feature {
            Feature::Shelves { class } => self.shelves[*class] += weight,
            Feature::Reserve { class, at_least } => {
                *self.reserves[*class].entry(*at_least).or_default() += weight;
                if is_gain {
                    self.class_roles[*class] = role;
                }
            }
            Feature::Types { types } => {
                work.spend(types.len(), 2)?;
                for &index in types {
                    self.bin_types[index] += weight;
                }
            }
            Feature::Holds { rows, classes } | Feature::TypeHolds { rows, classes, .. } => {
                work.spend(rows.len() + classes.len(), 50)?;
                self.entries += rows.len() + classes.len();
                for &(row, _) in rows {
                    self.row_roles[row] = role.max(self.row_roles[row]);
                }
                for &(class, _) in classes {
                    self.class_roles[class] = role.max(self.class_roles[class]);
                }
                let bin_type = match feature {
                    Feature::TypeHolds { bin_type, .. } => Some(*bin_type),
                    _ => None,
                };
                self.conditions.push(Condition {
                    bin_type,
                    rows,
                    classes,
                    weight,
                });
            }
        }
        Ok(())
    }

    /// Adds to the total.
    fn count(&mut self, weight: i128, times: i128) -> Checked {
        self.total = (weight.checked_mul(times))
            .and_then(|product| self.total.checked_add(product))
            .ok_or_else(too_heavy)?;
        Ok(())
    }
}

fn check_form(relaxation: &Relaxation, depth: usize, leaf: &Leaf) -> Checked {
    let (rows, classes) = (relaxation.rows.len(), relaxation.classes.len());
    let lists = [
        ("rows", &leaf.rows, rows),
        ("fluids", &leaf.fluids, classes),
        ("shelves", &leaf.shelves, classes),
        ("splits", &leaf.splits, depth),
    ];
    for (name, list, most) in lists {
        let given = list.len();
        ensure!(
            given <= most,
            "`{name}` has {given} weights, more than {most}"
        );
        let is_light = list.iter().all(|&weight| weight <= MOST_WEIGHT);
        ensure!(is_light, "`{name}` has a weight above 2^62");
    }
    ensure!(leaf.visits <= MOST_WEIGHT, "`visits` is above 2^62");
    for (index, cut) in leaf.cuts.iter().enumerate() {
        let is_light = cut.weight <= MOST_WEIGHT;
        ensure!(is_light, "cut {index} has a weight above 2^62");
        ensure!(modulus(cut) > 0, "cut {index} has a modulus of 0");
        let ascends = |a: &usize, b: &usize| a < b || (a == b && cut.modulus.is_some());
        ensure!(
            cut.rows.is_sorted_by(ascends) && cut.rows.iter().all(|&row| row < rows),
            "the rows of cut {index} must exist and ascend strictly, or may repeat under a modulus"
        );
    }
    Ok(())
}

/// The weight of all rows, fluids and needed shelves. None of the three numbers more than 2^61.
fn contents(relaxation: &Relaxation, leaf: &Leaf) -> i128 {
    let rows = relaxation.rows.iter().zip(&leaf.rows);
    let weights = rows.map(|(&(_, count), &weight)| i128::from(count) * i128::from(weight));
    let mut total: i128 = weights.sum();
    for (index, class) in relaxation.classes.iter().enumerate() {
        let (weight, fluid) = (entry(&leaf.fluids, index), class.fluid as i128);
        let portion = i128::from(class.portion);
        total += weight * (fluid / portion) + weight * (fluid % portion) / portion;
        total += entry(&leaf.shelves, index) * class.least_shelves as i128;
    }
    total
}
