//! A first packing that overflows only where it has to.
//!
//! The problem is first packed with no overflow. If that misses the bound, a large problem has only as
//! many bins packed again within the tolerance as it takes to meet it.

use super::trim::{MARGIN, MOST_SAMPLES, can_pack_again, pack_again};
use crate::construct::construct;
use crate::effort::{Budget, work};
use crate::problem::{INFEASIBLE, Packing, Problem, Rules};

/// Up to so many item types, a whole construction takes a few milliseconds, so a second costs little.
pub(super) const FEW_ITEM_TYPES: usize = 5_000;

/// As [`construct`] within the `stretched` rules, but with overflow in few bins if that costs no more
/// than `allowed`.
pub(crate) fn construct_sparingly(
    problem: &Problem,
    stretched: &Rules,
    allowed: u64,
    budget: &mut Budget,
) -> Packing {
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
        let packing = budget.within(work::PASS * item_types as u64, |budget| {
            construct(problem, strict, allowed + saving / 2, budget)
        });
        if let Some(packing) = squeeze(problem, stretched, packing, [allowed, saving], budget) {
            return packing;
        }
    }
    construct(problem, stretched, allowed, budget)
}

/// Packs samples of `open` again within the `stretched` rules, until the whole costs at most `allowed`.
/// Gives up if that takes most of the bins, which together are expected to give `saving`.
fn squeeze(
    problem: &Problem,
    stretched: &Rules,
    mut open: Packing,
    [allowed, saving]: [u64; 2],
    budget: &mut Budget,
) -> Option<Packing> {
    let mut excess = stretched.cost(&open).saturating_sub(allowed);
    // So many bins save so much.
    let mut rate = (open.bins(), saving);
    let mut done = Packing::default();
    for _ in 0..MOST_SAMPLES {
        if excess == 0 || budget.is_stopped() {
            break;
        }
        // The last bin of a sample is seldom full, which loses about the cost of one.
        let wanted = excess.saturating_add(allowed.div_ceil(open.bins()));
        let bins = (u128::from(wanted) * u128::from(rate.0)).checked_div(rate.1.into())?;
        let bins = bins + bins / MARGIN + 1;
        if 4 * bins > 3 * u128::from(open.bins()) {
            return None;
        }
        let target = |cost: u64| cost.saturating_sub(excess);
        let sample = pack_again(
            problem,
            stretched,
            [&open, &done],
            bins as u64,
            &target,
            budget,
        );
        rate = (bins as u64, sample.old_cost.checked_sub(sample.new_cost)?);
        excess = excess.saturating_sub(rate.1);
        done.append(&sample.packing, |item_type| item_type);
        open = sample.others;
    }
    open.append(&done, |item_type| item_type);
    (excess == 0 || budget.is_stopped()).then_some(open)
}
