//! Item types by class, under some rules, and the smaller problems that can be cut from them.

use std::ops::Range;

use itertools::Itertools;

use super::packing::Packing;
use super::rules::{BinType, Load, Rules};
use crate::model::{Entry, Pattern};

/// All copies of one size in one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ItemType {
    pub size: u64,
    /// Above 0.
    pub count: u64,
    /// An index into [`Problem::classes`].
    pub class: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Class {
    /// The name of the class in certificates and in bin types.
    pub label: u32,
    /// Never empty.
    pub item_types: Range<usize>,
    pub divisor: u64,
    pub volume: u128,
}

/// Item types are sorted by class, then by falling size, and classes by label. Every item fits some
/// bin that admits it. Without an item limit, a size of 0 occurs only as the single copy of a class
/// that has nothing else.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    /// The strict rules. Their class limit is below the number of classes, or absent.
    pub rules: Rules,
    pub classes: Vec<Class>,
    pub item_types: Vec<ItemType>,
}

impl Problem {
    /// A problem with no classes yet.
    pub fn new(rules: Rules) -> Self {
        Self {
            rules,
            classes: Vec::new(),
            item_types: Vec::new(),
        }
    }

    /// Appends a class from `(size, count)` pairs of falling size, unless there are none.
    pub fn push_class(
        &mut self,
        label: u32,
        divisor: u64,
        sizes: impl IntoIterator<Item = (u64, u64)>,
    ) {
        let (class, start) = (self.classes.len() as u32, self.item_types.len());
        let mut volume = 0;
        self.item_types
            .extend(sizes.into_iter().map(|(size, count)| {
                volume += u128::from(size) * u128::from(count);
                ItemType { size, count, class }
            }));
        if self.item_types.len() > start {
            self.classes.push(Class {
                label,
                item_types: start..self.item_types.len(),
                divisor,
                volume,
            });
        }
    }

    /// Drops a class limit that these classes cannot reach.
    pub fn without_idle_limit(mut self) -> Self {
        if self.rules.max_classes() >= Some(self.classes.len()) {
            self.rules = self.rules.with_max_classes(None);
        }
        self
    }

    /// One class alone, under the same rules. Item types keep their order.
    pub fn class_alone(&self, class: &Class) -> Self {
        let mut alone = Self::new(self.rules.with_max_classes(None));
        alone.push_class(class.label, class.divisor, self.sizes_of(class));
        alone
    }

    /// Bin packing of one class into its shelves. Item types keep their order.
    pub fn class_on_shelves(&self, class: &Class) -> Self {
        let mut alone = Self::new(self.rules.on_shelves(class.divisor));
        alone.push_class(class.label, 0, self.sizes_of(class));
        alone
    }

    /// These classes alone, under the same rules. Item types keep their order.
    pub fn some_classes(&self, classes: &[usize]) -> Self {
        let mut part = Self::new(self.rules.clone());
        for class in classes.iter().map(|&class| &self.classes[class]) {
            part.push_class(class.label, class.divisor, self.sizes_of(class));
        }
        part.without_idle_limit()
    }

    /// The view of [`Proof::OneClass`](crate::certificate::Proof::OneClass): all items in class 0,
    /// which has the smallest divisor and may use every bin type. Item types of equal size stay apart.
    pub fn one_class(&self) -> Self {
        let item_types = self.item_types.iter();
        let mut sizes: Vec<_> = item_types.map(|each| (!each.size, each.count)).collect();
        sizes.sort_unstable();
        if self.rules.lets_size_0_ride() {
            sizes.truncate(sizes.partition_point(|&(size, _)| !size > 0).max(1));
        }
        let open = |&bin| BinType { class: None, ..bin };
        let rules = (self.rules).with_bin_types(self.rules.bin_types().iter().map(open));
        let mut merged = Self::new(rules.with_max_classes(None));
        let sizes = sizes.into_iter().map(|(size, count)| (!size, count));
        merged.push_class(0, self.smallest_divisor(), sizes);
        merged
    }

    /// The `(size, count)` pairs of a class.
    pub fn sizes_of(&self, class: &Class) -> impl Iterator<Item = (u64, u64)> + '_ {
        let item_types = self.item_types[class.item_types.clone()].iter();
        item_types.map(|item_type| (item_type.size, item_type.count))
    }

    #[inline]
    pub fn size(&self, item_type: usize) -> u64 {
        self.item_types[item_type].size
    }

    /// The size of `item_type` with the divisor of its class.
    #[inline]
    pub fn width(&self, item_type: usize) -> u64 {
        self.size(item_type) + self.class_of(item_type).divisor
    }

    /// The sizes of these copies together, which are in one bin.
    #[inline]
    pub fn volume_of(&self, entries: &[Entry]) -> u64 {
        entries.iter().map(|&(i, n)| self.size(i) * n).sum()
    }

    /// The sizes of all copies together.
    pub fn volume(&self) -> u128 {
        self.classes.iter().map(|class| class.volume).sum()
    }

    /// The copies of each item type.
    pub fn counts(&self) -> Vec<u64> {
        self.item_types.iter().map(|each| each.count).collect()
    }

    /// The position of the class of `item_type` in `classes`.
    #[inline]
    pub fn class_index(&self, item_type: usize) -> usize {
        self.item_types[item_type].class as usize
    }

    #[inline]
    pub fn class_of(&self, item_type: usize) -> &Class {
        &self.classes[self.class_index(item_type)]
    }

    /// The label of the class of `entries`, if they have just one.
    pub fn only_label(&self, entries: &[Entry]) -> Option<u32> {
        let mut labels = entries.iter().map(|entry| self.class_of(entry.0).label);
        labels.all_equal_value().ok()
    }

    /// The index of the class with this label.
    pub fn class_labelled(&self, label: u32) -> Option<usize> {
        (self.classes.binary_search_by_key(&label, |c| c.label)).ok()
    }

    /// The most that one shelf of `class` holds with no overflow.
    pub fn shelf_room(&self, class: &Class) -> u64 {
        self.rules.shelf_room(class.divisor)
    }

    /// The smallest divisor of any class, or 0 if there are none.
    pub fn smallest_divisor(&self) -> u64 {
        let divisors = self.classes.iter().map(|class| class.divisor);
        divisors.min().unwrap_or(0)
    }

    pub fn copies(&self) -> u64 {
        self.item_types.iter().map(|each| each.count).sum()
    }

    /// The load of a bin, none of whose shelves is empty.
    pub fn load_of(&self, pattern: Pattern<'_>) -> Load {
        let mut load = Load::default();
        for shelf in pattern.shelves() {
            let size = self.volume_of(shelf);
            load.bin += size + self.class_of(shelf[0].0).divisor;
            load.shelf = load.shelf.max(size);
        }
        load
    }

    /// Whether no bin or shelf of `packing` is fuller than `rules` allow.
    pub fn fits(&self, packing: &Packing, rules: &Rules) -> bool {
        (packing.iter()).all(|pattern| rules.holds(pattern.bin_type, self.load_of(pattern)))
    }
}
