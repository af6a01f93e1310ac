//! The relaxed instance on which configurations are built.

use std::ops::Range;

use super::bin::{Configuration, Cover};
use crate::model::BinType;
use crate::problem::{Rule, Rules, copies_fitting};

/// Big items of one class that are treated as equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Group {
    pub(crate) size: u64,
    pub(crate) count: u64,
    pub(crate) class: usize,
}

impl Group {
    /// The size of the smallest member, or 0 for the small items of a class under an item limit.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The number of members; above 0.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The class, as an index into [`RoundedInstance::classes`].
    pub fn class(&self) -> usize {
        self.class
    }
}

/// One class of a [`RoundedInstance`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoundedClass {
    pub(crate) label: u32,
    pub(crate) groups: Range<usize>,
    pub(crate) divisor: u64,
    pub(crate) fluid: u128,
}

impl RoundedClass {
    /// Its part of [`RoundedInstance::groups`], in strictly falling order of size.
    pub fn groups(&self) -> Range<usize> {
        self.groups.clone()
    }

    /// What each of its shelves costs the bin; 0 without shelves.
    pub fn divisor(&self) -> u64 {
        self.divisor
    }

    /// The total size of its small items, which may be split anywhere.
    pub fn fluid(&self) -> u128 {
        self.fluid
    }
}

/// An instance with its big items rounded down and its small items melted. It costs no more
/// than the instance it came from. A kerf is already part of every size and of the capacity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoundedInstance {
    pub(crate) rules: Rules,
    pub(crate) classes: Vec<RoundedClass>,
    pub(crate) groups: Vec<Group>,
}

impl RoundedInstance {
    /// An instance with no classes yet.
    pub(crate) fn empty(rules: Rules) -> Self {
        Self {
            rules,
            classes: Vec::new(),
            groups: Vec::new(),
        }
    }

    /// Appends a class, from `(size, count)` pairs of strictly falling size.
    pub(crate) fn push_class(
        &mut self,
        label: u32,
        divisor: u64,
        groups: impl IntoIterator<Item = (u64, u64)>,
        fluid: u128,
    ) {
        let (class, start) = (self.classes.len(), self.groups.len());
        let group = |(size, count)| Group { size, count, class };
        self.groups.extend(groups.into_iter().map(group));
        self.classes.push(RoundedClass {
            label,
            groups: start..self.groups.len(),
            divisor,
            fluid,
        });
    }

    /// What the largest bin holds, divisors included.
    pub fn capacity(&self) -> u64 {
        self.rules.capacity()
    }

    /// The types of bin, in the instance's order. With one capacity there is one, which costs 1. The
    /// class of a reserved type is an index into [`classes`](Self::classes), and is out of range if
    /// that class has no items.
    pub fn bin_types(&self) -> impl ExactSizeIterator<Item = BinType> + '_ {
        let index = |label| {
            let found = self.classes.binary_search_by_key(&label, |c| c.label);
            found.map_or(u32::MAX, |class| class as u32)
        };
        self.rules.bin_types().iter().map(move |inner| {
            let bin_type = BinType::new(inner.capacity).cost(inner.cost);
            let bin_type = inner.supply.into_iter().fold(bin_type, BinType::count);
            (inner.class.map(index).into_iter()).fold(bin_type, BinType::class)
        })
    }

    /// The most copies of groups in a bin, if there is a limit. There is then no fluid.
    pub fn max_items(&self) -> Option<u64> {
        self.rules.max_items()
    }

    /// The most that a shelf holds, if there are shelves.
    pub fn shelf_size(&self) -> Option<u64> {
        self.rules.shelf_size()
    }

    /// The most classes in a bin, if there is a limit.
    pub fn max_classes(&self) -> Option<usize> {
        self.rules.max_classes()
    }

    /// The classes. Those that no rule tells apart have been merged.
    pub fn classes(&self) -> &[RoundedClass] {
        &self.classes
    }

    /// The groups of all classes, class by class.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The most shelves of `class` that a bin needs; 1 without shelves. Two shelves that fit on one
    /// can be merged, so any two that remain hold more than a shelf together.
    pub fn most_shelves(&self, class: usize) -> u64 {
        let divisor = self.classes[class].divisor;
        match self.shelf_size() {
            Some(size) if self.capacity().saturating_sub(2 * divisor) > size => {
                let load = self.volume(class).min(self.capacity().into()) as u64;
                (2 * (load / (size + 1)) + 1)
                    .min(self.capacity().checked_div(divisor).unwrap_or(u64::MAX))
                    .min(self.places())
            }
            _ => 1,
        }
    }

    /// The rows of its linear program: one for each group and each fluid.
    pub(crate) fn rows(&self) -> usize {
        self.groups.len() + self.classes.iter().filter(|class| class.fluid > 0).count()
    }

    /// The most that one shelf of `class` holds; the capacity without shelves.
    pub(crate) fn shelf_room(&self, class: usize) -> u64 {
        self.rules.shelf_room(self.classes[class].divisor)
    }

    /// Whether a rule looks at which classes share a bin.
    pub(crate) fn has_class_rules(&self) -> bool {
        self.rules.has(Rule::Shelves) || self.rules.has(Rule::ClassLimit)
    }

    /// The most copies of groups in a bin; `u64::MAX` if there is no limit.
    pub(crate) fn places(&self) -> u64 {
        self.max_items().unwrap_or(u64::MAX)
    }

    /// The most copies of `group` in a bin, however many there are.
    pub(crate) fn most_copies(&self, group: usize) -> u64 {
        copies_fitting(self.places(), self.groups[group].size, self.capacity())
    }

    /// The size of these `(group, copies)` together.
    pub(crate) fn load(&self, entries: &[(usize, u64)]) -> u128 {
        let size = |&(group, n): &(usize, u64)| u128::from(self.groups[group].size) * u128::from(n);
        entries.iter().map(size).fold(0, u128::saturating_add)
    }

    /// What one shelf of `class` holds in a bin of this type, unless the type does not admit it.
    pub(crate) fn room_in(&self, bin_type: usize, class: usize) -> Option<u64> {
        let (bin_type, class) = (&self.rules.bin_types()[bin_type], &self.classes[class]);
        let room = bin_type.capacity.checked_sub(class.divisor)?;
        (bin_type.admits(class.label)).then_some(room.min(self.rules.shelf_capacity()))
    }

    /// Whether bins of this type cost nothing and never run out.
    pub(crate) fn is_free(&self, bin_type: usize) -> bool {
        let bin_type = &self.rules.bin_types()[bin_type];
        bin_type.cost == 0 && bin_type.supply.is_none()
    }

    /// A bin with one shelf of `class`, of the roomiest type that is `allowed`, and how much it
    /// takes of at most `wanted` copies of `group`, or of fluid if that is `None`.
    pub(crate) fn lone_bin(
        &self,
        class: usize,
        group: Option<usize>,
        wanted: u128,
        allowed: impl Fn(usize) -> bool,
    ) -> Option<(Configuration, u64)> {
        let types = (0..self.rules.bin_types().len()).filter(|&bin_type| allowed(bin_type));
        let rooms = types.filter_map(|bin_type| Some((self.room_in(bin_type, class)?, bin_type)));
        let (room, bin_type) = rooms.max()?;
        let fitting = group.map_or(room, |group| {
            copies_fitting(self.places(), self.groups[group].size, room)
        });
        let amount = wanted.min(fitting.into()) as u64;
        let mut configuration = Configuration::new().with_bin_type(bin_type);
        configuration.push_shelf(class, group.map(|group| (group, amount)));
        (amount > 0).then_some((configuration, amount))
    }

    /// What `cover` costs, or `INFEASIBLE` if it exceeds a supply.
    pub(crate) fn cost(&self, cover: &Cover) -> u64 {
        let mut used = vec![0u64; self.rules.bin_types().len()];
        for (configuration, repeat) in cover {
            let bins = &mut used[configuration.chosen_type()];
            *bins = bins.saturating_add(*repeat);
        }
        self.rules.cost_of_mix(&used)
    }

    /// The total size of the groups and the fluid of `class`.
    pub(crate) fn volume(&self, class: usize) -> u128 {
        let class = &self.classes[class];
        let volume = |group: &Group| u128::from(group.size) * u128::from(group.count);
        class.fluid + self.groups[class.groups()].iter().map(volume).sum::<u128>()
    }
}
