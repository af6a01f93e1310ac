//! One round of asking an enumerator for configurations.

use std::ops::ControlFlow;

use itertools::Itertools;

use crate::effort::Budget;
use crate::error::Error;
use crate::scheme::configuration::{Column, Configuration, RoundedInstance};
use crate::scheme::pricing::Knapsack;

/// The linear program gains little from more new columns than this at one set of prices.
const ENOUGH: usize = 256;

/// The work charged for checking and pricing an offer.
const OFFER_WORK: u64 = 300;

/// The prices that a [`ConfigEnumerator`](crate::ConfigEnumerator) works with, and the place where it puts what it finds.
pub struct Request<'a> {
    knapsack: &'a mut Knapsack,

    budget: &'a mut Budget,
    kept: Vec<Column>,
    fault: Option<String>,
}

impl<'a> Request<'a> {
    pub(super) fn new(knapsack: &'a mut Knapsack, budget: &'a mut Budget) -> Self {
        Self {
            knapsack,
            budget,
            kept: Vec::new(),
            fault: None,
        }
    }

    pub(super) fn finish(self) -> Result<Vec<Column>, Error> {
        self.fault.map_or(Ok(self.kept), |reason| {
            Err(Error::FaultyEnumerator { reason })
        })
    }

    /// The instance whose configurations are wanted.
    pub fn instance(&self) -> &RoundedInstance {
        self.knapsack.instance()
    }

    /// What the contents of a bin of this type must be worth to be of use: 1 with one capacity. It
    /// is infinite if there is no such type.
    pub fn bin_price(&self, bin_type: usize) -> f64 {
        let weights = self.knapsack.weights();
        weights.bins.get(bin_type).map_or(f64::INFINITY, |&weight| {
            (weight - self.knapsack.empty_weight(bin_type)) as f64 / weights.unit
        })
    }

    /// What one copy of a group is worth, where the dearest bin costs 1. It is 0 if there is no such
    /// group.
    pub fn group_price(&self, group: usize) -> f64 {
        let weights = self.knapsack.weights();
        weights
            .groups
            .get(group)
            .map_or(0.0, |&weight| weight as f64 / weights.unit)
    }

    /// What one unit of a class's fluid is worth. It is 0 if there is no such class.
    pub fn fluid_price(&self, class: usize) -> f64 {
        let weights = self.knapsack.weights();
        weights.fluids.get(class).map_or(0.0, |&weight| {
            weight as f64 / weights.unit / self.knapsack.portion(class).max(1) as f64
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
        self.budget
            .spend(OFFER_WORK)
            .map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }

    /// Keeps `configuration` in the type where it gains most, if it gains in any.
    fn keep_best(&mut self, configuration: &Configuration, bin_types: Vec<usize>) {
        let knapsack = &*self.knapsack;
        let in_type = |bin_type: usize| {
            let column = knapsack.column(configuration.clone().with_bin_type(bin_type), &[]);
            let gain = knapsack.weigh(&column) - i128::from(knapsack.weights().threshold(bin_type));
            (gain > 0).then_some((gain, column))
        };
        let best = bin_types
            .into_iter()
            .filter_map(in_type)
            .max_by_key(|entry| entry.0);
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

/// The bin types that `configuration` may have, or the first rule that its author broke.
fn suitable_types(
    instance: &RoundedInstance,
    configuration: &Configuration,
) -> Result<Vec<usize>, String> {
    let load = load(instance, configuration)?;
    check_classes(instance, configuration)?;
    let bin_types = instance.rules.bin_types();
    let suits = |&index: &usize| {
        let admits = |(class, _)| instance.room_in(index, class).is_some();
        load <= bin_types[index].capacity && configuration.shelves().all(admits)
    };
    let mut suitable = match configuration.bin_type() {
        None => (0..bin_types.len()).filter(suits).collect(),
        Some(index) if index >= bin_types.len() => {
            return Err(format!("there is no bin type {index}"));
        }
        Some(index) if suits(&index) => vec![index],
        Some(index) => {
            return Err(format!(
                "bin type {index} is too small for a bin, or is for another class"
            ));
        }
    };
    let entries = configuration.shelves().flat_map(|(_, shelf)| shelf);
    let copies = entries.fold(0u64, |sum, entry| sum.saturating_add(entry.1));
    suitable.retain(|_| instance.max_items().is_none_or(|limit| copies <= limit));
    Ok(suitable)
}

/// What `configuration` takes of a bin, unless it overfills a shelf or the largest bin.
fn load(instance: &RoundedInstance, configuration: &Configuration) -> Result<u64, String> {
    let mut total = 0u128;
    for (class, shelf) in configuration.shelves() {
        let divisor = instance
            .classes
            .get(class)
            .ok_or_else(|| format!("there is no class {class}"))?
            .divisor;
        let mut load = 0u128;
        for &(index, copies) in shelf {
            let group = instance
                .groups
                .get(index)
                .ok_or_else(|| format!("there is no group {index}"))?;
            if group.class != class {
                return Err(format!(
                    "group {index} of class {} is on a shelf of class {class}",
                    group.class
                ));
            }
            load = load.saturating_add(u128::from(group.size) * u128::from(copies));
        }
        if let Some(size) = instance.shelf_size().filter(|&size| load > size.into()) {
            return Err(format!(
                "a shelf holds {load}, more than the shelf size {size}"
            ));
        }
        total = total.saturating_add(load).saturating_add(divisor.into());
    }
    if total > instance.capacity().into() {
        return Err(format!(
            "a bin holds {total}, more than the capacity {}",
            instance.capacity()
        ));
    }
    Ok(total as u64)
}

fn check_classes(instance: &RoundedInstance, configuration: &Configuration) -> Result<(), String> {
    let classes = configuration
        .shelves()
        .map(|(class, _)| class)
        .sorted_unstable()
        .dedup()
        .count();
    if instance.shelf_size().is_none() && classes < configuration.shelves().len() {
        return Err("a class has two shelves in an instance without shelves".into());
    }
    match instance.max_classes() {
        Some(limit) if classes > limit => {
            Err(format!("a bin has {classes} classes, more than {limit}"))
        }
        _ => Ok(()),
    }
}
