//! Why the bins on offer are not enough, in plain words.
//!
//! The library's certificate proves that they are not. This looks for a cause that a person can
//! check by counting, and says so if there is none that simple.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ccbp::cli_support::folded;
use ccbp::{BinType, Instance, Item, Scale};
use itertools::Itertools;

use crate::message::{counted, quoted};
use crate::order::Order;

/// What a certificate proves if every cost is a lower bound.
pub const TOO_FEW_BINS: &str = "there are not enough bins for a plan without overflow";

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
    let mut cause = count(order, &folded(instance).ok()?, scale)?;
    if instance.trim() > 0 {
        let trim = order.notation.long(order.trim);
        cause += &format!("; every bin counts less the trim of {trim}");
    }
    if instance.has_whole_classes() {
        cause += "; a whole class counts as one item";
    }
    Some(cause)
}

/// The cause for an instance with no trim and no whole classes.
fn count(order: &Order, instance: &Instance, scale: Scale) -> Option<String> {
    let show = |size: u128| match u64::try_from(size) {
        Ok(size) => order.notation.long(scale.to_size(size)),
        Err(_) => "a huge amount".into(),
    };
    let (items, mut classes) = (instance.items(), BTreeMap::<u32, Vec<usize>>::new());
    let present = Vec::from_iter(items.iter().positions(|item| item.count() > 0));
    for &item in &present {
        classes.entry(items[item].class()).or_default().push(item);
    }
    if (instance.bin_types().iter()).any(|bin| bin.get_class().is_some()) {
        for (&class, items) in &classes {
            if let Some(cause) = Part::new(instance, items, |bin| bin.admits(class)).cause(&show) {
                let label = quoted(order.label(items[0]));
                return Some(format!("for the class {label}, {cause}"));
            }
        }
    }
    let is_wanted = |bin: &BinType| bin.get_class().is_none_or(|it| classes.contains_key(&it));
    let all = Part::new(instance, &present, is_wanted);
    let limit = instance.max_classes().map(|limit| limit as u64);
    (all.cause(&show)).or_else(|| all.too_many(classes.len() as u64, "classes", limit?))
}

impl<'a> Part<'a> {
    fn new(instance: &'a Instance, items: &[usize], admits: impl Fn(&BinType) -> bool) -> Self {
        let items = items.iter().map(|&item| &instance.items()[item]);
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
        let room_for = |size| self.supply(size, |capacity| capacity + kerf);
        let with_cuts = match kerf {
            0 => "",
            _ => ", with a kerf for each,",
        };
        if let Some(room) = room_for(0).filter(|&room| room < volume) {
            let [volume, room, missing] = [volume, room, volume - room].map(show);
            let sums = format!("the items{with_cuts} take {volume} and the bins hold {room}");
            return Some(format!("{sums}, so at least {missing} is missing"));
        }

        let (mut copies, mut volume, mut smallest) = (0u64, 0, u64::MAX);
        for alike in self.items.chunk_by(|one, next| one.0 == next.0) {
            for (_, item) in alike {
                (copies, volume) = (copies + item.count(), volume + taken(item));
                smallest = smallest.min(item.size());
            }
            let Some(room) = room_for(alike[0].0) else {
                break;
            };
            let places = |capacity: u64| (capacity + kerf).checked_div(smallest + kerf);
            let places = self.supply(alike[0].0, |capacity| places(capacity).unwrap_or(u64::MAX));
            let size = || show(smallest.into());
            let large = || format!("{} of {} or more", counted(copies, "item", "items"), size());
            if let Some(places) = places.filter(|&places| places < copies.into()) {
                let room = format!("the bins have room for only {places}");
                return Some(format!("the order has {}, and {room}", large()));
            }
            if room < volume {
                let need = format!("the {}{with_cuts} take {}", large(), show(volume));
                let room = format!("the bins that they fit hold only {}", show(room));
                return Some(format!("{need}, and {room}"));
            }
        }
        self.too_many(copies, "items", self.instance.max_items()?)
    }

    /// The cause, if `count` of `what` at `limit` to a bin need more bins than there are.
    fn too_many(&self, count: u64, what: &str, limit: u64) -> Option<String> {
        let (bins, needed) = (self.supply(0, |_| 1)?, count.div_ceil(limit));
        let need = format!("{count} {what} at {limit} to a bin need {needed} bins");
        (bins < needed.into()).then(|| format!("{need}, and the supply is {bins}"))
    }
}
