//! What a proof speaks about: the instance, or a problem derived from it. Building the first view
//! costs one sort; most derived views borrow its items.

use std::cmp::Reverse;
use std::rc::Rc;

use itertools::Itertools;

use super::rejection::{Checked, reject};
use super::whole;
use crate::model::Instance;

/// A type of bin. The kerf is part of its capacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BinType {
    pub capacity: u64,
    pub cost: u64,
    pub supply: Option<u64>,
    /// The label of the only class that it admits.
    pub class: Option<u32>,
}

impl BinType {
    /// The type of a view that only counts bins.
    pub fn unit(capacity: u64) -> Self {
        Self {
            capacity,
            cost: 1,
            supply: None,
            class: None,
        }
    }

    pub fn admits(&self, class: u32) -> bool {
        self.class.is_none_or(|reserved| reserved == class)
    }
}

/// All copies of one size in one class.
#[derive(Clone, Copy, Debug)]
pub(super) struct ItemType {
    pub size: u64,
    pub count: u64,
    pub class: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Class<'a> {
    pub label: u32,
    /// 0 without shelves.
    pub divisor: u64,
    pub volume: u128,
    /// By falling size. A class that is poured has more volume than these.
    pub item_types: &'a [ItemType],
}

/// Every item fits a bin alone, the capacity is at most 2^61 and there are at most 2^60 copies, so
/// no volume, with or without divisors, exceeds 2^121. The capacity may be 0.
#[derive(Clone, Debug)]
pub(super) struct View<'a> {
    pub bin_types: Rc<[BinType]>,
    /// The largest in `bin_types`.
    pub capacity: u64,
    pub max_items: Option<u64>,
    pub max_classes: Option<usize>,
    pub shelf_size: Option<u64>,
    /// The fewest shelves that all bins have together, where that is assumed; otherwise 0.
    pub visits: u128,
    /// By rising label.
    pub classes: Vec<Class<'a>>,
}

/// The items that have copies, with the kerf added and whole classes joined, in the order of [`merged`].
pub(super) fn item_types_of(instance: &Instance) -> Vec<ItemType> {
    let mut item_types = Vec::with_capacity(instance.items().len());
    let present = instance.items().iter().filter(|item| item.count() > 0);
    item_types.extend(present.map(|item| ItemType {
        size: item.size() + instance.kerf(),
        count: item.count(),
        class: item.class(),
    }));
    match instance.has_whole_classes() {
        true => joined(instance, &merged(item_types)),
        false => merged(item_types),
    }
}

/// The merged `item_types`, with each whole class as one item. If all are whole, that item has the
/// divisor in it. A whole class fits one shelf, and takes no less of its bin on several.
fn joined(instance: &Instance, item_types: &[ItemType]) -> Vec<ItemType> {
    let (mut joined, has_divisor) = (Vec::new(), whole::are_all_whole(instance));
    for members in item_types.chunk_by(|a, b| a.class == b.class) {
        let (class, count) = (members[0].class, 1);
        if instance.is_whole(class) {
            let size = volume_of(members) as u64 + u64::from(has_divisor) * instance.divisor(class);
            joined.push(ItemType { size, count, class });
        } else {
            joined.extend(members);
        }
    }
    joined
}

/// Sorts by class and falling size, and adds up equal item types.
pub(super) fn merged(mut item_types: Vec<ItemType>) -> Vec<ItemType> {
    item_types.sort_unstable_by_key(|item_type| (item_type.class, Reverse(item_type.size)));
    item_types.dedup_by(|later, kept| {
        let equal = (later.class, later.size) == (kept.class, kept.size);
        kept.count += if equal { later.count } else { 0 };
        equal
    });
    item_types
}

/// The fewest containers of `room` for `volume`. Where a view has no room it has no volume either.
pub(super) fn containers(volume: u128, room: u64) -> u128 {
    match room {
        0 => 0,
        _ => volume.div_ceil(room.into()),
    }
}

pub(super) fn volume_of(item_types: &[ItemType]) -> u128 {
    let volume = |item: &ItemType| u128::from(item.size) * u128::from(item.count);
    item_types.iter().map(volume).sum()
}

/// Splits merged item types into their classes.
pub(super) fn classes_of<'a>(all: &'a [ItemType], divisor: &dyn Fn(u32) -> u64) -> Vec<Class<'a>> {
    all.chunk_by(|a, b| a.class == b.class)
        .map(|item_types| Class {
            label: item_types[0].class,
            divisor: divisor(item_types[0].class),
            volume: volume_of(item_types),
            item_types,
        })
        .collect()
}

impl<'a> View<'a> {
    /// The first view. `item_types` is [`item_types_of`] the instance.
    pub fn new(instance: &Instance, item_types: &'a [ItemType]) -> Self {
        let (kerf, trim) = (instance.kerf(), instance.trim());
        // A type that the trim leaves nothing of has no supply, so any capacity will do for it.
        let room = |capacity: u64| capacity.saturating_sub(trim).max(1) + kerf;
        let bin_types = instance.bin_types().iter().map(|bin_type| BinType {
            capacity: room(bin_type.capacity()),
            cost: bin_type.get_cost(),
            supply: ((bin_type.capacity() <= trim).then_some(0)).or(bin_type.get_count()),
            class: bin_type.get_class(),
        });
        // If all classes are whole, their limit and their divisors have passed to the items.
        let has_class_rules = !whole::are_all_whole(instance);
        let divisor = |class| u64::from(has_class_rules) * instance.divisor(class);
        Self {
            bin_types: bin_types.collect(),
            capacity: room(instance.capacity()),
            max_items: whole::max_items(instance),
            max_classes: instance.max_classes().filter(|_| has_class_rules),
            shelf_size: instance.shelf_size().filter(|_| has_class_rules),
            visits: 0,
            classes: classes_of(item_types, &divisor),
        }
    }

    /// Other classes under the same rules.
    pub fn with_classes<'b>(&self, classes: Vec<Class<'b>>) -> View<'b> {
        View {
            bin_types: Rc::clone(&self.bin_types),
            capacity: self.capacity,
            max_items: self.max_items,
            max_classes: self.max_classes,
            shelf_size: self.shelf_size,
            visits: 0,
            classes,
        }
    }

    /// This view in other bins, the largest of which every item fits.
    pub fn with_bin_types(mut self, bin_types: Vec<BinType>) -> Self {
        self.capacity = bin_types.iter().map(|bin| bin.capacity).max().unwrap_or(0);
        self.bin_types = bin_types.into();
        self
    }

    /// Whether bounds are costs, and not numbers of bins.
    pub fn is_typed(&self) -> bool {
        *self.bin_types != [BinType::unit(self.capacity)]
    }

    /// Plain bin packing of one class into its shelves. The item limit stays.
    pub fn on_shelves(&self, class: &Class<'a>) -> Self {
        let mut plain = self.with_classes(vec![*class]);
        plain.classes[0].divisor = 0;
        (plain.max_classes, plain.shelf_size) = (None, None);
        plain.with_bin_types(vec![BinType::unit(self.shelf_room(class))])
    }

    /// The position of a class that a proof names.
    pub fn position(&self, label: u32) -> Checked<usize> {
        let found = (self.classes).binary_search_by_key(&label, |class| class.label);
        found.or_else(|_| reject!("class {label} has no items"))
    }

    pub fn item_types(&self) -> impl Iterator<Item = &'a ItemType> {
        self.classes.iter().flat_map(|class| class.item_types)
    }

    /// The most classes in a bin.
    pub fn classes_per_bin(&self) -> usize {
        (self.max_classes.unwrap_or(usize::MAX)).min(self.classes.len())
    }

    /// 1 if items of size 0 can join any other item of their class, so that they make no difference. Otherwise 0.
    pub fn least_size(&self) -> u64 {
        let copies: u64 = self.item_types().map(|item| item.count).sum();
        self.max_items.is_none_or(|limit| limit >= copies).into()
    }

    /// For each class, whether it shares no bin with another once items of size 0 have joined larger ones.
    pub fn lone_classes(&self) -> Vec<bool> {
        let least_size = self.least_size();
        let narrowest = |class: &Class<'_>| {
            let smallest = class.with_sizes_from(least_size).item_types.last();
            class.divisor + smallest.map_or(0, |item| item.size)
        };
        let widths = Vec::from_iter(self.classes.iter().map(narrowest));
        let two = Vec::from_iter(widths.iter().copied().zip(0..).k_smallest(2));
        let mixes = self.classes_per_bin() > 1 && self.max_items != Some(1);
        let open =
            (self.bin_types.iter()).filter(|bin| bin.class.is_none() && bin.supply != Some(0));
        let room = open.map(|bin| bin.capacity).max().filter(|_| mixes);
        let is_lone = |(position, width): (usize, &u64)| {
            (two.iter()).all(|other| other.1 == position || room < Some(width + other.0))
        };
        widths.iter().enumerate().map(is_lone).collect()
    }

    pub fn smallest_divisor(&self) -> u64 {
        let divisors = self.classes.iter().map(|class| class.divisor);
        divisors.min().unwrap_or(0)
    }

    /// The most that one shelf of `class` holds.
    pub fn shelf_room(&self, class: &Class<'_>) -> u64 {
        (self.capacity - class.divisor).min(self.shelf_size.unwrap_or(u64::MAX))
    }

    /// The most volume in a bin of `capacity` whose shelves each cost at least `divisor`.
    pub fn carries(&self, capacity: u64, divisor: u64) -> u64 {
        let Some(shelf_size) = self.shelf_size else {
            return capacity;
        };
        // What j shelves hold rises with j and what their divisors leave falls, so the best j is
        // the last one whose shelves can all be full, or the next.
        let pitch = shelf_size.saturating_add(divisor);
        let full = capacity.checked_div(pitch).unwrap_or(0);
        let last = (capacity - full * pitch).saturating_sub(divisor);
        full * shelf_size + last.min(shelf_size)
    }

    /// The shelves that `class` needs by its volume alone.
    pub fn default_shelves(&self, class: &Class<'_>) -> u128 {
        containers(class.volume, self.shelf_room(class)).max(1)
    }

    /// The bins that `class` needs by its volume alone.
    pub fn default_bins(&self, class: &Class<'_>) -> u128 {
        containers(class.volume, self.carries(self.capacity, class.divisor)).max(1)
    }
}

impl Class<'_> {
    /// Without the items below `least`, which is 0 or 1, unless it has no others.
    pub fn with_sizes_from(&self, least: u64) -> Self {
        let kept = self.item_types.partition_point(|item| item.size >= least);
        let kept = self.item_types.get(..kept).filter(|_| kept > 0);
        let item_types = kept.unwrap_or(self.item_types);
        Self {
            item_types,
            ..*self
        }
    }

    /// The volume together with the divisors of so many shelves.
    pub fn load(&self, shelves: u128) -> u128 {
        self.volume + u128::from(self.divisor) * shelves
    }
}
