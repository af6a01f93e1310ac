//! The instance as the solver sees it: sorted, with equal items merged and the kerf folded in.

mod origin;
mod reduce;
#[cfg(test)]
pub(crate) mod samples;
mod sort;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::model::{Pattern, Patterns};

pub(crate) use reduce::reduce;
pub(crate) use sort::sorted_keys;

/// A packing of a [`Problem`]. Its entries name kinds; no shelf or pattern is empty.
pub(crate) type Plan = Patterns;

/// All copies of one size in one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kind {
    pub size: u64,
    /// Above 0.
    pub count: u64,
    /// An index into [`Problem::classes`].
    pub class: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Class {
    /// The name of the class in certificates.
    pub label: u32,
    /// Never empty.
    pub kinds: Range<usize>,
    pub divisor: u64,
    pub volume: u128,
}

/// How much a bin and a shelf may hold. Without shelves, `shelf` equals `bin`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Room {
    pub bin: u64,
    pub shelf: u64,
}

/// Kinds are sorted by class, then by falling size, and classes by label. A size of 0 occurs only
/// as the single copy of a class that has nothing else. The capacity is at most 2^61.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub capacity: u64,
    /// At most `capacity`.
    pub shelf_size: Option<u64>,
    /// Below the number of classes, or absent.
    pub max_classes: Option<usize>,
    pub classes: Vec<Class>,
    pub kinds: Vec<Kind>,
}

impl Problem {
    /// An instance's largest capacity with its largest kerf.
    pub const MAX_CAPACITY: u64 = 2 * crate::Instance::MAX_SIZE;
    /// A problem with no classes yet. The caller keeps `max_classes` below the number it adds.
    pub fn new(capacity: u64, shelf_size: Option<u64>, max_classes: Option<usize>) -> Self {
        let shelf_size = shelf_size.map(|size| size.min(capacity));
        Self {
            capacity,
            shelf_size,
            max_classes,
            classes: Vec::new(),
            kinds: Vec::new(),
        }
    }

    /// Appends a class from `(size, count)` pairs of falling size, unless there are none.
    pub fn push_class(
        &mut self,
        label: u32,
        divisor: u64,
        kinds: impl IntoIterator<Item = (u64, u64)>,
    ) {
        let (class, start) = (self.classes.len() as u32, self.kinds.len());
        let mut volume = 0;
        self.kinds.extend(kinds.into_iter().map(|(size, count)| {
            volume += u128::from(size) * u128::from(count);
            Kind { size, count, class }
        }));
        if self.kinds.len() > start {
            self.classes.push(Class {
                label,
                kinds: start..self.kinds.len(),
                divisor,
                volume,
            });
        }
    }

    /// One class alone, under the same rules. Kinds keep their order.
    pub fn class_alone(&self, class: &Class) -> Self {
        let mut alone = Self::new(self.capacity, self.shelf_size, None);
        alone.push_class(class.label, class.divisor, self.sizes_of(class));
        alone
    }

    /// Plain bin packing of one class into its shelves. Kinds keep their order.
    pub fn class_on_shelves(&self, class: &Class) -> Self {
        let mut alone = Self::new(self.shelf_room(class), None, None);
        alone.push_class(class.label, 0, self.sizes_of(class));
        alone
    }

    /// The `(size, count)` pairs of a class.
    pub fn sizes_of(&self, class: &Class) -> impl Iterator<Item = (u64, u64)> + '_ {
        self.kinds[class.kinds.clone()]
            .iter()
            .map(|kind| (kind.size, kind.count))
    }

    /// The room with no overflow.
    pub fn strict_room(&self) -> Room {
        Room {
            bin: self.capacity,
            shelf: self.shelf_size.unwrap_or(self.capacity),
        }
    }

    /// The most that one shelf of `class` holds with no overflow.
    pub fn shelf_room(&self, class: &Class) -> u64 {
        self.strict_room().shelf.min(self.capacity - class.divisor)
    }

    pub fn copies(&self) -> u64 {
        self.kinds.iter().map(|kind| kind.count).sum()
    }

    /// These classes alone, under the same rules. Kinds keep their order.
    pub fn some_classes(&self, classes: &[usize]) -> Self {
        let limit = self.max_classes.filter(|&limit| limit < classes.len());
        let mut part = Self::new(self.capacity, self.shelf_size, limit);
        for class in classes.iter().map(|&class| &self.classes[class]) {
            part.push_class(class.label, class.divisor, self.sizes_of(class));
        }
        part
    }

    /// So many copies of these kinds, which ascend, in bins and shelves as large as `room`.
    pub fn some_kinds(&self, kinds: &[usize], counts: &[u64], room: Room) -> Self {
        let mut part = Self::new(room.bin, self.shelf_size.map(|_| room.shelf), None);
        let mut counts = counts.iter().copied();
        for kinds in kinds.chunk_by(|&a, &b| self.kinds[a].class == self.kinds[b].class) {
            let class = &self.classes[self.kinds[kinds[0]].class as usize];
            part.push_class(
                class.label,
                class.divisor,
                kinds
                    .iter()
                    .map(|&kind| self.kinds[kind].size)
                    .zip(&mut counts),
            );
        }
        part.max_classes = self.max_classes.filter(|&limit| limit < part.classes.len());
        part
    }

    /// The fullest bin, divisors included, and the fullest shelf of `plan`.
    pub fn room_used(&self, plan: &Plan) -> Room {
        let wider = |a: Room, b: Room| Room {
            bin: a.bin.max(b.bin),
            shelf: a.shelf.max(b.shelf),
        };
        plan.iter()
            .map(|pattern| self.room_of(pattern))
            .fold(Room { bin: 0, shelf: 0 }, wider)
    }

    /// The load of one bin, divisors included, and its fullest shelf.
    pub fn room_of(&self, pattern: Pattern<'_>) -> Room {
        let mut used = Room { bin: 0, shelf: 0 };
        for shelf in pattern.shelves() {
            let load: u64 = shelf
                .iter()
                .map(|&(kind, n)| self.kinds[kind].size * n)
                .sum();
            used.bin += load + self.classes[self.kinds[shelf[0].0].class as usize].divisor;
            used.shelf = used.shelf.max(load);
        }
        used
    }
}

impl Room {
    pub fn holds(self, other: Self) -> bool {
        other.bin <= self.bin && other.shelf <= self.shelf
    }
}
