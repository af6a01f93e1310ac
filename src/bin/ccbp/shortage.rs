//! Why the bins on offer are not enough, in plain words.
//!
//! The library's certificate proves that they are not. This looks for a cause that a person can
//! check by counting, and says so if there is none that simple.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ccbp::{BinType, Instance, Item, Scale};
use itertools::Itertools;

use crate::message::{counted, quoted};
use crate::order::Order;

/// The `status` of a result that has no plan, only the proof that there is none.
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shortage {
    NotEnoughBins,
}

/// Some of the items, and the bin types that admit any of them.
struct Part<'a> {
    instance: &'a Instance,
    /// The room that a copy takes with its divisor, and the item; the largest first.
    items: Vec<(u64, &'a Item)>,
    /// The largest first.
    bins: Vec<&'a BinType>,
}

/// The message for a supply that is proved too short, with a cause if one is known.
pub fn message(cause: Option<String>) -> String {
    let cause = cause.unwrap_or_else(|| {
        "it is proved that the items cannot be arranged in them under these rules, although no simple count shows it".into()
    });
    format!("there are not enough bins: {cause}")
}

/// A count that shows the supply to be too short for any plan without overflow.
pub fn cause(order: &Order, instance: &Instance, scale: Scale) -> Option<String> {
    let show = |size: u128| match u64::try_from(size) {
        Ok(size) => order.notation.long(scale.to_size(size)),
        Err(_) => "a huge amount".into(),
    };
    let items = (instance.items().iter().enumerate()).filter(|(_, item)| item.count() > 0);
    let mut classes = BTreeMap::<u32, (usize, Vec<&Item>)>::new();
    for (index, item) in items.clone() {
        classes
            .entry(item.class())
            .or_insert((index, Vec::new()))
            .1
            .push(item);
    }
    let has_reserved = instance
        .bin_types()
        .iter()
        .any(|bin| bin.get_class().is_some());
    let of_one_class =
        classes
            .iter()
            .filter(|_| has_reserved)
            .find_map(|(&class, (index, items))| {
                let cause = Part::new(instance, items.iter().copied(), |bin| bin.admits(class))
                    .cause(&show)?;
                Some(format!(
                    "for the class {}, {cause}",
                    quoted(order.label(*index))
                ))
            });
    let is_wanted = |bin: &BinType| {
        bin.get_class()
            .is_none_or(|class| classes.contains_key(&class))
    };
    let all = Part::new(instance, items.map(|(_, item)| item), is_wanted);
    (of_one_class.or_else(|| all.cause(&show))).or_else(|| all.too_many_classes(classes.len()))
}

impl<'a> Part<'a> {
    fn new(
        instance: &'a Instance,
        items: impl Iterator<Item = &'a Item>,
        admits: impl Fn(&BinType) -> bool,
    ) -> Self {
        let items = items.map(|item| (item.size() + instance.divisor(item.class()), item));
        let bins = instance.bin_types().iter().filter(|bin| admits(bin));
        Self {
            instance,
            items: items.sorted_by_key(|item| Reverse(item.0)).collect(),
            bins: bins.sorted_by_key(|bin| Reverse(bin.capacity())).collect(),
        }
    }

    /// What the bins that hold at least `size` add up to, or `None` if they are unlimited.
    fn supply(&self, size: u64, each: impl Fn(u64) -> u64) -> Option<u128> {
        let mut fitting = self.bins.iter().take_while(|bin| bin.capacity() >= size);
        fitting.try_fold(0u128, |sum, bin| {
            let all = u128::from(bin.get_count()?) * u128::from(each(bin.capacity()));
            Some(sum.saturating_add(all))
        })
    }

    /// The first of these that holds: all items are more than all bins hold; the items from some
    /// size up are too many, or too much, for the bins that they fit; the item limit is in the way.
    fn cause(&self, show: &dyn Fn(u128) -> String) -> Option<String> {
        let kerf = self.instance.kerf();
        let taken = |item: &Item| u128::from(item.size() + kerf) * u128::from(item.count());
        let volume: u128 = self.items.iter().map(|(_, item)| taken(item)).sum();
        let with_cuts = if kerf > 0 {
            ", with a kerf for each,"
        } else {
            ""
        };
        if let Some(room) = self
            .supply(0, |capacity| capacity + kerf)
            .filter(|&room| room < volume)
        {
            return Some(format!(
                "the items{with_cuts} take {} and the bins hold {}, so at least {} is missing",
                show(volume),
                show(room),
                show(volume - room)
            ));
        }

        let (mut copies, mut volume, mut smallest) = (0u64, 0, u64::MAX);
        for alike in self.items.chunk_by(|one, next| one.0 == next.0) {
            for (_, item) in alike {
                (copies, volume) = (copies + item.count(), volume + taken(item));
                smallest = smallest.min(item.size());
            }
            let Some(room) = self.supply(alike[0].0, |capacity| capacity + kerf) else {
                break;
            };
            let large = || {
                format!(
                    "{} of {} or more",
                    counted(copies, "item", "items"),
                    show(smallest.into())
                )
            };
            let places = self.supply(alike[0].0, |capacity| {
                (capacity + kerf)
                    .checked_div(smallest + kerf)
                    .unwrap_or(u64::MAX)
            });
            if let Some(places) = places.filter(|&places| places < copies.into()) {
                return Some(format!(
                    "the order has {}, and the bins have room for only {places}",
                    large()
                ));
            }
            if room < volume {
                return Some(format!(
                    "the {}{with_cuts} take {}, and the bins that they fit hold only {}",
                    large(),
                    show(volume),
                    show(room)
                ));
            }
        }

        let (bins, limit) = (self.supply(0, |_| 1)?, self.instance.max_items()?);
        let needed = copies.div_ceil(limit);
        (bins < needed.into()).then(|| {
            format!(
                "{copies} items at {limit} to a bin need {needed} bins, and the supply is {bins}"
            )
        })
    }

    fn too_many_classes(&self, classes: usize) -> Option<String> {
        let (bins, limit) = (self.supply(0, |_| 1)?, self.instance.max_classes()?);
        let needed = classes.div_ceil(limit);
        (bins < needed as u128).then(|| {
            format!(
                "{classes} classes at {limit} to a bin need {needed} bins, and the supply is {bins}"
            )
        })
    }
}
