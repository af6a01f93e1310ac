//! Choosing variants for a large problem by how they do on a sample of it. All variants together cost
//! less on the sample than one does on the whole.

use super::variants::{Variant, variants};
use crate::bounds::{cheap_bound, total_load};
use crate::effort::{Budget, Sort};
use crate::problem::{BinType, Problem, Rules};

/// A sample shows how the whole behaves if it has this many things, and at least one in `MOST_STRIDE`.
const LEAST_SAMPLE: usize = 4096;
const MOST_STRIDE: usize = 32;
/// With a smaller stride, all variants on the sample cost more than one on the whole.
const LEAST_STRIDE: usize = 8;

/// A class with this share of the item types is thinned out. Smaller ones are taken whole or not at all,
/// which keeps their volume and the spacing of their sizes.
const THINNED_SHARE: usize = 512;

/// The most variants that are followed on the whole problem.
const MOST_CHOSEN: usize = 3;

/// A further variant is chosen only if it comes within one part in this many of the best, and that of the target.
const MARGIN: u64 = 1000;

pub(super) struct Selection {
    sample: Problem,
    rules: Rules,
    target: u64,
    /// The next to be tried on the sample is last.
    waiting: Vec<Variant>,
    /// Those that missed the sample's target and are not chosen yet, with their costs.
    missed: Vec<(u64, Variant)>,
    least_cost: u64,
    chosen: usize,
}

impl Selection {
    /// `None` if the problem is small enough to try everything.
    pub fn new(problem: &Problem, rules: &Rules, target: u64) -> Option<Self> {
        let stride = sample_stride(problem.item_types.len());
        if stride < LEAST_STRIDE {
            return None;
        }
        let mut sample = sample(problem, stride);
        let share = total_load(&sample) as f64 / total_load(problem).max(1) as f64;
        sample.rules = thinned(&sample.rules, share);
        let in_proportion = (share * target as f64) as u64;
        let mut waiting = variants(problem);
        // Random draws miss the cache.
        waiting.order_by_key(|variant| !matches!(variant, Variant::Fill(style) if !style.draws));
        waiting.reverse();
        Some(Self {
            target: in_proportion.max(cheap_bound(&sample).cost),
            sample,
            rules: thinned(rules, share),
            waiting,
            missed: Vec::new(),
            least_cost: u64::MAX,
            chosen: 0,
        })
    }

    /// The next variant that reaches the target on the sample, or else the one that comes closest.
    pub fn next(&mut self, budget: &mut Budget) -> Option<Variant> {
        self.chosen += 1;
        if self.chosen > MOST_CHOSEN || (self.chosen > 1 && self.misses_by(self.target / MARGIN)) {
            return None;
        }
        while let Some(variant) = self.waiting.pop() {
            let packing = variant.build(&self.sample, &self.rules, self.target, budget);
            let packing = packing.ok()?;
            let cost = self.rules.cost(&packing);
            self.least_cost = self.least_cost.min(cost);
            if cost <= self.target {
                return Some(variant);
            }
            self.missed.push((cost, variant));
        }
        let closest = (0..self.missed.len()).min_by_key(|&index| self.missed[index].0)?;
        let (cost, variant) = self.missed.remove(closest);
        let par = self.least_cost.max(self.target);
        (cost <= par.saturating_add(par / MARGIN)).then_some(variant)
    }

    /// Whether all variants so far cost over `cost` more than the sample's target.
    fn misses_by(&self, cost: u64) -> bool {
        self.least_cost > self.target.saturating_add(cost)
    }

    /// Whether the whole is expected to cost more than `share` above its target.
    pub fn is_hopeless(&self, share: f64) -> bool {
        self.misses_by((share * self.target as f64).ceil() as u64)
    }
}

/// A sample of so many `things` takes one in this many.
pub(crate) fn sample_stride(things: usize) -> usize {
    (things / LEAST_SAMPLE).clamp(1, MOST_STRIDE)
}

/// `rules` with this share of each supply.
fn thinned(rules: &Rules, share: f64) -> Rules {
    rules.with_bin_types(rules.bin_types().iter().map(|bin| BinType {
        supply: bin.supply.map(|bins| (share * bins as f64).ceil() as u64),
        ..*bin
    }))
}

/// About one item type in `stride`, under the same rules.
fn sample(problem: &Problem, stride: usize) -> Problem {
    let mut sample = Problem::new(problem.rules.clone());
    let mut small_classes = 0;
    for class in &problem.classes {
        let sizes = problem.sizes_of(class);
        if class.item_types.len() >= problem.item_types.len() / THINNED_SHARE {
            let sizes = sizes.skip(stride / 2).step_by(stride);
            sample.push_class(class.label, class.divisor, sizes);
        } else {
            if small_classes % stride == 0 {
                sample.push_class(class.label, class.divisor, sizes);
            }
            small_classes += 1;
        }
    }
    sample.without_idle_limit()
}
