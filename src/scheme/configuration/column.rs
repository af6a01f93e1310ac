//! A configuration with its fluid decided, in the form that the linear program reads.

use super::bin::Configuration;
use super::demand::Demand;
use super::instance::RoundedInstance;
use crate::certificate::Feature;

/// One class's share of a bin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Share {
    pub class: usize,
    pub shelves: u64,
    pub fluid: u64,
    /// The room set aside for its big items: at least their size.
    pub reserve: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub configuration: Configuration,
    /// `(group, copies)`, ascending.
    pub groups: Vec<(usize, u64)>,
    /// Ascending by class.
    pub shares: Vec<Share>,
}

impl Demand {
    /// Whether `column` holds anything that is still wanted.
    pub fn wants(&self, column: &Column) -> bool {
        column
            .groups
            .iter()
            .any(|&(group, _)| self.groups[group] > 0)
            || column
                .shares
                .iter()
                .any(|share| share.fluid > 0 && self.fluids[share.class] > 0)
    }

    pub fn remove(&mut self, column: &Column, repeat: u64) {
        for &(group, copies) in &column.groups {
            self.groups[group] = self.groups[group].saturating_sub(copies.saturating_mul(repeat));
        }
        for share in &column.shares {
            let fluid = &mut self.fluids[share.class];
            *fluid = fluid.saturating_sub(u128::from(share.fluid) * u128::from(repeat));
        }
    }
}

/// Orders `(weight, amount)` pairs by falling weight per unit.
pub(crate) fn densest_first(a: (i64, u64), b: (i64, u64)) -> std::cmp::Ordering {
    (i128::from(b.0) * i128::from(a.1)).cmp(&(i128::from(a.0) * i128::from(b.1)))
}

impl Column {
    /// Fills the room that a feasible `configuration` leaves with the dearest fluid that is wanted,
    /// after setting aside at least these `(class, reserve)` amounts.
    pub fn new(
        instance: &RoundedInstance,
        configuration: Configuration,
        reserves: &[(usize, u64)],
        demand: &Demand,
        fluid_weights: &[i64],
    ) -> Self {
        let (mut groups, mut shares) = (Vec::new(), Vec::new());
        let mut room = instance.rules.bin_types()[configuration.chosen_type()].capacity;
        for (class, shelf) in configuration.shelves() {
            let load: u64 = shelf
                .iter()
                .map(|&(group, n)| instance.groups[group].size * n)
                .sum();
            room -= load + instance.classes[class].divisor;
            groups.extend_from_slice(shelf);
            shares.push(Share {
                class,
                shelves: 1,
                reserve: load,
                fluid: instance.shelf_room(class) - load,
            });
        }
        groups.sort_unstable();
        groups.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 = kept.1.saturating_add(if same { next.1 } else { 0 });
            same
        });
        let density = |share: &Share| {
            let weight = fluid_weights.get(share.class).copied().unwrap_or(0);
            (
                weight,
                demand.portion(share.class, instance.capacity()).max(1),
            )
        };
        shares.sort_unstable_by(|a, b| {
            densest_first(density(a), density(b)).then(a.class.cmp(&b.class))
        });
        shares.dedup_by(|next, kept| {
            let same = next.class == kept.class;
            if same {
                kept.shelves += 1;
                kept.reserve += next.reserve;
                kept.fluid = kept.fluid.saturating_add(next.fluid);
            }
            same
        });
        for share in &mut shares {
            if let Some(&(_, reserve)) = reserves
                .iter()
                .find(|entry| entry.0 == share.class && entry.1 > share.reserve)
            {
                room -= reserve - std::mem::replace(&mut share.reserve, reserve);
            }
        }
        for share in &mut shares {
            share.fluid = demand.fluids[share.class].min(share.fluid.min(room).into()) as u64;
            room -= share.fluid;
        }
        shares.sort_unstable();
        Self {
            configuration,
            groups,
            shares,
        }
    }

    pub fn bin_type(&self) -> usize {
        self.configuration.chosen_type()
    }

    pub fn copies(&self, group: usize) -> u64 {
        self.groups
            .iter()
            .find(|entry| entry.0 == group)
            .map_or(0, |entry| entry.1)
    }

    pub fn shelves(&self, class: usize) -> u64 {
        self.shares
            .iter()
            .find(|share| share.class == class)
            .map_or(0, |share| share.shelves)
    }

    pub fn feature(&self, feature: &Feature) -> u64 {
        match feature {
            Feature::Types { types } => types.contains(&self.bin_type()).into(),
            Feature::Shelves { class } => self.shelves(*class),
            Feature::Reserve { class, at_least } => u64::from(
                self.shares
                    .iter()
                    .any(|share| share.class == *class && share.reserve >= *at_least),
            ),
            Feature::Holds { rows, classes } => self.holds(rows, classes).into(),
            Feature::TypeHolds {
                bin_type,
                rows,
                classes,
            } => (self.bin_type() == *bin_type && self.holds(rows, classes)).into(),
        }
    }

    fn holds(&self, rows: &[(usize, u64)], classes: &[(usize, u64)]) -> bool {
        rows.iter()
            .all(|&(group, copies)| self.copies(group) >= copies)
            && classes
                .iter()
                .all(|&(class, shelves)| self.shelves(class) >= shelves)
    }

    /// Half its copies of these groups, rounded down.
    pub fn pairs(&self, groups: &[usize]) -> u64 {
        let members = self.groups.iter().filter(|entry| groups.contains(&entry.0));
        members.map(|entry| entry.1).sum::<u64>() / 2
    }
}
