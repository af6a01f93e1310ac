//! A first packing that overflows only where it has to.
//!
//! The problem is first packed with no overflow. If that misses the bound, a large problem has only as
//! many bins packed again within the tolerance as it takes to meet it.

use super::trim::{MARGIN, MOST_SAMPLES, Sampler, can_pack_again};
use crate::construct::{Job, construct, construct_near};
use crate::effort::{Budget, work};
use crate::problem::{INFEASIBLE, Packing};

/// Up to so many item types, a whole construction takes a few milliseconds, so a second costs little.
pub(super) const FEW_ITEM_TYPES: usize = 5_000;
/// After a sample that saves nothing, the next is so many times as large.
const GROWTH: u64 = 4;

/// As [`construct`] within stretched rules, but with overflow in few bins if that reaches the target.
pub(crate) fn construct_sparingly(job: Job<'_>, budget: &mut Budget) -> Packing {
    let (problem, stretched, allowed) = (job.problem, job.rules, job.target);
    let (strict, item_types) = (&problem.rules, problem.item_types.len());
    if item_types <= FEW_ITEM_TYPES {
        let packing = construct(problem, strict, allowed, budget);
        if strict.cost(&packing) <= allowed.min(INFEASIBLE - 1) || budget.is_stopped() {
            return packing;
        }
        let other = construct(problem, stretched, allowed, budget);
        return std::cmp::min_by_key(packing, other, |packing| stretched.cost(packing));
    }
    // What the tolerance is expected to save, if every bin uses it.
    let more = u128::from(stretched.capacity() - strict.capacity());
    let saving = (u128::from(allowed) * more / u128::from(stretched.capacity())) as u64;
    if allowed < INFEASIBLE && saving > 0 && can_pack_again(problem) && !budget.is_stopped() {
        // It cannot save the bins that the item limit asks for.
        let by_items = problem
            .copies()
            .div_ceil(strict.max_items().unwrap_or(u64::MAX));
        let saving = saving.min(allowed.saturating_sub(by_items));
        let near = Job::new(problem, strict, allowed + saving / 2);
        let share = (saving / 2) as f64 / allowed as f64;
        let work = work::PASS * item_types as u64;
        let packing = budget.within(work, |budget| construct_near(near, share, budget));
        let sampler = packing.map(|packing| Sampler::new(problem, stretched, packing));
        if let Some(packing) = sampler.and_then(|sampler| squeeze(sampler, allowed, saving, budget))
        {
            return packing;
        }
    }
    construct(problem, stretched, allowed, budget)
}

/// Packs samples again within the stretched rules, until the whole costs at most `allowed`.
/// Gives up if that takes most of the bins, which together are expected to give `saving`.
fn squeeze(
    mut sampler: Sampler<'_>,
    allowed: u64,
    saving: u64,
    budget: &mut Budget,
) -> Option<Packing> {
    let mut excess = sampler.rules.cost(&sampler.open).saturating_sub(allowed);
    // So many bins save so much.
    let mut rate = (sampler.open.bins(), saving);
    for _ in 0..MOST_SAMPLES {
        if excess == 0 || budget.is_stopped() {
            break;
        }
        // The last bin of a sample is seldom full, which loses about the cost of one.
        let wanted = excess.saturating_add(allowed.div_ceil(sampler.open.bins()));
        let bins = (u128::from(wanted) * u128::from(rate.0)).checked_div(rate.1.into())?;
        let bins = bins + bins / MARGIN + 1;
        if 4 * bins > 3 * u128::from(sampler.open.bins()) {
            return None;
        }
        let target = |cost: u64| cost.saturating_sub(excess);
        let (old, new) = sampler.pack_again(bins as u64, &target, 0, budget);
        let saved = old.saturating_sub(new);
        // A small sample may pack badly for want of choice, which a larger one has.
        rate = match saved {
            0 => ((bins as u64).saturating_mul(GROWTH), wanted),
            _ => (bins as u64, saved),
        };
        excess = excess.saturating_sub(saved);
    }
    (excess == 0 || budget.is_stopped()).then(|| sampler.into_packing())
}
