//! What a search has left to pack, and the columns that serve it.

use super::bin::{Configuration, Cover};
use super::column::{Column, Share};
use super::instance::RoundedInstance;
use crate::effort::Sort;

/// What is left to pack.
#[derive(Clone, Debug)]
pub(crate) struct Demand {
    /// Copies, per group.
    pub groups: Vec<u64>,
    /// Volume, per class.
    pub fluids: Vec<u128>,
    /// That of the largest bin.
    capacity: u64,
}

impl Demand {
    pub fn of(instance: &RoundedInstance) -> Self {
        Self {
            groups: instance.groups.iter().map(|group| group.count).collect(),
            fluids: instance.classes.iter().map(|class| class.fluid).collect(),
            capacity: instance.capacity(),
        }
    }

    /// Takes out whatever fits a bin type that is free and endless, and returns such bins for it.
    ///
    /// A proof needs the weight of those bins to be exactly 0, which prices in floats would miss.
    pub fn take_free(&mut self, instance: &RoundedInstance) -> Cover {
        let mut cover = Cover::new();
        let mut pack = |class: usize, group: Option<usize>, wanted: u128| {
            let bin = instance.lone_bin(class, group, wanted, |t| instance.is_free(t))?;
            cover.push((bin.0, wanted.div_ceil(bin.1.into()).try_into().ok()?));
            Some(())
        };
        for (group, count) in self.groups.iter_mut().enumerate() {
            if pack(instance.groups[group].class, Some(group), (*count).into()).is_some() {
                *count = 0;
            }
        }
        for (class, fluid) in self.fluids.iter_mut().enumerate() {
            if pack(class, None, *fluid).is_some() {
                *fluid = 0;
            }
        }
        cover
    }

    /// The most of a class's fluid that one bin can take. Fluid is priced by this amount.
    pub fn portion(&self, class: usize) -> u64 {
        self.fluids[class].min(self.capacity.into()) as u64
    }

    /// The shelves that what is left of a class needs by its volume alone.
    pub fn fewest_shelves(&self, instance: &RoundedInstance, class: usize) -> u64 {
        let groups = instance.classes[class].groups();
        let volume =
            |group: usize| u128::from(instance.groups[group].size) * u128::from(self.groups[group]);
        let volume = self.fluids[class] + groups.clone().map(volume).sum::<u128>();
        let shelves = volume.div_ceil(instance.shelf_room(class).max(1).into()) as u64;
        shelves.max(self.groups[groups].iter().any(|&count| count > 0).into())
    }

    /// The copies of each group, and then the fluid of each class.
    pub fn amounts(&self) -> impl Iterator<Item = u128> {
        let groups = self.groups.iter().map(|&count| u128::from(count));
        groups.chain(self.fluids.iter().copied())
    }

    pub fn is_met(&self) -> bool {
        self.amounts().all(|amount| amount == 0)
    }

    /// Whether `column` holds anything that is still wanted.
    pub fn wants(&self, column: &Column) -> bool {
        column.groups.iter().any(|entry| self.groups[entry.0] > 0)
            || (column.shares.iter()).any(|share| share.fluid > 0 && self.fluids[share.class] > 0)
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

    /// Fills the room that a feasible `configuration` leaves with the dearest fluid that is wanted,
    /// after setting aside at least these `(class, reserve)` amounts.
    pub fn column(
        &self,
        instance: &RoundedInstance,
        configuration: Configuration,
        reserves: &[(usize, u64)],
        fluid_weights: &[i64],
    ) -> Column {
        let (mut column, mut room) = Column::new(instance, configuration);
        for &(class, reserve) in reserves {
            if let Some(share) = column.shares.iter_mut().find(|of| of.class == class) {
                room -= reserve.saturating_sub(share.reserve);
                share.reserve = share.reserve.max(reserve);
            }
        }
        let weight = |class: usize| fluid_weights.get(class).copied().unwrap_or(0);
        let density = |share: &Share| (weight(share.class), self.portion(share.class).max(1));
        (column.shares).order_by(|a, b| densest_first(density(a), density(b)));
        for share in &mut column.shares {
            share.fluid = share.fluid.min(room).min(self.portion(share.class));
            room -= share.fluid;
        }
        column.shares.order_by_key(|share| share.class);
        column
    }
}

/// Orders `(weight, amount)` pairs by falling weight per unit.
pub(crate) fn densest_first(a: (i64, u64), b: (i64, u64)) -> std::cmp::Ordering {
    (i128::from(b.0) * i128::from(a.1)).cmp(&(i128::from(a.0) * i128::from(b.1)))
}
