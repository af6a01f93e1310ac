//! One round of asking an enumerator for configurations.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::effort::{Budget, work};
use crate::error::Error;
use crate::model::Entry;
use crate::scheme::configuration::{Column, Configuration, RoundedInstance};
use crate::scheme::pricing::Knapsack;

/// The linear program gains little from more new columns than this at one set of prices.
const ENOUGH: usize = 256;

/// The prices that a [`ConfigEnumerator`](crate::ConfigEnumerator) works with, and the place where it puts what it finds.
pub struct Request<'a> {
    knapsack: &'a mut Knapsack,
    budget: &'a mut Budget,
    kept: Vec<Column>,
    fault: Option<String>,
}

impl<'a> Request<'a> {
    /// The columns that `enumerate` offers and that are worth more than their bins at the knapsack's prices.
    pub(crate) fn ask(
        knapsack: &'a mut Knapsack,
        budget: &'a mut Budget,
        enumerate: impl FnOnce(&mut Self),
    ) -> Result<Vec<Column>, Error> {
        let mut request = Self {
            knapsack,
            budget,
            kept: Vec::new(),
            fault: None,
        };
        enumerate(&mut request);
        let fault = |reason| Err(Error::FaultyEnumerator { reason });
        request.fault.map_or(Ok(request.kept), fault)
    }

    /// The instance whose configurations are wanted.
    pub fn instance(&self) -> &RoundedInstance {
        &self.knapsack.instance
    }

    /// What the contents of a bin of this type must be worth to be of use: 1 with one capacity. It
    /// is infinite if there is no such type.
    pub fn bin_price(&self, bin_type: usize) -> f64 {
        let Knapsack { weights, unit, .. } = &*self.knapsack;
        let price = |weight: &i64| (weight - self.knapsack.empty_weight(bin_type)) as f64 / unit;
        weights.bins.get(bin_type).map_or(f64::INFINITY, price)
    }

    /// What one copy of a group is worth, where the dearest bin costs 1. It is 0 if there is no such
    /// group.
    pub fn group_price(&self, group: usize) -> f64 {
        let weight = self.knapsack.weights.groups.get(group);
        weight.map_or(0.0, |&weight| weight as f64 / self.knapsack.unit)
    }

    /// What one unit of a class's fluid is worth. It is 0 if there is no such class.
    pub fn fluid_price(&self, class: usize) -> f64 {
        let portion = || self.knapsack.demand.portion(class).max(1) as f64;
        let weight = self.knapsack.weights.fluids.get(class);
        weight.map_or(0.0, |&weight| {
            weight as f64 / self.knapsack.unit / portion()
        })
    }

    /// Offers a configuration. The solver fills its free room with the dearest fluid, and keeps it
    /// if it is then worth more than a bin.
    ///
    /// `Break` means that the enumerator should return: there are enough, a limit was reached, or
    /// the configuration breaks a rule.
    pub fn offer(&mut self, configuration: Configuration) -> ControlFlow<()> {
        if self.fault.is_some() || self.kept.len() >= ENOUGH {
            return ControlFlow::Break(());
        }
        match suitable_types(self.instance(), &configuration) {
            Ok(bin_types) => self.keep_best(&configuration, bin_types),
            Err(reason) => {
                self.fault = Some(reason);
                return ControlFlow::Break(());
            }
        }
        (self.budget.spend(work::BIN)).map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }

    /// Keeps `configuration` in the type where it gains most, if it gains in any.
    fn keep_best(&mut self, configuration: &Configuration, bin_types: Vec<usize>) {
        let knapsack = &*self.knapsack;
        let in_type = |bin_type: usize| {
            let column = knapsack.column(configuration.clone().with_bin_type(bin_type), &[]);
            let gain = knapsack.weigh(&column) - i128::from(knapsack.threshold(bin_type));
            (gain > 0).then_some((gain, column))
        };
        let gaining = bin_types.into_iter().filter_map(in_type);
        let best = gaining.max_by_key(|entry| entry.0);
        self.kept.extend(best.map(|(_, column)| column));
    }

    pub(super) fn offer_favourites(&mut self) {
        self.knapsack.favourites(&mut self.kept, self.budget);
    }
}

impl std::fmt::Debug for Request<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Request")
            .field("instance", self.instance())
            .finish_non_exhaustive()
    }
}

/// The bin types that `bin` may have, or the first rule that its author broke.
fn suitable_types(instance: &RoundedInstance, bin: &Configuration) -> Result<Vec<usize>, String> {
    let (mut load, mut copies, mut classes) = (0u128, 0u64, BTreeSet::new());
    for (class, shelf) in bin.shelves() {
        load = load.saturating_add(shelf_width(instance, class, shelf)?);
        copies = (shelf.iter()).fold(copies, |sum, entry| sum.saturating_add(entry.1));
        classes.insert(class);
    }
    let (capacity, count) = (instance.capacity(), classes.len());
    if load > capacity.into() {
        return Err(format!(
            "a bin holds {load}, more than the capacity {capacity}"
        ));
    }
    if instance.shelf_size().is_none() && count < bin.shelves().len() {
        return Err("a class has two shelves in an instance without shelves".into());
    }
    if let Some(limit) = instance.max_classes().filter(|&limit| count > limit) {
        return Err(format!("a bin has {count} classes, more than {limit}"));
    }
    let bin_types = instance.rules.bin_types();
    let suits = |&index: &usize| {
        let admits = |&class: &usize| instance.room_in(index, class).is_some();
        load <= bin_types[index].capacity.into() && classes.iter().all(admits)
    };
    match bin.bin_type() {
        Some(index) if index >= bin_types.len() => Err(format!("there is no bin type {index}")),
        Some(index) if !suits(&index) => Err(format!(
            "bin type {index} is too small for a bin, or is for another class"
        )),
        _ if copies > instance.places() => Ok(Vec::new()),
        Some(index) => Ok(vec![index]),
        None => Ok((0..bin_types.len()).filter(suits).collect()),
    }
}

/// What a shelf takes of a bin, unless it is overfull or has what is not of its class.
fn shelf_width(instance: &RoundedInstance, class: usize, shelf: &[Entry]) -> Result<u128, String> {
    let missing = || format!("there is no class {class}");
    let divisor = instance.classes.get(class).ok_or_else(missing)?.divisor;
    for &(index, _) in shelf {
        let missing = || format!("there is no group {index}");
        let owner = instance.groups.get(index).ok_or_else(missing)?.class;
        if owner != class {
            return Err(format!(
                "group {index} of class {owner} is on a shelf of class {class}"
            ));
        }
    }
    let load = instance.load(shelf);
    match instance.shelf_size().filter(|&size| load > size.into()) {
        Some(size) => Err(format!(
            "a shelf holds {load}, more than the shelf size {size}"
        )),
        None => Ok(load.saturating_add(divisor.into())),
    }
}
