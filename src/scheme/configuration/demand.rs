//! What a search has left to pack.

use super::bin::Cover;
use super::instance::RoundedInstance;

/// What is left to pack.
#[derive(Clone, Debug)]
pub(crate) struct Demand {
    /// Copies, per group.
    pub groups: Vec<u64>,
    /// Volume, per class.
    pub fluids: Vec<u128>,
}

impl Demand {
    pub fn of(instance: &RoundedInstance) -> Self {
        Self {
            groups: instance.groups.iter().map(|group| group.count).collect(),
            fluids: instance.classes.iter().map(|class| class.fluid).collect(),
        }
    }

    /// Takes out whatever fits a bin type that is free and endless, and returns such bins for it.
    ///
    /// A proof needs the weight of those bins to be exactly 0, which prices in floats would miss.
    pub fn take_free(&mut self, instance: &RoundedInstance) -> Cover {
        let mut cover = Cover::new();
        let mut pack = |class: usize, group: Option<usize>, wanted: u128| {
            let bin = instance.lone_bin(class, group, wanted, |own| instance.is_free(own))?;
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
    pub fn portion(&self, class: usize, capacity: u64) -> u64 {
        self.fluids[class].min(capacity.into()) as u64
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

    pub fn is_met(&self) -> bool {
        self.groups.iter().all(|&count| count == 0) && self.fluids.iter().all(|&fluid| fluid == 0)
    }
}
