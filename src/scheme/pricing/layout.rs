//! The knapsack in search order, without the groups and classes that cannot add weight.

use std::ops::Range;

use itertools::Itertools;

use super::prices::{Term, Weights};
use crate::certificate::Feature;
use crate::scheme::configuration::{Demand, RoundedInstance};

#[derive(Clone, Debug)]
pub(super) struct Row {
    pub group: usize,
    pub size: u64,
    /// The most copies in a bin.
    pub most: u64,
    pub weight: i64,
    /// At least what a copy can add, with any bonus that it may complete.
    pub hope: i64,
    pub triggers: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub class: usize,
    /// Two runs of falling size. The second begins at `plain`.
    pub rows: Range<usize>,
    pub plain: usize,
    pub divisor: u64,
    pub shelf_room: u64,
    pub most_shelves: u64,
    pub shelf_weight: i64,
    /// At least what a shelf can add, with any bonus that it may complete.
    pub shelf_hope: i64,
    /// The most fluid in a bin; 0 if it weighs nothing.
    pub fluid: u64,
    pub fluid_weight: i64,
    /// Whether a shelf that holds no row can add weight.
    pub wants_spare_shelves: bool,
    /// Never empty.
    pub bands: Range<usize>,
    pub triggers: Range<usize>,
}

/// The reserves from `least` to `most`, for all of which a class gains `weight`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Band {
    pub least: u64,
    pub most: u64,
    pub weight: i64,
}

/// Taking copies of a row, or shelves of a class, advances a term's counter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trigger {
    pub term: usize,
    /// The counter gains 1 at this number or more. If 0, it gains the number itself.
    pub at_least: u64,
}

/// A term adds `weight` for every `period` on its counter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counter {
    pub weight: i64,
    pub period: u64,
    /// The counter starts at 1 in a bin of this type.
    pub bin_type: Option<usize>,
}

/// An empty bin of one type.
#[derive(Clone, Debug)]
pub(super) struct Bin {
    pub capacity: u64,
    pub weight: i64,
    pub is_reserved: bool,
    /// The parts that it admits.
    pub parts: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    /// That of the largest bin.
    pub capacity: u64,
    /// The most classes in a bin.
    pub slots: usize,
    /// The most copies in a bin; `u64::MAX` if the rows cannot reach a limit.
    pub items: u64,
    pub bins: Vec<Bin>,
    pub rows: Vec<Row>,
    pub parts: Vec<Part>,
    pub bands: Vec<Band>,
    pub triggers: Vec<Trigger>,
    pub counters: Vec<Counter>,
}

/// A place in search order: a class, then its shelves (`None`) or one of its groups.
type Place = (usize, Option<usize>);

/// What the terms do at one place.
#[derive(Clone, Copy)]
struct Effect {
    place: Place,
    trigger: Option<Trigger>,
    weight: i64,
    hope: i64,
    helps_bonus: bool,
}

impl Layout {
    pub fn arrange(
        &mut self,
        instance: &RoundedInstance,
        demand: &Demand,
        terms: &[Term],
        weights: &Weights,
    ) {
        self.capacity = instance.capacity();
        self.rows.clear();
        self.parts.clear();
        self.triggers.clear();
        self.bands.clear();
        let thresholds = thresholds(terms, weights);
        let mut thresholds = thresholds.as_slice();
        let effects = self.effects(instance, terms, weights);
        let mut effects = effects.as_slice();
        for (class, entry) in instance.classes.iter().enumerate() {
            let (shelves, triggers) = self.gather(&mut effects, (class, None));
            let shelf_room = instance.shelf_room(class);
            let first = self.rows.len();
            for group in entry.groups() {
                let (effect, triggers) = self.gather(&mut effects, (class, Some(group)));
                let (size, weight) = (instance.groups[group].size, weights.groups[group]);
                if demand.groups[group] > 0 && (weight > 0 || effect.helps_bonus) {
                    let most = match demand.groups[group] {
                        1 => 1,
                        count => count.min(instance.most_copies(group)),
                    };
                    self.rows.push(Row {
                        group,
                        size,
                        most,
                        weight,
                        hope: weight + effect.hope,
                        triggers,
                    });
                }
            }
            let fluid_weight = weights.fluids[class];
            let fluid = if fluid_weight > 0 {
                demand.portion(class, self.capacity)
            } else {
                0
            };
            let own;
            (own, thresholds) =
                thresholds.split_at(thresholds.partition_point(|threshold| threshold.0 == class));
            let wants_spare_shelves = fluid > 0
                || shelves.weight > 0
                || shelves.helps_bonus
                || own.iter().any(|threshold| threshold.2 > 0);
            if self.rows.len() > first || wants_spare_shelves {
                let bands = self.push_bands(own);
                let plain = match instance.most_shelves(class) {
                    1 => self.put_counted_first(first),
                    _ => first,
                };
                self.parts.push(Part {
                    class,
                    bands,
                    rows: first..self.rows.len(),
                    plain,
                    divisor: entry.divisor,
                    shelf_room,
                    most_shelves: instance.most_shelves(class),
                    shelf_weight: shelves.weight,
                    shelf_hope: shelves.weight + shelves.hope,
                    fluid,
                    fluid_weight,
                    wants_spare_shelves,
                    triggers,
                });
            }
        }
        self.slots = instance
            .max_classes()
            .unwrap_or(usize::MAX)
            .min(self.parts.len());
        let copies = || self.rows.iter().map(|row| row.most).sum::<u64>();
        self.items = (instance.max_items().filter(|&limit| limit < copies())).unwrap_or(u64::MAX);
        self.arrange_bins(instance, terms, weights);
    }

    fn arrange_bins(&mut self, instance: &RoundedInstance, terms: &[Term], weights: &Weights) {
        let label = |part: &Part| instance.classes[part.class].label;
        self.bins.clear();
        self.bins
            .extend(instance.rules.bin_types().iter().map(|bin_type| Bin {
                capacity: bin_type.capacity,
                weight: 0,
                is_reserved: bin_type.class.is_some(),
                parts: bin_type.class.map_or(0..self.parts.len(), |own| {
                    self.parts.partition_point(|part| label(part) < own)
                        ..self.parts.partition_point(|part| label(part) <= own)
                }),
            }));
        for (term, weight) in terms.iter().zip(&weights.terms) {
            if let Term::Feature(Feature::Types { types }) = term {
                types
                    .iter()
                    .for_each(|&own| self.bins[own].weight += weight);
            }
        }
    }

    /// Advances, or takes back, the `counters` that `number` copies or shelves touch. Returns the
    /// change in weight.
    #[inline]
    pub fn count(
        &self,
        counters: &mut [u64],
        triggers: &Range<usize>,
        number: u64,
        forward: bool,
    ) -> i64 {
        let mut change = 0;
        for trigger in &self.triggers[triggers.clone()] {
            let step = match trigger.at_least {
                0 => number,
                at_least => u64::from(number >= at_least),
            };
            let (term, counter) = (self.counters[trigger.term], &mut counters[trigger.term]);
            let before = *counter / term.period;
            *counter = if forward {
                *counter + step
            } else {
                *counter - step
            };
            change += term.weight * ((*counter / term.period) as i64 - before as i64);
        }
        change
    }

    /// Among the rows from `first` on, moves those that a term counts to the front, and returns
    /// where they end. The tables can only guess at terms, but past these rows they need not.
    fn put_counted_first(&mut self, first: usize) -> usize {
        let rows = &mut self.rows[first..];
        rows.sort_by_key(|row| row.triggers.is_empty());
        first + rows.partition_point(|row| !row.triggers.is_empty())
    }

    fn push_bands(&mut self, thresholds: &[Threshold]) -> Range<usize> {
        let (first, mut band) = (
            self.bands.len(),
            Band {
                least: 0,
                most: u64::MAX,
                weight: 0,
            },
        );
        for &(_, at_least, weight) in thresholds {
            if at_least > band.least {
                self.bands.push(Band {
                    most: at_least - 1,
                    ..band
                });
            }
            (band.least, band.weight) = (at_least, band.weight + weight);
        }
        self.bands.push(band);
        first..self.bands.len()
    }

    /// Sets up the counters, and lists what each term does where, in search order.
    fn effects(
        &mut self,
        instance: &RoundedInstance,
        terms: &[Term],
        weights: &Weights,
    ) -> Vec<Effect> {
        self.counters.clear();
        let mut effects = Vec::new();
        let of_group = |group: usize| (instance.groups[group].class, Some(group));
        for (term, &weight) in terms
            .iter()
            .zip(&weights.terms)
            .filter(|(_, weight)| **weight != 0)
        {
            let per_shelf = |class| Effect {
                place: (class, None),
                trigger: None,
                weight,
                hope: 0,
                helps_bonus: false,
            };
            let (period, literals): (usize, Vec<(Place, u64)>) = match term {
                Term::Feature(Feature::Shelves { class }) => {
                    effects.push(per_shelf(*class));
                    continue;
                }
                Term::Shelves => {
                    effects.extend((0..instance.classes.len()).map(per_shelf));
                    continue;
                }
                Term::Feature(Feature::Reserve { .. } | Feature::Types { .. }) => continue,
                Term::Feature(
                    Feature::Holds { rows, classes } | Feature::TypeHolds { rows, classes, .. },
                ) => {
                    let of_rows = rows
                        .iter()
                        .map(|&(group, copies)| (of_group(group), copies));
                    let of_classes = classes
                        .iter()
                        .map(|&(class, shelves)| ((class, None), shelves));
                    (
                        rows.len() + classes.len(),
                        of_rows.chain(of_classes).collect(),
                    )
                }
                Term::Multiples(groups, modulus) => (
                    *modulus as usize,
                    groups.iter().map(|&group| (of_group(group), 0)).collect(),
                ),
                Term::Pairs(groups) => (
                    2,
                    groups.iter().map(|&group| (of_group(group), 0)).collect(),
                ),
            };
            // A bonus is earned at its last place, so that is where the tables must expect it.
            let last = literals.iter().map(|literal| literal.0).max();
            for (place, at_least) in literals {
                let earns = weight > 0 && Some(place) == last;
                let hope = if earns {
                    (weight as u64).div_ceil(at_least.max(1)) as i64
                } else {
                    0
                };
                let trigger = Some(Trigger {
                    term: self.counters.len(),
                    at_least,
                });
                effects.push(Effect {
                    place,
                    trigger,
                    weight: 0,
                    hope,
                    helps_bonus: weight > 0,
                });
            }
            let bin_type = match term {
                Term::Feature(Feature::TypeHolds { bin_type, .. }) => Some(*bin_type),
                _ => None,
            };
            self.counters.push(Counter {
                weight,
                period: period as u64 + u64::from(bin_type.is_some()),
                bin_type,
            });
        }
        effects.sort_by_key(|effect| effect.place);
        effects
    }

    /// Takes the effects at `place` off the front of the list, and sums them.
    fn gather(&mut self, effects: &mut &[Effect], place: Place) -> (Effect, Range<usize>) {
        let first = self.triggers.len();
        let mut sum = Effect {
            place,
            trigger: None,
            weight: 0,
            hope: 0,
            helps_bonus: false,
        };
        while let Some((effect, rest)) = effects
            .split_first()
            .filter(|(effect, _)| effect.place == place)
        {
            self.triggers.extend(effect.trigger);
            sum.weight += effect.weight;
            sum.hope += effect.hope;
            sum.helps_bonus |= effect.helps_bonus;
            *effects = rest;
        }
        (sum, first..self.triggers.len())
    }
}

/// A class, a reserve, and the weight for at least that reserve.
type Threshold = (usize, u64, i64);

fn thresholds(terms: &[Term], weights: &Weights) -> Vec<Threshold> {
    let threshold = |(term, &weight): (&Term, &i64)| match *term {
        Term::Feature(Feature::Reserve { class, at_least }) if weight != 0 => {
            Some((class, at_least, weight))
        }
        _ => None,
    };
    terms
        .iter()
        .zip(&weights.terms)
        .filter_map(threshold)
        .sorted_unstable()
        .collect()
}

impl Part {
    /// The weight of `amount` of its fluid, rounded up.
    pub fn weigh_fluid(&self, amount: u64) -> i64 {
        (self.fluid_weight as u128 * u128::from(amount)).div_ceil(self.fluid.max(1).into()) as i64
    }
}
