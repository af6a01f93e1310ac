//! The options of a filling, and what it keeps from bin to bin.

use std::collections::VecDeque;

use crate::bounds::total_load;
use crate::construct::dealing::has_quota;
use crate::construct::fluid::Fluid;
use crate::construct::packer::Packer;
use crate::construct::queue::ClassQueue;
use crate::construct::subset::SubsetSearch;
use crate::effort::Random;
use crate::problem::{Problem, Rule, Rules};

/// A search settles for leaving one part in this many of a bin, or half its tolerance, at most. If
/// there is more to spare, the bins of a few large items tend to need all of it.
const TIGHT: u64 = 256;

/// One way of filling.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    /// Items go one by one while a bin holds fewer than this many of the largest; then by class.
    pub large_below: u64,
    /// Whether items are drawn from all sizes. Taking the largest first uses up both ends of a
    /// narrow band of sizes, and leaves a middle that fills no bin.
    pub draws: bool,
    /// Whether a bin stays as first fit leaves it while small items are scarce.
    pub saves_small: bool,
    /// Whether the last two shelves of a bin are made alike, in place of a full and a narrow one.
    pub even_shelves: bool,
    /// Whether classes are chosen so that few are cut, which saves divisors.
    pub keeps_classes_whole: bool,
    /// Whether several classes are tried for the last slots of a bin. With few items to a class, most
    /// cuts fill it badly.
    pub compares_classes: bool,
    /// Whether classes are chosen by their mean size, for the sake of an item limit.
    pub blends_classes: bool,
}

/// What a bin may leave unused.
#[derive(Clone, Copy, Default)]
pub(super) struct Allowance {
    /// When its classes are chosen.
    pub spare: u64,
    /// When its items are chosen.
    pub waste: u64,
    /// On a shelf, if more follow.
    pub shelf_waste: u64,
}

impl Allowance {
    /// For a bin of this type, if `slack` of all capacity may stay unused.
    fn new(problem: &Problem, rules: &Rules, bin_type: usize, slack: f64) -> Self {
        let capacity = rules.bin_types()[bin_type].capacity;
        let strict = problem.rules.bin_types().get(bin_type);
        let stretch = capacity.saturating_sub(strict.map_or(capacity, |bin| bin.capacity));
        // The other half is for the bins that find no good fit.
        let spare = (slack * capacity as f64) as u64 / 2;
        let waste = spare.min((stretch / 2).max(capacity / TIGHT));
        let shelf_size = rules.shelf_capacity();
        let share = u128::from(waste) * u128::from(shelf_size) / u128::from(capacity.max(1));
        let shelf_stretch = shelf_size.saturating_sub(problem.rules.shelf_capacity());
        Self {
            spare,
            waste,
            shelf_waste: share.min((shelf_stretch / 2).into()) as u64,
        }
    }
}

pub(super) struct Filling {
    pub style: Style,
    /// The number of bins to reach, or 0 with bin types.
    pub target_bins: u64,
    /// The mean load of a bin, as a share of its capacity and without divisors, at the target.
    pub level: f64,
    /// Per bin type.
    pub allowances: Vec<Allowance>,
    /// That of the open bin.
    pub allowed: Allowance,
    /// The places that the open bin may leave empty.
    pub spare_places: u64,
    pub queue: Option<ClassQueue>,
    /// The classes by falling mean size, without the finished ones at either end.
    pub by_mean_size: Option<VecDeque<usize>>,
    pub search: SubsetSearch,
    pub random: Random,
    /// No item that is left is larger with its divisor.
    pub largest: u64,
}

impl Filling {
    pub fn new(problem: &Problem, rules: &Rules, target: u64, style: Style) -> Self {
        let (load, has_types) = (total_load(problem) as f64, rules.has(Rule::BinTypes));
        let least_cost = match has_types {
            true => Fluid::new(problem, rules).cost(rules),
            false => load / rules.capacity().max(1) as f64,
        };
        let slack = (1.0 - least_cost / target.max(1) as f64).max(0.0);

        Self {
            style,
            target_bins: if has_types { 0 } else { target },
            level: problem.volume() as f64 / load.max(1.0),
            allowances: (0..rules.bin_types().len())
                .map(|bin_type| Allowance::new(problem, rules, bin_type, slack))
                .collect(),
            allowed: Allowance::default(),
            spare_places: 0,
            queue: None,
            by_mean_size: None,
            search: SubsetSearch::default(),
            random: Random::new(0),
            largest: (problem.classes.iter())
                .map(|class| problem.width(class.item_types.start))
                .max()
                .unwrap_or(0),
        }
    }

    /// The bins that are expected after the open one.
    pub fn later_bins(&self, packer: &Packer<'_>) -> u64 {
        let by_target = self.target_bins.saturating_sub(packer.packing.bins() + 1);
        if self.target_bins > 0 && !has_quota(packer) {
            return by_target;
        }
        let per_bin = (self.level * packer.capacity() as f64).max(1.0);
        by_target.max((packer.unpacked.total.volume as f64 / per_bin) as u64)
    }

    /// How many more items the open bin should take.
    pub fn wanted(&self, packer: &Packer<'_>) -> u64 {
        packer.space.places().saturating_sub(self.spare_places)
    }
}
