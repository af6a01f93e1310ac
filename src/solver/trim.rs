//! Overflow only where it is needed.
//!
//! A large problem is first packed with none, and only as many bins are packed again within the
//! tolerance as it takes to meet the bound. Any other packing with overflow often costs less than the
//! bound allows, and the difference pays for packing bins again with none. Exchanges then move load
//! from the bins that still overflow to those that have room.

use super::exchange::Exchange;
use super::incumbent::Outcome;
use super::part::{Part, without_bins};
use crate::effort::Budget;
use crate::primal::{construct, merge_shelves};
use crate::problem::{INFEASIBLE, Packing, Problem, Rules};

/// The most parts that are packed again.
const MOST_PARTS: usize = 5;
/// The first part shows what it costs to lose the overflow. It has one bin in so many, and at least
/// so many entries.
const SAMPLE_SHARE: u64 = 32;
const LEAST_SAMPLE: u64 = 4_000;
/// The size of a part errs on the safe side of its estimate by one in so many.
const MARGIN: u128 = 16;
/// With many entries, a spare cost of less than one part in so many is not worth a pass.
const NEGLIGIBLE: u64 = 8192;
/// The work of packing a part again, for each of its item types.
const WORK_PER_ITEM_TYPE: u64 = 300;
/// The work of the exchanges, and its part for each entry of the packing.
const EXCHANGE_WORK: u64 = 200_000;
const EXCHANGE_WORK_PER_ENTRY: u64 = 400;
/// With more entries, exchanges would take several times as long as the packing did.
const MOST_EXCHANGED: usize = 50_000;
/// See [`can_pack_again`].
const MOST_WITH_COUNTS: u64 = 200_000;
/// The exchanges that may fail in a row, for each pattern.
const PATIENCE: u64 = 10;

/// As [`construct`] within the `stretched` rules, but with overflow in few bins if that costs no more
/// than `allowed`.
pub(super) fn construct_sparingly(
    problem: &Problem,
    stretched: &Rules,
    allowed: u64,
    budget: &mut Budget,
) -> Packing {
    let (strict, size) = (&problem.rules, problem.item_types.len() as u64);
    // What the tolerance is expected to save, if every bin uses it.
    let more = u128::from(stretched.capacity() - strict.capacity());
    let saving = (u128::from(allowed) * more / u128::from(stretched.capacity())) as u64;
    if allowed < INFEASIBLE && saving > 0 && can_pack_again(problem) && !budget.is_stopped() {
        let packing = budget.within(WORK_PER_ITEM_TYPE * size, |budget| {
            construct(problem, strict, allowed + saving / 2, budget)
        });
        if let Some(packing) = squeeze(problem, stretched, packing, [allowed, saving], budget) {
            return packing;
        }
    }
    construct(problem, stretched, allowed, budget)
}

/// Packs parts of `open` again within the `stretched` rules, until the whole costs at most `allowed`.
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
    for _ in 0..MOST_PARTS {
        if excess == 0 || budget.is_stopped() {
            break;
        }
        // The last bin of a part is seldom full, which loses about the cost of one.
        let wanted = excess.saturating_add(allowed.div_ceil(open.bins()));
        let bins = (u128::from(wanted) * u128::from(rate.0)).checked_div(rate.1.into())?;
        let bins = bins + bins / MARGIN + 1;
        if 4 * bins > 3 * u128::from(open.bins()) {
            return None;
        }
        let rules = without_bins(stretched, &done);
        let part = Part::take(problem, &rules, &open, &evenly_spaced(&open, bins as u64));
        let (rules, size) = (&part.problem.rules, part.problem.item_types.len() as u64);
        let cost = rules.cost(&part.packing);
        let squeezed = budget.within(WORK_PER_ITEM_TYPE * size, |budget| {
            construct(&part.problem, rules, cost.saturating_sub(excess), budget)
        });
        let _ = budget.spend(WORK_PER_ITEM_TYPE * size);
        rate = (bins as u64, cost.checked_sub(rules.cost(&squeezed))?);
        excess = excess.saturating_sub(rate.1);
        part.append(&squeezed, &mut done);
        open = part.rest;
    }
    open.append(&done, |item_type| item_type);
    (excess == 0 || budget.is_stopped()).then_some(open)
}

/// Lessens the overflow of a packing that meets its bound, and joins shelves that fit one.
pub(super) fn trim(problem: &Problem, best: &mut Outcome, budget: &mut Budget) {
    let (rules, allowed) = (&problem.rules, best.bound.cost);
    if allowed == INFEASIBLE {
        // No packing is without overflow, and the bound is no cost to aim for.
        return;
    }
    let mut packing = std::mem::take(&mut best.packing);
    if can_pack_again(problem)
        && is_worth_a_pass(&packing, allowed - rules.cost(&packing), allowed)
        && !problem.fits(&packing, rules)
    {
        packing = repack(problem, packing, allowed, budget);
    }
    if packing.entries().len() <= MOST_EXCHANGED && !problem.fits(&packing, rules) {
        packing = relieve(problem, &packing, allowed, budget);
    }
    if rules.shelf_size().is_some() && packing.entries().len() <= MOST_EXCHANGED {
        packing = merge_shelves(problem, &packing);
    }
    *best = Outcome::new(rules, packing, best.bound.clone());
}

/// With counts, bins that are full to the brim repeat less. On a million item types, packing them
/// without overflow took up to five times the time and memory of the first packing.
fn can_pack_again(problem: &Problem) -> bool {
    let size = problem.item_types.len() as u64;
    size <= MOST_WITH_COUNTS || problem.copies() / 2 <= size
}

fn is_worth_a_pass(packing: &Packing, spare: u64, allowed: u64) -> bool {
    spare > 0 && (packing.entries().len() <= MOST_EXCHANGED || spare > allowed / NEGLIGIBLE)
}

/// Packs parts of `open` again with no overflow, as far as a total cost of `allowed` pays for it.
fn repack(problem: &Problem, mut open: Packing, allowed: u64, budget: &mut Budget) -> Packing {
    let mut spare = allowed - problem.rules.cost(&open);
    let mut done = Packing::default();
    let shares = (open.entries().len() as u64 / LEAST_SAMPLE).clamp(1, SAMPLE_SHARE);
    let mut bins = open.bins() / shares;
    for _ in 0..MOST_PARTS {
        if bins == 0 || !is_worth_a_pass(&open, spare, allowed) || budget.is_stopped() {
            break;
        }
        let rules = without_bins(&problem.rules, &done);
        let part = Part::take(problem, &rules, &open, &evenly_spaced(&open, bins));
        let (rules, size) = (&part.problem.rules, part.problem.item_types.len() as u64);
        let cost = rules.cost(&part.packing);
        // Only the last part may use all that is spare. The others leave the rest its share.
        let target = cost + (u128::from(spare) * u128::from(bins) / u128::from(open.bins())) as u64;
        let strict = budget.within(WORK_PER_ITEM_TYPE * size, |budget| {
            construct(&part.problem, rules, target, budget)
        });
        let _ = budget.spend(WORK_PER_ITEM_TYPE * size);
        let extra = rules.cost(&strict).saturating_sub(cost);
        if extra <= spare {
            spare -= extra;
            part.append(&strict, &mut done);
            open = part.rest;
        }
        let affordable = (u128::from(bins) * u128::from(spare)).checked_div(extra.into());
        bins = match affordable {
            Some(bins) if bins < open.bins().into() => (bins - bins.div_ceil(MARGIN)) as u64,
            _ => open.bins(),
        };
    }
    if done.bins() == 0 {
        return open;
    }
    done.append(&open, |item_type| item_type);
    done
}

/// For each pattern, its bins among `bins` that are spread evenly over the packing. Neighbouring bins
/// tend to hold similar items, which pack badly by themselves.
fn evenly_spaced(packing: &Packing, bins: u64) -> Vec<u64> {
    let (mut passed, mut taken) = (0, 0);
    let share = |repeat: u64| {
        passed += u128::from(repeat);
        let due = (passed * u128::from(bins) / u128::from(packing.bins())) as u64;
        due - std::mem::replace(&mut taken, due)
    };
    packing
        .iter()
        .map(|pattern| pattern.repeat)
        .map(share)
        .collect()
}

/// Moves load out of overfull bins, into others and into as many new ones as `allowed` pays for.
fn relieve(problem: &Problem, packing: &Packing, allowed: u64, budget: &mut Budget) -> Packing {
    let rules = &problem.rules;
    let mut exchange = Exchange::new(problem, rules, packing, budget);
    let mut spare = allowed - rules.cost(packing);
    let left = without_bins(rules, packing);
    let mut bin_types: Vec<_> = left.bin_types().iter().enumerate().collect();
    bin_types.sort_by_key(|(_, own)| (own.class.is_some(), std::cmp::Reverse(own.capacity)));
    for (index, bin_type) in bin_types {
        let affordable = spare.checked_div(bin_type.cost).unwrap_or(packing.bins());
        let bins = affordable.min(bin_type.supply.unwrap_or(u64::MAX));
        spare -= bins * bin_type.cost;
        exchange.add_bins(index, bins);
    }
    let work = EXCHANGE_WORK + EXCHANGE_WORK_PER_ENTRY * packing.entries().len() as u64;
    budget.within(work, |budget| exchange.relieve(PATIENCE, budget));
    exchange.packing()
}
