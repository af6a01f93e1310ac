//! The knapsack in search order, without the groups and classes that cannot add weight.
//!
//! Terms become *counters*, which copies and shelves advance. Tables cannot follow a counter, so they
//! use [`Gain::most`], which includes every bonus that a copy or shelf might complete.

use std::ops::Range;

use super::prices::{Term, Weights};
use crate::certificate::Feature;
use crate::effort::Sort;
use crate::problem::copies_fitting;
use crate::scheme::configuration::{Demand, RoundedInstance};

/// What one copy of a group, or one shelf of a class, adds to a bin.
#[derive(Default)]
pub(super) struct Gain {
    /// Without the counters.
    pub weight: i64,
    /// At most, with them.
    pub most: i64,
    pub triggers: Vec<Trigger>,
}

pub(super) struct PricedGroup {
    /// In the instance.
    pub index: usize,
    /// In [`Layout::classes`].
    pub class: usize,
    pub size: u64,
    /// The most copies in a bin.
    pub copies: u64,
    pub gain: Gain,
}

pub(super) struct PricedClass {
    /// In the instance.
    pub index: usize,
    /// Two runs of falling size. The second begins at `plain`.
    pub groups: Range<usize>,
    pub plain: usize,
    pub divisor: u64,
    pub shelf_room: u64,
    pub most_shelves: u64,
    pub shelf: Gain,
    /// The most fluid in a bin, or 0 if it weighs nothing, and the weight of that much.
    pub fluid: u64,
    pub fluid_weight: i64,
    /// Whether a shelf that holds no group can add weight.
    pub wants_spare_shelves: bool,
    /// Ascending from a reserve of 0.
    pub bands: Vec<Band>,
}

/// The reserves from `least` to `most`, for all of which a class gains `weight`.
#[derive(Clone, Copy)]
pub(super) struct Band {
    pub least: u64,
    pub most: u64,
    pub weight: i64,
}

/// How copies of a group, or shelves of a class, advance a counter.
pub(super) struct Trigger {
    counter: usize,
    /// The counter gains 1 at this number or more. If 0, it gains the number itself.
    at_least: u64,
}

/// A term adds `weight` for every `period` on its counter.
#[derive(Clone, Copy)]
struct Counter {
    weight: i64,
    period: u64,
    /// The counter starts at 1 in a bin of this type.
    bin_type: Option<usize>,
}

pub(super) struct EmptyBin {
    pub capacity: u64,
    pub weight: i64,
    /// The classes that it admits, and how many of them at a time.
    pub classes: Range<usize>,
    pub slots: usize,
    pub is_reserved: bool,
}

#[derive(Default)]
pub(super) struct Layout {
    /// That of the largest bin.
    pub capacity: u64,
    /// The most classes in a bin.
    pub slots: usize,
    /// The most copies in a bin; `u64::MAX` if the groups cannot reach a limit.
    pub places: u64,
    /// What has been taken off the gain of each copy, and is refunded for each place.
    pub toll: i64,
    /// Per bin type.
    pub bins: Vec<EmptyBin>,
    pub groups: Vec<PricedGroup>,
    pub classes: Vec<PricedClass>,
    counters: Vec<Counter>,
}

impl Layout {
    pub fn new(
        instance: &RoundedInstance,
        demand: &Demand,
        terms: &[Term],
        weights: &Weights,
    ) -> Self {
        let (mut layout, mut reserves) = (Self::default(), Vec::new());
        let (mut copies, mut shelves) = (Vec::new(), Vec::new());
        copies.extend(weights.groups.iter().map(|&weight| Gain::of(weight)));
        shelves.resize_with(instance.classes.len(), Gain::default);
        let mut empty = vec![0; weights.bins.len()];
        for (term, &weight) in terms.iter().zip(&weights.terms).filter(|term| *term.1 != 0) {
            match term {
                Term::Feature(Feature::Reserve { class, at_least }) => {
                    reserves.push((*class, *at_least, weight))
                }
                Term::Feature(Feature::Types { types }) => {
                    types.iter().for_each(|&bin_type| empty[bin_type] += weight)
                }
                Term::Feature(Feature::Shelves { .. }) | Term::Shelves => {
                    for ((class, _), _) in term.counted(instance) {
                        shelves[class].weight += weight;
                        shelves[class].most += weight;
                    }
                }
                _ => layout.add_counter(instance, term, weight, &mut copies, &mut shelves),
            }
        }
        reserves.order_by(Ord::cmp);
        let mut copies = copies.into_iter().enumerate();
        for (index, shelf) in shelves.into_iter().enumerate() {
            let (class, most_shelves) = (&instance.classes[index], instance.most_shelves(index));
            let groups =
                layout.add_groups(instance, demand, copies.by_ref().take(class.groups.len()));
            let (fluid_weight, bands) = (weights.fluids[index], bands(&reserves, index));
            let fluid = demand.portion(index) * u64::from(fluid_weight > 0);
            let is_rewarded = |reserve: &(usize, u64, i64)| reserve.0 == index && reserve.2 > 0;
            let wants_spare_shelves =
                fluid > 0 || layout.can_add_weight(&shelf) || reserves.iter().any(is_rewarded);
            if groups.is_empty() && !wants_spare_shelves {
                continue;
            }
            // The tables can only guess at counters, but past the groups that advance them they need
            // not. Fitting several shelves needs the sizes in order, though.
            let is_plain = |group: &PricedGroup| group.gain.triggers.is_empty() || most_shelves > 1;
            let members = &mut layout.groups[groups.clone()];
            if !members.iter().all(is_plain) {
                members.order_by_key(is_plain);
            }
            layout.classes.push(PricedClass {
                index,
                plain: groups.start + members.partition_point(|group| !is_plain(group)),
                groups,
                divisor: class.divisor,
                shelf_room: instance.shelf_room(index),
                most_shelves,
                shelf,
                fluid,
                fluid_weight,
                wants_spare_shelves,
                bands,
            });
        }
        layout.add_bins(instance, empty);
        layout
    }

    /// Lets `copies` and `shelves`, which are by group and by class, advance a counter for `term`.
    fn add_counter(
        &mut self,
        instance: &RoundedInstance,
        term: &Term,
        weight: i64,
        copies: &mut [Gain],
        shelves: &mut [Gain],
    ) {
        let (counted, counter) = (term.counted(instance), self.counters.len());
        let (period, bin_type) = match *term {
            Term::Multiples(_, modulus) => (modulus.into(), None),
            Term::Feature(Feature::TypeHolds { bin_type, .. }) => {
                (counted.len() as u64 + 1, Some(bin_type))
            }
            _ => (counted.len() as u64, None),
        };
        self.counters.push(Counter {
            weight,
            period,
            bin_type,
        });
        // A bonus is earned last in search order, so that is where the tables must expect it.
        let last = counted.iter().map(|counted| counted.0).max();
        for ((class, group), at_least) in counted {
            let gain = group.map_or(&mut shelves[class], |group| &mut copies[group]);
            gain.triggers.push(Trigger { counter, at_least });
            if weight > 0 && Some((class, group)) == last {
                gain.most += (weight as u64).div_ceil(at_least.max(1)) as i64;
            }
        }
    }

    /// Adds those of the next class's `groups` that are wanted and can add weight.
    fn add_groups(
        &mut self,
        instance: &RoundedInstance,
        demand: &Demand,
        groups: impl Iterator<Item = (usize, Gain)>,
    ) -> Range<usize> {
        let (first, places) = (self.groups.len(), instance.places());
        for (index, gain) in groups {
            let (size, wanted) = (instance.groups[index].size, demand.groups[index]);
            if wanted > 0 && self.can_add_weight(&gain) {
                self.groups.push(PricedGroup {
                    index,
                    class: self.classes.len(),
                    size,
                    copies: copies_fitting(wanted.min(places), size, instance.capacity()),
                    gain,
                });
            }
        }
        first..self.groups.len()
    }

    fn can_add_weight(&self, gain: &Gain) -> bool {
        let is_bonus = |trigger: &Trigger| self.counters[trigger.counter].weight > 0;
        gain.weight > 0 || gain.triggers.iter().any(is_bonus)
    }

    fn add_bins(&mut self, instance: &RoundedInstance, weights: Vec<i64>) {
        let copies: u64 = self.groups.iter().map(|group| group.copies).sum();
        let places = instance.places();
        self.places = if places < copies { places } else { u64::MAX };
        self.slots = (self.classes.len()).min(instance.max_classes().unwrap_or(usize::MAX));
        self.capacity = instance.capacity();
        let label = |class: &PricedClass| instance.classes[class.index].label;
        for (bin_type, weight) in instance.rules.bin_types().iter().zip(weights) {
            let (mut classes, mut slots) = (0..self.classes.len(), self.slots);
            if let Some(reserved) = bin_type.class {
                classes.start = (self.classes).partition_point(|class| label(class) < reserved);
                classes.end = (self.classes).partition_point(|class| label(class) <= reserved);
                slots = 1;
            }
            self.bins.push(EmptyBin {
                capacity: bin_type.capacity,
                weight,
                classes,
                slots,
                is_reserved: bin_type.class.is_some(),
            });
        }
    }

    /// What a bin is owed for so many places.
    pub fn refund(&self, places: u64) -> i64 {
        self.toll * places as i64
    }

    /// Sets `counters` to those of an empty bin of this type.
    pub fn reset(&self, counters: &mut Vec<u64>, bin_type: usize) {
        let start = |counter: &Counter| u64::from(counter.bin_type == Some(bin_type));
        counters.clear();
        counters.extend(self.counters.iter().map(start));
    }

    /// Advances, or takes back, the `counters` for so many copies or shelves. Returns the change in
    /// the weight of the bin.
    #[inline]
    pub fn count(&self, counters: &mut [u64], gain: &Gain, number: u64, forward: bool) -> i64 {
        let mut change = gain.weight * number as i64 * if forward { 1 } else { -1 };
        for &Trigger { counter, at_least } in &gain.triggers {
            let step = match at_least {
                0 => number,
                _ => u64::from(number >= at_least),
            };
            let (before, Counter { weight, period, .. }) =
                (counters[counter], self.counters[counter]);
            counters[counter] = match forward {
                true => before + step,
                false => before - step,
            };
            change += weight * ((counters[counter] / period) as i64 - (before / period) as i64);
        }
        change
    }
}

impl Gain {
    fn of(weight: i64) -> Self {
        Self {
            weight,
            most: weight,
            triggers: Vec::new(),
        }
    }
}

impl PricedClass {
    /// The weight of `amount` of its fluid, rounded up.
    pub fn weigh_fluid(&self, amount: u64) -> i64 {
        (self.fluid_weight as u128 * u128::from(amount)).div_ceil(self.fluid.max(1).into()) as i64
    }
}

/// The bands of `class`, from the `(class, reserve, weight for at least that)` of all, which ascend.
fn bands(reserves: &[(usize, u64, i64)], class: usize) -> Vec<Band> {
    let mut bands = Vec::new();
    let mut last = Band {
        least: 0,
        most: u64::MAX,
        weight: 0,
    };
    for &(_, at_least, more) in reserves.iter().filter(|reserve| reserve.0 == class) {
        if at_least > last.least {
            let most = at_least - 1;
            bands.push(Band { most, ..last });
        }
        (last.least, last.weight) = (at_least, last.weight + more);
    }
    bands.push(last);
    bands
}
