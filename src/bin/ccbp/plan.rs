//! A valid packing with its loads, in one shape for both problems.

use std::iter;
use std::ops::Range;

use ccbp::{BinPacking, Certificate, Instance, Scale, ShelfPacking, Size, Status};
use itertools::Itertools;

use crate::args;
use crate::order::{Order, Stock};

type Entries<'a> = &'a [(usize, u64)];

pub enum Packing {
    Bins(BinPacking),
    Shelves(ShelfPacking),
}

impl Packing {
    pub fn bins(&self) -> u64 {
        match self {
            Self::Bins(packing) => packing.num_bins(),
            Self::Shelves(packing) => packing.num_bins(),
        }
    }

    pub fn cost(&self, instance: &Instance) -> u64 {
        match self {
            Self::Bins(packing) => packing.cost(instance),
            Self::Shelves(packing) => packing.cost(instance),
        }
    }
}

/// What a run proved. Loads are in the instance's unit.
#[derive(Clone, Copy)]
pub enum Bound {
    /// No packing has fewer bins, or with bin types a lower cost.
    Bins(u64),
    /// No packing into `max_bins` bins has a lighter fullest bin.
    Load { max_bins: u64, load: u64 },
}

pub struct Outcome {
    pub packing: Packing,
    pub status: Status,
    pub is_preference_proved: bool,
    pub bound: Bound,
    pub certificate: Certificate,
}

/// The loads of a packing that has been verified, so that no sum overflows.
#[derive(Default)]
pub struct Loads<'a> {
    pub patterns: Vec<Pattern>,
    shelves: Vec<Shelf<'a>>,
}

pub struct Pattern {
    pub repeat: u64,
    pub bin_type: usize,
    /// Items, divisors and kerf.
    pub load: u64,
    shelves: Range<usize>,
}

/// A shelf, or the whole bin if the instance has no shelves.
pub struct Shelf<'a> {
    pub entries: Entries<'a>,
    /// Items and kerf.
    pub fill: u64,
    pub divisor: u64,
}

impl<'a> Shelf<'a> {
    fn new(instance: &Instance, entries: Entries<'a>) -> Self {
        let (items, kerf) = (instance.items(), instance.kerf());
        let filled = || entries.iter().filter(|&&(_, count)| count > 0);
        let taken = filled().map(|&(item, count)| (items[item].size() + kerf) * count);
        let class = filled().next().map(|&(item, _)| items[item].class());
        Self {
            entries,
            fill: taken.sum::<u64>().saturating_sub(kerf),
            divisor: class.map_or(instance.default_divisor(), |class| instance.divisor(class)),
        }
    }
}

impl<'a> Loads<'a> {
    pub fn new(instance: &Instance, packing: &'a Packing) -> Self {
        let mut loads = Self::default();
        let mut push = |bin_type, repeat, shelves: &mut dyn Iterator<Item = Entries<'a>>| {
            if repeat == 0 {
                return;
            }
            let start = loads.shelves.len();
            (loads.shelves).extend(shelves.map(|entries| Shelf::new(instance, entries)));
            let shelves = loads.shelves[start..].iter();
            loads.patterns.push(Pattern {
                repeat,
                bin_type,
                load: shelves.map(|shelf| shelf.fill + shelf.divisor).sum(),
                shelves: start..loads.shelves.len(),
            });
        };
        match packing {
            Packing::Bins(packing) => packing.patterns().for_each(|(bin, repeat)| {
                push(bin.bin_type(), repeat, &mut iter::once(bin.items()))
            }),
            Packing::Shelves(packing) => packing.patterns().for_each(|(bin, repeat)| {
                let mut shelves = bin.shelves().map(ccbp::Shelf::items);
                push(bin.bin_type(), repeat, &mut shelves)
            }),
        }
        loads
    }

    pub fn shelves(&self, pattern: &Pattern) -> &[Shelf<'a>] {
        &self.shelves[pattern.shelves.clone()]
    }

    pub fn fullest_bin(&self) -> u64 {
        self.patterns.iter().map(|it| it.load).max().unwrap_or(0)
    }

    pub fn fullest_shelf(&self) -> u64 {
        self.shelves.iter().map(|it| it.fill).max().unwrap_or(0)
    }
}

/// All that the outputs are rendered from.
pub struct Plan<'a> {
    pub args: &'a args::Solve,
    pub order: &'a Order<'a>,
    pub instance: &'a Instance,
    pub scale: Scale,
    pub outcome: &'a Outcome,
    pub loads: Loads<'a>,
    /// Whether the items have classes, and a rule gives each bin to one of them.
    pub has_one_class_a_bin: bool,
    /// Whether the user asks what becomes of the ends of the bars.
    pub tracks_offcuts: bool,
    /// Whether the class of any item in a bin is the material of that bin.
    is_class_material: bool,
    /// For each bin type, whether only its cost tells it from another.
    has_twin: Vec<bool>,
}

impl<'a> Plan<'a> {
    pub fn new(
        args: &'a args::Solve,
        order: &'a Order<'a>,
        (instance, scale): (&'a Instance, Scale),
        outcome: &'a Outcome,
    ) -> Self {
        let is_reserved = order.reserves_all_bins();
        let look = |stock: &'a Stock| {
            let class = stock.class.as_ref().filter(|_| is_reserved);
            (stock.capacity, &stock.name, class)
        };
        let costs = (order.bin_types.iter()).map(|stock| (look(stock), stock.cost));
        let prices = costs.unique().counts_by(|(look, _)| look);
        let has_classes = order.labels.iter().any(|label| !label.is_empty());
        let has_one_class_a_bin = has_classes && (order.max_classes == Some(1) || is_reserved);
        let is_one_class = || order.rows.iter().map(|row| row.class).all_equal();
        let tracks_offcuts = order.min_offcut.is_some() || args.output.offcuts.is_some();
        Self {
            args,
            order,
            instance,
            scale,
            outcome,
            loads: Loads::new(instance, &outcome.packing),
            has_one_class_a_bin,
            is_class_material: has_one_class_a_bin || (tracks_offcuts && is_one_class()),
            tracks_offcuts,
            has_twin: Vec::from_iter(order.bin_types.iter().map(|it| prices[&look(it)] > 1)),
        }
    }

    /// A size of the instance, in the user's unit.
    pub fn size(&self, scaled: u64) -> Size {
        self.scale.to_size(scaled)
    }

    /// A size of the instance as text for a column, in the user's notation.
    pub fn short(&self, scaled: u64) -> String {
        self.order.notation.short(self.size(scaled))
    }

    /// A size of the instance as text with its unit.
    pub fn long(&self, scaled: u64) -> String {
        self.order.notation.long(self.size(scaled))
    }

    /// A cost of the instance, as text.
    pub fn cost(&self, scaled: u64) -> String {
        self.order.notation.cost(self.scale.to_cost(scaled))
    }

    /// The name of a bin type, which may be empty.
    pub fn type_name(&self, bin_type: usize) -> &'a str {
        (self.order.bin_types.get(bin_type)).map_or("", |stock| &stock.name)
    }

    /// The cost of a bin type, if nothing else tells it from another.
    pub fn telling_cost(&self, bin_type: usize) -> Option<String> {
        let cost = || self.cost(self.instance.bin_types()[bin_type].get_cost());
        self.has_twin.get(bin_type)?.then(cost)
    }

    /// What a bin is made of: the class that its type is for, or the only one that it could
    /// hold. It is empty for a bin that might have held several.
    pub fn material(&self, pattern: &Pattern) -> &'a str {
        let stock = self.order.bin_types.get(pattern.bin_type);
        let mut entries = self.loads.shelves(pattern).iter().flat_map(|it| it.entries);
        let held = entries.next().filter(|_| self.is_class_material);
        (stock.and_then(|stock| stock.class.as_deref()))
            .or(held.map(|&(item, _)| self.order.label(item)))
            .unwrap_or("")
    }

    /// The label of a class, given its position in the order's labels.
    pub fn label(&self, class: u32) -> &'a str {
        &self.order.labels[class as usize]
    }

    /// The cost, or with a fixed number of bins the fullest load, and the bound on it.
    pub fn value_and_bound(&self) -> (u64, u64) {
        match self.outcome.bound {
            Bound::Bins(bound) => (self.outcome.packing.cost(self.instance), bound),
            Bound::Load { load, .. } => (self.loads.fullest_bin(), load),
        }
    }

    /// Whether the plan is for a fixed number of bins.
    pub fn is_balance(&self) -> bool {
        matches!(self.outcome.bound, Bound::Load { .. })
    }

    /// The full length of a bin. `None` for a fixed number of bins, which have no capacity.
    pub fn capacity(&self, bin_type: usize) -> Option<u64> {
        (!self.is_balance()).then(|| self.instance.bin_types()[bin_type].capacity())
    }

    /// What the trim leaves of the capacity.
    pub fn room(&self, bin_type: usize) -> Option<u64> {
        Some(
            self.capacity(bin_type)?
                .saturating_sub(self.instance.trim()),
        )
    }

    pub fn bin_overflow(&self, pattern: &Pattern) -> u64 {
        (self.room(pattern.bin_type)).map_or(0, |room| pattern.load.saturating_sub(room))
    }

    /// The shelves that stand for setups overflow only where their bin does.
    pub fn shelf_overflow(&self, fill: u64) -> u64 {
        let size = (self.instance.shelf_size()).filter(|_| !self.order.has_setups);
        size.map_or(0, |size| fill.saturating_sub(size))
    }

    pub fn has_shelves(&self) -> bool {
        self.instance.shelf_size().is_some()
    }

    pub fn has_bin_types(&self) -> bool {
        self.instance.has_bin_types()
    }

    /// Whether the bins are bars to be cut, so that what is left of one is not merely free.
    pub fn is_cut(&self) -> bool {
        let has_losses = self.instance.kerf() > 0 || self.instance.trim() > 0;
        !self.is_balance() && (has_losses || self.tracks_offcuts)
    }
}
