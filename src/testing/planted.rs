//! Instances with a known optimum, made by cutting up bins that carry all they can.
//!
//! No bin holds more item volume than each of these does, so no fewer bins hold it all. With bin
//! types, no other type is cheaper for the volume that it holds.

use std::ops::{ControlFlow, RangeBounds};
use std::sync::Arc;

use fastrand::Rng;
use proptest::strategy::{NewTree, Strategy};
use proptest::test_runner::TestRunner;

use super::draft::{Draft, DraftItem};
use super::edits::{self, Visitor};
use super::instances::{Instances, MOST_ITEMS};
use super::invalid;
use super::random::{Span, cut, index, shuffle};
use super::shrink::{Shrinker, Space};
use crate::error::Error;
use crate::model::{Instance, Patterns};

/// An instance whose optimum is known. [`Claim::check_planted`](super::Claim::check_planted)
/// judges a packing of it without solving anything.
#[derive(Clone, PartialEq, Eq)]
pub struct Planted {
    instance: Instance,
    pub(super) packing: Patterns,
}

impl Planted {
    /// The instance.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The fewest bins that hold it, or with bin types the least cost.
    pub fn optimum(&self) -> u64 {
        self.packing.cost(self.instance.bin_types())
    }
}

impl std::fmt::Debug for Planted {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Planted")
            .field("optimum", &self.optimum())
            .field("instance", &self.instance)
            .finish()
    }
}

/// A proptest strategy for [`Planted`] instances, made by [`Instances::planted`].
///
/// A failing one shrinks by dropping whole bins and by joining items, so its optimum stays known.
#[derive(Clone, Debug)]
#[must_use]
pub struct PlantedInstances {
    rules: Instances,
    pub(super) bins: Span,
    pub(super) items_per_bin: u64,
}

impl Instances {
    /// Instances under these rules whose optimum is known, and has a number of bins in `bins`.
    ///
    /// They are made by cutting up full bins, so the settings for items, counts, zero sizes, whole
    /// classes, class divisors and shortages do not apply.
    pub fn planted(self, bins: impl RangeBounds<u64>) -> PlantedInstances {
        PlantedInstances {
            rules: self,
            bins: Span::new(bins, MOST_ITEMS),
            items_per_bin: 5,
        }
    }
}

impl PlantedInstances {
    /// Cuts a bin into at most so many items, 5 by default, but at least one for each shelf.
    pub fn max_items_per_bin(mut self, count: u64) -> Self {
        self.items_per_bin = count;
        self
    }

    /// A planted draft, and the number of classes that it takes its items from.
    pub(super) fn plant(&self, rng: &mut Rng) -> Result<(Draft, u32), Error> {
        let (mut draft, classes) = self.rules.draw_rules(rng)?;
        let bins = self.bins.non_empty("the bins")?.uniform(rng);
        if self.items_per_bin == 0 {
            return Err(invalid("a bin needs at least one item"));
        }
        let shelves = full_shelves(&draft, draft.capacity).0 + 1;
        let most = self.items_per_bin.max(shelves);
        if most.saturating_mul(self.bins.high) > 8 * MOST_ITEMS {
            let bins = self.bins.high;
            return Err(invalid(format!(
                "{bins} bins of up to {most} items or shelves are more than 2^23 in all"
            )));
        }
        price_by_volume(&mut draft);
        let repeats = rng.bool();
        let mut last: Vec<DraftItem> = Vec::new();
        for bin in 0..bins {
            if last.is_empty() || !repeats || rng.u64(0..3) == 0 {
                last = self.fill_bin(rng, &draft, classes);
            }
            (draft.items).extend(last.iter().map(|&item| DraftItem { bin, ..item }));
        }
        shuffle(rng, &mut draft.items);
        Ok((draft, classes))
    }

    /// The items of one bin that carries all it can.
    pub(super) fn fill_bin(&self, rng: &mut Rng, rules: &Draft, classes: u32) -> Vec<DraftItem> {
        let (full, last) = full_shelves(rules, rules.capacity);
        let rooms = (0..full).map(|_| rules.room(0));
        let rooms: Vec<u64> = rooms.chain((last > 0).then_some(last)).collect();
        let most = self.items_per_bin.min(rules.max_items.unwrap_or(u64::MAX));
        let mut spare =
            (rng.u64(1..=most).max(rng.u64(1..=most))).saturating_sub(rooms.len() as u64);
        let slots = (rules.max_classes.unwrap_or(u64::MAX)).min(spare + rooms.len() as u64);
        let allowed: Vec<u32> = (0..slots).map(|_| rng.u32(0..classes)).collect();
        let mut items = Vec::new();
        for (shelf, &room) in (0..).zip(&rooms) {
            let extra = spare.div_ceil(rooms.len() as u64 - shelf);
            spare -= extra;
            let mut class = allowed[index(rng, allowed.len())];
            for size in cut(rng, room, rules.kerf, 1 + extra) {
                let item = DraftItem::new(size, class);
                items.push(DraftItem { shelf, ..item });
                if rules.shelf_size.is_none() {
                    class = allowed[index(rng, allowed.len())];
                }
            }
        }
        items
    }
}

/// How a bin of `capacity` carries most: so many full shelves, and the room on one more. Without
/// shelves, the main type's capacity counts as one.
fn full_shelves(rules: &Draft, capacity: u64) -> (u64, u64) {
    let pitch = rules.room(0) + rules.divisor;
    let (full, last) = (capacity / pitch, capacity % pitch);
    match rules.max_items {
        // A shelf needs an item.
        Some(limit) if limit <= full => (limit, 0),
        _ => (full, last.saturating_sub(rules.divisor)),
    }
}

/// Raises costs until no type is cheaper than the main one for the volume that it carries.
fn price_by_volume(draft: &mut Draft) {
    let rules = draft.clone();
    let carried = |capacity| {
        let (full, last) = full_shelves(&rules, capacity);
        u128::from(full * rules.room(0) + last + rules.kerf)
    };
    let main_cost = (rules.main_type()).map_or(1, |main| u128::from(rules.bin_types[main].cost));
    for bin in &mut draft.bin_types {
        let volume = carried(bin.capacity.min(rules.capacity));
        let fair = (main_cost * volume).div_ceil(carried(rules.capacity));
        bin.cost = bin.cost.max(fair as u64).max(1);
    }
}

impl Strategy for PlantedInstances {
    type Tree = Shrinker<Planted>;
    type Value = Planted;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        Shrinker::start(runner, Arc::new(self.clone()))
    }
}

impl Space<Planted> for PlantedInstances {
    fn draw(&self, rng: &mut Rng) -> Result<Draft, Error> {
        Ok(self.plant(rng)?.0)
    }

    fn edits(&self, draft: &Draft, visit: Visitor<'_>) -> ControlFlow<()> {
        edits::of_planted(draft, visit)
    }

    fn admits(&self, draft: &Draft) -> bool {
        self.bins.contains(draft.bins())
    }

    fn value(&self, draft: &Draft) -> Result<Planted, Error> {
        let (instance, packing) = (draft.build()?, draft.planted());
        Ok(Planted { instance, packing })
    }
}
