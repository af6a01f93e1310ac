//! Choosing the variant for a large problem by how each does on a sample of it. All variants together cost
//! less on the sample than one does on the whole.

use super::job::Job;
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

/// The first variant that reaches the target on a sample, or else the closest, and the share by which it misses.
/// `None` if the problem is small enough to try everything, or if `budget` is spent.
pub(super) fn choose(job: Job<'_>, budget: &mut Budget) -> Option<(Variant, f64)> {
    let (problem, stride) = (job.problem, sample_stride(job.problem.item_types.len()));
    let mut sample = (stride >= LEAST_STRIDE).then(|| sample(problem, stride))?;
    // Each is measured by its load, or by its places if they need more bins.
    let limit = problem.rules.max_items().unwrap_or(u64::MAX);
    let place = problem.rules.capacity() as f64 / limit as f64;
    let need = |part: &Problem| (total_load(part) as f64).max(place * part.copies() as f64);
    let share = need(&sample) / need(problem).max(1.0);
    sample.rules = thinned(&sample.rules, share);
    let rules = thinned(job.rules, share);
    let target = ((share * job.target as f64) as u64).max(cheap_bound(&sample).cost);
    let mut variants = variants(problem);
    // Random draws miss the cache.
    variants.order_by_key(|variant| !matches!(variant, Variant::Fill(style) if !style.draws));
    let mut best: Option<(Variant, u64)> = None;
    for variant in variants {
        if best.is_none_or(|best| best.1 > target)
            && let Ok(packing) = variant.build(Job::new(&sample, &rules, target), budget)
            && best.is_none_or(|best| best.1 > rules.cost(&packing))
        {
            best = Some((variant, rules.cost(&packing)));
        }
    }
    // The last bin of a sample is seldom full.
    let missed = |cost: u64| cost.saturating_sub(target).saturating_sub(1) as f64;
    best.map(|(variant, cost)| (variant, missed(cost) / target.max(1) as f64))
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
