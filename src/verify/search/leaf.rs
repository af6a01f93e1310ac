//! The weights of one leaf: their form, their total, and what the splits above add to a bin.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::relaxation::Relaxation;
use crate::certificate::{Cut, Feature, Leaf};
use crate::verify::rejection::{Rejection, ensure};
use crate::verify::work::Work;

const MOST_WEIGHT: u64 = 1 << 62;

/// One step on the way from the root to a leaf.
pub(super) struct Side<'a> {
    pub feature: &'a Feature,
    pub at_most: u64,
    /// Whether this is the "more than" side.
    pub more: bool,
}

/// `(index, least)`: at least so many copies of a row, or shelves of a class.
type Demands<'a> = &'a [(usize, u64)];

#[derive(Clone)]
pub(super) struct Weights<'a> {
    pub leaf: &'a Leaf,
    /// Per class, for each shelf, with the splits on its shelves counted in.
    pub shelves: Vec<i128>,
    /// What a bin gains or loses for holding these rows and these classes.
    pub conditions: BTreeMap<(Demands<'a>, Demands<'a>), i128>,
    /// The same for bins of one type only.
    pub type_conditions: BTreeMap<usize, Vec<(Demands<'a>, Demands<'a>, i128)>>,
    /// What a bin gains or loses for reserving at least so much for a class.
    pub reserves: BTreeMap<(usize, u64), i128>,
    /// What a bin gains or loses for being of each type.
    pub bin_types: Vec<i128>,
    /// How many rows and classes the conditions and cuts name.
    pub named: usize,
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
    ) -> Result<Self, Rejection> {
        // This also pays for building the knapsack.
        let in_cuts: usize = leaf.cuts.iter().map(|cut| cut.rows.len() + 1).sum();
        let entries = relaxation.rows.len() + relaxation.classes.len() + leaf.splits.len();
        work.spend(entries + in_cuts + relaxation.bin_types.len() + 10, 100)?;
        check_form(relaxation, path.len(), leaf)?;

        let classes = 0..relaxation.classes.len();
        let mut weights = Self {
            leaf,
            shelves: classes
                .map(|class| entry(&leaf.shelves, class) + i128::from(leaf.visits))
                .collect(),
            conditions: BTreeMap::new(),
            type_conditions: BTreeMap::new(),
            reserves: BTreeMap::new(),
            bin_types: vec![0; relaxation.bin_types.len()],
            named: in_cuts,
            total: contents(relaxation, leaf),
        };
        weights.count(leaf.visits.into(), relaxation.visits as i128)?;
        for (side, &weight) in path
            .iter()
            .zip(&leaf.splits)
            .filter(|(_, weight)| **weight > 0)
        {
            let weight = i128::from(weight) * if side.more { 1 } else { -1 };
            weights.count(weight, i128::from(side.at_most) + i128::from(side.more))?;
            match side.feature {
                Feature::Reserve { class, at_least } => {
                    *weights.reserves.entry((*class, *at_least)).or_default() += weight
                }
                Feature::Types { types } => {
                    work.spend(types.len(), 2)?;
                    for &bin_type in types {
                        weights.bin_types[bin_type] += weight;
                    }
                }
                Feature::Shelves { class } => weights.shelves[*class] += weight,
                Feature::TypeHolds {
                    bin_type,
                    rows,
                    classes,
                } => {
                    work.spend(rows.len() + classes.len() + 1, 100)?;
                    weights.named += rows.len() + classes.len();
                    let own = weights.type_conditions.entry(*bin_type).or_default();
                    own.push((rows, classes, weight));
                }
                Feature::Holds { rows, classes } => {
                    work.spend(rows.len() + classes.len() + 1, 100)?;
                    weights.named += rows.len() + classes.len();
                    *weights.conditions.entry((rows, classes)).or_default() += weight;
                }
            }
        }
        for cut in &leaf.cuts {
            let counts = cut
                .rows
                .iter()
                .map(|&row| i128::from(relaxation.rows[row].1));
            weights.count(
                -i128::from(cut.weight),
                counts.sum::<i128>() / i128::from(modulus(cut)),
            )?;
        }
        Ok(weights)
    }

    /// The weights as a bin of this type meets them.
    pub fn in_type(&self, bin_type: usize, work: &mut Work) -> Result<Cow<'_, Self>, Rejection> {
        let Some(conditions) = self.type_conditions.get(&bin_type) else {
            return Ok(Cow::Borrowed(self));
        };
        work.spend(
            self.leaf.splits.len() + self.shelves.len() + self.bin_types.len(),
            100,
        )?;
        let mut own = self.clone();
        for &(rows, classes, weight) in conditions {
            *own.conditions.entry((rows, classes)).or_default() += weight;
        }
        Ok(Cow::Owned(own))
    }

    fn count(&mut self, weight: i128, times: i128) -> Result<(), Rejection> {
        self.total = (weight.checked_mul(times))
            .and_then(|product| self.total.checked_add(product))
            .ok_or_else(too_heavy)?;
        Ok(())
    }
}

fn check_form(relaxation: &Relaxation, depth: usize, leaf: &Leaf) -> Result<(), Rejection> {
    let (rows, classes) = (relaxation.rows.len(), relaxation.classes.len());
    let lists = [
        ("rows", &leaf.rows, rows),
        ("fluids", &leaf.fluids, classes),
        ("shelves", &leaf.shelves, classes),
        ("splits", &leaf.splits, depth),
    ];
    for (name, list, most) in lists {
        ensure!(
            list.len() <= most,
            "`{name}` has {} weights, more than {most}",
            list.len()
        );
        ensure!(
            list.iter().all(|&weight| weight <= MOST_WEIGHT),
            "`{name}` has a weight above 2^62"
        );
    }
    ensure!(leaf.visits <= MOST_WEIGHT, "`visits` is above 2^62");
    for (index, cut) in leaf.cuts.iter().enumerate() {
        ensure!(
            cut.weight <= MOST_WEIGHT,
            "cut {index} has a weight above 2^62"
        );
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
    let mut total: i128 = rows
        .map(|(&(_, count), &weight)| i128::from(count) * i128::from(weight))
        .sum();
    for (index, class) in relaxation.classes.iter().enumerate() {
        let (weight, fluid) = (entry(&leaf.fluids, index), class.fluid as i128);
        let portion = i128::from(class.portion);
        total += weight * (fluid / portion) + weight * (fluid % portion) / portion;
        total += entry(&leaf.shelves, index) * class.least_shelves as i128;
    }
    total
}
