//! The question that a leaf asks, as a list of stages at each of which a bin picks a number: for
//! each class its shelves, then the band of its reserve if that matters, then the copies of each row,
//! then its fluid.
//!
//! Whatever cannot make a bin heavier is left out. Rows and classes that a condition or a cut names
//! come first: the bounds know only part of these, so they are tight as soon as those stages are past.

use super::leaf::{Role, Weights, entry, modulus, too_heavy};
use super::relaxation::Relaxation;
use super::scale::Scale;
use super::stage::{Band, Pick, Stage};
use crate::verify::rejection::Checked;
use crate::verify::work::Work;

/// A class with more shelves to a bin is never filled shelf by shelf, which takes a table for each.
const MOST_SHELVES_APART: u64 = 64;

#[derive(Default)]
pub(super) struct Knapsack {
    /// Of the largest bin that it serves.
    pub capacity: u64,
    pub shelf_size: u64,
    pub max_items: Option<u64>,
    /// The class limit, if there are more classes than that.
    pub max_classes: Option<usize>,
    pub stages: Vec<Stage>,
    /// The demands of each condition as `(stage, least)` by rising stage, and its weight.
    pub conditions: Vec<(Vec<(usize, u64)>, i128)>,
    /// The weight and the modulus of each cut.
    pub cuts: Vec<(i128, u64)>,
    pub scale: Scale,
}

impl Knapsack {
    /// The knapsack of a bin type, which also serves smaller types that admit the same classes.
    /// With `by_shelf`, the classes that allow it are to be filled shelf by shelf.
    pub fn new(
        relaxation: &Relaxation,
        weights: &Weights<'_>,
        bin_type: usize,
        by_shelf: bool,
        work: &mut Work,
    ) -> Checked<Self> {
        work.spend(weights.entries, 50)?;
        let (bin, classes) = (relaxation.bin_types[bin_type], &relaxation.classes);
        let mut knapsack = Self {
            capacity: bin.capacity,
            shelf_size: relaxation.shelf_size.min(bin.capacity),
            max_items: relaxation.max_items,
            ..Self::default()
        };
        let is_named = |&class: &usize| {
            let mut roles = weights.row_roles[classes[class].rows.clone()].iter();
            weights.class_roles[class] > Role::Plain || roles.any(|&role| role > Role::Plain)
        };
        let (named, plain): (Vec<_>, Vec<_>) = (0..classes.len())
            .filter(|&class| bin.admits(classes[class].label))
            .filter(|&class| classes[class].divisor <= bin.capacity)
            .partition(is_named);
        for class in [named, plain].concat() {
            knapsack.add_class(relaxation, weights, class, by_shelf);
        }
        knapsack.add_splits_and_cuts(weights, bin_type);
        let fluids = || (knapsack.stages.iter()).filter(|stage| stage.pick == Pick::Fluid);
        let has_fluid = fluids().any(|fluid| fluid.most > 0);
        knapsack.max_classes = Some(relaxation.max_classes).filter(|&most| most < fluids().count());
        knapsack.scale = Scale::new(knapsack.gains().ok_or_else(too_heavy)?, has_fluid);
        for stage in &mut knapsack.stages {
            if stage.pick == Pick::Fluid && stage.most > 0 {
                stage.rate = knapsack.scale.rate(stage.weight, stage.portion);
            }
        }
        Ok(knapsack)
    }

    /// What so many shelves hold together, or the capacity if that is less.
    pub fn shelf_room(&self, shelves: u64) -> u64 {
        shelves.saturating_mul(self.shelf_size).min(self.capacity)
    }

    /// At least the weight of `units` at `stage`, on the scale of the bounds.
    pub fn scaled(&self, stage: &Stage, units: u64) -> i64 {
        match stage.pick {
            Pick::Band => self.scale.above(stage.best_band()),
            Pick::Fluid => Scale::fluid(stage.rate * u128::from(units)),
            _ => self.scale.above(stage.weigh(units)),
        }
    }

    /// Whether `stage` takes no room and can cost nothing, so that it is best taken in full.
    pub fn is_harmless(&self, stage: &Stage) -> bool {
        let is_free = match stage.pick {
            Pick::Shelves => stage.weight >= 0 && !stage.is_by_shelf,
            Pick::Copies => self.max_items.is_none(),
            _ => false,
        };
        is_free && stage.size == 0 && stage.conditions.is_empty() && stage.cuts.is_empty()
    }

    fn add_class(
        &mut self,
        relaxation: &Relaxation,
        weights: &Weights,
        class: usize,
        by_shelf: bool,
    ) {
        let kept = &relaxation.classes[class];
        let shelves = (relaxation.most_shelves(class, self.capacity))
            .min(self.capacity.checked_div(kept.divisor).unwrap_or(u64::MAX));
        let room = self.shelf_room(shelves).min(self.capacity - kept.divisor);
        let fluid_weight = entry(&weights.leaf.fluids, class);
        let fluid = match fluid_weight {
            0 => 0,
            _ => kept.fluid.min(room.into()) as u64,
        };
        let row_weight = |row| entry(&weights.leaf.rows, row);
        let (named, plain): (Vec<_>, Vec<_>) = (kept.rows.clone())
            .filter(|&row| relaxation.rows[row].0 <= room.min(self.shelf_size))
            .filter(|&row| row_weight(row) > 0 || weights.row_roles[row] == Role::Rewarded)
            .partition(|&row| weights.row_roles[row] > Role::Plain);
        let (weight, bands) = (weights.shelves[class], bands(weights, class, room));
        let has_bands = bands.len() > 1;
        let is_rewarded = weight > 0 || weights.class_roles[class] == Role::Rewarded;
        if named.is_empty() && plain.is_empty() && fluid == 0 && !is_rewarded {
            return;
        }

        let (start, mut volume) = (self.stages.len(), fluid);
        let opening = Stage::new(Pick::Shelves, class, kept.divisor, weight, shelves);
        self.stages.push(opening);
        if has_bands {
            let stage = Stage::new(Pick::Band, class, 0, 0, bands.len() as u64);
            self.stages.push(Stage { bands, ..stage });
        }
        for run in [named, plain] {
            let run_end = self.stages.len() + run.len();
            for row in run {
                let (size, count) = relaxation.rows[row];
                let fitting = room.checked_div(size).map_or(count, |fitting| {
                    fitting.min(shelves.saturating_mul(self.shelf_size / size))
                });
                let most = count.min(fitting).min(self.max_items.unwrap_or(u64::MAX));
                volume = volume.saturating_add(size * most);
                let stage = Stage::new(Pick::Copies, row, size, row_weight(row), most);
                self.stages.push(Stage { run_end, ..stage });
            }
        }
        self.stages.push(Stage {
            portion: kept.portion,
            ..Stage::new(Pick::Fluid, class, 1, fluid_weight, fluid)
        });

        let volume = volume.min(self.capacity - kept.divisor);
        let is_restricted = shelves > 1 || volume > self.shelf_size || has_bands;
        // A fluid or a reserve spans the shelves.
        let has_whole_shelves =
            (2..=MOST_SHELVES_APART).contains(&shelves) && fluid == 0 && !has_bands;
        let class = start..self.stages.len();
        for stage in &mut self.stages[start..] {
            stage.class = class.clone();
            stage.is_rewarded = is_rewarded;
            stage.is_by_shelf = by_shelf && has_whole_shelves;
            stage.reach = is_restricted.then_some(volume.min(room));
        }
    }

    fn add_splits_and_cuts(&mut self, weights: &Weights<'_>, bin_type: usize) {
        let mut of_row = vec![None; weights.row_roles.len()];
        let mut of_class = vec![None; weights.class_roles.len()];
        for (index, stage) in self.stages.iter().enumerate() {
            match stage.pick {
                Pick::Copies => of_row[stage.origin] = Some(index),
                _ => of_class[stage.origin] = Some(stage.class.start),
            }
        }
        for condition in &weights.conditions {
            let rows = (condition.rows.iter()).map(|&(row, least)| (of_row[row], least));
            let classes =
                (condition.classes.iter()).map(|&(class, least)| (of_class[class], least));
            let attainable = |(stage, least): (Option<usize>, u64)| {
                (least <= self.stages[stage?].most).then_some((stage?, least))
            };
            let demands: Option<Vec<_>> = rows.chain(classes).map(attainable).collect();
            let applies = condition.bin_type.is_none_or(|only| only == bin_type);
            // Otherwise no bin of the knapsack meets the condition.
            if applies && let Some(mut demands) = demands {
                demands.sort_unstable();
                for &(stage, least) in &demands {
                    (self.stages[stage].conditions).push((self.conditions.len(), least));
                }
                self.stages[demands[0].0].bonus += condition.weight.max(0);
                self.conditions.push((demands, condition.weight));
            }
        }
        for cut in weights.leaf.cuts.iter().filter(|cut| cut.weight > 0) {
            for stage in cut.rows.iter().filter_map(|&row| of_row[row]) {
                self.stages[stage].cuts.push(self.cuts.len());
            }
            self.cuts.push((cut.weight.into(), modulus(cut)));
        }
    }

    /// All that a bin can gain, if that is small enough to compute with.
    fn gains(&self) -> Option<i128> {
        let total = self.stages.iter().try_fold(0i128, |total, stage| {
            let gain = match stage.pick {
                Pick::Fluid => stage.weigh_fluid(stage.most),
                Pick::Band => stage.best_band(),
                _ => stage.weigh(stage.most).max(0),
            };
            total.checked_add(gain)?.checked_add(stage.bonus)
        });
        total.filter(|&total| total < 1 << 125)
    }
}

/// The reserves of `class` up to `most`, cut wherever their weight changes. The first band weighs 0.
fn bands(weights: &Weights<'_>, class: usize, most: u64) -> Vec<Band> {
    let (mut bands, mut last) = (Vec::new(), Band::up_to(most));
    for (&least, &weight) in weights.reserves[class].range(..=most) {
        let most = least - 1;
        bands.push(Band { most, ..last });
        (last.least, last.weight) = (least, last.weight + weight);
    }
    bands.push(last);
    bands
}
