//! Instances, in the user's unit and with the user's names. Unknown fields are refused: a misspelt
//! rule must not be dropped.
//!
//! Reading scales decimals and numbers named classes as the `ccbp` program does, so its results can
//! be checked against an instance read here from the same file.
#![allow(
    dead_code,
    reason = "only the program shows names and places, and nothing reads notes"
)]

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap, HashSet};

use itertools::Itertools;
use serde::de::{Error as _, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::classes::{class_numbers, normal_form};
use super::format::Format;
use super::list::{Bounded, Entries};
use super::object::{Each, object};
use super::scalar::{Fault, Scalar};
use crate::model::{BinType, Instance, Item, ScaledBinType, ScaledBuilder, Size};

/// The fields of an instance with at most `MOST` items, not yet interpreted.
#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "an object with `capacity` and `items`"
)]
pub struct InstanceFile<'a, const MOST: usize> {
    format: Option<Format>,
    capacity: Option<Scalar<'a>>,
    bin_types: Option<Bounded<BinTypeFields<'a>, MOST>>,
    kerf: Option<Scalar<'a>>,
    trim: Option<Scalar<'a>>,
    whole_classes: Option<bool>,
    loose_classes: Option<Bounded<Scalar<'a>, MOST>>,
    max_classes: Option<Scalar<'a>>,
    max_items: Option<Scalar<'a>>,
    shelves: Option<ShelfFields<'a>>,
    #[serde(borrow)]
    items: Bounded<ItemFields<'a>, MOST>,
    /// The title of the order.
    pub name: Option<Scalar<'a>>,
    /// The unit of its sizes.
    pub unit: Option<Scalar<'a>>,
    note: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = r#"a bin type such as {"capacity": 6000}"#
)]
struct BinTypeFields<'a> {
    #[serde(borrow)]
    capacity: Scalar<'a>,
    cost: Option<Scalar<'a>>,
    count: Option<Scalar<'a>>,
    class: Option<Scalar<'a>>,
    name: Option<Scalar<'a>>,
    note: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "an object with `max_size` and `divisor`"
)]
struct ShelfFields<'a> {
    #[serde(borrow)]
    max_size: Scalar<'a>,
    divisor: Option<Scalar<'a>>,
    class_divisors: Option<Entries<Scalar<'a>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"an item such as {"size": 85}"#)]
struct ItemFields<'a> {
    #[serde(borrow)]
    size: Scalar<'a>,
    class: Option<Scalar<'a>>,
    count: Option<Scalar<'a>>,
    name: Option<Scalar<'a>>,
    note: Option<IgnoredAny>,
}

/// Everything but the items. A flag of the program may supply what is missing.
pub struct ListedRules<'a> {
    /// Never given together with `bin_types`.
    pub capacity: Option<Size>,
    /// Empty if the file has none.
    pub bin_types: Vec<ListedBinType<'a>>,
    /// 0 if the file has none.
    pub kerf: Size,
    /// 0 if the file has none.
    pub trim: Size,
    /// Whether classes stay whole.
    pub has_whole_classes: bool,
    /// The classes that need not stay whole. Items with no class never need to.
    pub loose_classes: Vec<String>,
    /// The class limit.
    pub max_classes: Option<u64>,
    /// The item limit.
    pub max_items: Option<u64>,
    /// What a shelf holds, if there are shelves.
    pub shelf_size: Option<Size>,
    /// The divisor of the classes that have none of their own.
    pub divisor: Option<Size>,
    /// The divisors of single classes.
    pub class_divisors: BTreeMap<String, Size>,
}

/// One entry of `bin_types`.
pub struct ListedBinType<'a> {
    /// What a bin holds.
    pub capacity: Size,
    /// What it costs, if not its capacity.
    pub cost: Option<Size>,
    /// The supply.
    pub count: Option<u64>,
    /// The class that the type is reserved for.
    pub class: Option<Cow<'a, str>>,
    /// Its name, not yet interpreted.
    pub name: Option<Scalar<'a>>,
    /// Its capacity as a slice of the file, if the file was read from a string.
    pub place: Option<&'a str>,
}

/// One entry of `items`.
pub struct ListedItem<'a> {
    /// The size of one copy.
    pub size: Size,
    /// The copies.
    pub count: u64,
    /// Empty if the file gives none.
    pub class: Cow<'a, str>,
    /// Its name, not yet interpreted.
    pub name: Option<Scalar<'a>>,
    /// Its size as a slice of the file, if the file was read from a string.
    pub place: Option<&'a str>,
}

impl<'a, const MOST: usize> InstanceFile<'a, MOST> {
    /// Interprets everything but the items.
    pub fn rules(&self) -> Result<ListedRules<'a>, Fault<'a>> {
        let bin_types = self.bin_types.as_ref().map(|list| &list.0[..]);
        if let (Some(capacity), Some(_)) = (&self.capacity, bin_types) {
            let message = "`bin_types` takes the place of `capacity`; give only one of them";
            return Err(capacity.fault(message.into()));
        }
        if let Some([]) = bin_types {
            let message = "`bin_types` is empty; at least one type is needed".into();
            return Err(Fault { at: None, message });
        }
        let shelves = self.shelves.as_ref();
        let (mut class_divisors, mut seen) = (BTreeMap::new(), HashSet::new());
        let listed = shelves.and_then(|shelves| shelves.class_divisors.as_ref());
        for (class, divisor) in listed.iter().flat_map(|entries| &entries.0) {
            let label = class.text("class")?.into_owned();
            if !seen.insert(normal_form(&label).into_owned()) {
                let message = format!("the class \"{label:.60}\" has two divisors");
                return Err(divisor.fault(message));
            }
            class_divisors.insert(label, divisor.size("divisor")?);
        }
        Ok(ListedRules {
            capacity: size(&self.capacity, "capacity")?,
            bin_types: (bin_types.into_iter().flatten())
                .map(BinTypeFields::interpret)
                .collect::<Result<_, _>>()?,
            kerf: size(&self.kerf, "kerf")?.unwrap_or(Size::ZERO),
            trim: size(&self.trim, "trim")?.unwrap_or(Size::ZERO),
            has_whole_classes: self.whole_classes == Some(true),
            loose_classes: (self.loose_classes.iter().flat_map(|list| &list.0))
                .map(|class| class.text("class").map(Cow::into_owned))
                .collect::<Result<_, _>>()?,
            max_classes: whole(&self.max_classes, "class limit")?,
            max_items: whole(&self.max_items, "item limit")?,
            shelf_size: (shelves.map(|shelves| shelves.max_size.size("shelf size"))).transpose()?,
            divisor: shelves.map_or(Ok(None), |shelves| size(&shelves.divisor, "divisor"))?,
            class_divisors,
        })
    }

    /// Interprets the items one by one. `approximate` may give a size for text that is not exactly one.
    pub fn into_items(
        self,
        mut approximate: impl FnMut(&str) -> Option<Size>,
    ) -> impl ExactSizeIterator<Item = Result<ListedItem<'a>, Fault<'a>>> {
        self.items.0.into_iter().map(move |item| {
            Ok(ListedItem {
                size: (item.size.size("size"))
                    .or_else(|fault| fault.at.and_then(&mut approximate).ok_or(fault))?,
                count: whole(&item.count, "count")?.unwrap_or(1),
                class: text(&item.class, "class")?.unwrap_or_default(),
                name: item.name,
                place: item.size.place(),
            })
        })
    }
}

impl<'a> BinTypeFields<'a> {
    fn interpret(&self) -> Result<ListedBinType<'a>, Fault<'a>> {
        Ok(ListedBinType {
            capacity: self.capacity.size("capacity")?,
            cost: size(&self.cost, "cost")?,
            count: whole(&self.count, "count")?,
            class: text(&self.class, "class")?,
            name: self.name.clone(),
            place: self.capacity.place(),
        })
    }
}

fn size<'a>(field: &Option<Scalar<'a>>, what: &str) -> Result<Option<Size>, Fault<'a>> {
    field.as_ref().map(|value| value.size(what)).transpose()
}

fn whole<'a>(field: &Option<Scalar<'a>>, what: &str) -> Result<Option<u64>, Fault<'a>> {
    field.as_ref().map(|value| value.whole(what)).transpose()
}

fn text<'a>(field: &Option<Scalar<'a>>, what: &str) -> Result<Option<Cow<'a, str>>, Fault<'a>> {
    field.as_ref().map(|value| value.text(what)).transpose()
}

impl Serialize for Instance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let bin_type = |bin: &BinType| {
            object!("BinType", {
                capacity: Some(bin.capacity),
                cost: Some(bin.cost),
                count: bin.count,
                class: bin.class,
            })
        };
        let item = |item: &Item| {
            object!("Item", {
                size: Some(item.size()),
                class: Some(item.class()),
                count: Some(item.count()),
            })
        };
        let class_divisors = BTreeMap::from_iter(self.class_divisors());
        let is_typed = self.has_bin_types();
        let format = match self.trim() > 0 || self.has_whole_classes() {
            true => Format::Three,
            false => Format::needed(is_typed || self.max_items().is_some()),
        };
        let form = object!("Instance", {
            format: Some(format),
            capacity: (!is_typed).then_some(self.capacity()),
            bin_types: is_typed.then_some(Each(|| self.bin_types().iter().map(bin_type))),
            kerf: Some(self.kerf()).filter(|&kerf| kerf > 0),
            trim: Some(self.trim()).filter(|&trim| trim > 0),
            whole_classes: self.has_whole_classes().then_some(true),
            loose_classes: Some(&self.loose_classes).filter(|classes| !classes.is_empty()),
            max_classes: self.max_classes(),
            max_items: self.max_items(),
            shelves: self.shelf_size().map(|size| object!("Shelves", {
                max_size: Some(size),
                divisor: Some(self.default_divisor()),
                class_divisors: Some(class_divisors).filter(|map| !map.is_empty()),
            })),
            items: Some(Each(|| self.items().iter().map(item))),
        });
        form.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Instance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let file = InstanceFile::<{ Instance::MAX_ITEMS }>::deserialize(deserializer)?;
        let rules = (file.rules()).map_err(|fault| D::Error::custom(fault.message))?;
        let items = file.into_items(|_| None).enumerate().map(|(index, item)| {
            item.map_err(|fault| D::Error::custom(format_args!("item {index}: {}", fault.message)))
        });
        build(&rules, &items.collect::<Result<Vec<_>, _>>()?)
    }
}

fn build<E: serde::de::Error>(rules: &ListedRules, items: &[ListedItem]) -> Result<Instance, E> {
    let reserved = (rules.bin_types.iter()).filter_map(|bin| bin.class.as_deref());
    let labels = (items.iter().map(|item| &*item.class))
        .chain(rules.class_divisors.keys().map(String::as_str))
        .chain(reserved)
        .chain(rules.loose_classes.iter().map(String::as_str))
        .unique_by(|label| normal_form(label))
        .collect_vec();
    let forms = labels.iter().map(|label| normal_form(label));
    let numbers: HashMap<_, u32> = forms.zip(class_numbers(&labels)).collect();
    let number = |label: &str| numbers[&*normal_form(label)];

    let bin_types = rules.bin_types.iter().map(|listed| ScaledBinType {
        capacity: Ok(listed.capacity),
        cost: Ok(listed.cost.unwrap_or(listed.capacity)),
        count: listed.count,
        class: listed.class.as_deref().map(number),
    });
    let mut builder = match rules.capacity {
        Some(capacity) => Instance::scaled_builder(capacity),
        None if rules.bin_types.is_empty() => return Err(E::missing_field("capacity")),
        None => Instance::scaled_with_bin_types(bin_types),
    };
    builder = builder.kerf(rules.kerf).trim(rules.trim);
    if rules.has_whole_classes {
        let loose = rules.loose_classes.iter().map(|label| number(label));
        let loose = loose.chain(numbers.get("").copied());
        builder = loose.fold(builder.whole_classes(), ScaledBuilder::loose_class);
    }
    if let Some(limit) = rules.max_classes {
        builder = builder.max_classes(limit.try_into().unwrap_or(usize::MAX));
    }
    if let Some(limit) = rules.max_items {
        builder = builder.max_items(limit);
    }
    if let Some(size) = rules.shelf_size {
        builder = builder.shelves(size, rules.divisor.unwrap_or(Size::ZERO));
    }
    for (label, &divisor) in &rules.class_divisors {
        builder = builder.class_divisor(number(label), divisor);
    }
    for item in items {
        builder = builder.items(item.size, number(&item.class), item.count);
    }
    Ok(builder.build().map_err(E::custom)?.0)
}
