//! A strategy for valid instances: the rules are drawn first, then items in one to three styles.

use std::cmp::Reverse;
use std::ops::{ControlFlow, RangeBounds};
use std::sync::Arc;

use fastrand::Rng;
use proptest::strategy::{NewTree, Strategy};
use proptest::test_runner::TestRunner;

use super::bin_types::TypeSettings;
use super::draft::{Draft, DraftItem};
use super::edits::{self, Visitor};
use super::invalid;
use super::random::{Span, Style, index, shuffle, style};
use super::shrink::{Shrinker, Space};
use crate::effort::Sort;
use crate::error::Error;
use crate::model::Instance;

/// The most bin types that a strategy draws.
const MOST_TYPES: u64 = 1 << 10;

/// The most items that a strategy draws. Each is held in memory, more than once.
pub(super) const MOST_ITEMS: u64 = 1 << 20;

/// A proptest strategy for valid instances.
///
/// It favours what breaks packers: exact fits, sizes just over a half or a third, runs of equal
/// items, dust, a class for every item, and tight class limits. A failing instance shrinks to fewer
/// items, fewer classes and smaller numbers, within the ranges set here.
///
/// By default there are up to 20 items, which the exact solver settles at once. Each has one copy
/// and a size above 0, and there is one capacity, no item limit, kerf or trim, and no class with a
/// divisor of its own. A range with no usable value aborts the test with a message that names it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Instances {
    shelves: bool,
    items: Span,
    capacity: Span,
    classes: u32,
    max_classes: Option<Span>,
    max_items: Option<Span>,
    bin_types: TypeSettings,
    kerf: Span,
    trim: Option<Span>,
    whole_classes: bool,
    shelf_size: Option<Span>,
    divisor: Option<Span>,
    class_divisors: bool,
    counts: bool,
    zero_sizes: bool,
}

impl Instances {
    /// Instances with a class limit from 1 to 4, and no shelves.
    pub fn ccbp() -> Self {
        Self {
            shelves: false,
            items: Span { low: 0, high: 20 },
            capacity: Span { low: 4, high: 1000 },
            classes: 20,
            max_classes: Some(Span { low: 1, high: 4 }),
            max_items: None,
            bin_types: TypeSettings::default(),
            kerf: Span { low: 0, high: 0 },
            trim: None,
            whole_classes: false,
            shelf_size: None,
            divisor: None,
            class_divisors: false,
            counts: false,
            zero_sizes: false,
        }
    }

    /// Instances with shelves, and no class limit.
    pub fn ccsbp() -> Self {
        Self {
            shelves: true,
            max_classes: None,
            ..Self::ccbp()
        }
    }

    /// The number of items, copies included: `0..=20` by default, and 2<sup>20</sup> at most.
    pub fn items(mut self, range: impl RangeBounds<u64>) -> Self {
        self.items = Span::new(range, MOST_ITEMS);
        self
    }

    /// The capacity: `4..=1000` by default.
    pub fn capacity(mut self, range: impl RangeBounds<u64>) -> Self {
        self.capacity = Span::new(range, Instance::MAX_SIZE).at_least(1);
        self
    }

    /// Takes classes from `0..count`: 20 by default. Most instances use only a few of them.
    pub fn classes(mut self, count: u32) -> Self {
        self.classes = count;
        self
    }

    /// Gives every instance a class limit in this range.
    pub fn max_classes(mut self, range: impl RangeBounds<u64>) -> Self {
        self.max_classes = Some(Span::new(range, u32::MAX.into()).at_least(1));
        self
    }

    /// Gives no instance a class limit. Without shelves, that is plain bin packing.
    pub fn no_class_limit(mut self) -> Self {
        self.max_classes = None;
        self
    }

    /// Gives every instance a limit in this range on the items in a bin.
    pub fn max_items(mut self, range: impl RangeBounds<u64>) -> Self {
        self.max_items = Some(Span::new(range, Instance::MAX_COPIES).at_least(1));
        self
    }

    /// Gives every instance a number of bin types in this range, 1,024 at most. One of them has the
    /// [capacity](Self::capacity) and admits every class. The others are no larger, and may cost 0.
    pub fn bin_types(mut self, range: impl RangeBounds<u64>) -> Self {
        self.bin_types.number = Some(Span::new(range, MOST_TYPES).at_least(1));
        self
    }

    /// Whether bin types may have a supply. One type that holds any item stays unlimited.
    pub fn supplies(mut self, allowed: bool) -> Self {
        self.bin_types.supplies = allowed;
        self
    }

    /// Whether all bin types may have a supply, which is then barely enough or not enough. See
    /// [`Claim::check_no_packing`](super::Claim::check_no_packing).
    pub fn shortages(mut self, allowed: bool) -> Self {
        self.bin_types.shortages = allowed;
        self
    }

    /// Whether a bin type may be reserved for one class.
    pub fn reserved_types(mut self, allowed: bool) -> Self {
        self.bin_types.reserved = allowed;
        self
    }

    /// The kerf: 0 by default. Only for instances without shelves.
    pub fn kerf(mut self, range: impl RangeBounds<u64>) -> Self {
        self.kerf = Span::new(range, Instance::MAX_SIZE);
        self
    }

    /// Gives every instance a trim in this range, on top of its [capacity](Self::capacity).
    pub fn trim(mut self, range: impl RangeBounds<u64>) -> Self {
        self.trim = Some(Span::new(range, Instance::MAX_SIZE / 2));
        self
    }

    /// Whether classes are whole, with up to three items each. The last of the
    /// [classes](Self::classes) is loose, and has the items left over. Not with an item limit.
    pub fn whole_classes(mut self, are_whole: bool) -> Self {
        self.whole_classes = are_whole;
        self
    }

    /// The shelf size: by default from an eighth of the capacity to all of it. Only with shelves.
    pub fn shelf_size(mut self, range: impl RangeBounds<u64>) -> Self {
        self.shelf_size = Some(Span::new(range, Instance::MAX_SIZE).at_least(1));
        self
    }

    /// The divisors: by default from 0 to a quarter of the capacity. Only with shelves.
    pub fn divisor(mut self, range: impl RangeBounds<u64>) -> Self {
        self.divisor = Some(Span::new(range, Instance::MAX_SIZE));
        self
    }

    /// Whether some classes get a divisor of their own. Only with shelves.
    pub fn class_divisors(mut self, allowed: bool) -> Self {
        self.class_divisors = allowed;
        self
    }

    /// Whether equal items may be given as one item with a count.
    pub fn counts(mut self, allowed: bool) -> Self {
        self.counts = allowed;
        self
    }

    /// Whether items may have size 0.
    pub fn zero_sizes(mut self, allowed: bool) -> Self {
        self.zero_sizes = allowed;
        self
    }

    /// A draft with rules but no items, and the number of classes to take its items from.
    pub(super) fn draw_rules(&self, rng: &mut Rng) -> Result<(Draft, u32), Error> {
        if self.classes == 0 {
            return Err(invalid("items need at least one class"));
        }
        if self.shelves && self.kerf.high > 0 {
            return Err(Error::KerfWithShelves);
        }
        if !self.shelves && (self.shelf_size.or(self.divisor).is_some() || self.class_divisors) {
            return Err(invalid("shelf sizes and divisors need `Instances::ccsbp`"));
        }
        let trims = self.trim.map(|span| span.non_empty("the trim"));
        let trim = trims.transpose()?.map_or(0, |span| span.skewed(rng));
        let Span { low, high } = self.capacity;
        let mut capacities = Span::new(low..=high, Instance::MAX_SIZE - trim);
        capacities = capacities.non_empty("the capacity")?;
        if let Some(divisors) = self.divisor {
            let least = divisors.non_empty("the divisor")?.low + 1;
            capacities = (capacities.at_least(least)).non_empty("a capacity above the divisor")?;
        }
        let capacity = match rng.bool() {
            true => capacities.uniform(rng),
            false => capacities.skewed(rng),
        };
        let mut draft = Draft {
            capacity,
            trim,
            kerf: self.kerf.non_empty("the kerf")?.skewed(rng),
            ..Draft::default()
        };
        if let Some(limits) = self.max_classes {
            draft.max_classes = Some(limits.non_empty("the class limit")?.uniform(rng));
        }
        if self.shelves {
            draft.divisor = self.draw_divisor(rng, capacity);
            draft.shelf_size = Some(match self.shelf_size {
                Some(sizes) => sizes.non_empty("the shelf size")?.uniform(rng),
                // A whole number of full shelves fits exactly.
                None if rng.bool() => (capacity / rng.u64(1..=4))
                    .saturating_sub(draft.divisor)
                    .max(capacity.div_ceil(8)),
                None => rng.u64(capacity.div_ceil(8)..=capacity),
            });
        }
        let most = u64::from(self.classes);
        let classes = if rng.u64(0..4) == 0 {
            rng.u64(1..=most)
        } else {
            (draft.max_classes.unwrap_or(1) + rng.u64(0..=4)).min(most)
        };
        if let Some(limits) = self.max_items {
            draft.max_items = Some(limits.non_empty("the item limit")?.skewed(rng));
        }
        draft.bin_types = self.bin_types.draw(rng, capacity, classes as u32)?;
        Ok((draft, classes as u32))
    }

    fn draw_divisor(&self, rng: &mut Rng, capacity: u64) -> u64 {
        let mut divisors = self.divisor.unwrap_or(Span::new(.., capacity / 4));
        divisors.high = divisors.high.min(capacity - 1);
        divisors.skewed(rng).max(divisors.skewed(rng))
    }
}

impl Space<Instance> for Instances {
    fn draw(&self, rng: &mut Rng) -> Result<Draft, Error> {
        if self.whole_classes && self.max_items.is_some() {
            return Err(invalid("whole classes are not drawn with an item limit"));
        }
        let (mut draft, classes) = self.draw_rules(rng)?;
        let items = self.items.non_empty("the items")?;
        let items = items.uniform(rng).max(items.uniform(rng)) as usize;
        let styles: Vec<Style> = (0..rng.u64(1..=3)).map(|_| style(rng)).collect();
        let class_each = rng.u64(0..6) == 0;
        if self.class_divisors && !class_each {
            for _ in 0..rng.u64(0..=4) {
                let divisor = self.draw_divisor(rng, draft.capacity);
                draft.class_divisors.insert(rng.u32(0..classes), divisor);
            }
        }
        while draft.items.len() < items {
            let mut class = rng.u32(0..classes);
            let style = styles[index(rng, styles.len())];
            let mixed = !self.shelves && rng.bool();
            let room = draft.room(class);
            for size in style(rng, room, draft.kerf) {
                if class_each {
                    class = draft.items.len() as u32 % self.classes;
                } else if mixed {
                    class = rng.u32(0..classes);
                }
                let is_zero = self.zero_sizes && rng.u64(0..10) == 0;
                let size = if is_zero { 0 } else { size.clamp(1, room) };
                draft.items.push(DraftItem::new(size, class));
            }
        }
        if self.whole_classes {
            draft.cut_into_classes(rng, self.classes - 1);
        }
        draft.items.truncate(items);
        self.bin_types.draw_shortage(rng, &mut draft);
        if self.counts {
            draft.items.dedup_by(|next, kept| {
                let equal = (next.size, next.class) == (kept.size, kept.class);
                kept.count += u64::from(equal);
                equal
            });
        }
        match rng.u64(0..6) {
            0 => draft.items.order_by_key(|item| item.size),
            1 => draft.items.order_by_key(|item| Reverse(item.size)),
            _ => shuffle(rng, &mut draft.items),
        }
        Ok(draft)
    }

    fn edits(&self, draft: &Draft, visit: Visitor<'_>) -> ControlFlow<()> {
        edits::of_any(draft, visit)
    }

    fn value(&self, draft: &Draft) -> Result<Instance, Error> {
        draft.build()
    }

    fn admits(&self, draft: &Draft) -> bool {
        let within = |span: Option<Span>, value| span.is_none_or(|span| span.contains(value));
        let mut divisors = draft.class_divisors.values().chain([&draft.divisor]);
        (self.items).contains(draft.items.iter().map(|item| item.count).sum())
            && self.capacity.contains(draft.capacity)
            && self.kerf.contains(draft.kerf)
            && within(self.trim, draft.trim)
            && within(self.max_classes, draft.max_classes.unwrap_or(0))
            && within(self.max_items, draft.max_items.unwrap_or(0))
            && within(self.bin_types.number, draft.bin_types.len() as u64)
            && within(self.shelf_size, draft.shelf_size.unwrap_or(0))
            && draft.shelf_size != Some(0)
            && draft.has_short_wholes()
            && divisors.all(|&divisor| within(self.divisor, divisor))
            && (self.zero_sizes || draft.items.iter().all(|item| item.size > 0))
    }
}

impl Strategy for Instances {
    type Tree = Shrinker<Instance>;
    type Value = Instance;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        Shrinker::start(runner, Arc::new(self.clone()))
    }
}
