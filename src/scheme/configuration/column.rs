//! A configuration with its fluid decided, in the form that the linear program reads.

use super::bin::Configuration;
use super::instance::RoundedInstance;
use crate::certificate::Feature;
use crate::effort::Sort;
use crate::problem::join_entries;

/// One class's share of a bin.
#[derive(Clone, Copy, Debug)]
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

impl Column {
    /// A feasible `configuration` with all the fluid that its shelves have room for, which may be too
    /// much for the bin, and the room that the bin has for fluid.
    pub(super) fn new(instance: &RoundedInstance, configuration: Configuration) -> (Self, u64) {
        let (mut groups, mut shares) = (Vec::new(), Vec::<Share>::new());
        let mut room = instance.rules.bin_types()[configuration.chosen_type()].capacity;
        for (class, shelf) in configuration.shelves() {
            let (shelves, reserve) = (1, instance.load(shelf) as u64);
            let fluid = instance.shelf_room(class) - reserve;
            room -= reserve + instance.classes[class].divisor;
            groups.extend_from_slice(shelf);
            match shares.iter_mut().rfind(|share| share.class == class) {
                Some(share) => {
                    (share.shelves, share.reserve) = (share.shelves + 1, share.reserve + reserve);
                    share.fluid = share.fluid.saturating_add(fluid);
                }
                None => shares.push(Share {
                    class,
                    shelves,
                    fluid,
                    reserve,
                }),
            }
        }
        join_entries(&mut groups);
        shares.order_by_key(|share| share.class);
        let column = Self {
            configuration,
            groups,
            shares,
        };
        (column, room)
    }

    pub fn bin_type(&self) -> usize {
        self.configuration.chosen_type()
    }

    pub fn copies(&self, group: usize) -> u64 {
        let entry = self.groups.iter().find(|entry| entry.0 == group);
        entry.map_or(0, |entry| entry.1)
    }

    pub fn shelves(&self, class: usize) -> u64 {
        self.share(class).map_or(0, |share| share.shelves)
    }

    fn share(&self, class: usize) -> Option<&Share> {
        self.shares.iter().find(|share| share.class == class)
    }

    pub fn feature(&self, feature: &Feature) -> u64 {
        let holds = |groups: &[(usize, u64)], classes: &[(usize, u64)]| {
            groups.iter().all(|&(group, n)| self.copies(group) >= n)
                && classes.iter().all(|&(class, n)| self.shelves(class) >= n)
        };
        u64::from(match feature {
            Feature::Shelves { class } => return self.shelves(*class),
            Feature::Types { types } => types.contains(&self.bin_type()),
            Feature::Reserve { class, at_least } => self
                .share(*class)
                .is_some_and(|share| share.reserve >= *at_least),
            Feature::Holds { rows, classes } => holds(rows, classes),
            Feature::TypeHolds {
                bin_type,
                rows,
                classes,
            } => self.bin_type() == *bin_type && holds(rows, classes),
        })
    }
}
