//! What a bin may hold and what it costs. Every part of the solver reads the rules here.
//!
//! A run has two sets of them. Bounds speak of the *strict* rules, which are the problem's own.
//! Packings obey the *stretched* rules, whose bins and shelves are larger by the tolerance.

use std::sync::Arc;

use crate::model::{Instance, Patterns, Tolerance};

/// The cost of a packing that exceeds a supply, and the bound that shows that every packing does.
pub(crate) const INFEASIBLE: u64 = u64::MAX;

/// A rule beyond plain bin packing. Each reduction and tactic lists those that it supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Shelves,
    ClassLimit,
    ItemLimit,
    /// Anything but an endless supply of one bin that costs 1.
    BinTypes,
    /// A bin type that is for one class.
    ReservedTypes,
}

/// A type of bin. The kerf is part of its capacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BinType {
    pub capacity: u64,
    pub cost: u64,
    pub supply: Option<u64>,
    /// The label of the only class that it admits.
    pub class: Option<u32>,
}

impl BinType {
    /// The type of a problem that only counts bins.
    pub const fn unit(capacity: u64) -> Self {
        Self {
            capacity,
            cost: 1,
            supply: None,
            class: None,
        }
    }

    pub fn admits(&self, label: u32) -> bool {
        self.class.is_none_or(|reserved| reserved == label)
    }
}

/// What one bin holds, divisors included, and what its fullest shelf does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Load {
    pub bin: u64,
    pub shelf: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rules {
    /// Never empty, and in the caller's order, so a pattern names its type as the caller does.
    bin_types: Arc<[BinType]>,
    /// The largest in `bin_types`.
    capacity: u64,
    /// At most `capacity`.
    shelf_size: Option<u64>,
    max_classes: Option<usize>,
    max_items: Option<u64>,
}

impl Rules {
    /// The largest capacity of strict rules: an instance's largest with its largest kerf.
    pub const MAX_CAPACITY: u64 = 2 * Instance::MAX_SIZE;

    /// Plain bin packing.
    pub fn plain(capacity: u64) -> Self {
        Self {
            bin_types: Arc::new([BinType::unit(capacity)]),
            capacity,
            shelf_size: None,
            max_classes: None,
            max_items: None,
        }
    }

    /// The rules of `instance` with every bin and shelf stretched by `tolerance`, and the kerf
    /// added to every bin.
    pub fn of(instance: &Instance, tolerance: Tolerance) -> Self {
        let bin_types = instance.bin_types().iter().map(|bin_type| BinType {
            capacity: tolerance.stretch(bin_type.capacity()) + instance.kerf(),
            cost: bin_type.get_cost(),
            supply: bin_type.get_count(),
            class: bin_type.get_class(),
        });
        Self::plain(0)
            .with_bin_types(bin_types)
            .with_shelves(instance.shelf_size().map(|size| tolerance.stretch(size)))
            .with_max_classes(instance.max_classes())
            .with_max_items(instance.max_items())
    }

    /// `bin_types` is not empty.
    pub fn with_bin_types(&self, bin_types: impl IntoIterator<Item = BinType>) -> Self {
        let bin_types: Arc<[BinType]> = bin_types.into_iter().collect();
        let capacities = bin_types.iter().map(|bin_type| bin_type.capacity);
        let rules = Self {
            capacity: capacities.max().unwrap_or(0),
            bin_types,
            ..*self
        };
        rules.with_shelves(self.shelf_size)
    }

    pub fn with_shelves(&self, shelf_size: Option<u64>) -> Self {
        Self {
            shelf_size: shelf_size.map(|size| size.min(self.capacity)),
            ..self.clone()
        }
    }

    pub fn with_max_classes(&self, max_classes: Option<usize>) -> Self {
        Self {
            max_classes,
            ..self.clone()
        }
    }

    pub fn with_max_items(&self, max_items: Option<u64>) -> Self {
        Self {
            max_items,
            ..self.clone()
        }
    }

    /// These rules with the largest bin at `capacity`, the others in proportion and rounded down, and
    /// shelves, if there are any, at `shelf_size`.
    pub fn resized(&self, capacity: u64, shelf_size: u64) -> Self {
        let scale = |old: u64| match old == self.capacity {
            true => capacity,
            false => (u128::from(old) * u128::from(capacity) / u128::from(self.capacity)) as u64,
        };
        let bin_types = self.bin_types.iter().map(|bin_type| BinType {
            capacity: scale(bin_type.capacity),
            ..*bin_type
        });
        (self.with_bin_types(bin_types)).with_shelves(self.shelf_size.map(|_| shelf_size))
    }

    /// These rules with only the largest bin, which costs 1 and is open to all.
    pub fn counting(&self) -> Self {
        self.with_bin_types([BinType::unit(self.capacity)])
    }

    /// These rules with one type of bin, which costs 1 and is open to all. A limit that `most_fitting`
    /// items cannot exceed is dropped.
    pub fn with_capacity(&self, capacity: u64, most_fitting: u64) -> Self {
        let rules = self.with_bin_types([BinType::unit(capacity)]);
        rules.with_max_items(self.max_items.filter(|&limit| limit < most_fitting))
    }

    /// Plain bin packing into the shelves of a class with this divisor. The item limit stays.
    pub fn on_shelves(&self, divisor: u64) -> Self {
        Self::plain(self.shelf_room(divisor)).with_max_items(self.max_items)
    }

    pub fn bin_types(&self) -> &[BinType] {
        &self.bin_types
    }

    /// What the largest bin holds, divisors included.
    #[inline]
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    #[inline]
    pub fn shelf_size(&self) -> Option<u64> {
        self.shelf_size
    }

    /// The shelf size. Without shelves, each class in a bin counts as a shelf as large as the bin.
    #[inline]
    pub fn shelf_capacity(&self) -> u64 {
        self.shelf_size.unwrap_or(self.capacity)
    }

    /// The most that one shelf with this divisor holds in the largest bin.
    #[inline]
    pub fn shelf_room(&self, divisor: u64) -> u64 {
        self.shelf_capacity().min(self.capacity - divisor)
    }

    #[inline]
    pub fn max_classes(&self) -> Option<usize> {
        self.max_classes
    }

    #[inline]
    pub fn max_items(&self) -> Option<u64> {
        self.max_items
    }

    pub fn has(&self, rule: Rule) -> bool {
        match rule {
            Rule::Shelves => self.shelf_size.is_some(),
            Rule::ClassLimit => self.max_classes.is_some(),
            Rule::ItemLimit => self.max_items.is_some(),
            Rule::BinTypes => *self.bin_types != [BinType::unit(self.capacity)],
            Rule::ReservedTypes => self.bin_types.iter().any(|bin| bin.class.is_some()),
        }
    }

    /// Whether no rule is in force but those that are `supported`.
    pub fn are_among(&self, supported: &[Rule]) -> bool {
        use Rule::{BinTypes, ClassLimit, ItemLimit, ReservedTypes, Shelves};
        // A new field fails to compile here, which is the reminder to list its rule.
        let Self {
            bin_types: _,
            capacity: _,
            shelf_size: _,
            max_classes: _,
            max_items: _,
        } = self;
        let all = [Shelves, ClassLimit, ItemLimit, BinTypes, ReservedTypes];
        (all.iter()).all(|&rule| supported.contains(&rule) || !self.has(rule))
    }

    /// Whether an item of size 0 can go wherever another item of its class goes.
    pub fn lets_size_0_ride(&self) -> bool {
        self.max_items.is_none()
    }

    /// Whether a bin of this type has room for `load`.
    #[inline]
    pub fn holds(&self, bin_type: usize, load: Load) -> bool {
        load.bin <= self.bin_types[bin_type].capacity && load.shelf <= self.shelf_capacity()
    }

    /// Whether every bin and shelf is at least as large as in `other`, which has the same types.
    pub fn cover(&self, other: &Self) -> bool {
        let mut types = self.bin_types.iter().zip(other.bin_types.iter());
        types.all(|(ours, theirs)| ours.capacity >= theirs.capacity)
            && self.shelf_capacity() >= other.shelf_capacity()
    }

    /// The bins of each type in `packing`.
    pub fn bins_by_type(&self, packing: &Patterns) -> Vec<u64> {
        if self.bin_types.len() == 1 {
            return vec![packing.bins()];
        }
        let mut used = vec![0u64; self.bin_types.len()];
        for pattern in packing.iter() {
            used[pattern.bin_type] = used[pattern.bin_type].saturating_add(pattern.repeat);
        }
        used
    }

    /// What `packing` costs, or [`INFEASIBLE`] if it exceeds a supply.
    pub fn cost(&self, packing: &Patterns) -> u64 {
        self.cost_of_mix(&self.bins_by_type(packing))
    }

    /// What so many bins of each type cost, or [`INFEASIBLE`] if they exceed a supply.
    pub fn cost_of_mix(&self, bins: &[u64]) -> u64 {
        let cost_of = |(bin_type, bins): (&BinType, u64)| match bin_type.supply {
            Some(supply) if bins > supply => INFEASIBLE,
            _ => bin_type.cost.saturating_mul(bins),
        };
        (self.bin_types.iter().zip(bins.iter().copied()))
            .map(cost_of)
            .fold(0, u64::saturating_add)
    }

    /// Every cost is a multiple of this, which is above 0.
    pub fn cost_step(&self) -> u64 {
        let costs = self.bin_types.iter().map(|bin_type| bin_type.cost);
        costs.fold(0, num_integer::gcd).max(1)
    }
}
